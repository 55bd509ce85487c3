"""Each method over a whole study: its gaps, hits, failures and rank."""

from collections import defaultdict
from statistics import fmean, stdev
from typing import NamedTuple

from freqbench.harness.results import Comparison, Result, StudyResults, Summary
from freqbench.instances.objectives import OBJECTIVES


class Standing(NamedTuple):
    """Gaps are fractions, over the runs with a plan: `gap_spread` is their standard deviation. `without_gap` counts the
    runs that this leaves out, as their bound is 0 or unknown, and `to_bounds` says that some gaps are to a bound.

    `hits` are among the `runs_with_optimum`, those on instances whose optimum is proved.
    """

    method: str
    instances: int
    runs: int
    mean_gap: float | None
    gap_spread: float | None
    worst_gap: float | None
    without_gap: int
    to_bounds: bool
    hits: int
    runs_with_optimum: int
    failed: int
    mean_rank: float
    seconds: float


def _beats(one: Summary, two: Summary) -> bool:
    """A mean leaves out the runs with no plan, so their share comes first."""
    failed = [fmean(run.value is None for run in each.runs) for each in (one, two)]
    if failed[0] != failed[1] or one.mean is None or two.mean is None:
        return failed[0] < failed[1]
    return OBJECTIVES[one.runs[0].objective].beats(one.mean, two.mean)


def winners(comparison: Comparison) -> list[str]:
    every = comparison.heuristics
    return [own.method for own in every if own.mean is not None and not any(_beats(other, own) for other in every)]


def _rank(own: Summary, comparison: Comparison) -> float:
    """Those that tie share the mean of their places."""
    lead = sum(_beats(other, own) - _beats(own, other) for other in comparison.heuristics)
    return (len(comparison.heuristics) + 1 + lead) / 2


def _gap(run: Result) -> float | None:
    return 0.0 if run.status == "optimal" else OBJECTIVES[run.objective].loss(run.value, run.bound)


def standings(report: StudyResults) -> list[Standing]:
    """Instances that have no plan are left out."""
    by_method: dict[str, list[tuple[Summary, Comparison]]] = defaultdict(list)
    for comparison in (each for each in report.results if each.reference.status != "infeasible"):
        for summary in comparison.heuristics:
            by_method[summary.method].append((summary, comparison))
    return [_standing(method, entries) for method, entries in by_method.items()]


def _standing(method: str, entries: list[tuple[Summary, Comparison]]) -> Standing:
    runs = [run for summary, _ in entries for run in summary.runs]
    proved = [run for summary, _ in entries if summary.hit_rate is not None for run in summary.runs]
    gaps, failed = [gap for run in runs if (gap := _gap(run)) is not None], sum(run.value is None for run in runs)
    return Standing(
        method=method,
        instances=len(entries),
        runs=len(runs),
        mean_gap=fmean(gaps) if gaps else None,
        gap_spread=stdev(gaps) if len(gaps) > 1 else None,
        worst_gap=max(gaps, default=None),
        without_gap=len(runs) - failed - len(gaps),
        to_bounds=any(_gap(run) for summary, _ in entries if summary.hit_rate is None for run in summary.runs),
        hits=sum(run.status == "optimal" for run in proved),
        runs_with_optimum=len(proved),
        failed=failed,
        mean_rank=fmean(_rank(*entry) for entry in entries),
        seconds=fmean(run.seconds for run in runs),
    )
