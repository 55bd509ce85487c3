"""The jobs that wait for a worker, and which of them goes next."""

from collections import deque
from collections.abc import Collection, Iterable
from itertools import groupby, islice

from freqbench.harness.engine.registry import METHODS

from .design import Job

LOOK_AHEAD = 50  # methods and references
SAME_KERNELS = {"order": "span", "violations": "span", "robust": "interference", "changes": "blocking"}


class Backlog:
    """Runs go before references, so that instances finish one after another. Otherwise jobs keep their order.
    But one worker goes ahead to a reference if that is the last, or if the runs of only one instance are left.
    Otherwise all would soon wait for it.

    A method's first job under an objective may have kernels to compile, which like objectives share. So while one
    worker has such a job, the others prefer jobs that would not make them compile the same.
    """

    def __init__(self, jobs: Iterable[Job]) -> None:
        self._runs: deque[deque[Job]] = deque()  # by instance and method
        self._references: deque[deque[Job]] = deque()
        self._tried: set[tuple[str, str]] = set()
        self.add(jobs)

    def __bool__(self) -> bool:
        return bool(self._runs or self._references)

    def add(self, jobs: Iterable[Job]) -> None:
        for (is_reference, *_), alike in groupby(jobs, lambda job: (job.is_reference, job.digest, job.method[0])):
            (self._references if is_reference else self._runs).append(deque(alike))

    def take(self, busy: Collection[Job] = ()) -> Job:
        """For a free worker, while the others are `busy` with those."""
        compiling, queues = set(map(self._kernels, busy)) - {None}, [self._runs, self._references]
        last_instance = self._runs and self._runs[0][0].digest == self._runs[-1][0].digest
        if (last_instance or len(self._references) == 1) and busy and not any(job.is_reference for job in busy):
            queues.reverse()
        ahead = list(islice(((queue, place) for queue in queues for place in range(len(queue))), LOOK_AHEAD))
        queue, place = next((at for at in ahead if self._kernels(at[0][at[1]][0]) not in compiling), ahead[0])
        job = queue[place].popleft()
        if not queue[place]:
            del queue[place]
        return job

    def note_finished(self, job: Job) -> None:
        assert job.problem is not None
        self._tried.add((job.method[0], job.problem.objective))

    def _kernels(self, job: Job) -> tuple[str, bool] | None:
        """Those that it may have to compile: of which objective, and whether they are those of `best`."""
        assert job.problem is not None
        method, objective = job.method[0], job.problem.objective
        if method not in METHODS or (method, objective) in self._tried:
            return None
        of_best = method in ("auto", "best")
        if of_best and objective == "violations":  # which it mostly anneals
            objective = "interference"
        return SAME_KERNELS.get(objective, objective), of_best
