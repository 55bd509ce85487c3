"""Drawing a `Figure`. A series has the same colour in all of its panels, and an optimum or a bound is black."""

import math
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.patches import RegularPolygon

from freqbench.harness.reports.canvas import canvas, rendered
from freqbench.harness.reports.charts import COLOURS

from .sections import CellMap, Figure, Panel, Series

PANEL_WIDTH, PANEL_HEIGHT, NARROWEST, LEGEND_ROW = 3.5, 2.9, 7.5, 0.22  # inches
MARKERS = "osD^vP<"
LIMIT_DASHES = ("-", "--", ":")


def draw(figure: Figure) -> dict[str, bytes]:
    every = [series for panel in reversed(figure.panels) if isinstance(panel, Panel) for series in panel.series]
    limits = list(dict.fromkeys(series.name for series in every if series.kind == "limit"))
    others = list(dict.fromkeys(series.name for series in every if series.kind != "limit"))
    places = {name: place for names in (others, limits) for place, name in enumerate(names)}
    columns = min(figure.columns, len(figure.panels))
    rows, width = math.ceil(len(figure.panels) / columns), max(NARROWEST, PANEL_WIDTH * columns)
    across = max(1, int(13 * width) // (9 + max(map(len, places), default=0)))
    with canvas(width, PANEL_HEIGHT * rows + LEGEND_ROW * math.ceil(len(places) / across)) as sheet:
        legend: dict[str, Any] = {}
        for number, panel in enumerate(figure.panels, 1):
            axes = sheet.add_subplot(rows, columns, number, title=panel.title)
            if isinstance(panel, CellMap):
                _cells(axes, panel)
            else:
                legend = _panel(axes, panel, places) | legend
        if legend:
            handles = [legend[name] for name in places]
            sheet.legend(handles, list(places), loc="outside lower center", ncols=across, frameon=False)
        return {kind: rendered(sheet, kind) for kind in ("pdf", "svg")}


def _panel(axes: Any, panel: Panel, places: dict[str, int]) -> dict[str, Any]:
    grouped = isinstance(panel.x[0], str)
    x = np.arange(len(panel.x)) if grouped else np.array(panel.x)
    bars, handles = [series.name for series in panel.series if series.kind == "bars"], {}
    for series in panel.series:
        if series.kind == "bars":
            width = 0.8 / len(bars)
            at = x - 0.4 + width * (bars.index(series.name) + 0.5)
            handles[series.name] = _bars(axes, at, width, series, COLOURS[places[series.name] % len(COLOURS)])
        else:
            handles[series.name] = _line(axes, x, series, places[series.name], grouped)
    axes.set(xlabel=panel.x_label, ylabel=panel.y_label)
    if grouped:
        slanted = {"rotation": 25, "ha": "right"} if sum(len(str(name)) for name in panel.x) > 60 else {}
        axes.set_xticks(x, panel.x, **slanted)
    if panel.log_x:
        axes.set_xscale("log")
        apart = [value for before, value in zip([0, *x], x) if value >= 1.5 * before]
        axes.set_xticks(apart, [f"{value:,g}" for value in apart], fontsize=8)
        axes.xaxis.set_minor_locator(ticker.NullLocator())
    if panel.log_y:
        axes.set_yscale("log")
        axes.yaxis.set_minor_locator(ticker.NullLocator())
    if panel.log_y or axes.get_ylim()[1] >= 1000:
        axes.yaxis.set_major_formatter("{x:,g}")
    if bars:
        axes.use_sticky_edges = False  # or the axis would hide an optimum of 0
        axes.autoscale(axis="y")
        axes.yaxis.set_major_locator(ticker.MaxNLocator(6, integer=True))
    return handles


def _heights(series: Series) -> np.ndarray:
    return np.array([math.nan if value is None else value for value in series.y], float)


def _bars(axes: Any, x: np.ndarray, width: float, series: Series, colour: str) -> Any:
    errors = {"yerr": series.spread or None, "error_kw": {"linewidth": 0.8, "ecolor": "#444444"}}
    return axes.bar(x, _heights(series), 0.9 * width, color=colour, **errors)[0]


def _line(axes: Any, x: np.ndarray, series: Series, place: int, grouped: bool) -> Any:
    y = _heights(series)
    if series.kind == "limit":
        dash = LIMIT_DASHES[place % len(LIMIT_DASHES)]
        if grouped:
            return axes.hlines(y, x - 0.45, x + 0.45, "black", dash, linewidth=1.4, zorder=3, clip_on=False)
        return axes.plot(x, y, color="black", linestyle=dash, linewidth=1.1, zorder=3)[0]
    if series.kind == "marks":
        return axes.plot(x, y, "D", color="black", markerfacecolor="white", markersize=6, zorder=4)[0]
    style = {"color": COLOURS[place % len(COLOURS)], "marker": MARKERS[place % len(MARKERS)], "markersize": 4}
    return axes.errorbar(x, y, series.spread or None, linewidth=1.4, elinewidth=0.7, **style)[0]


def _cells(axes: Any, panel: CellMap) -> None:
    """A cell has the colour of its first channel."""
    centres = np.array([cell[:2] for cell in panel.cells])
    nearest = min(centres[1:] - centres[0], key=np.linalg.norm)
    radius, turn = np.linalg.norm(nearest) / math.sqrt(3), math.atan2(nearest[1], nearest[0])
    for x, y, channels in panel.cells:
        colour = COLOURS[(min(channels, default=1) - 1) % len(COLOURS)] + "55"
        axes.add_patch(RegularPolygon((x, y), 6, radius=radius, orientation=turn, facecolor=colour, edgecolor="white"))
        axes.text(x, y, ",".join(map(str, channels)), ha="center", va="center")
    axes.autoscale()
    axes.set_aspect("equal")
    axes.set_axis_off()
