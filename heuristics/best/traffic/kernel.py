"""Annealing for `blocking` and `changes`. A cell pays by how many channels it holds, and how many it keeps.

The usual move gives a cell a channel and evicts what stands in the way. Where channels are independent,
a rarer one copies or swaps the whole sets of cells on two channels, which spreads a good packing.

An entry is a cell and a channel, as `cell * width + index`. A move toggles the entries in `holdings.listed`.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from freqbench.heuristics.moves.holdings import Holdings, list_blockers, toggle
from freqbench.instances.kernels.jit import inline, kernel, signed
from freqbench.instances.kernels.rng import below, uniform

HOPELESS = 20  # a move that costs so many temperatures is refused without a draw
FEW_BLOCKERS = 2
CROWDED_ODDS = 8  # a channel with more blockers is tried once in so many times


class TrafficCosts(NamedTuple):
    """What the cells pay for the channels that they hold, and the best plan so far."""

    by_count: np.ndarray  # [cell, channels held]
    by_kept: np.ndarray  # [cell, current channels held]
    demand: np.ndarray  # a plan is valid when each cell holds at least this
    current: np.ndarray  # by entry
    size: np.ndarray  # like `kept`, it runs ahead of the holdings while a move is priced
    kept: np.ndarray
    independent: bool  # whether no separation reaches from one channel to another
    best: np.ndarray  # by entry
    rng: np.ndarray
    now: Any  # cost, lacking (channels short of the demands), best, temperature, cooling, in_turn


@inline
def _count_change(holdings: Holdings, costs: TrafficCosts, cell: int, index: int, change: int) -> float:
    """Count a channel that a cell gains (1) or loses (-1). Returns the change in cost."""
    old_size = costs.size[cell]
    old_kept = costs.kept[cell]
    is_current = costs.current[cell * holdings.width + index]
    new_size = old_size + change
    new_kept = old_kept + change * is_current
    costs.size[cell] = new_size
    costs.kept[cell] = new_kept
    demand = costs.demand[cell]
    old_lack = max(0, demand - old_size)
    new_lack = max(0, demand - new_size)
    costs.now.lacking += new_lack - old_lack
    cost_change = costs.by_count[cell, new_size] - costs.by_count[cell, old_size]
    cost_change += costs.by_kept[cell, new_kept]
    return cost_change - costs.by_kept[cell, old_kept]


@inline
def _accepts(costs: TrafficCosts, change: float) -> bool:
    """Whether Metropolis's rule accepts this change in cost."""
    if change <= 0:
        return True
    temperature = costs.now.temperature
    if change < HOPELESS * temperature:
        return uniform(costs.rng) < math.exp(-change / temperature)
    return False


@inline
def _try_toggles(holdings: Holdings, costs: TrafficCosts, toggles: int) -> bool:
    """Toggle so many listed entries, if Metropolis's rule allows. Returns whether it did."""
    width = holdings.width
    for place in range(toggles):
        if holdings.fixed[holdings.listed[place]]:
            return False
    change = 0.0
    for place in range(toggles):
        entry = signed(holdings.listed[place])
        step = -1 if holdings.held[entry] else 1
        change += _count_change(holdings, costs, entry // width, entry % width, step)
    accepted = _accepts(costs, change)
    for place in range(toggles):
        entry = signed(holdings.listed[place])
        if accepted:
            toggle(holdings, entry // width, entry % width)
        else:
            step_back = 1 if holdings.held[entry] else -1
            _count_change(holdings, costs, entry // width, entry % width, step_back)
    costs.now.cost += change if accepted else 0.0
    return accepted


@inline
def _list_whole_channel_move(holdings: Holdings, costs: TrafficCosts) -> int:
    """List the entries that copy one random channel's cells to another, or swap them. Returns their number."""
    held = holdings.held
    allowed = holdings.allowed
    source = below(costs.rng, holdings.width)
    target = below(costs.rng, holdings.width)
    is_swap = below(costs.rng, 2)
    toggles = 0
    for cell in range(len(holdings.size)):
        at_source = cell * holdings.width + source
        at_target = cell * holdings.width + target
        if held[at_target] != (held[at_source] and allowed[at_target]):
            holdings.listed[toggles] = at_target
            toggles += 1
        if is_swap and held[at_source] != (held[at_target] and allowed[at_source]):
            holdings.listed[toggles] = at_source
            toggles += 1
    return toggles


@inline
def _recount(costs: TrafficCosts) -> None:
    """Sum the cost afresh. Sums of changes drift, and blocking can be far smaller than the drift."""
    costs.now.cost = 0.0
    for cell in range(len(costs.size)):
        size = costs.size[cell]
        kept = costs.kept[cell]
        cell_cost = costs.by_count[cell, size] + costs.by_kept[cell, kept]
        costs.now.cost += cell_cost


@inline
def _keep_if_best(holdings: Holdings, costs: TrafficCosts) -> None:
    now = costs.now
    if now.lacking == 0 and now.cost < now.best * (1 - 1e-9):
        _recount(costs)
        if now.cost < now.best:
            now.best = now.cost
            for entry in range(len(holdings.held)):
                costs.best[entry] = holdings.held[entry]


@kernel
def advance(holdings: Holdings, costs: TrafficCosts, iterations: int) -> int:
    """Anneal for so many iterations. Each is one trial for each cell, or as many for random cells.

    Where channels are independent, an iteration ends with a trial on whole channels.
    """
    cells = len(holdings.size)
    for _ in range(iterations):
        costs.now.temperature *= costs.now.cooling
        for trial in range(cells + costs.independent):
            if trial == cells:
                toggles = _list_whole_channel_move(holdings, costs)
            else:
                cell = trial if costs.now.in_turn else below(costs.rng, cells)
                index = below(costs.rng, holdings.width)
                entry = cell * holdings.width + index
                if holdings.held[entry] or not holdings.allowed[entry]:
                    continue
                if holdings.blockers[entry] > FEW_BLOCKERS and below(costs.rng, CROWDED_ODDS):
                    continue
                toggles = list_blockers(holdings, cell, index)
                holdings.listed[toggles] = entry
                toggles += 1
            if _try_toggles(holdings, costs, toggles):
                _keep_if_best(holdings, costs)
        _recount(costs)
        _keep_if_best(holdings, costs)
    return iterations
