"""Displacing and the memetic search, for plain colouring."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

from freqbench.harness import solve
from freqbench.heuristics.basic import tabu, tabucol, tabucol_kernel
from freqbench.heuristics.best.displacement import DisplacementSearch
from freqbench.instances import from_graph
from tests.strategies import graph_problems
from tests.support import new_run, truth


def test_the_crossover_passes_on_whole_classes():
    parents = np.array([[0, 0, 0, 1, 1, 2], [0, 1, 2, 2, 2, 2]], np.uint8)
    child, sizes = np.zeros(6, np.int64), np.zeros((2, 3), np.int64)
    tabucol_kernel.cross(parents, child, sizes, np.ones(1, np.uint64))
    assert child.tolist() == [0, 0, 0, 1, 1, 1]


@pytest.mark.slow
def test_the_duet_beats_the_tabu_search_that_it_is_made_of():
    problem = from_graph(nx.gnp_random_graph(300, 0.5, 1), objective="violations", channels=31)
    assert tabu.new_tabucol(new_run(problem), tabu.TabuOptions())
    assert solve(problem, "best", iterations=1_500_000).value < solve(problem, "tabu", iterations=1_500_000).value


@given(graph_problems().map(lambda problem: problem.replace(demand=1)).filter(tabucol.is_plain_colouring))
def test_displacing_alone_finds_the_optimum_and_claims_the_checker_s_value(problem):
    DisplacementSearch(run := new_run(problem)).descend(500)
    assert run.findings.confirm().value == truth(problem).value


@pytest.mark.slow
@pytest.mark.parametrize("too_large_for_the_duet", [False, True])
def test_best_colours_a_geometric_network_with_the_channels_of_its_largest_clique(too_large_for_the_duet, monkeypatch):
    if too_large_for_the_duet:
        monkeypatch.setattr(tabucol, "MOST_CELLS", 10)
    graph = nx.random_geometric_graph(300, 0.4, seed=2)
    clique, problem = nx.max_weight_clique(graph, None)[1], from_graph(nx.Graph(graph.edges))
    assert solve(problem, "best", iterations=500_000).value == clique < solve(problem, "tabu", iterations=500_000).value
