"""A worker process: it performs one job after another."""

import logging
import os
import queue
import sys
import threading
import traceback
from importlib import import_module
from typing import Any

from freqbench.harness.engine.attempt import STOPPING_SECONDS, Attempt, failed
from freqbench.harness.engine.registry import Choice, load
from freqbench.harness.engine.results import Result
from freqbench.harness.plugins.dependencies import Dependencies
from freqbench.harness.plugins.hosts import close_idle_hosts
from freqbench.harness.plugins.kinds import Plugin
from freqbench.harness.plugins.supervisor import method_of
from freqbench.instances.errors import Contradiction, InputError
from freqbench.instances.problem import Problem
from freqbench.instances.runtime.collector import collect_garbage_seldom
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.processes import LogForwarder, Parent
from freqbench.models.backends import warm_up

from .design import Job, Surroundings
from .environment import environment


class _Worker:
    def __init__(self) -> None:
        self.parent, self.inbox = Parent(), queue.SimpleQueue[Any]()
        self.problem: Any = None

    def listen(self) -> None:
        try:
            while True:
                self.inbox.put(self.parent.receive())
        finally:
            os._exit(1)

    def work(self) -> None:
        while True:
            if isinstance(job := self.inbox.get(), Job):
                self.problem = job.problem or self.problem
                try:
                    self.parent.send("done", *self._perform(job, self.problem), environment())
                except Contradiction as error:
                    self.parent.send("contradiction", error)
            elif isinstance(job, Surroundings):
                job.adopt()
            elif job == "import":
                import_module("numba")
                import_module("scipy.sparse")
            elif job == "tidy":
                close_idle_hosts()
                self.parent.send("tidied")

    def _perform(self, job: Job, problem: Problem) -> tuple[Result, bool, Dependencies]:
        """One of our own methods that was late, and had modules to import, gets a second try that has none."""
        modules = len(sys.modules)
        result, is_fit, dependencies = self._attempt(job, problem)
        has_imported = len(sys.modules) > modules and not isinstance(job.method[1], Plugin)
        if result.late and job.limits.scored and is_fit and has_imported:
            return self._attempt(job, problem)
        return result, is_fit, dependencies

    def _attempt(self, job: Job, problem: Problem) -> tuple[Result, bool, Dependencies]:
        """The result, whether this process is fit for another job, and what a user's heuristic has used."""
        (name, options), findings = job.method, Findings(problem)
        method = method_of(options) if isinstance(options, Plugin) else load(name)
        if job.bound is not None:
            findings.prove(*job.bound)
        warm_up(method)  # or a worker's first run would be the only one to pay for the start
        attempt = Attempt(Choice(name, method, options), findings, job.limits)
        attempt.start(lambda: self.inbox.put(None))
        while not attempt.finished():
            if self._next_message() == "stop":
                attempt.run.stop.set()
                attempt.finished(STOPPING_SECONDS)
                break
        try:
            return attempt.result(), not attempt.left_behind, attempt.run.dependencies
        except Contradiction:
            raise
        except Exception as error:
            why = "ran out of memory" if isinstance(error, MemoryError) else str(error)
            if not isinstance(error, MemoryError | InputError):
                why = f"crashed with {type(error).__name__}: {why}\n{traceback.format_exc()}"
            return failed(problem, name, job.limits.seed, 0, why), True, {}

    def _next_message(self) -> Any:
        try:
            return self.inbox.get(timeout=0.1)
        except queue.Empty:
            return None


def serve() -> None:
    collect_garbage_seldom()
    environment()  # now, while the files are those that it has loaded
    worker = _Worker()
    logging.getLogger("freqbench").addHandler(LogForwarder(worker.parent.send))
    threading.Thread(target=worker.listen, daemon=True).start()
    worker.work()
