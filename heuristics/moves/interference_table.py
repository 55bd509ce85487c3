"""The exact F1, F2 and F3 of a configuration, kept up to date move by move (Mabed et al., eq. 4 to 7 and 10)."""

from typing import Any, NamedTuple

import numpy as np

from freqbench.instances.problem import Problem
from freqbench.instances.runtime.compiled.jit import inline, kernel, record, signed, unsigned
from freqbench.instances.runtime.compiled.rng import below, new_state
from freqbench.instances.runtime.method import Run

from . import interference_arrays
from .interference_arrays import Pairs

NOWHERE = -1


class Ledger(NamedTuple):
    p: Pairs
    held: np.ndarray  # each transceiver's channel index, or NOWHERE
    at: np.ndarray  # its channel, or a number far from all of them
    period: np.ndarray
    station: np.ndarray
    caused: np.ndarray  # by transceiver: its interference to others ...
    breaches: np.ndarray  # ... and the hard separations it breaks
    # For a lifted transceiver, by channel index: see `survey` and `cheapest`.
    floor: np.ndarray
    more_breaches: np.ndarray
    surcharge: np.ndarray
    best: np.ndarray
    rng: np.ndarray
    now: Any  # breaches, and the best valid value


FAR = -(1 << 40)


def new_ledger(problem: Problem, rng: np.random.Generator) -> Ledger:
    p = interference_arrays.pairs_of(problem)
    size, width, periods = len(p.cell), len(p.channels), p.damage.shape[2]
    return Ledger(
        p=p,
        held=np.full(size, NOWHERE),
        at=np.full(size, FAR),
        period=np.zeros(periods),
        station=np.zeros(len(p.allowed)),
        caused=np.zeros(size),
        breaches=np.zeros(size, np.int64),
        floor=np.zeros(width + 1),
        more_breaches=np.zeros(width, np.int64),
        surcharge=np.zeros(width),
        best=np.full(size, NOWHERE),
        rng=new_state(rng),
        now=record(breaches=0, best=np.inf),
    )


@inline
def role(p: Pairs, trx: int) -> int:
    return signed(trx > p.first[p.cell[trx]])


@kernel
def account(k: Ledger, trx: int, index: int, sign: int) -> None:
    """Place a lifted transceiver on a channel index (sign 1), or lift it from there (sign -1)."""
    p, cell, own_role = k.p, k.p.cell[trx], role(k.p, trx)
    channel = p.channels[index]
    k.held[trx], k.at[trx] = NOWHERE, FAR
    for link in range(p.start[cell], p.start[cell + 1]):
        other = p.other[link]
        reach = max(2, p.apart[link, own_role, 0], p.apart[link, own_role, 1])
        for two in range(p.first[other], p.first[other + 1]):
            distance = abs(k.at[two] - channel)
            if distance >= reach:
                continue
            if distance < p.apart[link, own_role, signed(two > p.first[other])]:
                k.now.breaches += sign
                k.breaches[trx] += sign
                k.breaches[two] += sign
            if distance < 2:
                given, taken = sign * p.outward[link, distance], sign * p.outward[p.back[link], distance]
                k.caused[trx] += given
                k.station[cell] += given
                k.caused[two] += taken
                k.station[other] += taken
                for period in range(len(k.period)):
                    k.period[period] += sign * p.damage[link, distance, period]
    if sign > 0:
        k.held[trx], k.at[trx] = index, channel


@inline
def move(k: Ledger, trx: int, index: int) -> None:
    if k.held[trx] != NOWHERE:
        account(k, trx, k.held[trx], -1)
    account(k, trx, index, 1)


@inline
def largest(values: np.ndarray) -> float:
    most = 0.0
    for place in range(len(values)):
        most = max(most, values[place])
    return most


@kernel
def value(k: Ledger) -> float:
    total = 0.0
    for period in range(len(k.period)):
        total += k.period[period]
    return k.p.criteria[0] * total + k.p.criteria[1] * largest(k.period) + k.p.criteria[2] * largest(k.station)


