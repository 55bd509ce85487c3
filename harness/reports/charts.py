"""A report's charts, at the width of a page's text. A method has the same colour and dash in all of them."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from matplotlib import ticker

from freqbench.harness.engine.results import Result
from freqbench.harness.engine.summaries import Comparison, StudyResults, time_to_target
from freqbench.instances.display import bound_text, number
from freqbench.instances.problem.objectives import OBJECTIVES

from .canvas import canvas, rendered, short
from .standings import shared_instances
from .statistics import quality_ratios

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7a5195")  # mostly Okabe and Ito's
DASHES = ("-", "--", "-.", ":")
EARLIEST = 1e-4
WIDTH, HEIGHT, LEGEND_ROW = 4.8, 2.5, 0.18  # inches
_PROFILE = (
    "Performance profile under {objective}, on the instances that all methods ran; higher is better. A run with no "
    "plan, or above a best value of 0, is within no factor."
)
_CACTUS = (
    "Cactus plot of the exact methods. The reference has every worker, and its time includes that of a second proof. "
    "An exact method of the study has one thread and is told no bound, and its median time on each instance is drawn."
)

Lines = list[tuple[Any, str]]  # each with its name in the legend


class Chart(NamedTuple):
    kind: str
    instance: str | None
    caption: str
    plot: Callable[[Any], Lines]

    def draw(self, formats: Iterable[str]) -> dict[str, bytes]:
        with canvas(WIDTH, HEIGHT) as figure:
            lines = self.plot(figure.subplots())
            columns = max(1, min(4, 66 // (8 + max(len(name) for _, name in lines))))
            figure.set_figheight(HEIGHT + LEGEND_ROW * math.ceil(len(lines) / columns))
            # The space keeps Matplotlib from hiding a name that starts with an underscore.
            handles, names = [line for line, _ in lines], [f" {name}" for _, name in lines]
            style = {"frameon": False, "fontsize": 8, "handletextpad": 0.3, "columnspacing": 1.2, "handlelength": 2.6}
            figure.legend(handles, names, loc="outside lower center", ncols=columns, **style)
            figure.get_layout_engine().execute(figure)  # type: ignore[union-attr]
            figure.set_layout_engine(None)  # or each format would lay it out again
            return {kind: rendered(figure, kind) for kind in formats}


class Charts:
    def __init__(self, report: StudyResults) -> None:
        self.report = report
        names = dict.fromkeys(summary.method for comparison in report.results for summary in comparison.heuristics)
        self.styles = {
            name: {"color": COLOURS[place % len(COLOURS)], "linestyle": DASHES[place % len(DASHES)], "linewidth": 1.6}
            for place, name in enumerate(names)
        }

    def every(self) -> Iterator[Chart]:
        has_objectives = len({each.objective for each in self.report.results}) > 1
        for objective, comparisons in shared_instances(self.report).items():
            if ratios := quality_ratios(comparisons):
                kind = f"profile-{objective}" if has_objectives else "profile"
                yield Chart(kind, None, _PROFILE.format(objective=objective), partial(self._profile, ratios))
        if any((seconds := self._proof_seconds()).values()):
            yield Chart("cactus", None, _CACTUS, partial(self._cactus, seconds))
        for each in (each for each in self.report.results if each.heuristics):
            caption = f"{each.instance}: the best value so far, median over the runs."
            yield Chart("convergence", each.instance, caption, partial(self._convergence, each))
            caption = f"{each.instance}: the share of runs that have reached {_target(each)}."
            yield Chart("time-to-target", each.instance, caption, partial(self._time_to_target, each))

    def _steps(self, axes: Any, name: str, x: Sequence[float], y: Sequence[float], **more: Any) -> tuple[Any, str]:
        style = self.styles.get(name, {"color": "black"})
        return axes.step(x, y, where="post", **style, **more)[0], short(name, 56)

    def _convergence(self, comparison: Comparison, axes: Any) -> Lines:
        reference, times = comparison.reference, np.geomspace(*_times(comparison), 200)
        lines = [
            self._steps(axes, summary.method, times.tolist(), _median_values(summary.runs, times))
            for summary in comparison.heuristics
        ]
        if reference.bound is not None:
            bound = axes.axhline(reference.bound, color="black", linewidth=0.8, zorder=0)
            unproved = f"bound {bound_text(reference.bound, reference.sense)}"
            lines.append((bound, f"optimum {number(reference.bound)}" if reference.status == "optimal" else unproved))
        axes.set(title=short(comparison.instance, 50), ylabel=f"{comparison.objective}, median run")
        axes.yaxis.set_major_locator(
            ticker.MaxNLocator(6, integer=OBJECTIVES[comparison.objective].integral, min_n_ticks=1)
        )
        _log_axis(axes, "seconds", times[0], times[-1])
        return lines

    def _time_to_target(self, comparison: Comparison, axes: Any) -> Lines:
        (first, last), lines = _times(comparison), []
        for summary in comparison.heuristics:
            reached = sorted(max(time_to_target(run, comparison.reference.value), first) for run in summary.runs)
            lines.append(self._steps(axes, summary.method, *_cumulative(reached, first, last)))
        axes.set(title=short(comparison.instance, 50), ylabel="share of runs", ylim=(-0.03, 1.03))
        _log_axis(axes, f"seconds to {_target(comparison)}", first, last)
        return lines

    def _profile(self, ratios: dict[str, list[float]], axes: Any) -> Lines:
        worst = max([1.05, *(ratio for own in ratios.values() for ratio in own if ratio < math.inf)])
        last = worst**1.08
        lines = [self._steps(axes, name, *_cumulative(sorted(own), 1, last)) for name, own in ratios.items()]
        axes.set(ylabel="share of runs", ylim=(-0.03, 1.03), xlabel="within this factor of the best plan known")
        if worst > 10:
            _log_axis(axes, axes.get_xlabel(), 1, last)
        return lines

    def _proof_seconds(self) -> dict[str, list[float]]:
        """The reference has one run an instance; for another exact method, the median run stands."""
        proved = (each.reference for each in self.report.results if each.reference.status in ("optimal", "infeasible"))
        seconds = {"auto (the reference)": [reference.seconds for reference in proved]}
        for summary in (summary for each in self.report.results for summary in each.heuristics):
            if summary.proof_seconds is not None:
                middle = (len(summary.runs) - 1) // 2
                seconds.setdefault(summary.method, []).extend(sorted(summary.proof_seconds)[middle : middle + 1])
        return {name: sorted(max(took, EARLIEST) for took in own) for name, own in seconds.items()}

    def _cactus(self, seconds: dict[str, list[float]], axes: Any) -> Lines:
        every = [took for own in seconds.values() for took in own]
        first, last, count, lines = min(every) / 2, max(every) * 2, len(self.report.results), []
        for name, own in seconds.items():
            x, y = [first, *own, last], [*range(len(own) + 1), len(own)]
            lines.append(self._steps(axes, name, x, y, marker="o", markersize=3, markevery=slice(1, -1)))
        axes.set(ylabel=f"instances proved, of {count}", ylim=(-0.03 * count, 1.03 * count))
        axes.yaxis.set_major_locator(ticker.MaxNLocator(integer=True))
        _log_axis(axes, "seconds", first, last)
        return lines


def _target(comparison: Comparison) -> str:
    reference = comparison.reference
    return f"{'the optimum' if reference.status == 'optimal' else 'the best plan known'}, {number(reference.value)}"


def _times(comparison: Comparison) -> tuple[float, float]:
    """The ends of the time axis."""
    runs = [run for summary in comparison.heuristics for run in summary.runs]
    first = max(EARLIEST, min((run.trace[0][0] for run in runs if run.trace), default=EARLIEST)) / 1.5
    return first, 1.3 * max(10 * first, *(run.seconds for run in runs))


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
    axes.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if last < 300 * first else (1,)))
    axes.xaxis.set_minor_locator(ticker.NullLocator())  # they would double the time to draw it
