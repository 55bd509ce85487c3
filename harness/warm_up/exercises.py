"""Short runs on small problems that between them call every kernel, with every type that it is called with."""

import base64
import zlib
from array import array
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from itertools import combinations

from freqbench.harness.solve_job import solve
from freqbench.harness.studies.suite import HEURISTICS
from freqbench.harness.traffic.simulation import simulate
from freqbench.instances import Cell, Problem, read
from freqbench.instances.derived.live.budgets import no_limit
from freqbench.instances.derived.projections.cost_network import cost_network
from freqbench.instances.derived.projections.distance_table import DistanceTable
from freqbench.instances.kernels import cache
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Run

ITERATIONS = 3000


def _search(problem: Problem, *methods: str, iterations: int = ITERATIONS) -> None:
    """Solve the problem with each method, or else with the heuristics made for its objective."""
    for method in methods or HEURISTICS[problem.objective]:
        solve(problem, method, iterations=iterations)


def _separations() -> None:
    problem = read("8.75.25.3", objective="violations", channels=12)
    _search(problem, *HEURISTICS["violations"][:-1], iterations=10)


def _crowded_separations() -> None:
    """Search where so many transceivers can clash that a move table needs wider numbers."""
    neighbours = [Cell(f"B{number}", demand=90) for number in range(92)]
    separations = [("A", cell.id, 46) for cell in neighbours]
    crowd = Problem([Cell("A", demand=2), *neighbours], channels=100)
    crowd = crowd.replace(separations=separations, objective="violations")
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
    cells = []
    for cell in problem.cells:
        cells.append(replace(cell, current=tuple(today[cell.id])))
    live = problem.replace(cells=cells)
    run = Run(Findings(live), iteration_limit=ITERATIONS)
    run.findings.offer(today)
    costs = DistanceTable(live)
    findings_by_budget = {no_limit(live): run.findings}
    capped = CappedSearch(costs, findings_by_budget, Counter(), seed=0)
    capped.make_round(run, list(findings_by_budget))
    BudgetSearch(costs, findings_by_budget, Counter(), seed=0).search(run)


def _radio_links() -> None:
    from freqbench.models.bounds.moved_costs.dual import MovedTables
    from freqbench.models.bounds.moved_costs.triples import TripleChoice

    cells = [Cell(name) for name in "ABCDEFGH"]
    equalities = [(a, b, 6) for a, b in ("AB", "CD", "EF", "GH")]
    pairs = [(a, b, 2) for a, b in ("AC", "CE", "EG", "GA", "BD")]
    links = Problem(cells, pairs, equalities=equalities, channels=12, objective="order")
    _search(links, "best")
    soft = [(a.id, b.id, 20, 1) for a, b in combinations(cells, 2)]
    weighted = links.replace(objective="interference", soft_separations=soft)
    _search(weighted, "best")
    dual = MovedTables(cost_network(weighted), ceiling=len(soft))
    dual.sweep(temperature=1.0, momentum=0)
    TripleChoice(dual, seed=0).best(1, temperature=1.0)


def _identities() -> None:
    """Search a network with room for regions, in which five cells clash modulo 3. Then prove the cost of a ring."""
    from freqbench.models.bounds.semidefinite.search import prove

    cells = [Cell(name, current=(0,)) for name in "ABCDE"]
    pairs = list(combinations("ABCDE", 2))
    others = [Cell(str(number), current=(0,)) for number in range(300)]
    identities = Problem(
        cells + others,
        [(*pair, 1) for pair in pairs],
        objective="interference",
        channels=range(9),
        modular_costs=[(*pair, 3, 1) for pair in pairs],
        soft_separations=[("A", "B", 2, 1)],
        parameters={"fewest_changes": True},
    )
    _search(identities, "best", iterations=10 * ITERATIONS)
    ring = [(a, b, 1, 0) for a, b in zip("ABCDE", "BCDEA")]
    run = Run(Findings(Problem(cells, objective="interference", channels=2, interference=ring)))
    run.findings.offer({cell.id: [1] for cell in cells})
    prove(run)


def _traffic() -> None:
    for name in ("tzifa", "retune", "kamal:rings=1"):
        _search(read(name), iterations=100)
    plan = solve("tzifa", "afa-greedy").plan or {}
    simulate("tzifa", plan, duration=3600, replications=2)


def _proofs() -> None:
    from freqbench.instances.checking.certificates.clausal.proofs import require_refutation, steps_of

    solve("RGG_10", "channelwise", workers=1)
    contradiction = array("i", [1, 0, -1, 0])
    empty_proof = base64.b64encode(zlib.compress(b"")).decode()
    require_refutation(contradiction, steps_of(empty_proof))


def _bounds() -> None:
    from freqbench.models.bounds.semidefinite.cycles import prove
    from freqbench.models.bounds.sparse_semidefinite.rounds import prove as prove_sparsely
    from freqbench.models.cliques.searches import load_kernels

    problem = read("RGG_10")
    load_kernels(Run(Findings(problem)))
    prove(Run(Findings(problem)).part(seconds=10))
    prove_sparsely(Run(Findings(problem)))


# Two of them share few kernels. The longest come first.
EXERCISES: list[Callable[[], None]] = [
    _interference,
    _separations,
    _crowded_separations,
    _mabed,
    _proofs,
    _traffic,
    _colouring_and_span,
    _identities,
    _radio_links,
    _bounds,
]


def exercise(_: Run, number: int) -> bool:
    """Do one of the exercises, in a child process, without announcing that it compiles."""
    cache.ANNOUNCEMENT.made = True
    EXERCISES[number]()
    return True
