"""What relates two cells under any objective with demands: hard separations and costs alike."""

import math
from collections import defaultdict
from itertools import product

import numpy as np

from freqbench.instances.pair_model.interference import distance_ranges, weights
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.fields import objective_of, per_problem

Term = tuple[int, int, float]  # the cost of each distance from `low` to below `high`; an infinite one is hard


class PairCosts:
    """`reach[a][b]` is the distance from which two channels of a and b cost nothing and break nothing.

    Under `robust` a cost is what the pair adds at least: the worst period and station are no better than the mean.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, self.net = problem, network(problem)
        net, given, objective = self.net, weights(problem), objective_of(problem)
        stations = max(1, len(set(given.source.tolist())))
        self.share = given.criteria[0] + given.criteria[1] / given.damage.shape[2] + given.criteria[2] / stations
        breach = math.inf if objective.hard_separations else 1.0
        self.terms: dict[tuple[int, int], list[Term]] = defaultdict(list)
        for a, b, distance in net.pairs():
            self.terms[a, b].append((0, distance, breach))
        totals, ranges = (given.damage.sum(axis=2) * self.share).tolist(), distance_ranges(problem)
        for a, b, costs in zip(given.source.tolist(), given.target.tolist(), totals):
            self.terms[min(a, b), max(a, b)] += [(*own, cost) for own, cost in zip(ranges, costs) if cost]
        number = {name: cell for cell, name in enumerate(net.ids)}
        for one, two, distance, cost in problem.soft_separations if objective.weighted else ():
            self.terms[min(number[one], number[two]), max(number[one], number[two])].append((0, distance, cost))
        self.reach: list[dict[int, int]] = [{} for _ in net.ids]
        for (a, b), own in self.terms.items():
            if distance := max((high for _, high, _ in own), default=0):
                self.reach[a][b] = self.reach[b][a] = distance
        for (a, b), table in net.roles.items():
            self.reach[a][b] = self.reach[b][a] = max(self.reach[a].get(b, 0), *map(max, table))
        for a, b, _ in net.equalities:
            self.reach[a][b] = self.reach[b][a] = self.reach[a].get(b, 1)
        for cell, distance in enumerate(net.co_cell):
            self.terms[cell, cell] = [(0, 1, math.inf), (1, distance, breach)]
        self.largest_cost = max(
            (cost for own in self.terms.values() for _, _, cost in own if cost < math.inf), default=1
        )

    def cost(self, a: int, b: int, distance: int) -> float:
        return sum(cost for low, high, cost in self.terms.get((min(a, b), max(a, b)), ()) if low <= distance < high)

    def least_costs(self, cells: list[int], limit: int) -> np.ndarray:
        """For each two of these cells, the least that a pair of channels closer than `limit` costs."""
        place, costs = {cell: index for index, cell in enumerate(cells)}, np.zeros((len(cells), len(cells)))
        distances = {0, min(1, limit - 1), limit - 1}
        for a, b in self.terms:
            if a in place and b in place:
                costs[place[a], place[b]] = costs[place[b], place[a]] = min(self.cost(a, b, d) for d in distances)
        return costs

    def strengths(self, cell: int) -> dict[int, float]:
        """How firmly each other cell holds this one, on a scale on which small costs still count."""
        return {
            other: sum((high - low) * min(cost, self.largest_cost) for low, high, cost in terms) ** 0.5
            for other in self.reach[cell]
            if (terms := self.terms.get((min(cell, other), max(cell, other))))
        }

    def paid(self, plan: Plan) -> list[float]:
        """The costs that each cell has a part in."""
        held = [plan[name] for name in self.net.ids]
        paid = [
            (cell.move_cost or 0.0) * len(set(own) - set(cell.current or ()))
            for cell, own in zip(self.problem.cells, held)
        ]
        for a, b in self.terms:
            cost = sum(self.cost(a, b, abs(f - g)) for f, g in product(held[a], held[b]) if a != b or f < g)
            paid[a] += cost
            paid[b] += cost
        return paid

    def averaged_interference(self) -> list[tuple[str, str, list[float], list[float]]]:
        """Entries whose total is no more than the robust value, even after their rounding."""

        def averaged(weights: tuple[float, ...]) -> list[float]:
            return [min(self.share * (1 - 1e-12) * weight, 1e12) for weight in weights]

        return [(a, b, averaged(co), averaged(adjacent)) for a, b, co, adjacent in self.problem.interference]


pair_costs = per_problem(PairCosts)
