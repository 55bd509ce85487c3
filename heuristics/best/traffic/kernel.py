"""Annealing for `blocking` and `changes`. A cell pays by how many channels it holds, and how many it keeps.

The usual move gives a cell a channel and evicts what stands in the way. Where channels are independent,
a rarer one copies or swaps the whole sets of cells on two channels, which spreads a good packing.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from freqbench.heuristics.moves.holdings import Holdings, list_blockers, toggle
from freqbench.instances.kernels.jit import inline, kernel, signed
from freqbench.instances.kernels.rng import below, uniform


class Costs(NamedTuple):
    by_count: np.ndarray  # [cell, channels held]
    by_kept: np.ndarray  # [cell, current channels held]
    demand: np.ndarray  # a plan is valid when each cell holds at least this
    current: np.ndarray  # by slot
    size: np.ndarray  # like `kept`, it runs ahead of the holdings while a move is priced
    kept: np.ndarray
    independent: bool
    best: np.ndarray
    rng: np.ndarray
    now: Any  # cost, lacking (channels short of the demands), best, temperature, cooling, in_turn


@inline
def _count_change(h: Holdings, c: Costs, cell: int, index: int, change: int) -> float:
    count, kept = c.size[cell], c.kept[cell]
    c.size[cell], c.kept[cell] = count + change, kept + change * c.current[cell * h.width + index]
    c.now.lacking += max(0, c.demand[cell] - count - change) - max(0, c.demand[cell] - count)
    return (
        c.by_count[cell, count + change]
        - c.by_count[cell, count]
        + c.by_kept[cell, c.kept[cell]]
        - c.by_kept[cell, kept]
    )


@inline
def _accepts(c: Costs, change: float) -> bool:
    return change <= 0 or (change < 20 * c.now.temperature and uniform(c.rng) < math.exp(-change / c.now.temperature))


@inline
def _try_toggles(h: Holdings, c: Costs, moves: int) -> bool:
    """Toggle the slots in `h.found`, if the Metropolis rule allows."""
    for place in range(moves):
        if h.fixed[h.found[place]]:
            return False
    change = 0.0
    for place in range(moves):
        slot = signed(h.found[place])
        change += _count_change(h, c, slot // h.width, slot % h.width, -1 if h.held[slot] else 1)
    accepted = _accepts(c, change)
    for place in range(moves):
        slot = signed(h.found[place])
        if accepted:
            toggle(h, slot // h.width, slot % h.width)
        else:
            _count_change(h, c, slot // h.width, slot % h.width, 1 if h.held[slot] else -1)
    c.now.cost += change if accepted else 0.0
    return accepted


@inline
def _list_column_move(h: Holdings, c: Costs) -> int:
    source, target, swap, moves = below(c.rng, h.width), below(c.rng, h.width), below(c.rng, 2), 0
    for cell in range(len(h.size)):
        one, two = cell * h.width + source, cell * h.width + target
        if h.held[two] != (h.held[one] and h.allowed[two]):
            h.found[moves] = two
            moves += 1
        if swap and h.held[one] != (h.held[two] and h.allowed[one]):
            h.found[moves] = one
            moves += 1
    return moves


@inline
def _recount(c: Costs) -> None:
    """Sums of changes drift, and blocking can be far smaller than the drift."""
    c.now.cost = 0.0
    for cell in range(len(c.size)):
        c.now.cost += c.by_count[cell, c.size[cell]] + c.by_kept[cell, c.kept[cell]]


@inline
def _keep_if_best(h: Holdings, c: Costs) -> None:
    if c.now.lacking == 0 and c.now.cost < c.now.best * (1 - 1e-9):
        _recount(c)
        if c.now.cost < c.now.best:
            c.now.best = c.now.cost
            for slot in range(len(h.held)):
                c.best[slot] = h.held[slot]


@kernel
def advance(h: Holdings, c: Costs, iterations: int) -> int:
    """An iteration is one trial for each cell, or as many for random cells."""
    for _ in range(iterations):
        c.now.temperature *= c.now.cooling
        for trial in range(len(h.size) + c.independent):
            if trial == len(h.size):
                moves = _list_column_move(h, c)
            else:
                cell = trial if c.now.in_turn else below(c.rng, len(h.size))
                index = below(c.rng, h.width)
                slot = cell * h.width + index
                if h.held[slot] or not h.allowed[slot] or (h.blockers[slot] > 2 and below(c.rng, 8)):
                    continue
                moves = list_blockers(h, cell, index)
                h.found[moves] = slot
                moves += 1
            if _try_toggles(h, c, moves):
                _keep_if_best(h, c)
        _recount(c)
        _keep_if_best(h, c)
    return iterations
