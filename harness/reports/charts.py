"""A report's charts, at the width of a page's text. A method has the same colour and dash in all of them."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from matplotlib import ticker

from freqbench.harness.engine.results import Result
from freqbench.harness.engine.summaries import Comparison, StudyResults, time_to_target
from freqbench.instances.display import bound_text, number
from freqbench.instances.problem.objectives import OBJECTIVES

from .canvas import canvas, rendered, shortened
from .standings import has_several_objectives, method_names, shared_instances
from .statistics import quality_ratios

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7a5195")  # mostly Okabe and Ito's
DASHES = ("-", "--", "-.", ":")
EARLIEST_SECONDS = 1e-4  # a logarithmic axis has no 0
TIMES_SAMPLED = 200
SHARE_LIMITS = (-0.03, 1.03)  # of an axis from 0 to 1, so that a line at either end shows whole

# In inches.
WIDTH = 4.8
HEIGHT = 2.5
LEGEND_ROW_HEIGHT = 0.18

# In characters: a row of the legend, the sample of a line in it, and the longest texts.
LEGEND_ROW_LENGTH = 66
LEGEND_SAMPLE_LENGTH = 8
LONGEST_LABEL = 56
LONGEST_TITLE = 50
MOST_LEGEND_COLUMNS = 4

_PROFILE_CAPTION = (
    "Performance profile under {objective}, on the instances that all methods ran; higher is better. A run with no "
    "plan, or above a best value of 0, is within no factor."
)
_CACTUS_CAPTION = (
    "Cactus plot of the exact methods. The reference has every worker, and its time includes that of a second proof. "
    "An exact method of the study has one thread and is told no bound, and its median time on each instance is drawn."
)


class LegendEntry(NamedTuple):
    line: Any
    label: str


class Chart(NamedTuple):
    """A chart that is not drawn yet. `plot` draws it on Matplotlib axes. One of the whole study has no `instance`."""

    kind: str
    instance: str | None
    caption: str
    plot: Callable[[Any], list[LegendEntry]]

    def draw(self, formats: Iterable[str]) -> dict[str, bytes]:
        """The content of its file in each format."""
        with canvas(WIDTH, HEIGHT) as figure:
            entries = self.plot(figure.subplots())
            _add_legend(figure, entries)
            figure.get_layout_engine().execute(figure)  # type: ignore[union-attr]
            figure.set_layout_engine(None)  # or each format would lay it out again
            return {kind: rendered(figure, kind) for kind in formats}


def _add_legend(figure: Any, entries: list[LegendEntry]) -> None:
    """Add a legend below the axes, and make the figure taller by as much."""
    longest = max(len(entry.label) for entry in entries)
    columns_that_fit = LEGEND_ROW_LENGTH // (LEGEND_SAMPLE_LENGTH + longest)
    columns = max(1, min(MOST_LEGEND_COLUMNS, columns_that_fit))
    rows = math.ceil(len(entries) / columns)
    figure.set_figheight(HEIGHT + LEGEND_ROW_HEIGHT * rows)
    figure.legend(
        [entry.line for entry in entries],
        [f" {entry.label}" for entry in entries],  # Matplotlib would hide a label that starts with an underscore
        loc="outside lower center",
        ncols=columns,
        frameon=False,
        fontsize=8,
        handletextpad=0.3,
        columnspacing=1.2,
        handlelength=2.6,
    )


class Charts:
    """The charts of one report, which share a style for each method."""

    def __init__(self, report: StudyResults) -> None:
        self.report = report
        self.styles = {}
        for place, method in enumerate(method_names(report)):
            colour = COLOURS[place % len(COLOURS)]
            dash = DASHES[place % len(DASHES)]
            self.styles[method] = {"color": colour, "linestyle": dash, "linewidth": 1.6}

    def every(self) -> Iterator[Chart]:
        """A profile for each objective, the cactus plot, and then two charts for each instance."""
        has_objectives = has_several_objectives(self.report)
        for objective, comparisons in shared_instances(self.report).items():
            if ratios := quality_ratios(comparisons):
                kind = f"profile-{objective}" if has_objectives else "profile"
                caption = _PROFILE_CAPTION.format(objective=objective)
                yield Chart(kind, None, caption, partial(self._profile, ratios))
        proof_seconds = _proof_seconds(self.report)
        if any(proof_seconds.values()):
            yield Chart("cactus", None, _CACTUS_CAPTION, partial(self._cactus, proof_seconds))
        for comparison in self.report.results:
            if not comparison.heuristics:
                continue
            instance = comparison.instance
            caption = f"{instance}: the best value so far, median over the runs."
            yield Chart("convergence", instance, caption, partial(self._convergence, comparison))
            caption = f"{instance}: the share of runs that have reached {_target_text(comparison.reference)}."
            yield Chart("time-to-target", instance, caption, partial(self._time_to_target, comparison))

    def _steps(self, axes: Any, method: str, x: Sequence[float], y: Sequence[float], **markers: Any) -> LegendEntry:
        """Draw a line of steps in the method's style."""
        style = self.styles.get(method, {"color": "black"})
        (line,) = axes.step(x, y, where="post", **style, **markers)
        return LegendEntry(line, shortened(method, LONGEST_LABEL))

    def _convergence(self, comparison: Comparison, axes: Any) -> list[LegendEntry]:
        reference = comparison.reference
        first, last = _time_range(comparison)
        times = np.geomspace(first, last, TIMES_SAMPLED)
        entries = []
        for summary in comparison.heuristics:
            values = _median_values(summary.runs, times)
            entries.append(self._steps(axes, summary.method, times.tolist(), values))
        if reference.bound is not None:
            line = axes.axhline(reference.bound, color="black", linewidth=0.8, zorder=0)
            if reference.status == "optimal":
                label = f"optimum {number(reference.bound)}"
            else:
                label = f"bound {bound_text(reference.bound, reference.sense)}"
            entries.append(LegendEntry(line, label))
        title = shortened(comparison.instance, LONGEST_TITLE)
        axes.set(title=title, ylabel=f"{comparison.objective}, median run")
        is_integral = OBJECTIVES[comparison.objective].integral
        axes.yaxis.set_major_locator(ticker.MaxNLocator(6, integer=is_integral, min_n_ticks=1))
        _set_log_axis(axes, "seconds", times[0], times[-1])
        return entries

    def _time_to_target(self, comparison: Comparison, axes: Any) -> list[LegendEntry]:
        reference = comparison.reference
        first, last = _time_range(comparison)
        entries = []
        for summary in comparison.heuristics:
            seconds = [max(time_to_target(run, reference.value), first) for run in summary.runs]
            x, y = _cumulative_shares(seconds, first, last)
            entries.append(self._steps(axes, summary.method, x, y))
        title = shortened(comparison.instance, LONGEST_TITLE)
        axes.set(title=title, ylabel="share of runs", ylim=SHARE_LIMITS)
        _set_log_axis(axes, f"seconds to {_target_text(reference)}", first, last)
        return entries

    def _profile(self, ratios: dict[str, list[float]], axes: Any) -> list[LegendEntry]:
        finite_ratios = [ratio for ratio in chain(*ratios.values()) if ratio < math.inf]
        worst = max([1.05, *finite_ratios])  # the axis has some width even if every run is the best
        last = worst**1.08
        entries = []
        for method, method_ratios in ratios.items():
            x, y = _cumulative_shares(method_ratios, 1, last)
            entries.append(self._steps(axes, method, x, y))
        axes.set(ylabel="share of runs", ylim=SHARE_LIMITS, xlabel="within this factor of the best plan known")
        if worst > 10:
            _set_log_axis(axes, axes.get_xlabel(), 1, last)
        return entries

    def _cactus(self, proof_seconds: dict[str, list[float]], axes: Any) -> list[LegendEntry]:
        all_seconds = list(chain(*proof_seconds.values()))
        first = min(all_seconds) / 2
        last = max(all_seconds) * 2
        entries = []
        for method, seconds in proof_seconds.items():
            proved = len(seconds)
            x = [first, *seconds, last]
            y = [*range(proved + 1), proved]
            entry = self._steps(axes, method, x, y, marker="o", markersize=3, markevery=slice(1, -1))
            entries.append(entry)
        instance_count = len(self.report.results)
        limits = [share * instance_count for share in SHARE_LIMITS]
        axes.set(ylabel=f"instances proved, of {instance_count}", ylim=limits)
        axes.yaxis.set_major_locator(ticker.MaxNLocator(integer=True))
        _set_log_axis(axes, "seconds", first, last)
        return entries


