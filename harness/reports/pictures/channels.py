"""The chart of each cell's channels."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import ticker

from freqbench.harness.reports.canvas import shortened
from freqbench.instances.checking.verdicts import Breach
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.cells import Cell, fixed_channels
from freqbench.instances.problem.fields import channel_word

from .marks import BLUE, DARK_GREY, MOST_LABELS, ORANGE, RED, CellChannels, bcch_in

MOST_ROWS_NAMED = 2 * MOST_LABELS  # beside a map, which is taller
NAMED_ROWS_PER_INCH = 7
CHART_POINTS = 330  # about the chart's width and its height, which the marks share

# The kinds of mark, in the order in which they are drawn and as the legend names them.
LAYERS = ("held", "fixed", "new", "breaks a rule", "BCCH", "given up", "blocked")


def draw_channels(axes: Any, problem: Problem, plan: Plan, changed: CellChannels, breaches: Sequence[Breach]) -> None:
    """Draw a row for each cell, with a mark at each channel that it holds, gives up or may not use."""
    row_count = len(problem.cells)
    channels = _channel_range(problem, plan)
    lowest = channels[0]
    highest = channels[-1]
    row_points = min(CHART_POINTS / row_count, 11 + 20 / row_count)
    bar_height = float(np.clip(row_points, 1.5, 15))
    bar_width = float(np.clip(CHART_POINTS / (highest - lowest + 1), 1.2, bar_height))

    layers = _layers(problem, plan, changed, _channels_at_fault(breaches), channels)
    styles = _layer_styles(bar_width, bar_height)
    for name, points in layers.items():
        x, y = zip(*points)
        axes.scatter(x, y, label=name, zorder=2, clip_on=False, **styles[name])
    if len(layers) > 1:
        scale = 8 / math.sqrt(bar_width * bar_height)
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, markerscale=scale)

    word = channel_word(problem)
    margin = 0.7 + (highest - lowest) / 100
    axes.set(
        title=f"{word[0].upper()}{word[1:]}s",
        xlabel=word,
        xlim=(lowest - margin, highest + margin),
        ylim=(row_count - 0.4, -0.6),
    )
    axes.xaxis.set_major_locator(ticker.MaxNLocator(integer=True, min_n_ticks=1))
    _label_rows(axes, problem)


def _channel_range(problem: Problem, plan: Plan) -> range:
    """The channels shown: the band, or under `span` its start, and every channel that is held, today or in the plan."""
    shown: list[int] = []
    for cell in problem.cells:
        shown += plan.get(cell.id, ())
        shown += cell.current or ()
    if problem.channels:
        shown.append(problem.channels[0])
        if problem.objective != "span":
            shown.append(problem.channels[-1])
    else:
        shown.append(1)
    return range(min(shown), max(shown) + 1)


def _channels_at_fault(breaches: Sequence[Breach]) -> CellChannels:
    """The channels that break a rule. A breach names one cell and its channels, or a channel for each of its cells."""
    at_fault: CellChannels = set()
    for breach in breaches:
        if len(breach.cells) == 1:
            at_fault.update((breach.cells[0], channel) for channel in breach.channels)
        else:
            at_fault.update(zip(breach.cells, breach.channels))
    return at_fault


def _layers(
    problem: Problem, plan: Plan, changed: CellChannels, at_fault: CellChannels, shown: range
) -> dict[str, list[tuple[int, int]]]:
    """The channel and row of each mark, for those of `LAYERS` that have any."""
    layers: dict[str, list[tuple[int, int]]] = {name: [] for name in LAYERS}
    for row, cell in enumerate(problem.cells):
        held = plan.get(cell.id, ())
        for channel in held:
            layer = _layer_of_held(cell, channel, changed, at_fault)
            layers[layer].append((channel, row))
        for channel in bcch_in(problem, cell, plan):
            layers["BCCH"].append((channel, row))
        for channel in cell.current or ():
            if channel not in held:
                layers["given up"].append((channel, row))
        for channel in _barred_channels(problem, cell):
            if channel in shown:
                layers["blocked"].append((channel, row))
    return {name: points for name, points in layers.items() if points}


def _layer_of_held(cell: Cell, channel: int, changed: CellChannels, at_fault: CellChannels) -> str:
    if (cell.id, channel) in at_fault:
        return "breaks a rule"
    if (cell.id, channel) in changed:
        return "new"
    if channel in fixed_channels(cell):
        return "fixed"
    return "held"


def _barred_channels(problem: Problem, cell: Cell) -> set[int]:
    """The cell's blocked channels, and those of the band that are neither allowed to it nor fixed."""
    barred = set(cell.blocked)
    if cell.allowed is not None:
        band = set(problem.channels or ())
        barred |= band.difference(cell.allowed, fixed_channels(cell))
    return barred


def _layer_styles(width: float, height: float) -> dict[str, dict[str, Any]]:
    """The arguments of `scatter` for each of `LAYERS`, where a channel's bar has this size in points."""
    corners = [
        (-width, -height),
        (width, -height),
        (width, height),
        (-width, height),
        (-width, -height),
    ]
    bar: dict[str, Any] = {"marker": corners, "s": height**2, "linewidths": 0}
    prominent_bar = bar | {"s": max(height, 4) ** 2}  # it can be seen even among very many rows
    outline = bar | {"c": "none"}
    return {
        "held": bar | {"c": BLUE},
        "fixed": bar | {"c": DARK_GREY},
        "new": prominent_bar | {"c": ORANGE},
        "breaks a rule": prominent_bar | {"c": RED},
        "BCCH": outline | {"edgecolors": "black", "linewidths": min(1.3, width / 3)},
        "given up": outline | {"edgecolors": ORANGE, "linewidths": min(1, width / 3)},
        "blocked": {"marker": "x", "c": DARK_GREY, "s": (0.7 * width) ** 2, "linewidths": 0.8},
    }


def _label_rows(axes: Any, problem: Problem) -> None:
    """Name each row's cell, if there is room."""
    figure = axes.figure
    rows_that_fit = NAMED_ROWS_PER_INCH * figure.bbox.height / figure.dpi
    most_named = min(MOST_ROWS_NAMED, max(MOST_LABELS, rows_that_fit))
    if len(problem.cells) > most_named:
        axes.set_ylabel("cell, by position")
        return
    labels = [_row_label(cell, problem.objective) for cell in problem.cells]
    axes.set_yticks(range(len(labels)), labels, fontsize=8)
    axes.grid(axis="y", color="#eeeeee", zorder=0)


def _row_label(cell: Cell, objective: str) -> str:
    name = shortened(cell.id, 16)
    if objective == "blocking":
        return f"{name} ({cell.load or 0:g} Erl)"
    if objective == "reward":
        return f"{name} ({cell.users or 0:g} users)"
    return name
