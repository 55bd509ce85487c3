"""Jobs on worker processes of this machine."""

import logging
import queue
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from freqbench.harness.engine.attempt import STOPPING_SECONDS, failed
from freqbench.harness.engine.results import Result
from freqbench.harness.plugins.dependencies import Dependencies
from freqbench.instances.runtime.processes import Child, Pool, describe_exit

from .backlog import Backlog
from .design import Job, Surroundings

WORKERS = Pool(f"{__package__}.worker")
WAITING_SECONDS = 0.1  # at a time, as Ctrl-C does not end a wait on Windows
STARTED_AHEAD = 2  # of more, some might get no job


class Finished(NamedTuple):
    """A run that was cut short is shown, but not stored."""

    job: Job
    result: Result
    environment: dict[str, Any] | None
    whole: bool = True
    dependencies: Dependencies | None = None  # of a user's heuristic


Deliver = Callable[[Finished], Iterable[Job] | None]  # it may return further jobs


def start_ahead(workers: int) -> None:
    """The first workers do their imports while this process reads the instances and loads the methods."""
    for _ in range(min(workers, STARTED_AHEAD) - len(WORKERS.idle)):
        WORKERS.idle.append(child := Child(WORKERS.module))
        child.send("import")


class Local:
    def __init__(self, workers: int) -> None:
        self.workers = workers
        self._inbox: queue.SimpleQueue[tuple[int, Child, Any]] = queue.SimpleQueue()
        self._children: dict[int, Child] = {}
        self._busy: dict[int, Job] = {}
        self._said: set[str] = set()

    def perform(self, jobs: Iterable[Job], deliver: Deliver, together: bool = False) -> None:
        """`together` gives each job every worker's thread."""
        backlog, count, lost = Backlog(jobs), 1 if together else self.workers, set[str]()

        def dispatch() -> None:
            for slot in range(count):
                if slot not in self._busy and backlog:
                    job = backlog.take(self._busy.values())
                    self._start(slot, job._replace(limits=replace(job.limits, workers=self.workers // count)))

        try:
            dispatch()
            while self._busy:
                if not (outcome := self._receive(WAITING_SECONDS)):
                    continue
                slot, finished = outcome
                if finished.environment is None and finished.job.key not in lost:  # it may not be the job's fault
                    lost.add(finished.job.key)
                    self._start(slot, finished.job)
                    continue
                backlog.note_finished(finished.job)
                if not finished.job.is_reference:  # the worker need not wait for the store
                    dispatch()
                backlog.add(deliver(finished) or ())
                dispatch()
        except KeyboardInterrupt:
            self._stop(deliver)
            raise

    def _start(self, slot: int, job: Job) -> None:
        if slot not in self._children:
            child = self._children[slot] = WORKERS.take()
            child.send(Surroundings.of_this_process())
            child.deliver = lambda message: self._inbox.put((slot, child, message))
        child, held = self._children[slot], (job.digest, job.problem and job.problem.name)
        self._busy[slot] = job
        child.send(job._replace(problem=None) if child.holds == held else job)
        child.holds = held

    def _receive(self, seconds: float) -> tuple[int, Finished] | None:
        try:
            slot, child, (kind, *content) = self._inbox.get(timeout=seconds)
        except queue.Empty:
            return None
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
            return slot, Finished(job, content[0], content[3], dependencies=content[2])
        assert job.problem is not None
        return slot, Finished(
            job, failed(job.problem, job.method[0], job.limits.seed, 0, describe_exit(content[0])), None
        )

    def _stop(self, deliver: Deliver) -> None:
        """A reference that was cut short still has a bound. Any other run would pass for a poor or a failed one."""
        for slot in self._busy:
            self._children[slot].send("stop")
        end = time.perf_counter() + STOPPING_SECONDS + 0.3
        while self._busy and (left := end - time.perf_counter()) > 0:
            if (outcome := self._receive(left)) and outcome[1].job.is_reference:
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
