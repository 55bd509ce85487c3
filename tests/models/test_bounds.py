import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from freqbench.instances import Cell, Problem, read
from freqbench.models.bounds import prove_bounds
from freqbench.models.cliques import heavy_clique
from tests.support import ASSIGNMENT, new_run, problems, truth


def bounded(problem):
    run = new_run(problem)
    prove_bounds(run)
    return run.findings


@given(problems([*ASSIGNMENT, "changes", "interference"]))
@settings(max_examples=5 * settings.default.max_examples)
def test_no_bound_passes_the_optimum(problem):
    findings, optimum = bounded(problem), truth(problem).value
    assert optimum is None or (not findings.infeasible and findings.bound <= optimum)


@given(st.integers(0, 10**6), st.lists(st.integers(0, 9), min_size=1, max_size=25), st.floats(0, 1))
def test_the_clique_is_a_heaviest_one(seed, weights, density):
    graph = nx.gnp_random_graph(len(weights), density, seed)
    nx.set_node_attributes(graph, dict(enumerate(weights)), "weight")
    clique = heavy_clique([set(graph[v]) for v in graph], weights)
    assert all(graph.has_edge(a, b) for a in clique for b in clique if a < b)
    assert sum(weights[v] for v in clique) == nx.max_weight_clique(graph)[1]


TRIANGLE = Problem([Cell(name) for name in "ABC"], [("A", "B", 3), ("B", "C", 3), ("A", "C", 4)])


@pytest.mark.parametrize(
    ("problem", "bound", "proof"),
    [
        (read("P1"), 381, "co-cell bound"),
        (read("P5"), 240, "clique bound"),
        (read("15.300.30"), 15, "clique bound"),
        (TRIANGLE, 7, "clique bound"),
        (TRIANGLE.replace(channels=6), None, "clique bound"),
        (TRIANGLE.replace(objective="violations", channels=2, demand=2), 6, "clique bound"),
        (Problem([Cell("A", demand=2, blocked=(1, 5))], [("A", "A", 3)]), 6, "co-cell bound"),
    ],
)
def test_bounds_are_as_strong_as_expected(problem, bound, proof):
    findings = bounded(problem)
    assert (findings.bound, findings.proof) == (bound, proof)
