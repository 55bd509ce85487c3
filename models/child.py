"""The child's side of `isolation`."""

import os
import pickle
import queue
import sys
import threading
import time
import traceback
from importlib import import_module
from typing import IO, Any

from ..instances.clock import CLOCK
from ..instances.errors import Contradiction, InputError
from ..instances.findings import Findings
from ..instances.method import Run
from ..instances.problem import Plan
from .isolation import Job


class _Reporting(Findings):
    """Findings that also go to the parent, which checks them again."""

    def __init__(self, job: Job, stream: IO[bytes]) -> None:
        super().__init__(job.problem)
        self.plan, self.value = job.plan, job.value
        self._stream = stream

    def send(self, *message: Any) -> None:
        with self._lock:
            pickle.dump(message, self._stream)
            self._stream.flush()

    def offer(self, plan: Plan, claimed: float | None = None) -> None:
        with self._lock:
            super().offer(plan, claimed)
            if self.plan is plan:
                self.send("offer", plan, self.value)

    def prove(self, bound: float, proof: str) -> None:
        with self._lock:
            before = self.bound
            super().prove(bound, proof)
            if self.bound != before:
                self.send("prove", bound, proof)

    def refute(self, proof: str) -> None:
        super().refute(proof)
        self.send("refute", proof)


def _receive(jobs: "queue.SimpleQueue[Job]") -> None:
    """The pipe closes when the parent ends, however it ends, and then so does this process."""
    try:
        while True:
            jobs.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


def serve() -> None:
    stream = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # whatever a solver prints must stay out of the pipe
    jobs: queue.SimpleQueue[Job] = queue.SimpleQueue()
    threading.Thread(target=_receive, args=(jobs,), daemon=True).start()
    while True:
        job = jobs.get()
        findings = _Reporting(job, stream)
        try:
            module, _, name = job.target.partition(":")
            run = Run(findings, job.seed, job.workers, CLOCK.now() + job.deadline - time.time())
            answer = getattr(import_module(module, __package__), name)(run, *job.arguments)
        except (InputError, Contradiction) as error:
            findings.send("failed", error)
        except MemoryError:
            os._exit(1)
        except Exception:
            findings.send("failed", RuntimeError(f"the solver failed:\n{traceback.format_exc()}"))
        else:
            findings.send("done", answer)
