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
from .state import SPARE_ROWS, co_channel_costs, entries_at

BASE = 12.0  # the least penalty, in first temperatures
RISE = 1.1  # the factors by which penalties change
DECAY = 0.97
STEEP = 10  # a cost of so many times the best plan's gets a penalty, like a hard rule
MOST_STAGES = 200
SHORTEST_STAGE = 16  # sweeps
MOST_REPAIR_STAGES = 100
REPAIR_RISE = 2.0
POLISH_STAGES = 10
# A network freezes where less than a share MOBILE of it moves within PROBE sweeps.
MOBILE = 0.55
PROBE = 40
MOST_PROBES = 25
PROBE_COOLING = 0.85
# How fast the shares of the periods and of the stations follow the worst.
PERIOD_STEP = 3.0
STATION_STEP = 0.5


class InterferenceAnnealer:
    """Anneals on one table. `best_places` is the best plan of the last anneal, and `best_value` its value."""

    def __init__(self, run: Run, distances: DistanceTable, state: AnnealingState) -> None:
        self.run = run
        self.distances = distances
        self.state = state
        self.table = state.table
        self.robust = any(distances.interference.criteria[1:])
        periods = distances.interference.damage.shape[2]
        stations = len(distances.net)
        self.period_shares = np.full(periods, 1 / periods)
        self.station_shares = np.full(stations, 1 / stations)
        self.best_places = self.table.held.copy()
        self.best_value = math.inf

    def score(self, places: np.ndarray) -> float:
        """The value of the plan on these places. It is infinite if a hard rule is broken."""
        pairs = self._pairs_by_slot(places)
        is_used = pairs > 0
        rule_costs = self.distances.rule_costs[is_used] * pairs[is_used]
        rule_cost = rule_costs.sum() / 2  # each pair counts from both ends
        entries = entries_at(self.table, places)
        move_cost = self.table.move_costs[entries].sum()
        by_period, by_station = self.distances.totals(pairs)
        total_weight, period_weight, station_weight = self.distances.interference.criteria
        value = rule_cost + move_cost
        value += total_weight * by_period.sum()
        value += period_weight * by_period.max()
        value += station_weight * by_station.max()
        return float(value)

    def offer(self, places: np.ndarray) -> None:
        """Keep a valid plan if it is the best of this anneal, and pass it on if it is the best of all."""
        value = self.score(places)
        if value < math.inf and value <= self.best_value:
            self.best_places = places.copy()
            self.best_value = value
            best_of_all = self.run.findings.value
            if best_of_all is None or value < best_of_all:
                indices = self.state.channels.index_at[places]
                self.run.findings.offer(self.distances.plan(indices), value)

    def reset_penalties(self, penalty: float, rise: float) -> None:
        """Put each link's penalty so far above its highest ordinary cost, and deal out the links to try swaps on."""
        table = self.table
        table.now.base = penalty
        table.now.rise = rise
        table.now.decay = DECAY
        best_value = self.run.findings.value or math.inf
        steep_cost = STEEP * best_value
        ordinary_costs = np.where(table.cost < steep_cost, table.cost, 0)
        first_slots = table.slot[:-1].astype(np.int64)
        highest_ordinary = np.maximum.reduceat(ordinary_costs, first_slots)
        table.least_penalty[:] = penalty + highest_ordinary
        table.penalty[:] = table.least_penalty
        self._deal_partners(penalty)

    def scale(self) -> float:
        """The best cost per transceiver, which is about where a network freezes."""
        table = self.table
        finite_costs = table.cost[table.cost < np.inf]
        cost_if_spread = float(finite_costs.sum()) / len(table.place)
        cost = self.run.findings.value or cost_if_spread
        return cost / max(1, len(table.held)) or 1.0

    def freezing_point(self) -> float:
        """The temperature at which the network freezes, found by short probes that get ever colder."""
        temperature = 10 * self.scale()
        self.state.now.compound = 0  # whole channels, and transceivers that are alike, change places at no cost
        for _ in range(MOST_PROBES):
            self.reset_penalties(self._least_penalty(BASE, temperature), RISE)
            self._stage(temperature, PROBE)
            places_before = self.table.held.copy()
            self._stage(temperature, PROBE)
            if self._share_moved(places_before, temperature) < MOBILE:
                break
            temperature *= PROBE_COOLING
        self.state.now.compound = 1
        return temperature

    def anneal(self, hot: float, cold: float, sweeps: int, seconds: float = math.inf, base: float = BASE) -> None:
        """Anneal over so many sweeps or so many seconds, whichever ends first."""
        share_of_time = 0.9 if self.robust else 0.99  # the rest is for repairing and polishing
        deadline = CLOCK.now() + seconds * share_of_time
        temperatures = _stage_temperatures(hot, cold, sweeps)
        stages = len(temperatures)
        sweeps_per_stage = max(sweeps // stages, RAISE_EVERY)
        haste = max(1, 3000 / sweeps) ** 0.5  # the penalties of a short anneal must rise faster
        self.reset_penalties(self._least_penalty(base, hot), RISE**haste)
        self.best_value = math.inf
        for stage, temperature in enumerate(temperatures):
            if self.run.over():
                return
            seconds_per_stage = (deadline - CLOCK.now()) / (stages - stage)
            self._stage(temperature, sweeps_per_stage, seconds_per_stage)
        self._repair(cold)
        has_plan = self.best_value < math.inf
        if self.robust and has_plan and not interference_arrays.refusal(self.run.problem):
            self._polish(cold, sweeps // 10, seconds * 0.09)

    def _least_penalty(self, base: float, hot: float) -> float:
        return base * max(hot, 2 * self.scale())

    def _repair(self, temperature: float) -> None:
        """Raise the penalties steeply for as long as the table's plan breaks a hard rule."""
        now = self.table.now
        for _ in range(MOST_REPAIR_STAGES):
            if now.broken and not self.run.over():
                now.rise = REPAIR_RISE
                self._stage(temperature, RAISE_EVERY)

    def _pairs_by_slot(self, places: np.ndarray) -> np.ndarray:
        pairs = np.zeros(len(self.table.cost))
        table_kernel.count_pairs(self.table, places, pairs)
        return pairs

    def _deal_partners(self, penalty: float) -> None:
        """Give each group its links to try swaps on, in proportion to their co-channel costs."""
        table = self.table
        weights = np.minimum(co_channel_costs(table) / penalty, 1) + 1e-4
        cumulative = np.r_[0, np.cumsum(weights)]
        low = cumulative[table.start[:-1], None]
        high = cumulative[table.start[1:], None]
        midpoints = np.arange(PARTNERS) + 0.5
        evenly_spaced = low + (high - low) * midpoints / PARTNERS
        links = np.searchsorted(cumulative, evenly_spaced) - 1
        self.state.partners[:] = np.where(high > low, links, -1)

    def _share_moved(self, places_before: np.ndarray, temperature: float) -> float:
        """The share of the transceivers that have left those places.

        They count by what a typical channel would cost them, since those at the edge never freeze.
        """
        table = self.table
        entries_before = entries_at(table, places_before)
        entries_after = entries_at(table, table.held)
        has_stayed = np.isin(entries_before, entries_after)
        rows = table.rows.reshape(-1, table.stride)[:-SPARE_ROWS]
        median_by_group = np.median(rows[:, table.place], axis=1)
        typical_costs = median_by_group[table.group]
        weights = np.clip(typical_costs / temperature, 1e-3, 1e3) ** 2
        return 1 - np.average(has_stayed, weights=weights)

    def _stage(self, temperature: float, sweeps: int, seconds: float = math.inf) -> None:
        """Sweep at one temperature, and offer the best plan on the way."""
        state = self.state
        state.now.temperature = temperature
        state.now.best = np.inf
        if self.robust:
            self._weight_the_worst()
        table_kernel.fill(self.table)
        advance = partial(annealing_kernel.advance, state)
        in_slices(self.run.part(seconds=seconds), advance, lambda: None, sweeps)
        # Under `robust` the table's cost is not the objective, so any valid plan may be better.
        cost_to_beat = math.inf if self.robust else self.best_value * (1 + 1e-9)
        if state.now.best < cost_to_beat:
            self.offer(state.best)

    def _weight_the_worst(self) -> None:
        """Shift the table's costs towards the worst periods and stations of its plan."""
        pairs = self._pairs_by_slot(self.table.held)
        by_period, by_station = self.distances.totals(pairs)
        _follow_the_worst(self.period_shares, by_period, PERIOD_STEP)
        _follow_the_worst(self.station_shares, by_station, STATION_STEP)
        self.table.cost[:] = self.distances.costs(self.period_shares, self.station_shares)

    def _polish(self, hot: float, sweeps: int, seconds: float) -> None:
        """Anneal the best plan under the exact objective."""
        rng = np.random.default_rng(self.state.rng)
        exact_table = interference_table.new_interference_table(self.run.problem, rng)
        indices = self.state.channels.index_at[self.best_places]
        interference_table.load(exact_table, indices)
        sweeps_per_stage = max(1, sweeps // POLISH_STAGES)
        for temperature in np.geomspace(hot, hot / 10, POLISH_STAGES).tolist():
            part = self.run.part(seconds=seconds / POLISH_STAGES)
            advance = partial(polish_kernel.advance, exact_table, temperature)
            in_slices(part, advance, lambda: None, sweeps_per_stage)
            self.offer(self.table.place[exact_table.best])


def _stage_temperatures(hot: float, cold: float, sweeps: int) -> list[float]:
    """The temperature of each stage of an anneal. The last stages quench, from `cold` on down."""
    wanted_stages = min(sweeps // SHORTEST_STAGE, 2 * sweeps**0.4)
    stages = int(np.clip(wanted_stages, 3, MOST_STAGES))
    quench_stages = max(1, stages // 20)
    cooling = np.geomspace(hot, cold, stages - quench_stages)
    quench = np.geomspace(cold / 15, cold, quench_stages, endpoint=False)[::-1]
    return [*cooling, *quench]


def _follow_the_worst(shares: np.ndarray, totals: np.ndarray, step: float) -> None:
    """Update the shares by multiplicative weights: each grows with how near its total is to the worst."""
    worst = totals.max() or 1
    shares *= np.exp(step * (totals / worst - 1))
    shares[:] = shares / shares.sum() + 1e-3 / len(shares)
