"""The charts of the report page, as SVG. A method has the same colour and dash in all of them."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import ticker

from freqbench.harness.results import Comparison, Result, StudyResults
from freqbench.harness.text_tables import number
from freqbench.instances.objectives import OBJECTIVES

from .canvas import canvas, rendered, short
from .statistics import quality_ratios, time_to_target

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7a5195")  # mostly Okabe and Ito's
DASHES = ("-", "--", "-.", ":")
EARLIEST = 1e-4


class Charts:
    def __init__(self, report: StudyResults) -> None:
        self.report = report
        names = dict.fromkeys(summary.method for comparison in report.results for summary in comparison.heuristics)
        self.styles = {
            name: {"color": COLOURS[place % len(COLOURS)], "linestyle": DASHES[place % len(DASHES)], "linewidth": 1.6}
            for place, name in enumerate(names)
        }

    def _steps(self, axes: Any, name: str, x: Sequence[float], y: Sequence[float], **more: Any) -> tuple[Any, str]:
        style = self.styles.get(name, {"color": "black"})
        return axes.step(x, y, where="post", **style, **more)[0], short(name)

    def instance(self, comparison: Comparison) -> bytes:
        """Convergence against the bound, and time to target."""
        runs = [run for summary in comparison.heuristics for run in summary.runs]
        first = max(EARLIEST, min((run.trace[0][0] for run in runs if run.trace), default=EARLIEST)) / 1.5
        last = 1.3 * max(10 * first, *(run.seconds for run in runs))
        with canvas(10, max(3, 0.21 * len(comparison.heuristics) + 0.6)) as figure:
            left, right = figure.subplots(1, 2)
            times, lines = np.geomspace(first, last, 200), []
            for summary in comparison.heuristics:
                lines.append(self._steps(left, summary.method, times.tolist(), _median_values(summary.runs, times)))
                reached = sorted(max(time_to_target(comparison, run), first) for run in summary.runs)
                self._steps(right, summary.method, *_cumulative(reached, first, last))
            reference = comparison.reference
            proved = reference.status == "optimal"
            if reference.bound is not None:
                bound = left.axhline(reference.bound, color="black", linewidth=0.8, zorder=0)
                lines.append((bound, f"{'optimum' if proved else 'bound'} {number(reference.bound)}"))
            left.set(title="Best value so far, median over runs", ylabel=comparison.objective)
            left.yaxis.set_major_locator(ticker.MaxNLocator(6, integer=OBJECTIVES[comparison.objective].integral))
            target = f"{'the optimum' if proved else 'the best plan known'}, {number(reference.value)}"
            right.set(title=f"Time to {target}", ylabel="share of runs", ylim=(-0.03, 1.03))
            for axes in (left, right):
                _log_axis(axes, "seconds", first, last)
            return _finished(figure, lines)

    def profile(self) -> bytes | None:
        if not (ratios := quality_ratios(self.report)):
            return None
        worst = max([1.05, *(ratio for own in ratios.values() for ratio in own if ratio < math.inf)])
        with canvas(8, max(3.4, 0.21 * len(ratios) + 0.6)) as figure:
            axes, last = figure.subplots(), worst**1.08
            lines = [self._steps(axes, name, *_cumulative(sorted(own), 1, last)) for name, own in ratios.items()]
            axes.set(ylabel="share of runs", ylim=(-0.03, 1.03), xlabel="within this factor of the best plan known")
            if worst > 10:
                _log_axis(axes, axes.get_xlabel(), 1, last)
            return _finished(figure, lines)

    def cactus(self) -> bytes | None:
        """The reference has one run an instance; for another exact method, the median run stands."""
        proved = (each.reference for each in self.report.results if each.reference.status in ("optimal", "infeasible"))
        seconds = {"auto (the reference)": [reference.seconds for reference in proved]}
        for summary in (summary for each in self.report.results for summary in each.heuristics):
            if summary.proof_seconds is not None:
                middle = (len(summary.runs) - 1) // 2
                seconds.setdefault(summary.method, []).extend(sorted(summary.proof_seconds)[middle : middle + 1])
        if not (every := [max(took, EARLIEST) for own in seconds.values() for took in own]):
            return None
        with canvas(8, 3.2) as figure:
            axes, first, last, lines = figure.subplots(), min(every) / 2, max(every) * 2, []
            for name, own in seconds.items():
                x, y = [first, *sorted(max(took, EARLIEST) for took in own), last], [*range(len(own) + 1), len(own)]
                lines.append(self._steps(axes, name, x, y, marker="o", markersize=3, markevery=slice(1, -1)))
            count = len(self.report.results)
            axes.set(ylabel=f"instances proved, of {count}", ylim=(-0.03 * count, 1.03 * count))
            axes.yaxis.set_major_locator(ticker.MaxNLocator(integer=True))
            _log_axis(axes, "seconds", first, last)
            return _finished(figure, lines)


def _median_values(runs: Sequence[Result], times: np.ndarray) -> list[float]:
    """A run with no plan yet counts as the worst."""
    sign, rows = OBJECTIVES[runs[0].objective].sign, []
    for run in runs:
        values = np.array([np.inf, *(sign * value for _, value in run.trace)])
        rows.append(values[np.searchsorted([seconds for seconds, _ in run.trace], times, "right")])
    middle = np.sort(rows, axis=0)[(len(rows) - 1) // 2]
    return np.where(np.isinf(middle), np.nan, sign * middle).tolist()


def _cumulative(ordered: list[float], first: float, last: float) -> tuple[list[float], list[float]]:
    finite = [value for value in ordered if value < math.inf]
    shares = [count / len(ordered) for count in range(len(finite) + 1)]
    return [first, *finite, last], [*shares, shares[-1]]


def _log_axis(axes: Any, label: str, first: float, last: float) -> None:
    axes.set(xscale="log", xlabel=label, xlim=(first, last))
    axes.xaxis.set_major_formatter(ticker.FormatStrFormatter("%g"))
    axes.xaxis.set_minor_formatter(ticker.NullFormatter())


def _finished(figure: Any, lines: list[tuple[Any, str]]) -> bytes:
    # The space keeps Matplotlib from hiding a name that starts with an underscore.
    figure.legend(
        [line for line, _ in lines], [f" {name}" for _, name in lines], loc="outside right upper", frameon=False
    )
    return rendered(figure, "svg")
