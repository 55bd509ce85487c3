"""Every rule and cost of `violations`, `interference` and `robust` as a cost of the distance between two channels.

A group is a set of one cell's transceivers that can change places with no effect: see `Network.groups`.
A link is a pair of groups, seen from one end. Each link
has a slot for each distance at which it may cost something, and an infinite cost is a hard rule.
Equalities are left out.
"""

from itertools import accumulate, pairwise

import numpy as np

from freqbench.instances.pair_model.interference import distance_ranges, weights
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.fields import objective_of


def runs(lengths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For runs of these lengths laid end to end: each item's run, and its place in that run."""
    run = np.repeat(np.arange(len(lengths)), lengths)
    return run, np.arange(len(run)) - (np.cumsum(lengths) - lengths)[run]


class DistanceCosts:
    """`costs()[slot[link] + distance]` is what two channels of the link's groups cost, and likewise from its other end.

    The links of a group are those from `start[group]`, and lead to `other[link]`. Within a group, channels lie
    `co_cell[group]` apart. Under `violations` that may be broken, so with `singly` such a cell has a group for each
    transceiver, and its links hold the cost.
    """

    def __init__(self, problem: Problem, singly: bool = False) -> None:
        self.problem, self.net, self.weighted = problem, network(problem), objective_of(problem).weighted
        self.breach = np.inf if objective_of(problem).hard_separations else 1.0
        self.channels = np.array(self.net.channels)
        self._group(singly)
        fixed = np.concatenate([self._separations(), self._within_cells(), self._soft_separations()])
        self._link(fixed, self._interference())

    def _group(self, singly: bool) -> None:
        net = self.net
        sizes = [net.groups(cell) for cell in range(len(net))]
        for cell, own in enumerate(sizes if singly and self.breach == 1 else ()):
            if net.co_cell[cell] > 1:
                sizes[cell] = [(1, channels[place : place + 1]) for size, channels in own for place in range(size)]
        self.groups = np.array([len(own) for own in sizes], np.int64)  # by cell, like the next
        self.first_group = np.cumsum(self.groups) - self.groups
        self.cell, self.rank = runs(self.groups)
        self.demand = np.array([size for own in sizes for size, _ in own], np.int64)
        self._only = [channels for own in sizes for _, channels in own]
        self.co_cell = np.array(net.co_cell, np.int64)[self.cell]

    def _pairs(self, a: np.ndarray, b: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Every pair of groups of these pairs of cells: the row that it comes from, and the two groups."""
        row, place = runs(self.groups[a] * self.groups[b])
        one, two = np.divmod(place, self.groups[b][row])
        return row, self.first_group[a][row] + one, self.first_group[b][row] + two

    # Each of the next four gives rows of (group, group, low, high, cost): the cost of distances from low to below high.

    def _separations(self) -> np.ndarray:
        net = self.net
        pairs = [(a, b, *[distance] * 4) for a, b, distance in net.pairs() if (a, b) not in net.roles]
        for (a, b), table in net.roles.items():
            pairs.append((a, b, *(max(distance, net.neighbours[a].get(b, 0)) for row in table for distance in row)))
        stated = np.array(pairs, np.int64).reshape(-1, 6)
        row, one, two = self._pairs(stated[:, 0], stated[:, 1])
        return _rows(one, two, 0, stated[row, 2 + 2 * (self.rank[one] > 0) + (self.rank[two] > 0)], self.breach)

    def _within_cells(self) -> np.ndarray:
        divided = np.flatnonzero(self.groups > 1)
        _, one, two = self._pairs(divided, divided)
        one, two = one[one < two], two[one < two]
        return np.r_[_rows(one, two, 0, 1, np.inf), _rows(one, two, 1, self.co_cell[one], self.breach)]

    def _soft_separations(self) -> np.ndarray:
        number = {name: cell for cell, name in enumerate(self.net.ids)}
        given = self.problem.soft_separations if self.weighted else ()
        stated = np.array([(number[a], number[b], distance, cost) for a, b, distance, cost in given]).reshape(-1, 4)
        row, one, two = self._pairs(*stated[:, :2].T.astype(np.int64))
        return _rows(one, two, 0, stated[row, 2], stated[row, 3])

    def _interference(self) -> np.ndarray:
        """In place of a cost, it has the place of the entry and distance in `Weights.damage`."""
        self.given = given = weights(self.problem)
        entry, distance = np.nonzero(given.damage.any(axis=2) & self.weighted)
        row, one, two = self._pairs(given.source[entry], given.target[entry])
        low, high = np.array(distance_ranges(self.problem))[distance[row]].T
        return _rows(one, two, low, high, 2 * entry[row] + distance[row])

    def _link(self, fixed: np.ndarray, interference: np.ndarray) -> None:
        size, terms = len(self.cell), np.r_[fixed[fixed[:, 4] > 0], interference]
        is_fixed = np.arange(len(terms)) < len(terms) - len(interference)
        terms[:, 3] = np.minimum(terms[:, 3], self.channels[-1] - self.channels[0] + 1)
        kept = terms[:, 2] < terms[:, 3]
        (one, two, low, high), cost, is_fixed = terms[kept, :4].T.astype(np.int64), terms[kept, 4], is_fixed[kept]
        codes, link = np.unique(np.r_[one * size + two, two * size + one], return_inverse=True)
        self.owner, self.other = np.divmod(codes, max(size, 1))
        self.start = np.searchsorted(self.owner, np.arange(size + 1))
        self.back = np.searchsorted(codes, self.other * size + self.owner)
        self.reach = np.zeros(len(codes), np.int64)
        np.maximum.at(self.reach, link, np.r_[high, high])
        self.slot = np.r_[0, np.cumsum(self.reach)]
        term, step = runs(np.tile(high - low, 2))
        slots, term = self.slot[link[term]] + np.tile(low, 2)[term] + step, term % max(len(cost), 1)
        hard_or_soft = is_fixed[term]
        self.fixed = np.zeros(self.slot[-1])
        np.add.at(self.fixed, slots[hard_or_soft], cost[term[hard_or_soft]])
        self._slots, self._entries = slots[~hard_or_soft], cost[term[~hard_or_soft]].astype(np.int64)

    def spread(self, by_entry: np.ndarray) -> np.ndarray:
        """By slot, the sum of `by_entry[entry, distance]` over the interference entries that it holds."""
        return np.bincount(self._slots, by_entry.ravel()[self._entries], len(self.fixed))

    def costs(self, periods: np.ndarray | None = None, stations: np.ndarray | None = None) -> np.ndarray:
        """Under `robust`, these shares stand in for the worst period and the worst station; by default equal ones.

        Shares that sum to 1 never give more than the robust value.
        """
        given = self.given
        one, two, three = given.criteria
        period = 1 / given.damage.shape[2] if periods is None else periods
        station = 1 / max(1, len(np.unique(given.source))) if stations is None else stations[given.source, None, None]
        return self.fixed + self.spread((given.damage * (one + two * period + three * station)).sum(axis=2))

    def totals(self, pairs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The interference by period and by station of a plan with so many pairs of channels in each slot."""
        given = self.given
        counts = np.bincount(self._entries, pairs[self._slots], 2 * len(given.source)).reshape(-1, 2, 1) / 2
        paid = (given.damage * counts).sum(axis=1)
        return paid.sum(axis=0), np.bincount(given.source, paid.sum(axis=1), len(self.net))

    def kept(self) -> np.ndarray:
        """[group, channel index]: whether a transceiver makes no change there."""
        index_of = {channel: index for index, channel in enumerate(self.channels.tolist())}
        is_kept = np.zeros((len(self.cell), len(self.channels)), bool)
        for group, (cell, rank) in enumerate(zip(self.cell.tolist(), self.rank.tolist())):
            for channel in self.net.kept(cell, rank == 0):
                if channel in index_of:
                    is_kept[group, index_of[channel]] = True
        return is_kept

    def own_costs(self) -> np.ndarray:
        """[group, channel index]: the cost of a move, and an infinite one for a channel that it may not take."""
        costs = np.zeros((len(self.cell), len(self.channels)))
        move_costs = np.array([cell.move_cost or 0.0 for cell in self.problem.cells])[self.cell] * self.weighted
        if move_costs.any():
            costs += move_costs[:, None] * ~self.kept()
        is_blocked = {blocked: np.isin(self.channels, list(blocked)) for blocked in set(self.net.blocked)}
        for row, cell, only in zip(costs, self.cell.tolist(), self._only):
            if blocked := self.net.blocked[cell]:
                row[is_blocked[blocked]] = np.inf
            if only:
                row[~np.isin(self.channels, only)] = np.inf
        return costs

    def plan(self, indices: np.ndarray) -> Plan:
        """From the channel index of each transceiver, group by group."""
        channels = self.channels[indices].tolist()
        ends = accumulate(self.net.demand, initial=0)
        return self.net.plan([channels[begin:end] for begin, end in pairwise(ends)])

    def indices(self, plan: Plan) -> np.ndarray:
        held = (self.net.by_groups(cell, plan[name]) for cell, name in enumerate(self.net.ids))
        return np.searchsorted(self.channels, [f for own in held for f in own])


def _rows(*columns: np.ndarray | float) -> np.ndarray:
    return np.column_stack(np.broadcast_arrays(*columns)).astype(float)
