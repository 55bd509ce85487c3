"""The plain tabu search of Mabed, Caminada and Hao (section 5): a DSATUR start, and the whole neighbourhood.

Their incremental table gives a move's change in F1 and in each period. F3 is no sum, so the table cannot
hold it: the table bounds each transceiver's moves, and those that might win are priced exactly. The paper
gives no iteration count and no omega here; omega is the value of a random plan, as in its genetic search.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from freqbench.heuristics.moves import interference_arrays, interference_table, plan_flags
from freqbench.heuristics.moves.interference_table import (
    NOWHERE,
    InterferenceTable,
    best_channel,
    keep_if_best,
    place_of_largest,
    place_or_lift,
    price_channels,
    role,
    value,
)
from freqbench.instances.kernels.jit import inline, kernel, record, signed
from freqbench.instances.runtime.method import Method, Run
from freqbench.instances.runtime.options import option, options
from freqbench.instances.runtime.slices import in_slices

from .list_size import HELP, list_size


@options
class Options:
    tenure: int | None = option(
        None, f"iterations before a transceiver may return to a channel; {HELP}", ge=0, le=10**9
    )
    max_iterations: int | None = option(None, "--iterations if given, else 100,000", ge=1)


class Moves(NamedTuple):
    """What a transceiver of each cell would meet on each channel, from the other cells."""

    damage: np.ndarray  # [cell, index, period], and last the sum over the periods
    breaches: np.ndarray  # [cell, role, index]; here the cell's own transceivers count too
    taken: np.ndarray  # by cell: its channels with any damage or breach, which is its saturation
    tabu_until: np.ndarray
    tenure: int
    omega: float
    now: Any  # iteration, best fitness


@kernel
def _shift(t: InterferenceTable, m: Moves, trx: int, index: int, sign: int) -> None:
    place_or_lift(t, trx, index, sign)
    p, periods = t.pairs, len(t.period)
    for link in range(p.start[p.cell[trx]], p.start[p.cell[trx] + 1]):
        other, apart = p.other[link], p.apart[link, role(p, trx)]
        reach = max(2, apart[0], apart[1])
        for near in range(max(0, index - reach + 1), min(len(p.channels), index + reach)):
            distance = abs(p.channels[near] - p.channels[index])
            was_free = m.breaches[other, 0, near] == 0 and m.damage[other, near, periods] == 0
            for their_role in range(2):
                m.breaches[other, their_role, near] += sign * (distance < apart[their_role])
            for period in range(periods if distance < 2 else 0):
                m.damage[other, near, period] += sign * p.damage[link, distance, period]
                m.damage[other, near, periods] += sign * p.damage[link, distance, period]
            is_free = m.breaches[other, 0, near] == 0 and m.damage[other, near, periods] == 0
            m.taken[other] += was_free and not is_free and p.allowed[other, near]


@kernel
def construct(t: InterferenceTable, m: Moves, steps: int) -> int:
    """Section 5.1: the transceiver with the fewest untouched channels takes its lowest least harmful one."""
    p = t.pairs
    for done in range(steps):
        trx = NOWHERE
        for free in range(len(t.held)):
            if t.held[free] == NOWHERE and (trx == NOWHERE or m.taken[p.cell[free]] > m.taken[p.cell[trx]]):
                trx = free
        if trx == NOWHERE:
            return done
        cell, chosen, least = p.cell[trx], 0, (1 << 60, 0.0)
        for index in range(len(p.channels)):
            harm = (signed(m.breaches[cell, role(p, trx), index]), m.damage[cell, index, len(t.period)])
            if p.allowed[cell, index] and harm < least:
                chosen, least = index, harm
        _shift(t, m, trx, chosen, 1)
    return steps


@inline
def _least_change(t: InterferenceTable, m: Moves, trx: int, worst_period: int, worst_station: float) -> float:
    """No move of this transceiver changes the fitness by less."""
    p, periods, least = t.pairs, len(t.period), np.inf
    cell, old, own_role = p.cell[trx], t.held[trx], role(p, trx)
    co_cell, here = p.apart[p.start[cell], 0, 0], m.damage[cell, old]
    for index in range(len(p.channels)):
        if index != old and p.allowed[cell, index]:
            itself = abs(p.channels[index] - p.channels[old]) < co_cell
            change = m.omega * (m.breaches[cell, own_role, index] - itself - t.breaches[trx])
            change += p.criteria[0] * (m.damage[cell, index, periods] - here[periods])
            least = min(least, change + p.criteria[1] * (m.damage[cell, index, worst_period] - here[worst_period]))
    return least - p.criteria[2] * min(worst_station, here[periods])


@inline
def _relief(t: InterferenceTable, station: int, trx: int) -> float:
    """The most that lifting a transceiver takes off a station's interference."""
    p, relief = t.pairs, 0.0
    if p.cell[trx] == station:
        return t.caused[trx]
    for link in range(p.start[station], p.start[station + 1]):
        if p.other[link] == p.cell[trx]:
            for own in range(p.first[station], p.first[station + 1]):
                distance = abs(t.at[own] - t.at[trx])
                relief += p.outward[link, distance] if distance < 2 else 0.0
    return relief


