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


def first_family(given: Hao1Options) -> Problem:
    _, pairs = _planted(given.optimum, given.cells, given.density, random.Random(given.seed))
    return Problem([Cell(str(cell + 1)) for cell in range(given.cells)], [(a + 1, b + 1, 1) for a, b in pairs])


def second_family(given: Hao2Options) -> Problem:
    """The planted plan gives class k the channels k + 1 and k + 1 + clique."""
    rng = random.Random(given.seed)
    classes, pairs = _planted(given.clique, given.cells, given.density, rng)
    separations = []
    for a, b in pairs:
        has_room = abs(classes[a] - classes[b]) not in (1, given.clique - 1)
        separations.append((a + 1, b + 1, 2 if has_room and rng.random() < given.wide else 1))
    cells = [Cell(str(cell + 1), demand=2) for cell in range(given.cells)]
    return Problem(cells, separations, parameters={"co_cell_separation": 3})


def _planted(size: int, cells: int, density: float, rng: random.Random) -> tuple[list[int], list[tuple[int, int]]]:
    """Each cell's class and the interfering pairs. Only `rng.random` is the same in every Python."""
    if size > cells:
        raise InputError(f"a planted clique of {size} needs at least {size} cells, got {cells}")
    extra = _pairs_beside_the_clique(size, cells, density)
    order = sorted(range(cells), key=lambda _: rng.random())
    classes = [0] * cells
    for position, cell in enumerate(order):
        classes[cell] = position % size
    clique = set(combinations(sorted(order[:size]), 2))
    others = [(a, b) for a, b in combinations(range(cells), 2) if classes[a] != classes[b] and (a, b) not in clique]
    others.sort(key=lambda _: rng.random())
    return classes, sorted([*clique, *others[:extra]])


def _pairs_beside_the_clique(size: int, cells: int, density: float) -> int:
    """How many more pairs the density asks for. It refuses a density that the classes do not allow."""
    all_pairs = math.comb(cells, 2)
    fewest = math.comb(size, 2)
    most = all_pairs - sum(math.comb(len(range(first, cells, size)), 2) for first in range(size))
    wanted = round(density / 100 * all_pairs)
    if not fewest <= wanted <= most:
        low, high = (100 * count / all_pairs for count in (fewest, most))
        raise InputError(f"with these sizes the density lies between {low:.3g} and {high:.3g}, got {density:g}")
    return wanted - fewest
