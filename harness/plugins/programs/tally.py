"""Checking a program's plans as they come, and deciding which of them count and when it has given enough."""

import math

from freqbench.harness.plugins.checked_plan import CheckedPlan, check_plan
from freqbench.harness.plugins.exchange import Exchange
from freqbench.harness.plugins.hosts import Host
from freqbench.harness.plugins.messages import ProgramReport
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Run

LABEL_SECONDS = 10.0  # for which a label is waited for, after bare numbers that are an optimal plan


class _ProgramTally:
    """A program's labelled plans, or its bare ones."""

    def __init__(self, run: Run, labelled: bool) -> None:
        self.labelled = labelled
        self.count = 0
        self.enough_at: float | None = None  # when they reached the bound or the iteration limit
        self.reaches_bound = False
        self._run = run
        self._faults: list[str] = []
        self._findings = Findings(run.problem)  # apart from the run's, which could not forget a plan
        self._unoffered: list[CheckedPlan] = []  # each better than the one before
        self._last_invalid: CheckedPlan | None = None

    def add(self, report: ProgramReport) -> None:
        if report.plan is None:
            if report.fault:
                self._note_fault(f"invalid plan: {report.fault}", report.line)
            return
        run = self._run
        self.count += 1
        checked = check_plan(run.problem, report.seconds, report.plan, report.assumed)
        if checked.fault is None:
            self._keep_if_better(checked)
        else:
            self._note_fault(checked.fault, report.line)
            self._last_invalid = checked
        self.reaches_bound = self._findings.is_settled_by(run.findings.bound)
        reaches_limit = self._has_valid_plan() and self.count >= run.iterations_left()
        if self.reaches_bound or reaches_limit:
            self.enough_at = report.seconds

    def offer(self) -> None:
        """Make the valid plans so far findings of the run, which cannot be undone."""
        while self._unoffered:
            checked = self._unoffered.pop(0)
            checked.offer_to(self._run)

    def conclude(self, quote: str) -> None:
        """Hand all to the run. An invalid plan fails it only if no valid one came, as a log may look like one."""
        run = self._run
        self.offer()
        if self.count:
            run.count(self.count)
        if not self._faults:
            return
        last_fault = self._faults[-1]
        if self._has_valid_plan():
            run.details["invalid_plans"] = f"{len(self._faults)}, the last with {last_fault}"
        elif not run.stop.is_set():
            run.error = last_fault + quote
            if self._last_invalid is not None:
                self._last_invalid.offer_to(run)

    def _has_valid_plan(self) -> bool:
        return self._findings.value is not None

    def _keep_if_better(self, checked: CheckedPlan) -> None:
        value_before = self._findings.value
        self._findings.offer(checked.plan, checked.verdict)
        if self._findings.value != value_before:
            self._unoffered.append(checked)

    def _note_fault(self, fault: str, line: int) -> None:
        self._faults.append(f"{fault} (line {line} of its output)")


def follow_program(run: Run, exchange: Exchange, host: Host) -> None:
    """Take a program's plans until it ends. The host keeps the time.

    Bare numbers count only at the end, as a labelled plan would show them to be a log.
    """
    tally = _ProgramTally(run, labelled=False)
    seconds = 0.0
    quote = ""
    while report := exchange.next_message(until=math.inf):
        seconds = max(seconds, report.seconds)
        quote = report.quote
        if report.labelled and not tally.labelled:
            tally = _ProgramTally(run, labelled=True)
            host.labels_plans = True
        if tally.enough_at is None:
            tally.add(report)
        if tally.labelled:
            tally.offer()
        stop_at = _time_to_stop(tally, host)
        if stop_at is None:
            exchange.stop()
            break
        exchange.proceed(stop_at)
    if host.labels_plans is None and tally.count:
        host.labels_plans = False
    tally.conclude(quote)
    run.seconds = seconds if tally.enough_at is None else tally.enough_at


def _time_to_stop(tally: _ProgramTally, host: Host) -> float | None:
    """The time at which to stop the program, if that is before its limit. None is at once.

    Bare numbers stop it at once only after an earlier run has shown that it labels no plan.
    """
    if tally.enough_at is None:
        return math.inf
    if tally.labelled or host.labels_plans is False:
        return None
    if tally.reaches_bound:
        return tally.enough_at + LABEL_SECONDS
    return math.inf
