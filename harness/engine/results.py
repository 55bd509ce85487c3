"""What `solve` and `gap` return."""

import math
import re
from dataclasses import dataclass, field, replace
from statistics import fmean
from typing import Any, Literal, NamedTuple

from freqbench.harness.text_tables import carried, percent
from freqbench.instances.display import Printed, bound_text, number
from freqbench.instances.formats import plans
from freqbench.instances.problem import Plan
from freqbench.instances.problem.objectives import OBJECTIVES

from .assurance import Assurance


def describe(details: dict[str, Any]) -> list[str]:
    """Indented lines for the parts of a value, and one for each of a method's phases."""
    parts = ", ".join(f"{name} {number(value)}" for name, value in details.items() if isinstance(value, int | float))
    phases = (f"{p['phase']} phase: {p['unnecessary']} unnecessary" for p in details.get("phases", ()))
    words = {"assumed": "assumed that", "waited": "waited", "invalid_plans": "plans that do not count:"}
    remarks = (f"{start} {details[key]}" for key, start in words.items() if key in details)
    return [f"  ({line})" for line in (parts, *phases, *remarks) if line]


@dataclass(frozen=True, kw_only=True)
class Result(Printed):
    """One run of one method. `value` comes from the checker; what is not known is None.

    `proof` names what gave the bound or proved infeasibility, and `explanation` gives its argument in words.
    `assurance` says what the status `optimal` or `infeasible` rests on, and `confirmed_by` names a second solver.
    `details` holds the parts of the value, and anything else that the method reports. `error` says why a run
    failed, `late` that it overran its time limit, and `trace` has the seconds and the value of each better plan.
    Under `certify`, `certificate` is that of the bound or the infeasibility.
    """

    instance: str
    objective: str
    method: str
    status: Literal["optimal", "feasible", "infeasible", "unknown"]
    value: float | None
    bound: float | None
    proof: str | None
    explanation: str | None = field(default=None, repr=False)
    assurance: Assurance | None = None
    confirmed_by: str | None = None
    seconds: float
    iterations: int | None
    seed: int
    details: dict[str, Any]
    plan: Plan | None = field(repr=False)
    error: str | None = None
    late: bool = False
    trace: tuple[tuple[float, float], ...] = field(default=(), repr=False)
    certificate: dict[str, Any] | None = field(default=None, repr=False)

    @property
    def sense(self) -> str:
        return OBJECTIVES[self.objective].sense

    @property
    def gap(self) -> float | None:
        """|value - bound| / |bound|, as a fraction."""
        return 0.0 if self.status == "optimal" else OBJECTIVES[self.objective].gap(self.value, self.bound)

    def to_dict(self) -> dict[str, Any]:
        """The JSON form, which is a plan file too."""
        keys = (
            """instance objective sense method status value bound gap proof explanation assurance confirmed_by
            seconds late iterations seed details error trace plan"""
            + " certificate" * bool(self.certificate)
        )
        return {"format": plans.FORMAT} | {key: getattr(self, key) for key in keys.split()}

    def __str__(self) -> str:
        found = "no plan" if self.value is None else f"{self.objective} {number(self.value)}"
        if self.objective == "blocking" and self.value is not None:
            found += f" ({carried(self.value)} carried)"
        if self.status in ("optimal", "infeasible"):
            found = f"{found}, proved {self.status} by {provers(self)}"
        elif self.bound is not None:
            found += f", bound {bound_text(self.bound, self.sense)} by {self.proof}"
            loss = OBJECTIVES[self.objective].loss(self.value, self.bound)
            found += (
                ""
                if loss is None
                else f", gap {percent(loss)}" + " in carried traffic" * (self.objective == "blocking")
            )
        why = [f"  {line}" for line in (self.explanation or "").splitlines() if self.status == "infeasible"]
        why += [f"  error: {self.error}"] if self.error else []
        about = [self.assurance, self.method, f"{self.seconds:.2f} s", "past its time limit" * self.late]
        heading = f"{self.instance}: {found} ({', '.join(filter(None, about))})"
        return "\n".join([heading, *describe(self.details), *why])


def against(run: Result, reference: Result) -> Result:
    """The run with the reference's bound in place of its own, and with what the reference rests on if it is proved."""
    names = ("bound", "proof", *(("assurance", "confirmed_by") if run.assurance or run.status == "optimal" else ()))
    return replace(run, explanation=None, **{name: getattr(reference, name) for name in names})


