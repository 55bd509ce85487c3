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
from freqbench.heuristics.moves.holdings import is_free, toggle
from freqbench.heuristics.moves.reward_table import NONE, RewardTable, exchange, keep_if_best, rescore
from freqbench.instances.kernels.jit import inline, kernel, record
from freqbench.instances.kernels.rng import below
from freqbench.instances.pair_model.support import Support
from freqbench.instances.runtime.method import Method, Run
from freqbench.instances.runtime.options import option, options
from freqbench.instances.runtime.slices import in_slices


@options
class Options:
    starts: int = option(300, "random plans for each number of blocks", ge=1, le=10**9)
    tenure: int = option(200, "length of the tabu list", ge=1, le=10**6)
    max_iterations: int | None = option(None, "MAXITER; --iterations if given, else 800", ge=1)
    start_blocks: Literal["any", "one"] = option("any", "in a random plan, a cell has any set of blocks, or one block")


class TabuList(NamedTuple):
    rewards: np.ndarray
    tolerance: float
    now: Any  # added


@kernel
def random_plans(t: RewardTable, zone: int, single: bool, plans: int) -> int:
    """Score plans in which each cell has a random set of the first `zone` blocks, or a `single` one of them."""
    h = t.holdings
    for _ in range(plans):
        for slot in range(len(h.held)):
            if h.held[slot]:
                toggle(h, slot // h.width, slot % h.width)
        served = 0
        for cell in range(len(h.size)):
            for _attempt in range(30):
                first = below(t.rng, zone) if single else 0
                for block in range(first, first + 1 if single else zone):
                    if (single or below(t.rng, 2)) and is_free(h, cell * h.width + block):
                        toggle(h, cell, block)
                if h.size[cell]:
                    served += 1
                    break
        if served == len(h.size):
            rescore(t)
    return plans


@inline
def _is_tabu(memory: TabuList, reward: float) -> bool:
    for place in range(min(memory.now.added, len(memory.rewards))):
        if abs(memory.rewards[place] - reward) <= memory.tolerance:
            return True
    return False


@kernel
def advance(t: RewardTable, memory: TabuList, iterations: int) -> int:
    h = t.holdings
    for done in range(iterations):
        best, chosen = -np.inf, (NONE, NONE, NONE)
        for cell in range(len(h.size)):
            for out in range(NONE, h.width):
                if out != NONE and not h.held[cell * h.width + out]:
                    continue
                for into in range(NONE, h.width):
                    if into != out and exchange(t, cell, out, into):
                        if t.now.reward > best and not _is_tabu(memory, t.now.reward):
                            best, chosen = t.now.reward, (cell, out, into)
                        exchange(t, cell, into, out)
        if chosen[0] == NONE:
            return done
        exchange(t, chosen[0], chosen[1], chosen[2])
        memory.rewards[memory.now.added % len(memory.rewards)] = best
        memory.now.added += 1
        keep_if_best(t)
    return iterations


def _run(run: Run, given: Options) -> None:
    table = reward_table.new_reward_table(run.problem, np.random.default_rng(run.seed))

    def report() -> None:
        reward_table.offer_best(run, table)

    set_up, single = run.part(iteration_limit=None, counted=False), given.start_blocks == "one"
    for zone in range(1, table.holdings.width + 1) if run.findings.plan is None else ():
        in_slices(set_up, partial(random_plans, table, zone, single), report, given.starts)
    if (plan := first_plan(run)) is None:
        return
    reward_table.load(table, plan_flags.held_in(run.problem, plan))
    memory = TabuList(np.zeros(given.tenure), 1e-11 * float(table.terms.worth.sum()), record(added=0))
    limit = given.max_iterations or run.iteration_limit or 800
    in_slices(run, lambda iterations: advance(table, memory, iterations), report, limit)


DSA_TABU = Method(
    "dsa-tabu",
    "Kamal et al.'s tabu search for leasing",
    Support(("reward",)),
    _run,
    Options,
    reward_table.size_obstacle,
)
