"""The exact F1, F2 and F3 of a configuration, kept up to date move by move (Mabed et al., eq. 4 to 7 and 10)."""

from typing import Any, NamedTuple

import numpy as np

from freqbench.instances.kernels.jit import inline, kernel, record, signed, unsigned
from freqbench.instances.kernels.rng import below, new_rng_state
from freqbench.instances.problem import Problem
from freqbench.instances.runtime.method import Run

from . import interference_arrays
from .interference_arrays import InterferenceArrays

NOWHERE = -1


class InterferenceTable(NamedTuple):
    pairs: InterferenceArrays
    held: np.ndarray  # each transceiver's channel index, or NOWHERE
    at: np.ndarray  # its channel, or a number far from all of them
    period: np.ndarray
    station: np.ndarray
    caused: np.ndarray  # by transceiver: its interference to others ...
    breaches: np.ndarray  # ... and the hard separations it breaks
    # For a lifted transceiver, by channel index: see `price_channels` and `best_channel`.
    at_least: np.ndarray
    more_breaches: np.ndarray
    extra_cost: np.ndarray
    best: np.ndarray
    rng: np.ndarray
    now: Any  # breaches, and the best valid value


FAR = -(1 << 40)


def new_interference_table(problem: Problem, rng: np.random.Generator) -> InterferenceTable:
    p = interference_arrays.pairs_of(problem)
    size, width, periods = len(p.cell), len(p.channels), p.damage.shape[2]
    return InterferenceTable(
        pairs=p,
        held=np.full(size, NOWHERE),
        at=np.full(size, FAR),
        period=np.zeros(periods),
        station=np.zeros(len(p.allowed)),
        caused=np.zeros(size),
        breaches=np.zeros(size, np.int64),
        at_least=np.zeros(width + 1),
        more_breaches=np.zeros(width, np.int64),
        extra_cost=np.zeros(width),
        best=np.full(size, NOWHERE),
        rng=new_rng_state(rng),
        now=record(breaches=0, best=np.inf),
    )


@inline
def role(p: InterferenceArrays, trx: int) -> int:
    return signed(trx > p.first[p.cell[trx]])


@kernel
def place_or_lift(t: InterferenceTable, trx: int, index: int, sign: int) -> None:
    """Place a lifted transceiver on a channel index (sign 1), or lift it from there (sign -1)."""
    p, cell, own_role = t.pairs, t.pairs.cell[trx], role(t.pairs, trx)
    channel = p.channels[index]
    t.held[trx], t.at[trx] = NOWHERE, FAR
    for link in range(p.start[cell], p.start[cell + 1]):
        other = p.other[link]
        reach = max(2, p.apart[link, own_role, 0], p.apart[link, own_role, 1])
        for two in range(p.first[other], p.first[other + 1]):
            distance = abs(t.at[two] - channel)
            if distance >= reach:
                continue
            if distance < p.apart[link, own_role, signed(two > p.first[other])]:
                t.now.breaches += sign
                t.breaches[trx] += sign
                t.breaches[two] += sign
            if distance < 2:
                given, taken = sign * p.outward[link, distance], sign * p.outward[p.back[link], distance]
                t.caused[trx] += given
                t.station[cell] += given
                t.caused[two] += taken
                t.station[other] += taken
                for period in range(len(t.period)):
                    t.period[period] += sign * p.damage[link, distance, period]
    if sign > 0:
        t.held[trx], t.at[trx] = index, channel


@inline
def move(t: InterferenceTable, trx: int, index: int) -> None:
    if t.held[trx] != NOWHERE:
        place_or_lift(t, trx, t.held[trx], -1)
    place_or_lift(t, trx, index, 1)


@inline
def largest(values: np.ndarray) -> float:
    most = 0.0
    for place in range(len(values)):
        most = max(most, values[place])
    return most


@kernel
def value(t: InterferenceTable) -> float:
    total = 0.0
    for period in range(len(t.period)):
        total += t.period[period]
    return (
        t.pairs.criteria[0] * total + t.pairs.criteria[1] * largest(t.period) + t.pairs.criteria[2] * largest(t.station)
    )


@inline
def place_of_largest(values: np.ndarray) -> int:
    most, place = largest(values), 0
    while place < len(values) - 1 and values[place] < most:
        place += 1
    return place


