"""The reward table against the checker."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from freqbench.heuristics.best.stand_ins import stand_in
from freqbench.heuristics.moves import plan_flags, reward_table
from freqbench.instances import check
from freqbench.instances.derived.first_plans.first_fit import first_fit
from freqbench.instances.pair_model.network import network
from tests.further_rules import without_further_rules
from tests.strategies import problems


@given(problems(["reward"], cells=7, channels=5).map(without_further_rules), st.integers(0, 99))
def test_the_reward_table_follows_the_checker(problem, seed):
    problem = stand_in(problem) if network(problem).ordered else problem  # the table knows no roles
    assume(first_fit(problem))
    rng = np.random.default_rng(seed)
    table = reward_table.new_reward_table(problem, rng)
    reward_table.load(table, plan_flags.held_in(problem, first_fit(problem)))
    held = table.holdings.held.reshape(len(problem.cells), -1)
    for cell in rng.integers(len(held), size=20):
        out, into = rng.choice([-1, *np.flatnonzero(held[cell])]), rng.integers(-1, held.shape[1])
        reward_table.exchange(table, cell, out, into)
        assert table.now.reward == pytest.approx(check(problem, plan_flags.plan_of(problem, held)).value)
