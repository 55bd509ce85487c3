"""Breakout under `order`. Between its runs, an open unit is exchanged for the closed one that its weights favour."""

from functools import partial

import numpy as np

from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.slices import in_slices

from . import breakout_kernel, costs_kernel
from .breakout_kernel import HALF_A_BREACH
from .channel_sets import ChannelSets, Values
from .costs_kernel import VariableCosts

CLOSED = 1e7  # the cost of a closed value. It is finite, so that what its links would cost can be read
TABU_HANDICAP = CLOSED / 10  # added to the cost of closing or opening a unit that is tabu
STEPS = 3  # of one run, for each variable
KEPT = 0.5  # of the added weight, from one run to the next
LONGEST_TENURE = 3
CANDIDATES = 12  # the open units that are weighed for closing


class UnitExchange:
    """Short runs of breakout, each on a set of open channels that differs a little from the last."""

    def __init__(self, state: VariableCosts, sets: ChannelSets, rng: np.random.Generator) -> None:
        self.state = state
        self.sets = sets
        self.rng = rng

    def attempt(self, run: Run, start: Values, most_channels: int, runs: int) -> Values:
        """The values of a plan on up to so many channels, if so many runs from `start` find one."""
        state = self.state
        sets = self.sets
        state.value[:] = start
        state.weight[:] = 1
        opened = sets.channels_of(start)
        self._open(opened)
        tabu_until = np.zeros(len(sets.units))
        advance = partial(breakout_kernel.break_out, state)
        for turn in range(runs):
            next_opened = self._exchanged(opened, most_channels, tabu_until > turn)
            is_changed = sets.open_units(next_opened) != sets.open_units(opened)
            tabu_until[is_changed] = turn + 2 + self.rng.integers(LONGEST_TENURE)
            added_weight = state.weight - 1
            state.weight[:] = 1 + np.floor(added_weight * KEPT)
            opened = next_opened
            self._open(opened)
            run.count(1)
            in_slices(run, advance, lambda: None, STEPS * len(start))
            if state.now.total < HALF_A_BREACH:
                return state.value.tolist()
            if run.over():
                break
        return []

    def _open(self, opened: np.ndarray) -> None:
        """Make the values on these channels free, and all others closed."""
        closed_costs = np.where(self.sets.allowed, CLOSED, np.inf)
        self.state.unary[:] = np.where(self.sets.usable(opened), 0, closed_costs)
        costs_kernel.refresh(self.state)

    def _exchanged(self, opened: np.ndarray, most_channels: int, is_tabu: np.ndarray) -> np.ndarray:
        """The set after its most promising exchange.

        The cost of a set is estimated as if each variable took its cheapest value while the others stay.
        """
        sets = self.sets
        is_open = sets.open_units(opened)
        cost_on = self._costs_on_units()
        cost_without = _costs_without_units(cost_on, is_open)
        noise = self.rng.random(len(is_tabu))
        handicap = np.where(is_tabu, TABU_HANDICAP, 0.0) + noise
        closing_costs = cost_without.sum(axis=0) + handicap
        cheapest_first = np.argsort(closing_costs[is_open])
        candidates = np.flatnonzero(is_open)[cheapest_first[:CANDIDATES]]
        if opened.sum() > most_channels or not len(candidates):
            return sets.exchanged(opened, candidates[:1], handicap, most_channels)
        rows = []
        for unit in candidates:
            cost_after = np.minimum(cost_without[:, [unit]], cost_on)
            rows.append(cost_after.sum(axis=0) + handicap[unit])
        exchange_costs = np.array(rows) + handicap  # [candidate to close, unit to open]
        best = np.where(is_open, np.inf, exchange_costs).min(axis=1).argmin()
        return sets.exchanged(opened, candidates[[best]], exchange_costs[best], most_channels)

    def _costs_on_units(self) -> np.ndarray:
        """What a variable's links would cost on its cheapest value in a unit, by [variable, unit]."""
        state = self.state
        sets = self.sets
        variables = sets.allowed.nonzero()[0]
        link_costs = state.cost[sets.allowed] - state.unary[sets.allowed]
        cost_on = np.full((len(state.value), len(sets.units)), CLOSED)
        np.minimum.at(cost_on, (variables, sets.unit_of), link_costs)
        return cost_on


def _costs_without_units(cost_on: np.ndarray, is_open: np.ndarray) -> np.ndarray:
    """What a variable would pay on its cheapest open unit once a unit has closed, by [variable, closing unit]."""
    padding = np.full((len(cost_on), 2), CLOSED)
    ascending = np.sort(np.c_[cost_on[:, is_open], padding])
    lowest = ascending[:, :1]
    second_lowest = ascending[:, 1:2]
    return np.where(cost_on == lowest, second_lowest, lowest)
