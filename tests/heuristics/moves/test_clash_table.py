"""The clash table against the checker."""

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from freqbench.heuristics.basic import tabu_kernel
from freqbench.heuristics.moves.clash_table import move, move_cost
from freqbench.heuristics.moves.configuration import Configuration
from freqbench.instances import Cell, Problem
from tests.heuristics.moves.support import assert_true_to_checker, crowded, loaded
from tests.support import new_run


@numba.njit(_nrt=False)  # uncached, since the cache's key covers the product's files only
def moved(t, trx, new):
    change = move_cost(t, trx, new)
    move(t, trx, new)
    return change


@pytest.mark.slow
@given(crowded, st.integers(0, 99))
def test_moves_cost_what_the_table_says(problem, seed):
    configuration, _ = loaded(problem, seed)
    t = configuration.table
    for trx in configuration.rng.permutation(len(t.cell)):
        if len(free := np.flatnonzero(configuration.rows[t.cell[trx]] < t.held)):
            before = t.now.cost
            assert moved(t, trx, configuration.rng.choice(free)) == t.now.cost - before
            assert_true_to_checker(configuration)


def test_counts_too_large_for_16_bits():
    leaves = [Cell(str(number), blocked=(2,)) for number in range(9000)]
    star = Problem([Cell("hub"), *leaves], [("hub", leaf.id, 1) for leaf in leaves], objective="violations", channels=2)
    configuration = Configuration(new_run(star))
    configuration.load(np.zeros(9001))
    assert configuration.table.now.cost == 9000
    tabu_kernel.advance(configuration.table, tabu_kernel.new_memory(configuration.table, 10, 0.6), 1)
    assert configuration.table.now.cost == 0
