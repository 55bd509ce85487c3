"""The curve of interference against changes, as a picture."""

import numpy as np
from matplotlib import ticker

from freqbench.harness.reports.canvas import canvas, rendered, shortened

from .outcome import Replanning

BLUE, ORANGE, GREY = "#0072b2", "#d55e00", "#777777"
BOUND_LABEL = "bound: no plan is below it"


def curve_picture(result: Replanning, kind: str) -> bytes:
    """The content of a picture file of this kind. Limits that were left out are marked on the axis."""
    limits, values = [point.max_changes for point in result.curve], [point.value for point in result.curve]
    bounds, proved = [point.bound or 0 for point in result.curve], [p for p in result.curve if p.status == "optimal"]
    with canvas(7.5, 4.4) as figure:
        axes = figure.subplots()
        axes.plot(limits, values, "o-", color=BLUE, markerfacecolor="white", label="best plan found")
        if result.left_out:  # a slope across those points would claim a bound that nothing has proved
            axes.plot(limits, bounds, ".--", color=ORANGE, drawstyle="steps-pre", label=BOUND_LABEL)
        else:
            axes.plot(limits, bounds, ".--", color=ORANGE, label=BOUND_LABEL)
            axes.fill_between(limits, bounds, values, color=BLUE, alpha=0.08, linewidth=0)
        if proved:
            points = [(point.max_changes, point.value) for point in proved]
            axes.plot(*zip(*points), "o", color=BLUE, label="proved optimal")
        today = "today (not valid)" if result.current_broken else "today"
        axes.axhline(result.current_value, color=GREY, linewidth=0.8, linestyle=":", label=today)
        if result.left_out:
            on_axis = [0] * len(result.left_out)
            axes.plot(result.left_out, on_axis, "x", color=GREY, clip_on=False, label="left out: the time ran out")
        ticks = sorted({*limits, *result.left_out})
        if ticks[-1] - ticks[0] > 30:  # the first few changes gain most
            start = ticks[0] - 1
            axes.set_xscale("function", functions=(lambda x: np.arcsinh(x - start), lambda x: np.sinh(x) + start))
            axes.xaxis.set_major_locator(ticker.FixedLocator(ticks))
            axes.set_xlim(start + 0.8, start + 1.15 * (ticks[-1] - start))
        else:
            axes.xaxis.set_major_locator(ticker.MaxNLocator(integer=True))
        name = "estimated interference" if result.problem.parameters.estimated_from else "interference"
        axes.set(title=shortened(result.problem.name, 80), xlabel="changes, at most", ylabel=name, ylim=(0, None))
        axes.legend(frameon=False)
        return rendered(figure, kind)
