"""Plans for `span` that repeat: constraint weighting solves one period, for a fraction of the demands."""

from dataclasses import replace

import numpy as np

from freqbench.instances.derived.first_plans.first_fit import useful_channels
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Problem
from freqbench.instances.runtime.method import Run

from .weighting import WeightedPairs, offer_channels, suits, widest_separation

MOST_WASTE = 1.03  # of the demands, from rounding them up to a multiple of the repeats
MOST_REPEATS = 1000
MOST_SEARCHES = 3


def repeat_counts(problem: Problem) -> list[int]:
    """The numbers of times that a short plan could be repeated with little waste, the largest first."""
    net = network(problem)
    channels = useful_channels(problem)
    names_channels = any(net.blocked) or any(cell.fixed for cell in problem.cells)
    band_width = channels[-1] - channels[0] + 1
    if names_channels or band_width != len(channels):
        return []
    demands, cells_with_demand = np.unique(net.demand, return_counts=True)
    most_transceivers = MOST_WASTE * sum(net.demand)
    most_repeats = min(max(net.demand), MOST_REPEATS)
    counts = []
    for repeats in range(most_repeats, 1, -1):
        demands_per_period = (demands + repeats - 1) // repeats
        if demands_per_period @ cells_with_demand * repeats <= most_transceivers:
            counts.append(repeats)
    return counts[:MOST_SEARCHES]


class PeriodicSearch:
    """A plan for a fraction of the demands on a ring of channels, laid end to end as often as it takes."""

    def __init__(self, run: Run, repeats: int) -> None:
        self.run = run
        self.repeats = repeats
        self.rng = np.random.default_rng(run.seed)
        cells = []
        for cell in run.problem.cells:
            demand_per_period = (cell.demand + repeats - 1) // repeats
            cells.append(replace(cell, demand=demand_per_period))
        self.one_period = run.problem.replace(cells=cells)
        self.lowest_channel = useful_channels(run.problem)[0]

    def attempt(self, goal: float | None, effort: int) -> None:
        """Seek a plan with the longest period that stays below `goal`."""
        period = 0
        if goal is not None:
            period = int(goal - self.lowest_channel) // self.repeats
        if period < widest_separation(self.run.problem) or not suits(self.one_period):
            self.run.count(1)
            return
        pairs = WeightedPairs(self.one_period, list(range(period)), self.rng)
        pairs.state.now.period = period
        pairs.load(None, period)
        ring = pairs.search(self.run, goal, effort)
        if ring:
            offer_channels(self.run, self._laid_end_to_end(ring, period))

    def _laid_end_to_end(self, ring: list[list[int]], period: int) -> list[list[int]]:
        """Each cell's lowest channels, up to its demand, when its channels on the ring are repeated."""
        held = []
        for offsets, demand in zip(ring, network(self.run.problem).demand):
            channels = []
            for turn in range(self.repeats):
                first_channel = self.lowest_channel + turn * period
                channels += [first_channel + offset for offset in offsets]
            held.append(sorted(channels)[:demand])
        return held
