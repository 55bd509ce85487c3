"""What a formulation hands to its solver: an expression to minimise, and how to read the solver's bound."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from freqbench.instances.problem import Plan
from freqbench.instances.runtime.method import Run

SMALLEST_UNIT = 1e-295  # scaling a smaller cost up to whole numbers would overflow


class Goal(NamedTuple):
    """`lower_bound` turns a bound on the expression into one on the cost: the value, negated if it is maximised.

    A real objective is modelled from below. Given the solver's last plan and the best value known, `refine`
    tightens the model and returns the next goal, or None if it is already exact there. Up to rounding,
    the cost is `offset + unit * expression`. `costs` are the amounts that it weighs, and `weighed` builds the
    expression again with another coefficient for each of them.
    """

    expression: Any
    lower_bound: Callable[[float], float] = lambda bound: math.ceil(bound - 1e-3)
    refine: Callable[[Plan, float], "Goal | None"] = lambda plan, value: None
    unit: float = 1
    offset: float = 0
    costs: Sequence[float] = ()
    weighed: Callable[[Callable[[float], float]], Any] | None = None


# One solve: it offers the plans it finds, and returns the last and a bound on the cost, infinite if infeasible.
Round = Callable[[Goal], tuple[Plan | None, float]]


def solve_and_refine(
    run: Run, goal: Goal, solve: Round, on_lower_bound: Callable[[float], None] = lambda lower_bound: None
) -> float:
    """Solve and refine until the bound meets the best plan. Returns the best bound."""
    findings, best = run.findings, -math.inf
    following: Goal | None = goal
    while following is not None and not run.interrupted():
        plan, lower_bound = solve(following)
        best = max(best, lower_bound)
        on_lower_bound(best)
        if plan is None or findings.value is None or findings.is_settled_by(findings.objective.sign * best):
            break
        following = following.refine(plan, findings.value)
    return best
