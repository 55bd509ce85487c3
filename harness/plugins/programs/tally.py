"""Checking a program's plans as they come, and deciding which of them count and when it has given enough."""

import math

from freqbench.harness.plugins.checked_plan import CheckedPlan, check_plan
from freqbench.harness.plugins.exchange import Exchange
from freqbench.harness.plugins.hosts import Host
from freqbench.harness.plugins.messages import ProgramReport
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Run

LABEL_SECONDS = 10.0  # for which a label is waited for, after bare numbers that are an optimal plan


class _Tally:
    """A program's labelled plans, or its bare ones. At `enough_at` they reached the bound or the iteration limit."""

    def __init__(self, run: Run, labelled: bool) -> None:
        self._run, self.labelled = run, labelled
        self.count = 0
        self.faults: list[str] = []
        self.enough_at: float | None = None
        self.reaches_bound = False
        self._own = Findings(run.problem)  # apart from the run's, which could not forget a plan
        self._unoffered: list[CheckedPlan] = []  # each better than the one before
        self._last_invalid: CheckedPlan | None = None

    def add(self, report: ProgramReport) -> None:
        if report.plan is None:
            if report.fault:
                self.faults.append(f"invalid plan: {report.fault} (line {report.line} of its output)")
            return
        self.count += 1
        checked = check_plan(self._run.problem, report.seconds, report.plan, report.assumed)
        if not checked.verdict.valid:
            self.faults.append(f"{checked.fault} (line {report.line} of its output)")
            self._last_invalid = checked
        else:
            before = self._own.value
            self._own.offer(checked.plan, checked.verdict)
            if self._own.value != before:
                self._unoffered.append(checked)
        self.reaches_bound = self._own.is_settled_by(self._run.findings.bound)
        if self.reaches_bound or (self._own.value is not None and self.count >= self._run.iterations_left()):
            self.enough_at = report.seconds

    def offer(self) -> None:
        """Make the valid plans so far findings of the run, which cannot be undone."""
        while self._unoffered:
            self._unoffered.pop(0).offer_to(self._run)

    def conclude(self, quote: str) -> None:
        """An invalid plan fails the run only if no valid one came, as a log may look like one."""
        run = self._run
        self.offer()
        if self.count:
            run.count(self.count)
        if self.faults and self._own.value is not None:
            run.details["invalid_plans"] = f"{len(self.faults)}, the last with {self.faults[-1]}"
        elif self.faults and not run.stop.is_set():
            run.error = self.faults[-1] + quote
            if self._last_invalid is not None:
                self._last_invalid.offer_to(run)


def follow_program(run: Run, exchange: Exchange, host: Host) -> None:
    """The host keeps the time. Bare numbers count only at the end, as a labelled plan would show them to be a log."""
    tally = _Tally(run, labelled=False)
    seconds, quote = 0.0, ""
    while report := exchange.next_message(until=math.inf):
        seconds, quote = max(seconds, report.seconds), report.quote
        if report.labelled and not tally.labelled:
            tally, host.labels_plans = _Tally(run, labelled=True), True
        if tally.enough_at is None:
            tally.add(report)
        if tally.labelled:
            tally.offer()
        stop_at = _stop_at(tally, host)
        if stop_at is None:
            exchange.stop()
            break
        exchange.proceed(stop_at)
    if host.labels_plans is None and tally.count:
        host.labels_plans = False
    tally.conclude(quote)
    run.seconds = seconds if tally.enough_at is None else tally.enough_at


def _stop_at(tally: _Tally, host: Host) -> float | None:
    """The time at which to stop the program, if that is before its limit. None is at once.

    Bare numbers stop it at once only after an earlier run has shown that it labels no plan.
    """
    if tally.enough_at is None:
        return math.inf
    if tally.labelled or host.labels_plans is False:
        return None
    return tally.enough_at + LABEL_SECONDS if tally.reaches_bound else math.inf
