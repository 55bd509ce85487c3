"""`interference` and `robust`: a literal for each pair of transceivers that may be too close, and what it costs.

    uses[a, f] and uses[b, g] => close,   min w1 F1 + w2 max over periods + w3 max over stations + penalties

Costs are scaled to whole numbers, capped and rounded down, so the bound stays valid.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

from ortools.sat.python.cp_model import CpModel, LinearExpr

from freqbench.instances.derived.projections.objective_sums import PricedRange, PricedResidues, objective_sums
from freqbench.instances.pair_model.model import pair_model
from freqbench.instances.pair_model.network import Network
from freqbench.instances.problem import Plan, Problem
from freqbench.models.goal import SMALLEST_UNIT, SolverGoal

from .assignment import AssignmentVariables
from .constraints import keep_separations, meet_demands

SCALE = 10**10
MOST_UNSCALED = 10**15  # whole costs stay as they are while their sum is exact as a float, as CP-SAT's bound is one

Weight = Callable[[float], int]  # the coefficient that stands for a cost


class CountingVariables(Protocol):
    """A model's variables, which can count what is paid for. `AssignmentVariables` describes each."""

    problem: Problem
    net: Network

    def close(self, a: int, b: int, low: int, high: int) -> list[Any]: ...

    def equal_modulo(self, a: int, b: int, modulus: int) -> list[Any]: ...

    def new_channels(self, cell: int) -> list[Any]: ...


class CostTerm(NamedTuple):
    """A cost, the literals that each incur it, and how many of them a plan can make true."""

    cost: float
    literals: list[Any]
    most_true: int


class ObjectiveTerms(NamedTuple):
    """The objective: the sum of `total`, and for each of the `maxima` the largest of its sums."""

    total: list[CostTerm]
    maxima: list[list[list[CostTerm]]]

    def incurred(self) -> list[CostTerm]:
        """The terms of all sums, without those that have no literal."""
        all_terms = list(self.total)
        for group in self.maxima:
            for terms in group:
                all_terms += terms
        return [term for term in all_terms if term.literals]


def _pair_term(variables: CountingVariables, priced: PricedRange) -> CostTerm:
    a, b, low, high = priced.pairs
    literals = variables.close(a, b, low, high)
    demand = variables.net.demand
    fewer, more = sorted((demand[a], demand[b]))
    channels_in_reach = 2 * (high - low)
    if low == 0:
        channels_in_reach -= 1
    most_pairs = fewer * min(more, channels_in_reach)
    return CostTerm(priced.cost, literals, min(len(literals), most_pairs))


def _modular_term(variables: CountingVariables, priced: PricedResidues) -> CostTerm:
    a, b, modulus = priced.pairs
    literals = variables.equal_modulo(a, b, modulus)
    most_pairs = variables.net.demand[a] * variables.net.demand[b]
    return CostTerm(priced.cost, literals, min(len(literals), most_pairs))


def _move_terms(variables: CountingVariables) -> list[CostTerm]:
    terms = []
    move_costs = pair_model(variables.problem).move_costs.tolist()
    for cell, move_cost in enumerate(move_costs):
        if move_cost:
            literals = variables.new_channels(cell)
            most_moves = min(len(literals), variables.net.demand[cell])
            terms.append(CostTerm(move_cost, literals, most_moves))
    return terms


def interference_terms(variables: AssignmentVariables) -> ObjectiveTerms:
    """The objective's terms. The rules, and the clauses that force the terms' literals, are added to the model."""
    meet_demands(variables)
    keep_separations(variables)
    return cost_terms(variables)


def cost_terms(variables: CountingVariables) -> ObjectiveTerms:
    """The objective's terms. The clauses that force their literals are added to the model."""

    def terms_of(ranges: list[PricedRange]) -> list[CostTerm]:
        return [_pair_term(variables, priced) for priced in ranges]

    sums = objective_sums(variables.problem)
    total = terms_of(sums.penalties)
    total += [_modular_term(variables, priced) for priced in sums.modular]
    total += _move_terms(variables)
    total += terms_of(sums.interference)
    maxima = [[terms_of(ranges) for ranges in group] for group in sums.maxima]
    return ObjectiveTerms(total, maxima)


def weighted_sum(terms: list[CostTerm], weight: Weight) -> tuple[Any, int]:
    """The terms as a linear expression, and the sum of its coefficients."""
    literals = []
    coefficients = []
    for term in terms:
        literals += term.literals
        coefficients += [weight(term.cost)] * len(term.literals)
    return LinearExpr.weighted_sum(literals, coefficients), sum(coefficients)


def add_maximum(model: CpModel, group: list[list[CostTerm]], weight: Weight) -> Any:
    """A new variable that is at least each of the group's sums."""
    expressions, highest = zip(*(weighted_sum(terms, weight) for terms in group))
    worst = model.new_int_var(0, max(highest), "")
    for expression in expressions:
        model.add(worst >= expression)
    return worst


def interference(variables: AssignmentVariables) -> SolverGoal:
    """Add the rules, and return the goal."""
    return cost_goal(variables.model, interference_terms(variables))


def cost_goal(model: CpModel, terms: ObjectiveTerms) -> SolverGoal:
    """The goal of these terms. It is scaled again whenever a plan's value lies far below its scale."""
    incurred = terms.incurred()
    largest_cost = max((term.cost for term in incurred), default=1)

    def scaled(reference: float, scale: float) -> SolverGoal:
        """The goal whose costs are capped at twice the reference, and multiplied by the scale."""

        def weight(cost: float) -> int:
            return int(min(cost, 2 * reference) * scale)

        def refine(_: Plan, value: float) -> SolverGoal | None:
            return scaled_to(value) if 0 < value < reference / 2 else None

        expression, _ = weighted_sum(terms.total, weight)
        for group in terms.maxima:
            expression += add_maximum(model, group, weight)
        return SolverGoal(expression, lower_bound=lambda bound: bound / scale, refine=refine, unit=1 / scale)

    def scaled_to(reference: float) -> SolverGoal:
        return scaled(reference, SCALE / max(reference, SMALLEST_UNIT))

    cost_sum = sum(term.cost * len(term.literals) for term in incurred)
    is_small = cost_sum <= MOST_UNSCALED
    is_whole = all(term.cost % 1 == 0 for term in incurred)
    if is_small and is_whole:
        return scaled(largest_cost, 1)
    return scaled_to(largest_cost)
