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


def method_names(report: StudyResults) -> list[str]:
    """The methods that ran, in the order in which they first appear."""
    names = [summary.method for comparison in report.results for summary in comparison.heuristics]
    return list(dict.fromkeys(names))


def has_several_objectives(report: StudyResults) -> bool:
    objectives = {comparison.objective for comparison in report.results}
    return len(objectives) > 1


def is_comparable(comparison: Comparison) -> bool:
    """Whether methods ran on the instance, and it may have a plan."""
    return comparison.reference.status != "infeasible" and bool(comparison.heuristics)


def shared_instances(report: StudyResults) -> dict[str, list[Comparison]]:
    """Each objective's instances that have a plan and that all of its methods ran with the same seeds."""
    by_objective: dict[str, list[Comparison]] = defaultdict(list)
    for comparison in report.results:
        if is_comparable(comparison):
            by_objective[comparison.objective].append(comparison)
    shared: dict[str, list[Comparison]] = {}
    for objective, comparisons in by_objective.items():
        methods = {summary.method for comparison in comparisons for summary in comparison.heuristics}
        for comparison in comparisons:
            if len(comparison.heuristics) == len(methods) and _has_same_seeds(comparison):
                shared.setdefault(objective, []).append(comparison)
    return shared


def _has_same_seeds(comparison: Comparison) -> bool:
    """Whether all methods ran the same seeds. They differ in a study that is unfinished."""
    seed_sets = set()
    for summary in comparison.heuristics:
        seed_sets.add(frozenset(run.seed for run in summary.runs))
    return len(seed_sets) == 1


def _failed_share(summary: Summary) -> float:
    return fmean(run.value is None for run in summary.runs)


def _beats(summary: Summary, other: Summary) -> bool:
    """Whether a method did better than another. A mean leaves out the runs with no plan, so their share comes first."""
    failed = _failed_share(summary)
    other_failed = _failed_share(other)
    if failed != other_failed or summary.mean is None or other.mean is None:
        return failed < other_failed
    objective = OBJECTIVES[summary.runs[0].objective]
    return objective.beats(summary.mean, other.mean)


def winners(comparison: Comparison) -> list[str]:
    """The methods that found a plan, and that no other beats."""
    methods = []
    for summary in comparison.heuristics:
        is_beaten = any(_beats(other, summary) for other in comparison.heuristics)
        if summary.mean is not None and not is_beaten:
            methods.append(summary.method)
    return methods


def _rank(summary: Summary, comparison: Comparison) -> float:
    """A method's place on an instance, from 1 for the best. Those that tie share the mean of their places."""
    summaries = comparison.heuristics
    better = sum(_beats(other, summary) for other in summaries)
    worse = sum(_beats(summary, other) for other in summaries)
    return (len(summaries) + 1 + better - worse) / 2


def _gap(run: Result) -> float | None:
    if run.status == "optimal":
        return 0.0
    return OBJECTIVES[run.objective].loss(run.value, run.bound)


def _all_gaps(runs: list[Result]) -> list[float]:
    """The gaps of all the runs, or none at all if one run has none."""
    gaps = []
    for run in runs:
        gap = _gap(run)
        if gap is None:
            return []
        gaps.append(gap)
    return gaps


def standings(report: StudyResults) -> list[Standing]:
    """The standings in order of objective, and then of method."""
    method_standings = []
    for objective, comparisons in shared_instances(report).items():
        by_method: dict[str, list[tuple[Summary, Comparison]]] = defaultdict(list)
        for comparison in comparisons:
            for summary in comparison.heuristics:
                by_method[summary.method].append((summary, comparison))
        for method, entries in by_method.items():
            method_standings.append(_standing(method, objective, entries))
    return method_standings


def _standing(method: str, objective: str, entries: list[tuple[Summary, Comparison]]) -> Standing:
    runs: list[Result] = []
    runs_with_optimum: list[Result] = []
    runs_with_bound: list[Result] = []
    instances_with_bound = 0
    ranks = []
    for summary, comparison in entries:
        runs += summary.runs
        if summary.hit_rate is None:
            runs_with_bound += summary.runs
            instances_with_bound += 1
        else:
            runs_with_optimum += summary.runs
        ranks.append(_rank(summary, comparison))

    gaps = _all_gaps(runs_with_optimum)
    distances = _all_gaps(runs_with_bound)
    runs_with_plan = [run for run in runs if run.value is not None]
    return Standing(
        method=method,
        objective=objective,
        instances=len(entries),
        runs=len(runs),
        mean_gap=fmean(gaps) if gaps else None,
        gap_spread=stdev(gaps) if len(gaps) > 1 else None,
        worst_gap=max(gaps, default=None),
        instances_with_bound=instances_with_bound,
        mean_distance_to_bound=fmean(distances) if distances else None,
        without_gap=sum(_gap(run) is None for run in runs_with_plan),
        hits=sum(run.status == "optimal" for run in runs_with_optimum),
        runs_with_optimum=len(runs_with_optimum),
        failed=len(runs) - len(runs_with_plan),
        mean_rank=fmean(ranks),
        seconds=fmean(run.seconds for run in runs),
    )
