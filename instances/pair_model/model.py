"""The pair model as arrays: what each channel costs a group, and what each distance costs two cells or two groups."""

import math
from functools import cached_property
from itertools import chain

import numpy as np

from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import objective_of, per_problem

from .groups import Groups
from .interference import Interference, paid_interference
from .network import network
from .profiles import periodic_steps, stated_steps
from .steps import CostSteps, cost_steps, from_periodic_rows, from_rows, joined


class PairModel:
    """Every rule and cost of a problem that concerns one transceiver or two. Shared between methods, so read-only.

    A plan is valid if it pays no infinite cost and keeps `net.equalities`. Under `violations`, `interference` and
    `robust` its value is the sum of what it pays, with the interference weighed by its criteria.

    Attributes:
        net: The cells by number, with their demands, closed channels, separations and equalities.
        breach: What a pair of channels pays for breaking a separation: 1 under `violations`, and else infinity.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.net = network(problem)
        self.objective = objective_of(problem)
        self.breach = math.inf if self.objective.hard_separations else 1.0

    @cached_property
    def interference(self) -> Interference:
        return paid_interference(self.problem)

    @cached_property
    def stated(self) -> CostSteps:
        """The steps between cells of all relations that have a profile."""
        return from_rows(stated_steps(self.problem))

    @cached_property
    def periodic(self) -> tuple[CostSteps, np.ndarray]:
        """The steps between cells that hold for the distance modulo a number, and that number for each."""
        return from_periodic_rows(periodic_steps(self.problem))

    @cached_property
    def move_costs(self) -> np.ndarray:
        """What each cell pays for a channel that it does not hold today, or not in that role."""
        if not self.objective.weighted:
            return np.zeros(len(self.net))
        return np.array([cell.move_cost or 0.0 for cell in self.problem.cells])

    def separations(self) -> CostSteps:
        """The separations between different cells that hold whatever the roles are. The lower cell comes first."""
        pairs = np.fromiter(chain.from_iterable(self.net.pairs()), np.int64)
        one, two, separation = pairs.reshape(-1, 3).T
        return cost_steps(one, two, 0, separation, self.breach)

    def group_separations(self, groups: Groups) -> CostSteps:
        """The separations between groups of different cells, each as the roles of the two ask."""
        net = self.net
        plain = self.separations()
        # Each pair of cells has a table of separations, by the role in the one cell and in the other.
        tables = np.repeat(plain.high, 4).reshape(-1, 2, 2)
        cells = plain.one
        others = plain.two
        if net.roles:
            cells, others, tables = self._with_role_tables(cells, others, tables)
        origin, one, two = groups.pairs(cells, others)
        roles = np.minimum(groups.rank, 1)
        separations = tables[origin, roles[one], roles[two]]
        steps = cost_steps(one, two, 0, separations, self.breach)
        return steps.take(steps.high > 0)

    def _with_role_tables(
        self, cells: np.ndarray, others: np.ndarray, tables: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The pairs with their tables widened where roles ask more, and then the pairs that only roles separate."""
        net = self.net
        pairs = zip(cells.tolist(), others.tolist())
        place_of = {pair: place for place, pair in enumerate(pairs)}
        for pair in net.roles:
            place_of.setdefault(pair, len(place_of))
        all_tables = np.zeros((len(place_of), 2, 2), np.int64)
        all_tables[: len(tables)] = tables
        for pair in net.roles:
            all_tables[place_of[pair]] = net.separations_by_role(*pair)
        all_cells, all_others = np.array(list(place_of), np.int64).T
        return all_cells, all_others, all_tables

    def within_cells(self, groups: Groups) -> CostSteps:
        """The rules between two groups of one cell: they share no channel, and keep the co-cell separation.

        Within a group the same holds, by `groups.co_cell`.
        """
        divided = np.flatnonzero(groups.count_by_cell > 1)
        _, one, two = groups.pairs(divided, divided)
        is_ordered = one < two
        one = one[is_ordered]
        two = two[is_ordered]
        distinct = cost_steps(one, two, 0, 1, math.inf)
        apart = cost_steps(one, two, 1, groups.co_cell[one], self.breach)
        return joined(distinct, apart.take(apart.high > 1))

    def own_costs(self, groups: Groups, channels: np.ndarray) -> np.ndarray:
        """What a transceiver pays by [group, place in `channels`]: its move cost, or infinity on a closed channel."""
        costs = np.zeros((len(groups), len(channels)))
        move_costs = self.move_costs[groups.cell]
        if move_costs.any():
            costs = np.where(groups.kept(channels), 0.0, move_costs[:, None])
        is_blocked = {}  # many cells have the same closed channels
        for blocked in set(self.net.blocked):
            is_blocked[blocked] = np.isin(channels, list(blocked))
        for row, cell, fixed in zip(costs, groups.cell.tolist(), groups.fixed):
            blocked = self.net.blocked[cell]
            if blocked:
                row[is_blocked[blocked]] = math.inf
            if fixed:
                row[~np.isin(channels, fixed)] = math.inf
        for cell, by_role in self.net.closed_to_role.items():
            first = groups.first_of_cell[cell]
            end = first + groups.count_by_cell[cell]
            for rows, closed in zip((costs[first : first + 1], costs[first + 1 : end]), by_role):
                rows[:, np.isin(channels, list(closed))] = math.inf
        return costs


pair_model = per_problem(PairModel)
