"""Which formulation serves a problem. Each back end brings its own version of every one."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..instances.cliques import exclusive_groups
from ..instances.method import Run
from ..instances.network import network
from .leasing import solving as leasing
from .patterns import solving as patterns
from .size import assignment_obstacle


class Backend(NamedTuple):
    name: str
    assignment: Callable[[Run], None]
    patterns: patterns.IntegerProgram
    sets: leasing.IntegerProgram
    # The heaviest choice of items with one from each group at most: their numbers, and a bound on its weight.
    packing: Callable[[Run, list[float], list[list[int]]], tuple[list[int], float]]


def solve_with(run: Run, backend: Backend) -> None:
    """The strongest formulation first. The assignment model fits every problem, and takes what is left."""
    objective = run.problem.objective
    if objective in ("blocking", "changes"):
        groups = exclusive_groups(network(run.problem).neighbours)

        def price(weights: np.ndarray) -> tuple[np.ndarray, float]:
            chosen, bound = backend.packing(run, weights.tolist(), groups)
            return np.isin(np.arange(len(weights)), chosen)[None], bound

        patterns.solve_by_patterns(run, backend.name, backend.patterns, price)
    elif objective == "reward":
        leasing.solve_by_sets(run, backend.name, backend.sets)
    if not run.interrupted() and assignment_obstacle(run.problem) is None:
        backend.assignment(run)