def kind_of_error(error: str) -> str:
    """Its first words, with no figure or name in them."""
    found = re.match(r"invalid plan: [a-z -]+(?=:)|.*?(?= for the \d|[:;(\d]|$)", error.partition("\n")[0])
    return found[0].strip() if found else ""


def provers(result: Result) -> str:
    return " and ".join(filter(None, [result.proof, result.confirmed_by]))


@dataclass(frozen=True)
class Summary:
    """A heuristic's runs on one instance. `best` and `mean` cover the runs that found a plan, and there is a `gap`
    only if all did.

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
        if not (valid := values(self)):
            return None
        return min(valid) if self.runs[0].sense == "min" else max(valid)

    @property
    def mean(self) -> float | None:
        return fmean(valid) if (valid := values(self)) else None

    @property
    def gap(self) -> float | None:
        """The gap of the mean to the reference's bound."""
        if not has_all_plans(self):
            return None
        return 0.0 if self.hit_rate == 1 else OBJECTIVES[self.runs[0].objective].gap(self.mean, self.runs[0].bound)

    @property
    def distance_to_best_known(self) -> float | None:
        """|mean - best_known| / |best_known|. It proves nothing, as the optimum may lie far beyond that plan."""
        return OBJECTIVES[self.runs[0].objective].gap(self.mean, self.best_known) if has_all_plans(self) else None

    @property
    def seconds(self) -> float:
        """The mean time of a run."""
        return fmean(run.seconds for run in self.runs) if self.runs else 0.0

    def to_dict(self) -> dict[str, Any]:
        figures = {key: getattr(self, key) for key in ("method", "best", "mean", "gap", "hit_rate", "seconds")}
        counts = {
            "without_plan": sum(run.value is None for run in self.runs),
            "late": sum(run.late for run in self.runs),
        }
        unproved = {"best_known": self.best_known, "distance_to_best_known": self.distance_to_best_known}
        return figures | counts | unproved | {"runs": [run.to_dict() for run in self.runs]}


def values(summary: Summary) -> list[float]:
    """Of the runs that found a valid plan."""
    return [run.value for run in summary.runs if run.value is not None]


def has_all_plans(summary: Summary) -> bool:
    """Whether it has runs and each found a plan. Otherwise its mean would flatter it."""
    return bool(summary.runs) and all(run.value is not None for run in summary.runs)


def time_to_target(run: Result, target: float | None) -> float:
    """When the run was first as good as the target; infinite if it never was, or there is none."""
    if target is None:
        return math.inf
    beats = OBJECTIVES[run.objective].beats
    return next((seconds for seconds, value in run.trace if not beats(target, value)), math.inf)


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
        return {
            "instance": self.instance,
            "objective": self.objective,
            "reference": self.reference.to_dict(),
            "heuristics": [summary.to_dict() for summary in self.heuristics],
            "skipped": [{"method": method, "reason": reason} for method, reason in self.skipped.items()],
            "published": self.published
            and {key: getattr(self.published, key) for key in ("value", "status", "source")},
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
        found = []
        for comparison in self.results:
            if comparison.reference.status != "infeasible":
                too_far = (own for own in comparison.heuristics if own.gap is None or own.gap > limit + 1e-12)
                found += [(comparison, summary) for summary in too_far]
            found += [(comparison, Summary(method, (), None)) for method in comparison.skipped]
        return found

    def to_dict(self) -> dict[str, Any]:
        about = {"finished": self.finished, "notes": list(self.notes), "environments": self.environments}
        return {"results": [comparison.to_dict() for comparison in self.results], "settings": self.settings} | about


def shortfalls(report: StudyResults, limit: float) -> list[str]:
    """Why the report does not show every mean gap to be within the limit, a sentence each."""
    sentences = [] if report.finished else ["the study is unfinished"]
    for comparison, summary in report.above(limit):
        sentence = f"{summary.method} is not within a gap of {limit:g} on {comparison.instance}"
        if not summary.runs:
            sentence = f"{summary.method} was skipped on {comparison.instance}: {comparison.skipped[summary.method]}"
        elif not has_all_plans(summary):
            sentence += f", as {len(summary.runs) - len(values(summary))} of {len(summary.runs)} runs have no plan"
        elif comparison.objective == "blocking":
            sentence += ", relative to the least blocking"
        sentences.append(sentence)
    return sentences


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a call into the harness. `result` is what it would have returned at that moment."""

    def __init__(self, result: Any) -> None:
        super().__init__()
        self.result = result
