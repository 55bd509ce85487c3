"""Short runs on small problems that between them call every kernel, with every type that it is called with."""

import base64
import zlib
from array import array
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from freqbench.harness.solve_job import solve
from freqbench.harness.studies.suite import HEURISTICS
from freqbench.harness.traffic.simulation import simulate
from freqbench.instances import Cell, Problem, read
from freqbench.instances.derived.live.budgets import no_limit
from freqbench.instances.derived.projections.distance_table import DistanceTable
from freqbench.instances.kernels import cache
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Run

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
    from freqbench.heuristics.best.interference.budget_search import BudgetSearch
    from freqbench.heuristics.best.interference.capped_search import CappedSearch

    problem = read("RGG_10")
    today = solve(problem, "best", iterations=ITERATIONS).plan or {}
    live = problem.replace(cells=[replace(cell, current=tuple(today[cell.id])) for cell in problem.cells])
    run = Run(Findings(live), iteration_limit=ITERATIONS)
    run.findings.offer(today)
    view, found = DistanceTable(live), {no_limit(live): run.findings}
    CappedSearch(view, found, Counter(), seed=0).make_round(run, list(found))
    BudgetSearch(view, found, Counter(), seed=0).search(run)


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
    from freqbench.models.bounds.semidefinite.cycles import prove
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
    cache.ANNOUNCEMENT.made = True
    EXERCISES[number]()
    return True
