"""One run in a host, from the supervisor's side: its messages, its clock and its memory, and how it is ended."""

import os
import queue
import signal
import sys
import time
from contextlib import suppress
from typing import Any

from freqbench.harness.engine.machine import default_memory_limit
from freqbench.instances.clock import Clock
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.processes import describe_exit

from .dependencies import UNSEEN, Dependencies
from .hosts import Host
from .kinds import Failure, Preparation, Request

LOADING_SECONDS = 60.0
COMPILING_SECONDS = 600.0  # in one go
ENDING_SECONDS = 1.0  # for a run that is told to stop
WATCHING_SECONDS = 0.1  # between looks at its memory

Message = tuple[Any, ...]


class NeedsWarmUp(Exception):
    """The heuristic uses Numba, and has not had its warm-up."""


class Exchange:
    """It takes the messages that any run may send (`host.py`), and leaves the others to its caller.

    On leaving it as a context, the run has ended and the host is ready for the next, or is closed.
    """

    def __init__(self, run: Run, host: Host) -> None:
        self._run, self._host = run, host
        self._clock = Clock()  # it stands while the heuristic compiles
        self._began, self._watched = self._clock.now(), time.perf_counter()
        self._since = time.time()
        self._compiling_since: float | None = None
        self._uses: list[str] = []
        self._fork: int | None = None
        self._has_started = self._is_stopping = self._is_done = self._is_fit = False
        self.dependencies: Dependencies = {}  # once it has ended

    def __enter__(self) -> "Exchange":
        return self

    def start(self, seconds: float, first_plan_by: float) -> bool:
        """Have the heuristic loaded, and then called. Returns False after Ctrl-C."""
        host, problem = self._host, self._run.problem
        host.child.send(Preparation(tuple(host.modules), tuple(host.signatures)))
        self._await_loading()
        if not self._is_done:
            return False
        host.loaded |= host.fingerprints.of(self._uses, self._since)
        self._uses = []
        self._require_warm_up()
        request = Request(self._run.seed, seconds, first_plan_by)
        host.child.send((None if host.child.holds is problem else problem, request))
        host.child.holds = problem
        self._is_done = self._is_fit = False
        if (message := self._await_loading()) is not None:
            self._has_started, self._fork, self._began = True, message[1], self._clock.now()
        return self._has_started

    def _await_loading(self) -> Message | None:
        message = self.next(until=self.seconds() + LOADING_SECONDS)
        if message is None and not self._is_done and not self._run.stop.is_set():
            raise Failure(f"did not load within {LOADING_SECONDS:g} s")
        return message

    def _require_warm_up(self) -> None:
        if "numba" in self._host.modules and self._run.problem.objective not in self._host.warmed_up:
            raise NeedsWarmUp

    def seconds(self) -> float:
        """Since the heuristic was called."""
        return self._clock.now() - self._began

    def next(self, until: float) -> Message | None:
        """The next message for the caller. None once the run is done, after `until` seconds, or after Ctrl-C."""
        while not self._run.stop.is_set() and not self._is_done:
            left = until - self.seconds()
            message = self._receive(max(0.0, min(left, WATCHING_SECONDS)))
            if message is None and left <= 0:
                return None
            if message is not None and not self._take(message):
                if message[0] == "failed":
                    self._is_stopping = True
                    raise Failure(message[1])
                return message
            self._watch()
        return None

    def answer(self, content: Any, stops: bool) -> None:
        """Reply to a plan. With `stops`, the reply makes the run end by itself."""
        self._host.child.send(content)
        self._is_stopping = stops
        self._watch()

    def expect_end(self) -> None:
        """The run is ending by itself, and need not be killed."""
        self._is_stopping = True

    def _receive(self, seconds: float) -> Message | None:
        child = self._host.child
        try:
            return child.messages.get(timeout=seconds)
        except queue.Empty:  # a process that it forked may hold the pipe open
            status = child.process.poll()
            return ("died", status) if status is not None and child.messages.empty() else None

    def _take(self, message: Message) -> bool:
        """Returns whether that was all there is to do about it."""
        kind, *content = message
        if kind == "used":
            self._note_use(content[0])
        elif kind == "imported":
            self._host.modules[content[0]] = None
        elif kind == "compiling":
            self._clock.pause()
            self._compiling_since = time.perf_counter()
        elif kind == "compiled":
            self._clock.resume()
            self._compiling_since = None
            self._host.signatures |= dict.fromkeys(content[0])
        elif kind == "done":
            self._is_done, self._is_fit = True, content[0]
        elif kind == "died":
            self._is_done = True
            raise Failure(describe_exit(content[0]))
        else:
            return False
        return True

    def _note_use(self, use: str) -> None:
        self._uses.append(use)
        if use == "module numba":
            self._host.modules["numba"] = None
            if self._has_started:
                self._require_warm_up()

    def _watch(self) -> None:
        now = time.perf_counter()
        if self._compiling_since is not None and now > self._compiling_since + COMPILING_SECONDS:
            raise Failure(f"did not compile within {COMPILING_SECONDS:g} s")
        if now < self._watched + WATCHING_SECONDS or self._is_done:
            return
        self._watched = now
        limit = self._run.memory_limit or default_memory_limit()
        if self._host.megabytes(self._fork) > limit:
            advice = "" if self._run.memory_limit else "; in a study, --memory-limit or memory_limit raises it"
            raise Failure(f"ran out of memory: it passed the limit of {limit:,.0f} MB{advice}")

    def __exit__(self, *_: object) -> None:
        if self._is_stopping:
            self._wait_until_done()
        if self._fork is not None and not self._is_done and sys.platform != "win32":
            with suppress(OSError):
                os.killpg(self._fork, signal.SIGKILL)
            self._wait_until_done()
        host = self._host
        self.dependencies = host.loaded | host.fingerprints.of(self._uses, self._since)
        may_have_left_processes = self._has_started and (self._fork is None or UNSEEN in self.dependencies)
        if not self._is_fit or (may_have_left_processes and not host.is_alone()):
            host.close()

    def _wait_until_done(self) -> None:
        end = time.perf_counter() + ENDING_SECONDS
        with suppress(Failure, NeedsWarmUp):
            while not self._is_done and not self._run.stop.is_set() and (left := end - time.perf_counter()) > 0:
                message = self._receive(min(left, WATCHING_SECONDS))
                if message is not None and not self._take(message) and message[0] in ("plan", "report"):
                    self._host.child.send(None)
