"""What a study consists of: for each instance a reference, and a run for each method and seed."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any, NamedTuple

from pydantic import Field

from freqbench.harness.engine.limits import DEFAULT_SECONDS, Count, Limits, Seconds, Seed, optional
from freqbench.harness.engine.registry import Choice
from freqbench.harness.plugins.lookup import choose
from freqbench.instances.errors import InputError
from freqbench.instances.problem import Problem
from freqbench.instances.problem.cautions import warn_before_solving
from freqbench.instances.problem.validation import Positive, validated

from .jobs import StudyJob, new_job
from .layouts.labels import TrialLayout
from .local import Finished
from .suite import HEURISTICS

DEFAULT_RUN_SECONDS = 2.0
MOST_RUNS = 5_000_000

_SeedList = Annotated[tuple[Seed, ...], Field(min_length=1)]


class StudyMethod(NamedTuple):
    """A method as a study runs and shows it."""

    choice: Choice
    limits: Limits
    own_limits: str = ""  # in words, if they are not the study's
    label: str | None = None

    @property
    def name(self) -> str:
        return self.choice.spec


@dataclass(frozen=True)
class Trial:
    """The work on one instance."""

    problem: Problem
    reference: StudyJob
    methods: list[tuple[StudyMethod, list[StudyJob]]]  # each with its job for each seed
    skipped: dict[str, str]  # why a method cannot take the instance, by the method's name
    labels: dict[str, str]  # of the methods that have one, by name
    label: str | None = None
    taken: Finished | None = None  # a plan or a bound from the user's files

    def jobs(self) -> list[StudyJob]:
        """The reference, and then the runs."""
        jobs = [self.reference]
        for _, method_jobs in self.methods:
            jobs += method_jobs
        return jobs

    def layout(self) -> TrialLayout:
        """What a report needs in order to find the runs again."""
        methods = [
            {
                "name": method.name,
                "exact": method.choice.method.exact,
                "own_limits": method.own_limits,
                "runs": [job.key for job in jobs],
                "label": method.label,
            }
            for method, jobs in self.methods
        ]
        layout: TrialLayout = {
            "name": self.problem.name,
            "digest": self.reference.digest,
            "reference": self.reference.key,
            "methods": methods,
            "skipped": self.skipped,
            "labels": self.labels,
            "label": self.label,
            "objective": self.problem.objective,
        }
        if self.taken:
            layout["taken"] = self.taken.job.key
        return layout


def run_limits(time_limit: Any = None, iterations: Any = None, memory_limit: Any = None) -> Limits:
    """The limits of one run of a study, from those that a user has given."""
    if time_limit is None and iterations is None:
        time_limit = DEFAULT_RUN_SECONDS
    limits = Limits.checked(time_limit, iterations, seed=0, workers=1)
    memory_limit = optional(Positive, memory_limit, "memory limit")
    return replace(limits, memory_limit=memory_limit, scored=True)


def seeds_of(seeds: Any) -> Sequence[int]:
    """The seeds that a user has given, each once. A number N stands for 0 to N - 1."""
    if isinstance(seeds, Iterable) and not isinstance(seeds, str):
        listed = validated(_SeedList, seeds, "seeds")
        return list(dict.fromkeys(listed))
    return range(validated(Count, seeds, "seeds"))


def design(
    problems: Sequence[Problem],
    methods: Iterable[StudyMethod] | Limits,
    seeds: Sequence[int],
    exact_time_limit: float = DEFAULT_SECONDS,
    confirm: bool = False,
    certify: bool = False,
) -> list[Trial]:
    """A trial for each problem. Mistakes show here, at once.

    Limits in place of methods stand for the heuristics made for each objective.
    """
    exact_seconds = validated(Seconds, exact_time_limit, "exact time limit")
    exact_limits = Limits(exact_seconds, iterations=None, seed=0, workers=1, keeps_certificate=True)
    exact_limits = replace(exact_limits, confirm=bool(confirm), certify=bool(certify))
    named_methods = [] if isinstance(methods, Limits) else _told_apart(methods)
    run_count = len(problems) * max(len(named_methods), 1) * len(seeds)
    if run_count > MOST_RUNS:
        raise InputError(f"that makes over {MOST_RUNS:,} runs, the limit")

    labels = {method.name: method.label for method in named_methods if method.label}
    names = _numbered([problem.name for problem in problems])
    trials = []
    for problem, name in zip(problems, names):
        warn_before_solving(problem)
        if name != problem.name:
            problem = problem.replace(name=name)
        trial_methods = named_methods
        if isinstance(methods, Limits):
            specs = HEURISTICS[problem.objective]
            trial_methods = [StudyMethod(choose(spec), methods) for spec in specs]
        trials.append(_trial(problem, trial_methods, seeds, exact_limits, labels))

    for method in named_methods:
        if trials and all(method.name in trial.skipped for trial in trials):
            reason = trials[0].skipped[method.name]
            raise InputError(f"{method.name} cannot take {problems[0].name}: {reason}")
    return trials


def _trial(
    problem: Problem, methods: list[StudyMethod], seeds: Sequence[int], exact_limits: Limits, labels: dict[str, str]
) -> Trial:
    skipped = {}
    runs = []
    for method in methods:
        reason = method.choice.method.refusal(problem)
        if reason:
            skipped[method.name] = reason
            continue
        limits = replace(method.limits, keeps_certificate=method.choice.method.exact)
        seeded_limits = (replace(limits, seed=seed) for seed in seeds)
        jobs = [new_job(problem, method.choice, limits) for limits in seeded_limits]
        runs.append((method, jobs))
    return Trial(problem, _reference_job(problem, exact_limits), runs, skipped, labels)


def _reference_job(problem: Problem, limits: Limits) -> StudyJob:
    """The run of `auto` that gives the optimum or a bound. Its key is not that of `auto` as one of the methods."""
    identity = "confirmed reference" if limits.confirm else "reference"
    if limits.certify:
        identity = f"certified {identity}"
    choice = choose("auto")._replace(identity=identity)
    return new_job(problem, choice, limits)._replace(is_reference=True)


def _told_apart(methods: Iterable[StudyMethod]) -> list[StudyMethod]:
    """The methods without repeats. Different ones that share a name are numbered."""
    distinct = {}
    for method in methods:
        distinct[method.name, method.choice.identity, method.limits] = method
    names = _numbered([method.name for method in distinct.values()])
    renamed = []
    for method, name in zip(distinct.values(), names):
        choice = method.choice._replace(spec=name)
        renamed.append(method._replace(choice=choice))
    return renamed


def _numbered(names: list[str]) -> list[str]:
    """The names, with ` #2` and so on after each repeat."""
    seen: Counter[str] = Counter()
    numbered = []
    for name in names:
        seen[name] += 1
        count = seen[name]
        numbered.append(name if count == 1 else f"{name} #{count}")
    return numbered