def _proof_seconds(report: StudyResults) -> dict[str, list[float]]:
    """Each exact method's time on each instance that it proved, in order.

    The reference has one run an instance. For another method the median run stands, if that made a proof.
    """
    reference_seconds: list[float] = []
    by_method = {"auto (the reference)": reference_seconds}
    for comparison in report.results:
        if comparison.reference.status in ("optimal", "infeasible"):
            reference_seconds.append(comparison.reference.seconds)
        for summary in comparison.heuristics:
            if summary.proof_seconds is None:
                continue
            seconds = by_method.setdefault(summary.method, [])
            middle = (len(summary.runs) - 1) // 2
            if 0 <= middle < len(summary.proof_seconds):
                seconds.append(sorted(summary.proof_seconds)[middle])
    for method, seconds in by_method.items():
        by_method[method] = sorted(max(duration, EARLIEST_SECONDS) for duration in seconds)
    return by_method


def _target_text(reference: Result) -> str:
    target = "the optimum" if reference.status == "optimal" else "the best plan known"
    return f"{target}, {number(reference.value)}"


def _time_range(comparison: Comparison) -> tuple[float, float]:
    """The ends of the time axis: a little before any run's first plan, and a little after the longest run."""
    runs = [run for summary in comparison.heuristics for run in summary.runs]
    first_plan_seconds = [run.trace[0][0] for run in runs if run.trace]
    earliest = min(first_plan_seconds, default=EARLIEST_SECONDS)
    first = max(EARLIEST_SECONDS, earliest) / 1.5
    longest = max(run.seconds for run in runs)
    return first, 1.3 * max(10 * first, longest)


