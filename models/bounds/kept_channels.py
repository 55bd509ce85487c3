"""A bound on the interference that is left after so many changes: most of today's channels stay, with their costs.

A seat is a current channel that its cell may keep.

    min  sum over pairs of seats of cost * both + sum over cells of (demand - seats kept) * least cost of a new channel
    both >= keep[s] + keep[t] - 1,   keep[s] + keep[t] <= 1 where they clash,   sum of keep >= demands - changes

A new channel costs at least what it pays to the seats near it, once the dearest of those have been given up.
Costs between two new channels are dropped. The bound is computed from the duals, so it holds however exact they are.
So where the program is too large for the time, duals that are made by a simple rule serve too.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy import sparse

from freqbench.instances.derived.live.budgets import keepable
from freqbench.instances.derived.projections.pair_terms import ChannelLists, pair_terms
from freqbench.instances.pair_model.cell_rules import must_keep
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Problem

PROOF = "kept channels"
MOST_GIVEN_UP = 12  # with more, some channel is nearly always free of cost
MOST_PAIRS_IN_PROGRAM = 20_000  # nothing interrupts the solver, and a larger program may take it seconds
MOST_PRICED_CHANNELS = 10_000
BATCH = 1000  # seats whose pairs are listed together
LEVELS = 6  # tried by the simple rule


class KeptChannels:
    """The pairs of seats that cost something are `one[pair]` and `two[pair]`, with their `cost[pair]`."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.net, self.terms = problem, network(problem), pair_terms(problem)
        self.channels = np.array(self.net.channels)
        self.seats = ChannelLists([own if demand else () for own, demand in zip(keepable(problem), self.net.demand)])
        self.one, self.two, self.cost = self._pairs()
        fixed = [must_keep(problem, cell) for cell in problem.cells]
        seats = zip(self.seats.cell.tolist(), self.seats.channel.tolist())
        self.is_fixed = np.array([channel in fixed[cell] for cell, channel in seats], bool)
        self.move_costs = np.array([cell.move_cost or 0.0 for cell in problem.cells])
        # The least that a new channel pays, by [cell, seats of other cells given up]. It is 0 until it is priced.
        self.least_paid = np.zeros((len(self.net), MOST_GIVEN_UP + 1))
        self.priced: set[int] = set()

    def _pairs(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        seats, size = self.seats, len(self.seats.cell)
        codes, costs = [np.zeros(0, np.int64)], [np.zeros(0)]
        for begin in range(0, size, BATCH):
            asker, term, two = self.terms.meetings(seats.cell[begin : begin + BATCH], seats)
            one = begin + asker
            distance = abs(seats.channel[one] - seats.channel[two])
            close = np.flatnonzero((one < two) & (distance < self.terms.reach[term]))
            codes.append(one[close] * size + two[close])
            costs.append(self.terms.costs(term[close], distance[close]))
        pairs, pair_of_term = np.unique(np.concatenate(codes), return_inverse=True)
        cost = np.bincount(pair_of_term, np.concatenate(costs), len(pairs))
        one, two = np.divmod(pairs[cost > 0], max(size, 1))
        return one, two, cost[cost > 0]

    def price_new_channels(self, changes: int, out_of_time: Callable[[], bool] = lambda: False) -> None:
        """Strengthen the bound for so many changes, cell by cell, and first for the cells that lack seats."""
        given_up = len(self.seats.cell) - (sum(self.net.demand) - changes)
        lacking = self.seats.count < self.net.demand
        if len(self.channels) > MOST_PRICED_CHANNELS:
            return
        for cell in np.argsort(~lacking, kind="stable").tolist():
            others_given_up = given_up if lacking[cell] else given_up - 1
            if 0 <= others_given_up <= MOST_GIVEN_UP and cell not in self.priced and not out_of_time():
                self.least_paid[cell] = self._least_paid(cell)
                self.priced.add(cell)

    def _least_paid(self, cell: int) -> np.ndarray:
        """The least that a new channel of the cell pays, once 0, 1, 2, ... of the dearest seats are given up."""
        is_new = ~np.isin(self.channels, [*self.net.blocked[cell], *keepable(self.problem)[cell]])
        _, term, seat = self.terms.meetings(np.array([cell]), self.seats)
        distance = abs(self.channels[is_new] - self.seats.channel[seat, None])
        near_seats, row = np.unique(seat, return_inverse=True)
        paid = np.zeros((len(near_seats) + MOST_GIVEN_UP + 1, distance.shape[1]))  # [seat, channel], then rows of 0
        np.add.at(paid, row, self.terms.costs(term[:, None], distance))
        cheapest_first = np.cumsum(np.sort(paid, axis=0), axis=0)
        return cheapest_first[::-1][: MOST_GIVEN_UP + 1].min(axis=1, initial=np.inf)

    def _new_channel_costs(self, given_up: int) -> np.ndarray:
        """The least cost of a new channel, by cell. A cell with all its seats must give up one of its own."""
        others = given_up - (self.seats.count >= self.net.demand)
        paid = self.least_paid[np.arange(len(others)), np.clip(others, 0, MOST_GIVEN_UP)]
        return self.move_costs + np.where((others >= 0) & (others <= MOST_GIVEN_UP), paid, 0)

    def bound(self, changes: int, upper_bound: float, *, quickly: bool = False) -> float:
        """The bound for so many changes. With `quickly`, or on a large network, it is a weaker one with no solver.

        No cost counts for more than `upper_bound`, which keeps the numbers in a range.
        """
        size, pair_count = len(self.seats.cell), len(self.cost)
        kept = sum(self.net.demand) - changes
        new = np.minimum(self._new_channel_costs(size - kept), upper_bound)
        offset, unit = float(np.dot(new, self.net.demand)), upper_bound / 1e4
        if not size or not unit:
            return offset * (1 - 1e-12)
        rows = self._rows()
        limits = np.r_[np.ones(pair_count), self.net.demand, -kept]
        prices = np.r_[-new[self.seats.cell], np.minimum(self.cost, upper_bound)]
        low = np.r_[self.is_fixed, np.zeros(pair_count)]

        def bound_from(duals: np.ndarray) -> float:
            reduced = prices - rows.T @ duals
            terms = np.r_[offset, duals * limits, np.minimum(reduced * low, reduced)]
            return max(0, float(terms.sum() - 1e-13 * (abs(terms).sum() + abs(prices).sum())))

        if quickly or pair_count > MOST_PAIRS_IN_PROGRAM:
            return max(map(bound_from, self._simple_duals(prices, size - kept)))
        from scipy import optimize

        solved = optimize.linprog(prices / unit, rows, limits, bounds=np.c_[low, np.ones(len(low))])
        return bound_from(np.minimum(solved.ineqlin.marginals, 0) * unit) if solved.status == 0 else 0

    def _rows(self) -> sparse.csr_array:
        """The program's rows: one for each pair, one for each cell, and the limit. Seats come first among columns."""
        size, pair_count, cell_count = len(self.seats.cell), len(self.cost), len(self.net)
        pairs, seats, soft = np.arange(pair_count), np.arange(size), np.isfinite(self.cost)
        entries: list[Any] = [
            (pairs, self.one, 1),
            (pairs, self.two, 1),
            (pairs[soft], size + pairs[soft], -1),
            (pair_count + self.seats.cell, seats, 1),
            (pair_count + cell_count, seats, -1),
        ]
        row, column, factor = np.hstack([np.broadcast_arrays(*each) for each in entries])
        return sparse.csr_array((factor, (row, column)), (pair_count + cell_count + 1, size + pair_count))

    def _simple_duals(self, prices: np.ndarray, given_up: int) -> Iterator[np.ndarray]:
        """Duals with no solver. The first take from today's cost what the dearest seats would save, each alone.

        That counts a pair twice if both its seats are given up. So the others charge a pair less where both of its
        seats save more than some level. Each is tried with and without a charge on the pairs that clash.
        """
        size = len(self.seats.cell)
        seat_prices, pair_prices = prices[:size], prices[size:]

        def savings(charges: np.ndarray) -> np.ndarray:
            paid = np.bincount(self.one, charges, size) + np.bincount(self.two, charges, size)
            return np.where(self.is_fixed, 0, np.maximum(paid + seat_prices, 0))

        def first_to_stay(charges: np.ndarray) -> float:
            """What the dearest seat that is not given up would save."""
            return float(np.sort(savings(charges))[::-1][max(given_up, 0)]) if given_up < size else 0.0

        soft_prices = np.where(np.isfinite(self.cost), pair_prices, 0)
        levels = first_to_stay(soft_prices) * 0.6 ** np.arange(LEVELS)
        for whole in (soft_prices, pair_prices) if np.isinf(self.cost).any() else (soft_prices,):
            saved = savings(whole)
            lesser = np.minimum(saved[self.one], saved[self.two])
            reduced = (whole * level / np.maximum(lesser, level) for level in levels if level)
            for charges in (whole, *reduced):
                yield -np.r_[charges, np.zeros(len(self.net)), first_to_stay(charges)]
