"""Running a solver in a child process, which gives a hard deadline and a Ctrl-C that loses nothing.

The child reports each plan and bound as it finds them, so it can be killed at any moment. It is a plain
subprocess and never imports the user's main module, so notebooks and unguarded scripts work. A child that
ends its job in time is kept for the next one.
"""

import atexit
import json
import logging
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from contextlib import suppress
from typing import Any, NamedTuple

from ..instances.method import Run
from ..instances.problem import Plan, Problem

# How long a child may take to hand in its last bound, once the run is over.
GRACE_SECONDS = 0.3

_BOOT = f"import json, sys; sys.path[:] = json.loads(sys.argv[1]); from {__package__}.child import serve; serve()"


class Job(NamedTuple):
    target: str  # "module:function" within this package, called with a run and the arguments
    arguments: tuple[Any, ...]
    problem: Problem
    plan: Plan | None
    value: float | None
    seed: int
    workers: int
    deadline: float  # by time.time(), which both processes share


class _Child:
    def __init__(self) -> None:
        # In a session of its own, the child does not get the terminal's Ctrl-C.
        self.process: Any = subprocess.Popen(
            [sys.executable, "-P", "-c", _BOOT, json.dumps([str(entry) for entry in sys.path if entry])],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
        )
        self.messages: queue.SimpleQueue[tuple[Any, ...]] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError), self.process.stdout as stream:
            while True:
                self.messages.put(pickle.load(stream))
        self.messages.put(("died", self.process.wait()))

    def send(self, job: Job) -> None:
        def write(data: bytes) -> None:
            with suppress(OSError, ValueError):
                self.process.stdin.write(data)
                self.process.stdin.flush()

        # A large job blocks until the child has started, and the deadline must hold meanwhile.
        threading.Thread(target=write, args=(pickle.dumps(job),), daemon=True).start()

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()
        with suppress(OSError):
            self.process.stdin.close()


_idle: list[_Child] = []
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)


@atexit.register
def _kill_idle() -> None:
    while _idle:
        _idle.pop().kill()


def _take() -> _Child:
    with suppress(IndexError):
        while (child := _idle.pop()).process.poll() is not None:
            child.kill()
        return child
    return _Child()


def run_isolated(run: Run, target: str, *arguments: Any) -> Any:
    """Call `target` in a child process, and pass what it finds on to the run's findings.

    Returns what it returns, or None if it did not end in time.
    """
    if run.interrupted():
        return None
    known, deadline = run.findings, time.time() + run.seconds_left()
    child, finished = _take(), []
    try:
        child.send(Job(target, arguments, run.problem, known.plan, known.value, run.seed, run.workers, deadline))
        finished = _relay(run, child)
    finally:
        if finished:
            _idle.append(child)
        else:
            child.kill()
    return finished[0] if finished else None


def _relay(run: Run, child: _Child) -> list[Any]:
    """The job's result in a list, or an empty one."""
    last_call = float("inf")
    while time.perf_counter() < last_call:
        if run.interrupted():
            last_call = min(last_call, time.perf_counter() + GRACE_SECONDS)
        try:
            kind, *content = child.messages.get(timeout=0.02)
        except queue.Empty:
            continue
        if kind == "done":
            return content
        if kind == "failed":
            raise content[0]
        if kind == "died":
            logging.getLogger("freqbench").warning(
                "the solver's process ended early (exit status %s), perhaps for lack of memory", content[0]
            )
            return []
        getattr(run.findings, kind)(*content)
    return []
