"""Variables and constraints of the CP-SAT model.

    uses[c, f] in {0, 1}                      cell c uses channel f
    sum over f of uses[c, f] = demand[c]
    at most one uses[a or b, f] in each run of s channels, for a separation s

The last form needs both cells to keep s apart within themselves. Elsewhere, uses[a, f] implies that b uses
no channel near f.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product
from typing import Any

from ortools.sat.python import cp_model

from freqbench.instances.pair_model.network import network
from freqbench.instances.pair_model.profiles import forbidden_steps
from freqbench.instances.problem import Problem


class Assignment:
    """`uses[cell][index]` is the literal of a cell's number and a position in `channels`."""

    def __init__(self, model: cp_model.CpModel, problem: Problem, channels: Sequence[int]) -> None:
        net = network(problem)
        self.model, self.problem, self.net, self.channels = model, problem, net, channels
        self.uses: list[list[Any]] = [
            [model.new_int_var(0, int(channel not in blocked), "") for channel in channels] for blocked in net.blocked
        ]
        self.settled = {cell: net.allowed(cell, channels) for cell in range(len(net)) if net.is_settled(cell)}
        self.near = cache(self._near)
        self.counted: dict[tuple[int, int, int, int], list[Any]] = {}  # what `close` has made, by its arguments
        self.firsts: dict[int, list[Any]] = {}  # where roles matter: whether a channel is the cell's first
        self._by_role: dict[int, tuple[list[Any], list[Any]]] = {}
        self.runs = cache(lambda distance: list(self._runs(distance)))

    def _near(self, index: int, distance: int) -> range:
        channel = self.channels[index]
        return range(bisect_right(self.channels, channel - distance), bisect_left(self.channels, channel + distance))

    def _runs(self, distance: int) -> Iterator[slice]:
        """The maximal stretches of channels that are all closer than `distance` to each other."""
        end = 0
        for index in range(len(self.channels)):
            if self.near(index, distance).stop > end:
                end = self.near(index, distance).stop
                yield slice(index, end)

    def meet_demands(self) -> None:
        for row, demand, most in zip(self.uses, self.net.demand, self.net.most):
            self.model.add_linear_constraint(cp_model.LinearExpr.sum(row), demand, most)
        place = {channel: index for index, channel in enumerate(self.channels)}
        for cell, own in self.net.fixed.items():
            self.model.add_bool_and([self.uses[cell][place[f]] if f in place else False for f in own])
        self._choose_firsts()
        for a, b, distance in self.net.equalities:
            for one, two in ((a, b), (b, a)):
                for f, literal in zip(self.channels, self.uses[one]):
                    partners = [self.uses[two][place[g]] for g in (f - distance, f + distance) if g in place]
                    self.model.add_bool_or([~literal, *partners])
        for a, b, low, high, _ in forbidden_steps(self.problem):
            for index, literal in enumerate(self.uses[a]):
                ruled_out = [~self.uses[b][other] for other in self._at_distance(self.channels[index], low, high)]
                self.model.add_bool_and(ruled_out).only_enforce_if(literal)

    def _at_distance(self, channel: int, low: int, high: int) -> list[int]:
        """The indices of the channels whose distance from this one is at least `low` and below `high`."""
        channels = self.channels
        below = range(bisect_right(channels, channel - high), bisect_right(channels, channel - low))
        above = range(bisect_left(channels, channel + max(low, 1)), bisect_left(channels, channel + high))
        return [*below, *above]

    def close(self, a: int, b: int, low: int, high: int) -> list[Any]:
        """Literals that count the pairs of channels from `low` to below `high` apart; each is only forced up.

        A cell with one transceiver is on one channel, so one literal serves all its channels.
        """
        a, b = sorted((a, b))
        if (a, b, low, high) not in self.counted and a != b and (a in self.settled or b in self.settled):
            self.counted[a, b, low, high] = self._close_to_settled(
                *((a, b) if b in self.settled else (b, a)), low, high
            )
        if (a, b, low, high) not in self.counted:
            literals: dict[tuple[int, int], Any] = defaultdict(lambda: self.model.new_bool_var(""))
            for i, f in enumerate(self.channels):
                for j in self._at_distance(f, low, high):
                    if a != b or i < j:
                        literal = literals[i * (self.net.demand[a] > 1), j * (self.net.demand[b] > 1)]
                        self.model.add_bool_or(~self.uses[a][i], ~self.uses[b][j], literal)
            self.counted[a, b, low, high] = list(literals.values())
        return self.counted[a, b, low, high]

    def _close_to_settled(self, cell: int, settled: int, low: int, high: int) -> list[Any]:
        """The cell's own literals serve, which a linear program prices exactly."""
        blocked, channels = self.net.blocked[cell], self.channels
        return [
            self.uses[cell][index]
            for g in self.settled[settled]
            for index in self._at_distance(g, low, high)
            if channels[index] not in blocked
        ]

    def new_channels(self, cell: int) -> list[Any]:
        """Literals that count its transceivers that make a change."""
        rows = zip((True, False), self._by_role[cell]) if cell in self._by_role else [(False, self.uses[cell])]
        return [
            held for first, row in rows for f, held in zip(self.channels, row) if f not in self.net.kept(cell, first)
        ]

    def _choose_firsts(self) -> None:
        net, model = self.net, self.model
        for cell in sorted(net.ordered):
            first, other = ([model.new_bool_var("") for _ in self.channels] for _ in range(2))
            must, must_not = net.fixed_roles(cell)
            for f, uses, one, two in zip(self.channels, self.uses[cell], first, other):
                model.add_exactly_one(~uses, one, two)
                if f in must or f in must_not:
                    model.add_bool_and(one if f in must else two)
                if not net.demand[cell]:
                    model.add_bool_or([~two, *first])
            model.add_linear_constraint(cp_model.LinearExpr.sum(first), min(1, net.demand[cell]), 1)
            self.firsts[cell], self._by_role[cell] = first, (first, other)

    def _keep_roles(self) -> None:
        by_role = self._by_role
        for (a, b), table in self.net.roles.items():
            for i, j in product((0, 1), repeat=2):
                for index, literal in enumerate(by_role[a][i]):
                    self.model.add_bool_and([~by_role[b][j][k] for k in self.near(index, table[i][j])]).only_enforce_if(
                        literal
                    )

    def keep_separations(self) -> None:
        model, net, uses = self.model, self.net, self.uses
        self._keep_roles()
        for cell, distance in enumerate(net.co_cell):
            if distance > 1 and net.most[cell] > 1:
                for run in self.runs(distance):
                    model.add_at_most_one(uses[cell][run])
        for a, b, distance in net.pairs():
            if a in self.settled or b in self.settled:
                near = self._close_to_settled(*((a, b) if b in self.settled else (b, a)), 0, distance)
                model.add_bool_and([~literal for literal in near])
            elif all(net.co_cell[cell] >= distance or net.most[cell] <= 1 for cell in (a, b)):
                for run in self.runs(distance):
                    model.add_at_most_one(uses[a][run] + uses[b][run])
            else:
                for index, literal in enumerate(uses[a]):
                    model.add_bool_and([~uses[b][k] for k in self.near(index, distance)]).only_enforce_if(literal)
