"""What a study consists of, and the key under which each of its runs is stored."""

import hashlib
import json
import os
import sys
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any, NamedTuple

from pydantic import Field

from freqbench.harness.engine.limits import DEFAULT_SECONDS, Count, Limits, Seconds, Seed, optional
from freqbench.harness.engine.registry import Choice
from freqbench.harness.plugins.lookup import choose
from freqbench.instances.errors import InputError
from freqbench.instances.files import PathLike
from freqbench.instances.formats import native
from freqbench.instances.formats.sources import read
from freqbench.instances.formats.spreadsheets.channel_lists import channels_text
from freqbench.instances.problem import Problem
from freqbench.instances.problem.cautions import warn_before_solving
from freqbench.instances.problem.fields import has_bcch, per_problem
from freqbench.instances.problem.validation import Positive, validated
from freqbench.instances.runtime.processes.parent_side import child_environment

from .suite import HEURISTICS

DEFAULT_RUN_SECONDS = 2.0
MOST_LISTED = 12  # channels in an instance's name
MOST_RUNS = 5_000_000


class StudyMethod(NamedTuple):
    choice: Choice
    limits: Limits
    own_limits: str = ""  # in words, if they are not the study's
    label: str | None = None


class Job(NamedTuple):
    """One run, in a form that can go to another machine. `method` is a name and its options or plug-in."""

    key: str
    digest: str
    problem: Problem | None  # None if the worker has it
    method: tuple[str, Any]
    limits: Limits
    bound: tuple[float, str] | None = None
    is_reference: bool = False


class Surroundings(NamedTuple):
    """What a user's heuristic inherits. A worker gets it anew for each study, as it may have served an earlier one."""

    variables: dict[str, str]
    search_path: list[str]

    @classmethod
    def of_this_process(cls) -> "Surroundings":
        return cls(child_environment(), [str(entry) for entry in sys.path if entry])

    def adopt(self) -> None:
        for name in os.environ.keys() - self.variables.keys():
            del os.environ[name]
        os.environ.update({name: value for name, value in self.variables.items() if os.environ.get(name) != value})
        sys.path[:] = self.search_path


@dataclass(frozen=True)
class Trial:
    """The work on one instance. `skipped` says why a method cannot take it."""

    problem: Problem
    reference: Job
    methods: list[tuple[StudyMethod, list[Job]]]
    skipped: dict[str, str]
    labels: dict[str, str]  # of the methods that have one, by name
    label: str | None = None

    def jobs(self) -> list[Job]:
        return [self.reference, *(job for _, jobs in self.methods for job in jobs)]

    def layout(self) -> dict[str, Any]:
        """What a report needs in order to find the runs again."""
        methods = [
            {"name": choice.spec, "exact": choice.method.exact, "own_limits": own, "runs": [job.key for job in jobs]}
            | {"label": label}
            for (choice, _, own, label), jobs in self.methods
        ]
        about = {"name": self.problem.name, "digest": self.reference.digest, "reference": self.reference.key}
        return about | {
            "methods": methods,
            "skipped": self.skipped,
            "labels": self.labels,
            "label": self.label,
            "objective": self.problem.objective,
        }


@per_problem
def digest_of(problem: Problem) -> str:
    """Of the content alone: a renamed or moved instance is the same."""
    if any(cell.columns for cell in problem.cells):
        problem = problem.replace(cells=[replace(cell, columns=None) for cell in problem.cells])
    # A store may hold runs from before a new BCCH counted as a change, which must not be reused.
    priced = problem.objective == "changes" or any(cell.move_cost is not None for cell in problem.cells)
    text = native.dumps(problem.replace(name="instance")) + "BCCH" * (priced and has_bcch(problem))
    return hashlib.sha256(text.encode()).hexdigest()


def run_limits(time_limit: Any = None, iterations: Any = None, memory_limit: Any = None) -> Limits:
    limits = Limits.checked(DEFAULT_RUN_SECONDS if time_limit is iterations is None else time_limit, iterations, 0, 1)
    return replace(limits, memory_limit=optional(Positive, memory_limit, "memory limit"), scored=True)


