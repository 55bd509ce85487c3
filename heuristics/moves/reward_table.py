"""The reward of a plan, kept up to date block by block. `dsa-tabu` and our own search share it."""

import math
from typing import Any, NamedTuple

import numpy as np

from freqbench.instances.derived.traffic import Leasing, leasing
from freqbench.instances.kernels.jit import inline, kernel, record
from freqbench.instances.kernels.rng import new_rng_state
from freqbench.instances.problem import Problem
from freqbench.instances.runtime.method import Run

from . import holdings, plan_flags
from .holdings import Holdings, is_free, toggle

NONE = -1
MOST_CELLS = 5000


class RewardTable(NamedTuple):
    holdings: Holdings
    terms: Leasing
    capacity: np.ndarray  # by slot
    earned: np.ndarray  # by cell
    members: np.ndarray  # scratch
    sharers: np.ndarray  # by block
    best: np.ndarray
    rng: np.ndarray
    now: Any  # revenue, reward, best


def size_obstacle(problem: Problem) -> str | None:
    if len(problem.cells) > MOST_CELLS:
        return f"it keeps the gain between every two cells, and takes {MOST_CELLS:,} at most"
    return plan_flags.size_obstacle(problem)


def new_reward_table(problem: Problem, rng: np.random.Generator) -> RewardTable:
    h, cells = holdings.new_holdings(problem), len(problem.cells)
    members, sharers = np.zeros(cells, np.int64), np.zeros(h.width, np.int64)
    now = record(revenue=0.0, reward=0.0, best=-np.inf)
    return RewardTable(
        h,
        leasing(problem),
        np.zeros(len(h.held)),
        np.zeros(cells),
        members,
        sharers,
        h.held.copy(),
        new_rng_state(rng),
        now,
    )


@inline
def _rescore_cell(t: RewardTable, cell: int) -> None:
    total = 0.0
    for slot in range(cell * t.holdings.width, (cell + 1) * t.holdings.width):
        total += t.capacity[slot] if t.holdings.held[slot] else 0.0
    t.earned[cell] = -t.terms.worth[cell] * math.expm1(-t.terms.rate[cell] * total)


@inline
def _rescore_block(t: RewardTable, block: int) -> None:
    """From scratch: subtracting a near cell's interference would lose the far ones' to rounding."""
    found = 0
    for cell in range(len(t.earned)):
        t.members[found] = cell
        found += t.holdings.held[cell * t.holdings.width + block]
    t.sharers[block] = found
    for place in range(found):
        cell, noise = t.members[place], 0.0
        for other in range(found):
            noise += t.terms.gain[cell, t.members[other]]
        t.capacity[cell * t.holdings.width + block] = math.log1p(1 / max(noise, t.terms.least_noise))
        _rescore_cell(t, cell)


@inline
def _total(t: RewardTable) -> None:
    revenue, used = 0.0, 0
    for cell in range(len(t.earned)):
        revenue += t.earned[cell]
    for block in range(t.holdings.width):
        used += t.sharers[block] > 0
    t.now.revenue, t.now.reward = revenue, revenue - used * t.terms.price


@kernel
def exchange(t: RewardTable, cell: int, out: int, into: int) -> bool:
    """Take the block `out` from a cell and give it `into`; either may be NONE. False if a rule forbids it."""
    h = t.holdings
    if (into == NONE and h.size[cell] == 1) or (out != NONE and h.fixed[cell * h.width + out]):
        return False
    if out != NONE:
        toggle(h, cell, out)
    if into != NONE:
        fits = is_free(h, cell * h.width + into)
        if fits or out != NONE:
            toggle(h, cell, into if fits else out)
        if not fits:
            return False
    for block in (out, into):
        if block != NONE:
            _rescore_block(t, block)
    _rescore_cell(t, cell)
    _total(t)
    return True


@inline
def keep_if_best(t: RewardTable) -> None:
    if t.now.reward > t.now.best:
        t.now.best = t.now.reward
        for slot in range(len(t.best)):
            t.best[slot] = t.holdings.held[slot]


@kernel
def rescore(t: RewardTable) -> None:
    """After the holdings were changed directly, to a valid plan."""
    for block in range(t.holdings.width):
        _rescore_block(t, block)
    _total(t)
    keep_if_best(t)


def load(t: RewardTable, held: np.ndarray) -> None:
    holdings.load(t.holdings, held.ravel())
    rescore(t)


def offer_best(run: Run, t: RewardTable) -> None:
    value = run.findings.value
    if t.now.best > -np.inf and (value is None or t.now.best > value):
        run.findings.offer(plan_flags.plan_of(run.problem, t.best.reshape(len(t.earned), -1)), float(t.now.best))
