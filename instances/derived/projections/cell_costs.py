"""The pair model by pairs of cells, in plain Python, for presolve, sampling and the bounds that look at parts."""

import math
from bisect import bisect_left
from collections import defaultdict
from itertools import combinations, product

import numpy as np

from freqbench.instances.pair_model.model import pair_model
from freqbench.instances.pair_model.profiles import periodic_steps
from freqbench.instances.pair_model.steps import joined
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.fields import per_problem
from freqbench.instances.problem.validation import MAX_AMOUNT

# Low, high and cost, as in a `CostStep`. There may be millions, and a plain tuple is made three times as fast.
PlainStep = tuple[int, int, float]
CellPair = tuple[int, int]
AveragedRow = tuple[str, str, list[float], list[float]]


class CellCosts:
    """What relates two cells under any objective with demands: hard rules and costs alike.

    Under `robust` a cost is what the pair adds at least. Separations are those that hold whatever the roles are.

    Attributes:
        steps: The steps of each two related cells, the lower first, and of each cell with itself.
        reach: `reach[a][b]` is the distance from which two channels of a and b cost nothing and break nothing. It also
            counts separations by role, and is at least 1 for the two ends of an equality or of a periodic step. Those
            two kinds of rule have no `steps`.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.model = pair_model(problem)
        self.net = self.model.net
        self.share = self.model.interference.least_share()
        self.steps: dict[CellPair, list[PlainStep]] = defaultdict(list)
        interference = self.model.interference.steps(self.share)
        between_cells = joined(self.model.separations(), interference, self.model.stated)
        for a, b, low, high, cost in between_cells.rows():
            pair = (a, b) if a < b else (b, a)
            self.steps[pair].append((low, high, cost))
        self.reach = self._reach()
        same_channel = (0, 1, math.inf)
        for cell, separation in enumerate(self.net.co_cell):
            too_close = (1, separation, self.model.breach)
            self.steps[cell, cell] = [same_channel, too_close]
        costs = np.append(between_cells.cost, self.model.breach)
        finite_costs = costs[np.isfinite(costs)]
        self.largest_cost = float(finite_costs.max()) if len(finite_costs) else 1.0

    def _reach(self) -> list[dict[int, int]]:
        reach: list[dict[int, int]] = [{} for _ in self.net.ids]
        for (a, b), steps in self.steps.items():
            furthest = max(high for _, high, _ in steps)
            reach[a][b] = reach[b][a] = furthest
        for (a, b), table in self.net.roles.items():
            widest = max(map(max, table))
            furthest = max(reach[a].get(b, 0), widest)
            reach[a][b] = reach[b][a] = furthest
        for a, b in tied_pairs(self.problem):
            reach[a].setdefault(b, 1)
            reach[b].setdefault(a, 1)
        return reach

    def _steps_of(self, a: int, b: int) -> list[PlainStep]:
        return self.steps.get((min(a, b), max(a, b)), [])

    def cost(self, a: int, b: int, distance: int) -> float:
        """What two channels of these cells cost at this distance."""
        steps = self._steps_of(a, b)
        return sum(cost for low, high, cost in steps if low <= distance < high)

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
                costs[place[a], place[b]] = least
                costs[place[b], place[a]] = least
        return costs

    def strengths(self, cell: int) -> dict[int, float]:
        """How firmly each other cell holds this one, on a scale on which small costs still count."""
        strengths = {}
        for other in self.reach[cell]:
            steps = self._steps_of(cell, other)
            if not steps:
                continue
            area = 0.0
            for low, high, cost in steps:
                area += (high - low) * min(cost, self.largest_cost)
            strengths[other] = area**0.5
        return strengths

    def paid(self, plan: Plan) -> list[float]:
        """The costs of a plan that each cell has a part in."""
        held = [plan[name] for name in self.net.ids]
        paid = []
        for move_cost, channels, current in zip(self.model.move_costs.tolist(), held, self.net.current):
            paid.append(move_cost * len(set(channels) - set(current)))
        for a, b in self.steps:
            pairs = combinations(held[a], 2) if a == b else product(held[a], held[b])
            cost = sum(self.cost(a, b, abs(f - g)) for f, g in pairs)
            paid[a] += cost
            paid[b] += cost
        return paid

    def averaged_interference(self) -> list[AveragedRow]:
        """Rows of interference whose total is no more than the robust value, even after their rounding."""
        share = self.share * (1 - 1e-12)

        def averaged(weights: tuple[float, ...]) -> list[float]:
            return [min(share * weight, float(MAX_AMOUNT)) for weight in weights]

        rows = []
        for a, b, co, adjacent in self.problem.interference:
            rows.append((a, b, averaged(co), averaged(adjacent)))
        return rows


cell_costs = per_problem(CellCosts)


def tied_pairs(problem: Problem) -> list[CellPair]:
    """The pairs of cells that depend on each other however far apart their channels are, and have no steps for that."""
    equalities = [(a, b) for a, b, _ in pair_model(problem).net.equalities]
    return equalities + [(step.one, step.two) for step in periodic_steps(problem)]
