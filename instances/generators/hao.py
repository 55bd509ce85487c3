"""Stand-ins for the two families of Hao, Dorne and Galinier, whose CNET instances are not public.

Cells are dealt into classes, separations join only different classes, and one cell of each class forms
a clique. The clique bounds the span from below and the classes give a plan that meets the bound.
"""

import math
import random
from itertools import combinations

from freqbench.instances.errors import InputError
from freqbench.instances.problem import Problem
from freqbench.instances.problem.cells import Cell
from freqbench.instances.runtime.options import option, options

from .draws import shuffled


@options
class Hao1Options:
    optimum: int = option(8, "the planted optimal span", ge=1)
    cells: int = option(150, "number of cells, each with demand 1", ge=1, le=3000)
    density: float = option(30, "percent of all pairs of cells that interfere", ge=0, le=100)
    seed: int = option(0, "picks the instance", ge=0)


@options
class Hao2Options:
    clique: int = option(8, "size of the planted clique", ge=3)
    cells: int = option(75, "number of cells, each with demand 2 and co-cell separation 3", ge=1, le=3000)
    density: float = option(25, "percent of all pairs of cells that interfere", ge=0, le=100)
    wide: float = option(0.25, "chance of separation 2 where the planted plan allows it", ge=0, le=1)
    seed: int = option(0, "picks the instance", ge=0)


def options_of_label(label: str) -> tuple[str, dict[str, str]]:
    """The generator and options behind one of the paper's labels, such as 8.150.30 or 8.75.25.3."""
    numbers = label.split(".")
    if len(numbers) == 3:
        return "hao1", dict(zip(("optimum", "cells", "density"), numbers))
    return "hao2", dict(zip(("clique", "cells", "density", "seed"), numbers))


def first_family(settings: Hao1Options) -> Problem:
    rng = random.Random(settings.seed)
    _, pairs = _planted(settings.optimum, settings.cells, settings.density, rng)
    cells = [Cell(str(cell + 1)) for cell in range(settings.cells)]
    separations = [(a + 1, b + 1, 1) for a, b in pairs]
    return Problem(cells, separations)


def second_family(settings: Hao2Options) -> Problem:
    """A problem whose planted plan gives class k the channels k + 1 and k + 1 + clique."""
    rng = random.Random(settings.seed)
    classes, pairs = _planted(settings.clique, settings.cells, settings.density, rng)
    separations = []
    for a, b in pairs:
        class_distance = abs(classes[a] - classes[b])
        has_room = class_distance not in (1, settings.clique - 1)
        is_wide = has_room and rng.random() < settings.wide
        separations.append((a + 1, b + 1, 2 if is_wide else 1))
    cells = [Cell(str(cell + 1), demand=2) for cell in range(settings.cells)]
    return Problem(cells, separations, parameters={"co_cell_separation": 3})


def _planted(
    clique_size: int, cell_count: int, density: float, rng: random.Random
) -> tuple[list[int], list[tuple[int, int]]]:
    """Each cell's class and the interfering pairs."""
    if clique_size > cell_count:
        raise InputError(f"a planted clique of {clique_size} needs at least {clique_size} cells, got {cell_count}")
    extra_count = _pairs_beside_the_clique(clique_size, cell_count, density)
    order = shuffled(range(cell_count), rng)
    classes = [0] * cell_count
    for position, cell in enumerate(order):
        classes[cell] = position % clique_size
    clique = sorted(order[:clique_size])
    clique_pairs = set(combinations(clique, 2))
    other_pairs = []
    for a, b in combinations(range(cell_count), 2):
        pair = (a, b)
        if classes[a] != classes[b] and pair not in clique_pairs:
            other_pairs.append(pair)
    extra_pairs = shuffled(other_pairs, rng)[:extra_count]
    return classes, sorted([*clique_pairs, *extra_pairs])


def _pairs_beside_the_clique(clique_size: int, cell_count: int, density: float) -> int:
    """How many more pairs the density asks for. It refuses a density that the classes do not allow."""
    all_pairs = math.comb(cell_count, 2)
    class_sizes = [len(range(first, cell_count, clique_size)) for first in range(clique_size)]
    pairs_within_classes = sum(math.comb(size, 2) for size in class_sizes)
    fewest = math.comb(clique_size, 2)
    most = all_pairs - pairs_within_classes
    wanted = round(density / 100 * all_pairs)
    if not fewest <= wanted <= most:
        lowest = 100 * fewest / all_pairs
        highest = 100 * most / all_pairs
        raise InputError(f"with these sizes the density lies between {lowest:.3g} and {highest:.3g}, got {density:g}")
    return wanted - fewest
