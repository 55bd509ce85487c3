"""Every bound against brute force, and the figures that each is known to reach."""

import json
import random
from importlib import import_module
from itertools import combinations, product

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from freqbench.harness import solve
from freqbench.instances import Cell, Problem, check_bound, from_graph, read
from freqbench.models.bounds.registry import EVERY_BOUND, QUICK, prove_bounds
from tests.strategies import crowded_problems, graph_problems, link_problems, problems, smallest_problems
from tests.support import CASES, assert_not_past_the_optimum, new_run, truth

BOUNDS = {bound.name: bound for bound in EVERY_BOUND}


@pytest.fixture(autouse=True)
def _in_this_process(monkeypatch):
    def call(run, target):
        module, name = target.split(":")
        getattr(import_module(module), name)(run)

    monkeypatch.setattr("freqbench.models.bounds.registry.run_isolated", call)
    monkeypatch.setattr("freqbench.models.bounds.sum_of_parts.FIRST_SIZE", 2)


def bounded(problem, *names, plan=None):
    """The findings, whose certificate has been through JSON and the checker."""
    run = new_run(problem)
    if plan:
        run.findings.offer(plan)
    prove_bounds(run, [BOUNDS[name] for name in names] or QUICK)
    known = run.findings
    certified = bool(known.evidence and known.evidence.certificate)
    basis = known.assurance
    assert (basis == "certificate") == certified
    if certified:
        claim = {"bound": known.bound, "infeasible": known.infeasible, "certificate": known.evidence.certificate}
        assert check_bound(problem, json.loads(json.dumps(claim))).valid
    return known


def assert_valid(name, problem):
    """Two bounds start from a plan, and do nothing without one."""
    plan = truth(problem).plan if name in ("sum of parts", "moved costs") else None
    assert_not_past_the_optimum(bounded(problem, name, plan=plan))


@pytest.mark.slow
@pytest.mark.parametrize("name", BOUNDS)
@given(data=st.data())
def test_no_bound_passes_the_optimum(name, data):
    objectives = list(BOUNDS[name].support.objectives)
    drawn = problems(objectives) | crowded_problems(objectives)
    assert_valid(name, data.draw(drawn.filter(BOUNDS[name].suits)))


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in BOUNDS if "order" in BOUNDS[name].support.objectives])
@given(data=st.data())
def test_no_bound_passes_the_optimum_of_a_graph_or_of_paired_links(name, data):
    drawn = graph_problems() | link_problems(["order"])
    assert_valid(name, data.draw(drawn.filter(BOUNDS[name].suits)))


@pytest.mark.parametrize("name", BOUNDS)
def test_no_bound_passes_the_optimum_of_the_smallest_problems(name):
    smallest = [problem for objective in BOUNDS[name].support.objectives for problem in smallest_problems(objective)]
    if name == "moved costs":
        pairs = (problem for problem in smallest if len(problem.cells) == 2)
        smallest = [problem.replace(soft_separations=[("A", "B", 3, 2)]) for problem in pairs]
    suited = list(filter(BOUNDS[name].suits, smallest))
    assert len(suited) >= len(smallest) / 4
    for problem in suited:
        assert_valid(name, problem)


TRIANGLE = Problem([Cell(name) for name in "ABC"], [("A", "B", 3), ("B", "C", 3), ("A", "C", 4)])
PENTAGON = from_graph(nx.cycle_graph(5)).replace(demand=4)
SHUFFLED = nx.Graph(
    random.Random(0).sample(list(nx.disjoint_union(nx.mycielski_graph(7), nx.wheel_graph(60)).edges), 873)
)
GEOMETRIC = nx.Graph(nx.random_geometric_graph(200, 0.3, seed=1).edges)
QUEENS = nx.Graph(
    (str(p), str(q))
    for p, q in combinations(product(range(8), repeat=2), 2)
    if p[0] == q[0] or p[1] == q[1] or abs(p[0] - q[0]) == abs(p[1] - q[1])
)
# Of the first ends of three links, each two are apart. Two links can share a pair of channels, but three cannot.
LINKS = Problem(
    [Cell(name) for name in "ABCabc"],
    [("A", "B", 1), ("B", "C", 1), ("A", "C", 1)],
    objective="order",
    channels=[1, 2, 3, 11, 12, 13],
    equalities=[(name, name.lower(), 10) for name in "ABC"],
)
TWO_TRIANGLES = from_graph(nx.barbell_graph(3, 0), objective="violations", channels=2)
TWO_PENTAGONS = from_graph(nx.disjoint_union(*[nx.cycle_graph(5)] * 2), objective="violations", channels=2)


@pytest.mark.parametrize(
    ("problem", "name", "bound"),
    [
        (read("P1"), "co-cell bound", 381),
        (Problem([Cell("A", demand=2, blocked=(1, 5))], [("A", "A", 3)]), "co-cell bound", 6),
        (read("P5"), "clique bound", 240),
        (read("15.300.30"), "clique bound", 15),
        (TRIANGLE, "clique bound", 7),
        (TRIANGLE.replace(channels=6), "clique bound", None),
        (read("P1"), "guard-band bound", 427),
        (read("P6"), "guard-band bound", 180),
        (read("P3"), "path bound", 258),
        (Problem([Cell(name) for name in "ABC"], [("A", "B", 1), ("B", "C", 5), ("A", "C", 4)]), "path bound", 6),
        (read("P8"), "channel-pattern bound", 525),
        (PENTAGON, "clique bound", 8),
        (LINKS, "clique bound", 4),
        (LINKS.replace(separations=[("A", "B", 1), ("a", "B", 1), ("A", "C", 11), ("B", "C", 11)]), "clique bound", 6),
        (from_graph(GEOMETRIC), "clique search", max(map(len, nx.find_cliques(GEOMETRIC)))),
        (from_graph(SHUFFLED), "Mycielski bound", 7),
        (from_graph(nx.gnp_random_graph(100, 0.9, seed=1)), "fractional colouring", 36),
        (from_graph(nx.complement(nx.cycle_graph(9))).replace(demand=3), "set covering", 14),
        (from_graph(QUEENS, objective="order", channels=8), "set covering", None),
        (PENTAGON, "fractional colouring", 10),
        (PENTAGON.replace(objective="order", channels=9), "fractional colouring", None),
        (from_graph(nx.disjoint_union(nx.mycielski_graph(4), nx.path_graph(20))), "hard core", 4),
        (TRIANGLE.replace(objective="violations", channels=2, demand=2), "counting bound", 12),
        (TRIANGLE.replace(objective="violations", channels=6), "counting bound", 1),
        (TWO_TRIANGLES, "counting bound", 1),
        (TWO_TRIANGLES, "clique LP", 2),
        (TWO_PENTAGONS, "clique LP", 0),
        (TWO_PENTAGONS, "semidefinite bound", 2),
        (TWO_PENTAGONS, "sparse semidefinite bound", 2),
    ],
)
def test_bounds_are_as_strong_as_expected(problem, name, bound):
    findings = bounded(problem, name)
    assert (findings.bound, findings.infeasible) == (bound, bound is None)


def test_parts_see_what_cliques_cannot():
    findings = bounded(TWO_PENTAGONS, "sum of parts", plan=solve(TWO_PENTAGONS, "dsatur").plan)
    assert (findings.bound, findings.proof, findings.evidence.certificate) == (2, "sum of parts", None)


def test_prices_certify_nearly_all_of_the_blocking():
    findings = bounded(read(CASES / "grid4.json"), "pattern bound")
    assert findings.evidence.certificate["kind"] == "prices"
    assert 0.9 * 0.000318362 < findings.bound < 0.000318363
