"""The access points of a Wi-Fi network with their names and channels, in a panel for each floor."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from freqbench.harness.reports.canvas import shortened
from freqbench.instances.checking.scores import pair_interference, soft_costs
from freqbench.instances.checking.verdicts import Breach
from freqbench.instances.formats.plans.wifi_blocks import block_around
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.cells import Cell

from .marks import DARK_GREY, GREY, ORANGE, RED, CellChannels
from .sites import marked_cells

MOST_PANELS = 12
PANELS_ACROSS = 3
MOST_NAMED = 120  # on one floor; with more, only the radios with a change or a fault are named
WEAKEST_LINE = 1e-3  # as a share of the costliest pair
MOST_LINES = 2000
LIGHTEST_SHADE = 0.9  # lighter ones are too like the mark of a change
_METRES_PER_KM = 1000
_LEGEND = {"changed": ORANGE, "breaks a rule": RED}

Floors = dict[str, list[Cell]]


def floors_of(problem: Problem) -> Floors:
    floors: Floors = defaultdict(list)
    for cell in problem.cells:
        floors[cell.floor or ""].append(cell)
    return floors


def _grid(floors: Floors) -> tuple[int, int]:
    """The rows and columns of panels."""
    panel_count = min(len(floors), MOST_PANELS)
    columns = 2 if panel_count == 4 else min(panel_count, PANELS_ACROSS)
    return math.ceil(panel_count / columns), columns


def floors_size(floors: Floors) -> tuple[float, float]:
    """The width and height of all panels, in inches."""
    rows, columns = _grid(floors)
    most_radios = min(max(map(len, floors.values())), MOST_NAMED)
    width = float(np.clip(1.5 * math.sqrt(most_radios), 5, 15))
    return max(columns * width, 7), rows * 0.72 * width + 0.8


def draw_floors(figure: Any, problem: Problem, plan: Plan, changed: CellChannels, breaches: Sequence[Breach]) -> None:
    """Draw the floors. Of too many, those with changes and faults are shown first."""
    floors = floors_of(problem)
    marked = marked_cells(changed, breaches)
    by_marks = sorted(floors, key=lambda floor: -sum(cell.id in marked for cell in floors[floor]))
    shown = [floor for floor in floors if floor in by_marks[:MOST_PANELS]]
    colour_of = _channel_colours(plan)
    costs = _costs_by_pair(problem, plan)
    panels = list(figure.subplots(*_grid(floors), squeeze=False).flat)
    for axes, floor in zip(panels, shown):
        places = _places(axes, floors[floor])
        _draw_lines(axes, places, costs, breaches)
        _draw_radios(axes, floors[floor], places, plan, colour_of, marked)
        axes.set_title(shortened(floor, 50))
    for axes in panels[len(shown) :]:
        axes.set_axis_off()

    handles = [Line2D([], [], color=GREY, linewidth=2, label="overlap on this floor; thicker costs more")]
    if len(colour_of) > 1:
        for label, channel in (("lowest channel", min(colour_of)), ("highest", max(colour_of))):
            handles.append(Line2D([], [], linestyle="", marker="o", color=colour_of[channel], label=label))
    for label, colour in _LEGEND.items():
        if colour in marked.values():
            ring: dict[str, Any] = {"marker": "o", "markerfacecolor": "none", "markeredgewidth": 2, "markersize": 10}
            handles.append(Line2D([], [], linestyle="", markeredgecolor=colour, label=label, **ring))
    hidden_count = len(floors) - len(shown)
    title = f"{hidden_count:,} more floors are not shown" if hidden_count else None
    figure.legend(handles=handles, loc="outside lower right", ncols=len(handles), frameon=False, title=title)


def _channel_colours(plan: Plan) -> dict[int, Any]:
    """Colours from dark to light in the order of the channels, so that blocks that overlap look alike."""
    channels = sorted({channel for held in plan.values() for channel in held})
    shades = np.linspace(0, LIGHTEST_SHADE, len(channels))
    return dict(zip(channels, matplotlib.colormaps["viridis"](shades)))


def _costs_by_pair(problem: Problem, plan: Plan) -> dict[tuple[str, str], float]:
    """What the pairs of radios pay, as a share of the costliest."""
    whole_plan = {cell.id: plan.get(cell.id, []) for cell in problem.cells}
    paid = [(a, b, sum(damages)) for a, _, b, _, damages in pair_interference(problem, whole_plan)]
    costs: dict[tuple[str, str], float] = defaultdict(float)
    for a, b, cost in (*paid, *soft_costs(problem, whole_plan)):
        if cost:
            costs[min(a, b), max(a, b)] += cost
    costliest = sorted(costs, key=lambda pair: -costs[pair])[:MOST_LINES]
    return {pair: costs[pair] / costs[costliest[0]] for pair in costliest}


def _places(axes: Any, radios: list[Cell]) -> dict[str, tuple[float, float]]:
    """Where each radio is drawn: at its position in metres, and in a row below the others if it has none.

    Where none has a position, they stand in a circle.
    """
    places = {}
    for radio in radios:
        if radio.x is not None and radio.y is not None:
            places[radio.id] = (_METRES_PER_KM * radio.x, _METRES_PER_KM * radio.y)
    axes.set_aspect("equal", "datalim")
    axes.margins(0.14)
    if not places:
        axes.set_axis_off()
        turns = np.linspace(0, 2 * math.pi, len(radios), endpoint=False)
        return {radio.id: (math.sin(turn), math.cos(turn)) for radio, turn in zip(radios, turns)}
    unplaced = [radio.id for radio in radios if radio.id not in places]
    corners = np.array(list(places.values()))
    left, bottom = corners.min(axis=0)
    extent = np.ptp(corners, axis=0).max() or 1
    for number, radio_id in enumerate(unplaced):
        places[radio_id] = (left + extent * number / max(len(unplaced), 4), bottom - extent / 4)
    axes.set_xlabel("m; the lowest row has no positions" if unplaced else "m", color=DARK_GREY, labelpad=1)
    axes.tick_params(labelsize=7, colors=DARK_GREY)
    return places


def _draw_lines(
    axes: Any, places: dict[str, tuple[float, float]], costs: dict[tuple[str, str], float], breaches: Sequence[Breach]
) -> None:
    segments = []
    widths = []
    for (a, b), share in costs.items():
        if a in places and b in places and share >= WEAKEST_LINE:
            segments.append([places[a], places[b]])
            widths.append(0.3 + 3 * math.sqrt(share))
    axes.add_collection(LineCollection(segments, colors=GREY, linewidths=widths, zorder=1))
    pairs = [breach.cells for breach in breaches if len(places.keys() & breach.cells) == 2]
    broken = [[places[cell_id] for cell_id in pair] for pair in pairs]
    axes.add_collection(LineCollection(broken, colors=RED, linewidths=1.5, zorder=2))


def _draw_radios(
    axes: Any,
    radios: list[Cell],
    places: dict[str, tuple[float, float]],
    plan: Plan,
    colour_of: dict[int, Any],
    marked: dict[str, str],
) -> None:
    """Draw a dot in the colour of its channel for each radio. The labels of radios at one place stand in a column."""
    fills = [colour_of[plan[radio.id][0]] if plan.get(radio.id) else (1, 1, 1, 1) for radio in radios]
    x, y = zip(*(places[radio.id] for radio in radios))
    is_named = len(radios) <= MOST_NAMED
    area = 70 if is_named else 20
    axes.scatter(x, y, s=area, c=fills, edgecolors=DARK_GREY, linewidths=0.4, zorder=3)
    labels: dict[tuple[float, float], list[str]] = defaultdict(list)
    for radio in radios:
        place = places[radio.id]
        if radio.id in marked:
            axes.scatter(*place, s=2.6 * area, c="none", edgecolors=marked[radio.id], linewidths=2, zorder=3)
        if is_named or (radio.id in marked and len(labels) < MOST_NAMED):
            labels[place].append(_label(radio, plan.get(radio.id, [])))
    background = {"facecolor": "white", "alpha": 0.6, "pad": 0.5, "linewidth": 0}
    for place, texts in labels.items():
        text = "\n".join(texts)
        position: dict[str, Any] = {"textcoords": "offset points", "ha": "center", "va": "top"}
        axes.annotate(text, place, (0, -8), fontsize=7, bbox=background, zorder=4, **position)


def _label(radio: Cell, channels: list[int]) -> str:
    text = _blocks(radio, channels) or "no channel"
    if radio.current and list(radio.current) != channels:
        text += f" (was {_blocks(radio, radio.current)})"
    return f"{shortened(radio.id, 20)}\n{text}"


def _blocks(radio: Cell, centres: Sequence[int]) -> str:
    """A radio's channels in short: a block as its first and its last."""
    blocks = [block_around(centre, radio.width) for centre in centres]
    return " ".join(str(block[0]) if len(block) == 1 else f"{block[0]}–{block[-1]}" for block in blocks)
