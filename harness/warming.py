"""`warm`: short runs on small problems that between them call every kernel, with every type that it is called with."""

import base64
import time
import zlib
from array import array
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from typing import Any

from freqbench.instances import Cell, InputError, Problem, read
from freqbench.instances.compiling import caching
from freqbench.instances.derived.live.budgets import no_limit
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Method, Run, side_by_side
from freqbench.models.isolation.running import run_isolated

from .attempt import Attempt
from .limits import Limits, Workers, optional
from .machine import worker_processes
from .progress import progress_bar
from .registry import Choice
from .results import Interrupted
from .solving import solve
from .studies.suite import HEURISTICS
from .text_tables import counted
from .traffic.simulating import simulate

ITERATIONS = 3000


def _search(problem: Problem, *methods: str, iterations: int = ITERATIONS) -> None:
    """By default, with the heuristics made for its objective."""
    for method in methods or HEURISTICS[problem.objective]:
        solve(problem, method, iterations=iterations)


def _separations() -> None:
    _search(read("8.75.25.3", objective="violations", channels=12), *HEURISTICS["violations"][:-1], iterations=10)


def _crowded_separations() -> None:
    """So many transceivers can clash that a move table needs wider numbers."""
    crowd = Problem([Cell("A", demand=2), *(Cell(f"B{n}", demand=90) for n in range(92))], channels=100)
    crowd = crowd.replace(separations=[("A", cell.id, 46) for cell in crowd.cells[1:]], objective="violations")
    _search(crowd, *HEURISTICS["violations"], iterations=10)


def _colouring_and_span() -> None:
    _search(read("8.150.20"), "best", iterations=100_000)
    _search(read("P4"), "best", iterations=500_000)


def _mabed() -> None:
    _search(read("RGG_10"), *HEURISTICS["robust"][:-1], iterations=10)


def _interference() -> None:
    from freqbench.heuristics.best.interference.budgeted import BudgetSearch

    problem = read("RGG_10")
    today = solve(problem, "best", iterations=ITERATIONS).plan or {}
    live = problem.replace(cells=[replace(cell, current=tuple(today[cell.id])) for cell in problem.cells])
    run = Run(Findings(live), iteration_limit=ITERATIONS)
    run.findings.offer(today)
    BudgetSearch(run, {no_limit(live): run.findings}).search(run)


def _radio_links() -> None:
    cells = [Cell(name) for name in "ABCDEFGH"]
    equalities = [(a, b, 6) for a, b in ("AB", "CD", "EF", "GH")]
    pairs = [(a, b, 2) for a, b in ("AC", "CE", "EG", "GA", "BD")]
    links = Problem(cells, pairs, equalities=equalities, channels=12, objective="order")
    _search(links, "best")
    soft = [(a.id, b.id, 20, 1) for a in cells for b in cells if a.id < b.id]
    _search(links.replace(objective="interference", soft_separations=soft), "best")


def _traffic() -> None:
    for name in ("tzifa", "retune", "kamal:rings=1"):
        _search(read(name), iterations=100)
    simulate("tzifa", solve("tzifa", "afa-greedy").plan or {}, duration=3600, replications=2)


def _proofs() -> None:
    from freqbench.instances.checking.certificates.clausal.proofs import require_refutation, steps_of

    solve("RGG_10", "channelwise", workers=1)
    require_refutation(array("i", [1, 0, -1, 0]), steps_of(base64.b64encode(zlib.compress(b"")).decode()))


def _bounds() -> None:
    from freqbench.models.bounds.semidefinite.proving import prove
    from freqbench.models.cliques.searches import load_kernels

    load_kernels(Run(Findings(problem := read("RGG_10"))))
    prove(Run(Findings(problem)).part(seconds=10))


# Two of them share few kernels. The longest come first.
EXERCISES: list[Callable[[], None]] = [
    _interference,
    _separations,
    _crowded_separations,
    _mabed,
    _proofs,
    _traffic,
    _colouring_and_span,
    _radio_links,
    _bounds,
]


def exercise(_: Run, number: int) -> bool:
    """In a child process."""
    caching.ANNOUNCEMENT.made = True
    EXERCISES[number]()
    return True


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
    folder, began = caching.cache_folder(), time.perf_counter()
    if not caching.can_keep():
        raise InputError(f"{folder}: it cannot be written; set NUMBA_CACHE_DIR to a folder that can")
    before, waiting, done = set(folder.glob(f"*{caching.ENDING}")), deque(range(len(EXERCISES))), list[bool]()

    def work(run: Run) -> None:
        with suppress(IndexError):
            while True:
                done.append(bool(run_isolated(run, "freqbench.harness.warming:exercise", waiting.popleft())))

    def outcome() -> Warmed:
        kept, seconds = set(folder.glob(f"*{caching.ENDING}")), round(time.perf_counter() - began, 1)
        return Warmed(str(folder), len(kept - before), len(kept), seconds, sum(done) == len(EXERCISES))

    method = Method("warm", "", (), lambda run, _: side_by_side(*[(work, run)] * workers))
    attempt = Attempt(Choice("warm", method, None), Findings(Problem([Cell("A")])), Limits(None, 1, 0, workers))
    try:
        with progress_bar() as bar:
            attempt.complete(lambda _: bar.show("compiling", len(done), len(EXERCISES)))
    except KeyboardInterrupt:
        raise Interrupted(outcome()) from None
    attempt.result()  # it raises what the work has raised
    return outcome()
