"""The features of a problem, and the one test by which a method or a bound declines what it does not support.

Each method and bound lists what it supports. So all of them decline a new feature until they are taught it.
"""

import math
from collections.abc import Callable, Collection
from enum import Flag, auto
from typing import NamedTuple

from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import objective_of, per_problem
from freqbench.instances.problem.objectives import OBJECTIVES
from freqbench.instances.problem.stated_rules import relations_in_force, unknown_rules

from .network import READ_BY_NETWORK, network
from .profiles import PERIODIC_RELATIONS, PROFILES, forbidden_steps, penalty_steps, periodic_penalties, periodic_rules


class Feature(Flag):
    """What a problem may have beyond demands, closed channels, separations and its objective's own data."""

    NONE = 0
    EQUALITIES = auto()
    ROLE_SEPARATIONS = auto()  # separations that differ between a BCCH and a TCH
    FIXED_CHANNELS = auto()  # in a cell that has a choice of other channels, or of roles
    BCCH_CHOICE = auto()  # it matters which of a cell's channels comes first
    ROLE_POOLS = auto()  # a cell may use some channel in one role alone
    MODULI = auto()  # a rule or a cost holds for channels that are equal modulo a number
    FORBIDDEN_DISTANCES = auto()  # a profile has a step with an infinite cost
    PENALTIES = auto()  # a profile has a step with a finite cost. Costs may fall and rise again with distance
    MOVE_COSTS = auto()
    WIDE_ADJACENCY = auto()  # channels more than 1 apart count as adjacent
    UNKNOWN_RULES = auto()  # the problem states something that the pair model does not hold


# A new feature belongs to none of these until every method that names them handles it.
TRANSCEIVER_RULES = Feature.EQUALITIES | Feature.ROLE_SEPARATIONS | Feature.FIXED_CHANNELS | Feature.BCCH_CHOICE
COSTS = Feature.PENALTIES | Feature.MOVE_COSTS | Feature.WIDE_ADJACENCY
FURTHER_RULES = Feature.ROLE_POOLS | Feature.MODULI | Feature.FORBIDDEN_DISTANCES


class Support(NamedTuple):
    """The goals, by the names of their objectives, and the features that a method or a bound takes."""

    objectives: Collection[str]
    features: Feature = Feature.NONE

    def refusal(self, problem: Problem) -> str | None:
        """Why the problem is declined; None if it is taken."""
        if problem.objective not in self.objectives:
            return f"it handles {', '.join(self.objectives)}, not {problem.objective}"
        return unsupported(problem, self.features)


# For what leaves the rules to others: to the checker, to the methods that it calls, or to a user's code.
ANY_PROBLEM = Support(tuple(OBJECTIVES), ~Feature.NONE)


def unsupported(problem: Problem, features: Feature) -> str | None:
    """Why code that handles just these features cannot take the problem; None if it can."""
    for feature, reason_for in _REASONS.items():
        if feature not in features:
            reason = reason_for(problem)
            if reason:
                return reason
    return None


def has_feature(problem: Problem, feature: Feature) -> bool:
    """Whether the problem has this feature, or any of these."""
    return unsupported(problem, ~feature) is not None


def beyond_separations(problem: Problem) -> str | None:
    """Why code whose only hard rules are separations and closed channels cannot take the problem; None if it can."""
    return unsupported(problem, COSTS)


# Each of the following gives the reason for declining its feature, or None if the problem does not have it.


@per_problem
def _unknown_rules(problem: Problem) -> str | None:
    names = unknown_rules(problem, READ_BY_NETWORK.union(PROFILES, PERIODIC_RELATIONS))
    return f"it does not know {', '.join(names)}" if names else None


def _equalities(problem: Problem) -> str | None:
    return "it cannot keep equalities" if network(problem).equalities else None


def _role_separations(problem: Problem) -> str | None:
    if not network(problem).roles:
        return None
    return "it cannot keep handover separations that differ between BCCH and TCH"


def _fixed_channels(problem: Problem) -> str | None:
    net = network(problem)
    if not net.fixed:
        return None
    name = net.ids[min(net.fixed)]
    return f"it cannot keep channels fixed in a cell that has a choice of others or of roles, as {name} has"


def _bcch_choice(problem: Problem) -> str | None:
    return "it cannot tell a BCCH from a TCH" if network(problem).ordered else None


def _role_pools(problem: Problem) -> str | None:
    return "it cannot keep channels that are allowed by role" if network(problem).closed_to_role else None


def _moduli(problem: Problem) -> str | None:
    if periodic_rules(problem):
        return "it cannot keep modular separations"
    return "it cannot price modular costs" if periodic_penalties(problem) else None


def _forbidden_distances(problem: Problem) -> str | None:
    if not forbidden_steps(problem):
        return None
    return f"it cannot keep {_relations_with_a_step(problem, math.isinf)}"


def _penalties(problem: Problem) -> str | None:
    if not penalty_steps(problem):
        return None
    return f"it cannot price {_relations_with_a_step(problem, math.isfinite)}"


def _move_costs(problem: Problem) -> str | None:
    if objective_of(problem).weighted and any(cell.move_cost for cell in problem.cells):
        return "it cannot price move costs"
    return None


def _wide_adjacency(problem: Problem) -> str | None:
    if objective_of(problem).weighted and problem.parameters.adjacent_distance > 1:
        return "it takes no adjacent_distance above 1"
    return None


def _relations_with_a_step(problem: Problem, fits: Callable[[float], bool]) -> str:
    """The relations that have a step whose cost fits, in words."""
    names = []
    for relation in relations_in_force(problem):
        profile = PROFILES.get(relation.key)
        if profile is None:
            continue
        rows = getattr(problem, relation.key)
        costs = (step.cost for row in rows for step in profile(*row[2:]))
        if any(cost > 0 and fits(cost) for cost in costs):
            names.append(relation.words)
    return " or ".join(names)


_REASONS: dict[Feature, Callable[[Problem], str | None]] = {
    Feature.UNKNOWN_RULES: _unknown_rules,
    Feature.EQUALITIES: _equalities,
    Feature.MODULI: _moduli,
    Feature.ROLE_POOLS: _role_pools,
    Feature.FORBIDDEN_DISTANCES: _forbidden_distances,
    Feature.PENALTIES: _penalties,
    Feature.MOVE_COSTS: _move_costs,
    Feature.WIDE_ADJACENCY: _wide_adjacency,
    Feature.ROLE_SEPARATIONS: _role_separations,
    Feature.FIXED_CHANNELS: _fixed_channels,
    Feature.BCCH_CHOICE: _bcch_choice,
}
