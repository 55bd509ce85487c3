"""The kernel of `reactive`: Gözüpek, Genç and Ersoy's neighbourhood, memories and reactions."""

from typing import Any, NamedTuple

import numpy as np

from freqbench.heuristics.moves.clash_table import NOWHERE, ClashTable, is_free, keep_if_best, move, move_cost
from freqbench.instances.kernels.jit import inline, kernel, signed, unsigned
from freqbench.instances.kernels.rng import below, scramble

NO_MOVE = 1 << 62
ALL, PARTNER, PAIRS = range(3)  # the cells between which chaos tries swaps


class State(NamedTuple):
    reactive: bool
    long_term: bool
    slow_reduction: bool
    worsening: bool
    swaps: int
    increase: float
    decrease: float
    chaos_count: int
    max_iterations: int
    patience: int
    tenure: np.ndarray  # by cell: TN, eq. 7
    threshold: np.ndarray  # by cell: TR, eq. 9
    tabu_until: np.ndarray  # by slot
    residence: np.ndarray  # by slot: B, eq. 8
    level_to: np.ndarray  # scratch: by cell, the level of its separation from the cell at hand
    partner: np.ndarray  # scratch: by cell, the one that it may swap with
    seen: np.ndarray  # a hash table of the solutions met ...
    seen_at: np.ndarray  # ... and the iteration, plus one, at which each was last met
    now: Any  # solutions, cycle (moving average), steady (steps since a tenure changed), chaos, escapes


@inline
def _random_unused(t: ClashTable, s: State, cell: int) -> int:
    """A random channel that the cell does not hold and that neither memory forbids, except in chaos."""
    found = 0
    for index in range(t.stride):
        slot = cell * t.stride + index
        recent = s.tabu_until[slot] >= t.now.iteration
        frequent = s.long_term and s.residence[slot] > s.threshold[cell] * t.now.iteration
        if is_free(t, slot) and (s.now.chaos or not (recent or frequent)):
            t.ties[found] = index
            found += 1
    return signed(t.ties[below(t.rng, found)]) if found else NOWHERE


@inline
def _best_exchange(t: ClashTable, s: State) -> tuple[int, int, int]:
    """Each cell offers one unused channel in exchange for each one it holds."""
    mover, target, least, ties = NOWHERE, NOWHERE, NO_MOVE, 0
    for cell in range(len(s.tenure)):
        new = _random_unused(t, s, cell)
        for trx in range(t.first[cell], t.first[cell + 1] if new != NOWHERE else 0):
            change = move_cost(t, trx, new)
            if change <= least:
                ties, least = (1 if change < least else ties + 1), change
                if below(t.rng, ties) == 0:
                    mover, target = trx, new
    return mover, target, least


@inline
def swap_cost(t: ClashTable, one: int, two: int, level: int) -> int:
    """The change in cost if two transceivers trade channels; `level` is NOWHERE for unrelated cells."""
    f, g = t.channel[one], t.channel[two]
    change = move_cost(t, one, g) + move_cost(t, two, f)
    if level != NOWHERE:
        # Each move counted the other transceiver as staying put, yet their distance does not change.
        change += 2 * (t.links.low[level, f] <= g < t.links.high[level, f]) - 2
    return change


@inline
def draw_partners(t: ClashTable, s: State) -> None:
    """Each cell draws another, or the cells are dealt into pairs. One that is left over has itself."""
    cells = len(s.partner)
    for cell in range(cells):
        s.partner[cell] = cell if s.swaps == PAIRS else (cell + 1 + below(t.rng, max(1, cells - 1))) % cells
    single = cells if s.swaps == PAIRS else 0
    for cell in range(cells):
        if single > 1 and s.partner[cell] == cell:
            other, alone = cell, single % 2
            for _ in range(1 - alone + below(t.rng, single - 1 + alone)):
                other += 1
                while s.partner[other] != other:
                    other += 1
            s.partner[cell], s.partner[other] = other, cell
            single -= 1 + (other != cell)


