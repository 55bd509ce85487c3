"""`interference` and `robust`: a literal for each pair of transceivers that may be too close, and what it costs.

    uses[a, f] and uses[b, g] => close,   min w1 F1 + w2 max over periods + w3 max over stations + penalties

Costs are scaled to whole numbers, capped and rounded down, so the bound stays valid.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from ortools.sat.python.cp_model import CpModel, LinearExpr

from freqbench.instances.derived.projections.objective_sums import PricedRange, objective_sums
from freqbench.instances.pair_model.model import pair_model
from freqbench.models.goal import SMALLEST_UNIT, Goal

from .assignment import Assignment

SCALE = 10**10
MOST_UNSCALED = 10**15  # whole costs stay as they are while their sum is exact as a float, as CP-SAT's bound is one

Weight = Callable[[float], int]  # the coefficient that stands for a cost


class Term(NamedTuple):
    """A cost, the literals that each incur it, and how many of them a plan can make true."""

    cost: float
    literals: list[Any]
    most_true: int


class Terms(NamedTuple):
    """The objective: the sum of `total`, and for each of the `maxima` the largest of its sums."""

    total: list[Term]
    maxima: list[list[list[Term]]]

    def incurred(self) -> list[Term]:
        """The terms of all sums, without those that have no literal."""
        sums = [self.total, *(terms for group in self.maxima for terms in group)]
        return [term for terms in sums for term in terms if term.literals]


def _term(x: Assignment, priced: PricedRange) -> Term:
    a, b, low, high = priced.pairs
    literals = x.close(a, b, low, high)
    fewer, more = sorted((x.net.demand[a], x.net.demand[b]))
    channels_in_reach = 2 * (high - low) - (1 if low == 0 else 0)
    return Term(priced.cost, literals, min(len(literals), fewer * min(more, channels_in_reach)))


def _move_terms(x: Assignment) -> list[Term]:
    terms = []
    for cell, move_cost in enumerate(pair_model(x.problem).move_costs.tolist()):
        if move_cost:
            literals = x.new_channels(cell)
            terms.append(Term(move_cost, literals, min(len(literals), x.net.demand[cell])))
    return terms


def interference_terms(x: Assignment) -> Terms:
    """The objective's terms. The rules, and the clauses that force the terms' literals, are added to the model."""
    x.meet_demands()
    x.keep_separations()

    def terms_of(ranges: list[PricedRange]) -> list[Term]:
        return [_term(x, priced) for priced in ranges]

    sums = objective_sums(x.problem)
    total = terms_of(sums.penalties) + _move_terms(x) + terms_of(sums.interference)
    maxima = [[terms_of(ranges) for ranges in group] for group in sums.maxima]
    return Terms(total, maxima)


def weighted_sum(terms: list[Term], weight: Weight) -> tuple[Any, int]:
    """The terms as a linear expression, and the sum of its coefficients."""
    literals = [literal for term in terms for literal in term.literals]
    coefficients = []
    for term in terms:
        coefficients += [weight(term.cost)] * len(term.literals)
    return LinearExpr.weighted_sum(literals, coefficients), sum(coefficients)


def add_maximum(model: CpModel, group: list[list[Term]], weight: Weight) -> Any:
    """A new variable that is at least each of the group's sums."""
    expressions, highest = zip(*(weighted_sum(terms, weight) for terms in group))
    worst = model.new_int_var(0, max(highest), "")
    for expression in expressions:
        model.add(worst >= expression)
    return worst


def interference(x: Assignment) -> Goal:
    terms = interference_terms(x)
    incurred = terms.incurred()
    largest = max((term.cost for term in incurred), default=1)

    def scaled(unit: float, scale: float) -> Goal:
        def weight(cost: float) -> int:
            return int(min(cost, 2 * unit) * scale)

        expression, _ = weighted_sum(terms.total, weight)
        for group in terms.maxima:
            expression += add_maximum(x.model, group, weight)
        return Goal(
            expression,
            lambda bound: bound / scale,
            lambda plan, value: rescaled(value) if 0 < value < unit / 2 else None,
            1 / scale,
        )

    def rescaled(value: float) -> Goal:
        return scaled(value, SCALE / max(value, SMALLEST_UNIT))

    is_small = sum(term.cost * len(term.literals) for term in incurred) <= MOST_UNSCALED
    is_whole = all(term.cost % 1 == 0 for term in incurred)
    return scaled(largest, 1) if is_small and is_whole else rescaled(largest)
