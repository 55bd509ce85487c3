"""The CP-SAT model as a user sees it."""

from collections.abc import Sequence

from ortools.sat.python import cp_model

from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Plan, Problem
from freqbench.models.native import NativeModel

from .assignment import Assignment
from .objectives import BUILDERS


class CpsatModel(NativeModel):
    """The CP-SAT model of a problem. Add constraints to it, and pass it to `solve`.

    `native` is a `CpModel`, and `uses[cell id, channel]` its literal for that cell using that channel.

    Args:
        problem: The problem. With an open spectrum, the model's `channels` end where a first-fit plan ends.

    Raises:
        InputError: The model would be too large, or cannot state one of the problem's rules.
    """

    _backend, _target = "cpsat", "freqbench.models.cpsat.entry_points:solve_pickled"

    def __init__(self, problem: Problem, _channels: Sequence[int] | None = None) -> None:
        super().__init__(problem, _channels)
        self.native = cp_model.CpModel()
        net = network(problem)
        self._assignment = x = Assignment(self.native, problem, self.channels)
        self._goal = BUILDERS[problem.objective](x)
        self.native.minimize(self._goal.expression)
        self.uses: dict[tuple[str, int], cp_model.IntVar] = {
            (name, channel): literal
            for name, row in zip(net.ids, x.uses)
            for channel, literal in zip(self.channels, row)
        }
        self._firsts = {net.ids[cell]: row for cell, row in x.firsts.items()}
        self._objective = str(self.native.proto.objective)

    def _objective_changed(self) -> bool:
        return str(self.native.proto.objective) != self._objective

    def _hint(self, plan: Plan) -> None:
        held = {(name, channel) for name, channels in plan.items() for channel in channels}
        for key, literal in self.uses.items():
            self.native.add_hint(literal, key in held)

    def _plan(self, values: Sequence[int]) -> Plan:
        plan: Plan = {cell.id: [] for cell in self.problem.cells}
        for (name, channel), literal in self.uses.items():
            if values[literal.index]:
                plan[name].append(channel)
        for name, row in self._firsts.items():
            first = {channel for channel, literal in zip(self.channels, row) if values[literal.index]}
            plan[name] = [*first, *(channel for channel in plan[name] if channel not in first)]
        return network(self.problem).plan(list(plan.values()))

    def __getstate__(self) -> tuple[Problem, tuple[int, ...], str]:
        return self.problem, self.channels, str(self.native.proto)

    def __setstate__(self, state: tuple[Problem, tuple[int, ...], str]) -> None:
        """CP-SAT's objects do not pickle. Building is repeatable, so the variables' numbers match the text's."""
        problem, channels, text = state
        CpsatModel.__init__(self, problem, channels)
        self.native.proto.parse_text_format(text)
