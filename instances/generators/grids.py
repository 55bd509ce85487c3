"""Hexagonal and square layouts with a reuse distance, and demands that are given or follow from traffic."""

import math
import random
from collections.abc import Callable
from functools import cache

from freqbench.instances.derived.erlang import channels_needed
from freqbench.instances.errors import InputError
from freqbench.instances.problem import Problem
from freqbench.instances.problem.cells import Cell
from freqbench.instances.problem.consistency import require_few_transceivers
from freqbench.instances.problem.validation import MAX_DEMAND, MAX_TRANSCEIVERS
from freqbench.instances.runtime.options import option, options

from .layouts import Point, hex_rings, manhattan, separations

MAX_PAIRS = 5_000_000


@options
class Grid:
    adjacent: float = option(0, "cells closer than this may not use adjacent channels", ge=0, le=100)
    co_cell: int = option(1, "separation within a cell", ge=1, le=1000)
    demand: int | None = option(None, "channels per cell; 1 unless this or load is given", ge=0, le=10_000)
    load: float | None = option(None, "Erlang per cell; the demand then follows by Erlang B", ge=0, le=10_000)
    blocking: float = option(0.02, "the share of calls that a cell may lose", gt=0, lt=1)
    per_carrier: int = option(1, "calls that one channel (carrier) holds", ge=1, le=10_000)
    spread: float = option(0, "demands or loads vary at random by up to this fraction", ge=0, le=1)
    seed: int = option(0, "seed for the spread", ge=0)


@options
class Hex(Grid):
    rings: int = option(2, "rings around the middle cell", ge=0, le=200)
    reuse: float = option(2, "cells closer than this may not share a channel; neighbours are 1 apart", ge=0, le=100)


@options
class Square(Grid):
    rows: int = option(4, "rows of cells", ge=1, le=400)
    columns: int | None = option(None, "columns of cells; as many as rows by default", ge=1, le=400)
    reuse: float = option(3, "cells fewer hops apart than this may not share a channel", ge=0, le=100)


def hexagonal(given: Hex) -> Problem:
    centres = [centre for _, centre in hex_rings(given.rings)]
    return _problem(given, [f"c{number}" for number in range(len(centres))], centres, given.reuse, math.dist)


def square(given: Square) -> Problem:
    places = [(row, column) for row in range(given.rows) for column in range(given.columns or given.rows)]
    ids = [f"r{row}c{column}" for row, column in places]
    return _problem(given, ids, [(column, row) for row, column in places], given.reuse, manhattan)


def _problem(
    given: Grid, ids: list[str], centres: list[Point], reuse: float, metric: Callable[[Point, Point], float]
) -> Problem:
    if given.demand is not None and given.load is not None:
        raise InputError("give demand or load, not both")
    if len(ids) * min(len(ids) / 2, 2 * max(reuse, given.adjacent) ** 2) > MAX_PAIRS:
        raise InputError(f"this would make over {MAX_PAIRS:,} separations; use fewer cells or shorter distances")
    rng = random.Random(given.seed)
    factors = [1 + given.spread * (2 * rng.random() - 1) for _ in ids]
    if given.load is None:
        demands = [round(factor * (1 if given.demand is None else given.demand)) for factor in factors]
    else:
        demands = _demands_for_loads(given, [factor * given.load for factor in factors])
    require_few_transceivers(sum(demands))
    if max(demands) > MAX_DEMAND:
        raise InputError(f"a cell would have the demand {max(demands):,}; the limit is {MAX_DEMAND:,}")
    cells = [
        Cell(name, demand=demand, x=x, y=y, load=None if given.load is None else factor * given.load)
        for name, (x, y), demand, factor in zip(ids, centres, demands, factors)
    ]
    pairs = separations(ids, centres, reuse, given.adjacent, metric)
    return Problem(
        cells, pairs, parameters={"co_cell_separation": given.co_cell, "channels_per_carrier": given.per_carrier}
    )


def _demands_for_loads(given: Grid, loads: list[float]) -> list[int]:
    """The carriers that each load needs by Erlang B. That takes a step for each call, so it stops at the limit."""
    fewest = [math.floor(load * (1 - given.blocking) / given.per_carrier) for load in loads]  # for the carried traffic
    least_total = sum(fewest)
    calls_for = cache(channels_needed)
    demands = []
    for load, least in zip(loads, fewest):
        if least_total > MAX_TRANSCEIVERS:
            raise InputError(f"the demands would add up to over {MAX_TRANSCEIVERS:,}, which is the limit")
        demands.append(math.ceil(calls_for(load, given.blocking) / given.per_carrier))
        least_total += demands[-1] - least
    return demands
