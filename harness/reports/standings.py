"""Each method over the instances of one objective: its gaps, hits, failures and rank."""

from collections import defaultdict
from statistics import fmean, stdev
from typing import NamedTuple

from freqbench.harness.engine.results import Result
from freqbench.harness.engine.summaries import Comparison, StudyResults, Summary
from freqbench.instances.problem.objectives import OBJECTIVES


class Standing(NamedTuple):
    """A method on the instances of an objective that all methods ran. Gaps and distances are fractions.

    The gaps and the `hits` are of the `runs_with_optimum`, those on instances whose optimum is proved. `gap_spread` is
    their standard deviation. The runs on the `instances_with_bound` have a distance to that bound. A mean is None
    unless each of its runs has a figure: one that `failed` has none, nor one `without_gap`, whose optimum or bound
    is 0 or unknown.
    """

    method: str
    objective: str
    instances: int
    runs: int
    mean_gap: float | None
    gap_spread: float | None
    worst_gap: float | None
    instances_with_bound: int
    mean_distance_to_bound: float | None
    without_gap: int
    hits: int
    runs_with_optimum: int
    failed: int
    mean_rank: float
    seconds: float


def shared_instances(report: StudyResults) -> dict[str, list[Comparison]]:
    """For each objective, the instances that have a plan and that all of its methods ran with the same seeds."""
    by_objective: dict[str, list[Comparison]] = defaultdict(list)
    for comparison in report.results:
        if comparison.reference.status != "infeasible" and comparison.heuristics:
            by_objective[comparison.objective].append(comparison)
    shared = {}
    for objective, comparisons in by_objective.items():
        methods = {summary.method for each in comparisons for summary in each.heuristics}
        if complete := [each for each in comparisons if len(each.heuristics) == len(methods) and _has_like_seeds(each)]:
            shared[objective] = complete
    return shared


def _has_like_seeds(comparison: Comparison) -> bool:
    """They differ in a study that is unfinished."""
    return len({frozenset(run.seed for run in summary.runs) for summary in comparison.heuristics}) == 1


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


def _all_gaps(runs: list[Result]) -> list[float]:
    """Those of all the runs, or none at all."""
    gaps = [gap for run in runs if (gap := _gap(run)) is not None]
    return gaps if len(gaps) == len(runs) else []


def standings(report: StudyResults) -> list[Standing]:
    """By objective, and then by method."""
    entries: dict[tuple[str, str], list[tuple[Summary, Comparison]]] = defaultdict(list)
    for objective, comparisons in shared_instances(report).items():
        for comparison in comparisons:
            for summary in comparison.heuristics:
                entries[summary.method, objective].append((summary, comparison))
    return [_standing(method, objective, own) for (method, objective), own in entries.items()]


def _standing(method: str, objective: str, entries: list[tuple[Summary, Comparison]]) -> Standing:
    summaries = [summary for summary, _ in entries]
    runs = [run for summary in summaries for run in summary.runs]
    proved = [run for summary in summaries if summary.hit_rate is not None for run in summary.runs]
    unproved = [run for summary in summaries if summary.hit_rate is None for run in summary.runs]
    gaps, distances = _all_gaps(proved), _all_gaps(unproved)
    return Standing(
        method=method,
        objective=objective,
        instances=len(entries),
        runs=len(runs),
        mean_gap=fmean(gaps) if gaps else None,
        gap_spread=stdev(gaps) if len(gaps) > 1 else None,
        worst_gap=max(gaps, default=None),
        instances_with_bound=sum(summary.hit_rate is None for summary in summaries),
        mean_distance_to_bound=fmean(distances) if distances else None,
        without_gap=sum(run.value is not None and _gap(run) is None for run in runs),
        hits=sum(run.status == "optimal" for run in proved),
        runs_with_optimum=len(proved),
        failed=sum(run.value is None for run in runs),
        mean_rank=fmean(_rank(*entry) for entry in entries),
        seconds=fmean(run.seconds for run in runs),
    )
