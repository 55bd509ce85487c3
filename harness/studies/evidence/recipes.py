"""Instances that a folder gives by name and checksum, and how they are made again from their source."""

import re
from dataclasses import replace

from freqbench.instances.derived.subnetworks import restricted
from freqbench.instances.problem import Problem

from .records import Recipe

# COST 259's scenarios are only for developing and evaluating planning methods. A piece is named after its source.
_RESTRICTED = re.compile(r"\.scen\b", re.IGNORECASE)
# What a study adds to the name of a source: its overrides, the number of a piece, and that of a repeat.
_ADDITIONS = re.compile(r"( \((objective|channels|demand)=.*?\)| piece \d+| #\d+)+$", re.DOTALL)


def may_not_be_copied(name: str) -> bool:
    return _RESTRICTED.search(name) is not None


def recipe_of(problem: Problem, name: str) -> Recipe:
    demands = {cell.id: cell.demand for cell in problem.cells}
    return Recipe(_ADDITIONS.sub("", name) or name, problem.objective, problem.channels, demands)


def made_from(source: Problem, recipe: Recipe) -> Problem:
    """The instance that the recipe makes of this source. It raises an `InputError` if that is no valid one."""
    places = [place for place, cell in enumerate(source.cells) if cell.id in recipe.demands]
    piece = restricted(source, places)
    cells = [replace(cell, demand=recipe.demands[cell.id]) for cell in piece.cells]
    return piece.replace(cells=cells, objective=recipe.objective, channels=recipe.channels)
