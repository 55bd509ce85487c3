"""Mycielski's construction, grown from a clique for as long as the network has an apex and shadows for it.

The checker's module of that name has the argument. An apex that is taken too early blocks the steps that should have
come before it. So the network is first taken apart from the outside: the busiest cell is an apex, and the cells that
do not interfere with it are the next layer. The steps then go from the innermost layer outwards.
"""

from functools import reduce
from operator import and_

from freqbench.instances.checking.certificates.mycielski import MOST_STEPS
from freqbench.instances.derived.channel_pairs import pairing
from freqbench.instances.derived.heavy_cliques import members
from freqbench.instances.pair_model.network import network
from freqbench.instances.runtime.method import Run

from .certification import certify

MOST_CELLS, MOST_LAYERS = 5000, 40

# Cells are numbered from the busiest on, and a set of them is a bit mask.
Graph = dict[int, int]  # each cell's neighbours so far
Layer = tuple[int, int]  # its apex and its cells
Step = tuple[int, dict[int, int]]  # the apex, and each cell's shadow


def prove(run: Run) -> None:
    net, rivals = network(run.problem), pairing(run.problem).rivals
    cells = sorted((a for a in range(len(net)) if net.demand[a]), key=lambda a: -len(rivals[a]))[:MOST_CELLS]
    place, ids = {cell: index for index, cell in enumerate(cells)}, [net.ids[cell] for cell in cells]
    around = [sum(1 << place[b] for b in rivals[a] if b in place) for a in cells]
    layers, most = _layers(around), 0
    apexes = [*reversed(layers), *((cell, -1) for cell in range(len(cells)))]
    for layer in layers:
        clique, steps = _clique(around, *layer), list[Step]()
        graph = {cell: sum(1 << other for other in clique if other != cell) for cell in clique}
        while len(steps) < MOST_STEPS and not run.interrupted() and (step := _next_step(around, graph, apexes)):
            graph, steps = _grown(graph, *step), [*steps, step]
        if steps and len(clique) + len(steps) > most:
            most = len(clique) + len(steps)
            listed = [{"apex": ids[apex], "shadows": {ids[a]: ids[b] for a, b in own.items()}} for apex, own in steps]
            certify(run, {"kind": "mycielski", "clique": [ids[cell] for cell in clique], "steps": listed})


def _layers(around: list[int]) -> list[Layer]:
    layers: list[Layer] = []
    cells = (1 << len(around)) - 1
    while cells and len(layers) < MOST_LAYERS:
        _, apex = max(((around[cell] & cells).bit_count(), cell) for cell in members(cells))
        if not around[apex] & cells:
            break
        layers.append((apex, cells))
        cells &= ~(around[apex] | 1 << apex)
    return layers


def _clique(around: list[int], first: int, cells: int) -> list[int]:
    clique = [first]
    while cells := cells & around[clique[-1]]:
        clique.append(next(members(cells)))
    return clique


def _next_step(around: list[int], graph: Graph, apexes: list[Layer]) -> Step | None:
    shadows = {cell: reduce(and_, (around[other] for other in members(row))) for cell, row in graph.items()}
    for apex, cells in apexes:
        if all(own & around[apex] & cells for own in shadows.values()):
            return apex, {cell: next(members(own & around[apex] & cells)) for cell, own in shadows.items()}
    return None


def _grown(graph: Graph, apex: int, shadows: dict[int, int]) -> Graph:
    grown = dict.fromkeys([apex, *shadows.values()], 0) | graph
    for cell, shadow in shadows.items():
        grown[shadow] |= graph[cell] | 1 << apex
        for other in members(graph[cell] | 1 << apex):
            grown[other] |= 1 << shadow
    return grown
