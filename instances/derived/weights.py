"""The interference as arrays, for methods."""

from typing import NamedTuple

import numpy as np

from freqbench.instances.problem import Problem, per_problem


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
    source, target = np.array([(number[a], number[b]) for a, b, _, _ in rows], np.int64).reshape(-1, 2).T
    damage = (
        np.array([row[2:] for row in rows]) * (problem.parameters.period_weights or 1) if rows else np.zeros((0, 2, 1))
    )
    return Weights(
        source,
        target,
        damage,
        problem.parameters.criteria_weights if problem.objective == "robust" else (1.0, 0.0, 0.0),
    )
