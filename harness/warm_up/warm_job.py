"""`warm`: the exercises, shared among child processes."""

import time
from collections import deque
from contextlib import suppress
from dataclasses import asdict, dataclass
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


@dataclass(frozen=True)
class Warmed:
    folder: str
    compiled: int
    kernels: int
    seconds: float
    finished: bool

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    def __str__(self) -> str:
        state = "all are kept" if self.finished else "some are still missing; the others are kept"
        return f"compiled {counted(self.compiled, 'kernel')} in {self.seconds:.0f} s; {state} in {self.folder}"


def warm(workers: int | None = None) -> Warmed:
    workers = worker_processes(optional(Workers, workers, "workers"))
    folder, began = cache.cache_folder(), time.perf_counter()
    if not cache.can_keep():
        raise InputError(f"{folder}: it cannot be written; set NUMBA_CACHE_DIR to a folder that can")
    before, waiting, done = set(folder.glob(f"*{cache.ENDING}")), deque(range(len(EXERCISES))), list[bool]()

    def work(run: Run) -> None:
        with suppress(IndexError):
            while True:
                done.append(bool(run_isolated(run, "freqbench.harness.warm_up.exercises:exercise", waiting.popleft())))

    def outcome() -> Warmed:
        kept, seconds = set(folder.glob(f"*{cache.ENDING}")), round(time.perf_counter() - began, 1)
        return Warmed(str(folder), len(kept - before), len(kept), seconds, sum(done) == len(EXERCISES))

    method = Method("warm", "", ANY_PROBLEM, lambda run, _: side_by_side(*[(work, run)] * workers))
    attempt = Attempt(Choice("warm", method, None), Findings(Problem([Cell("A")])), Limits(None, 1, 0, workers))
    try:
        with progress_bar() as bar:
            attempt.complete(lambda _: bar.show("compiling", len(done), len(EXERCISES)))
    except KeyboardInterrupt:
        raise Interrupted(outcome()) from None
    attempt.result()  # it raises what the work has raised
    return outcome()
