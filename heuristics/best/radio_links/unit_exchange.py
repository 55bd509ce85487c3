"""Breakout under `order`. Between its runs, an open unit is exchanged for the closed one that its weights favour."""

import numpy as np

from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.slices import in_slices

from . import kernel
from .channel_sets import ChannelSets, Values
from .kernel import CostTables

CLOSED = 1e7  # the cost of a closed value. It is finite, so that what its links would cost can be read
STEPS = 3  # of one run, for each variable
KEPT = 0.5  # of the added weight, from one run to the next
LONGEST_TENURE, CANDIDATES = 3, 12


class Exchanging:
    def __init__(self, state: CostTables, sets: ChannelSets, rng: np.random.Generator) -> None:
        self.state, self.sets, self.rng = state, sets, rng

    def attempt(self, run: Run, values: Values, most: int, runs: int) -> Values:
        """From these values, for those of a plan on up to `most` channels."""
        s, sets, tabu_until = self.state, self.sets, np.zeros(len(self.sets.units))
        s.value[:], s.weight[:], opened = values, 1, sets.uses(values) > 0
        self._open(opened)
        for turn in range(runs):
            new = self._exchanged(opened, most, tabu_until > turn)
            tabu_until[sets.open_units(new) != sets.open_units(opened)] = turn + 2 + self.rng.integers(LONGEST_TENURE)
            s.weight[:] = 1 + np.floor((s.weight - 1) * KEPT)
            self._open(opened := new)
            run.count(1)
            in_slices(run, lambda steps: kernel.break_out(s, steps), lambda: None, STEPS * len(values))
            if s.now.total < 0.5:
                return s.value.tolist()
            if run.over():
                break
        return []

    def _open(self, opened: np.ndarray) -> None:
        self.state.own[:] = np.where(self.sets.usable(opened), 0, np.where(self.sets.allowed, CLOSED, np.inf))
        kernel.refresh(self.state)

    def _exchanged(self, opened: np.ndarray, most: int, tabu: np.ndarray) -> np.ndarray:
        """The cost of a set is estimated as if each variable took its cheapest value while the others stay."""
        s, sets, is_open = self.state, self.sets, self.sets.open_units(opened)
        cheapest = np.full((len(s.value), len(sets.units)), CLOSED)
        np.minimum.at(cheapest, (sets.allowed.nonzero()[0], sets.unit_of), s.cost[sets.allowed] - s.own[sets.allowed])
        lowest = np.sort(np.c_[cheapest[:, is_open], np.full((len(s.value), 2), CLOSED)])
        without: np.ndarray = np.where(cheapest == lowest[:, :1], lowest[:, 1:2], lowest[:, :1])  # once a unit closes
        handicap = tabu * CLOSED / 10 + self.rng.random(len(tabu))
        closing = np.flatnonzero(is_open)[np.argsort((without.sum(axis=0) + handicap)[is_open])[:CANDIDATES]]
        if opened.sum() > most or not len(closing):
            return sets.exchanged(opened, closing[:1], handicap, most)
        costs = np.array([np.minimum(without[:, [unit]], cheapest).sum(axis=0) + handicap[unit] for unit in closing])
        best = np.where(is_open, np.inf, costs + handicap).min(axis=1).argmin()
        return sets.exchanged(opened, closing[[best]], costs[best] + handicap, most)
