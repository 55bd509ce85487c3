"""The CP-SAT model of a network of identities, with one integer for each cell. Its size does not grow with the range.

x[a] - x[b] lies in the distances that no rule forbids
x[c] = modulus * quotient + residue[c],   residue[a] != residue[b] unless their cost is paid
x[c] = today's value, unless the cell makes a change
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from typing import Any

from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import Domain, LinearExpr

from freqbench.instances.derived.live.budgets import clashing_channels, keepable, value_under_changes
from freqbench.instances.pair_model.network import network
from freqbench.instances.pair_model.profiles import forbidden_steps, periodic_rules
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.runtime.method import Run
from freqbench.models.goal import SolverGoal

from .interference import cost_goal, cost_terms


def _outside(low: int, high: int) -> Domain:
    """The differences of two values whose distance is below `low`, or at least `high`."""
    return Domain.from_intervals([[1 - high, -low], [low, high - 1]]).complement()


class IdentityVariables:
    """The variables and the hard rules. `value[cell]` is a plain number for a cell that has no choice."""

    def __init__(self, model: cp_model.CpModel, problem: Problem) -> None:
        self.model = model
        self.problem = problem
        self.net = net = network(problem)
        self.channels = net.channels or ()
        self.residue = cache(self._residue)
        self.new_channels = cache(self._new_channels)
        open_values = cache(lambda blocked: [f for f in self.channels if f not in blocked])
        self.value: dict[int, Any] = {}
        for cell in range(len(net)):
            if net.demand[cell]:
                self.value[cell] = self._new_value(open_values(net.blocked[cell]))
        self._keep_distances()
        for a, b, modulus, _ in periodic_rules(problem):
            if a in self.value and b in self.value:
                model.add(self.residue(a, modulus) != self.residue(b, modulus))

    def _new_value(self, values: list[int]) -> Any:
        if len(values) > 1:
            return self.model.new_int_var_from_domain(Domain.from_values(values), "")
        if not values:
            self.model.add(False)
        return values[0] if values else 0

    def _keep_distances(self) -> None:
        ruled_out = defaultdict(list)
        for a, b, separation in self.net.pairs():
            ruled_out[a, b].append((0, separation))
        for a, b, low, high, _ in forbidden_steps(self.problem):
            ruled_out[min(a, b), max(a, b)].append((low, high))
        for (a, b), distances in ruled_out.items():
            if a not in self.value or b not in self.value:
                continue
            difference = self.value[a] - self.value[b]
            if isinstance(difference, int):
                if any(low <= abs(difference) < high for low, high in distances):
                    self.model.add(False)
                continue
            allowed = Domain.all_values()
            for low, high in distances:
                allowed = allowed.intersection_with(_outside(low, high))
            self.model.add_linear_expression_in_domain(difference, allowed)

    def _residue(self, cell: int, modulus: int) -> Any:
        value = self.value[cell]
        if isinstance(value, int):
            return value % modulus
        residue = self.model.new_int_var(0, modulus - 1, "")
        quotient = self.model.new_int_var(0, self.channels[-1] // modulus, "")
        self.model.add(value == modulus * quotient + residue)
        return residue

    def _paid_unless(self, difference: Any, low: int, high: int) -> list[Any]:
        """The literal, if any is needed, that is true when this difference is from `low` to below `high` in size."""
        if isinstance(difference, int):
            return [self.model.new_constant(1)] if low <= abs(difference) < high else []
        is_paid = self.model.new_bool_var("")
        self.model.add_linear_expression_in_domain(difference, _outside(low, high)).only_enforce_if(~is_paid)
        return [is_paid]

    def close(self, a: int, b: int, low: int, high: int) -> list[Any]:
        if a not in self.value or b not in self.value:
            return []
        return self._paid_unless(self.value[a] - self.value[b], low, high)

    def equal_modulo(self, a: int, b: int, modulus: int) -> list[Any]:
        if a not in self.value or b not in self.value:
            return []
        return self._paid_unless(self.residue(a, modulus) - self.residue(b, modulus), 0, 1)

    def _new_channels(self, cell: int) -> list[Any]:
        if cell not in self.value:
            return []
        value = self.value[cell]
        kept = keepable(self.problem)[cell]
        if isinstance(value, int) or not kept:
            is_kept = isinstance(value, int) and value in kept
            return [] if is_kept else [self.model.new_constant(1)]
        has_changed = self.model.new_bool_var("")
        today = Domain.from_values(kept)
        self.model.add_linear_expression_in_domain(value, today).only_enforce_if(~has_changed)
        self.model.add_linear_expression_in_domain(value, today.complement()).only_enforce_if(has_changed)
        return [has_changed]

    def change_count(self) -> Any:
        """The number of cells that make a change. Of two that clash today, one does."""
        kept = keepable(self.problem)
        for a, _, b, _ in clashing_channels(self.problem):
            if a in self.value and b in self.value and len(kept[a]) == len(kept[b]) == 1:
                self.model.add_bool_or(self.new_channels(a) + self.new_channels(b))
        return LinearExpr.sum([literal for cell in self.value for literal in self.new_channels(cell)])


class IdentityModel:
    """The model with its goal, in the form in which the entry points take a `CpsatModel`."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.native = cp_model.CpModel()
        self._variables = IdentityVariables(self.native, problem)
        if problem.objective == "changes":
            without_a_change = value_under_changes(problem.cells, 0)
            self._goal = SolverGoal(2 * self._variables.change_count() + without_a_change)
        else:
            self._goal = cost_goal(self.native, cost_terms(self._variables))
        self.native.minimize(self._goal.expression)

    def _hint(self, plan: Plan) -> None:
        ids = self._variables.net.ids
        for cell, value in self._variables.value.items():
            if not isinstance(value, int):
                self.native.add_hint(value, plan[ids[cell]][0])

    def _plan(self, values: Sequence[int]) -> Plan:
        net = self._variables.net
        held: list[list[int]] = [[] for _ in net.ids]
        for cell, value in self._variables.value.items():
            held[cell].append(value if isinstance(value, int) else values[value.index])
        return net.plan(held)

    def _report(self, run: Run, solver: str, lower_bound: float) -> None:
        if lower_bound == math.inf:
            run.findings.refute(solver)
        elif lower_bound > -math.inf:
            run.findings.prove(lower_bound, solver)
