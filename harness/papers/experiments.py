"""What the papers' experiments share: their size, their seeds, and one store for all of their runs."""

import zlib
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from freqbench.harness.engine.results import Result
from freqbench.harness.engine.summaries import Comparison
from freqbench.harness.plugins.lookup import choose
from freqbench.harness.studies.design import StudyMethod, Trial, design, run_limits
from freqbench.harness.studies.jobs import digest_of
from freqbench.harness.studies.reuse import ReusableRuns
from freqbench.harness.studies.store import Store
from freqbench.harness.studies.study_job import complete_trials
from freqbench.instances.display import decimals_for, number, rounded_bound
from freqbench.instances.formats.sources import as_problem
from freqbench.instances.problem import Problem
from freqbench.instances.runtime.evidence import STRONGEST_FIRST

from .sections import LeftOut, Section, Series

UNLIMITED = 10**12  # iterations, for methods that end by their own rules
LONGER_FOR_A_BOUND = 5  # how many times as long a reference's second try is

# A run's seed is a number with four digits: the user's seed, the batch, the instance's name, and the run.
MOST_SEED = 10**6
MOST_BATCHES = 10
NAME_HASHES = 100_000
MOST_RUNS = 1000

T = TypeVar("T")
Methods = Sequence[str] | Callable[[str], Sequence[str]]  # or those for an instance, by its name


class TimedReference(NamedTuple):
    time_limit: float
    result: Result


@dataclass(frozen=True)
class Experiments:
    """The source of all runs of a reproduction.

    No run is made twice, so an experiment may ask again for what another has run.
    """

    store: Store
    reference_seconds: tuple[float, float]  # quick, and full
    full: bool = False
    seed: int = 0
    requested_runs: int | None = None
    workers: int | None = None
    scheduler: str | None = None
    references: dict[str, TimedReference] = field(default_factory=dict)  # by digest

    def size(self, quick: T, full: T) -> T:
        """The one of two settings that fits the size of this reproduction."""
        return full if self.full else quick

    @property
    def exact_seconds(self) -> float:
        """The time limit of a reference."""
        return self.size(*self.reference_seconds)

    def runs(self, quick: int, full: int) -> int:
        """The number of runs behind a mean: the user's, or else the experiment's."""
        return self.requested_runs or self.size(quick, full)

    def seeds(self, instance: str, runs: int, batch: int = 0) -> range:
        """The seeds of an instance's runs.

        Each `seed`, batch and instance has its own, so that the cases of a claim are independent.
        """
        name_hash = zlib.crc32(instance.encode()) % NAME_HASHES
        batch_number = self.seed * MOST_BATCHES + batch
        first = (batch_number * NAME_HASHES + name_hash) * MOST_RUNS
        return range(first, first + runs)

    def reference(self, problem: Problem, trivial: float = 0) -> Result:
        """The optimum, or a plan and a bound. If the time gives no bound above `trivial`, there is one longer try."""
        digest = digest_of(problem)
        if digest not in self.references:
            self.references[digest] = self._new_reference(problem, trivial)
        return self.references[digest].result

    def _new_reference(self, problem: Problem, trivial: float) -> TimedReference:
        for seconds in (self.exact_seconds, LONGER_FOR_A_BOUND * self.exact_seconds):
            trials = design([problem], [], (), seconds)
            result = self._complete(trials)[0].reference
            if result.status == "optimal" or (result.bound or 0) > trivial:
                break
        return TimedReference(seconds, result)

    def run(
        self,
        instances: Iterable[Problem | str],
        methods: Methods,
        runs: int,
        *,
        batch: int = 0,
        seconds: float | None = None,
    ) -> tuple[Comparison, ...]:
        """Run the methods on each instance, and return a comparison for each instance.

        With no `seconds`, methods end by their own iteration counts, so any machine gives the same figures.
        """
        limits = run_limits(seconds, UNLIMITED)
        trials = []
        for problem in map(as_problem, instances):
            self.reference(problem)
            reference_seconds = self.references[digest_of(problem)].time_limit
            specs = methods(problem.name) if callable(methods) else methods
            study_methods = [StudyMethod(choose(spec), limits) for spec in specs]
            seeds = self.seeds(problem.name, runs, batch)
            trials += design([problem], study_methods, seeds, reference_seconds)
        return self._complete(trials)

    def _complete(self, trials: list[Trial]) -> tuple[Comparison, ...]:
        layouts = [trial.layout() for trial in trials]
        instances = [(trial.reference.digest, trial.problem) for trial in trials]
        reusable_rows = ReusableRuns(self.store).rows_for(trials)
        self.store.extend(layouts, reusable_rows, instances)
        report = complete_trials(trials, layouts, self.store, self.workers, self.scheduler)
        return report.results

    def assurances(self) -> dict[str, int]:
        """How many of the references rest on each assurance, the strongest first."""
        counts = Counter(reference.result.assurance for reference in self.references.values())
        return {name: counts[name] for name in STRONGEST_FIRST if name in counts}


class Paper(NamedTuple):
    """A paper's experiments, and what is said about them.

    `experiments` are in the paper's order. Those named in `first` run before the rest, in case time runs out.
    """

    title: str
    caveat: Callable[[Experiments], str]
    experiments: Mapping[str, Callable[[Experiments], Iterable[Section]]]
    left_out: Callable[[Experiments], Iterable[LeftOut]]
    reference_seconds: tuple[float, float]
    first: Sequence[str] = ()


def optimum(
    reference: Result,
    form: Callable[[float], str] = number,
    decimals: int | None = None,
) -> str:
    """The optimum as text, or else the bound, which is rounded to the `decimals` that `form` shows."""
    if reference.status == "optimal":
        return form(reference.value or 0)
    if not reference.bound:
        return "not bounded in time"
    if decimals is None:
        decimals = decimals_for(reference.bound)
    bound = rounded_bound(reference.bound, reference.sense, decimals)
    sign = "≥" if reference.sense == "min" else "≤"
    return f"{sign} {form(bound)}"


def limit_series(references: Sequence[Result]) -> Series:
    """The line of a figure that shows the optima, or the bounds if one is not proved."""
    proved = all(reference.status == "optimal" for reference in references)
    bounds = [reference.bound for reference in references]
    return Series("optimum" if proved else "bound", bounds, kind="limit")
