"""Jobs on a Dask cluster. Each carries its instance and the user's code, and runs in a child of a Dask worker."""

import logging
import os
import pickle
import queue
import threading
from collections.abc import Iterable
from typing import Any

from freqbench.harness.engine.attempt import failed
from freqbench.harness.plugins.dependencies import UNSEEN
from freqbench.harness.plugins.kinds import Plugin
from freqbench.instances.errors import Contradiction, InputError

from .backlog import Backlog
from .design import Job
from .environment import environment, software_in
from .local import Deliver, Finished, Local

CONNECTING_SECONDS = 10
QUIET_SECONDS = 1.0  # with no result for so long, the workers are counted
AHEAD = 4  # jobs sent ahead, for each thread of the cluster

_threads = threading.local()


def perform_on_worker(software: bytes, job: bytes, problem: bytes) -> bytes:
    """Each of the worker's threads keeps its child process from job to job.

    The outcome is a finished job, a contradiction, or in words how the worker's software differs from the study's.
    """
    if difference := _difference(pickle.loads(software), environment()):
        return pickle.dumps(difference)
    if not hasattr(_threads, "local"):
        _threads.local = Local(1)
    done: list[Finished] = []
    try:
        _threads.local.perform([pickle.loads(job)._replace(problem=pickle.loads(problem))], done.append)
    except BaseException as error:
        _threads.local.close()
        if not isinstance(error, Contradiction):
            raise
        return pickle.dumps(error)
    # The child may have been started after an upgrade of the files.
    difference = _difference(pickle.loads(software), done[0].environment or environment())
    return pickle.dumps(difference or done[0][1:])


def _difference(ours: dict[str, str | None], description: dict[str, Any]) -> str | None:
    theirs = software_in(description)
    for name in (name for name in ours if ours[name] != theirs.get(name)):
        if name == "source":
            return "another freqbench, whose code differs under the same version number"
        return f"{name} {theirs.get(name) or 'not installed'}, and here it is {ours[name] or 'not installed'}"
    return None


class _Call:
    """Unpickling it makes the call. So the scheduler sees bytes alone, and needs no freqbench."""

    def __init__(self, *arguments: bytes) -> None:
        self.arguments = arguments

    def __reduce__(self) -> tuple[Any, ...]:
        return perform_on_worker, self.arguments


class Cluster:
    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError('--scheduler needs Dask, an extra; in the checkout, run: pip install ".[dask]"') from None
        self._dask, self._address, self._threads = distributed, address, -1
        try:
            self._client = distributed.Client(address, timeout=CONNECTING_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"{address}: cannot reach a Dask scheduler there: {error}") from None

    def perform(self, jobs: Iterable[Job], deliver: Deliver) -> None:
        """Dask gives the job of a lost worker to another. Every job has one thread."""
        backlog, sent, finishing = Backlog(jobs), dict[Any, Job](), queue.SimpleQueue[Any]()
        packed: dict[str, bytes] = {}
        software = pickle.dumps(software_in(environment()))
        if backlog:
            self._count_threads()
        while backlog or sent:
            while backlog and len(sent) < AHEAD * max(16, self._threads):
                job = backlog.take()
                if job.digest not in packed:
                    packed[job.digest] = pickle.dumps(job.problem)
                call = pickle.dumps(_Call(software, pickle.dumps(job._replace(problem=None)), packed[job.digest]))
                future = self._ask(self._client.submit, pickle.loads, call, key=f"freqbench-{os.urandom(8).hex()}")
                sent[future] = job
                future.add_done_callback(finishing.put)
            try:
                future = finishing.get(timeout=QUIET_SECONDS)
            except queue.Empty:
                self._count_threads()
            else:
                backlog.add(deliver(self._outcome(sent.pop(future), future)) or ())

    def _count_threads(self) -> None:
        """Workers may be in a batch system's queue, so it is no error to have none."""
        before, self._threads = self._threads, sum(self._ask(self._client.nthreads).values())
        if before and not self._threads:
            logging.getLogger("freqbench").warning(
                "%s has no workers; waiting for one. Start it with: dask worker %s", self._address, self._address
            )

    def _outcome(self, job: Job, future: Any) -> Finished:
        if future.status == "error" and isinstance(self._ask(future.exception), self._dask.KilledWorker):
            assert job.problem is not None
            why = "the workers that took this run were lost; it is tried again when the study goes on"
            return Finished(job, failed(job.problem, job.method[0], job.limits.seed, 0, why), None, whole=False)
        if isinstance(outcome := pickle.loads(self._ask(future.result)), Contradiction):
            raise outcome
        if isinstance(outcome, str):
            raise InputError(f"{self._address}: a worker has {outcome}; install the same on all machines")
        finished = Finished(job, *outcome)
        if isinstance(job.method[1], Plugin):  # the packages and programs on a worker cannot be looked at from here
            return finished._replace(dependencies={UNSEEN: None})
        return finished

    def _ask(self, function: Any, *arguments: Any, **keywords: Any) -> Any:
        """Whatever goes wrong on the cluster's side is told in one line."""
        try:
            return function(*arguments, **keywords)
        except ImportError as error:
            cause = f'a worker lacks freqbench or its packages ({error}); run pip install ".[dask]" on each'
        except (Exception, self._dask.client.FutureCancelledError) as error:
            first_line = str(error).strip().partition("\n")[0]
            cause = f"the cluster failed ({type(error).__name__}: {first_line}); all its machines need one release"
            cause += " of freqbench, Dask and Python"
            if isinstance(error, AttributeError) and perform_on_worker.__name__ in first_line:
                cause = "a worker has another release of freqbench; install the same on all machines"
        raise InputError(f"{self._address}: {cause}. With a store, the same command goes on where this one stopped")

    def close(self) -> None:
        self._client.close()