def _median_values(runs: Sequence[Result], times: np.ndarray) -> list[float]:
    """The median of the runs' best values at each time. A run with no plan yet counts as the worst."""
    sign = OBJECTIVES[runs[0].objective].sign
    costs_by_run = []
    for run in runs:
        plan_seconds = [seconds for seconds, _ in run.trace]
        plan_costs = [sign * value for _, value in run.trace]
        plans_so_far = np.searchsorted(plan_seconds, times, "right")
        costs_by_run.append(np.array([np.inf, *plan_costs])[plans_so_far])
    middle = (len(runs) - 1) // 2
    median_costs = np.sort(costs_by_run, axis=0)[middle]
    return np.where(np.isinf(median_costs), np.nan, sign * median_costs).tolist()


def _cumulative_shares(values: list[float], first: float, last: float) -> tuple[list[float], list[float]]:
    """The x and y of steps from `first` to `last`, which give the share of the values that are at most x."""
    finite = sorted(value for value in values if value < math.inf)
    shares = [count / len(values) for count in range(len(finite) + 1)]
    return [first, *finite, last], [*shares, shares[-1]]


def _set_log_axis(axes: Any, label: str, first: float, last: float) -> None:
    axes.set(xscale="log", xlabel=label, xlim=(first, last))
    axes.xaxis.set_major_formatter(ticker.FormatStrFormatter("%g"))
    ticks_in_decade = (1, 2, 5) if last < 300 * first else (1,)
    axes.xaxis.set_major_locator(ticker.LogLocator(subs=ticks_in_decade))
    axes.xaxis.set_minor_locator(ticker.NullLocator())  # they would double the time to draw it
