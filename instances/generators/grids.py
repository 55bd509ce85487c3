"""Hexagonal and square layouts with a reuse distance, and demands that are given or follow from traffic."""

import math
import random
from collections.abc import Sequence
from functools import cache

from freqbench.instances.derived.erlang import channels_needed
from freqbench.instances.errors import InputError
from freqbench.instances.problem import Problem
from freqbench.instances.problem.cells import Cell
from freqbench.instances.problem.consistency import require_few_transceivers
from freqbench.instances.problem.validation import MAX_DEMAND, MAX_TRANSCEIVERS
from freqbench.instances.runtime.options import option, options

from .draws import spread_factor
from .layouts import Metric, Point, hex_rings, manhattan, separations

MAX_PAIRS = 5_000_000


@options
class CellGrid:
    adjacent: float = option(0, "cells closer than this may not use adjacent channels", ge=0, le=100)
    co_cell: int = option(1, "separation within a cell", ge=1, le=1000)
    demand: int | None = option(None, "channels per cell; 1 unless this or load is given", ge=0, le=10_000)
    load: float | None = option(None, "Erlang per cell; the demand then follows by Erlang B", ge=0, le=10_000)
    blocking: float = option(0.02, "the share of calls that a cell may lose", gt=0, lt=1)
    per_carrier: int = option(1, "calls that one channel (carrier) holds", ge=1, le=10_000)
    spread: float = option(0, "demands or loads vary at random by up to this fraction", ge=0, le=1)
    seed: int = option(0, "seed for the spread", ge=0)


@options
class HexGrid(CellGrid):
    rings: int = option(2, "rings around the middle cell", ge=0, le=200)
    reuse: float = option(2, "cells closer than this may not share a channel; neighbours are 1 apart", ge=0, le=100)


@options
class SquareGrid(CellGrid):
    rows: int = option(4, "rows of cells", ge=1, le=400)
    columns: int | None = option(None, "columns of cells; as many as rows by default", ge=1, le=400)
    reuse: float = option(3, "cells fewer hops apart than this may not share a channel", ge=0, le=100)


def hexagonal(grid: HexGrid) -> Problem:
    centres = [centre for _, centre in hex_rings(grid.rings)]
    ids = [f"c{number}" for number in range(len(centres))]
    return _problem(grid, ids, centres, grid.reuse, math.dist)


def square(grid: SquareGrid) -> Problem:
    ids = []
    centres: list[Point] = []
    for row in range(grid.rows):
        for column in range(grid.columns or grid.rows):
            ids.append(f"r{row}c{column}")
            centres.append((column, row))
    return _problem(grid, ids, centres, grid.reuse, manhattan)


def _problem(grid: CellGrid, ids: list[str], centres: list[Point], reuse: float, metric: Metric) -> Problem:
    if grid.demand is not None and grid.load is not None:
        raise InputError("give demand or load, not both")
    _require_few_pairs(len(ids), reach=max(reuse, grid.adjacent))
    rng = random.Random(grid.seed)
    factors = [spread_factor(grid.spread, rng) for _ in ids]
    loads: Sequence[float | None]
    if grid.load is None:
        mean_demand = 1 if grid.demand is None else grid.demand
        demands = [round(factor * mean_demand) for factor in factors]
        loads = [None] * len(ids)
    else:
        loads = [factor * grid.load for factor in factors]
        demands = _demands_for_loads(grid, loads)
    require_few_transceivers(sum(demands))
    if max(demands) > MAX_DEMAND:
        raise InputError(f"a cell would have the demand {max(demands):,}; the limit is {MAX_DEMAND:,}")
    cells = []
    for name, (x, y), demand, load in zip(ids, centres, demands, loads):
        cells.append(Cell(name, demand=demand, x=x, y=y, load=load))
    pairs = separations(ids, centres, reuse, grid.adjacent, metric)
    parameters = {"co_cell_separation": grid.co_cell, "channels_per_carrier": grid.per_carrier}
    return Problem(cells, pairs, parameters=parameters)


def _require_few_pairs(cell_count: int, reach: float) -> None:
    """Refuse a grid by an estimate of its separations, before they are made."""
    pairs_per_cell = min(cell_count / 2, 2 * reach**2)
    if cell_count * pairs_per_cell > MAX_PAIRS:
        raise InputError(f"this would make over {MAX_PAIRS:,} separations; use fewer cells or shorter distances")


def _demands_for_loads(grid: CellGrid, loads: Sequence[float]) -> list[int]:
    """The carriers that each load needs by Erlang B. That takes a step for each call, so it stops at the limit."""
    carried_share = 1 - grid.blocking
    least_demands = [math.floor(load * carried_share / grid.per_carrier) for load in loads]
    least_total = sum(least_demands)
    calls_for = cache(channels_needed)
    demands = []
    for load, least_demand in zip(loads, least_demands):
        if least_total > MAX_TRANSCEIVERS:
            raise InputError(f"the demands would add up to over {MAX_TRANSCEIVERS:,}, which is the limit")
        calls = calls_for(load, grid.blocking)
        demand = math.ceil(calls / grid.per_carrier)
        demands.append(demand)
        least_total += demand - least_demand
    return demands
