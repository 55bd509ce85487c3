"""The exact F1, F2 and F3 of a configuration, kept up to date move by move (Mabed et al., eq. 4 to 7 and 10).

F1 is all the interference, F2 that of the worst period, and F3 that of the worst station, which is a cell.
"""

from typing import Any, NamedTuple

import numpy as np

from freqbench.instances.kernels.jit import inline, kernel, record, signed, unsigned
from freqbench.instances.kernels.rng import below, new_rng_state
from freqbench.instances.problem import Problem

from .interference_arrays import InterferenceArrays, pairs_of

NOWHERE = -1
FAR = -(1 << 40)  # the channel of a lifted transceiver: far from all real ones
HARMLESS = 2  # channels this far apart do not interfere
CLEAR_GAIN = 1 - 1e-9  # a value under this share of another is better by more than rounding


class InterferenceTable(NamedTuple):
    pairs: InterferenceArrays
    held: np.ndarray  # each transceiver's channel index, or NOWHERE
    at: np.ndarray  # its channel, or FAR
    period: np.ndarray  # the interference in each period
    station: np.ndarray  # the interference that each cell causes
    caused: np.ndarray  # by transceiver: its interference to others ...
    breaches: np.ndarray  # ... and the hard separations it breaks
    # For a lifted transceiver, by channel index: see `price_channels` and `best_channel`.
    at_least: np.ndarray
    more_breaches: np.ndarray
    extra_cost: np.ndarray
    best: np.ndarray  # `held` in the best valid plan
    rng: np.ndarray
    now: Any  # breaches, and the best valid value


def new_interference_table(problem: Problem, rng: np.random.Generator) -> InterferenceTable:
    """A table in which every transceiver is lifted."""
    pairs = pairs_of(problem)
    transceivers = len(pairs.cell)
    cells, width = pairs.allowed.shape
    periods = pairs.damage.shape[2]
    return InterferenceTable(
        pairs=pairs,
        held=np.full(transceivers, NOWHERE),
        at=np.full(transceivers, FAR),
        period=np.zeros(periods),
        station=np.zeros(cells),
        caused=np.zeros(transceivers),
        breaches=np.zeros(transceivers, np.int64),
        at_least=np.zeros(width + 1),  # the last stands for an adjacent channel that does not exist
        more_breaches=np.zeros(width, np.int64),
        extra_cost=np.zeros(width),
        best=np.full(transceivers, NOWHERE),
        rng=new_rng_state(rng),
        now=record(breaches=0, best=np.inf),
    )


@inline
def role(pairs: InterferenceArrays, trx: int) -> int:
    """0 for a cell's first transceiver, its BCCH, and 1 for any other."""
    return signed(trx > pairs.first[pairs.cell[trx]])


@kernel
def place_or_lift(table: InterferenceTable, trx: int, index: int, sign: int) -> None:
    """Place a lifted transceiver on a channel index (sign 1), or lift it from there (sign -1)."""
    pairs = table.pairs
    cell = pairs.cell[trx]
    own_role = role(pairs, trx)
    channel = pairs.channels[index]
    table.held[trx] = NOWHERE
    table.at[trx] = FAR
    for link in range(pairs.start[cell], pairs.start[cell + 1]):
        other = pairs.other[link]
        from_bcch = pairs.apart[link, own_role, 0]
        from_tch = pairs.apart[link, own_role, 1]
        reach = max(HARMLESS, from_bcch, from_tch)
        for other_trx in range(pairs.first[other], pairs.first[other + 1]):
            distance = abs(table.at[other_trx] - channel)
            if distance >= reach:
                continue
            other_role = signed(other_trx > pairs.first[other])
            if distance < pairs.apart[link, own_role, other_role]:
                table.now.breaches += sign
                table.breaches[trx] += sign
                table.breaches[other_trx] += sign
            if distance < HARMLESS:
                outward = sign * pairs.outward[link, distance]
                inward = sign * pairs.outward[pairs.back[link], distance]
                table.caused[trx] += outward
                table.station[cell] += outward
                table.caused[other_trx] += inward
                table.station[other] += inward
                for period in range(len(table.period)):
                    table.period[period] += sign * pairs.damage[link, distance, period]
    if sign > 0:
        table.held[trx] = index
        table.at[trx] = channel


@inline
def move(table: InterferenceTable, trx: int, index: int) -> None:
    """Put a transceiver, lifted or not, on a channel index."""
    if table.held[trx] != NOWHERE:
        place_or_lift(table, trx, table.held[trx], -1)
    place_or_lift(table, trx, index, 1)


@inline
def _largest(values: np.ndarray) -> float:
    """The largest of the values, and 0 at least."""
    most = 0.0
    for position in range(len(values)):
        most = max(most, values[position])
    return most


@inline
def position_of_largest(values: np.ndarray) -> int:
    """The first position with the largest value; the last if rounding has left all of them below 0."""
    most = _largest(values)
    position = 0
    while position < len(values) - 1 and values[position] < most:
        position += 1
    return position


