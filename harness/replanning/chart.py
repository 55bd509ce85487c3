"""The curve of interference against changes, as a picture."""

from typing import Any

import numpy as np
from matplotlib import ticker

from freqbench.harness.reports.canvas import canvas, rendered, shortened

from .outcome import Replanning

BLUE = "#0072b2"
ORANGE = "#d55e00"
GREY = "#777777"
BOUND_LABEL = "bound: no plan is below it"
WIDEST_LINEAR_AXIS = 30  # changes
LONGEST_TITLE = 80  # characters


def curve_picture(result: Replanning, kind: str) -> bytes:
    """The content of a picture file of this kind. Limits that were left out are marked on the axis."""
    with canvas(7.5, 4.4) as figure:
        axes = figure.subplots()
        _draw_points(axes, result)
        today = "today (not valid)" if result.current_broken else "today"
        axes.axhline(result.current_value, color=GREY, linewidth=0.8, linestyle=":", label=today)
        if result.left_out:
            on_axis = [0] * len(result.left_out)
            axes.plot(result.left_out, on_axis, "x", color=GREY, clip_on=False, label="left out: the time ran out")

        limits = {point.max_changes for point in result.curve}
        _scale_changes(axes, sorted(limits.union(result.left_out)))
        is_estimate = result.problem.parameters.estimated_from
        axes.set(
            title=shortened(result.problem.name, LONGEST_TITLE),
            xlabel="changes, at most",
            ylabel="estimated interference" if is_estimate else "interference",
            ylim=(0, None),
        )
        axes.legend(frameon=False)
        return rendered(figure, kind)


def _draw_points(axes: Any, result: Replanning) -> None:
    """Draw the values and the bounds, and fill the marks of the points that are proved."""
    limits = [point.max_changes for point in result.curve]
    values = [point.value for point in result.curve]
    bounds = [point.bound or 0 for point in result.curve]
    axes.plot(limits, values, "o-", color=BLUE, markerfacecolor="white", label="best plan found")
    if result.left_out:  # a slope across those points would claim a bound that nothing has proved
        axes.plot(limits, bounds, ".--", color=ORANGE, drawstyle="steps-pre", label=BOUND_LABEL)
    else:
        axes.plot(limits, bounds, ".--", color=ORANGE, label=BOUND_LABEL)
        axes.fill_between(limits, bounds, values, color=BLUE, alpha=0.08, linewidth=0)

    proved = [point for point in result.curve if point.status == "optimal"]
    if proved:
        proved_limits = [point.max_changes for point in proved]
        proved_values = [point.value for point in proved]
        axes.plot(proved_limits, proved_values, "o", color=BLUE, label="proved optimal")


def _scale_changes(axes: Any, limits: list[int]) -> None:
    """Set the axis of the changes for these ascending limits. A wide one is stretched where changes gain most."""
    if limits[-1] - limits[0] <= WIDEST_LINEAR_AXIS:
        axes.xaxis.set_major_locator(ticker.MaxNLocator(integer=True))
        return
    origin = limits[0] - 1

    def to_axis(changes: Any) -> Any:
        return np.arcsinh(changes - origin)

    def from_axis(position: Any) -> Any:
        return np.sinh(position) + origin

    axes.set_xscale("function", functions=(to_axis, from_axis))
    axes.xaxis.set_major_locator(ticker.FixedLocator(limits))
    width = limits[-1] - origin
    axes.set_xlim(origin + 0.8, origin + 1.15 * width)
