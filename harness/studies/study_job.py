"""Running what a store does not hold yet: an instance's reference, and then its methods against that bound."""

import logging
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, closing
from contextvars import ContextVar
from dataclasses import replace
from typing import Any

from freqbench.harness.engine.limits import Workers, optional
from freqbench.harness.engine.machine import worker_processes
from freqbench.harness.engine.results import Interrupted, Result
from freqbench.harness.progress import ProgressBar, progress_bar
from freqbench.harness.reports.gap_report import GapReport
from freqbench.instances.display import bound_text, number
from freqbench.instances.files import PathLike
from freqbench.instances.problem.objectives import OBJECTIVES

from .comparisons import ReportBuilder, reference_of
from .design import Job, Trial
from .layouts.labels import Layout, labelled
from .layouts.published_values import with_published
from .local import Finished, Local
from .reuse import begin_study
from .store import Store
from .store.rows import Stored

# For a first try at a reference, on one worker beside other jobs. It counts if it ends within the share, as the
# second proof and the reason for an infeasibility have then had their time.
BRIEF_SECONDS, BRIEF_SHARE = 5.0, 0.8
WAVES = 4  # runs for each worker that are gathered before all workers turn from references to runs

# It gets the report of each instance as soon as that is finished.
ON_INSTANCE = ContextVar[Callable[[GapReport], None] | None]("on_instance", default=None)


def run_trials(
    trials: list[Trial],
    path: PathLike | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    labels: Mapping[str, str] | None = None,
    known: PathLike | None = None,
    reuse: bool = False,
) -> GapReport:
    workers = optional(Workers, workers, "workers")
    layouts = with_published(labelled([trial.layout() for trial in trials], labels), known)
    with closing(Store(path)) as store:
        begin_study(store, trials, layouts, trust_unseen=bool(reuse))
        report = complete_trials(trials, layouts, store, workers, scheduler)
        if report.finished:
            store.finish()
        return report


def complete_trials(
    trials: list[Trial], layouts: list[Layout], store: Store, workers: int | None, scheduler: str | None
) -> GapReport:
    """Make the jobs for which the store's study has no row."""
    workers, study = worker_processes(workers), _Study(trials, layouts, store)
    try:
        with ExitStack() as stack:
            study.executor = stack.enter_context(closing(Local(workers) if scheduler is None else _cluster(scheduler)))
            study.bar = stack.enter_context(progress_bar())
            study.complete(workers if scheduler is None else 1)
    except KeyboardInterrupt:
        raise Interrupted(study.report(layouts, interrupted=True)) from None
    return study.report(layouts)


def _cluster(address: str) -> Any:
    from .cluster import Cluster

    return Cluster(address)


def _size(trial: Trial) -> int:
    return sum(cell.demand for cell in trial.problem.cells)


