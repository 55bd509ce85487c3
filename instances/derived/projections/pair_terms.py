"""The pair model by cell, as arrays that price many channels of a live network at once."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from freqbench.instances.pair_model.interference import ADJACENT, CO_CHANNEL, Interference
from freqbench.instances.pair_model.model import pair_model
from freqbench.instances.pair_model.profiles import NO_END
from freqbench.instances.pair_model.steps import CostSteps, cost_steps, joined, runs
from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import per_problem


class ChannelLists:
    """A list of channels for each cell, laid end to end. Those of a cell begin at `first[cell]`."""

    def __init__(self, by_cell: Sequence[Sequence[int]]) -> None:
        self.count = np.array([len(channels) for channels in by_cell], np.int64)
        self.first = np.cumsum(self.count) - self.count
        self.cell, self.rank = runs(self.count)
        self.channel = np.fromiter(chain.from_iterable(by_cell), np.int64)


class PairTerms:
    """The terms of a problem under `interference`. Each stands once from each of its two cells.

    The terms of a cell are those from `start[cell]`, and lead to `other[term]`. Two equal channels cost `same[term]`.
    Two different ones cost `near[term]` if their distance is at least `low[term]` and below `reach[term]`. Distances
    count modulo `period[term]`. A hard rule has an infinite cost. Separations within a cell, those that depend on
    roles, and equalities are left out.
    """

    def __init__(self, problem: Problem) -> None:
        model = pair_model(problem)
        adjacent_steps, co_channel_costs = _interference_by_pair(model.interference, len(model.net))
        periodic, moduli = model.periodic
        rules = joined(model.separations(), model.stated, periodic)
        steps = joined(adjacent_steps, rules)
        rules_on_one_channel = np.where(rules.low == 0, rules.cost, 0)
        same = np.concatenate([co_channel_costs, rules_on_one_channel])

        owner = np.concatenate([steps.one, steps.two])
        order = np.argsort(owner, kind="stable")
        step = order % max(len(same), 1)
        cells_and_end = np.arange(len(model.net) + 1)
        self.start = np.searchsorted(owner[order], cells_and_end)
        self.other = np.concatenate([steps.two, steps.one])[order]
        self.low = steps.low.astype(np.int32)[step]
        self.reach = steps.high.astype(np.int32)[step]
        periods = np.concatenate([np.full(len(same) - len(moduli), NO_END), moduli])
        self.period = periods.astype(np.int32)[step]
        self.same = same[step]
        self.near = steps.cost[step]

    def meetings(self, cells: np.ndarray, lists: ChannelLists) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each meeting of one of `cells` with a listed channel of another cell, by way of a term.

        Returns the place in `cells`, the term, and the place in `lists` of each.
        """
        first_terms = self.start[cells]
        asker, offset = runs(self.start[cells + 1] - first_terms)
        term = first_terms[asker] + offset
        other = self.other[term]
        link, rank = runs(lists.count[other])
        return asker[link], term[link], lists.first[other][link] + rank

    def costs(self, term: np.ndarray, distance: np.ndarray) -> np.ndarray:
        """What each term costs at its distance."""
        distance = distance % self.period[term]
        is_near = (self.low[term] <= distance) & (distance < self.reach[term])
        when_apart = np.where(is_near, self.near[term], 0)
        return np.where(distance == 0, self.same[term], when_apart)


pair_terms = per_problem(PairTerms)


def _interference_by_pair(interference: Interference, cell_count: int) -> tuple[CostSteps, np.ndarray]:
    """The adjacent step and the co-channel cost of each pair of cells.

    One term holds both directions and both bands of a pair, which saves three quarters of the work of every use.
    """
    lower = np.minimum(interference.source, interference.target)
    higher = np.maximum(interference.source, interference.target)
    codes, pair_of_entry = np.unique(lower * cell_count + higher, return_inverse=True)
    by_band = interference.damage.sum(axis=2).T
    co_channel = np.bincount(pair_of_entry, by_band[CO_CHANNEL], len(codes))
    adjacent = np.bincount(pair_of_entry, by_band[ADJACENT], len(codes))
    one, two = np.divmod(codes, cell_count)
    low, high = interference.bands[ADJACENT]
    return cost_steps(one, two, low, high, adjacent), co_channel
