"""A worker process: it performs one job after another. `local.py` has its messages."""

import math
import sys
import traceback
from importlib import import_module
from typing import Any

from freqbench.harness.engine.attempt import STOPPING_SECONDS, Attempt, failed
from freqbench.harness.engine.registry import Choice, load
from freqbench.harness.plugins.hosts import close_idle_hosts
from freqbench.harness.plugins.kinds import Plugin
from freqbench.harness.plugins.supervisor import method_of
from freqbench.instances.errors import Contradiction, InputError
from freqbench.instances.problem import Problem
from freqbench.instances.runtime.collector import collect_garbage_seldom
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.processes.child_side import Parent
from freqbench.instances.runtime.processes.loop import Handlers, Inbox, handle_messages, ignore
from freqbench.instances.runtime.processes.messages import Raised, Stop
from freqbench.models.backends import warm_up

from .environment import environment
from .jobs import StudyJob, Surroundings
from .local import ImportAhead, JobDone, Tidied, Tidy


class _MethodReturned:
    """A message from the method's thread to the worker's own inbox, which wakes the main thread at once."""


class _StudyWorker:
    def __init__(self, parent: Parent) -> None:
        self._parent = parent
        self._inbox = Inbox()
        self._problem: Any = None  # of the last job that came with one

    def work(self) -> None:
        self._parent.listen_in_background({object: self._inbox.put})
        handlers: Handlers = {
            StudyJob: self._perform,
            Surroundings: Surroundings.adopt,
            ImportAhead: _import_ahead,
            Tidy: self._tidy,
            object: ignore,  # such as a `Stop` for a job that has just ended
        }
        handle_messages(self._inbox.receive, handlers, poll_seconds=math.inf)

    def _tidy(self, _: Tidy) -> None:
        close_idle_hosts()
        self._parent.send(Tidied())

    def _perform(self, job: StudyJob) -> None:
        self._problem = job.problem or self._problem
        try:
            self._parent.send(self._attempt_fairly(job, self._problem))
        except Contradiction as error:
            self._parent.send(Raised(error))

    def _attempt_fairly(self, job: StudyJob, problem: Problem) -> JobDone:
        """Run the job. One of our own methods that was late, and had modules to import, gets a second try."""
        _, options = job.method
        modules_before = len(sys.modules)
        done = self._attempt(job, problem)
        has_imported = len(sys.modules) > modules_before and not isinstance(options, Plugin)
        if done.result.late and job.limits.scored and done.is_fit and has_imported:
            return self._attempt(job, problem)
        return done

    def _attempt(self, job: StudyJob, problem: Problem) -> JobDone:
        name, options = job.method
        findings = Findings(problem)
        method = method_of(options) if isinstance(options, Plugin) else load(name)
        if job.bound is not None:
            findings.prove(*job.bound)
        warm_up(method)  # or a worker's first run would be the only one to pay for the start
        attempt = Attempt(Choice(name, method, options), findings, job.limits)
        attempt.start(lambda: self._inbox.put(_MethodReturned()))
        self._wait_for(attempt)
        try:
            result = attempt.result()
        except Contradiction:
            raise
        except Exception as error:
            result = failed(problem, name, job.limits.seed, 0, _describe_failure(error))
            return JobDone(result, is_fit=True, dependencies={}, environment=environment())
        is_fit = not attempt.left_behind
        return JobDone(result, is_fit, attempt.run.dependencies, environment())

    def _wait_for(self, attempt: Attempt) -> None:
        """Wait until the attempt has finished, or stop it if the parent says so."""
        handlers: Handlers = {Stop: lambda stop: stop, object: ignore}
        stop = handle_messages(self._inbox.receive, handlers, until=attempt.finished)
        if stop is not None:
            attempt.run.stop.set()
            attempt.finished(STOPPING_SECONDS)


def _import_ahead(_: ImportAhead) -> None:
    import_module("numba")
    import_module("scipy.sparse")


def _describe_failure(error: Exception) -> str:
    """The error that is being handled, in words."""
    if isinstance(error, MemoryError):
        return "ran out of memory"
    if isinstance(error, InputError):
        return str(error)
    return f"crashed with {type(error).__name__}: {error}\n{traceback.format_exc()}"


def serve() -> None:
    collect_garbage_seldom()
    environment()  # read and kept here, while the files are those that this process has loaded
    parent = Parent()
    parent.forward_warnings()
    _StudyWorker(parent).work()
