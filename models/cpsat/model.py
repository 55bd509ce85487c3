"""The CP-SAT model as a user sees it."""

from collections.abc import Sequence

from ortools.sat.python import cp_model

from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Plan, Problem
from freqbench.models.native import NativeModel

from .assignment import AssignmentVariables
from .objectives import BUILDERS


class CpsatModel(NativeModel):
    """The CP-SAT model of a problem. Add constraints to it, and pass it to `solve`.

    `native` is a `CpModel`, and `uses[cell id, channel]` its literal for that cell using that channel.

    Args:
        problem: The problem. With an open spectrum, the model's `channels` end where a first-fit plan ends.

    Raises:
        InputError: The model would be too large, or cannot state one of the problem's rules.
    """

    _backend = "cpsat"
    _target = "freqbench.models.cpsat.entry_points:solve_pickled"

    def __init__(self, problem: Problem, _channels: Sequence[int] | None = None) -> None:
        super().__init__(problem, _channels)
        self.native = cp_model.CpModel()
        self._variables = AssignmentVariables(self.native, problem, self.channels)
        self._goal = BUILDERS[problem.objective](self._variables)
        self.native.minimize(self._goal.expression)
        self.uses: dict[tuple[str, int], cp_model.IntVar] = self._variables.uses_by_id()
        self._objective = str(self.native.proto.objective)

    def _objective_changed(self) -> bool:
        return str(self.native.proto.objective) != self._objective

    def _hint(self, plan: Plan) -> None:
        held = {name: set(channels) for name, channels in plan.items()}
        for (name, channel), literal in self.uses.items():
            self.native.add_hint(literal, channel in held.get(name, ()))

    def _plan(self, values: Sequence[int]) -> Plan:
        """The plan of a solution."""
        net = network(self.problem)
        plan: Plan = {name: [] for name in net.ids}
        for (name, channel), literal in self.uses.items():
            if values[literal.index]:
                plan[name].append(channel)
        for cell, row in self._variables.firsts.items():
            name = net.ids[cell]
            first = [channel for channel, literal in zip(self.channels, row) if values[literal.index]]
            others = [channel for channel in plan[name] if channel not in first]
            plan[name] = first + others
        return net.plan(list(plan.values()))

    def __getstate__(self) -> tuple[Problem, tuple[int, ...], str]:
        return self.problem, self.channels, str(self.native.proto)

    def __setstate__(self, state: tuple[Problem, tuple[int, ...], str]) -> None:
        """Build the model again and read the text over it, since CP-SAT's objects do not pickle.

        Building is repeatable, so the variables' numbers match the text's.
        """
        problem, channels, text = state
        CpsatModel.__init__(self, problem, channels)
        self.native.proto.parse_text_format(text)
