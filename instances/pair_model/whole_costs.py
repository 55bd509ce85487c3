"""Whether the values of a problem under costs are whole numbers, which can be compared with no tolerance."""

from itertools import chain

from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import objective_of, per_problem

# Doubles add whole numbers exactly up to 2^53. This leaves room for the sums that a method forms on the way.
LARGEST_EXACT_VALUE = 10**15


@per_problem
def has_whole_costs(problem: Problem) -> bool:
    """Whether the objective pays costs, and every number that goes into a plan's value is whole."""
    if not objective_of(problem).weighted:
        return False
    parameters = problem.parameters
    numbers = chain(
        (damage for _, _, co, adjacent in problem.interference for damage in co + adjacent),
        (cost for _, _, _, cost in problem.soft_separations),
        (cell.move_cost or 0 for cell in problem.cells),
        parameters.period_weights or (),
        parameters.criteria_weights if problem.objective == "robust" else (),
    )
    return all(number % 1 == 0 for number in numbers)
