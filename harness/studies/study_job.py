"""Running what a store does not hold yet: an instance's reference, and then its methods against that bound."""

import logging
from collections import defaultdict
from collections.abc import Callable, Mapping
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

from .comparisons.report_builder import ReportBuilder, reference_of
from .design import Trial
from .evidence.origins import origin_of
from .jobs import StudyJob
from .layouts.labels import TrialLayout, labelled
from .layouts.published_values import with_published
from .local import Finished, Local
from .reuse import begin_study
from .store import Store
from .store.rows import StoredRun

BRIEF_SECONDS = 5.0  # for a first try at a reference, on one worker beside other jobs
# The try counts if it ends within this share, as the second proof and the reason for an infeasibility have then had
# their time.
BRIEF_SHARE = 0.8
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
    study_file: str | None = None,
) -> GapReport:
    """Run the trials as a study in the store at `path`, or in memory.

    `study_file` is the text that they come from. The other arguments are those of `gap`.
    """
    workers = optional(Workers, workers, "workers")
    layouts = [trial.layout() for trial in trials]
    layouts = with_published(labelled(layouts, labels), known)
    choices = (method.choice for trial in trials for method, _ in trial.methods)
    if layouts:
        layouts[0]["origin"] = origin_of(choices, study_file, path)
    with closing(Store(path)) as store:
        begin_study(store, trials, layouts, trust_unseen=bool(reuse))
        report = complete_trials(trials, layouts, store, workers, scheduler)
        if report.finished:
            store.finish()
        return report


def complete_trials(
    trials: list[Trial], layouts: list[TrialLayout], store: Store, workers: int | None, scheduler: str | None
) -> GapReport:
    """Make the jobs for which the store's study has no row."""
    workers = worker_processes(workers)
    study = _RunningStudy(trials, layouts, store)
    try:
        with ExitStack() as stack:
            executor = Local(workers) if scheduler is None else _cluster(scheduler)
            study.executor = stack.enter_context(closing(executor))
            study.bar = stack.enter_context(progress_bar())
            reference_threads = workers if scheduler is None else 1
            study.complete(reference_threads)
    except KeyboardInterrupt:
        raise Interrupted(study.report(layouts, interrupted=True)) from None
    return study.report(layouts)


def _cluster(address: str) -> Any:
    from .cluster import Cluster

    return Cluster(address)


