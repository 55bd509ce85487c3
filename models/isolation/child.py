"""A solver's process. Its main thread performs one job after another, while a second thread listens to the parent."""

import os
import queue
import threading
import time
import traceback
from contextlib import suppress
from importlib import import_module
from typing import Any

from freqbench.instances.clock import CLOCK
from freqbench.instances.errors import Contradiction, InputError
from freqbench.instances.runtime.collector import collect_garbage_seldom
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.processes.child_side import Parent
from freqbench.instances.runtime.processes.messages import Raised, Stop

from .messages import UPDATE_TYPES, SolverDone, SolverJob, SolverLoaded, Update, UpdateSource


class _SolverRun:
    """A job's run. Its findings also go to the parent, which checks them again."""

    def __init__(self, job: SolverJob, parent: Parent) -> None:
        self._job = job
        self._parent = parent
        self._lock = threading.Lock()
        self._has_ended = False  # an update that comes late must not be echoed into the next job
        findings = Findings(job.problem)
        deadline = CLOCK.now() + job.deadline - time.time()
        self._run = Run(findings, job.seed, job.workers, deadline, certify=job.certify)
        for update in job.updates:
            self.apply(update)
        self._source = UpdateSource(findings)
        self._source.take_updates()  # the parent knows these
        findings.on_change = self._send_updates

    def apply(self, update: Update) -> None:
        with suppress(Contradiction):  # the parent has both findings too, and raises it
            update.apply_to(self._run.findings)

    def stop(self) -> None:
        self._run.stop.set()

    def perform(self) -> None:
        """Call the job's function, and tell the parent how it has ended."""
        module, _, name = self._job.target.partition(":")
        try:
            function = getattr(import_module(module), name)
            self._send(SolverLoaded())
            answer = function(self._run, *self._job.arguments)
        except (InputError, Contradiction) as error:
            self._send(Raised(error))
        except MemoryError:
            os._exit(1)
        except Exception:
            failure = RuntimeError(f"the solver failed:\n{traceback.format_exc()}")
            self._send(Raised(failure))
        else:
            self._send(SolverDone(answer))

    def _send_updates(self, _: Findings) -> None:
        for update in self._source.take_updates():
            self._send(update)

    def _send(self, message: object) -> None:
        with self._lock:
            if not self._has_ended:
                self._parent.send(message)
                self._has_ended = isinstance(message, SolverDone | Raised)


class _SolverProcess:
    """The runs that wait for the main thread, and the latest, for which the parent's other messages are meant."""

    _latest: _SolverRun

    def __init__(self, parent: Parent) -> None:
        self._parent = parent
        self._waiting: queue.SimpleQueue[_SolverRun] = queue.SimpleQueue()

    def work(self) -> None:
        handlers: dict[type, Any] = {
            SolverJob: self._accept,
            Stop: self._stop,
            **dict.fromkeys(UPDATE_TYPES, self._apply),
        }
        self._parent.listen_in_background(handlers)
        while True:
            self._waiting.get().perform()

    def _accept(self, job: SolverJob) -> None:
        self._latest = _SolverRun(job, self._parent)
        self._waiting.put(self._latest)

    def _stop(self, _: Stop) -> None:
        self._latest.stop()

    def _apply(self, update: Update) -> None:
        self._latest.apply(update)


def serve() -> None:
    collect_garbage_seldom()
    parent = Parent()
    parent.forward_warnings()
    _SolverProcess(parent).work()