@kernel
def value(table: InterferenceTable) -> float:
    """The weighted sum of F1, F2 and F3."""
    weights = table.pairs.criteria
    total = 0.0
    for period in range(len(table.period)):
        total += table.period[period]
    f1_part = weights[0] * total
    f2_part = weights[1] * _largest(table.period)
    f3_part = weights[2] * _largest(table.station)
    return f1_part + f2_part + f3_part


@inline
def _link_price(pairs: InterferenceArrays, link: int, distance: int, period: int) -> float:
    """What two transceivers on a link add to F1, and to F2 if this period is the worst."""
    f1_part = pairs.criteria[0] * pairs.total[link, distance]
    f2_part = pairs.criteria[1] * pairs.damage[link, distance, period]
    return f1_part + f2_part


@kernel
def price_channels(table: InterferenceTable, trx: int) -> None:
    """Price each channel for a lifted transceiver: the breaches it would add, and a lower bound on the value.

    The bound counts F1 and the period that is now the worst; it is infinite where the cell may not go.
    """
    pairs = table.pairs
    cell = pairs.cell[trx]
    own_role = role(pairs, trx)
    worst_period = position_of_largest(table.period)
    lifted_value = value(table)
    width = len(pairs.channels)
    for index in range(width):
        table.at_least[index] = lifted_value if pairs.allowed[cell, index] else np.inf
        table.more_breaches[index] = 0
    for link in range(pairs.start[cell], pairs.start[cell + 1]):
        other = pairs.other[link]
        co_price = _link_price(pairs, link, 0, worst_period)
        adjacent_price = _link_price(pairs, link, 1, worst_period)
        for other_trx in range(pairs.first[other], pairs.first[other + 1]):
            held = table.held[other_trx]
            if held == NOWHERE:
                continue
            table.at_least[unsigned(held)] += co_price
            table.at_least[pairs.beside[unsigned(held), 0]] += adjacent_price
            table.at_least[pairs.beside[unsigned(held), 1]] += adjacent_price
            other_role = signed(other_trx > pairs.first[other])
            apart = signed(pairs.apart[link, own_role, other_role])
            start = max(0, held - apart + 1)
            end = min(width, held + apart)
            for near in range(start, end):
                distance = abs(pairs.channels[near] - table.at[other_trx])
                table.more_breaches[near] += distance < apart


@inline
def _least_bound(table: InterferenceTable, limit: float) -> tuple[int, float]:
    """A random index among those whose bound plus `extra_cost` is least and under `limit`, or NOWHERE, and that sum."""
    chosen = NOWHERE
    least = limit
    ties = 0
    for index in range(len(table.extra_cost)):
        bound = table.at_least[index] + table.extra_cost[index]
        if bound <= least and bound < limit:
            ties = 1 if bound < least else ties + 1
            least = bound
            if ties == 1 or below(table.rng, ties) == 0:
                chosen = index
    return chosen, least


@kernel
def best_channel(table: InterferenceTable, trx: int, limit: float) -> tuple[int, float]:
    """The index whose value plus `extra_cost` is least and under `limit`, or NOWHERE, and that sum.

    It follows `price_channels`. Channels are tried in the order of their bounds, until no bound is under the best sum.
    """
    chosen = NOWHERE
    while True:
        trial, cost = _least_bound(table, limit)
        if trial == NOWHERE:
            return chosen, limit
        # If only F1 counts, the bound is exact.
        if table.pairs.criteria[1] or table.pairs.criteria[2]:
            place_or_lift(table, trx, trial, 1)
            cost = value(table) + table.extra_cost[trial]
            place_or_lift(table, trx, trial, -1)
        table.at_least[trial] = np.inf
        if cost < limit:
            chosen = trial
            limit = cost


@inline
def keep_if_best(table: InterferenceTable, current: float) -> None:
    """Keep the plan, whose value is `current`, if it is valid and the best yet.

    A gain within rounding is none, or which of two equal plans is reported would depend on where slices end.
    """
    if table.now.breaches == 0 and current < table.now.best * CLEAR_GAIN:
        table.now.best = current
        for trx in range(len(table.held)):
            table.best[trx] = table.held[trx]


@kernel
def load(table: InterferenceTable, indices: np.ndarray) -> None:
    """Put each transceiver on its index. It starts from scratch, which also clears the drift of rounding."""
    table.now.breaches = 0
    for trx in range(len(table.held)):
        table.held[trx] = NOWHERE
        table.at[trx] = FAR
        table.caused[trx] = 0.0
        table.breaches[trx] = 0
    for cell in range(len(table.station)):
        table.station[cell] = 0.0
    for period in range(len(table.period)):
        table.period[period] = 0.0
    for trx in range(len(table.held)):
        place_or_lift(table, trx, indices[trx], 1)
    keep_if_best(table, value(table))
