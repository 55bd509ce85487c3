"""One run of one method on a thread of its own, so that the caller stays free for deadlines and Ctrl-C."""

import queue
import threading
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from freqbench.harness.progress import progress
from freqbench.instances.checking.plans import as_plan, check_briefly, for_every_cell
from freqbench.instances.clock import CLOCK
from freqbench.instances.display import bound_text, number
from freqbench.instances.errors import InputError
from freqbench.instances.problem import Problem
from freqbench.instances.problem.arfcns import explained_as_stated, plan_as_stated
from freqbench.instances.problem.fields import seeks_fewest_changes
from freqbench.instances.runtime.evidence import TRIVIAL_EVIDENCE
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.subproblems import with_channels_in_order

from .limits import Limits
from .registry import Choice
from .results import Interrupted, Result, Status

STOPPING_SECONDS = 0.7


class Attempt:
    """A method's run under its limits, from the start of its thread to its `Result`."""

    def __init__(self, choice: Choice, findings: Findings, limits: Limits, began: float | None = None) -> None:
        self.choice = choice
        self._limits = limits
        self._began = CLOCK.now() if began is None else began
        self._ended: float | None = None
        self._failure: BaseException | None = None
        # Not an Event: its wait is written in Python, and a Ctrl-C inside it can leave its lock held for good.
        self._wake: queue.SimpleQueue[None] = queue.SimpleQueue()
        self._stated = findings
        findings = with_channels_in_order(findings)
        self.run = Run(
            findings,
            seed=limits.seed,
            workers=limits.workers,
            deadline=self._began + limits.seconds(choice.method.exact),
            iteration_limit=limits.iterations,
            open_ended=limits.time_limit is None and limits.iterations is None,
            time_limit=limits.time_limit,
            memory_limit=limits.memory_limit,
            certify=limits.certify,
            scored=limits.scored,
            began=self._began,
        )
        self._trace: list[tuple[float, float]] = []
        self._in_time = findings.snapshot()  # what was known before any late finding
        self._first_late: float | None = None
        self._pass_on = findings.on_change if findings is not self._stated else None
        findings.on_change = self._note
        self._note(findings)

    def _note(self, findings: Findings) -> None:
        """Take note of a better plan or bound, and of whether it came in time."""
        if self._pass_on:
            self._pass_on(findings)
        seconds = self._seconds_until(CLOCK.now())
        if self._limits.scored and self._limits.is_late(seconds):
            self._first_late = self._first_late or seconds
            return
        self._in_time = findings.snapshot()
        last_value = self._trace[-1][1] if self._trace else None
        if findings.value is not None and findings.value != last_value:
            self._trace.append((round(seconds, 6), findings.value))

    def _seconds_until(self, moment: float) -> float:
        """The time that the run has taken by then. A user's heuristic has a clock of its own."""
        return moment - self._began if self.run.seconds is None else self.run.seconds

    @property
    def left_behind(self) -> bool:
        """Whether the method's thread is still running."""
        return self._ended is None

    def start(self, on_done: Callable[[], Any] = lambda: None) -> None:
        threading.Thread(target=self._work, args=(on_done,), daemon=True).start()

    def _work(self, on_done: Callable[[], Any]) -> None:
        try:
            self._run_method()
        except BaseException as failure:
            self._failure = failure
        finally:
            self._ended = CLOCK.now()
            self._wake.put(None)
            on_done()

    def _run_method(self) -> None:
        """Run the method, strengthen its proof, and then lower the changes if the problem asks for that."""
        method = self.choice.method
        options = self.choice.options
        run = self.run
        if not seeks_fewest_changes(run.problem):
            method.run(run, options)
            self._strengthen_proof(run)
            return
        from . import fewest_changes

        has_second_goal = fewest_changes.is_sought_by(method)
        first_part = fewest_changes.run_for_the_value(run, method) if has_second_goal else run
        method.run(first_part, options)
        self._strengthen_proof(replace(run, deadline=first_part.deadline))
        if has_second_goal:
            fewest_changes.lower_the_changes(run, method, options)

    def _strengthen_proof(self, run: Run) -> None:
        limits = self._limits
        confirms = self.choice.method.confirms
        if limits.certify or limits.confirm or confirms:
            from .stronger_proofs import strengthen_proof

            strengthen_proof(run, CLOCK.now() - self._began, thorough=limits.confirm, confirms=confirms)

    def finished(self, wait: float = 0) -> bool:
        """Whether the method has ended, or is too far past its deadline to wait for. It waits so many seconds."""
        if self._ended is None:
            with suppress(queue.Empty):
                self._wake.get(timeout=wait)
        last_moment = self.run.deadline + self.choice.method.patience
        return self._ended is not None or CLOCK.now() > last_moment

    def complete(self, watch: Callable[[Run], None]) -> None:
        """Start, and wait for the end. On Ctrl-C, stop the method and raise again."""
        try:
            self.start()
            while not self.finished(0.1):
                watch(self.run)
        except KeyboardInterrupt:
            self.run.stop.set()
            self.finished(STOPPING_SECONDS)
            raise

    def result(self) -> Result:
        """The checked result. Raises whatever the method has raised."""
        if self._failure is not None:
            raise self._failure
        run = self.run
        seconds = self._seconds_until(self._ended or CLOCK.now())
        if run.error is not None:
            return self._failed(seconds, run.error)
        counted = run.findings if self._first_late is None else self._in_time
        if self._first_late is not None and counted.value is None and run.findings.value is not None:
            limit = self._limits.seconds(exact=False)
            error = f"late: its first plan came after {self._first_late:.2f} s, and its limit is {limit:g} s"
            return replace(self._failed(seconds, error), late=True)
        check_began = CLOCK.now()
        known = _with_trivial_bound(counted.confirm())
        if self._stated is not run.findings and known.proof:  # a stronger assurance is no change that is passed on
            self._stated.certify(known)
            self._stated.certified = known.certified
        seconds += CLOCK.now() - check_began  # a method that leaves its plan unchecked has not finished sooner
        result = result_of(known, self.choice.spec, seconds, run.iterations, run.seed)
        if self._limits.certify or self._limits.keeps_certificate:
            result = with_certificates(result, known)
        return replace(
            result,
            plan=result.plan and plan_as_stated(self._stated.problem, result.plan),
            explanation=explained_as_stated(self._stated.problem, result.explanation),
            details=result.details | run.details,
            trace=self._checked_trace(result.value),
            turns=tuple(replace(turn) for turn in list(run.turns)),
            late=self._limits.is_late(seconds),
        )

    def _failed(self, seconds: float, error: str) -> Result:
        run = self.run
        return failed(run.problem, self.choice.spec, run.seed, seconds, error, run.details)

    def _checked_trace(self, value: float | None) -> tuple[tuple[float, float], ...]:
        """The trace with the checker's value for its last plan. The earlier values may be the method's own word."""
        trace = self._trace[:-1]
        if self._trace and value is not None:
            last_seconds, _ = self._trace[-1]
            trace.append((last_seconds, value))
        return tuple(trace)