@kernel
def advance(t: InterferenceTable, m: Moves, iterations: int) -> int:
    for _ in range(iterations):
        m.now.iteration += 1
        current = m.omega * t.now.breaches + value(t)
        m.now.best = min(m.now.best, current)
        period, station = place_of_largest(t.period), place_of_largest(t.station)
        mover, target, least = NOWHERE, NOWHERE, np.inf
        for trx in range(len(t.held)):
            if current + _least_change(t, m, trx, period, _relief(t, station, trx)) >= least:
                continue
            old = t.held[trx]
            place_or_lift(t, trx, old, -1)
            for aspiring in range(2):  # first the moves that are not tabu, then the others
                price_channels(t, trx)
                for index in range(len(t.extra_cost)):
                    counts = index != old and (m.tabu_until[trx, index] >= m.now.iteration) == aspiring
                    t.extra_cost[index] = m.omega * (t.now.breaches + t.more_breaches[index]) if counts else np.inf
                index, fitness = best_channel(t, trx, min(least, m.now.best * (1 - 1e-9)) if aspiring else least)
                if index != NOWHERE:
                    mover, target, least = trx, index, fitness
            place_or_lift(t, trx, old, 1)
        if mover != NOWHERE:
            m.tabu_until[mover, t.held[mover]] = m.now.iteration + m.tenure
            _shift(t, m, mover, t.held[mover], -1)
            _shift(t, m, mover, target, 1)
            keep_if_best(t, value(t))
    return iterations


def new_moves(table: InterferenceTable, tenure: int) -> Moves:
    p, (cells, width) = table.pairs, table.pairs.allowed.shape
    owners = np.repeat(np.arange(cells), np.diff(p.start))
    demand = np.diff(p.first).astype(float)
    expected = (demand[owners] * demand[p.other]) @ (p.outward @ [1, 2]) / width
    return Moves(
        damage=np.zeros((cells, width, len(table.period) + 1)),
        breaches=np.zeros((cells, 2, width), np.int64),
        taken=np.count_nonzero(~p.allowed, axis=1),
        tabu_until=np.zeros((len(p.cell), width), np.int64),
        tenure=tenure,
        omega=float(expected * sum(p.criteria)) or 1.0,
        now=record(iteration=0, best=np.inf),
    )


def _run(run: Run, given: Options) -> None:
    table = interference_table.new_interference_table(run.problem, np.random.default_rng(run.seed))
    if interference_arrays.lacks_room(table.pairs):
        return
    moves = new_moves(table, list_size(given.tenure, table.pairs))
    for trx, index in enumerate(interference_arrays.indices_of(run.problem, run.findings.plan or {})):
        _shift(table, moves, trx, index, 1)
    in_slices(run.part(iteration_limit=None, counted=False), partial(construct, table, moves), lambda: None)
    if (table.held != NOWHERE).all():
        interference_table.load(table, table.held.copy())
        limit = given.max_iterations or run.iteration_limit or 100_000
        in_slices(run, partial(advance, table, moves), interference_table.Reporter(run, table), limit)


MABED_TS = Method(
    "mabed-ts",
    "Mabed et al.: plain tabu search",
    interference_arrays.SUPPORT,
    _run,
    Options,
    plan_flags.size_obstacle,
)
