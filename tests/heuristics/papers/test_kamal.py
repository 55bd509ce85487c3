"""Kamal, Coupechoux and Godlewski's tabu search."""

import numpy as np
from hypothesis import given

from freqbench.harness import solve
from freqbench.heuristics.moves import reward_table
from freqbench.heuristics.papers.kamal import dsa
from freqbench.instances import check, read
from tests.strategies import problems
from tests.support import close_to, truth


def test_dsa_tabu_takes_the_papers_800_steps_and_repeats_no_reward():
    assert solve("hex19-3-3-3", "dsa-tabu").iterations == 800
    table = reward_table.new_reward_table(read("hex19-3-3-3"), np.random.default_rng(0))
    dsa.random_plans(table, 4, False, 1)
    memory = dsa.RewardTabuList(np.zeros(200), 1e-9, dsa.record(added=0))
    dsa.advance(table, memory, 200)
    assert np.diff(np.sort(memory.rewards)).min() > 1e-9


def test_a_random_start_may_give_each_cell_one_block():
    for single, most in ((True, 1), (False, 6)):
        table = reward_table.new_reward_table(read("hex19-3-3-3"), np.random.default_rng(0))
        sizes = [table.holdings.size.copy() for _ in range(20) if dsa.random_plans(table, 6, single, 1)]
        assert (np.min(sizes), np.max(sizes)) == (1, most)


@given(problems(["reward"]))
def test_starts_of_one_block_give_valid_plans_and_none_past_the_optimum(problem):
    if not dsa.DSA_TABU.refusal(problem):
        best, result = truth(problem).value, solve(problem, "dsa-tabu:start_blocks=one,starts=20", iterations=50)
        assert result.plan is None or check(problem, result.plan).value == result.value
        assert result.value in (None, close_to(best)) or result.value < best
