"""Running a solver in a child process, which gives a hard deadline and a Ctrl-C that loses nothing.

The child reports each plan and bound as it finds them, so it can be killed at any moment, and it hears of
those found elsewhere. It is a plain subprocess and never imports the user's main module, so notebooks and
unguarded scripts work. A child that ends its job in time is kept for the next one.
"""

import atexit
import json
import logging
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from typing import Any, NamedTuple

from ..instances.findings import Findings
from ..instances.method import Run
from ..instances.problem import Problem

# How long a child may take to hand in its last bound, once the run is over.
GRACE_SECONDS = 0.3

_BOOT = f"import json, sys; sys.path[:] = json.loads(sys.argv[1]); from {__package__}.child import serve; serve()"

Message = tuple[Any, ...]  # a method of `Findings` and its arguments, or word of the job itself


class Job(NamedTuple):
    target: str  # "module:function" within this package, called with a run and the arguments
    arguments: tuple[Any, ...]
    problem: Problem
    news: list[Message]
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
        self.messages: queue.SimpleQueue[Message] = queue.SimpleQueue()
        self._outgoing: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        for work in (self._listen, self._speak):
            threading.Thread(target=work, daemon=True).start()

    def _listen(self) -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError), self.process.stdout as stream:
            while True:
                self.messages.put(pickle.load(stream))
        self.messages.put(("died", self.process.wait()))

    def _speak(self) -> None:
        """A large job blocks until the child has started, and the deadline must hold meanwhile."""
        with suppress(OSError), self.process.stdin as stream:
            while data := self._outgoing.get():
                stream.write(data)
                stream.flush()

    def send(self, message: Job | Message) -> None:
        self._outgoing.put(pickle.dumps(message))

    def kill(self) -> None:
        """With any solver program that it has started."""
        if self.process.poll() is None and hasattr(os, "killpg"):
            with suppress(OSError):
                os.killpg(self.process.pid, signal.SIGKILL)
        self.process.kill()
        self.process.wait()
        self._outgoing.put(b"")


class Reporter:
    """What has changed in some findings since the last call, as messages."""

    def __init__(self, findings: Findings) -> None:
        self._findings, self._told = findings, {"offer": (None, None), "prove": (None, None, None)}

    def news(self) -> list[Message]:
        known = self._findings.snapshot()
        state: dict[str, Any] = {"offer": (known.plan, known.value)}
        if known.infeasible:
            state["refute"] = known.proof, known.evidence
        else:
            state["prove"] = known.bound, known.proof, known.evidence
        changed = [(kind, *content) for kind, content in state.items() if content != self._told.get(kind)]
        self._told |= state
        return changed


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
    reporter, deadline = Reporter(run.findings), time.time() + run.seconds_left()
    child, finished = _take(), []
    try:
        child.send(Job(target, arguments, run.problem, reporter.news(), run.seed, run.workers, deadline))
        finished = _relay(run, child, reporter)
    finally:
        if finished:
            _idle.append(child)
        else:
            child.kill()
    return finished[0] if finished else None


def _relay(run: Run, child: _Child, reporter: Reporter) -> list[Any]:
    """The job's result in a list, or an empty one."""
    last_call = float("inf")
    while time.perf_counter() < last_call:
        if last_call == float("inf") and run.interrupted():
            last_call = time.perf_counter() + GRACE_SECONDS
            child.send(("stop",))
        for message in reporter.news():
            child.send(message)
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
