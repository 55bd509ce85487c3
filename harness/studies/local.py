"""Jobs on worker processes of this machine, and the messages to and from those (`worker.py`).

Beside the messages here, a worker gets `Surroundings`, a `StudyJob` and `Stop`. It sends `Warned`, and `Raised` for a
contradiction.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, NamedTuple

from freqbench.harness.engine.attempt import STOPPING_SECONDS, failed
from freqbench.harness.engine.results import Result
from freqbench.harness.plugins.dependencies import Dependencies
from freqbench.instances.runtime.processes.exits import describe_exit
from freqbench.instances.runtime.processes.loop import Countdown, Handlers, Inbox, dispatch, handle_messages, ignore
from freqbench.instances.runtime.processes.messages import Died, Raised, Stop, Warned, log_warning, raise_error
from freqbench.instances.runtime.processes.parent_side import Child, ChildPool

from .backlog import Backlog
from .jobs import StudyJob, Surroundings

WORKERS = ChildPool(f"{__package__}.worker")
STARTED_AHEAD = 2  # of more, some might get no job
REPORTING_SECONDS = 0.3  # for a worker to hand in a run that has stopped
TIDYING_SECONDS = 0.5  # after so long a silence, the workers that have not tidied up are killed


class ImportAhead:
    """The order to a worker to import the heavy packages before the first job."""


class Tidy:
    """The order to a worker to end the processes of users' heuristics."""


class Tidied:
    """A worker's answer to `Tidy`."""


class JobDone(NamedTuple):
    """A worker's answer to a `StudyJob`."""

    result: Result
    is_fit: bool  # whether the worker can take another job
    dependencies: Dependencies  # what a user's heuristic has used
    environment: dict[str, Any]


class Finished(NamedTuple):
    """A job with its result. A run that was cut short is not `whole`: it is shown, but not stored."""

    job: StudyJob
    result: Result
    environment: dict[str, Any] | None  # None if its worker was lost
    whole: bool = True
    dependencies: Dependencies | None = None  # of a user's heuristic


Deliver = Callable[[Finished], Iterable[StudyJob] | None]  # it may return further jobs


class _WorkerMessage(NamedTuple):
    """A message with its sender, since all workers share one inbox."""

    worker: int
    child: Child
    content: object


def start_ahead(workers: int) -> None:
    """Start the first workers, which do their imports while this process reads the instances and loads the methods."""
    missing = min(workers, STARTED_AHEAD) - len(WORKERS.idle)
    for _ in range(missing):
        child = Child(WORKERS.module)
        WORKERS.idle.append(child)
        child.send(ImportAhead())


def lost_result(job: StudyJob, reason: str) -> Result:
    """The result of a job whose worker was lost."""
    assert job.problem is not None
    method_name, _ = job.method
    return failed(job.problem, method_name, job.limits.seed, 0, reason)


