"""DSATUR and the random starts."""

import numpy as np

from freqbench.harness import solve
from freqbench.heuristics.basic.random_starts import random_start, regenerated_start
from freqbench.heuristics.moves.configuration import Configuration
from freqbench.instances import Cell, Problem, read
from tests.support import new_run


def test_random_starts_are_uniform_over_the_spaced_choices():
    cells = [Cell(str(number), demand=2, blocked=(3,)) for number in range(5000)]
    problem = Problem(cells, objective="order", channels=5, parameters={"co_cell_separation": 2})
    indices, _ = random_start(Configuration(new_run(problem)), co_cell=True)
    choices, counts = np.unique(indices.reshape(-1, 2) + 1, axis=0, return_counts=True)
    assert choices.tolist() == [[1, 4], [1, 5], [2, 4], [2, 5]]
    assert counts.min() > 1150


def test_regeneration_moves_only_what_lost_its_channel():
    configuration = Configuration(new_run(read("8.75.25.3", objective="violations", channels=20)))
    previous, _ = random_start(configuration, co_cell=True)
    configuration.restrict_channels(configuration.channels < 20)
    indices = regenerated_start(configuration, previous, *random_start(configuration, co_cell=True))
    assert ((indices != previous) == (previous == 19)).all()
    assert (abs(indices[::2] - indices[1::2]) >= 3).all()


def test_dsatur_colours_any_bipartite_graph_with_two():
    assert {solve("2.60.10", "dsatur", seed=seed).value for seed in range(5)} == {2}
