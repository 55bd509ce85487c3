"""The jobs that wait for a worker, and which of them goes next."""

from collections import deque
from collections.abc import Iterable
from itertools import chain, groupby, islice

from freqbench.harness.registry import METHODS

from .design import Job

LOOK_AHEAD = 50  # methods and references
SAME_KERNELS = {"order": "span", "violations": "span", "robust": "interference", "changes": "blocking"}


class Backlog:
    """Runs go before references, so that instances finish one after another. Otherwise jobs keep their order.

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

    def take(self, busy: Iterable[Job] = ()) -> Job:
        compiling = set(map(self._kernels, busy)) - {None}
        ahead = list(islice(chain(self._runs, self._references), LOOK_AHEAD if compiling else 1))
        place = next((place for place, jobs in enumerate(ahead) if self._kernels(jobs[0]) not in compiling), 0)
        job = ahead[place].popleft()
        if not ahead[place] and job.is_reference:
            del self._references[place - len(self._runs)]
        elif not ahead[place]:
            del self._runs[place]
        return job

    def note_finished(self, job: Job) -> None:
        assert job.problem is not None
        self._tried.add((job.method[0], job.problem.objective))

    def _kernels(self, job: Job) -> str | None:
        """Those that it may have to compile, by the name of an objective."""
        assert job.problem is not None
        if job.method[0] not in METHODS or (job.method[0], job.problem.objective) in self._tried:
            return None
        if job.problem.objective == "violations" and job.method[0] in ("auto", "best"):  # they mostly anneal
            return "interference"
        return SAME_KERNELS.get(job.problem.objective, job.problem.objective)
