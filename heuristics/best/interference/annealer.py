"""One anneal: stages of falling temperature, with the best plan of each scored afresh and offered.

Under `robust` the worst period and station enter as weights that follow them, and an anneal ends on the exact
objective.
"""

import math
from functools import partial

import numpy as np

from freqbench.heuristics.moves import interference_arrays, interference_table
from freqbench.instances.clock import CLOCK
from freqbench.instances.derived.projections.distance_table import DistanceTable
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.slices import in_slices

from . import annealing_kernel, polish_kernel, table_kernel
from .annealing_kernel import PARTNERS, RAISE_EVERY, AnnealingState

BASE, RISE, DECAY = 12.0, 1.1, 0.97  # the least penalty, in first temperatures, and how penalties change
STEEP = 10  # a cost of so many times the best plan's gets a penalty, like a hard rule
STAGES, SHORTEST_STAGE = 200, 16
MOBILE, PROBE = 0.55, 40  # a network freezes where less than this share of it moves within so many sweeps


class Annealer:
    """`found` is the best plan of the last anneal, as places, and `value` its value."""

    def __init__(self, run: Run, view: DistanceTable, state: AnnealingState) -> None:
        self.run, self.view, self.state, self.table = run, view, state, state.table
        self.robust = any(view.interference.criteria[1:])
        self.periods, self.stations = (
            np.full(size, 1 / size) for size in (view.interference.damage.shape[2], len(view.net))
        )
        self.found, self.value = self.table.held.copy(), math.inf

    def _pairs(self, places: np.ndarray) -> np.ndarray:
        pairs = np.zeros(len(self.table.cost))
        table_kernel.count_pairs(self.table, places, pairs)
        return pairs

    def score(self, places: np.ndarray) -> float:
        """Infinite if a hard rule is broken."""
        t, pairs, (one, two, three) = self.table, self._pairs(places), self.view.interference.criteria
        periods, stations = self.view.totals(pairs)
        fixed = (self.view.rule_costs[pairs > 0] * pairs[pairs > 0]).sum() / 2 + t.own[
            t.group * np.int64(t.stride) + places
        ].sum()
        return float(fixed + one * periods.sum() + two * periods.max() + three * stations.max())

    def offer(self, places: np.ndarray) -> None:
        if (value := self.score(places)) < math.inf and value <= self.value:
            self.found, self.value = places.copy(), value
            if (known := self.run.findings.value) is None or value < known:
                self.run.findings.offer(self.view.plan(self.state.channels.index_at[places]), value)

    def _weight_the_worst(self) -> None:
        """Multiplicative weights: a period's or station's share grows with how near it is to the worst."""
        periods, stations = self.view.totals(self._pairs(self.table.held))
        for shares, totals, step in ((self.periods, periods, 3.0), (self.stations, stations, 0.5)):
            shares *= np.exp(step * (totals / (totals.max() or 1) - 1))
            shares[:] = shares / shares.sum() + 1e-3 / len(shares)
        self.table.cost[:] = self.view.costs(self.periods, self.stations)

    def _stage(self, temperature: float, sweeps: int, seconds: float = math.inf) -> None:
        s = self.state
        s.now.temperature, s.now.best = temperature, np.inf
        if self.robust:
            self._weight_the_worst()
        table_kernel.fill(self.table)
        in_slices(self.run.part(seconds=seconds), partial(annealing_kernel.advance, s), lambda: None, sweeps)
        if s.now.best < (math.inf if self.robust else self.value * (1 + 1e-9)):
            self.offer(s.best)

    def reset_penalties(self, penalty: float, rise: float) -> None:
        """It also deals out the links to try swaps on, in proportion to their co-channel costs."""
        t = self.table
        t.now.base, t.now.rise, t.now.decay = penalty, rise, DECAY
        ordinary = np.where(t.cost < STEEP * (self.run.findings.value or math.inf), t.cost, 0)
        t.penalty[:] = t.least_penalty[:] = penalty + np.maximum.reduceat(ordinary, t.slot[:-1].astype(np.int64))
        summed = np.r_[0, np.cumsum(np.minimum(t.cost[t.slot[:-1]] / penalty, 1) + 1e-4)]
        low, high = summed[t.start[:-1], None], summed[t.start[1:], None]
        links = np.searchsorted(summed, low + (high - low) * (np.arange(PARTNERS) + 0.5) / PARTNERS) - 1
        self.state.partners[:] = np.where(high > low, links, -1)

    def scale(self) -> float:
        """The best cost per transceiver, which is about where a network freezes."""
        t = self.table
        spread = float(t.cost[t.cost < np.inf].sum()) / len(t.place)
        return (self.run.findings.value or spread) / max(1, len(t.held)) or 1.0

    def freezing_point(self) -> float:
        """Transceivers count by what a typical channel would cost them, since those at the edge never freeze."""
        temperature, t = 10 * self.scale(), self.table
        self.state.now.compound = 0  # whole channels, and transceivers that are alike, change places at no cost
        for _ in range(25):
            self.reset_penalties(BASE * max(temperature, 2 * self.scale()), RISE)
            self._stage(temperature, PROBE)
            before = t.held.copy()
            self._stage(temperature, PROBE)
            held, still = (t.group * np.int64(t.stride) + places for places in (before, t.held))
            typical = np.median(t.rows.reshape(-1, t.stride)[:-2, t.place], axis=1)[t.group] / temperature
            if 1 - np.average(np.isin(held, still), weights=np.clip(typical, 1e-3, 1e3) ** 2) < MOBILE:
                break
            temperature *= 0.85
        self.state.now.compound = 1
        return temperature

    def anneal(self, hot: float, cold: float, sweeps: int, seconds: float = math.inf, base: float = BASE) -> None:
        """Over so many sweeps or so many seconds, whichever ends first. The last stages quench."""
        end = CLOCK.now() + seconds * (0.9 if self.robust else 0.99)
        stages = int(np.clip(min(sweeps // SHORTEST_STAGE, 2 * sweeps**0.4), 3, STAGES))
        quench = max(1, stages // 20)
        schedule = [
            *np.geomspace(hot, cold, stages - quench),
            *np.geomspace(cold / 15, cold, quench, endpoint=False)[::-1],
        ]
        self.reset_penalties(base * max(hot, 2 * self.scale()), RISE ** max(1, 3000 / sweeps) ** 0.5)
        self.value = math.inf
        for stage, temperature in enumerate(schedule):
            if self.run.over():
                return
            self._stage(temperature, max(sweeps // stages, RAISE_EVERY), (end - CLOCK.now()) / (stages - stage))
        for _ in range(100):
            if self.table.now.broken and not self.run.over():
                self.table.now.rise = 2.0
                self._stage(cold, RAISE_EVERY)
        if self.robust and self.value < math.inf and not interference_arrays.refusal(self.run.problem):
            self._polish(cold, sweeps // 10, seconds * 0.09)

    def _polish(self, hot: float, sweeps: int, seconds: float) -> None:
        table = interference_table.new_interference_table(self.run.problem, np.random.default_rng(self.state.rng))
        interference_table.load(table, self.state.channels.index_at[self.found])
        for temperature in np.geomspace(hot, hot / 10, 10).tolist():
            advance = partial(polish_kernel.advance, table, temperature)
            in_slices(self.run.part(seconds=seconds / 10), advance, lambda: None, max(1, sweeps // 10))
            self.offer(self.table.place[table.best])