@kernel
def price_channels(t: InterferenceTable, trx: int) -> None:
    """For a lifted transceiver, by channel: the breaches it would add, and a lower bound on the value.

    The bound counts F1 and the period that is now the worst; it is infinite where the cell may not go.
    """
    p, cell, own_role, worst, lifted = (
        t.pairs,
        t.pairs.cell[trx],
        role(t.pairs, trx),
        place_of_largest(t.period),
        value(t),
    )
    width = len(p.channels)
    for index in range(width):
        t.at_least[index], t.more_breaches[index] = lifted if p.allowed[cell, index] else np.inf, 0
    for link in range(p.start[cell], p.start[cell + 1]):
        other = p.other[link]
        co = p.criteria[0] * p.total[link, 0] + p.criteria[1] * p.damage[link, 0, worst]
        adjacent = p.criteria[0] * p.total[link, 1] + p.criteria[1] * p.damage[link, 1, worst]
        for two in range(p.first[other], p.first[other + 1]):
            index = t.held[two]
            if index == NOWHERE:
                continue
            t.at_least[unsigned(index)] += co
            t.at_least[p.beside[unsigned(index), 0]] += adjacent
            t.at_least[p.beside[unsigned(index), 1]] += adjacent
            apart = signed(p.apart[link, own_role, signed(two > p.first[other])])
            for near in range(max(0, index - apart + 1), min(width, index + apart)):
                t.more_breaches[near] += abs(p.channels[near] - t.at[two]) < apart


@kernel
def best_channel(t: InterferenceTable, trx: int, limit: float) -> tuple[int, float]:
    """The index whose value plus `extra_cost` is least and under `limit`, or NOWHERE, and that sum.

    It follows `price_channels`. Channels are tried in the order of their bounds, until no bound is under the best sum.
    """
    chosen = NOWHERE
    while True:
        trial, least, ties = NOWHERE, limit, 0
        for index in range(len(t.extra_cost)):
            at_least = t.at_least[index] + t.extra_cost[index]
            if at_least <= least and at_least < limit:
                ties, least = (1 if at_least < least else ties + 1), at_least
                trial = index if ties == 1 or below(t.rng, ties) == 0 else trial
        if trial == NOWHERE:
            return chosen, limit
        if t.pairs.criteria[1] or t.pairs.criteria[2]:
            place_or_lift(t, trx, trial, 1)
            least = value(t) + t.extra_cost[trial]
            place_or_lift(t, trx, trial, -1)
        t.at_least[trial] = np.inf
        if least < limit:
            chosen, limit = trial, least


@inline
def keep_if_best(t: InterferenceTable, current: float) -> None:
    """A gain within rounding is none, or which of two equal plans is reported would depend on where slices end."""
    if t.now.breaches == 0 and current < t.now.best * (1 - 1e-9):
        t.now.best = current
        for trx in range(len(t.held)):
            t.best[trx] = t.held[trx]


@kernel
def load(t: InterferenceTable, indices: np.ndarray) -> None:
    """From scratch, which also clears the drift of rounding."""
    t.now.breaches = 0
    for trx in range(len(t.held)):
        t.held[trx], t.at[trx], t.caused[trx], t.breaches[trx] = NOWHERE, FAR, 0.0, 0
    for cell in range(len(t.station)):
        t.station[cell] = 0.0
    for period in range(len(t.period)):
        t.period[period] = 0.0
    for trx in range(len(t.held)):
        place_or_lift(t, trx, indices[trx], 1)
    keep_if_best(t, value(t))


class Reporter:
    """Offers a table's best plan, scored afresh, whenever that has changed."""

    def __init__(self, run: Run, table: InterferenceTable) -> None:
        self._run, self._table, self._last = run, table, np.inf
        self._fresh = new_interference_table(run.problem, np.random.default_rng(0))

    def __call__(self) -> None:
        known = self._run.findings.value
        if self._table.now.best < self._last and (known is None or self._table.now.best < known):
            self._last = self._table.now.best
            load(self._fresh, self._table.best)
            self._run.findings.offer(
                interference_arrays.plan_of(self._run.problem, self._table.best), value(self._fresh)
            )
