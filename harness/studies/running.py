"""Running what a store does not hold yet: first each instance's reference, then the methods against its bound."""

import logging
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing
from itertools import zip_longest
from typing import Any

from freqbench.harness.limits import Limits, Workers, cores, optional
from freqbench.harness.progress import progress_bar
from freqbench.harness.registry import METHODS
from freqbench.harness.reports.gap_report import GapReport
from freqbench.harness.results import Interrupted, Result
from freqbench.harness.text_tables import number
from freqbench.instances.compiling import caching
from freqbench.instances.derived.network import network
from freqbench.instances.files import PathLike
from freqbench.instances.objectives import OBJECTIVES

from .design import Job, Trial
from .layouts.labels import Layout, labelled
from .layouts.published import with_published
from .local import Finished, Local
from .reporting import ReportBuilder
from .reuse import best_reference, stands
from .store import Store, Stored

BRIEF_SECONDS = 0.1


def run_trials(
    trials: list[Trial],
    path: PathLike | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    labels: Mapping[str, str] | None = None,
    known: PathLike | None = None,
) -> GapReport:
    workers = optional(Workers, workers, "workers")
    layouts = with_published(labelled([trial.layout() for trial in trials], labels), known)
    with closing(Store(path)) as store:
        store.begin(trials, layouts)
        return complete_trials(trials, layouts, store, workers, scheduler)


def complete_trials(
    trials: list[Trial], layouts: list[Layout], store: Store, workers: int | None, scheduler: str | None
) -> GapReport:
    workers, study = min(workers or 16, cores()), _Study(trials, layouts, store)
    try:
        with ExitStack() as stack:
            study.executor = stack.enter_context(closing(Local(workers) if scheduler is None else _cluster(scheduler)))
            study.show = stack.enter_context(progress_bar())
            if scheduler is None and workers > 1 and caching.is_empty():
                study.compile_side_by_side()
            study.complete()
    except KeyboardInterrupt:
        raise Interrupted(study.report(interrupted=True)) from None
    return study.report()


def _cluster(address: str) -> Any:
    from .cluster import Cluster

    return Cluster(address)


class _Study:
    executor: Any
    show: Any

    def __init__(self, trials: list[Trial], layouts: list[Layout], store: Store) -> None:
        self.trials, self.layouts, self.store = trials, layouts, store
        self.unstored: dict[str, Stored] = {}

    def report(self, interrupted: bool = False) -> GapReport:
        """Of its own trials: the store's may be those of another study by now."""
        problems = {trial.reference.digest: trial.problem for trial in self.trials}
        return ReportBuilder(self.store, problems.__getitem__, self.unstored).report(self.layouts, interrupted)

    def compile_side_by_side(self) -> None:
        """On first use, a brief run of each method lets all workers share the compiling."""
        jobs = {
            (trial.problem.objective, job.method[0], network(trial.problem).co_channel_only()): job
            for trial in self.trials
            for entry, (job, *_) in trial.methods
            if not entry.choice.method.exact and job.method[0] in METHODS
        }
        self.show("compiling", 0, len(jobs))
        brief = Limits(BRIEF_SECONDS, None, 0, 1)
        # Methods of one module share kernels, which two workers would both compile if they met them at once.
        by_module = defaultdict(list)
        for job in jobs.values():
            by_module[METHODS[job.method[0]].partition(":")[0]].append(job._replace(limits=brief))
        in_turn = [job for turn in zip_longest(*by_module.values()) for job in turn if job]
        self.executor.perform(in_turn, lambda finished: None)

    def complete(self) -> None:
        references = [trial.reference for trial in self.trials]
        self._perform(references, [job for job in references if self._lacks_reference(job)], True)
        runs = [run for trial in self.trials for run in self._runs(trial)]
        self._perform([job for job, _ in runs], [job for job, stored in runs if not stored], False)

    def _lacks_reference(self, job: Job) -> bool:
        """A second proof is tried once for each time limit."""
        references = self.store.references(job.digest)
        if (best := best_reference(references, job.key)) is None:
            return True
        tried = any(stored.key == job.key and not stored.outdated for stored in references)
        return job.limits.confirm and best.result.assurance == "one solver" and not tried

    def _runs(self, trial: Trial) -> Iterator[tuple[Job, bool]]:
        """Each job, and whether the store has it.

        A heuristic ends on reaching the bound. An exact method is not told of it, and must prove its own.
        """
        if (best := best_reference(self.store.references(trial.reference.digest), trial.reference.key)) is None:
            return
        reference = best.result
        bound = (reference.bound, reference.proof) if reference.bound is not None and reference.proof else None
        for entry, jobs in trial.methods:
            exact = entry.choice.method.exact
            for job in jobs if exact or reference.status != "infeasible" else ():
                stored = self.store.run(job.key)
                yield job if exact else job._replace(bound=bound), bool(stored and stands(stored, exact, reference))

    def _warn_if_overturned(self, job: Job, new: Result) -> None:
        for old in (stored.result for stored in self.store.references(job.digest) if stored.outdated):
            if new.value is not None and (old.bound is None or OBJECTIVES[new.objective].beats(new.value, old.bound)):
                claim = "no plan" if old.bound is None else number(old.bound)
                logging.getLogger("freqbench").warning(
                    f"{new.instance}: an earlier release's proof by {old.proof} was wrong: it gave {claim}, "
                    f"and a plan scores {number(new.value)}. Do not rely on tables made from it"
                )

    def _perform(self, every: list[Job], missing: list[Job], references: bool) -> None:
        jobs, total = list({job.key: job for job in missing}.values()), len({job.key for job in every})
        what, done = "optima" if references else "runs", total - len(jobs)

        def deliver(finished: Finished) -> None:
            nonlocal done
            if references:
                self._warn_if_overturned(finished.job, finished.result)
            if finished.whole:
                self.store.add(finished, references)
            else:
                self.unstored[finished.job.key] = Stored(
                    finished.result, finished.environment, limits=vars(finished.job.limits)
                )
            done += 1
            self.show(f"{what}: {finished.result.instance}, {finished.result.method}", done, total)

        self.show(what, done, total)
        self.executor.perform(jobs, deliver, together=references)
