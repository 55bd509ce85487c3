"""The jobs that wait for a worker, and which of them goes next."""

from collections import deque
from collections.abc import Collection, Iterable, Iterator
from itertools import groupby, islice
from typing import NamedTuple

from freqbench.harness.engine.registry import METHODS

from .jobs import StudyJob

LOOK_AHEAD = 50  # batches
SAME_KERNELS = {"order": "span", "violations": "span", "robust": "interference", "changes": "blocking"}

_Batch = deque[StudyJob]  # the jobs of one method on one instance


class _KernelSet(NamedTuple):
    """The kernels that like jobs share."""

    objective: str
    of_best: bool  # whether they are those of the method `best`


class Backlog:
    """The waiting jobs of a study.

    Runs go before references, so that instances finish one after another. Otherwise jobs keep their order.
    But one worker goes ahead to a reference if that is the last, or if the runs of only one instance are left.
    Otherwise all would soon wait for it.

    A method's first job under an objective may have kernels to compile, which like objectives share. So while one
    worker has such a job, the others prefer jobs that would not make them compile the same.
    """

    def __init__(self, jobs: Iterable[StudyJob]) -> None:
        self._runs: deque[_Batch] = deque()
        self._references: deque[_Batch] = deque()
        self._tried: set[tuple[str, str]] = set()  # the method and the objective of each finished job
        self.add(jobs)

    def __bool__(self) -> bool:
        return bool(self._runs or self._references)

    def add(self, jobs: Iterable[StudyJob]) -> None:
        for _, alike in groupby(jobs, _batch_key):
            batch = deque(alike)
            queue = self._references if batch[0].is_reference else self._runs
            queue.append(batch)

    def take(self, busy: Collection[StudyJob] = ()) -> StudyJob:
        """Remove and return the job for a free worker, while the others are `busy` with those jobs."""
        queue, place = self._next_batch(busy)
        batch = queue[place]
        job = batch.popleft()
        if not batch:
            del queue[place]
        return job

    def note_finished(self, job: StudyJob) -> None:
        self._tried.add(_method_and_objective(job))

    def _next_batch(self, busy: Collection[StudyJob]) -> tuple[deque[_Batch], int]:
        """The queue of the batch that goes next, and its place there."""
        compiling = {self._kernels_to_compile(job) for job in busy}
        compiling.discard(None)
        candidates = list(islice(self._batches_in_order(busy), LOOK_AHEAD))
        for queue, place in candidates:
            first_job = queue[place][0]
            if self._kernels_to_compile(first_job) not in compiling:
                return queue, place
        return candidates[0]

    def _batches_in_order(self, busy: Collection[StudyJob]) -> Iterator[tuple[deque[_Batch], int]]:
        queues = [self._runs, self._references]
        if self._goes_ahead_to_reference(busy):
            queues.reverse()
        for queue in queues:
            for place in range(len(queue)):
                yield queue, place

    def _goes_ahead_to_reference(self, busy: Collection[StudyJob]) -> bool:
        if not busy or any(job.is_reference for job in busy):
            return False
        return len(self._references) == 1 or self._has_runs_of_one_instance()

    def _has_runs_of_one_instance(self) -> bool:
        if not self._runs:
            return False
        first_batch = self._runs[0]
        last_batch = self._runs[-1]
        return first_batch[0].digest == last_batch[0].digest

    def _kernels_to_compile(self, job: StudyJob) -> _KernelSet | None:
        """The kernels that the job may have to compile, if any."""
        method, objective = _method_and_objective(job)
        if method not in METHODS or (method, objective) in self._tried:
            return None
        of_best = method in ("auto", "best")
        if of_best and objective == "violations":  # which it mostly anneals
            objective = "interference"
        return _KernelSet(SAME_KERNELS.get(objective, objective), of_best)


def _batch_key(job: StudyJob) -> tuple[bool, str, str]:
    method, _ = job.method
    return job.is_reference, job.digest, method


def _method_and_objective(job: StudyJob) -> tuple[str, str]:
    assert job.problem is not None
    method, _ = job.method
    return method, job.problem.objective
