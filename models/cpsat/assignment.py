"""Variables and constraints of the CP-SAT model.

    uses[c, f] in {0, 1}                      cell c uses channel f
    sum over f of uses[c, f] = demand[c]
    at most one uses[a or b, f] in each run of s channels, for a separation s

The last form needs both cells to keep s apart within themselves. Elsewhere, uses[a, f] implies that b uses
no channel near f.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

from ortools.sat.python import cp_model

from ...instances.network import network
from ...instances.problem import Problem


class Assignment:
    """`uses[cell][index]` is the literal of a cell's number and a position in `channels`."""

    def __init__(self, model: cp_model.CpModel, problem: Problem, channels: Sequence[int]) -> None:
        net = network(problem)
        self.model, self.problem, self.net, self.channels = model, problem, net, channels
        self.uses: list[list[Any]] = [
            [model.new_int_var(0, int(channel not in blocked), "") for channel in channels] for blocked in net.blocked
        ]
        self.near = cache(self._near)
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

    def keep_separations(self) -> None:
        model, net, uses = self.model, self.net, self.uses
        for cell, distance in enumerate(net.co_cell):
            if distance > 1 and net.most[cell] > 1:
                for run in self.runs(distance):
                    model.add_at_most_one(uses[cell][run])
        for a, b, distance in net.pairs():
            if all(net.co_cell[cell] >= distance or net.most[cell] <= 1 for cell in (a, b)):
                for run in self.runs(distance):
                    model.add_at_most_one(uses[a][run] + uses[b][run])
            else:
                for index, literal in enumerate(uses[a]):
                    model.add_bool_and([~uses[b][k] for k in self.near(index, distance)]).only_enforce_if(literal)
