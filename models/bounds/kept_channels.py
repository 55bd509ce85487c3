"""A bound on the interference that is left after so many changes: most of today's channels stay, with their costs.

A seat is a current channel that its cell may keep.

    min  sum over pairs of seats of cost * both + sum over cells of (demand - seats kept) * least cost of a new channel
    both >= keep[s] + keep[t] - 1,   keep[s] + keep[t] <= 1 where they clash,   sum of keep >= demands - changes

A new channel costs at least what it pays to the seats near it, once the dearest of those have been given up.
Costs between two new channels are dropped. The bound is computed from the duals, so it holds however exact they are.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from typing import Any

import numpy as np
from scipy import optimize, sparse

from freqbench.instances.derived.live.budgets import keepable
from freqbench.instances.derived.network import network
from freqbench.instances.derived.network.cell_rules import must_keep
from freqbench.instances.problem import Problem
from freqbench.models.presolve.pair_costs import pair_costs

PROOF = "kept channels"
MOST_GIVEN_UP = 12  # with more, some channel is nearly always free of cost


class KeptChannels:
    """`near[cell][channel]` has the seats of other cells that this channel pays for, with the cost of each."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.net, costs = problem, network(problem), pair_costs(problem)
        self.seats = [(cell, f) for cell, own in enumerate(keepable(problem)) for f in own if self.net.demand[cell]]
        self.cell = np.array([cell for cell, _ in self.seats], np.int64)
        self.near: list[dict[int, list[tuple[float, int]]]] = [defaultdict(list) for _ in self.net.ids]
        by_cell, channels = defaultdict(list), self.net.channels or ()
        for seat, (cell, channel) in enumerate(self.seats):
            by_cell[cell].append((seat, channel))
        for a, row in enumerate(costs.reach):
            for b, reach in row.items():
                by_distance = [costs.cost(a, b, distance) for distance in range(min(reach, channels[-1] + 1))]
                for seat, g in by_cell[b]:
                    for f in channels[bisect_right(channels, g - reach) : bisect_left(channels, g + reach)]:
                        if cost := by_distance[abs(f - g)]:
                            self.near[a][f].append((cost, seat))
        self.pairs = [(s, t, cost) for s, (a, f) in enumerate(self.seats) for cost, t in self.near[a][f] if s < t]

    def _new_channel_cost(self, cell: int, given_up: int) -> float:
        """Where the cell has a seat for each transceiver, one of those given up is its own."""
        net, own = self.net, keepable(self.problem)[cell]
        others = given_up - (len(own) >= net.demand[cell])
        if not 0 <= others <= MOST_GIVEN_UP:
            return 0
        new = (f for f in net.allowed(cell, net.channels or ()) if f not in own)
        paid = (sum(cost for cost, _ in sorted(self.near[cell][f], reverse=True)[others:]) for f in new)
        return min(paid, default=np.inf)

    def bound(self, changes: int, upper_bound: float) -> float:
        """No cost counts for more than `upper_bound`, which keeps the numbers in a range."""
        net, size = self.net, len(self.seats)
        kept = sum(net.demand) - changes
        new = [
            min(self._new_channel_cost(cell, size - kept) + (own.move_cost or 0), upper_bound)
            for cell, own in enumerate(self.problem.cells)
        ]
        offset, unit = float(np.dot(new, net.demand)), upper_bound / 1e4
        if not size or not unit:
            return offset * (1 - 1e-12)
        one, two, cost = np.array(self.pairs, float).reshape(-1, 3).T
        pairs, seats, soft = np.arange(len(cost)), np.arange(size), np.isfinite(cost)
        entries: list[Any] = [
            (pairs, one, 1),
            (pairs, two, 1),
            (pairs[soft], size + pairs[soft], -1),
            (len(cost) + self.cell, seats, 1),
            (len(cost) + len(net), seats, -1),
        ]
        row, column, factor = np.hstack([np.broadcast_arrays(*each) for each in entries])
        shape = len(cost) + len(net) + 1, size + len(cost)
        rows = sparse.csr_array((factor, (row.astype(int), column.astype(int))), shape)
        limits = np.r_[np.ones(len(cost)), net.demand, -kept]
        prices = np.r_[-np.array(new)[self.cell], np.minimum(cost, upper_bound)]
        fixed = [set(must_keep(self.problem, own)) for own in self.problem.cells]
        low = np.r_[[f in fixed[cell] for cell, f in self.seats], np.zeros(len(cost))]
        solved = optimize.linprog(prices / unit, rows, limits, bounds=np.c_[low, np.ones(len(low))])
        if solved.status != 0:
            return 0
        duals = np.minimum(solved.ineqlin.marginals, 0) * unit
        reduced = prices - rows.T @ duals
        terms = np.r_[offset, duals * limits, np.minimum(reduced * low, reduced)]
        return max(0, float(terms.sum() - 1e-13 * (abs(terms).sum() + abs(prices).sum())))
