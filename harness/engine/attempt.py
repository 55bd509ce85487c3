"""One run of one method on a thread of its own, so that the caller stays free for deadlines and Ctrl-C."""

import queue
import threading
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from freqbench.harness.progress import progress
from freqbench.instances.checking.plans import as_plan, check_briefly
from freqbench.instances.clock import CLOCK
from freqbench.instances.display import bound_text, number
from freqbench.instances.errors import InputError
from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import objective_of
from freqbench.instances.runtime.findings import Evidence, Findings
from freqbench.instances.runtime.method import Run

from .assurance import rests_on
from .limits import Limits
from .registry import Choice
from .results import Interrupted, Result

STOPPING_SECONDS = 0.7


class Attempt:
    def __init__(self, choice: Choice, findings: Findings, limits: Limits, began: float | None = None) -> None:
        self.choice, self._limits = choice, limits
        self._began = CLOCK.now() if began is None else began
        self._ended: float | None = None
        self._failure: BaseException | None = None
        # Not an Event: its wait is written in Python, and a Ctrl-C inside it can leave its lock held for good.
        self._wake: queue.SimpleQueue[None] = queue.SimpleQueue()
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
        )
        self._trace: list[tuple[float, float]] = []
        self._in_time = findings.snapshot()  # what was known before any late finding
        self._first_late: float | None = None
        findings.on_change = self._note
        self._note(findings)

    def _note(self, findings: Findings) -> None:
        seconds = CLOCK.now() - self._began if self.run.seconds is None else self.run.seconds
        if self._limits.scored and self._limits.is_late(seconds):
            self._first_late = self._first_late or seconds
            return
        self._in_time = findings.snapshot()
        if findings.value is not None and (not self._trace or findings.value != self._trace[-1][1]):
            self._trace.append((round(seconds, 6), findings.value))

    @property
    def left_behind(self) -> bool:
        return self._ended is None

    def start(self, on_done: Callable[[], Any] = lambda: None) -> None:
        threading.Thread(target=self._work, args=(on_done,), daemon=True).start()

    def _work(self, on_done: Callable[[], Any]) -> None:
        try:
            self.choice.method.run(self.run, self.choice.options)
            if self._limits.certify:
                from .solver_certificates import certify_proof

                certify_proof(self.run)
            if self._limits.confirm or self.choice.method.confirms:
                from .second_proofs import confirm_proof

                confirm_proof(self.run, CLOCK.now() - self._began, thorough=self._limits.confirm)
        except BaseException as failure:
            self._failure = failure
        finally:
            self._ended = CLOCK.now()
            self._wake.put(None)
            on_done()

    def finished(self, wait: float = 0) -> bool:
        if self._ended is None:
            with suppress(queue.Empty):
                self._wake.get(timeout=wait)
        return self._ended is not None or CLOCK.now() > self.run.deadline + self.choice.method.patience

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
        if self._failure is not None:
            raise self._failure
        run = self.run
        seconds = (self._ended or CLOCK.now()) - self._began if run.seconds is None else run.seconds
        if run.error is not None:
            return failed(run.problem, self.choice.spec, run.seed, seconds, run.error, run.details)
        counted = run.findings if self._first_late is None else self._in_time
        if self._first_late is not None and counted.value is None and run.findings.value is not None:
            limit = self._limits.seconds(exact=False)
            why = f"late: its first plan came after {self._first_late:.2f} s, and its limit is {limit:g} s"
            return replace(failed(run.problem, self.choice.spec, run.seed, seconds, why, run.details), late=True)
        checking = CLOCK.now()
        known = _with_trivial_bound(counted.confirm())
        seconds += CLOCK.now() - checking  # a method that leaves its plan unchecked has not finished sooner
        result = result_of(known, self.choice.spec, seconds, run.iterations, run.seed)
        if self._limits.certify and known.evidence:
            result = replace(result, certificate=known.evidence.certificate)
        # The last value of a trace is the checker's; the earlier ones may be the method's own word.
        trace = [*self._trace[:-1], *((at, result.value) for at, _ in self._trace[-1:] if result.value is not None)]
        return replace(
            result, details=result.details | run.details, trace=tuple(trace), late=self._limits.is_late(seconds)
        )


def failed(problem: Problem, method: str, seed: int, seconds: float, error: str, details: Any = ()) -> Result:
    return replace(result_of(Findings(problem), method, seconds, None, seed), error=error, details=dict(details))


def _with_trivial_bound(known: Findings) -> Findings:
    if known.trivially_optimal:
        known.bound, known.proof = 0, "trivial bound"
        known.evidence = Evidence("no value is below 0", {"kind": "trivial"})
    return known


def result_of(findings: Findings, method: str, seconds: float, iterations: int | None, seed: int) -> Result:
    known = _with_trivial_bound(findings.confirm())
    status: Any = "feasible" if known.plan is not None else "unknown"
    if known.closed:
        status = "infeasible" if known.infeasible else "optimal"
    explanation = known.evidence.words if known.evidence else None
    return Result(
        instance=known.problem.name,
        objective=known.problem.objective,
        method=method,
        status=status,
        value=known.value,
        bound=known.reported_bound,
        proof=known.proof,
        explanation=explanation,
        assurance=rests_on(known.proof, explanation, known.confirmed_by) if known.closed else None,
        confirmed_by=known.confirmed_by,
        seconds=round(seconds, 6),
        iterations=iterations,
        seed=seed,
        details=dict(known.details),
        plan=known.plan and {cell: list(channels) for cell, channels in known.plan.items()},
    )


def run_method(
    choice: Choice, findings: Findings, limits: Limits, start: Mapping[str, Sequence[int]] | None = None
) -> Result:
    began = CLOCK.now()
    choice.require_fit(findings.problem)
    if start is not None:
        _offer_start(findings, start)
    attempt = Attempt(choice, findings, limits, began)
    try:
        with progress() as show:
            attempt.complete(lambda run: show(f"{choice.spec}: {_so_far(findings)}"))
        return attempt.result()
    except KeyboardInterrupt:
        raise Interrupted(attempt.result()) from None


def _so_far(findings: Findings) -> str:
    return f"best {number(findings.value)}, bound {bound_text(findings.bound, objective_of(findings.problem).sense)}"


def _offer_start(findings: Findings, start: Mapping[str, Sequence[int]]) -> None:
    plan = as_plan(start)
    verdict = check_briefly(findings.problem, plan)
    if not verdict.valid:
        raise InputError(f"the start plan is not valid for {findings.problem.name}: {verdict.broken[0].message}")
    findings.offer({cell.id: plan.get(cell.id, []) for cell in findings.problem.cells}, verdict)
