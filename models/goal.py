"""What a formulation hands to its solver: an expression to minimise, and how to read the solver's bound."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from freqbench.instances.problem import Plan
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Run

SMALLEST_UNIT = 1e-295  # scaling a smaller cost up to whole numbers would overflow
BOUND_NOISE = 1e-3  # a solver's bound on a whole expression may be this much too high


def whole_bound(bound: float) -> int:
    """A solver's bound on an expression that has whole values only, rounded up."""
    return math.ceil(bound - BOUND_NOISE)


class SolverGoal(NamedTuple):
    """An expression to minimise, and how it stands for the cost: the value, negated if that is maximised.

    A real objective is modelled from below. Up to rounding, the cost is `offset + unit * expression`.

    Attributes:
        lower_bound: Turns a bound on the expression into one on the cost.
        refine: Takes the solver's last plan and the best value known, and tightens the model. It returns the next
            goal, or None if the model is already exact there.
        costs: The amounts that the expression weighs.
        weighed: Builds the expression again, with another coefficient for each of the `costs`.
    """

    expression: Any
    lower_bound: Callable[[float], float] = whole_bound
    refine: Callable[[Plan, float], "SolverGoal | None"] = lambda plan, value: None
    unit: float = 1
    offset: float = 0
    costs: Sequence[float] = ()
    weighed: Callable[[Callable[[float], float]], Any] | None = None


def held_to_the_best_value(goal: SolverGoal, known: Findings) -> tuple[Any, float]:
    """An expression, and a limit that it keeps in every plan that is no worse than the best one known."""
    assert known.plan is not None and known.value is not None
    goal = goal.refine(known.plan, known.value or SMALLEST_UNIT) or goal
    limit = (known.highest_equal_value() - goal.offset) / goal.unit
    return goal.expression, limit * (1 + 1e-12)


# One solve: it offers the plans it finds, and returns the last and a bound on the cost, infinite if infeasible.
SolverRound = Callable[[SolverGoal], tuple[Plan | None, float]]


def solve_and_refine(
    run: Run,
    goal: SolverGoal,
    solve: SolverRound,
    on_lower_bound: Callable[[float], None] = lambda lower_bound: None,
) -> float:
    """Solve and refine until the bound meets the best plan. Returns the best bound."""
    findings = run.findings
    best_bound = -math.inf
    next_goal: SolverGoal | None = goal
    while next_goal is not None and not run.interrupted():
        plan, lower_bound = solve(next_goal)
        best_bound = max(best_bound, lower_bound)
        on_lower_bound(best_bound)
        if plan is None or findings.value is None:
            break
        if findings.is_settled_by(findings.objective.sign * best_bound):
            break
        next_goal = next_goal.refine(plan, findings.value)
    return best_bound
