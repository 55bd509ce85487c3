"""The square grids of Tzifa et al., with reuse at three hops. Their load tables are lost; these loads are ours."""

import random
from dataclasses import replace
from itertools import product
from typing import Literal

from freqbench.instances.derived.erlang import erlang_b
from freqbench.instances.errors import InputError
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Problem
from freqbench.instances.problem.cells import Cell
from freqbench.instances.runtime.options import option, options

from .draws import shuffled
from .layouts import manhattan, separations

PER_CARRIER = 16
CARRIERS = {4: 15, 7: 36}
# By size and step: Erlang in each ring, from the rim inwards.
CENTRE: dict[int, list[tuple[int, ...]]] = {
    4: [(42, 15), (32, 38), (20, 48)],
    7: [(110, 70, 50, 50), (85, 80, 100, 100), (60, 90, 150, 150)],
}
# By size: Erlang on the crowded column and elsewhere.
HIGHWAY = {4: (55, 20), 7: (160, 65)}
# By step, the share of those loads; and the carriers that greedy AFA then needs for 2% blocking, as in the paper.
LIGHT = {
    (4, "centre"): ((0.9, 0.9, 0.9), 15),
    (4, "highway"): ((0.75, 0.75, 0.75), 13),
    (7, "centre"): ((1, 0.95, 0.72), 36),
    (7, "highway"): ((0.95, 0.87, 0.95), 36),
}


@options
class TzifaGrid:
    size: int = option(4, "4 for the 4x4 grid on 15 carriers, or 7 for the 7x7 grid on 36")
    scenario: Literal["centre", "highway"] = option("centre", "traffic moves to the centre, or along a highway")
    step: int = option(1, "which of the three load vectors", ge=1, le=3)
    loads: Literal["heavy", "light"] = option("heavy", "light ones need the paper's 15, 13 (highway) or 36 carriers")


@options
class RetunedGrid(TzifaGrid):
    step: int = option(2, "the load vector to move to, from the one before", ge=2, le=3)
    seed: int = option(0, "picks the two plans", ge=0)


def _heavy_load(grid: TzifaGrid, row: int, column: int) -> float:
    last = grid.size - 1
    steps_done = grid.step - 1
    if grid.scenario == "centre":
        ring = min(row, column, last - row, last - column)
        return CENTRE[grid.size][steps_done][ring]
    crowded_load, other_load = HIGHWAY[grid.size]
    crowded_column = steps_done * last // 2
    return crowded_load if column == crowded_column else other_load


def build(grid: TzifaGrid) -> Problem:
    if grid.size not in CARRIERS:
        raise InputError(f"size is 4 or 7, got {grid.size}")
    share: float = 1
    carriers = CARRIERS[grid.size]
    if grid.loads == "light":
        shares, carriers = LIGHT[grid.size, grid.scenario]
        share = shares[grid.step - 1]
    places = list(product(range(grid.size), range(grid.size)))
    cells = []
    for row, column in places:
        load = round(share * _heavy_load(grid, row, column))
        cells.append(Cell(f"r{row}c{column}", x=column, y=row, load=load))
    ids = [cell.id for cell in cells]
    pairs = separations(ids, places, reuse=3, metric=manhattan)
    parameters = {"channels_per_carrier": PER_CARRIER}
    return Problem(cells, pairs, objective="blocking", channels=carriers, parameters=parameters)


def retune(grid: RetunedGrid) -> Problem:
    """Harmonisation between two greedy plans, one for each load vector."""
    rng = random.Random(grid.seed)
    before = build(TzifaGrid(grid.size, grid.scenario, grid.step - 1, grid.loads))
    after = build(TzifaGrid(grid.size, grid.scenario, grid.step, grid.loads))
    current_plan = _greedy_plan(before, rng)
    proposed_plan = _greedy_plan(after, rng)
    cells = []
    for cell, current, proposed in zip(after.cells, current_plan, proposed_plan):
        cells.append(replace(cell, demand=len(proposed), current=tuple(current), proposed=tuple(proposed)))
    return after.replace(cells=cells, objective="changes")


def _greedy_plan(problem: Problem, rng: random.Random) -> list[list[int]]:
    """Each cell's carriers. In a random order, each goes to the cells that lose the most calls and can share it."""
    neighbours = network(problem).neighbours
    loads = [cell.load or 0.0 for cell in problem.cells]
    plan: list[list[int]] = [[] for _ in loads]
    for carrier in shuffled(problem.channels or (), rng):
        lost_traffic = []
        for load, carriers in zip(loads, plan):
            blocking = erlang_b(load, PER_CARRIER * len(carriers))
            jitter = 1 + rng.random() / 10
            lost_traffic.append(load * blocking * jitter)
        neediest_first = sorted(range(len(loads)), key=lost_traffic.__getitem__, reverse=True)
        for cell in neediest_first:
            if not any(carrier in plan[other] for other in neighbours[cell]):
                plan[cell].append(carrier)
    return plan
