"""`warm`: the exercises, shared among child processes."""

import time
from collections import deque
from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from freqbench.harness.engine.attempt import Attempt
from freqbench.harness.engine.limits import Limits, Workers, optional
from freqbench.harness.engine.machine import worker_processes
from freqbench.harness.engine.registry import Choice
from freqbench.harness.engine.results import Interrupted
from freqbench.harness.progress import progress_bar
from freqbench.harness.text_tables import counted
from freqbench.instances import Cell, InputError, Problem
from freqbench.instances.kernels import cache
from freqbench.instances.pair_model.support import ANY_PROBLEM
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Method, Run, side_by_side
from freqbench.models.isolation.parent import run_isolated

from .exercises import EXERCISES

_EXERCISE = "freqbench.harness.warm_up.exercises:exercise"


@dataclass(frozen=True)
class Warmed:
    """What `warm` has done: how many kernels it `compiled`, and how many `kernels` the folder holds."""

    folder: str
    compiled: int
    kernels: int
    seconds: float
    finished: bool

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    def __str__(self) -> str:
        state = "all are kept" if self.finished else "some are still missing; the others are kept"
        compiled = counted(self.compiled, "kernel")
        return f"compiled {compiled} in {self.seconds:.0f} s; {state} in {self.folder}"


def warm(workers: int | None = None) -> Warmed:
    """Compile every kernel that is not in the cache."""
    workers = worker_processes(optional(Workers, workers, "workers"))
    folder = cache.cache_folder()
    began = time.perf_counter()
    if not cache.can_keep():
        raise InputError(f"{folder}: it cannot be written; set NUMBA_CACHE_DIR to a folder that can")
    kept_before = _kernel_files(folder)
    waiting = deque(range(len(EXERCISES)))
    successes: list[bool] = []

    def work(run: Run) -> None:
        while True:
            try:
                number = waiting.popleft()
            except IndexError:
                return
            succeeded = run_isolated(run, _EXERCISE, number)
            successes.append(bool(succeeded))

    def outcome() -> Warmed:
        kept = _kernel_files(folder)
        return Warmed(
            folder=str(folder),
            compiled=len(kept - kept_before),
            kernels=len(kept),
            seconds=round(time.perf_counter() - began, 1),
            finished=sum(successes) == len(EXERCISES),
        )

    attempt = _attempt(work, workers)
    try:
        with progress_bar() as bar:
            attempt.complete(lambda _: bar.show("compiling", len(successes), len(EXERCISES)))
    except KeyboardInterrupt:
        raise Interrupted(outcome()) from None
    attempt.result()  # it raises what the work has raised
    return outcome()


def _kernel_files(folder: Path) -> set[Path]:
    return set(folder.glob(f"*{cache.ENDING}"))


def _attempt(work: Callable[[Run], None], workers: int) -> Attempt:
    """An attempt that does the work in so many threads. Its problem is only a stand-in."""

    def work_side_by_side(run: Run, _: object) -> None:
        tasks = [(work, run) for _ in range(workers)]
        side_by_side(*tasks)

    method = Method("warm", "", ANY_PROBLEM, work_side_by_side)
    findings = Findings(Problem([Cell("A")]))
    return Attempt(Choice("warm", method, None), findings, Limits(None, 1, 0, workers))
