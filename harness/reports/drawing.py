"""A picture of a plan: the cell map or graph, the channel chart, and the rules that it breaks."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
from matplotlib import ticker
from matplotlib.collections import LineCollection

from freqbench.harness.text_tables import number
from freqbench.instances.checking.plans import Breach, as_plan, check
from freqbench.instances.derived.network import network
from freqbench.instances.errors import InputError
from freqbench.instances.files import PathLike, require_writable, write_bytes
from freqbench.instances.formats.reading import as_problem
from freqbench.instances.problem import Plan, Problem

from .canvas import canvas, rendered, short

KINDS = ("png", "svg", "pdf")
RED, BLUE, GREY = "#d62728", "#0072b2", "#b8b8b8"
MOST_LABELS, MOST_EDGES, MOST_RULES, MOST_SPRINGS = 50, 20_000, 4, 1500


def picture_kind(path: PathLike) -> str:
    if (kind := Path(path).suffix.lower()[1:]) not in KINDS:
        raise InputError(f"{path}: the name should end in one of .{', .'.join(KINDS)}, which picks the format")
    require_writable(path)
    return kind


def plot(problem: Problem | PathLike, plan: Mapping[str, Sequence[int]], path: PathLike) -> None:
    """Draw a plan, and the rules that it breaks.

    Args:
        problem: A `Problem`, a file or folder, or a built-in name.
        plan: `{cell id: [channels]}`. It need not be valid.
        path: A `.png`, `.svg` or `.pdf` file.

    Raises:
        InputError: An argument cannot be used, or the file cannot be written.
    """
    problem = as_problem(problem)
    draw(problem, {problem.name: as_plan(plan)}, path)


def draw(problem: Problem, plans: Mapping[str, Plan | None], path: PathLike) -> None:
    """A row for each plan, under its title."""
    kind, places = picture_kind(path), _apart(_places(problem))
    height = float(np.clip(1.8 + 0.2 * len(problem.cells), 3.4, 7))
    verdicts = [check(problem, plan or {}) for plan in plans.values()]
    shown = [(v.broken or v.violated) if plan is not None else () for v, plan in zip(verdicts, plans.values())]
    heights = [height + 0.17 * min(len(breaches), MOST_RULES + 1) for breaches in shown]
    with canvas(11, sum(heights)) as figure:
        panels = figure.subfigures(len(plans), 1, squeeze=False, height_ratios=heights).flat
        for panel, (title, plan), verdict, breaches in zip(panels, plans.items(), verdicts, shown):
            outcome = f"{problem.objective} {number(verdict.value)}" if verdict.valid else "not valid"
            panel.suptitle(f"{short(title, 80)}: {'no plan' if plan is None else outcome}", fontweight="bold")
            left, right = panel.subplots(1, 2, width_ratios=(2, 3))
            _draw_network(left, problem, places, breaches)
            _draw_channels(right, problem, plan or {}, breaches)
            if breaches:
                panel.supxlabel(_rules(breaches), color=RED, fontsize=9)
        write_bytes(path, rendered(figure, kind))


def _rules(breaches: Sequence[Breach]) -> str:
    lines = [short(textwrap.shorten(f"{b.rule}: {b.message}", 150), 150) for b in breaches[:MOST_RULES]]
    return "\n".join(lines + [f"and {len(breaches) - MOST_RULES} more"] * (len(breaches) > MOST_RULES))


def _links(problem: Problem) -> dict[tuple[int, int], int]:
    """Each related pair, with its separation; 0 where it has only a cost or an equality."""
    net = network(problem)
    place = {name: cell for cell, name in enumerate(net.ids)}
    rows: list[Any] = [*problem.interference, *problem.soft_separations, *problem.equalities]
    soft = {(min(place[row[0]], place[row[1]]), max(place[row[0]], place[row[1]])): 0 for row in rows}
    return soft | {(a, b): distance for a, b, distance in net.pairs()}


def _places(problem: Problem) -> np.ndarray:
    size = len(problem.cells)
    if all(cell.x is not None and cell.y is not None for cell in problem.cells):
        places = np.array([(cell.x, cell.y) for cell in problem.cells], float)
        _, site, sharing = np.unique(places, axis=0, return_inverse=True, return_counts=True)
        turn = 2.4 * np.arange(size)  # the sectors of one site stand around it
        reach = (np.ptp(places, axis=0).max() or 1) / math.sqrt(size) / 4 * (sharing[site.ravel()] > 1)
        return places + reach[:, None] * np.c_[np.cos(turn), np.sin(turn)]
    graph = nx.empty_graph(size)
    graph.add_edges_from(_links(problem))
    layout = nx.spring_layout(graph, seed=0) if 8 < size <= MOST_SPRINGS else nx.circular_layout(graph)
    return np.array([layout[cell] for cell in range(size)])


def _apart(places: np.ndarray) -> np.ndarray:
    """Labelled cells that would hide each other, and the lines between them, move just far enough."""
    for _ in range(200 if 1 < len(places) <= MOST_LABELS else 0):
        least = (np.ptp(places, axis=0).max() or 1) * min(0.2, 0.65 / math.sqrt(len(places)))
        between = places[:, None] - places
        distance = np.linalg.norm(between, axis=2, keepdims=True)
        places = places + (between / np.maximum(distance, 1e-12) * np.maximum(least - distance, 0) / 4).sum(axis=1)
    return places


def _draw_network(axes: Any, problem: Problem, places: np.ndarray, breaches: Sequence[Breach]) -> None:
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
    colours = [RED if cell in at_fault else BLUE for cell in range(len(places))]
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


def _label(cell: Any, objective: str) -> str:
    more = {"blocking": f" ({cell.load or 0:g} Erl)", "reward": f" ({cell.users or 0:g} users)"}
    return short(cell.id, 16) + more.get(objective, "")


def _draw_channels(axes: Any, problem: Problem, plan: Plan, breaches: Sequence[Breach]) -> None:
    cells = problem.cells
    faults = {
        pair
        for breach in breaches
        for pair in zip(breach.cells * (len(breach.channels) if len(breach.cells) == 1 else 1), breach.channels)
    }
    used = [(f, row) for row, cell in enumerate(cells) for f in plan.get(cell.id, ())]
    ends = [f for f, _ in used] + list(problem.channels[:1] if problem.channels else [1])
    ends += list(problem.channels[-1:]) if problem.channels and problem.objective != "span" else []
    low, high = min(ends), max(ends)
    tall = float(np.clip(min(330 / len(cells), 11 + 20 / len(cells)), 1.5, 15))
    wide, size = float(np.clip(330 / (high - low + 1), 1.2, tall)), tall**2
    bar = [(-wide, -tall), (wide, -tall), (wide, tall), (-wide, tall)]
    blocked = [(f, row) for row, cell in enumerate(cells) for f in cell.blocked if low <= f <= high]
    layers: list[tuple[str, list[tuple[int, int]], dict[str, Any]]] = [
        ("held", [(f, r) for f, r in used if (cells[r].id, f) not in faults], {"marker": bar, "c": BLUE}),
        ("breaks a rule", [(f, r) for f, r in used if (cells[r].id, f) in faults], {"marker": bar, "c": RED}),
        ("blocked", blocked, {"marker": "x", "c": "#555555"}),
        ("current", [(f, r) for r, c in enumerate(cells) for f in c.current or ()], {"marker": ".", "c": "#e69f00"}),
    ]
    for name, points, style in (layer for layer in layers if layer[1]):
        area = size if style["marker"] is bar else (0.7 * wide) ** 2
        axes.scatter(*zip(*points), s=area, label=name, linewidths=0.8 * (name == "blocked"), zorder=2, **style)
    if sum(bool(points) for _, points, _ in layers) > 1:
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, markerscale=8 / math.sqrt(wide * tall))
    axes.set(title="Channels", xlabel="channel", xlim=(low - 0.7, high + 0.7), ylim=(len(cells) - 0.4, -0.6))
    axes.xaxis.set_major_locator(ticker.MaxNLocator(integer=True, min_n_ticks=1))
    if len(cells) <= MOST_LABELS:
        axes.set_yticks(range(len(cells)), [_label(cell, problem.objective) for cell in cells], fontsize=8)
        axes.grid(axis="y", color="#eeeeee", zorder=0)
    else:
        axes.set_ylabel("cell, by position")
