"""The real objectives of CP-SAT files, before their costs become whole numbers."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any, Protocol

from ortools.sat.python.cp_model import LinearExpr

from freqbench.instances.derived.traffic import blocking_costs
from freqbench.models.cpsat.assignment import AssignmentVariables
from freqbench.models.cpsat.constraints import keep_separations, meet_demands
from freqbench.models.cpsat.convex import shortfalls
from freqbench.models.cpsat.interference import CostTerm, Weight, add_maximum, interference_terms

Amount = Callable[[float], float]  # what stands in place of a cost


class RealObjective(Protocol):
    """A plan's value is `offset` and some of the `costs`, which are positive."""

    costs: list[float]
    offset: float

    def most_paid(self, amount: Amount) -> float:
        """The most that any plan pays."""

    def largest_sum(self, amount: Amount) -> float:
        """The most that the terms of the objective, or of one constraint, add up to, without their signs."""

    def expression(self, weight: Weight) -> Any:
        """The objective less its offset. The constraints that it needs are added to the model."""


class InterferenceObjective:
    """The `RealObjective` of `interference` and `robust`."""

    def __init__(self, variables: AssignmentVariables) -> None:
        self._model = variables.model
        self._terms = interference_terms(variables)
        self.costs = sorted({term.cost for term in self._terms.incurred() if term.cost})
        self.offset = 0.0

    def most_paid(self, amount: Amount) -> float:
        maxima = self._maxima(_paid, amount)
        return _paid(self._terms.total, amount) + sum(maxima)

    def largest_sum(self, amount: Amount) -> float:
        maxima = self._maxima(_over_all_literals, amount)
        objective = _paid(self._terms.total, amount) + sum(maxima)
        # The constraint of a maximum holds a sum, and a variable that can be as large.
        return max(objective, 2 * max(maxima, default=0))

    def _maxima(self, add_up: Callable[[list[CostTerm], Amount], float], amount: Amount) -> list[float]:
        """The largest sum of each group."""
        maxima = []
        for group in self._terms.maxima:
            maxima.append(max(add_up(terms, amount) for terms in group))
        return maxima

    def expression(self, weight: Weight) -> Any:
        parts = []
        for term in self._terms.total:
            if term.most_true:
                parts.append(weight(term.cost) * self._count(term))
        for group in self._terms.maxima:
            parts.append(add_maximum(self._model, group, weight))
        return LinearExpr.sum(parts)

    def _count(self, term: CostTerm) -> Any:
        """The number of its true literals. Where few can be, a variable for it keeps the objective's range small."""
        if term.most_true == len(term.literals):
            return LinearExpr.sum(term.literals)
        count = self._model.new_int_var(0, term.most_true, "")
        self._model.add(count >= LinearExpr.sum(term.literals))
        return count


def _paid(terms: list[CostTerm], amount: Amount) -> float:
    """The most that a plan pays for these terms."""
    return sum(amount(term.cost) * term.most_true for term in terms if term.literals)


def _over_all_literals(terms: list[CostTerm], amount: Amount) -> float:
    """The sum of these terms if every literal were true."""
    return sum(amount(term.cost) * len(term.literals) for term in terms if term.literals)


class BlockingObjective:
    """The `RealObjective` of `blocking`.

    A cell pays one cost, by its number of channels. That cost is rounded, and not each step that leads to it.
    """

    def __init__(self, variables: AssignmentVariables) -> None:
        meet_demands(variables)
        keep_separations(variables)
        self.offset = 0.0
        self._literals: list[Any] = []
        self._levels: list[list[float]] = []  # by cell, falling to 0
        costs = blocking_costs(variables.problem).tolist()
        for uses, row in zip(variables.uses, costs):
            literals, levels = shortfalls(variables.model, LinearExpr.sum(uses), row)
            self.offset += levels[-1]
            self._literals += literals
            self._levels.append([level - levels[-1] for level in levels])
        self.costs = sorted({level for levels in self._levels for level in levels if level})

    def most_paid(self, amount: Amount) -> float:
        return sum(max(map(amount, levels)) for levels in self._levels)

    def largest_sum(self, amount: Amount) -> float:
        return self.most_paid(amount)

    def expression(self, weight: Weight) -> Any:
        drops = []
        for levels in self._levels:
            for higher, lower in pairwise(levels):
                drops.append(weight(higher) - weight(lower))
        return LinearExpr.weighted_sum(self._literals, drops)
