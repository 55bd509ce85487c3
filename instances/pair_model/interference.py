"""The interference as arrays, for methods."""

from typing import NamedTuple

import numpy as np

from freqbench.instances.problem import Problem
from freqbench.instances.problem.cell_numbers import interference_entries


class Weights(NamedTuple):
    """`damage[entry, distance, period]` from the cell `source[entry]` to `target[entry]`, period weights applied.

    The distance is 0 for co-channel and 1 for adjacent. `criteria` weigh F1, F2 and F3 in the objective.
    """

    source: np.ndarray
    target: np.ndarray
    damage: np.ndarray
    criteria: tuple[float, float, float]


def weights(problem: Problem) -> Weights:
    criteria = problem.parameters.criteria_weights if problem.objective == "robust" else (1.0, 0.0, 0.0)
    return Weights(*interference_entries(problem), criteria)


def distance_ranges(problem: Problem) -> tuple[tuple[int, int], tuple[int, int]]:
    """For each distance of `damage`, the real ones that it stands for: from the first to below the second."""
    return (0, 1), (1, problem.parameters.adjacent_distance + 1)