class _Study:
    """A trial is known by its place in the list. Two trials of one instance may share jobs."""

    executor: Any
    bar: ProgressBar

    def __init__(self, trials: list[Trial], layouts: list[Layout], store: Store) -> None:
        self.trials, self.layouts, self.store = trials, layouts, store
        self.unstored: dict[str, Stored] = {}
        self._problems = {trial.reference.digest: trial.problem for trial in trials}
        self._waiting: dict[str, list[int]] = defaultdict(list)  # for each unfinished job, by its key
        self._left = [len(trial.jobs()) for trial in trials]
        self._done, self._total = 0, sum(self._left)
        self._unproved: list[Job] = []

    def report(self, layouts: list[Layout], interrupted: bool = False) -> GapReport:
        builder = ReportBuilder(self.store, self.store.study.rows, self._problems.__getitem__, self.unstored)
        return builder.report(layouts, interrupted)

    def complete(self, threads: int) -> None:
        """Small instances go first. Those that a brief try leaves open come last, and each gets all the `threads`."""
        self.bar.show("starting", 0, self._total)
        references, runs = [], []
        for place in sorted(range(len(self.trials)), key=lambda place: _size(self.trials[place])):
            if (job := self.trials[place].reference).key not in self.store.study.rows:
                references += self._wait_for(job, place)
            else:
                runs += self._missing_runs(place)
        if threads == 1:
            return self.executor.perform([*runs, *references], self._deliver)
        brief: list[Job] = []
        for job in references:
            if len(references) == 1 or job.limits.confirm or job.limits.seconds(exact=True) < 2 * BRIEF_SECONDS:
                self._unproved.append(job)
            else:
                brief.append(job._replace(limits=replace(job.limits, time_limit=BRIEF_SECONDS)))
        self.executor.perform([*runs, *brief], self._deliver_brief)
        self._complete_unproved(threads)

    def _complete_unproved(self, threads: int) -> None:
        runs: list[Job] = []
        for job in self._unproved:
            assert job.problem is not None
            self.bar.show(f"{job.problem.name}: the optimum", self._done, self._total)
            self.executor.perform([job], lambda finished: runs.extend(self._deliver(finished)), together=True)
            if len(runs) >= WAVES * threads or job is self._unproved[-1]:
                self.executor.perform(runs, self._deliver)
                runs.clear()

    def _wait_for(self, job: Job, place: int) -> list[Job]:
        """The job, unless another trial has asked for it."""
        self._waiting[job.key].append(place)
        return [job] if len(self._waiting[job.key]) == 1 else []

    def _missing_runs(self, place: int) -> list[Job]:
        """Once the trial has its reference."""
        missing = list(self._unstored_runs(self.trials[place]))
        self._count(place, self._left[place] - len(missing))
        return [new for job in missing for new in self._wait_for(job, place)]

    def _unstored_runs(self, trial: Trial) -> Iterator[Job]:
        """A heuristic ends on reaching the bound. An exact method is not told of it, and must prove its own."""
        rows = self.store.study.rows
        stored = reference_of(self.store, self.store.references(trial.reference.digest), rows[trial.reference.key])
        assert stored is not None
        reference = stored.result
        bound = (reference.bound, reference.proof) if reference.bound is not None and reference.proof else None
        for entry, jobs in trial.methods:
            exact = entry.choice.method.exact
            for job in jobs if exact or reference.status != "infeasible" else ():
                if job.key not in rows:
                    yield job if exact else job._replace(bound=bound)

    def _count(self, place: int, jobs: int) -> None:
        self._left[place] -= jobs
        self._done += jobs
        if not self._left[place] and (tell := ON_INSTANCE.get()):
            with self.bar.hidden():
                tell(self.report([self.layouts[place]]))

    def _deliver_brief(self, finished: Finished) -> list[Job]:
        if not finished.job.is_reference:
            return self._deliver(finished)
        job, result = self.trials[self._waiting[finished.job.key][0]].reference, finished.result
        if finished.whole and result.assurance and result.seconds < BRIEF_SHARE * BRIEF_SECONDS:
            return self._deliver(finished._replace(job=job))
        self._keep_unstored(finished)
        self._unproved.append(job)
        return []

    def _deliver(self, finished: Finished) -> list[Job]:
        """Returns the jobs that can start now."""
        job, result = finished.job, finished.result
        if job.is_reference:
            self._warn_if_overturned(job, result)
        if not finished.whole:
            self._keep_unstored(finished)
            return []
        self.store.add(finished, job.is_reference)
        places, ready = self._waiting.pop(job.key), []
        for place in places:
            if job.is_reference:
                ready += self._missing_runs(place)
            else:
                self._count(place, 1)
        self.bar.show(f"{result.instance}: {result.method}", self._done, self._total)
        return ready

    def _keep_unstored(self, finished: Finished) -> None:
        """For the report of a study that does not finish."""
        self.unstored[finished.job.key] = Stored(
            finished.result, finished.environment, limits=vars(finished.job.limits)
        )

    def _warn_if_overturned(self, job: Job, new: Result) -> None:
        for old in (stored.result for stored in self.store.references(job.digest) if stored.outdated):
            if new.value is not None and (old.bound is None or OBJECTIVES[new.objective].beats(new.value, old.bound)):
                claim = "no plan" if old.bound is None else bound_text(old.bound, old.sense)
                logging.getLogger("freqbench").warning(
                    f"{new.instance}: an earlier version's proof by {old.proof} was wrong: it gave {claim}, "
                    f"and a plan scores {number(new.value)}. Do not rely on tables made from it"
                )
