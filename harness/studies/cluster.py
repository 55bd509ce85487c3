"""Jobs on a Dask cluster. Each carries its instance and the user's code, and runs in a child of a Dask worker."""

import logging
import os
import pickle
import queue
import threading
from collections.abc import Iterable
from typing import Any

from freqbench.harness.plugins.dependencies import UNSEEN
from freqbench.harness.plugins.kinds import Plugin
from freqbench.instances.errors import Contradiction, InputError

from .backlog import Backlog
from .environment import environment, software_in
from .jobs import StudyJob
from .local import Deliver, Finished, Local, lost_result

CONNECTING_SECONDS = 10
QUIET_SECONDS = 1.0  # with no result for so long, the workers are counted
JOBS_AHEAD = 4  # sent ahead, for each thread of the cluster
LEAST_THREADS_SERVED = 16  # jobs are sent ahead for so many threads, even if the cluster has fewer

_thread_state = threading.local()


def perform_on_worker(software: bytes, job: bytes, problem: bytes) -> bytes:
    """Perform a job on a Dask worker. Each of the worker's threads keeps its child process from job to job.

    The arguments and the outcome are pickled. The outcome is the fields of `Finished` after the job, or a
    contradiction, or in words how the worker's software differs from the study's.
    """
    study_software = pickle.loads(software)
    difference = _software_difference(study_software, environment())
    if difference:
        return pickle.dumps(difference)
    if not hasattr(_thread_state, "local"):
        _thread_state.local = Local(1)
    delivered: list[Finished] = []
    try:
        whole_job = pickle.loads(job)._replace(problem=pickle.loads(problem))
        _thread_state.local.perform([whole_job], delivered.append)
    except BaseException as error:
        _thread_state.local.close()
        if not isinstance(error, Contradiction):
            raise
        return pickle.dumps(error)
    finished = delivered[0]
    # The child may have been started after an upgrade of the files.
    difference = _software_difference(study_software, finished.environment or environment())
    return pickle.dumps(difference or finished[1:])


def _software_difference(study_software: dict[str, str | None], worker_environment: dict[str, Any]) -> str | None:
    """The first way in which a worker's software differs from the study's, in words."""
    worker_software = software_in(worker_environment)
    for name, study_version in study_software.items():
        worker_version = worker_software.get(name)
        if worker_version == study_version:
            continue
        if name == "source":
            return "another freqbench, whose code differs under the same version number"
        return f"{name} {worker_version or 'not installed'}, and here it is {study_version or 'not installed'}"
    return None


class _CallOnUnpickling:
    """A call of `perform_on_worker` that unpickling makes. So the scheduler sees only bytes, and needs no freqbench."""

    def __init__(self, *arguments: bytes) -> None:
        self.arguments = arguments

    def __reduce__(self) -> tuple[Any, ...]:
        return perform_on_worker, self.arguments


class Cluster:
    """The connection to a Dask scheduler."""

    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError('--scheduler needs Dask, an extra; in the checkout, run: pip install ".[dask]"') from None
        self._dask = distributed
        self._address = address
        self._threads = -1  # until they have been counted
        try:
            self._client = distributed.Client(address, timeout=CONNECTING_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"{address}: cannot reach a Dask scheduler there: {error}") from None

    def perform(self, jobs: Iterable[StudyJob], deliver: Deliver) -> None:
        """Run the jobs on one thread each, and deliver each as it finishes.

        Dask gives the job of a lost worker to another.
        """
        backlog = Backlog(jobs)
        sent: dict[Any, StudyJob] = {}  # by future
        done_futures: queue.SimpleQueue[Any] = queue.SimpleQueue()
        pickled_problems: dict[str, bytes] = {}  # by digest
        software = pickle.dumps(software_in(environment()))
        if backlog:
            self._count_threads()
        while backlog or sent:
            most_sent = JOBS_AHEAD * max(LEAST_THREADS_SERVED, self._threads)
            while backlog and len(sent) < most_sent:
                job = backlog.take()
                if job.digest not in pickled_problems:
                    pickled_problems[job.digest] = pickle.dumps(job.problem)
                future = self._submit(software, job, pickled_problems[job.digest])
                sent[future] = job
                future.add_done_callback(done_futures.put)
            try:
                future = done_futures.get(timeout=QUIET_SECONDS)
            except queue.Empty:
                self._count_threads()
            else:
                finished = self._outcome(sent.pop(future), future)
                backlog.add(deliver(finished) or ())

    def close(self) -> None:
        self._client.close()

    def _submit(self, software: bytes, job: StudyJob, problem: bytes) -> Any:
        """Send a job to the scheduler, and return its future."""
        bare_job = pickle.dumps(job._replace(problem=None))
        call = pickle.dumps(_CallOnUnpickling(software, bare_job, problem))
        key = f"freqbench-{os.urandom(8).hex()}"
        return self._ask(self._client.submit, pickle.loads, call, key=key)

    def _count_threads(self) -> None:
        """Count the workers' threads. It is no error to have none, as workers may be in a batch system's queue."""
        threads_before = self._threads
        threads_by_worker = self._ask(self._client.nthreads)
        self._threads = sum(threads_by_worker.values())
        if threads_before and not self._threads:
            logging.getLogger("freqbench").warning(
                "%s has no workers; waiting for one. Start it with: dask worker %s", self._address, self._address
            )

    def _outcome(self, job: StudyJob, future: Any) -> Finished:
        if self._has_lost_its_workers(future):
            reason = "the workers that took this run were lost; it is tried again when the study goes on"
            return Finished(job, lost_result(job, reason), environment=None, whole=False)
        outcome = pickle.loads(self._ask(future.result))
        if isinstance(outcome, Contradiction):
            raise outcome
        if isinstance(outcome, str):
            raise InputError(f"{self._address}: a worker has {outcome}; install the same on all machines")
        finished = Finished(job, *outcome)
        _, options = job.method
        if isinstance(options, Plugin):  # the packages and programs on a worker cannot be looked at from here
            return finished._replace(dependencies={UNSEEN: None})
        return finished

    def _has_lost_its_workers(self, future: Any) -> bool:
        if future.status != "error":
            return False
        error = self._ask(future.exception)
        return isinstance(error, self._dask.KilledWorker)

    def _ask(self, function: Any, *arguments: Any, **keywords: Any) -> Any:
        """Call one of Dask's functions. Whatever goes wrong on the cluster's side is told in one line."""
        try:
            return function(*arguments, **keywords)
        except (Exception, self._dask.client.FutureCancelledError) as error:
            cause = _describe_cluster_error(error)
        raise InputError(f"{self._address}: {cause}. With a store, the same command goes on where this one stopped")


def _describe_cluster_error(error: BaseException) -> str:
    if isinstance(error, ImportError):
        return f'a worker lacks freqbench or its packages ({error}); run pip install ".[dask]" on each'
    first_line, _, _ = str(error).strip().partition("\n")
    if isinstance(error, AttributeError) and perform_on_worker.__name__ in first_line:
        return "a worker has another release of freqbench; install the same on all machines"
    return (
        f"the cluster failed ({type(error).__name__}: {first_line}); "
        "all its machines need one release of freqbench, Dask and Python"
    )
