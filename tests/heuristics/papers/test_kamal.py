"""Kamal, Coupechoux and Godlewski's tabu search."""

import numpy as np

from freqbench.harness import solve
from freqbench.heuristics.moves import reward_table
from freqbench.heuristics.papers.kamal import dsa
from freqbench.instances import read


def test_dsa_tabu_takes_the_papers_800_steps_and_repeats_no_reward():
    assert solve("hex19-3-3-3", "dsa-tabu").iterations == 800
    table = reward_table.new_reward_table(read("hex19-3-3-3"), np.random.default_rng(0))
    dsa.random_plans(table, 4, False, 1)
    memory = dsa.TabuList(np.zeros(200), 1e-9, dsa.record(added=0))
    dsa.advance(table, memory, 200)
    assert np.diff(np.sort(memory.rewards)).min() > 1e-9


def test_a_random_start_may_give_each_cell_one_block():
    for single, most in ((True, 1), (False, 6)):
        table = reward_table.new_reward_table(read("hex19-3-3-3"), np.random.default_rng(0))
        sizes = [table.holdings.size.copy() for _ in range(20) if dsa.random_plans(table, 6, single, 1)]
        assert (np.min(sizes), np.max(sizes)) == (1, most)
