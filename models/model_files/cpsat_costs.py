"""The real objectives of CP-SAT files, before their costs become whole numbers."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any, Protocol

from ortools.sat.python.cp_model import LinearExpr

from freqbench.instances.derived.traffic import blocking_costs
from freqbench.models.cpsat.assignment import Assignment
from freqbench.models.cpsat.convex import shortfalls
from freqbench.models.cpsat.interference import Term, Weight, add_maximum, interference_terms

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


class Interference:
    """`interference` and `robust`."""

    def __init__(self, x: Assignment) -> None:
        self._model = x.model
        self._terms = interference_terms(x)
        self.costs = sorted({term.cost for term in self._terms.incurred() if term.cost})
        self.offset = 0.0

    def most_paid(self, amount: Amount) -> float:
        maxima = (max(_paid(terms, amount) for terms in group) for group in self._terms.maxima)
        return _paid(self._terms.total, amount) + sum(maxima)

    def largest_sum(self, amount: Amount) -> float:
        maxima = [max(_over_all_literals(terms, amount) for terms in group) for group in self._terms.maxima]
        objective = _paid(self._terms.total, amount) + sum(maxima)
        # The constraint of a maximum holds a sum, and a variable that can be as large.
        return max(objective, 2 * max(maxima, default=0))

    def expression(self, weight: Weight) -> Any:
        parts = [weight(term.cost) * self._count(term) for term in self._terms.total if term.most_true]
        parts += [add_maximum(self._model, group, weight) for group in self._terms.maxima]
        return LinearExpr.sum(parts)

    def _count(self, term: Term) -> Any:
        """The number of its true literals. Where few can be, a variable for it keeps the objective's range small."""
        if term.most_true == len(term.literals):
            return LinearExpr.sum(term.literals)
        count = self._model.new_int_var(0, term.most_true, "")
        self._model.add(count >= LinearExpr.sum(term.literals))
        return count


def _paid(terms: list[Term], amount: Amount) -> float:
    return sum(amount(term.cost) * term.most_true for term in terms if term.literals)


def _over_all_literals(terms: list[Term], amount: Amount) -> float:
    return sum(amount(term.cost) * len(term.literals) for term in terms if term.literals)


class Blocking:
    """A cell pays one cost, by its number of channels. That cost is rounded, and not each step that leads to it."""

    def __init__(self, x: Assignment) -> None:
        x.meet_demands()
        x.keep_separations()
        self.offset = 0.0
        self._literals: list[Any] = []
        self._levels: list[list[float]] = []  # by cell, falling to 0
        for uses, row in zip(x.uses, blocking_costs(x.problem).tolist()):
            literals, levels = shortfalls(x.model, LinearExpr.sum(uses), row)
            self.offset += levels[-1]
            self._literals += literals
            self._levels.append([level - levels[-1] for level in levels])
        self.costs = sorted({level for levels in self._levels for level in levels if level})

    def most_paid(self, amount: Amount) -> float:
        return sum(max(map(amount, levels)) for levels in self._levels)

    def largest_sum(self, amount: Amount) -> float:
        return self.most_paid(amount)

    def expression(self, weight: Weight) -> Any:
        steps = [weight(higher) - weight(lower) for levels in self._levels for higher, lower in pairwise(levels)]
        return LinearExpr.weighted_sum(self._literals, steps)
