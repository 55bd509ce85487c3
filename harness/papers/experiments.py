"""What the papers' experiments share: their size, their seeds, and one store for all of their runs."""

import zlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from freqbench.harness.engine.results import Result
from freqbench.harness.engine.summaries import Comparison
from freqbench.harness.plugins.lookup import choose
from freqbench.harness.studies.design import StudyMethod, Trial, design, digest_of, run_limits
from freqbench.harness.studies.reuse import StoredRuns
from freqbench.harness.studies.store import Store
from freqbench.harness.studies.study_job import complete_trials
from freqbench.instances.display import decimals_for, number, rounded_bound
from freqbench.instances.formats.sources import as_problem
from freqbench.instances.problem import Problem
from freqbench.instances.runtime.evidence import STRONGEST_FIRST

from .sections import LeftOut, Section, Series

UNLIMITED = 10**12  # iterations, for methods that end by their own rules
MOST_SEED, MOST_BATCHES, NAMES, MOST_RUNS = 10**6, 10, 100_000, 1000
LONGER_FOR_A_BOUND = 5

T = TypeVar("T")
Methods = Sequence[str] | Callable[[str], Sequence[str]]  # or those for an instance, by its name


@dataclass(frozen=True)
class Experiments:
    """No run is made twice, so an experiment may ask again for what another has run."""

    store: Store
    reference_seconds: tuple[float, float]  # quick, and full
    full: bool = False
    seed: int = 0
    given_runs: int | None = None
    workers: int | None = None
    scheduler: str | None = None
    references: dict[str, tuple[float, Result]] = field(default_factory=dict)  # by digest, with their time limits

    def size(self, quick: T, full: T) -> T:
        return full if self.full else quick

    @property
    def exact_seconds(self) -> float:
        return self.size(*self.reference_seconds)

    def runs(self, quick: int, full: int) -> int:
        return self.given_runs or self.size(quick, full)

    def seeds(self, instance: str, runs: int, batch: int = 0) -> range:
        """Each `seed`, batch and instance has its own, so that the cases of a claim are independent."""
        first = ((self.seed * MOST_BATCHES + batch) * NAMES + zlib.crc32(instance.encode()) % NAMES) * MOST_RUNS
        return range(first, first + runs)

    def reference(self, problem: Problem, trivial: float = 0) -> Result:
        """The optimum, or a plan and a bound. If the time gives no bound above `trivial`, there is one longer try."""
        if (digest := digest_of(problem)) not in self.references:
            for seconds in (self.exact_seconds, LONGER_FOR_A_BOUND * self.exact_seconds):
                found = self._complete(design([problem], [], (), seconds))[0].reference
                if found.status == "optimal" or (found.bound or 0) > trivial:
                    break
            self.references[digest] = seconds, found
        return self.references[digest][1]

    def run(
        self,
        instances: Iterable[Problem | str],
        methods: Methods,
        runs: int,
        *,
        batch: int = 0,
        seconds: float | None = None,
    ) -> tuple[Comparison, ...]:
        """With no `seconds`, methods end by their own iteration counts, so any machine gives the same figures."""
        limits, trials = run_limits(seconds, UNLIMITED), []
        for problem in map(as_problem, instances):
            self.reference(problem)
            own = [
                StudyMethod(choose(spec), limits) for spec in (methods(problem.name) if callable(methods) else methods)
            ]
            seeds = self.seeds(problem.name, runs, batch)
            trials += design([problem], own, seeds, self.references[digest_of(problem)][0])
        return self._complete(trials)

    def _complete(self, trials: list[Trial]) -> tuple[Comparison, ...]:
        layouts = [trial.layout() for trial in trials]
        instances = [(trial.reference.digest, trial.problem) for trial in trials]
        self.store.extend(layouts, StoredRuns(self.store).rows_for(trials), instances)
        return complete_trials(trials, layouts, self.store, self.workers, self.scheduler).results

    def assurances(self) -> dict[str, int]:
        found = [reference.assurance for _, reference in self.references.values()]
        return {name: found.count(name) for name in STRONGEST_FIRST if name in found}


class Paper(NamedTuple):
    """`experiments` are in the paper's order. Those named in `first` run before the rest, in case time runs out."""

    title: str
    caveat: Callable[[Experiments], str]
    experiments: Mapping[str, Callable[[Experiments], Iterable[Section]]]
    left_out: Callable[[Experiments], Iterable[LeftOut]]
    reference_seconds: tuple[float, float]
    first: Sequence[str] = ()


def optimum(reference: Result, form: Callable[[float], str] = number, decimals: int | None = None) -> str:
    """Or else the bound, which is rounded to the `decimals` that `form` shows."""
    if reference.status == "optimal":
        return form(reference.value or 0)
    if not reference.bound:
        return "not bounded in time"
    decimals = decimals_for(reference.bound) if decimals is None else decimals
    sign = "≥" if reference.sense == "min" else "≤"
    return f"{sign} {form(rounded_bound(reference.bound, reference.sense, decimals))}"


def limit(references: Sequence[Result]) -> Series:
    proved = all(reference.status == "optimal" for reference in references)
    return Series("optimum" if proved else "bound", [reference.bound for reference in references], kind="limit")
