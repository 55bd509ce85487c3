"""Counting rows in the CP-SAT model, on the numbers of pairs that share a channel or are adjacent.

    pairs[a, b, d] = sum of the close literals of a and b at distance d
    sum over a <= b and d < w of sign[a] * sign[b] * (w - d) * pairs[a, b, d] >= a constant

Two transceivers d apart lie together in w - d windows of width w; `counting_rows` has the argument.
Every plan keeps these rows when its literals are true for just the pairs that it has.
"""

from collections.abc import Sequence
from itertools import combinations_with_replacement
from typing import Any

from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import LinearExpr

from freqbench.instances.derived.projections.cell_costs import cell_costs
from freqbench.instances.problem.fields import objective_of
from freqbench.models.counting_rows import CountingRow

from .assignment import Assignment


class PairCounts:
    """`variables[a, b, d]`, with a <= b, counts the pairs of their channels that are d apart."""

    def __init__(self, x: Assignment) -> None:
        self.x = x
        self.variables: dict[tuple[int, int, int], Any] = {}

    def add_rows(self, rows: Sequence[CountingRow]) -> None:
        for width, signs in rows:
            terms = [
                signs[a] * signs[b] * (width - distance) * self._pairs(a, b, distance)
                for a, b in combinations_with_replacement(sorted(signs), 2)
                for distance in range(width)
            ]
            self.x.model.add(LinearExpr.sum(terms) >= self._least(width, signs))
        # A cost on several distances has literals of its own, which the rows must reach.
        for (a, b, low, high), literals in self.x.counted.items():
            parts = [self.variables[a, b, d] for d in range(low, 2) if (a, b, d) in self.variables]
            if high > low + 1 and parts:
                self.x.model.add(LinearExpr.sum(literals) >= LinearExpr.sum(parts))

    def branch_on_pairs(self) -> None:
        """For cells of one transceiver: decide the costliest pairs first, each first as apart.

        Such a decision holds for every order of the channels. It needs literals that are forced down as well as up.
        """
        x, costs = self.x, cell_costs(self.x.problem)
        for (a, b, distance), literal in self.variables.items():
            for one, two in ((a, b), (b, a)):
                for i, f in enumerate(x.channels):
                    partners = [x.uses[two][j] for j in x.near(i, distance + 1) if abs(f - x.channels[j]) == distance]
                    x.model.add_bool_or([~literal, ~x.uses[one][i], *partners])
        order = [self.variables[key] for key in sorted(sorted(self.variables), key=lambda key: -costs.cost(*key))]
        x.model.add_decision_strategy(order, cp_model.CHOOSE_FIRST, cp_model.SELECT_MIN_VALUE)

    def _least(self, width: int, signs: dict[int, int]) -> int:
        """Half of what the squared loads have at least, once each transceiver's product with itself is taken off."""
        net = self.x.net
        usable = {f for cell in signs for f in net.allowed(cell, self.x.channels)}
        windows = max(1, len({f - step for f in usable for step in range(width)}))
        each, extra = divmod(width * sum(sign * net.demand[cell] for cell, sign in signs.items()), windows)
        squares = extra * (each + 1) ** 2 + (windows - extra) * each**2
        return (squares - width * sum(sign**2 * net.demand[cell] for cell, sign in signs.items())) // 2

    def _pairs(self, a: int, b: int, distance: int) -> Any:
        x, net = self.x, self.x.net
        if (a, b, distance) in self.variables:
            return self.variables[a, b, distance]
        separation = net.co_cell[a] if a == b else net.neighbours[a].get(b, 0)
        forbidden = distance < separation and objective_of(x.problem).hard_separations
        if forbidden or (a == b and net.demand[a] < 2) or not (literals := x.close(a, b, distance, distance + 1)):
            return 0
        count = literals[0]
        if len(literals) > 1:
            m, n = net.demand[a], net.demand[b]
            count = x.model.new_int_var(0, min(m * n, (2 if distance else 1) * min(m, n)), "")
            x.model.add(count == LinearExpr.sum(literals))
        self.variables[a, b, distance] = count
        return count
