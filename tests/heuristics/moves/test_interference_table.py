"""The interference table against the checker."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from freqbench.heuristics.moves import interference_table
from tests.heuristics.moves.support import cellular, random_table, rounding, scored


@pytest.mark.slow
@given(cellular, st.integers(0, 99))
def test_the_table_follows_the_checker_and_finds_the_best_channel(problem, seed):
    table, rng = random_table(problem, seed)
    for trx in rng.permutation(len(table.held)):
        cell, indices = table.pairs.cell[trx], table.held.copy()
        interference_table.place_or_lift(table, trx, indices[trx], -1)
        free = [i for i in np.flatnonzero(table.pairs.allowed[cell]) if i not in table.held[table.pairs.cell == cell]]
        scores = {i: scored(problem, np.where(np.arange(len(indices)) == trx, i, indices)) for i in free}
        interference_table.price_channels(table, trx)
        assert all(table.now.breaches + table.more_breaches[i] == scores[i][1] for i in free)
        table.extra_cost[:], table.extra_cost[free] = np.inf, 0
        index, value = interference_table.best_channel(table, trx, np.inf)
        interference_table.place_or_lift(table, trx, index, 1)
        assert [value, interference_table.value(table)] == pytest.approx(
            [min(scores.values())[0]] * 2, abs=rounding(problem)
        )
