"""The Pyomo model as a user sees it."""

from collections.abc import Callable, Sequence
from typing import Any

import pyomo.environ as pyo

from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Plan, Problem
from freqbench.models.native import NativeModel

from .objectives import BUILDERS


def minimises(native: Any, expression: Any) -> bool:
    """Whether the model's one active objective is to minimise this very expression."""
    objectives = list(native.component_data_objects(pyo.Objective, active=True))
    if len(objectives) != 1:
        return False
    objective = objectives[0]
    return objective.expr is expression and objective.is_minimizing()


class HighsModel(NativeModel):
    """The Pyomo model of a problem. Add constraints to it, and pass it to `solve`.

    `native` is a `ConcreteModel`, and `uses[cell id, channel]` its 0-1 variable for that assignment.

    Args:
        problem: The problem. With an open spectrum, the model's `channels` end where a first-fit plan ends.

    Raises:
        InputError: The model would be too large, or cannot state one of the problem's rules.
    """

    _backend = "highs"
    _target = "freqbench.models.highs.entry_points:solve_pickled"

    def __init__(self, problem: Problem, _channels: Sequence[int] | None = None) -> None:
        super().__init__(problem, _channels)
        net = network(problem)
        self.native: Any = pyo.ConcreteModel(name="freqbench")
        self.native.cells = pyo.Set(initialize=net.ids)
        self.native.channels = pyo.Set(initialize=self.channels)
        self.native.uses = pyo.Var(self.native.cells, self.native.channels, domain=pyo.Binary)
        self.uses: Any = self.native.uses
        for name, blocked in zip(net.ids, net.blocked):
            for channel in blocked.intersection(self.channels):
                self.uses[name, channel].setub(0)
        self.native.derived = []  # see `objectives`
        self._goal = BUILDERS[problem.objective](self.native, net, problem)
        self.native.objective = pyo.Objective(expr=self._goal.expression)
        self._objective = self.native.objective.expr

    def _objective_changed(self) -> bool:
        return not minimises(self.native, self._objective)

    def _firsts(self) -> Any:
        """The variables by cell id and channel that mark a first channel."""
        return getattr(self.native, "first", {})

    def _hint(self, plan: Plan) -> None:
        """Set every integer variable to its value in this plan."""
        for (name, channel), variable in self.uses.items():
            variable.value = int(channel in plan.get(name, ()))
        for (name, channel), variable in self._firsts().items():
            variable.value = int(plan[name][:1] == [channel])
        used = {channel for channels in plan.values() for channel in channels}
        for variable, value_for in self.native.derived:
            variable.value = int(value_for(used))

    def _plan(self, value_of: Callable[[Any], float]) -> Plan:
        """The plan of a solution."""
        firsts = set()
        for key, variable in self._firsts().items():
            if value_of(variable) > 0.5:
                firsts.add(key)
        plan: Plan = {cell.id: [] for cell in self.problem.cells}
        for (name, channel), variable in self.uses.items():
            if value_of(variable) > 0.5:
                if (name, channel) in firsts:
                    plan[name].insert(0, channel)
                else:
                    plan[name].append(channel)
        return network(self.problem).plan(list(plan.values()))
