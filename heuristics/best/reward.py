"""Our search for `reward`: annealing runs that grow longer, each with a fixed set of blocks on lease.

A block's price would bar every move onto a new block, so a run looks at revenue alone. The runs try every
number of blocks once, and then mostly the best number and its neighbours.
"""

from functools import partial

import numpy as np

from freqbench.heuristics.basic.first_plan import first_plan
from freqbench.heuristics.moves import plan_flags, reward_table
from freqbench.heuristics.moves.reward_table import NONE, RewardTable, exchange
from freqbench.instances.kernels.jit import record
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.slices import growing_rounds, in_slices

from . import reward_kernel

obstacle = reward_table.size_obstacle

FIRST_LENGTH = 40  # iterations
FIRST_COUNTS = 12  # the most numbers of blocks that are tried in turn, spread from 1 to all
COUNT_CHANGES = [-2, -1, -1, 0, 0, 0, 1, 1, 2]  # later runs add one of these to the best plan's number
RANDOM_START_CHANCE = 0.5
HOTTEST = (0.04, 0.15)  # the range of the first temperature, in revenues per cell
COOLING = 0.08  # the last temperature, as a share of the first


def search(run: Run) -> None:
    start = first_plan(run)
    if start is None:
        return
    run.findings.offer(start)
    rng = np.random.default_rng(run.seed)
    table = reward_table.new_reward_table(run.problem, rng)
    blocks = table.holdings.width
    spread_counts = np.geomspace(1, blocks, FIRST_COUNTS).round().astype(int)
    untried_counts = sorted(set(spread_counts.tolist()))
    for length in growing_rounds(run, FIRST_LENGTH):
        best_plan = run.findings.plan or start
        reward_table.load(table, plan_flags.held_in(run.problem, best_plan))
        near_best = np.count_nonzero(table.sharers) + rng.choice(COUNT_CHANGES)
        count = int(np.clip(near_best, 1, blocks))
        if untried_counts:
            count = untried_counts.pop()
        leased = _lease(table, count, rng)
        # Separations can leave a plan with no move, so some runs start elsewhere.
        held = table.holdings.held.copy()
        if rng.random() < RANDOM_START_CHANCE and not reward_kernel.start_at_random(table, leased):
            reward_table.load(table, held)
        _anneal(run, table, leased, length, rng)


def _lease(table: RewardTable, count: int, rng: np.random.Generator) -> np.ndarray:
    """Choose so many blocks, mostly those in use first, and move the cells off the others where the rules allow."""
    held = table.holdings.held.reshape(len(table.earned), -1)
    noise = rng.random(table.holdings.width)
    head_start = rng.choice([0, 1], p=[0.2, 0.8])
    in_use = table.sharers > 0
    ranking = np.argsort(noise - in_use * head_start)
    leased = ranking[:count]
    for block in ranking[count:].tolist():
        for cell in np.flatnonzero(held[:, block]).tolist():
            replacements = [NONE, *rng.permutation(leased).tolist()]
            for replacement in replacements:
                if exchange(table, cell, block, replacement):
                    break
    return leased


def _anneal(run: Run, table: RewardTable, leased: np.ndarray, length: int, rng: np.random.Generator) -> None:
    revenue_per_cell = max(float(table.earned.mean()), 1e-300)
    hot = revenue_per_cell * rng.uniform(*HOTTEST)
    schedule = record(temperature=hot, cooling=COOLING ** (1 / length))
    advance = partial(reward_kernel.advance, table, leased, schedule)
    offer_best = partial(reward_table.offer_best, run, table)
    in_slices(run, advance, offer_best, length)
