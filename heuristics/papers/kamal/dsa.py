"""Kamal, Coupechoux and Godlewski, "A Tabu Search DSA Algorithm for Reward Maximization in Cellular Networks".

Algorithm 1: the best of some random plans for each number of blocks, then tabu search with rewards as the
tabu list. Rewards are compared with a tolerance. A start plan takes the place of the random ones, as the
paper proposes for when users come and go. It does not say how a random plan is drawn, hence `start_blocks`.
"""

from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np

from freqbench.heuristics.basic.first_plan import first_plan
from freqbench.heuristics.moves import plan_flags, reward_table
from freqbench.heuristics.moves.holdings import is_free, toggle, toggle_slot
from freqbench.heuristics.moves.reward_table import NONE, RewardTable, exchange, keep_if_best, rescore
from freqbench.instances.kernels.jit import inline, kernel, record
from freqbench.instances.kernels.rng import below
from freqbench.instances.pair_model.support import Support
from freqbench.instances.runtime.method import Method, Run
from freqbench.instances.runtime.options import option, options
from freqbench.instances.runtime.slices import in_slices

PUBLISHED_ITERATIONS = 800
DRAWS_PER_CELL = 30  # a random plan is given up if a cell has no block after so many
TOLERANCE = 1e-11  # as a share of what all cells could earn


@options
class DsaOptions:
    starts: int = option(300, "random plans for each number of blocks", ge=1, le=10**9)
    tenure: int = option(200, "length of the tabu list", ge=1, le=10**6)
    max_iterations: int | None = option(None, "MAXITER; --iterations if given, else 800", ge=1)
    start_blocks: Literal["any", "one"] = option("any", "in a random plan, a cell has any set of blocks, or one block")


class RewardTabuList(NamedTuple):
    """The rewards of the latest plans. A move to any plan with one of them is tabu."""

    rewards: np.ndarray  # a ring
    tolerance: float
    now: Any  # added


@inline
def _draw_blocks(table: RewardTable, cell: int, zone: int, single: bool) -> None:
    """Draw a set of the first `zone` blocks, or a `single` one, and give the cell those that are free."""
    holdings = table.holdings
    row = cell * holdings.width
    first = 0
    end = zone
    if single:
        first = below(table.rng, zone)
        end = first + 1
    for block in range(first, end):
        is_drawn = single or below(table.rng, 2) != 0
        if is_drawn and is_free(holdings, row + block):
            toggle(holdings, cell, block)


@kernel
def random_plans(table: RewardTable, zone: int, single: bool, plans: int) -> int:
    """Score plans in which each cell has a random set of the first `zone` blocks, or a `single` one of them."""
    holdings = table.holdings
    cells = len(holdings.size)
    for _ in range(plans):
        for slot in range(len(holdings.held)):
            if holdings.held[slot]:
                toggle_slot(holdings, slot)
        served = 0
        for cell in range(cells):
            for _draw in range(DRAWS_PER_CELL):
                _draw_blocks(table, cell, zone, single)
                if holdings.size[cell]:
                    served += 1
                    break
        if served == cells:
            rescore(table)
    return plans


@inline
def _is_tabu(memory: RewardTabuList, reward: float) -> bool:
    listed = min(memory.now.added, len(memory.rewards))
    for position in range(listed):
        difference = abs(memory.rewards[position] - reward)
        if difference <= memory.tolerance:
            return True
    return False


@inline
def _best_exchange(table: RewardTable, memory: RewardTabuList) -> tuple[int, int, int, float]:
    """The best move that is not tabu: its cell or NONE, the block that goes, the block that comes, and its reward."""
    holdings = table.holdings
    best_cell = NONE
    best_out = NONE
    best_into = NONE
    best_reward = -np.inf
    for cell in range(len(holdings.size)):
        row = cell * holdings.width
        for out in range(NONE, holdings.width):
            if out != NONE and not holdings.held[row + out]:
                continue
            for into in range(NONE, holdings.width):
                if into != out and exchange(table, cell, out, into):
                    reward = table.now.reward
                    if reward > best_reward and not _is_tabu(memory, reward):
                        best_cell = cell
                        best_out = out
                        best_into = into
                        best_reward = reward
                    exchange(table, cell, into, out)  # undoes the trial
    return best_cell, best_out, best_into, best_reward


@kernel
def advance(table: RewardTable, memory: RewardTabuList, iterations: int) -> int:
    """Make the iterations, or fewer if every move is tabu. Returns how many were made."""
    for done in range(iterations):
        cell, out, into, reward = _best_exchange(table, memory)
        if cell == NONE:
            return done
        exchange(table, cell, out, into)
        oldest = memory.now.added % len(memory.rewards)
        memory.rewards[oldest] = reward
        memory.now.added += 1
        keep_if_best(table)
    return iterations


def _run(run: Run, settings: DsaOptions) -> None:
    table = reward_table.new_reward_table(run.problem, np.random.default_rng(run.seed))
    report = partial(reward_table.offer_best, run, table)
    if run.findings.plan is None:
        set_up = run.part(iteration_limit=None, counted=False)
        single = settings.start_blocks == "one"
        for zone in range(1, table.holdings.width + 1):
            draw_plans = partial(random_plans, table, zone, single)
            in_slices(set_up, draw_plans, report, settings.starts)
    plan = first_plan(run)
    if plan is None:
        return
    reward_table.load(table, plan_flags.held_in(run.problem, plan))
    memory = RewardTabuList(
        rewards=np.zeros(settings.tenure),
        tolerance=TOLERANCE * float(table.terms.worth.sum()),
        now=record(added=0),
    )
    limit = settings.max_iterations or run.iteration_limit or PUBLISHED_ITERATIONS
    in_slices(run, partial(advance, table, memory), report, limit)


DSA_TABU = Method(
    "dsa-tabu",
    "Kamal et al.'s tabu search for leasing",
    Support(("reward",)),
    _run,
    DsaOptions,
    reward_table.size_obstacle,
)
