"""Running what a store does not hold yet: first each instance's reference, then the methods against its bound."""

from collections import defaultdict
from contextlib import ExitStack, closing
from itertools import zip_longest
from typing import Any

from ...heuristics import caching
from ...instances.formats.files import PathLike
from ...instances.network import network
from ..limits import Limits, Workers, cores, optional
from ..progress import progress_bar
from ..registry import METHODS
from ..results import GapReport, Interrupted
from .assembling import assemble
from .design import Job, Trial
from .local import Finished, Local
from .store import Store, Stored

BRIEF_SECONDS = 0.1


def conduct(
    trials: list[Trial], path: PathLike | None = None, workers: int | None = None, scheduler: str | None = None
) -> GapReport:
    workers = min(optional(Workers, workers, "workers") or 16, cores())
    problems = {trial.reference.digest: trial.problem for trial in trials}
    with closing(Store(path)) as store:
        store.begin(trials)
        study = _Study(trials, store)
        try:
            with ExitStack() as stack:
                study.executor = stack.enter_context(
                    closing(Local(workers) if scheduler is None else _cluster(scheduler))
                )
                study.show = stack.enter_context(progress_bar())
                if scheduler is None and workers > 1 and caching.is_empty():
                    study.compile_side_by_side()
                study.complete()
        except KeyboardInterrupt:
            raise Interrupted(assemble(store, problems.__getitem__, study.unstored)) from None
        return assemble(store, problems.__getitem__, study.unstored)


def _cluster(address: str) -> Any:
    from .cluster import Cluster

    return Cluster(address)


class _Study:
    executor: Any
    show: Any

    def __init__(self, trials: list[Trial], store: Store) -> None:
        self.trials, self.store = trials, store
        self.unstored: dict[str, Stored] = {}

    def _reference(self, trial: Trial) -> Stored | None:
        return self.store.reference(trial.reference.digest, trial.reference.key)

    def compile_side_by_side(self) -> None:
        """On first use, a brief run of each method lets all workers share the compiling."""
        jobs = {
            (trial.problem.objective, job.method[0], network(trial.problem).co_channel_only()): job
            for trial in self.trials
            for entrant, (job, *_) in trial.entrants
            if not entrant.choice.method.exact and job.method[0] in METHODS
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
        self._perform(references, [trial.reference for trial in self.trials if not self._reference(trial)], True)
        jobs = [job for trial in self.trials for job in self._runs(trial)]
        self._perform(jobs, [job for job in jobs if not self.store.has(job.key)], False)

    def _runs(self, trial: Trial) -> list[Job]:
        """A heuristic ends on reaching the bound. An exact method is not told of it, and must prove its own."""
        if (stored := self._reference(trial)) is None:
            return []
        reference = stored[0]
        bound = (reference.bound, reference.proof) if reference.bound is not None and reference.proof else None
        return [
            job if entrant.choice.method.exact else job._replace(bound=bound)
            for entrant, jobs in trial.entrants
            if entrant.choice.method.exact or reference.status != "infeasible"
            for job in jobs
        ]

    def _perform(self, every: list[Job], missing: list[Job], references: bool) -> None:
        jobs, total = list({job.key: job for job in missing}.values()), len({job.key for job in every})
        what, done = "optima" if references else "runs", total - len(jobs)

        def deliver(finished: Finished) -> None:
            nonlocal done
            if finished.whole:
                self.store.add(finished, references)
            else:
                self.unstored[finished.job.key] = finished.result, finished.environment
            done += 1
            self.show(f"{what}: {finished.result.instance}, {finished.result.method}", done, total)

        self.show(what, done, total)
        self.executor.perform(jobs, deliver, together=references)