@inline
def _best_swap(t: ClashTable, s: State) -> tuple[int, int, int]:
    """The best trade of channels between two cells. Where all are tried, those that involve a clash are enough."""
    mover, partner, least, ties, links = NOWHERE, NOWHERE, NO_MOVE, 0, t.links
    if s.swaps != ALL:
        draw_partners(t, s)
    for place in range(t.now.conflicts if s.swaps == ALL else len(t.cell)):
        one = signed(t.conflicts[place]) if s.swaps == ALL else place
        cell = t.cell[one]
        first, last = (0, len(s.partner) - 1) if s.swaps == ALL else (s.partner[cell], s.partner[cell])
        for link in range(links.start[cell], links.start[cell + 1]):
            s.level_to[links.row[link] // t.stride] = links.level[link]
        for two in range(signed(t.first[first]), signed(t.first[last + 1])):
            if is_free(t, cell * t.stride + t.channel[two]) and is_free(t, t.cell[two] * t.stride + t.channel[one]):
                change = swap_cost(t, one, two, s.level_to[t.cell[two]])
                if change <= least:
                    ties, least = (1 if change < least else ties + 1), change
                    if below(t.rng, ties) == 0:
                        mover, partner = one, two
        for link in range(links.start[cell], links.start[cell + 1]):
            s.level_to[links.row[link] // t.stride] = NOWHERE
    return mover, partner, least


@inline
def _cycle_length(t: ClashTable, s: State) -> int:
    """Iterations since this solution was last met, or 0 for a new one."""
    key = unsigned(0)
    for trx in range(len(t.cell)):
        key ^= scramble(unsigned(t.cell[trx] * t.stride + t.channel[trx] + 1))
    if 2 * s.now.solutions > len(s.seen):  # only after a million solutions
        s.now.solutions = 0
        for place in range(len(s.seen)):
            s.seen_at[place] = 0
    place = signed(key >> unsigned(1)) % len(s.seen)
    while s.seen_at[place] and s.seen[place] != key:
        place = (place + 1) % len(s.seen)
    last = s.seen_at[place]
    s.seen[place], s.seen_at[place] = key, t.now.iteration + 1
    s.now.solutions += last == 0
    return t.now.iteration + 1 - last if last else 0


@inline
def _react(t: ClashTable, s: State, cell: int) -> None:
    cycle = _cycle_length(t, s)
    s.now.chaos = 0 < cycle < s.chaos_count
    s.now.steady += 1
    if cycle:
        s.now.cycle = 0.1 * cycle + 0.9 * s.now.cycle
        s.tenure[cell] = min(s.tenure[cell] * s.increase, s.max_iterations)
        s.now.steady = 0
    if s.slow_reduction and s.now.steady > s.now.cycle:
        s.tenure[cell] *= s.decrease
        s.now.steady = 0


@inline
def _step(t: ClashTable, s: State) -> int:
    """Make one iteration's move, if any, and return the cell in question."""
    trx, new, change = _best_exchange(t, s)
    partner = NOWHERE
    if s.now.chaos:
        s.now.escapes += 1
        one, two, swapped = _best_swap(t, s)
        if swapped < change or (swapped == change and one != NOWHERE and below(t.rng, 2)):
            trx, partner, new, change = one, two, t.channel[two], swapped
    if trx == NOWHERE:
        return below(t.rng, len(s.tenure))
    cell = signed(t.cell[trx])
    if change < 0 or (change == 0 if s.now.chaos else s.worsening):
        while trx != NOWHERE:
            old = signed(t.channel[trx])
            s.tabu_until[t.cell[trx] * t.stride + old] = t.now.iteration + np.ceil(s.tenure[t.cell[trx]])
            move(t, trx, new)
            trx, partner, new = partner, NOWHERE, old
    return cell


@kernel
def advance(t: ClashTable, s: State, iterations: int) -> int:
    for done in range(iterations):
        if t.now.cost == 0 or t.now.iteration - t.now.improved_at >= s.patience:
            return done
        if s.reactive and t.now.iteration == 0:
            _cycle_length(t, s)
        for trx in range(len(t.cell)):
            s.residence[t.cell[trx] * t.stride + t.channel[trx]] += 1
        t.now.iteration += 1
        cell = _step(t, s)
        keep_if_best(t)
        if s.reactive:
            _react(t, s, cell)
    return iterations
