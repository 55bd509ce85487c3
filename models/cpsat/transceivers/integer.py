"""The encoding `integer`: one integer variable for each transceiver."""

from collections.abc import Sequence
from itertools import combinations, pairwise
from typing import Any

from ortools.sat.python import cp_model

from freqbench.instances.derived.dense_parts import tight_cliques
from freqbench.models.cpsat.engine import Values

from .encoding import SpanEncoding, Transceiver

CLIQUE_ROWS = 20
NO_LIMIT = 1 << 20  # on the length of an interval


class IntegerEncoding(SpanEncoding):
    """One integer for each transceiver, and for each pair a literal that says which of the two is lower.

    In a clique, each transceiver fills an interval as long as its least separation there, and none overlap.
    """

    def build(self) -> None:
        self.channel_of: dict[Transceiver, Any] = {}
        highest = self.channels[-1]
        span = self.model.new_int_var(min(self.floor, highest), highest, "")
        for cell in range(len(self.net)):
            self._add_cell(cell, span)
        for one, two, distance in self.separated_pairs():
            self._separate(one, two, distance)
        for clique in tight_cliques(self.net)[:CLIQUE_ROWS]:
            self._add_clique_row(clique)
        self.model.minimize(span)

    def _add_cell(self, cell: int, span: Any) -> None:
        """Add the cell's variables, which ascend by its co-cell separation and end at the span or below."""
        members = self.transceivers[cell]
        domain = cp_model.Domain.from_values(self.net.allowed(cell, self.channels))
        channels = [self.model.new_int_var_from_domain(domain, "") for _ in members]
        self.channel_of.update(zip(members, channels))
        for f, g in pairwise(channels):
            self.model.add(f + self.net.co_cell[cell] <= g)
        if channels:
            self.model.add(channels[-1] <= span)

    def _separate(self, one: Transceiver, two: Transceiver, distance: int) -> None:
        f = self.channel_of[one]
        g = self.channel_of[two]
        is_lower = self.model.new_bool_var("")
        self.model.add(f + distance <= g).only_enforce_if(is_lower)
        self.model.add(g + distance <= f).only_enforce_if(~is_lower)
        if self.hint:
            self.model.add_hint(is_lower, self.hint[one] < self.hint[two])

    def _add_clique_row(self, clique: Sequence[int]) -> None:
        net = self.net
        length = {}
        for cell in clique:
            has_several = net.demand[cell] > 1
            length[cell] = net.co_cell[cell] if has_several else NO_LIMIT
        for a, b in combinations(clique, 2):
            separation = net.neighbours[a][b]
            length[a] = min(length[a], separation)
            length[b] = min(length[b], separation)
        intervals = []
        for cell in clique:
            for transceiver in self.transceivers[cell]:
                start = self.channel_of[transceiver]
                intervals.append(self.model.new_fixed_size_interval_var(start, length[cell], ""))
        self.model.add_no_overlap(intervals)

    def channel(self, values: Values, transceiver: Transceiver) -> int:
        return values[self.channel_of[transceiver].index]
