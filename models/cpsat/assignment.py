"""The variables of the CP-SAT model, and the literals that count pairs of channels.

uses[c, f] in {0, 1}                      cell c uses channel f
uses[a, f] and uses[b, g] => close        for f and g at a distance in question
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from itertools import product
from typing import Any

from ortools.sat.python import cp_model

from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Problem

PairRange = tuple[int, int, int, int]  # two cells, and the distances from the third number to below the fourth


class AssignmentVariables:
    """The literals of a problem's assignment model. An index is a position in `channels`.

    Attributes:
        uses: By cell and index, whether the cell uses the channel.
        firsts: By cell whose roles matter and by index, whether the channel is the cell's first.
        others: Likewise, whether it is one of the cell's other channels. `meet_demands` makes both.
        settled: The channels of each cell that needs all that it may use.
        counted: What `close` has made, by its arguments.
    """

    def __init__(self, model: cp_model.CpModel, problem: Problem, channels: Sequence[int]) -> None:
        net = network(problem)
        self.model = model
        self.problem = problem
        self.net = net
        self.channels = channels
        self.uses: list[list[Any]] = []
        for blocked in net.blocked:
            highest_values = [0 if channel in blocked else 1 for channel in channels]
            self.uses.append([model.new_int_var(0, highest, "") for highest in highest_values])
        self.firsts: dict[int, list[Any]] = {}
        self.others: dict[int, list[Any]] = {}
        self.settled: dict[int, list[int]] = {}
        for cell in range(len(net)):
            if net.is_settled(cell):
                self.settled[cell] = net.allowed(cell, channels)
        self.counted: dict[PairRange, list[Any]] = {}
        self.near = cache(self._near)
        self.windows = cache(self._windows)
        self.by_residue = cache(self._by_residue)

    def _near(self, index: int, distance: int) -> range:
        """The indices of the channels that are closer than `distance` to the one at this index."""
        channel = self.channels[index]
        start = bisect_right(self.channels, channel - distance)
        stop = bisect_left(self.channels, channel + distance)
        return range(start, stop)

    def _windows(self, distance: int) -> list[slice]:
        """The maximal stretches of channels that are all closer than `distance` to each other."""
        windows = []
        last_stop = 0
        for index in range(len(self.channels)):
            stop = self.near(index, distance).stop
            if stop > last_stop:
                windows.append(slice(index, stop))
                last_stop = stop
        return windows

    def at_distance(self, channel: int, low: int, high: int) -> list[int]:
        """The indices of the channels whose distance from this one is at least `low` and below `high`."""
        channels = self.channels
        below_start = bisect_right(channels, channel - high)
        below_stop = bisect_right(channels, channel - low)
        above_start = bisect_left(channels, channel + max(low, 1))
        above_stop = bisect_left(channels, channel + high)
        return [*range(below_start, below_stop), *range(above_start, above_stop)]

    def close(self, a: int, b: int, low: int, high: int) -> list[Any]:
        """Literals that count the pairs of channels from `low` to below `high` apart; each is only forced up."""
        a, b = sorted((a, b))
        key = (a, b, low, high)
        if key not in self.counted:
            if a != b and (a in self.settled or b in self.settled):
                self.counted[key] = self.close_to_settled(a, b, low, high)
            else:
                self.counted[key] = self._new_close_literals(a, b, low, high)
        return self.counted[key]

    def _new_close_literals(self, a: int, b: int, low: int, high: int) -> list[Any]:
        """A literal for each pair of channels, with the clause that forces it.

        A cell with one transceiver is on one channel, so one literal serves all its channels.
        """
        a_has_several = self.net.demand[a] > 1
        b_has_several = self.net.demand[b] > 1
        uses_a = self.uses[a]
        uses_b = self.uses[b]
        literals: dict[tuple[int, int], Any] = {}
        for i, f in enumerate(self.channels):
            for j in self.at_distance(f, low, high):
                if a == b and i >= j:
                    continue
                index_a = i if a_has_several else 0
                index_b = j if b_has_several else 0
                key = (index_a, index_b)
                if key not in literals:
                    literals[key] = self.model.new_bool_var("")
                self.model.add_bool_or(~uses_a[i], ~uses_b[j], literals[key])
        return list(literals.values())

    def close_to_settled(self, a: int, b: int, low: int, high: int) -> list[Any]:
        """The literals that count such pairs where one of the two cells is settled.

        The other cell's own literals serve, which a linear program prices exactly.
        """
        if b not in self.settled:
            a, b = b, a
        blocked = self.net.blocked[a]
        literals = []
        for g in self.settled[b]:
            for index in self.at_distance(g, low, high):
                if self.channels[index] not in blocked:
                    literals.append(self.uses[a][index])
        return literals

    def _by_residue(self, cell: int, modulus: int) -> dict[int, list[Any]]:
        """Literals that count the cell's channels of each residue. One serves a cell with one transceiver."""
        literals = defaultdict(list)
        for channel, literal in zip(self.channels, self.uses[cell]):
            if channel not in self.net.blocked[cell]:
                literals[channel % modulus].append(literal)
        for residue, of_residue in literals.items():
            if self.net.most[cell] <= 1 and len(of_residue) > 1:
                has_residue = self.model.new_bool_var("")
                self.model.add_exactly_one([~has_residue, *of_residue])
                literals[residue] = [has_residue]
        return dict(literals)

    def equal_modulo(self, a: int, b: int, modulus: int) -> list[Any]:
        """Literals that count the pairs of channels with equal residues; each is only forced up."""
        of_b = self.by_residue(b, modulus)
        has_one_pair = self.net.most[a] <= 1 and self.net.most[b] <= 1
        literals: list[Any] = []
        for residue, of_a in self.by_residue(a, modulus).items():
            for in_a, in_b in product(of_a, of_b.get(residue, ())):
                if not has_one_pair or not literals:
                    literals.append(self.model.new_bool_var(""))
                self.model.add_bool_or(~in_a, ~in_b, literals[-1])
        return literals

    def new_channels(self, cell: int) -> list[Any]:
        """Literals that count the cell's transceivers that make a change."""
        if cell not in self.firsts:
            return self._not_kept(cell, self.uses[cell], first=False)
        new_firsts = self._not_kept(cell, self.firsts[cell], first=True)
        return new_firsts + self._not_kept(cell, self.others[cell], first=False)

    def _not_kept(self, cell: int, literals: list[Any], first: bool) -> list[Any]:
        kept = self.net.kept(cell, first)
        return [literal for channel, literal in zip(self.channels, literals) if channel not in kept]

    def change_count(self) -> Any:
        """The number of transceivers in the whole network that make a change, as a linear expression."""
        literals = []
        for cell in range(len(self.net)):
            literals += self.new_channels(cell)
        return cp_model.LinearExpr.sum(literals)

    def uses_by_id(self) -> dict[tuple[str, int], Any]:
        """The literals of `uses`, by cell id and channel."""
        literals = {}
        for name, row in zip(self.net.ids, self.uses):
            for channel, literal in zip(self.channels, row):
                literals[name, channel] = literal
        return literals