@inline
def place_of_largest(values: np.ndarray) -> int:
    most, place = largest(values), 0
    while place < len(values) - 1 and values[place] < most:
        place += 1
    return place


@kernel
def survey(k: Ledger, trx: int) -> None:
    """For a lifted transceiver, by channel: the breaches it would add, and a floor on the value.

    The floor counts F1 and the period that is now the worst; it is infinite where the cell may not go.
    """
    p, cell, own_role, worst, lifted = k.p, k.p.cell[trx], role(k.p, trx), place_of_largest(k.period), value(k)
    width = len(p.channels)
    for index in range(width):
        k.floor[index], k.more_breaches[index] = lifted if p.allowed[cell, index] else np.inf, 0
    for link in range(p.start[cell], p.start[cell + 1]):
        other = p.other[link]
        co = p.criteria[0] * p.total[link, 0] + p.criteria[1] * p.damage[link, 0, worst]
        adjacent = p.criteria[0] * p.total[link, 1] + p.criteria[1] * p.damage[link, 1, worst]
        for two in range(p.first[other], p.first[other + 1]):
            index = k.held[two]
            if index == NOWHERE:
                continue
            k.floor[unsigned(index)] += co
            k.floor[p.beside[unsigned(index), 0]] += adjacent
            k.floor[p.beside[unsigned(index), 1]] += adjacent
            apart = signed(p.apart[link, own_role, signed(two > p.first[other])])
            for near in range(max(0, index - apart + 1), min(width, index + apart)):
                k.more_breaches[near] += abs(p.channels[near] - k.at[two]) < apart


@kernel
def cheapest(k: Ledger, trx: int, limit: float) -> tuple[int, float]:
    """After `survey`: the index whose value plus `surcharge` is least and under `limit`, or NOWHERE, and that sum.

    Channels are tried in the order of their floors, until no floor is under the best sum.
    """
    chosen = NOWHERE
    while True:
        trial, least, ties = NOWHERE, limit, 0
        for index in range(len(k.surcharge)):
            floor = k.floor[index] + k.surcharge[index]
            if floor <= least and floor < limit:
                ties, least = (1 if floor < least else ties + 1), floor
                trial = index if ties == 1 or below(k.rng, ties) == 0 else trial
        if trial == NOWHERE:
            return chosen, limit
        if k.p.criteria[1] or k.p.criteria[2]:
            account(k, trx, trial, 1)
            least = value(k) + k.surcharge[trial]
            account(k, trx, trial, -1)
        k.floor[trial] = np.inf
        if least < limit:
            chosen, limit = trial, least


@inline
def keep_if_best(k: Ledger, current: float) -> None:
    if k.now.breaches == 0 and current < k.now.best:
        k.now.best = current
        for trx in range(len(k.held)):
            k.best[trx] = k.held[trx]


@kernel
def load(k: Ledger, indices: np.ndarray) -> None:
    """From scratch, which also clears the drift of rounding."""
    k.now.breaches = 0
    for trx in range(len(k.held)):
        k.held[trx], k.at[trx], k.caused[trx], k.breaches[trx] = NOWHERE, FAR, 0.0, 0
    for cell in range(len(k.station)):
        k.station[cell] = 0.0
    for period in range(len(k.period)):
        k.period[period] = 0.0
    for trx in range(len(k.held)):
        account(k, trx, indices[trx], 1)
    keep_if_best(k, value(k))


class Reporter:
    """Offers a ledger's best plan, scored afresh, whenever that has changed."""

    def __init__(self, run: Run, ledger: Ledger) -> None:
        self._run, self._ledger, self._last = run, ledger, np.inf
        self._fresh = new_ledger(run.problem, np.random.default_rng(0))

    def __call__(self) -> None:
        known = self._run.findings.value
        if self._ledger.now.best < self._last and (known is None or self._ledger.now.best < known):
            self._last = self._ledger.now.best
            load(self._fresh, self._ledger.best)
            self._run.findings.offer(
                interference_arrays.plan_of(self._run.problem, self._ledger.best), value(self._fresh)
            )
