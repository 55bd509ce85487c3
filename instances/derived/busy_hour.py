"""The classical static model of traffic that varies by period."""

from operator import mul

from freqbench.instances.errors import InputError
from freqbench.instances.problem import Problem, require_problem


def second_busy_hour(problem: Problem) -> Problem:
    """Build the classical static model (Mabed et al., eq. 12): each station at its own second busiest period, at once.

    Damage is taken to be proportional to both stations' `period_loads`. Without those, each entry takes its own second
    largest weight.

    Args:
        problem: A network whose interference varies by period.

    Returns:
        An `interference` problem with one period.

    Raises:
        InputError: The problem has no interference entries.
    """
    require_problem(problem)
    if not problem.interference:
        raise InputError(f"{problem.name} has no interference entries")
    loads = {cell.id: cell.period_loads for cell in problem.cells if cell.period_loads}

    def static(a: str, b: str, damages: tuple[float, ...]) -> float:
        if a in loads and b in loads:
            together = sum(map(mul, loads[a], loads[b]))
            if together:
                damage_per_load = sum(damages) / together
                return damage_per_load * _second_largest(loads[a]) * _second_largest(loads[b])
        return _second_largest(damages)

    rows = []
    for a, b, co, adjacent in problem.interference:
        static_co = static(a, b, co)
        static_adjacent = static(a, b, adjacent)
        rows.append((a, b, static_co, static_adjacent))
    return problem.replace(
        objective="interference",
        cells=[vars(cell) | {"period_loads": None} for cell in problem.cells],
        interference=rows,
        parameters=vars(problem.parameters) | {"period_weights": None},
    )


def _second_largest(values: tuple[float, ...]) -> float:
    """The second largest value, or the only one."""
    return min(sorted(values)[-2:])
