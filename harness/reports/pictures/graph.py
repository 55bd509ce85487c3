"""The cells at their places or as a graph, with the separations between them."""

import math
from collections.abc import Sequence
from typing import Any

import networkx as nx
import numpy as np
from matplotlib.collections import LineCollection

from freqbench.harness.reports.canvas import shortened
from freqbench.instances.checking.verdicts import Breach
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Problem
from freqbench.instances.problem.relations import RELATIONS

from .marks import BLUE, GREY, MOST_LABELS, ORANGE, RED, CellChannels

MOST_LINKS = 20_000
MOST_LINKS_DASHED = 200
MOST_LINKS_LABELLED = 20
# With fewer cells or more, they stand in a circle.
FEWEST_ON_SPRINGS = 9
MOST_ON_SPRINGS = 1500
SPREADING_ROUNDS = 200

Separations = dict[tuple[int, int], int]  # by the numbers of two cells, the lower first


def places_of(problem: Problem) -> np.ndarray:
    """The x and y at which each cell is drawn: its own if all cells have them, and else those of a graph's layout."""
    if all(cell.x is not None and cell.y is not None for cell in problem.cells):
        places = np.array([(cell.x, cell.y) for cell in problem.cells], float)
    else:
        places = _graph_layout(problem)
    return spread_apart(places)


def _graph_layout(problem: Problem) -> np.ndarray:
    cell_count = len(problem.cells)
    graph = nx.empty_graph(cell_count)
    graph.add_edges_from(_links(problem))
    if FEWEST_ON_SPRINGS <= cell_count <= MOST_ON_SPRINGS:
        layout = nx.spring_layout(graph, seed=0)
    else:
        layout = nx.circular_layout(graph)
    return np.array([layout[cell] for cell in range(cell_count)])


def _links(problem: Problem) -> Separations:
    """Each related pair, with its separation; 0 where it has only a cost or an equality."""
    net = network(problem)
    number_of = {name: cell for cell, name in enumerate(net.ids)}
    links = {}
    for relation in RELATIONS:
        if relation in ("separations", "handovers"):  # the network has them as its pairs
            continue
        for row in getattr(problem, relation):
            a = number_of[row[0]]
            b = number_of[row[1]]
            links[min(a, b), max(a, b)] = 0
    for a, b, separation in net.pairs():
        links[a, b] = separation
    return links


def spread_apart(places: np.ndarray) -> np.ndarray:
    """The places, moved just far enough that labelled cells hide neither each other nor the lines between them."""
    if not 1 < len(places) <= MOST_LABELS:
        return places
    share_of_extent = min(0.2, 0.65 / math.sqrt(len(places)))
    for _ in range(SPREADING_ROUNDS):
        extent = np.ptp(places, axis=0).max() or 1
        offsets = places[:, None] - places
        distances = np.linalg.norm(offsets, axis=2, keepdims=True)
        directions = offsets / np.maximum(distances, 1e-12)
        overlaps = np.maximum(extent * share_of_extent - distances, 0)
        pushes = directions * overlaps / 4
        places = places + pushes.sum(axis=1)
    return places


def draw_graph(
    axes: Any, problem: Problem, places: np.ndarray, changed: CellChannels, breaches: Sequence[Breach]
) -> None:
    """Draw the cells at their places, the links with the widest separations, and in red what breaks a rule."""
    links = _links(problem)
    widest_pairs = sorted(links, key=lambda pair: -links[pair])[:MOST_LINKS]
    shown = {pair: links[pair] for pair in widest_pairs}
    has_dashes = len(shown) <= MOST_LINKS_DASHED and 0 in shown.values()
    _draw_links(axes, places, shown, has_dashes)

    number_of = {cell.id: number for number, cell in enumerate(problem.cells)}
    at_fault: set[int] = set()
    broken_links = []
    for breach in breaches:
        cells = [number_of[name] for name in breach.cells if name in number_of]
        at_fault.update(cells)
        if len(cells) == 2:
            broken_links.append(places[cells])
    axes.add_collection(LineCollection(broken_links, colors=RED, linewidths=2))

    colours = [BLUE] * len(places)
    for name, _ in changed:
        colours[number_of[name]] = ORANGE
    for cell in at_fault:
        colours[cell] = RED
    _draw_cells(axes, problem, places, colours)
    if len(shown) <= MOST_LINKS_LABELLED:
        _label_links(axes, places, shown)

    title = "Cells and separations"
    if len(shown) < len(links):
        title += " (the widest)"
    elif has_dashes:
        title += " (dashed: other relations)"
    axes.set_title(title)
    axes.set_aspect("equal", "datalim")
    axes.margins(0.1)
    axes.set_axis_off()


def _draw_links(axes: Any, places: np.ndarray, links: Separations, has_dashes: bool) -> None:
    """Draw a line for each link. A wider separation gets a thicker one, and the more links, the thinner all are."""
    thinning = min(1.0, 12 / math.sqrt(len(links) + 1))
    segments = []
    widths = []
    dashes = []
    for pair, separation in links.items():
        segments.append(places[list(pair)])
        widths.append(thinning * (0.5 + 0.7 * min(separation, 4)))
        dashes.append("dashed" if has_dashes and separation == 0 else "solid")
    axes.add_collection(LineCollection(segments, colors=GREY, linewidths=widths, linestyles=dashes))


def _draw_cells(axes: Any, problem: Problem, places: np.ndarray, colours: list[str]) -> None:
    """Draw a few cells as rings with their names, and many as dots."""
    is_labelled = len(places) <= MOST_LABELS
    area = min(420, 9000 / len(places))
    fills = "white" if is_labelled else colours
    axes.scatter(*places.T, s=area, c=fills, edgecolors=colours, zorder=3)
    if is_labelled:
        font_size = 8 if len(places) < 25 else 6
        for cell, (x, y) in zip(problem.cells, places):
            axes.text(x, y, shortened(cell.id, 10), ha="center", va="center", fontsize=font_size, zorder=4)


def _label_links(axes: Any, places: np.ndarray, links: Separations) -> None:
    """Write each separation above 1 on its line, off the middle, where lines tend to cross."""
    for pair, separation in links.items():
        if separation > 1:
            x, y = np.average(places[list(pair)], axis=0, weights=(3, 2))
            background = {"color": "white", "pad": 1}
            axes.text(x, y, separation, ha="center", va="center", bbox=background)
