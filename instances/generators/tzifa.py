"""The square grids of Tzifa et al., with reuse at three hops. Their load tables are lost; these loads are ours."""

import random
from dataclasses import replace
from typing import Literal

from freqbench.instances.derived.erlang import erlang_b
from freqbench.instances.errors import InputError
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Problem
from freqbench.instances.problem.cells import Cell
from freqbench.instances.runtime.options import option, options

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
class Options:
    size: int = option(4, "4 for the 4x4 grid on 15 carriers, or 7 for the 7x7 grid on 36")
    scenario: Literal["centre", "highway"] = option("centre", "traffic moves to the centre, or along a highway")
    step: int = option(1, "which of the three load vectors", ge=1, le=3)
    loads: Literal["heavy", "light"] = option("heavy", "light ones need the paper's 15, 13 (highway) or 36 carriers")


@options
class RetuneOptions(Options):
    step: int = option(2, "the load vector to move to, from the one before", ge=2, le=3)
    seed: int = option(0, "picks the two plans", ge=0)


def _load(given: Options, row: int, column: int) -> float:
    last = given.size - 1
    if given.scenario == "centre":
        return CENTRE[given.size][given.step - 1][min(row, column, last - row, last - column)]
    return HIGHWAY[given.size][column != (given.step - 1) * last // 2]


def build(given: Options) -> Problem:
    if given.size not in CARRIERS:
        raise InputError(f"size is 4 or 7, got {given.size}")
    places = [(row, column) for row in range(given.size) for column in range(given.size)]
    light = given.loads == "light"
    shares, carriers = LIGHT[given.size, given.scenario] if light else ((1, 1, 1), CARRIERS[given.size])
    share = shares[given.step - 1]
    cells = [Cell(f"r{r}c{c}", x=c, y=r, load=round(share * _load(given, r, c))) for r, c in places]
    pairs = separations([cell.id for cell in cells], places, reuse=3, metric=manhattan)
    parameters = {"channels_per_carrier": PER_CARRIER}
    return Problem(cells, pairs, objective="blocking", channels=carriers, parameters=parameters)


def retune(given: RetuneOptions) -> Problem:
    """Harmonisation between two greedy plans, one for each load vector."""
    rng = random.Random(given.seed)
    before, after = (
        build(Options(given.size, given.scenario, step, given.loads)) for step in (given.step - 1, given.step)
    )
    cells = [
        replace(cell, demand=len(proposed), current=tuple(current), proposed=tuple(proposed))
        for cell, current, proposed in zip(after.cells, _greedy(before, rng), _greedy(after, rng))
    ]
    return after.replace(cells=cells, objective="changes")


def _greedy(problem: Problem, rng: random.Random) -> list[list[int]]:
    """Each carrier, in a random order, goes to the cells that lose the most calls and can share it."""
    neighbours, loads = network(problem).neighbours, [cell.load or 0.0 for cell in problem.cells]
    held: list[list[int]] = [[] for _ in loads]
    for carrier in sorted(problem.channels or (), key=lambda _: rng.random()):
        lost = [
            load * erlang_b(load, PER_CARRIER * len(own)) * (1 + rng.random() / 10) for load, own in zip(loads, held)
        ]
        for cell in sorted(range(len(loads)), key=lost.__getitem__, reverse=True):
            if not any(carrier in held[other] for other in neighbours[cell]):
                held[cell].append(carrier)
    return held
