"""The pair model by pairs of cells, in plain Python, for presolve, sampling and the bounds that look at parts."""

import math
from bisect import bisect_left
from collections import defaultdict
from itertools import product

import numpy as np

from freqbench.instances.pair_model.model import pair_model
from freqbench.instances.pair_model.steps import joined
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.fields import per_problem
from freqbench.instances.problem.validation import MAX_AMOUNT

# Low, high and cost, as in a `CostStep`. There may be millions, and a plain tuple is made three times as fast.
PlainStep = tuple[int, int, float]


class CellCosts:
    """What relates two cells under any objective with demands: hard rules and costs alike.

    Under `robust` a cost is what the pair adds at least. Separations are those that hold whatever the roles are.

    Attributes:
        steps: The steps of each two related cells, the lower first, and of each cell with itself.
        reach: `reach[a][b]` is the distance from which two channels of a and b cost nothing and break nothing. It also
            counts separations by role, and is at least 1 for the two ends of an equality.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.model = pair_model(problem)
        self.net = self.model.net
        self.share = self.model.interference.least_share()
        self.steps: dict[tuple[int, int], list[PlainStep]] = defaultdict(list)
        between_cells = joined(self.model.separations(), self.model.interference.steps(self.share), self.model.stated)
        for a, b, low, high, cost in between_cells.rows():
            self.steps[(a, b) if a < b else (b, a)].append((low, high, cost))
        self.reach = self._reach()
        for cell, separation in enumerate(self.net.co_cell):
            self.steps[cell, cell] = [(0, 1, math.inf), (1, separation, self.model.breach)]
        costs = np.append(between_cells.cost, self.model.breach)
        finite_costs = costs[np.isfinite(costs)]
        self.largest_cost = float(finite_costs.max()) if len(finite_costs) else 1.0

    def _reach(self) -> list[dict[int, int]]:
        reach: list[dict[int, int]] = [{} for _ in self.net.ids]
        for (a, b), steps in self.steps.items():
            reach[a][b] = reach[b][a] = max(high for _, high, _ in steps)
        for (a, b), table in self.net.roles.items():
            reach[a][b] = reach[b][a] = max(reach[a].get(b, 0), *table[0], *table[1])
        for a, b, _ in self.net.equalities:
            reach[a][b] = reach[b][a] = reach[a].get(b, 1)
        return reach

    def _steps_of(self, a: int, b: int) -> list[PlainStep]:
        return self.steps.get((min(a, b), max(a, b)), [])

    def cost(self, a: int, b: int, distance: int) -> float:
        """What two channels of these cells cost at this distance."""
        return sum(cost for low, high, cost in self._steps_of(a, b) if low <= distance < high)

    def levels(self, a: int, b: int, limit: float = math.inf) -> list[float]:
        """The costs that two channels of these cells can have at the distances below `limit`."""
        steps = self._steps_of(a, b)
        edges = {0}
        for low, high, _ in steps:
            edges.update((low, high))
        starts = sorted(edge for edge in edges if edge < limit)
        costs = [0.0] * len(starts)
        for low, high, cost in steps:
            for stretch in range(bisect_left(starts, low), bisect_left(starts, high)):
                costs[stretch] += cost
        return costs

    def least_costs(self, cells: list[int], limit: int) -> np.ndarray:
        """The least that a pair of channels closer than `limit` costs, for each two of these cells."""
        place = {cell: index for index, cell in enumerate(cells)}
        costs = np.zeros((len(cells), len(cells)))
        for a, b in self.steps:
            if a in place and b in place:
                least = min(self.levels(a, b, limit))
                costs[place[a], place[b]] = costs[place[b], place[a]] = least
        return costs

    def strengths(self, cell: int) -> dict[int, float]:
        """How firmly each other cell holds this one, on a scale on which small costs still count."""
        strengths = {}
        for other in self.reach[cell]:
            steps = self._steps_of(cell, other)
            if steps:
                area = sum((high - low) * min(cost, self.largest_cost) for low, high, cost in steps)
                strengths[other] = area**0.5
        return strengths

    def paid(self, plan: Plan) -> list[float]:
        """The costs of a plan that each cell has a part in."""
        held = [plan[name] for name in self.net.ids]
        paid = []
        for move_cost, channels, current in zip(self.model.move_costs.tolist(), held, self.net.current):
            paid.append(move_cost * len(set(channels) - set(current)))
        for a, b in self.steps:
            distances = (abs(f - g) for f, g in product(held[a], held[b]) if a != b or f < g)
            cost = sum(self.cost(a, b, distance) for distance in distances)
            paid[a] += cost
            paid[b] += cost
        return paid

    def averaged_interference(self) -> list[tuple[str, str, list[float], list[float]]]:
        """Rows of interference whose total is no more than the robust value, even after their rounding."""
        share = self.share * (1 - 1e-12)

        def averaged(weights: tuple[float, ...]) -> list[float]:
            return [min(share * weight, float(MAX_AMOUNT)) for weight in weights]

        return [(a, b, averaged(co), averaged(adjacent)) for a, b, co, adjacent in self.problem.interference]


cell_costs = per_problem(CellCosts)