def seeds_of(given: Any) -> Sequence[int]:
    """A number N stands for 0 to N - 1."""
    if isinstance(given, Iterable) and not isinstance(given, str):
        return list(dict.fromkeys(validated(Annotated[tuple[Seed, ...], Field(min_length=1)], given, "seeds")))
    return range(validated(Count, given, "seeds"))


def in_words(settings: Mapping[str, Any]) -> str:
    return ", ".join(f"{key}={_brief(value)}" for key, value in settings.items() if value is not None)


def _brief(value: Any) -> Any:
    """A long list of channels as its stretches."""
    if not isinstance(value, list) or len(value) <= MOST_LISTED:
        return value
    return channels_text(value).replace(" ", ",")


def read_labelled(source: PathLike, format: str | None = None, **overrides: Any) -> Problem:
    """With what was overridden in its name, or a table would pass it off as the file's own problem."""
    problem, words = read(source, format=format, **overrides), in_words(overrides)
    return problem.replace(name=f"{problem.name} ({words})") if words else problem


def _job(problem: Problem, choice: Choice, limits: Limits) -> Job:
    identity = [digest_of(problem), choice.identity, limits.seed, limits.time_limit, limits.iterations]
    key = hashlib.sha256(json.dumps([*identity, limits.memory_limit]).encode()).hexdigest()[:32]
    return Job(key, digest_of(problem), problem, (choice.method.name, choice.options), limits)


def design(
    problems: Sequence[Problem],
    methods: Iterable[StudyMethod] | Limits,
    seeds: Sequence[int],
    exact_time_limit: float = DEFAULT_SECONDS,
    confirm: bool = False,
) -> list[Trial]:
    """Limits in place of methods stand for the heuristics made for each objective. Mistakes show here, at once."""
    exact = Limits(validated(Seconds, exact_time_limit, "exact time limit"), None, 0, 1, confirm=bool(confirm))
    named = [] if isinstance(methods, Limits) else _told_apart(methods)
    if len(problems) * max(len(named), 1) * len(seeds) > MOST_RUNS:
        raise InputError(f"that makes over {MOST_RUNS:,} runs, the limit")
    trials, labels = [], {each.choice.spec: each.label for each in named if each.label}
    for problem, name in zip(problems, _numbered([problem.name for problem in problems])):
        warn_before_solving(problem)
        problem = problem if name == problem.name else problem.replace(name=name)
        own = named
        if isinstance(methods, Limits):
            own = [StudyMethod(choose(spec), methods) for spec in HEURISTICS[problem.objective]]
        skipped = {choice.spec: reason for choice, *_ in own if (reason := choice.method.refusal(problem))}
        runs = [
            (entry, [_job(problem, entry.choice, replace(entry.limits, seed=seed)) for seed in seeds])
            for entry in own
            if entry.choice.spec not in skipped
        ]
        reference = _job(problem, choose("auto")._replace(identity="confirmed " * exact.confirm + "reference"), exact)
        trials.append(Trial(problem, reference._replace(is_reference=True), runs, skipped, labels))
    for choice, *_ in named:
        if trials and all(choice.spec in trial.skipped for trial in trials):
            raise InputError(f"{choice.spec} cannot take {problems[0].name}: {trials[0].skipped[choice.spec]}")
    return trials


def _told_apart(methods: Iterable[StudyMethod]) -> list[StudyMethod]:
    distinct = list({(each.choice.spec, each.choice.identity, each.limits): each for each in methods}.values())
    names = _numbered([each.choice.spec for each in distinct])
    return [each._replace(choice=each.choice._replace(spec=name)) for each, name in zip(distinct, names)]


def _numbered(names: list[str]) -> list[str]:
    seen: Counter[str] = Counter()
    numbered = []
    for name in names:
        seen[name] += 1
        numbered.append(name if seen[name] == 1 else f"{name} #{seen[name]}")
    return numbered
