"""Several runs taken together: those of a method on an instance, of all methods on it, and of a whole study."""

import math
from dataclasses import dataclass, field, replace
from statistics import fmean
from typing import Any, NamedTuple

from freqbench.instances.problem.objectives import OBJECTIVES

from .results import Result


def against(run: Result, reference: Result) -> Result:
    """The run with the reference's bound in place of its own, and with what the reference rests on if it is proved."""
    compared = replace(
        run, bound=reference.bound, proof=reference.proof, bound_assurance=reference.bound_assurance, explanation=None
    )
    compared = replace(compared, certificate=None, certified_bound=None)
    if not run.assurance and run.status != "optimal":
        return compared
    return replace(compared, assurance=reference.assurance, confirmed_by=reference.confirmed_by)


@dataclass(frozen=True)
class Summary:
    """A heuristic's runs on one instance.

    `best` and `mean` cover the runs that found a plan, and there is a `gap` only if all did.
    `hit_rate` is the share of all runs that reached the optimum, and None unless that is proved. Where it is not,
    `best_known` is the best value that the reference or any run reached on the instance.
    """

    method: str
    runs: tuple[Result, ...]
    hit_rate: float | None
    proof_seconds: tuple[float, ...] | None = None  # for an exact method: of the runs that made their own proof
    best_known: float | None = None

    @property
    def best(self) -> float | None:
        valid = values(self)
        if not valid:
            return None
        return min(valid) if self.runs[0].sense == "min" else max(valid)

    @property
    def mean(self) -> float | None:
        valid = values(self)
        return fmean(valid) if valid else None

    @property
    def gap(self) -> float | None:
        """The gap of the mean to the reference's bound."""
        if not has_all_plans(self):
            return None
        if self.hit_rate == 1:
            return 0.0
        run = self.runs[0]
        return OBJECTIVES[run.objective].gap(self.mean, run.bound)

    @property
    def distance_to_best_known(self) -> float | None:
        """The fraction |mean - best_known| / |best_known|. It proves nothing, as the optimum may be far better."""
        if not has_all_plans(self):
            return None
        return OBJECTIVES[self.runs[0].objective].gap(self.mean, self.best_known)

    @property
    def seconds(self) -> float:
        """The mean time of a run."""
        return fmean(run.seconds for run in self.runs) if self.runs else 0.0

    def to_dict(self) -> dict[str, Any]:
        """The JSON form."""
        return {
            "method": self.method,
            "best": self.best,
            "mean": self.mean,
            "gap": self.gap,
            "hit_rate": self.hit_rate,
            "seconds": self.seconds,
            "without_plan": sum(run.value is None for run in self.runs),
            "late": sum(run.late for run in self.runs),
            "best_known": self.best_known,
            "distance_to_best_known": self.distance_to_best_known,
            "runs": [run.to_dict() for run in self.runs],
        }


def values(summary: Summary) -> list[float]:
    """The values of the runs that found a valid plan."""
    return [run.value for run in summary.runs if run.value is not None]


def has_all_plans(summary: Summary) -> bool:
    """Whether it has runs and each found a plan. Otherwise its mean would flatter it."""
    return bool(summary.runs) and all(run.value is not None for run in summary.runs)


def time_to_target(run: Result, target: float | None) -> float:
    """The seconds until the run was as good as the target; infinite if it never was, or there is none."""
    if target is None:
        return math.inf
    beats = OBJECTIVES[run.objective].beats
    for seconds, value in run.trace:
        if not beats(target, value):
            return seconds
    return math.inf


class Published(NamedTuple):
    """A value from the user's table. Nothing checks it, and no method sees it. It is rounded to `precision`."""

    value: float
    precision: float = 0
    status: str | None = None
    source: str | None = None

    @property
    def claims_optimal(self) -> bool:
        return (self.status or "").lower() in ("optimal", "optimum", "opt", "proved", "proven")


@dataclass(frozen=True)
class Comparison:
    """The heuristics on one instance beside its reference. `skipped` says why a method did not run.

    `published` is the value that the user's table gives for it, with its `status` and `source`.
    """

    reference: Result
    heuristics: tuple[Summary, ...]
    skipped: dict[str, str]
    published: Published | None = None

    @property
    def instance(self) -> str:
        return self.reference.instance

    @property
    def objective(self) -> str:
        return self.reference.objective

    def to_dict(self) -> dict[str, Any]:
        """The JSON form."""
        published = None
        if self.published:
            published = {key: getattr(self.published, key) for key in ("value", "status", "source")}
        return {
            "instance": self.instance,
            "objective": self.objective,
            "reference": self.reference.to_dict(),
            "heuristics": [summary.to_dict() for summary in self.heuristics],
            "skipped": [{"method": method, "reason": reason} for method, reason in self.skipped.items()],
            "published": published,
        }


@dataclass(frozen=True)
class StudyResults:
    """The figures of a `GapReport`, which the writers of its forms read."""

    results: tuple[Comparison, ...]
    environments: tuple[dict[str, Any], ...] = field(default=(), repr=False)  # versions and hardware of the runs
    notes: tuple[str, ...] = ()
    finished: bool = True
    settings: dict[str, Any] = field(default_factory=dict, repr=False)

    def above(self, limit: float) -> list[tuple[Comparison, Summary]]:
        """List the heuristics that are not shown to be close enough on an instance.

        Args:
            limit: The largest mean gap that passes, as a fraction.

        Returns:
            Each such summary, with the comparison that it is part of. It may have a run with no plan. That of a
            skipped heuristic has no runs.
        """
        too_far = []
        for comparison in self.results:
            if comparison.reference.status != "infeasible":
                for summary in comparison.heuristics:
                    if summary.gap is None or summary.gap > limit + 1e-12:
                        too_far.append((comparison, summary))
            for method in comparison.skipped:
                too_far.append((comparison, Summary(method, (), None)))
        return too_far

    def to_dict(self) -> dict[str, Any]:
        """The JSON form."""
        return {
            "results": [comparison.to_dict() for comparison in self.results],
            "settings": self.settings,
            "finished": self.finished,
            "notes": list(self.notes),
            "environments": self.environments,
        }


def shortfalls(report: StudyResults, limit: float) -> list[str]:
    """Why the report does not show every mean gap to be within the limit, a sentence each."""
    sentences = [] if report.finished else ["the study is unfinished"]
    for comparison, summary in report.above(limit):
        sentence = f"{summary.method} is not within a gap of {limit:g} on {comparison.instance}"
        if not summary.runs:
            reason = comparison.skipped[summary.method]
            sentence = f"{summary.method} was skipped on {comparison.instance}: {reason}"
        elif not has_all_plans(summary):
            without_plan = len(summary.runs) - len(values(summary))
            sentence += f", as {without_plan} of {len(summary.runs)} runs have no plan"
        elif comparison.objective == "blocking":
            sentence += ", relative to the least blocking"
        sentences.append(sentence)
    return sentences
