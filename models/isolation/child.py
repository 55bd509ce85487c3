"""The child's side of `running`."""

import logging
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
from freqbench.instances.runtime.processes import LogForwarder, Parent

from .parent import Job, Message, Reporter


class _Task:
    """A job's run. Its findings also go to the parent, which checks them again."""

    def __init__(self, job: Job, parent: Parent) -> None:
        self.job, self._parent, self._lock = job, parent, threading.Lock()
        self._ended = False  # an update that comes late must not be echoed into the next job
        deadline = CLOCK.now() + job.deadline - time.time()
        self.run = Run(Findings(job.problem), job.seed, job.workers, deadline, certify=job.certify)
        for message in job.updates:
            self.apply(message)
        self._reporter = Reporter(self.run.findings)
        self._reporter.updates()
        self.run.findings.on_change = self._send_updates

    def _send_updates(self, _: Findings) -> None:
        for message in self._reporter.updates():
            self._send(*message)

    def _send(self, *message: Any) -> None:
        with self._lock:
            if not self._ended:
                self._parent.send(*message)
                self._ended = message[0] in ("done", "failed")

    def apply(self, message: Message) -> None:
        kind, *content = message
        with suppress(Contradiction):  # the parent has both findings too, and raises it
            self.run.stop.set() if kind == "stop" else getattr(self.run.findings, kind)(*content)

    def perform(self) -> None:
        try:
            module, _, name = self.job.target.partition(":")
            answer = getattr(import_module(module), name)(self.run, *self.job.arguments)
        except (InputError, Contradiction) as error:
            self._send("failed", error)
        except MemoryError:
            os._exit(1)
        except Exception:
            self._send("failed", RuntimeError(f"the solver failed:\n{traceback.format_exc()}"))
        else:
            self._send("done", answer)


def _receive(tasks: "queue.SimpleQueue[_Task]", parent: Parent) -> None:
    try:
        while True:
            message = parent.receive()
            if isinstance(message, Job):
                tasks.put(task := _Task(message, parent))
            else:
                task.apply(message)
    finally:
        os._exit(1)


def serve() -> None:
    collect_garbage_seldom()
    tasks: queue.SimpleQueue[_Task] = queue.SimpleQueue()
    parent = Parent()
    logging.getLogger("freqbench").addHandler(LogForwarder(parent.send))
    threading.Thread(target=_receive, args=(tasks, parent), daemon=True).start()
    while True:
        tasks.get().perform()
