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
LEVEL_RATIO = 0.6


class KeptChannels:
    """The bound on one problem, for any number of changes.

    The pairs of seats that cost something are `one[pair]` and `two[pair]`, with their `cost[pair]`.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.net = net = network(problem)
        self.terms = pair_terms(problem)
        self.channels = np.array(net.channels)
        by_cell = []
        for channels, demand in zip(keepable(problem), net.demand):
            by_cell.append(channels if demand else ())
        self.seats = ChannelLists(by_cell)
        self.seat_count = len(self.seats.cell)
        self.one, self.two, self.cost = self._pairs()
        fixed = [must_keep(problem, cell) for cell in problem.cells]
        seats = zip(self.seats.cell.tolist(), self.seats.channel.tolist())
        is_fixed = [channel in fixed[cell] for cell, channel in seats]
        self.is_fixed = np.array(is_fixed, bool)
        self.move_costs = np.array([cell.move_cost or 0.0 for cell in problem.cells])
        # The least that a new channel pays, by [cell, seats of other cells given up]. It is 0 until it is priced.
        self.least_paid = np.zeros((len(net), MOST_GIVEN_UP + 1))
        self.priced: set[int] = set()

    def _pairs(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        seats = self.seats
        codes = [np.zeros(0, np.int64)]  # one * seat_count + two
        costs = [np.zeros(0)]
        for begin in range(0, self.seat_count, BATCH):
            cells = seats.cell[begin : begin + BATCH]
            asker, term, two = self.terms.meetings(cells, seats)
            one = begin + asker
            distance = abs(seats.channel[one] - seats.channel[two])
            close = np.flatnonzero((one < two) & (distance % self.terms.period[term] < self.terms.reach[term]))
            codes.append(one[close] * self.seat_count + two[close])
            costs.append(self.terms.costs(term[close], distance[close]))
        pairs, pair_of_term = np.unique(np.concatenate(codes), return_inverse=True)
        cost = np.bincount(pair_of_term, np.concatenate(costs), len(pairs))
        is_costly = cost > 0
        one, two = np.divmod(pairs[is_costly], max(self.seat_count, 1))
        return one, two, cost[is_costly]

    def price_new_channels(self, changes: int, out_of_time: Callable[[], bool] = lambda: False) -> None:
        """Strengthen the bound for so many changes, cell by cell, and first for the cells that lack seats."""
        if len(self.channels) > MOST_PRICED_CHANNELS:
            return
        kept = sum(self.net.demand) - changes
        given_up = self.seat_count - kept
        lacks_seats = self.seats.count < self.net.demand
        for cell in np.argsort(~lacks_seats, kind="stable").tolist():
            others_given_up = given_up if lacks_seats[cell] else given_up - 1
            is_useful = 0 <= others_given_up <= MOST_GIVEN_UP
            if is_useful and cell not in self.priced and not out_of_time():
                self.least_paid[cell] = self._least_paid(cell)
                self.priced.add(cell)

    def _least_paid(self, cell: int) -> np.ndarray:
        """The least that a new channel of the cell pays, once 0, 1, 2, ... of the dearest seats are given up."""
        not_new = [*self.net.blocked[cell], *keepable(self.problem)[cell]]
        new_channels = self.channels[~np.isin(self.channels, not_new)]
        _, term, seat = self.terms.meetings(np.array([cell]), self.seats)
        distance = abs(new_channels - self.seats.channel[seat, None])
        near_seats, row = np.unique(seat, return_inverse=True)
        rows = len(near_seats) + MOST_GIVEN_UP + 1
        paid = np.zeros((rows, len(new_channels)))  # [seat, channel], then rows of 0
        costs = self.terms.costs(term[:, None], distance)
        np.add.at(paid, row, costs)
        cheapest_first = np.cumsum(np.sort(paid, axis=0), axis=0)
        by_given_up = cheapest_first[::-1][: MOST_GIVEN_UP + 1]
        return by_given_up.min(axis=1, initial=np.inf)

    def _new_channel_costs(self, given_up: int) -> np.ndarray:
        """The least cost of a new channel, by cell. A cell with all its seats must give up one of its own."""
        has_all_seats = self.seats.count >= self.net.demand
        others_given_up = np.where(has_all_seats, given_up - 1, given_up)
        in_table = (others_given_up >= 0) & (others_given_up <= MOST_GIVEN_UP)
        cells = np.arange(len(self.net))
        paid = self.least_paid[cells, np.clip(others_given_up, 0, MOST_GIVEN_UP)]
        return self.move_costs + np.where(in_table, paid, 0)

    def bound(self, changes: int, upper_bound: float, *, quickly: bool = False) -> float:
        """The bound for so many changes. With `quickly`, or on a large network, it is a weaker one with no solver.

        No cost counts for more than `upper_bound`, which keeps the numbers in a range.
        """
        pair_count = len(self.cost)
        kept = sum(self.net.demand) - changes
        given_up = self.seat_count - kept
        new_costs = np.minimum(self._new_channel_costs(given_up), upper_bound)
        offset = float(np.dot(new_costs, self.net.demand))  # the cost if all channels were new
        unit = upper_bound / 1e4
        if not self.seat_count or not unit:
            return offset * (1 - 1e-12)
        rows = self._rows()
        limits = np.r_[np.ones(pair_count), self.net.demand, -kept]
        seat_prices = -new_costs[self.seats.cell]
        pair_prices = np.minimum(self.cost, upper_bound)
        prices = np.r_[seat_prices, pair_prices]
        low = np.r_[self.is_fixed, np.zeros(pair_count)]

        def bound_from(duals: np.ndarray) -> float:
            reduced = prices - rows.T @ duals
            cheapest_ends = np.minimum(reduced * low, reduced)
            terms = np.r_[offset, duals * limits, cheapest_ends]
            rounding = 1e-13 * (abs(terms).sum() + abs(prices).sum())
            return max(0, float(terms.sum() - rounding))

        if quickly or pair_count > MOST_PAIRS_IN_PROGRAM:
            return max(map(bound_from, self._simple_duals(prices, given_up)))
        from scipy import optimize

        ranges = np.c_[low, np.ones(len(low))]
        solved = optimize.linprog(prices / unit, rows, limits, bounds=ranges)
        if solved.status != 0:
            return 0
        return bound_from(np.minimum(solved.ineqlin.marginals, 0) * unit)

    def _rows(self) -> sparse.csr_array:
        """The program's rows: one for each pair, one for each cell, and the limit. Seats come first among columns."""
        pair_count = len(self.cost)
        pairs = np.arange(pair_count)
        soft_pairs = pairs[np.isfinite(self.cost)]
        seats = np.arange(self.seat_count)
        limit_row = pair_count + len(self.net)
        # Each block has its rows, its columns and their factor.
        blocks: list[Any] = [
            (pairs, self.one, 1),
            (pairs, self.two, 1),
            (soft_pairs, self.seat_count + soft_pairs, -1),
            (pair_count + self.seats.cell, seats, 1),
            (limit_row, seats, -1),
        ]
        row, column, factor = np.hstack([np.broadcast_arrays(*block) for block in blocks])
        shape = limit_row + 1, self.seat_count + pair_count
        return sparse.csr_array((factor, (row, column)), shape)

    def _simple_duals(self, prices: np.ndarray, given_up: int) -> Iterator[np.ndarray]:
        """Duals with no solver. The first take from today's cost what the dearest seats would save, each alone.

        That counts a pair twice if both its seats are given up. So the others charge a pair less where both of its
        seats save more than some level. Each is tried with and without a charge on the pairs that clash.
        """
        seat_count = self.seat_count
        seat_prices = prices[:seat_count]
        pair_prices = prices[seat_count:]

        def savings(charges: np.ndarray) -> np.ndarray:
            as_first = np.bincount(self.one, charges, seat_count)
            as_second = np.bincount(self.two, charges, seat_count)
            paid = as_first + as_second
            return np.where(self.is_fixed, 0, np.maximum(paid + seat_prices, 0))

        def first_to_stay(charges: np.ndarray) -> float:
            """What the dearest seat that is not given up would save."""
            if given_up >= seat_count:
                return 0.0
            dearest_first = np.sort(savings(charges))[::-1]
            return float(dearest_first[max(given_up, 0)])

        def duals(charges: np.ndarray) -> np.ndarray:
            of_cells = np.zeros(len(self.net))
            return -np.r_[charges, of_cells, first_to_stay(charges)]

        soft_prices = np.where(np.isfinite(self.cost), pair_prices, 0)
        levels = first_to_stay(soft_prices) * LEVEL_RATIO ** np.arange(LEVELS)
        variants = [soft_prices]
        if np.isinf(self.cost).any():
            variants.append(pair_prices)
        for full_charges in variants:
            yield duals(full_charges)
            saved = savings(full_charges)
            lesser_saving = np.minimum(saved[self.one], saved[self.two])
            for level in levels:
                if level:
                    yield duals(full_charges * level / np.maximum(lesser_saving, level))
