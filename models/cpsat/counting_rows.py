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

from .assignment import AssignmentVariables


class PairCounts:
    """The variables of the counting rows.

    `pairs[a, b, d]`, with a <= b, counts the pairs of the two cells' channels that are d apart.
    """

    def __init__(self, variables: AssignmentVariables) -> None:
        self.variables = variables
        self.model = variables.model
        self.net = variables.net
        self.pairs: dict[tuple[int, int, int], Any] = {}

    def add_rows(self, rows: Sequence[CountingRow]) -> None:
        for width, signs in rows:
            terms = []
            for a, b in combinations_with_replacement(sorted(signs), 2):
                for distance in range(width):
                    coefficient = signs[a] * signs[b] * (width - distance)
                    terms.append(coefficient * self._count(a, b, distance))
            right_side = self._right_side(width, signs)
            self.model.add(LinearExpr.sum(terms) >= right_side)
        # A cost on several distances has literals of its own, which the rows must reach.
        for (a, b, low, high), literals in self.variables.counted.items():
            keys = [(a, b, distance) for distance in range(low, 2)]
            parts = [self.pairs[key] for key in keys if key in self.pairs]
            if high > low + 1 and parts:
                self.model.add(LinearExpr.sum(literals) >= LinearExpr.sum(parts))

    def branch_on_pairs(self) -> None:
        """Have the search decide the costliest pairs first, each first as apart. Cells must have one transceiver.

        Such a decision holds for every order of the channels. It needs literals that are forced down as well as up.
        """
        for (a, b, distance), literal in self.pairs.items():
            self._force_down(literal, a, b, distance)
            self._force_down(literal, b, a, distance)
        costs = cell_costs(self.variables.problem)
        costliest_first = sorted(self.pairs, key=lambda key: (-costs.cost(*key), key))
        literals = [self.pairs[key] for key in costliest_first]
        self.model.add_decision_strategy(literals, cp_model.CHOOSE_FIRST, cp_model.SELECT_MIN_VALUE)

    def _force_down(self, literal: Any, a: int, b: int, distance: int) -> None:
        """Add: literal and uses[a, f] => b uses a channel just that far from f."""
        channels = self.variables.channels
        uses = self.variables.uses
        for i, f in enumerate(channels):
            within_reach = self.variables.near(i, distance + 1)
            partner_indices = [j for j in within_reach if abs(f - channels[j]) == distance]
            partners = [uses[b][j] for j in partner_indices]
            self.model.add_bool_or([~literal, ~uses[a][i], *partners])

    def _right_side(self, width: int, signs: dict[int, int]) -> int:
        """Half of what the squared loads have at least, once each transceiver's product with itself is taken off."""
        net = self.net
        usable = {f for cell in signs for f in net.allowed(cell, self.variables.channels)}
        starts = {f - step for f in usable for step in range(width)}
        windows = max(1, len(starts))
        total_load = 0
        self_products = 0
        for cell, sign in signs.items():
            load_of_cell = width * sign * net.demand[cell]
            total_load += load_of_cell
            self_products += sign * load_of_cell
        load, fuller_windows = divmod(total_load, windows)
        squares = fuller_windows * (load + 1) ** 2
        squares += (windows - fuller_windows) * load**2
        return (squares - self_products) // 2

    def _count(self, a: int, b: int, distance: int) -> Any:
        """The variable `pairs[a, b, distance]`, made on first use; 0 if no plan has such a pair."""
        key = (a, b, distance)
        if key in self.pairs:
            return self.pairs[key]
        if self._is_ruled_out(a, b, distance):
            return 0
        literals = self.variables.close(a, b, distance, distance + 1)
        if not literals:
            return 0
        count = literals[0]
        if len(literals) > 1:
            demand = self.net.demand
            fewer, more = sorted((demand[a], demand[b]))
            channels_in_reach = 2 if distance else 1
            count = self.model.new_int_var(0, fewer * min(more, channels_in_reach), "")
            self.model.add(count == LinearExpr.sum(literals))
        self.pairs[key] = count
        return count

    def _is_ruled_out(self, a: int, b: int, distance: int) -> bool:
        net = self.net
        if a != b:
            separation = net.neighbours[a].get(b, 0)
        elif net.demand[a] > 1:
            separation = net.co_cell[a]
        else:
            return True
        return distance < separation and objective_of(self.variables.problem).hard_separations
