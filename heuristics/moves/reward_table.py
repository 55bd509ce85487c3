"""The reward of a plan, kept up to date block by block. `dsa-tabu` and our own search share it.

A block of spectrum is a channel index. A slot is `cell * width + block`, as in `holdings`.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from freqbench.instances.derived.traffic import Leasing, leasing
from freqbench.instances.kernels.jit import inline, kernel, record
from freqbench.instances.kernels.rng import new_rng_state
from freqbench.instances.problem import Problem
from freqbench.instances.runtime.method import Run

from . import plan_flags
from .holdings import Holdings, is_free, new_holdings, toggle
from .holdings import load as load_holdings

NONE = -1  # no block, or no cell
MOST_CELLS = 5000


class RewardTable(NamedTuple):
    """The blocks that each cell holds, and what they earn."""

    holdings: Holdings
    terms: Leasing
    capacity: np.ndarray  # by slot
    earned: np.ndarray  # by cell
    members: np.ndarray  # scratch: the cells that hold one block
    sharers: np.ndarray  # by block: how many cells hold it
    best: np.ndarray  # by slot: whether the best plan holds it
    rng: np.ndarray
    now: Any  # revenue, reward, and the best reward


def size_obstacle(problem: Problem) -> str | None:
    """Why the problem is too large for the table; None if it fits."""
    if len(problem.cells) > MOST_CELLS:
        return f"it keeps the gain between every two cells, and takes {MOST_CELLS:,} at most"
    return plan_flags.size_obstacle(problem)


def new_reward_table(problem: Problem, rng: np.random.Generator) -> RewardTable:
    """A table in which no cell holds a block."""
    holdings = new_holdings(problem)
    cells = len(problem.cells)
    return RewardTable(
        holdings=holdings,
        terms=leasing(problem),
        capacity=np.zeros(len(holdings.held)),
        earned=np.zeros(cells),
        members=np.zeros(cells, np.int64),
        sharers=np.zeros(holdings.width, np.int64),
        best=holdings.held.copy(),
        rng=new_rng_state(rng),
        now=record(revenue=0.0, reward=0.0, best=-np.inf),
    )


@inline
def _rescore_cell(table: RewardTable, cell: int) -> None:
    """Work out what the cell earns from the capacity of its blocks."""
    width = table.holdings.width
    capacity = 0.0
    for slot in range(cell * width, (cell + 1) * width):
        capacity += table.capacity[slot] if table.holdings.held[slot] else 0.0
    exponent = -table.terms.rate[cell] * capacity
    table.earned[cell] = -table.terms.worth[cell] * math.expm1(exponent)


@inline
def _rescore_block(table: RewardTable, block: int) -> None:
    """Work out the block's capacity in each cell that holds it, and what those cells earn.

    It starts from scratch: subtracting a near cell's interference would lose the far ones' to rounding.
    """
    width = table.holdings.width
    sharers = 0
    for cell in range(len(table.earned)):
        table.members[sharers] = cell
        sharers += table.holdings.held[cell * width + block]
    table.sharers[block] = sharers
    for position in range(sharers):
        member = table.members[position]
        noise = 0.0
        for other in range(sharers):
            noise += table.terms.gain[member, table.members[other]]
        signal_to_noise = 1 / max(noise, table.terms.least_noise)
        table.capacity[member * width + block] = math.log1p(signal_to_noise)
        _rescore_cell(table, member)


@inline
def _sum_up(table: RewardTable) -> None:
    """Add up the revenue. The reward is that, less the price of the blocks in use."""
    revenue = 0.0
    for cell in range(len(table.earned)):
        revenue += table.earned[cell]
    blocks_used = 0
    for block in range(table.holdings.width):
        blocks_used += table.sharers[block] > 0
    reward = revenue - blocks_used * table.terms.price
    table.now.revenue = revenue
    table.now.reward = reward


@kernel
def exchange(table: RewardTable, cell: int, out: int, into: int) -> bool:
    """Take the block `out` from a cell and give it `into`; either may be NONE. False if a rule forbids it."""
    holdings = table.holdings
    row = cell * holdings.width
    if into == NONE and holdings.size[cell] == 1:
        return False
    if out != NONE and holdings.fixed[row + out]:
        return False
    if out != NONE:
        toggle(holdings, cell, out)
    if into != NONE:
        fits = is_free(holdings, row + into)
        if fits or out != NONE:
            # If the new block does not fit, the cell takes the old one back.
            taken = into if fits else out
            toggle(holdings, cell, taken)
        if not fits:
            return False
    for block in (out, into):
        if block != NONE:
            _rescore_block(table, block)
    _rescore_cell(table, cell)
    _sum_up(table)
    return True


@inline
def keep_if_best(table: RewardTable) -> None:
    if table.now.reward > table.now.best:
        table.now.best = table.now.reward
        for slot in range(len(table.best)):
            table.best[slot] = table.holdings.held[slot]


@kernel
def rescore(table: RewardTable) -> None:
    """Score everything afresh, after the holdings were changed directly to a valid plan."""
    for block in range(table.holdings.width):
        _rescore_block(table, block)
    _sum_up(table)
    keep_if_best(table)


def load(table: RewardTable, held: np.ndarray) -> None:
    """Put a valid plan, given as flags, into the table."""
    load_holdings(table.holdings, held.ravel())
    rescore(table)


def offer_best(run: Run, table: RewardTable) -> None:
    """Report the table's best plan, if it has one that beats the run's."""
    value = run.findings.value
    reward = float(table.now.best)
    has_plan = reward > -np.inf
    if has_plan and (value is None or reward > value):
        held = table.best.reshape(len(table.earned), -1)
        plan = plan_flags.plan_of(run.problem, held)
        run.findings.offer(plan, reward)
