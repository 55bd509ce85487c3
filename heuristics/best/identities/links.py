"""A network of identities as arrays. Cells are those that need a value, and a value's place counts from the lowest."""

import math
from typing import NamedTuple

import numpy as np

from freqbench.instances.derived.live.budgets import keepable
from freqbench.instances.pair_model.model import pair_model
from freqbench.instances.pair_model.steps import joined
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.fields import per_problem

NOWHERE = -1  # in place of a place
SAME = 1e-9  # two costs that differ by a smaller share are equal


class Links(NamedTuple):
    """Rules or costs. Each holds if the distance of two places, modulo `period`, is from `low` to below `high`."""

    one: np.ndarray
    two: np.ndarray
    low: np.ndarray
    high: np.ndarray
    period: np.ndarray
    cost: np.ndarray

    def take(self, chosen: np.ndarray) -> "Links":
        return Links(*(column[chosen] for column in self))

    def hold(self, places: np.ndarray) -> np.ndarray:
        """Whether each holds between these places of the cells."""
        distance = abs(places[self.one] - places[self.two]) % self.period
        return (self.low <= distance) & (distance < self.high)


class Adjacency(NamedTuple):
    """Links by cell. Those of a cell are `link[start[cell] : start[cell + 1]]`, and lead to `other` there."""

    start: np.ndarray
    other: np.ndarray
    link: np.ndarray


def adjacency(links: Links, cell_count: int) -> Adjacency:
    owner = np.r_[links.one, links.two]
    order = np.argsort(owner, kind="stable")
    start = np.searchsorted(owner[order], np.arange(cell_count + 1))
    other = np.r_[links.two, links.one][order]
    return Adjacency(start, other.astype(np.int32), (order % max(len(links.one), 1)).astype(np.int32))


class CostAndChanges(NamedTuple):
    """How good a plan is. The lower of two is the better."""

    cost: float
    changes: int


def is_better(standing: CostAndChanges, other: CostAndChanges) -> bool:
    """Whether a plan costs less than the other or, but for rounding, as much with fewer changes."""
    if math.isclose(standing.cost, other.cost, rel_tol=SAME):
        return standing.changes < other.changes
    return standing.cost < other.cost


def costs_no_more(standing: CostAndChanges, other: CostAndChanges) -> bool:
    return standing.cost <= other.cost * (1 + SAME)


def log_uniform(rng: np.random.Generator, ends: tuple[float, float]) -> float:
    low, high = ends
    return low * (high / low) ** rng.random()


class IdentityNetwork:
    """The cells that need a value, with their rules and costs.

    Attributes:
        width: The number of places. It is the period of the links that have no modulus.
        closed: Whether a place is closed, by [`domain[cell]`, place].
        home: The place of each cell's value today, or `NOWHERE` if it cannot keep one.
        has_one_home: Whether no cell has a choice among several values of today, of which `home` is the first.
    """

    def __init__(self, problem: Problem) -> None:
        model = pair_model(problem)
        self.problem = problem
        self.net = net = model.net
        channels = np.array(net.channels)
        self.lowest = int(channels[0])
        self.width = int(channels[-1]) - self.lowest + 1
        self.numbers = np.flatnonzero(net.demand)
        self.size = len(self.numbers)
        self.move_costs = model.move_costs[self.numbers]
        self.domain, self.closed = self._domains(channels)
        kept = [keepable(problem)[number] for number in self.numbers.tolist()]
        self.home = np.array([values[0] - self.lowest if values else NOWHERE for values in kept], np.int64)
        self.has_one_home = all(len(values) <= 1 for values in kept)
        links = self._links()
        self.rules = links.take(np.isinf(links.cost))
        self.costs = links.take(np.isfinite(links.cost))
        self.moduli = np.unique(links.period[links.period < self.width])

    def _domains(self, channels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        domain_of: dict[frozenset[int], int] = {}
        blocked_sets = (self.net.blocked[number] for number in self.numbers.tolist())
        domain = [domain_of.setdefault(blocked, len(domain_of)) for blocked in blocked_sets]
        closed = np.ones((len(domain_of), self.width), bool)
        for row, blocked in zip(closed, domain_of):
            row[channels - self.lowest] = np.isin(channels, list(blocked))
        return np.array(domain, np.int64), closed

    def _links(self) -> Links:
        model = pair_model(self.problem)
        plain = joined(model.separations(), model.stated, model.interference.steps(share=1.0))
        periodic, moduli = model.periodic
        steps = joined(plain, periodic)
        period = np.r_[np.full(len(plain.cost), self.width), np.minimum(moduli, self.width)]
        cell_of = np.full(len(self.net), NOWHERE)
        cell_of[self.numbers] = np.arange(self.size)
        high = np.minimum(steps.high, self.width)
        links = Links(cell_of[steps.one], cell_of[steps.two], steps.low, high, period, steps.cost)
        return links.take((links.one >= 0) & (links.two >= 0) & (links.low < high))

    @property
    def has_costs_without_a_modulus(self) -> bool:
        return bool((self.costs.period == self.width).any())

    def standing(self, places: np.ndarray) -> CostAndChanges:
        has_changed = places != self.home
        cost = self.costs.cost[self.costs.hold(places)].sum() + self.move_costs[has_changed].sum()
        return CostAndChanges(float(cost), int(has_changed.sum()))

    def places(self, plan: Plan) -> np.ndarray:
        values = [plan[self.net.ids[number]][0] for number in self.numbers.tolist()]
        return np.array(values, np.int64) - self.lowest

    def plan(self, places: np.ndarray) -> Plan:
        plan: Plan = {name: [] for name in self.net.ids}
        for number, value in zip(self.numbers.tolist(), (places + self.lowest).tolist()):
            plan[self.net.ids[number]].append(value)
        return plan


identity_network = per_problem(IdentityNetwork)
