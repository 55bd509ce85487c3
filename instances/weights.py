"""The interference as arrays, for methods, and the second-busy-hour model of it."""

from typing import NamedTuple

import numpy as np

from .errors import InputError
from .problem import Problem, per_problem


class Weights(NamedTuple):
    """`damage[entry, distance, period]` from the cell `source[entry]` to `target[entry]`, period weights applied.

    `criteria` weigh F1, F2 and F3 in the objective.
    """

    source: np.ndarray
    target: np.ndarray
    damage: np.ndarray
    criteria: tuple[float, float, float]


@per_problem
def weights(problem: Problem) -> Weights:
    number = {cell.id: index for index, cell in enumerate(problem.cells)}
    rows = problem.interference if problem.objective in ("interference", "robust") else ()
    source, target = (np.array([number[row[end]] for row in rows], np.int64) for end in (0, 1))
    damage = np.array([row[2:] for row in rows]) * (problem.parameters.period_weights or 1) if rows else np.zeros((0, 2, 1))
    return Weights(source, target, damage, problem.parameters.criteria_weights if problem.objective == "robust" else (1.0, 0.0, 0.0))


def second_busy_hour(problem: Problem) -> Problem:
    """The classical static model (Mabed et al., eq. 12): each station at its own second busiest period, at once.

    Damage is taken to be proportional to both stations' `period_loads`. Without those, each entry takes its own
    second largest weight.
    """
    if not problem.interference:
        raise InputError(f"{problem.name} has no interference entries")
    loads = {cell.id: np.array(cell.period_loads) for cell in problem.cells if cell.period_loads}

    def second(values: np.ndarray) -> float:
        return float(np.sort(values)[-2:][0])

    def static(a: str, b: str, damage: tuple[float, ...]) -> float:
        if a in loads and b in loads and (together := loads[a] @ loads[b]):
            return sum(damage) / float(together) * second(loads[a]) * second(loads[b])
        return second(np.array(damage))

    return problem.replace(
        objective="interference",
        cells=[vars(cell) | {"period_loads": None} for cell in problem.cells],
        interference=[(a, b, static(a, b, co), static(a, b, adjacent)) for a, b, co, adjacent in problem.interference],
        parameters=vars(problem.parameters) | {"period_weights": None},
    )
