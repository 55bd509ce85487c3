"""The cells at their places or as a graph, with the separations between them."""

import math
from collections.abc import Sequence
from typing import Any

import networkx as nx
import numpy as np
from matplotlib.collections import LineCollection

from freqbench.harness.reports.canvas import short
from freqbench.instances.checking.verdicts import Breach
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Problem
from freqbench.instances.problem.relations import RELATIONS

from .marks import BLUE, GREY, MOST_LABELS, ORANGE, RED, Held

MOST_EDGES, MOST_SPRINGS = 20_000, 1500


def places_of(problem: Problem) -> np.ndarray:
    return apart(_places(problem))


def _links(problem: Problem) -> dict[tuple[int, int], int]:
    """Each related pair, with its separation; 0 where it has only a cost or an equality."""
    net = network(problem)
    place = {name: cell for cell, name in enumerate(net.ids)}
    rows: list[Any] = [
        row for key in RELATIONS if key not in ("separations", "handovers") for row in getattr(problem, key)
    ]
    soft = {(min(place[row[0]], place[row[1]]), max(place[row[0]], place[row[1]])): 0 for row in rows}
    return soft | {(a, b): distance for a, b, distance in net.pairs()}


def _places(problem: Problem) -> np.ndarray:
    size = len(problem.cells)
    if all(cell.x is not None and cell.y is not None for cell in problem.cells):
        return np.array([(cell.x, cell.y) for cell in problem.cells], float)
    graph = nx.empty_graph(size)
    graph.add_edges_from(_links(problem))
    layout = nx.spring_layout(graph, seed=0) if 8 < size <= MOST_SPRINGS else nx.circular_layout(graph)
    return np.array([layout[cell] for cell in range(size)])


def apart(places: np.ndarray) -> np.ndarray:
    """Labelled cells that would hide each other, and the lines between them, move just far enough."""
    for _ in range(200 if 1 < len(places) <= MOST_LABELS else 0):
        least = (np.ptp(places, axis=0).max() or 1) * min(0.2, 0.65 / math.sqrt(len(places)))
        between = places[:, None] - places
        distance = np.linalg.norm(between, axis=2, keepdims=True)
        places = places + (between / np.maximum(distance, 1e-12) * np.maximum(least - distance, 0) / 4).sum(axis=1)
    return places


def draw_graph(axes: Any, problem: Problem, places: np.ndarray, changed: Held, breaches: Sequence[Breach]) -> None:
    links, place = _links(problem), {cell.id: index for index, cell in enumerate(problem.cells)}
    shown = sorted(links, key=lambda pair: -links[pair])[:MOST_EDGES]
    thin = min(1.0, 12 / math.sqrt(len(shown) + 1))
    widths = [thin * (0.5 + 0.7 * min(links[pair], 4)) for pair in shown]
    dashes = ["solid" if links[pair] or len(shown) > 200 else "dashed" for pair in shown]
    axes.add_collection(
        LineCollection([places[list(p)] for p in shown], colors=GREY, linewidths=widths, linestyles=dashes)
    )
    involved = [[place[name] for name in breach.cells if name in place] for breach in breaches]
    axes.add_collection(
        LineCollection([places[cells] for cells in involved if len(cells) == 2], colors=RED, linewidths=2)
    )
    at_fault, few = {cell for cells in involved for cell in cells}, len(places) <= MOST_LABELS
    retuned = {place[name] for name, _ in changed}
    colours = [RED if cell in at_fault else ORANGE if cell in retuned else BLUE for cell in range(len(places))]
    axes.scatter(*places.T, s=min(420, 9000 / len(places)), c="white" if few else colours, edgecolors=colours, zorder=3)
    for cell, (x, y) in zip(problem.cells if few else (), places):
        axes.text(x, y, short(cell.id, 10), ha="center", va="center", fontsize=8 if len(places) < 25 else 6, zorder=4)
    if len(shown) <= 20:
        for pair in (pair for pair in shown if links[pair] > 1):
            box = {"color": "white", "pad": 1}
            axes.text(*np.average(places[list(pair)], 0, (3, 2)), links[pair], ha="center", va="center", bbox=box)
    key = " (the widest)" if len(shown) < len(links) else " (dashed: other relations)" * ("dashed" in dashes)
    axes.set_title(f"Cells and separations{key}")
    axes.set_aspect("equal", "datalim")
    axes.margins(0.1)
    axes.set_axis_off()
