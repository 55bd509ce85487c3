"""Jobs on worker processes of this machine."""

import logging
import queue
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from freqbench.harness.attempt import STOPPING_SECONDS, failed
from freqbench.harness.results import Result
from freqbench.instances.runtime.processes import Child, Pool, describe_exit

from .design import Job

WORKERS = Pool(f"{__package__}.worker")


class Finished(NamedTuple):
    """A run that was cut short is shown, but not stored."""

    job: Job
    result: Result
    environment: dict[str, Any] | None
    whole: bool = True


class Local:
    def __init__(self, workers: int) -> None:
        self.workers = workers
        self._inbox: queue.SimpleQueue[tuple[int, Child, Any]] = queue.SimpleQueue()
        self._children: dict[int, Child] = {}
        self._busy: dict[int, Job] = {}
        self._said: set[str] = set()

    def perform(self, jobs: Sequence[Job], deliver: Callable[[Finished], None], together: bool = False) -> None:
        """`together` gives each job every worker's thread. Otherwise each worker starts on a stretch of its own,
        so that it meets few instances and compiles other kernels than the rest."""
        count = 1 if together else self.workers
        jobs = [job._replace(limits=replace(job.limits, workers=self.workers // count)) for job in jobs]
        queues = [deque(jobs[len(jobs) * i // count : len(jobs) * (i + 1) // count]) for i in range(count)]
        lost: set[str] = set()

        def dispatch() -> None:
            for slot in range(count):
                if slot not in self._busy and any(queues):
                    self._start(slot, queues[slot].popleft() if queues[slot] else max(queues, key=len).pop())

        try:
            dispatch()
            while self._busy:
                if outcome := self._receive(None):
                    slot, finished = outcome
                    if finished.environment is None and finished.job.key not in lost:  # it may not be the job's fault
                        lost.add(finished.job.key)
                        queues[slot].appendleft(finished.job)
                        dispatch()
                    else:
                        dispatch()
                        deliver(finished)
        except KeyboardInterrupt:
            # A reference that was cut short still has a bound. Any other run would pass for a poor or a failed one.
            self._stop(deliver if together else lambda finished: None)
            raise

    def _start(self, slot: int, job: Job) -> None:
        if slot not in self._children:
            child = self._children[slot] = WORKERS.take()
            child.deliver = lambda message: self._inbox.put((slot, child, message))
        child, held = self._children[slot], (job.digest, job.problem and job.problem.name)
        self._busy[slot] = job
        child.send(job._replace(problem=None) if child.holds == held else job)
        child.holds = held

    def _receive(self, seconds: float | None) -> tuple[int, Finished] | None:
        slot, child, (kind, *content) = self._inbox.get(timeout=seconds)
        if child is not self._children.get(slot):
            return None
        if kind == "contradiction":
            raise content[0]
        if kind == "log" and content[0] not in self._said:
            self._said.add(content[0])
            logging.getLogger("freqbench").warning("%s", content[0])
        if kind == "died" or (kind == "done" and not content[1]):
            self._children.pop(slot).kill()
        if kind not in ("done", "died") or (job := self._busy.pop(slot, None)) is None:
            return None
        if kind == "done":
            return slot, Finished(job, content[0], content[2])
        assert job.problem is not None
        return slot, Finished(
            job, failed(job.problem, job.method[0], job.limits.seed, 0, describe_exit(content[0])), None
        )

    def _stop(self, deliver: Callable[[Finished], None]) -> None:
        for slot in self._busy:
            self._children[slot].send("stop")
        end = time.perf_counter() + STOPPING_SECONDS + 0.3
        with suppress(queue.Empty):
            while self._busy:
                if outcome := self._receive(max(0, end - time.perf_counter())):
                    deliver(outcome[1]._replace(whole=False))

    def close(self) -> None:
        """Idle workers end their users' processes, and are kept for the next study."""
        for slot in self._busy:
            self._children.pop(slot).kill()
        for child in self._children.values():
            child.send("tidy")
        with suppress(queue.Empty):
            while self._children:
                slot, child, message = self._inbox.get(timeout=0.5)
                if message == ("tidied",):
                    WORKERS.idle.append(self._children.pop(slot))
        for child in self._children.values():
            child.kill()
        self._children.clear()
        self._busy.clear()
