"""Which formulation serves a problem. Each back end brings its own version of every one."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from freqbench.instances.derived.clique_cover import exclusive_groups
from freqbench.instances.pair_model.network import network
from freqbench.instances.pair_model.support import FURTHER_RULES, has_feature
from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import has_bcch
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.residues import on_residues

from .leasing import block_counts as leasing
from .patterns import integer_program as patterns
from .patterns.generation import Pricer
from .presolve.reduction import solve_reduced
from .size import assignment_obstacle

RESIDUES_SHARE = 0.8  # of the time, where a network has rules with a modulus

ItemGroups = list[list[int]]
# The heaviest choice of items with one from each group at most: their numbers, and a bound on its weight.
Packing = Callable[[Run, list[float], ItemGroups], tuple[list[int], float]]


class Formulations(NamedTuple):
    """A back end's name, and its function for each formulation."""

    name: str
    assignment: Callable[[Run], None]
    patterns: patterns.IntegerProgram
    sets: leasing.IntegerProgram
    packing: Packing
    obstacle: Callable[[Problem], str | None] = assignment_obstacle  # why `assignment` cannot take a problem


def packing_pricer(run: Run, packing: Packing) -> Pricer:
    """A pricer that finds the heaviest set of cells that may share a channel, as a set packing."""
    groups = exclusive_groups(network(run.problem).neighbours)

    def price(weights: np.ndarray) -> tuple[np.ndarray, float]:
        chosen, bound = packing(run, weights.tolist(), groups)
        is_chosen = np.isin(np.arange(len(weights)), chosen)
        return is_chosen[None], bound

    return price


def solve_with(run: Run, formulations: Formulations, reduce: bool) -> None:
    """Solve by the strongest formulation first. The assignment model fits every problem, and takes what is left.

    Patterns know no roles and no wide separations. With those, that model bounds the changes far better.
    """
    objective = run.problem.objective

    def solve_assignment(part: Run) -> None:
        if not part.interrupted() and formulations.obstacle(part.problem) is None:
            formulations.assignment(part)

    residues = on_residues(run, seconds=RESIDUES_SHARE * run.seconds_left())
    if residues:
        solve_with(residues, formulations, reduce)
    suits_patterns = not has_bcch(run.problem) and network(run.problem).co_channel_only()
    suits_patterns = suits_patterns and not has_feature(run.problem, FURTHER_RULES)
    if objective == "blocking" or (objective == "changes" and suits_patterns):
        pricer = packing_pricer(run, formulations.packing)
        patterns.solve_by_patterns(run, formulations.name, formulations.patterns, pricer)
    elif objective == "reward":
        leasing.solve_by_sets(run, formulations.name, formulations.sets)
    if reduce:
        solve_reduced(run, solve_assignment, formulations.name)
    else:
        solve_assignment(run)
