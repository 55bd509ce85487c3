"""Jobs on a Dask cluster. Each carries its instance and the user's code, and runs in a child of a Dask worker."""

import os
import pickle
import threading
from collections.abc import Callable, Sequence
from functools import cache
from itertools import islice
from typing import Any

from freqbench.harness.attempt import failed
from freqbench.instances.errors import InputError

from .design import Job
from .local import Finished, Local

CONNECTING_SECONDS = 10
AHEAD = 4  # jobs sent ahead, for each thread of the cluster

_threads = threading.local()


def perform_remotely(job: bytes, problem: bytes) -> tuple[Any, ...]:
    """Each of the worker's threads keeps its child process from job to job."""
    if not hasattr(_threads, "local"):
        _threads.local = Local(1)
    done: list[Finished] = []
    try:
        _threads.local.perform([pickle.loads(job)._replace(problem=pickle.loads(problem))], done.append)
    except BaseException:
        _threads.local.close()
        raise
    return done[0][1:]


class Cluster:
    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError("--scheduler needs Dask, an extra; in the checkout, run: pip install '.[dask]'") from None
        self._dask, self._address = distributed, address
        try:
            self._client = distributed.Client(address, timeout=CONNECTING_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"{address}: cannot reach a Dask scheduler there: {error}") from None

    def perform(self, jobs: Sequence[Job], deliver: Callable[[Finished], None], together: bool = False) -> None:
        """Dask gives the job of a lost worker to another. Every job has one thread."""
        waiting, sent, finishing = iter(jobs), {}, self._dask.as_completed(loop=self._client.loop)
        problems = {job.digest: job.problem for job in jobs}
        packed = cache(lambda digest: pickle.dumps(problems[digest]))

        def send(count: int) -> None:
            for job in islice(waiting, count):
                arguments = pickle.dumps(job._replace(problem=None)), packed(job.digest)
                future = self._client.submit(perform_remotely, *arguments, key=f"freqbench-{os.urandom(8).hex()}")
                sent[future] = job
                finishing.add(future)

        send(AHEAD * max(16, sum(self._client.nthreads().values())))
        for future in finishing:
            send(1)
            deliver(self._outcome(sent.pop(future), future))

    def _outcome(self, job: Job, future: Any) -> Finished:
        try:
            return Finished(job, *future.result())
        except self._dask.KilledWorker:
            assert job.problem is not None
            why = "the workers that took this run were lost; it is tried again when the study goes on"
            return Finished(job, failed(job.problem, job.method[0], job.limits.seed, 0, why), None, whole=False)
        except (OSError, ImportError, self._dask.client.FutureCancelledError) as error:
            raise InputError(
                f"{self._address}: the cluster failed, and the finished runs are stored: {error}"
            ) from None

    def close(self) -> None:
        self._client.close()
