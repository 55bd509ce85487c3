"""Running a solver in a child process, which gives a hard deadline and a Ctrl-C that loses nothing.

The child reports each plan and bound as it finds them, so it can be killed at any moment, and it is sent
those found elsewhere.
"""

import logging
import queue
import time
from typing import Any, NamedTuple

from freqbench.instances.problem import Problem
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.processes import Child, Pool

# How long a child may take to hand in its last bound, once the run is over.
GRACE_SECONDS = 0.3

SOLVERS = Pool(f"{__package__}.child")

Message = tuple[Any, ...]  # a method of `Findings` and its arguments, or word of the job itself


class Job(NamedTuple):
    target: str  # "module:function", called with a run and the arguments
    arguments: tuple[Any, ...]
    problem: Problem
    updates: list[Message]
    seed: int
    workers: int
    deadline: float  # by time.time(), which both processes share
    certify: bool


class Reporter:
    """What has changed in some findings since the last call, as messages."""

    def __init__(self, findings: Findings) -> None:
        self._findings, self._sent = findings, {"offer": (None, None), "prove": (None, None, None)}

    def updates(self) -> list[Message]:
        known = self._findings.snapshot()
        state: dict[str, Any] = {"offer": (known.plan, known.value)}
        if known.infeasible:
            state["refute"] = known.proof, known.evidence
        else:
            state["prove"] = known.bound, known.proof, known.evidence
        changed = [(kind, *content) for kind, content in state.items() if content != self._sent.get(kind)]
        self._sent |= state
        return changed


def run_isolated(run: Run, target: str, *arguments: Any) -> Any:
    """Call `target` in a child process, and pass what it finds on to the run's findings.

    Returns what it returns, or None if it did not end in time.
    """
    if run.interrupted():
        return None
    reporter, deadline = Reporter(run.findings), time.time() + run.seconds_left()
    child, finished = SOLVERS.take(), []
    try:
        child.send(
            Job(target, arguments, run.problem, reporter.updates(), run.seed, run.workers, deadline, run.certify)
        )
        finished = _relay(run, child, reporter)
    finally:
        if finished:
            SOLVERS.idle.append(child)
        else:
            child.kill()
    return finished[0] if finished else None


def _relay(run: Run, child: Child, reporter: Reporter) -> list[Any]:
    """The job's result in a list, or an empty one."""
    grace_end = float("inf")
    while time.perf_counter() < grace_end:
        if grace_end == float("inf") and run.interrupted():
            grace_end = time.perf_counter() + GRACE_SECONDS
            child.send(("stop",))
        for message in reporter.updates():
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
        if kind == "log":
            logging.getLogger("freqbench").warning("%s", content[0])
        else:
            getattr(run.findings, kind)(*content)
    return []