class _RunningStudy:
    """The jobs that a study still waits for, and the order in which they go to the executor.

    A trial is known by its place in the list. Two trials of one instance may share jobs.
    """

    executor: Any  # local workers, or a cluster
    bar: ProgressBar

    def __init__(self, trials: list[Trial], layouts: list[TrialLayout], store: Store) -> None:
        self.trials = trials
        self.layouts = layouts
        self.store = store
        self._unstored: dict[str, StoredRun] = {}  # by the job's key
        self._problems = {trial.reference.digest: trial.problem for trial in trials}
        self._waiting_trials: dict[str, list[int]] = defaultdict(list)  # for each unfinished job, by its key
        self._jobs_left = [len(trial.jobs()) for trial in trials]
        self._jobs_done = 0
        self._jobs_in_all = sum(self._jobs_left)
        self._unproved: list[StudyJob] = []  # references that are to get all threads

    def report(self, layouts: list[TrialLayout], interrupted: bool = False) -> GapReport:
        builder = ReportBuilder(self.store, self.store.study.rows, self._problems.__getitem__, self._unstored)
        return builder.report(layouts, interrupted)

    def complete(self, threads: int) -> None:
        """Make all missing jobs.

        Small instances go first. Those that a brief try leaves open come last, and each gets all the `threads`.
        """
        self._show("starting")
        references = []
        runs = []
        for place in sorted(range(len(self.trials)), key=self._total_demand):
            reference = self.trials[place].reference
            if reference.key in self.store.study.rows:
                runs += self._release_runs(place)
            else:
                references += self._wait_for([reference], place)
        if threads == 1:
            self.executor.perform([*runs, *references], self._deliver)
            return

        brief_tries = []
        for job in references:
            has_short_limit = job.limits.seconds(exact=True) < 2 * BRIEF_SECONDS
            if len(references) == 1 or job.limits.confirm or job.limits.certify or has_short_limit:
                self._unproved.append(job)
            else:
                brief_limits = replace(job.limits, time_limit=BRIEF_SECONDS)
                brief_tries.append(job._replace(limits=brief_limits))
        self.executor.perform([*runs, *brief_tries], self._deliver_brief)
        self._complete_unproved(threads)

    def _total_demand(self, place: int) -> int:
        return sum(cell.demand for cell in self.trials[place].problem.cells)

    def _show(self, text: str) -> None:
        self.bar.show(text, self._jobs_done, self._jobs_in_all)

    def _complete_unproved(self, threads: int) -> None:
        """Give each open reference all threads in turn, and make the runs that they release in batches."""
        runs: list[StudyJob] = []

        def deliver_and_gather(finished: Finished) -> None:
            runs.extend(self._deliver(finished))

        for job in self._unproved:
            assert job.problem is not None
            self._show(f"{job.problem.name}: the optimum")
            self.executor.perform([job], deliver_and_gather, together=True)
            is_last = job is self._unproved[-1]
            if len(runs) >= WAVES * threads or is_last:
                self.executor.perform(runs, self._deliver)
                runs.clear()

    def _wait_for(self, jobs: list[StudyJob], place: int) -> list[StudyJob]:
        """Note that a trial waits for these jobs, and return those that no trial has asked for before."""
        new_jobs = []
        for job in jobs:
            places = self._waiting_trials[job.key]
            if not places:
                new_jobs.append(job)
            places.append(place)
        return new_jobs

    def _release_runs(self, place: int) -> list[StudyJob]:
        """The runs to start for a trial that has its reference. All its other jobs count as done."""
        missing = self._missing_runs(self.trials[place])
        self._count_done(place, self._jobs_left[place] - len(missing))
        return self._wait_for(missing, place)

    def _missing_runs(self, trial: Trial) -> list[StudyJob]:
        """The runs of a trial that have no row.

        A heuristic ends on reaching the bound. An exact method is not told of it, and must prove its own.
        """
        rows = self.store.study.rows
        references = self.store.references(trial.reference.digest)
        stored = reference_of(self.store, references, rows[trial.reference.key])
        assert stored is not None
        reference = stored.result
        known = [reference, trial.taken.result] if trial.taken else [reference]
        bounds = [(result.bound, result.proof) for result in known if result.bound is not None and result.proof]
        strongest = max if reference.sense == "min" else min
        bound = strongest(bounds, default=None)

        missing = []
        for method, jobs in trial.methods:
            without_row = [job for job in jobs if job.key not in rows]
            if method.choice.method.exact:
                missing += without_row
            elif reference.status != "infeasible":
                missing += [job._replace(bound=bound) for job in without_row]
        return missing

    def _count_done(self, place: int, job_count: int) -> None:
        """Count jobs of a trial as done. If they are its last, its report goes to whoever listens."""
        self._jobs_left[place] -= job_count
        self._jobs_done += job_count
        on_instance = ON_INSTANCE.get()
        if on_instance and not self._jobs_left[place]:
            with self.bar.hidden():
                on_instance(self.report([self.layouts[place]]))

    def _deliver_brief(self, finished: Finished) -> list[StudyJob]:
        """Take a job as `_deliver` does, where a reference is a brief try. One that falls short is put off."""
        if not finished.job.is_reference:
            return self._deliver(finished)
        place = self._waiting_trials[finished.job.key][0]
        full_job = self.trials[place].reference
        result = finished.result
        ended_early = result.seconds < BRIEF_SHARE * BRIEF_SECONDS
        if finished.whole and result.assurance and ended_early:
            return self._deliver(finished._replace(job=full_job))
        self._keep_unstored(finished)
        self._unproved.append(full_job)
        return []

    def _deliver(self, finished: Finished) -> list[StudyJob]:
        """Store a finished job, and return the jobs that can start because of it."""
        job = finished.job
        result = finished.result
        if job.is_reference:
            _warn_if_overturned(self.store.references(job.digest), result)
        if not finished.whole:
            self._keep_unstored(finished)
            return []
        self.store.add(finished, job.is_reference)
        released = []
        for place in self._waiting_trials.pop(job.key):
            if job.is_reference:
                released += self._release_runs(place)
            else:
                self._count_done(place, 1)
        self._show(f"{result.instance}: {result.method}")
        return released

    def _keep_unstored(self, finished: Finished) -> None:
        """Keep a run that is not stored, for the report of a study that does not finish."""
        job = finished.job
        self._unstored[job.key] = StoredRun(finished.result, finished.environment, limits=vars(job.limits))


def _warn_if_overturned(references: list[StoredRun], new: Result) -> None:
    """Warn of each outdated reference whose bound or refutation the new plan beats."""
    if new.value is None:
        return
    objective = OBJECTIVES[new.objective]
    outdated = [stored.result for stored in references if stored.outdated]
    for old in outdated:
        if old.bound is None:
            claim = "no plan"
        elif objective.beats(new.value, old.bound):
            claim = bound_text(old.bound, old.sense)
        else:
            continue
        logging.getLogger("freqbench").warning(
            f"{new.instance}: an earlier version's proof by {old.proof} was wrong: it gave {claim}, "
            f"and a plan scores {number(new.value)}. Do not rely on tables made from it"
        )
