"""Our search for `reward`: annealing runs that grow longer, each with a fixed set of blocks on lease.

A block's price would bar every move onto a new block, so a run looks at revenue alone. The runs try every
number of blocks once, and then mostly the best number and its neighbours.
"""

import math
from functools import partial
from typing import Any

import numpy as np

from freqbench.heuristics.basic.first_plan import first_plan
from freqbench.heuristics.moves import plan_flags, reward_table
from freqbench.heuristics.moves.holdings import is_free, toggle
from freqbench.heuristics.moves.reward_table import NONE, RewardTable, exchange, keep_if_best, rescore
from freqbench.instances.kernels.jit import inline, kernel, record
from freqbench.instances.kernels.rng import below, uniform
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.slices import growing_rounds, in_slices

obstacle = reward_table.size_obstacle


@inline
def _one_held(t: RewardTable, cell: int) -> int:
    skip = below(t.rng, t.holdings.size[cell])
    for block in range(t.holdings.width):
        skip -= t.holdings.held[cell * t.holdings.width + block]
        if skip < 0:
            return block
    return NONE


@inline
def _trial(t: RewardTable, leased: np.ndarray, temperature: float) -> None:
    """Add, drop or replace a block in a cell, and sometimes do the reverse in a second cell."""
    cell, other, kind = below(t.rng, len(t.earned)), below(t.rng, len(t.earned)), below(t.rng, 8)
    out, into = _one_held(t, cell), leased[below(t.rng, len(leased))]
    if kind < 3 and other != cell:
        into = _one_held(t, other)
    elif kind < 5:
        out, into = (NONE, into) if kind == 3 else (out, NONE)
    before = t.now.revenue
    if out == into or not exchange(t, cell, out, into):
        return
    keep_if_best(t)
    traded = kind < 3 and other != cell and exchange(t, other, into, out)
    keep_if_best(t)
    if t.now.revenue < before + temperature * math.log(1 - uniform(t.rng)):
        if traded:
            exchange(t, other, out, into)
        exchange(t, cell, into, out)


@kernel
def advance(t: RewardTable, leased: np.ndarray, schedule: Any, iterations: int) -> int:
    """An iteration is as many trials as there are cells."""
    for _ in range(iterations):
        schedule.temperature *= schedule.cooling
        for _trial_number in range(len(t.earned)):
            _trial(t, leased, schedule.temperature)
    return iterations


@kernel
def _random_start(t: RewardTable, leased: np.ndarray) -> bool:
    """Give each cell one random block, for a fresh start. False, with the table left invalid, if one finds none."""
    h = t.holdings
    for slot in range(len(h.held)):
        if h.held[slot] and not h.fixed[slot]:
            toggle(h, slot // h.width, slot % h.width)
    first_cell = below(t.rng, len(h.size))
    for step in range(len(h.size)):
        cell, first = (first_cell + step) % len(h.size), below(t.rng, len(leased))
        for place in range(len(leased)):
            block = leased[(first + place) % len(leased)]
            if h.size[cell] == 0 and is_free(h, cell * h.width + block):
                toggle(h, cell, block)
        if h.size[cell] == 0:
            return False
    rescore(t)
    return True


def _lease(table: RewardTable, count: int, rng: np.random.Generator) -> np.ndarray:
    """Choose blocks, those in use first, and move the cells off the others where the rules allow."""
    held = table.holdings.held.reshape(len(table.earned), -1)
    ranking = np.argsort(rng.random(table.holdings.width) - (table.sharers > 0) * rng.choice([0, 1], p=[0.2, 0.8]))
    for block in ranking[count:].tolist():
        for cell in np.flatnonzero(held[:, block]).tolist():
            any(exchange(table, cell, block, into) for into in [NONE, *rng.permutation(ranking[:count]).tolist()])
    return ranking[:count]


def search(run: Run) -> None:
    if (plan := first_plan(run)) is None:
        return
    run.findings.offer(plan)
    rng = np.random.default_rng(run.seed)
    table = reward_table.new_reward_table(run.problem, rng)
    width, untried = (
        table.holdings.width,
        sorted({*np.geomspace(1, table.holdings.width, 12).round().astype(int).tolist()}),
    )
    for length in growing_rounds(run, 40):
        reward_table.load(table, plan_flags.held_in(run.problem, run.findings.plan or plan))
        near_best = np.count_nonzero(table.sharers) + rng.choice([-2, -1, -1, 0, 0, 0, 1, 1, 2])
        leased = _lease(table, untried.pop() if untried else int(np.clip(near_best, 1, width)), rng)
        # Separations can leave a plan with no move, so some runs start elsewhere.
        held = table.holdings.held.copy()
        if rng.random() < 0.5 and not _random_start(table, leased):
            reward_table.load(table, held)
        per_cell = max(float(table.earned.mean()), 1e-300)
        schedule = record(temperature=per_cell * rng.uniform(0.04, 0.15), cooling=0.08 ** (1 / length))
        in_slices(run, partial(advance, table, leased, schedule), partial(reward_table.offer_best, run, table), length)
