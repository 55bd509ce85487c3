"""One run of one method on a thread of its own, so that the caller stays free for deadlines and Ctrl-C."""

import threading
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ..instances.clock import CLOCK
from ..instances.findings import Findings
from ..instances.method import Run
from .limits import Limits
from .registry import Choice
from .results import Result

# A method that has not returned this long after its deadline or after Ctrl-C is left behind.
PATIENCE_SECONDS = 0.7


class Attempt:
    def __init__(self, choice: Choice, findings: Findings, limits: Limits, began: float | None = None) -> None:
        self.choice = choice
        self._began = CLOCK.now() if began is None else began
        self._ended: float | None = None
        self._failure: BaseException | None = None
        self._done = threading.Event()
        self.run = Run(
            findings,
            seed=limits.seed,
            workers=limits.workers,
            deadline=self._began + limits.seconds(choice.method.exact),
            iteration_limit=limits.iterations,
            open_ended=limits.time_limit is None and limits.iterations is None,
        )

    def start(self, on_done: Callable[[], Any] = lambda: None) -> None:
        threading.Thread(target=self._work, args=(on_done,), daemon=True).start()

    def _work(self, on_done: Callable[[], Any]) -> None:
        try:
            self.choice.method.run(self.run, self.choice.options)
        except BaseException as failure:
            self._failure = failure
        finally:
            self._ended = CLOCK.now()
            self._done.set()
            on_done()

    def finished(self, wait: float = 0) -> bool:
        return self._done.wait(wait) or CLOCK.now() > self.run.deadline + PATIENCE_SECONDS

    def complete(self, watch: Callable[[Run], None]) -> None:
        """Start, and wait for the end. On Ctrl-C, stop the method and raise again."""
        try:
            self.start()
            while not self.finished(0.1):
                watch(self.run)
        except KeyboardInterrupt:
            self.run.stop.set()
            self.finished(PATIENCE_SECONDS)
            raise

    def result(self) -> Result:
        if self._failure is not None:
            raise self._failure
        seconds = (self._ended or CLOCK.now()) - self._began
        result = result_of(self.run.findings, self.choice.spec, seconds, self.run.iterations, self.run.seed)
        return replace(result, details=result.details | self.run.details)


def result_of(findings: Findings, method: str, seconds: float, iterations: int | None, seed: int) -> Result:
    known = findings.confirm()
    if known.value == 0 and known.objective.sense == "min":
        known.prove(0, "trivial bound")
    status: Any = "feasible" if known.plan is not None else "unknown"
    if known.closed:
        status = "infeasible" if known.infeasible else "optimal"
    return Result(
        instance=known.problem.name,
        objective=known.problem.objective,
        method=method,
        status=status,
        value=known.value,
        bound=known.bound,
        proof=known.proof,
        explanation=known.evidence.words if known.evidence else None,
        seconds=round(seconds, 6),
        iterations=iterations,
        seed=seed,
        details=dict(known.details),
        plan=known.plan and {cell: list(channels) for cell, channels in known.plan.items()},
    )
