"""Drawing a `Figure`. A series has the same colour in all of its panels, and an optimum or a bound is black."""

import math
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.patches import RegularPolygon

from freqbench.harness.reports.canvas import canvas, rendered
from freqbench.harness.reports.charts import COLOURS

from .sections import CellMap, Figure, Panel, Series

# In inches.
PANEL_WIDTH = 3.5
PANEL_HEIGHT = 2.9
LEAST_FIGURE_WIDTH = 7.5
LEGEND_ROW_HEIGHT = 0.22

# In characters.
LEGEND_CHARACTERS_PER_INCH = 13
LEGEND_HANDLE_WIDTH = 9
MOST_LEVEL_LABEL_TEXT = 60  # the names of groups are slanted if together they are longer

GROUP_WIDTH = 0.8  # of all bars of a group, where groups are 1 apart
LEAST_LOG_TICK_RATIO = 1.5
MARKERS = "osD^vP<"
LIMIT_DASHES = ("-", "--", ":")
CELL_OPACITY = "55"  # in hexadecimal, after a colour


def draw(figure: Figure) -> dict[str, bytes]:
    """The content of the figure's files, by their endings."""
    styles = _style_numbers(figure)
    columns = min(figure.columns, len(figure.panels))
    rows = math.ceil(len(figure.panels) / columns)
    width = max(LEAST_FIGURE_WIDTH, PANEL_WIDTH * columns)
    entry_width = LEGEND_HANDLE_WIDTH + max(map(len, styles), default=0)
    legend_columns = max(1, int(LEGEND_CHARACTERS_PER_INCH * width) // entry_width)
    legend_rows = math.ceil(len(styles) / legend_columns)
    height = PANEL_HEIGHT * rows + LEGEND_ROW_HEIGHT * legend_rows
    with canvas(width, height) as sheet:
        handles: dict[str, Any] = {}
        for number, panel in enumerate(figure.panels, 1):
            axes = sheet.add_subplot(rows, columns, number, title=panel.title)
            if isinstance(panel, CellMap):
                _draw_cells(axes, panel)
            else:
                handles = _draw_panel(axes, panel, styles) | handles
        if handles:
            sheet.legend(
                [handles[name] for name in styles],
                list(styles),
                loc="outside lower center",
                ncols=legend_columns,
                frameon=False,
            )
        return {ending: rendered(sheet, ending) for ending in ("pdf", "svg")}


def _style_numbers(figure: Figure) -> dict[str, int]:
    """The number of each series' colour, marker or dash, in the legend's order. Limits are numbered apart."""
    limits: dict[str, int] = {}
    others: dict[str, int] = {}
    for panel in reversed(figure.panels):
        if not isinstance(panel, Panel):
            continue
        for series in panel.series:
            numbers = limits if series.kind == "limit" else others
            numbers.setdefault(series.name, len(numbers))
    return others | limits


def _colour(style: int) -> str:
    return COLOURS[style % len(COLOURS)]


def _draw_panel(axes: Any, panel: Panel, styles: dict[str, int]) -> dict[str, Any]:
    """Draw the panel, and return the legend's handle for each series."""
    grouped = isinstance(panel.x[0], str)
    x = np.arange(len(panel.x)) if grouped else np.array(panel.x)
    bar_names = [series.name for series in panel.series if series.kind == "bars"]
    handles = {}
    for series in panel.series:
        style = styles[series.name]
        if series.kind == "bars":
            width = GROUP_WIDTH / len(bar_names)
            offset = width * (bar_names.index(series.name) + 0.5)
            centres = x - GROUP_WIDTH / 2 + offset
            handles[series.name] = _draw_bars(axes, centres, width, series, style)
        else:
            handles[series.name] = _draw_line(axes, x, series, style, grouped)
    axes.set(xlabel=panel.x_label, ylabel=panel.y_label)
    _set_x_axis(axes, panel, x, grouped)
    _set_y_axis(axes, panel, has_bars=bool(bar_names))
    return handles


def _set_x_axis(axes: Any, panel: Panel, x: np.ndarray, grouped: bool) -> None:
    if grouped:
        label_text = sum(len(str(name)) for name in panel.x)
        if label_text > MOST_LEVEL_LABEL_TEXT:
            axes.set_xticks(x, panel.x, rotation=25, ha="right")
        else:
            axes.set_xticks(x, panel.x)
    if panel.log_x:
        axes.set_xscale("log")
        ticks = []
        for previous, value in pairwise([0, *x]):
            if value >= LEAST_LOG_TICK_RATIO * previous:
                ticks.append(value)
        labels = [f"{value:,g}" for value in ticks]
        axes.set_xticks(ticks, labels, fontsize=8)
        axes.xaxis.set_minor_locator(ticker.NullLocator())


def _set_y_axis(axes: Any, panel: Panel, has_bars: bool) -> None:
    if panel.log_y:
        axes.set_yscale("log")
        axes.yaxis.set_minor_locator(ticker.NullLocator())
    if panel.log_y or axes.get_ylim()[1] >= 1000:
        axes.yaxis.set_major_formatter("{x:,g}")
    if has_bars:
        axes.use_sticky_edges = False  # or the axis would hide an optimum of 0
        axes.autoscale(axis="y")
        axes.yaxis.set_major_locator(ticker.MaxNLocator(6, integer=True))


def _heights(series: Series) -> np.ndarray:
    heights = [math.nan if value is None else value for value in series.y]
    return np.array(heights, float)


def _draw_bars(axes: Any, x: np.ndarray, width: float, series: Series, style: int) -> Any:
    bars = axes.bar(
        x,
        _heights(series),
        0.9 * width,
        color=_colour(style),
        yerr=series.spread or None,
        error_kw={"linewidth": 0.8, "ecolor": "#444444"},
    )
    return bars[0]


def _draw_line(axes: Any, x: np.ndarray, series: Series, style: int, grouped: bool) -> Any:
    y = _heights(series)
    if series.kind == "limit":
        dash = LIMIT_DASHES[style % len(LIMIT_DASHES)]
        if grouped:
            left = x - 0.45
            right = x + 0.45
            return axes.hlines(y, left, right, "black", dash, linewidth=1.4, zorder=3, clip_on=False)
        lines = axes.plot(x, y, color="black", linestyle=dash, linewidth=1.1, zorder=3)
    elif series.kind == "marks":
        lines = axes.plot(x, y, "D", color="black", markerfacecolor="white", markersize=6, zorder=4)
    else:
        lines = axes.errorbar(
            x,
            y,
            series.spread or None,
            linewidth=1.4,
            elinewidth=0.7,
            color=_colour(style),
            marker=MARKERS[style % len(MARKERS)],
            markersize=4,
        )
    return lines[0]


def _draw_cells(axes: Any, panel: CellMap) -> None:
    """Draw each cell as a hexagon, in the colour of its first channel."""
    centres = np.array([(x, y) for x, y, _ in panel.cells])
    offsets = centres[1:] - centres[0]
    to_neighbour = min(offsets, key=np.linalg.norm)
    radius = np.linalg.norm(to_neighbour) / math.sqrt(3)
    angle = math.atan2(to_neighbour[1], to_neighbour[0])
    for x, y, channels in panel.cells:
        colour = _colour(min(channels, default=1) - 1) + CELL_OPACITY
        hexagon = RegularPolygon((x, y), 6, radius=radius, orientation=angle, facecolor=colour, edgecolor="white")
        axes.add_patch(hexagon)
        label = ",".join(map(str, channels))
        axes.text(x, y, label, ha="center", va="center")
    axes.autoscale()
    axes.set_aspect("equal")
    axes.set_axis_off()
