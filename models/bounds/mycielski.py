"""Mycielski's construction, grown from a clique for as long as the network has an apex and shadows for it.

The checker's module of that name has the argument. An apex that is taken too early blocks the steps that should have
come before it. So the network is first taken apart from the outside: the busiest cell is an apex, and the cells that
do not interfere with it are the next layer. The steps then go from the innermost layer outwards.
"""

from functools import reduce
from operator import and_
from typing import Any, NamedTuple

from freqbench.instances.checking.certificates.mycielski import MOST_STEPS
from freqbench.instances.derived.channel_pairs import pairing
from freqbench.instances.derived.heavy_cliques import members
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Problem
from freqbench.instances.runtime.method import Run

from .certification import certify

MOST_CELLS = 5000
MOST_LAYERS = 40

# Cells are numbered from the busiest on, and a set of them is a bit mask. `around[cell]` is the set of its rivals.
ALL_CELLS = -1
Subgraph = dict[int, int]  # each cell's neighbours so far


class _Layer(NamedTuple):
    apex: int
    cells: int


class _NumberedStep(NamedTuple):
    apex: int
    shadows: dict[int, int]  # by cell


def prove(run: Run) -> None:
    names, around = _busiest_cells(run.problem)
    layers = _layers(around)
    # After the layers, any cell may be an apex, with shadows anywhere.
    candidates = layers[::-1]
    candidates += [_Layer(cell, ALL_CELLS) for cell in range(len(names))]
    most_channels = 0
    for layer in layers:
        clique = _clique(around, layer)
        steps = _steps_from(run, around, clique, candidates)
        channels = len(clique) + len(steps)
        if steps and channels > most_channels:
            most_channels = channels
            certify(run, _certificate(names, clique, steps))


def _busiest_cells(problem: Problem) -> tuple[list[str], list[int]]:
    """The names of the cells that have a demand, the busiest first, and the rivals of each."""
    net = network(problem)
    rivals = pairing(problem).rivals
    cells = [cell for cell in range(len(net)) if net.demand[cell]]
    cells.sort(key=lambda cell: -len(rivals[cell]))
    del cells[MOST_CELLS:]
    place = {cell: index for index, cell in enumerate(cells)}
    around = []
    for cell in cells:
        places = [place[rival] for rival in rivals[cell] if rival in place]
        around.append(sum(1 << index for index in places))
    return [net.ids[cell] for cell in cells], around


def _layers(around: list[int]) -> list[_Layer]:
    """The layers, from the outside in."""
    layers: list[_Layer] = []
    cells = (1 << len(around)) - 1
    while cells and len(layers) < MOST_LAYERS:
        degrees = {cell: (around[cell] & cells).bit_count() for cell in members(cells)}
        degree, apex = max(zip(degrees.values(), degrees))
        if not degree:
            break
        layers.append(_Layer(apex, cells))
        cells &= ~(around[apex] | 1 << apex)
    return layers


def _clique(around: list[int], layer: _Layer) -> list[int]:
    """A greedy clique of the layer, from its apex."""
    clique = [layer.apex]
    candidates = layer.cells & around[layer.apex]
    while candidates:
        cell = next(members(candidates))
        clique.append(cell)
        candidates &= around[cell]
    return clique


def _steps_from(run: Run, around: list[int], clique: list[int], candidates: list[_Layer]) -> list[_NumberedStep]:
    whole_clique = sum(1 << cell for cell in clique)
    graph = {cell: whole_clique - (1 << cell) for cell in clique}
    steps: list[_NumberedStep] = []
    while len(steps) < MOST_STEPS and not run.interrupted():
        step = _next_step(around, graph, candidates)
        if step is None:
            break
        graph = _grown(graph, step)
        steps.append(step)
    return steps


def _next_step(around: list[int], graph: Subgraph, candidates: list[_Layer]) -> _NumberedStep | None:
    """The step of the first candidate whose apex has a shadow for each cell of the graph among its rivals."""
    possible_shadows = {}
    for cell, neighbours in graph.items():
        possible_shadows[cell] = reduce(and_, (around[other] for other in members(neighbours)))
    for apex, cells in candidates:
        near_apex = around[apex] & cells
        if all(possible & near_apex for possible in possible_shadows.values()):
            shadows = {}
            for cell, possible in possible_shadows.items():
                shadows[cell] = next(members(possible & near_apex))
            return _NumberedStep(apex, shadows)
    return None


def _grown(graph: Subgraph, step: _NumberedStep) -> Subgraph:
    grown = dict.fromkeys([step.apex, *step.shadows.values()], 0) | graph
    for cell, shadow in step.shadows.items():
        neighbours = graph[cell] | 1 << step.apex
        grown[shadow] |= neighbours
        for other in members(neighbours):
            grown[other] |= 1 << shadow
    return grown


def _certificate(names: list[str], clique: list[int], steps: list[_NumberedStep]) -> dict[str, Any]:
    listed_steps = []
    for step in steps:
        shadows = {names[cell]: names[shadow] for cell, shadow in step.shadows.items()}
        listed_steps.append({"apex": names[step.apex], "shadows": shadows})
    return {"kind": "mycielski", "clique": [names[cell] for cell in clique], "steps": listed_steps}
