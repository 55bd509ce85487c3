"""The kernels of Mabed, Caminada and Hao's plain tabu search: its move table, its start and its iterations.

A plan's fitness is its value plus omega for each breach of a hard separation. `tabu` lists the departures.
"""

from typing import Any, NamedTuple

import numpy as np

from freqbench.heuristics.moves.interference_table import (
    CLEAR_GAIN,
    HARMLESS,
    NOWHERE,
    InterferenceTable,
    best_channel,
    keep_if_best,
    place_or_lift,
    position_of_largest,
    price_channels,
    role,
    value,
)
from freqbench.instances.kernels.jit import inline, kernel, signed

HUGE = 1 << 60


class MabedMoves(NamedTuple):
    """What a transceiver of each cell would meet on each channel, from the other cells."""

    damage: np.ndarray  # [cell, index, period], and last the sum over the periods
    breaches: np.ndarray  # [cell, role, index]; here the cell's own transceivers count too
    taken: np.ndarray  # by cell: its channels with any damage or breach, which is its saturation
    tabu_until: np.ndarray  # [transceiver, index]
    tenure: int
    omega: float
    now: Any  # iteration, best fitness


@inline
def _is_untouched(moves: MabedMoves, cell: int, index: int, all_periods: int) -> bool:
    """Whether the cell's first transceiver would meet no breach and no damage on this channel."""
    if moves.breaches[cell, 0, index]:
        return False
    return moves.damage[cell, index, all_periods] == 0


@kernel
def shift(table: InterferenceTable, moves: MabedMoves, trx: int, index: int, sign: int) -> None:
    """Place a transceiver on a channel index (sign 1) or lift it from there (sign -1), in both tables."""
    place_or_lift(table, trx, index, sign)
    pairs = table.pairs
    all_periods = len(table.period)
    cell = pairs.cell[trx]
    for link in range(pairs.start[cell], pairs.start[cell + 1]):
        other = pairs.other[link]
        apart = pairs.apart[link, role(pairs, trx)]
        reach = max(HARMLESS, apart[0], apart[1])
        start = max(0, index - reach + 1)
        end = min(len(pairs.channels), index + reach)
        for near in range(start, end):
            distance = abs(pairs.channels[near] - pairs.channels[index])
            was_free = _is_untouched(moves, other, near, all_periods)
            for other_role in range(2):
                is_breach = distance < apart[other_role]
                moves.breaches[other, other_role, near] += sign * is_breach
            if distance < HARMLESS:
                for period in range(all_periods):
                    damage = sign * pairs.damage[link, distance, period]
                    moves.damage[other, near, period] += damage
                    moves.damage[other, near, all_periods] += damage
            is_free = _is_untouched(moves, other, near, all_periods)
            moves.taken[other] += was_free and not is_free and pairs.allowed[other, near]


@inline
def _most_saturated(table: InterferenceTable, moves: MabedMoves) -> int:
    """The first lifted transceiver among those with the fewest untouched channels; NOWHERE if all are placed."""
    cell_of = table.pairs.cell
    chosen = NOWHERE
    for trx in range(len(table.held)):
        if table.held[trx] != NOWHERE:
            continue
        saturation = moves.taken[cell_of[trx]]
        if chosen == NOWHERE or saturation > moves.taken[cell_of[chosen]]:
            chosen = trx
    return chosen


@kernel
def construct(table: InterferenceTable, moves: MabedMoves, steps: int) -> int:
    """Place up to `steps` transceivers, and return how many that was.

    As in section 5.1, the transceiver with the fewest untouched channels takes its lowest least harmful one.
    """
    pairs = table.pairs
    all_periods = len(table.period)
    for done in range(steps):
        trx = _most_saturated(table, moves)
        if trx == NOWHERE:
            return done
        cell = pairs.cell[trx]
        chosen = 0
        least_harm = (HUGE, 0.0)
        for index in range(len(pairs.channels)):
            breaches = signed(moves.breaches[cell, role(pairs, trx), index])
            harm = (breaches, moves.damage[cell, index, all_periods])
            if pairs.allowed[cell, index] and harm < least_harm:
                chosen = index
                least_harm = harm
        shift(table, moves, trx, chosen, 1)
    return steps


