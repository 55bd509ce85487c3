"""The memetic search for plain colouring."""

import networkx as nx
import numpy as np

from freqbench.harness import solve
from freqbench.heuristics.basic import tabu, tabucol_kernel
from freqbench.instances import from_graph
from tests.support import new_run


def test_the_crossover_passes_on_whole_classes():
    parents = np.array([[0, 0, 0, 1, 1, 2], [0, 1, 2, 2, 2, 2]], np.uint8)
    child, sizes = np.zeros(6, np.int64), np.zeros((2, 3), np.int64)
    tabucol_kernel.cross(parents, child, sizes, np.ones(1, np.uint64))
    assert child.tolist() == [0, 0, 0, 1, 1, 1]


def test_the_duet_beats_the_tabu_search_that_it_is_made_of():
    problem = from_graph(nx.gnp_random_graph(300, 0.5, 1), objective="violations", channels=31)
    assert tabu.new_tabucol(new_run(problem), tabu.Options())
    assert solve(problem, "best", iterations=1_500_000).value < solve(problem, "tabu", iterations=1_500_000).value