class Local:
    """The workers of a study. Each has a number, which passes to its successor if it dies."""

    def __init__(self, workers: int) -> None:
        self.workers = workers
        self._inbox = Inbox()
        self._children: dict[int, Child] = {}  # by worker
        self._busy: dict[int, StudyJob] = {}  # by worker
        self._warnings: set[str] = set()

    def perform(self, jobs: Iterable[StudyJob], deliver: Deliver, together: bool = False) -> None:
        """Run the jobs, and deliver each as it finishes. `together` gives each job every worker's thread."""
        backlog = Backlog(jobs)
        worker_count = 1 if together else self.workers
        retried: set[str] = set()
        try:
            self._keep_busy(worker_count, backlog)
            while self._busy:
                outcome = self._next_finished(Countdown(math.inf))
                assert outcome is not None
                worker, finished = outcome
                job = finished.job
                if finished.environment is None and job.key not in retried:  # it may not be the job's fault
                    retried.add(job.key)
                    self._start(worker, job)
                    continue
                backlog.note_finished(job)
                if not job.is_reference:  # the worker need not wait for the store
                    self._keep_busy(worker_count, backlog)
                backlog.add(deliver(finished) or ())
                self._keep_busy(worker_count, backlog)
        except KeyboardInterrupt:
            self._stop(deliver)
            raise

    def close(self) -> None:
        """Kill the busy workers. Idle ones end their users' processes, and are kept for the next study."""
        for worker in self._busy:
            self._children.pop(worker).kill()
        for child in self._children.values():
            child.send(Tidy())
        while self._children:
            message = self._inbox.receive(TIDYING_SECONDS)
            if message is None:
                break
            if isinstance(message.content, Tidied):
                WORKERS.idle.append(self._children.pop(message.worker))
        for child in self._children.values():
            child.kill()
        self._children.clear()
        self._busy.clear()

    def _keep_busy(self, worker_count: int, backlog: Backlog) -> None:
        for worker in range(worker_count):
            if worker not in self._busy and backlog:
                job = backlog.take(self._busy.values())
                limits = replace(job.limits, workers=self.workers // worker_count)
                self._start(worker, job._replace(limits=limits))

    def _start(self, worker: int, job: StudyJob) -> None:
        """Send the job to the worker, without its problem if the worker holds that."""
        if worker not in self._children:
            self._take_worker(worker)
        child = self._children[worker]
        self._busy[worker] = job
        problem_name = None if job.problem is None else job.problem.name
        instance = (job.digest, problem_name)
        if child.holds == instance:
            child.send(job._replace(problem=None))
        else:
            child.send(job)
        child.holds = instance

    def _take_worker(self, worker: int) -> None:
        child = WORKERS.take()
        self._children[worker] = child
        child.send(Surroundings.of_this_process())
        child.deliver = lambda content: self._inbox.put(_WorkerMessage(worker, child, content))

    def _stop(self, deliver: Deliver) -> None:
        """Stop the busy workers, and deliver their references, which still have a bound.

        Any other run that was cut short would pass for a poor or a failed one.
        """
        for worker in self._busy:
            self._children[worker].send(Stop())
        countdown = Countdown(STOPPING_SECONDS + REPORTING_SECONDS)
        while self._busy:
            outcome = self._next_finished(countdown)
            if outcome is None:
                break
            _, finished = outcome
            if finished.job.is_reference:
                deliver(finished._replace(whole=False))

    def _next_finished(self, countdown: Countdown) -> tuple[int, Finished] | None:
        """The next job to end, with its worker, or None if the countdown is over first."""
        return handle_messages(
            self._inbox.receive,
            {_WorkerMessage: self._handle},
            until=countdown.is_over,
            seconds_left=countdown.seconds_left,
        )

    def _handle(self, message: _WorkerMessage) -> tuple[int, Finished] | None:
        if message.child is not self._children.get(message.worker):  # it has been killed
            return None
        handlers: Handlers = {
            JobDone: self._on_done,
            Died: self._on_death,
            Warned: self._warn_once,
            Raised: lambda raised, _: raise_error(raised),
            object: ignore,
        }
        finished = dispatch(handlers, message.content, message.worker)
        return None if finished is None else (message.worker, finished)

    def _on_done(self, done: JobDone, worker: int) -> Finished | None:
        if not done.is_fit:
            self._children.pop(worker).kill()
        job = self._busy.pop(worker, None)
        if job is None:
            return None
        return Finished(job, done.result, done.environment, dependencies=done.dependencies)

    def _on_death(self, died: Died, worker: int) -> Finished | None:
        self._children.pop(worker).kill()
        job = self._busy.pop(worker, None)
        if job is None:
            return None
        result = lost_result(job, describe_exit(died.status))
        return Finished(job, result, environment=None)

    def _warn_once(self, warning: Warned, _: int) -> None:
        if warning.text not in self._warnings:
            self._warnings.add(warning.text)
            log_warning(warning)