@inline
def _least_change(table: InterferenceTable, moves: MabedMoves, trx: int, worst_period: int, relief: float) -> float:
    """A lower bound on the change in fitness by any move of this transceiver.

    `relief` is the most that lifting it takes off the worst station.
    """
    pairs = table.pairs
    all_periods = len(table.period)
    cell = pairs.cell[trx]
    old = table.held[trx]
    own_role = role(pairs, trx)
    co_cell = pairs.apart[pairs.start[cell], 0, 0]
    damage_now = moves.damage[cell, old]
    least = np.inf
    for index in range(len(pairs.channels)):
        if index != old and pairs.allowed[cell, index]:
            distance = abs(pairs.channels[index] - pairs.channels[old])
            from_itself = distance < co_cell
            breaches = moves.breaches[cell, own_role, index] - from_itself
            f1_change = moves.damage[cell, index, all_periods] - damage_now[all_periods]
            f2_change = moves.damage[cell, index, worst_period] - damage_now[worst_period]
            change = moves.omega * (breaches - table.breaches[trx])
            change += pairs.criteria[0] * f1_change
            change += pairs.criteria[1] * f2_change
            least = min(least, change)
    f3_gain = min(relief, damage_now[all_periods])
    return least - pairs.criteria[2] * f3_gain


@inline
def _relief(table: InterferenceTable, station: int, trx: int) -> float:
    """The most that lifting a transceiver takes off a station's interference."""
    pairs = table.pairs
    if pairs.cell[trx] == station:
        return table.caused[trx]
    relief = 0.0
    for link in range(pairs.start[station], pairs.start[station + 1]):
        if pairs.other[link] == pairs.cell[trx]:
            for station_trx in range(pairs.first[station], pairs.first[station + 1]):
                distance = abs(table.at[station_trx] - table.at[trx])
                relief += pairs.outward[link, distance] if distance < HARMLESS else 0.0
    return relief


@inline
def _price_moves(table: InterferenceTable, moves: MabedMoves, trx: int, old: int, tabu_ones: int) -> None:
    """Prepare `best_channel` for a transceiver lifted from `old`: for its tabu moves (1), or for the others (0)."""
    price_channels(table, trx)
    for index in range(len(table.extra_cost)):
        is_tabu = moves.tabu_until[trx, index] >= moves.now.iteration
        if index != old and is_tabu == tabu_ones:
            breaches = table.now.breaches + table.more_breaches[index]
            table.extra_cost[index] = moves.omega * breaches
        else:
            table.extra_cost[index] = np.inf


@inline
def _best_move(table: InterferenceTable, moves: MabedMoves, current: float) -> tuple[int, int]:
    """The transceiver and channel index of the best admissible move from a plan of this fitness, or NOWHERE."""
    worst_period = position_of_largest(table.period)
    worst_station = position_of_largest(table.station)
    mover = NOWHERE
    target = NOWHERE
    least_fitness = np.inf
    for trx in range(len(table.held)):
        relief = _relief(table, worst_station, trx)
        bound = current + _least_change(table, moves, trx, worst_period, relief)
        if bound >= least_fitness:
            continue
        old = table.held[trx]
        place_or_lift(table, trx, old, -1)
        for aspiring in range(2):  # first the moves that are not tabu, then the others
            _price_moves(table, moves, trx, old, aspiring)
            limit = least_fitness
            if aspiring:
                limit = min(least_fitness, moves.now.best * CLEAR_GAIN)
            index, fitness = best_channel(table, trx, limit)
            if index != NOWHERE:
                mover = trx
                target = index
                least_fitness = fitness
        place_or_lift(table, trx, old, 1)
    return mover, target


@kernel
def advance(table: InterferenceTable, moves: MabedMoves, iterations: int) -> int:
    """Make the iterations. Each takes the best move of the whole neighbourhood that is not tabu, or that aspires."""
    for _ in range(iterations):
        moves.now.iteration += 1
        fitness = moves.omega * table.now.breaches + value(table)
        moves.now.best = min(moves.now.best, fitness)
        mover, target = _best_move(table, moves, fitness)
        if mover != NOWHERE:
            old = table.held[mover]
            moves.tabu_until[mover, old] = moves.now.iteration + moves.tenure
            shift(table, moves, mover, old, -1)
            shift(table, moves, mover, target, 1)
            keep_if_best(table, value(table))
    return iterations