def failed(problem: Problem, method: str, seed: int, seconds: float, error: str, details: Any = ()) -> Result:
    """The result of a run that has failed with this error."""
    empty = result_of(Findings(problem), method, seconds, None, seed)
    return replace(empty, error=error, details=dict(details))


def _with_trivial_bound(known: Findings) -> Findings:
    if known.trivially_optimal:
        known.bound = 0
        known.proof = "trivial bound"
        known.evidence = TRIVIAL_EVIDENCE
    return known


def _status(known: Findings) -> Status:
    if known.infeasible:
        return "infeasible"
    if known.closed:
        return "optimal"
    return "unknown" if known.plan is None else "feasible"


def _about_changes(known: Findings) -> dict[str, Any]:
    """What is proved of the changes, under `fewest_changes`."""
    if known.changes is None or known.changes_proof is None:
        return {}
    return {"changes_bound": known.changes_bound, "changes_proof": known.changes_proof}


def result_of(findings: Findings, method: str, seconds: float, iterations: int | None, seed: int) -> Result:
    """The findings as a result, once the checker has confirmed their plan."""
    known = _with_trivial_bound(findings.confirm())
    plan = None
    if known.plan is not None:
        plan = {cell: list(channels) for cell, channels in known.plan.items()}
    return Result(
        instance=known.problem.name,
        objective=known.problem.objective,
        method=method,
        status=_status(known),
        value=known.value,
        bound=known.reported_bound,
        proof=known.proof,
        explanation=known.evidence.words if known.evidence else None,
        assurance=known.assurance if known.closed else None,
        bound_assurance=known.bound_assurance,
        confirmed_by=known.confirmed_by,
        seconds=round(seconds, 6),
        iterations=iterations,
        seed=seed,
        details=known.details | _about_changes(known),
        plan=plan,
    )


def with_certificates(result: Result, findings: Findings) -> Result:
    """The result with the certificate of its bound or, if that has none, with the strongest bound that has one."""
    known = _with_trivial_bound(findings.snapshot())
    if known.evidence and known.evidence.certificate:
        return replace(result, certificate=known.evidence.certificate)
    if known.certified is None or not known.certified.bound or known.infeasible:
        return result
    bound, proof, evidence = known.certified
    return replace(result, certified_bound={"bound": bound, "method": proof, "certificate": evidence.certificate})


def run_method(
    choice: Choice, findings: Findings, limits: Limits, start: Mapping[str, Sequence[int]] | None = None
) -> Result:
    """Run a method to its end, with a status line. On Ctrl-C, raise `Interrupted` with the best so far."""
    began = CLOCK.now()
    choice.require_fit(findings.problem)
    if start is not None:
        _offer_start(findings, start)
    attempt = Attempt(choice, findings, limits, began)
    try:
        with progress() as show:
            attempt.complete(lambda run: show(f"{choice.spec}: {so_far(findings)}"))
        return attempt.result()
    except KeyboardInterrupt:
        raise Interrupted(attempt.result()) from None


def so_far(findings: Findings) -> str:
    """The best value and bound, for a status line."""
    bound = bound_text(findings.bound, findings.objective.sense)
    return f"best {number(findings.value)}, bound {bound}"


def _offer_start(findings: Findings, start: Mapping[str, Sequence[int]]) -> None:
    plan = as_plan(start)
    verdict = check_briefly(findings.problem, plan)
    if not verdict.valid:
        raise InputError(f"the start plan is not valid for {findings.problem.name}: {verdict.broken[0].message}")
    findings.offer(for_every_cell(findings.problem, plan), verdict)
