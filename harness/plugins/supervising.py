"""Running a user's heuristic in a process of its own, within its time and memory, and checking its plans."""

import atexit
import os
import queue
import signal
import tempfile
import threading
import time
from contextlib import suppress
from typing import Any

import psutil

from freqbench.harness.limits import DEFAULT_SECONDS, cores
from freqbench.instances.checking.plans import MOST_LISTED_BRIEFLY, check_briefly
from freqbench.instances.objectives import OBJECTIVES
from freqbench.instances.problem import Plan
from freqbench.instances.runtime.clock import CLOCK
from freqbench.instances.runtime.method import Method, Run
from freqbench.instances.runtime.processes import Child, describe_exit

from .kinds import Failure, Plugin
from .leftovers import SCRATCH, remove_leftovers

LOADING_SECONDS = 60.0
LATE_SECONDS, LATE_SHARE = 1.0, 0.1  # how long after its time limit a first plan may still come
SIGNAL_SECONDS = 0.5  # for the main process to pass a signal on
MOST_IDLE = 4


class _Host:
    def __init__(self, plugin: Plugin) -> None:
        self.identity, self.scratch = (plugin.identity, plugin.bundle.root), tempfile.mkdtemp(prefix="freqbench-")
        self.child = Child(f"{__package__}.host", **{SCRATCH: self.scratch})
        self.child.send(plugin)

    def close(self) -> None:
        for process in self.processes():  # some may have left the group
            with suppress(psutil.Error):
                process.kill()
        self.child.kill()
        remove_leftovers(self.scratch)

    def processes(self) -> list[Any]:
        with suppress(psutil.Error):
            if self.child.process.poll() is None:
                first = psutil.Process(self.child.process.pid)
                return [first, *first.children(recursive=True)]
        return []

    def is_alone(self) -> bool:
        """Whether the heuristic has left no process, child or orphan, beside the host and the host's watcher."""
        pids = {process.pid for process in self.processes()}
        for pid in psutil.pids() if hasattr(os, "getpgid") else ():
            with suppress(OSError):
                if os.getpgid(pid) == self.child.process.pid:
                    pids.add(pid)
        return len(pids) <= 1 + hasattr(os, "fork")

    def megabytes(self) -> float:
        total = 0
        for process in self.processes():
            with suppress(psutil.Error):
                total += process.memory_info().rss
        return total / 2**20


_idle: list[_Host] = []
_LOCK = threading.Lock()


@atexit.register
def close_idle_hosts() -> None:
    while _idle:
        _idle.pop().close()


def _take(plugin: Plugin) -> _Host:
    with _LOCK:
        for host in _idle:
            if host.identity == (plugin.identity, plugin.bundle.root) and host.child.process.poll() is None:
                _idle.remove(host)
                return host
        if len(_idle) >= MOST_IDLE:
            _idle.pop(0).close()
    return _Host(plugin)


def method_of(plugin: Plugin) -> Method:
    """Its options are the plug-in itself."""
    return Method(plugin.name, "A user's heuristic", tuple(OBJECTIVES), supervise, patience=float("inf"))


def supervise(run: Run, plugin: Plugin) -> None:
    """Starting the process and importing the user's code are not timed. A process that ends well is used again."""
    seconds = run.time_limit or DEFAULT_SECONDS
    host, sound = None, False
    try:
        with CLOCK.paused():
            host = _take(plugin)
            new = None if host.child.holds is run.problem else run.problem
            host.child.holds = run.problem
            host.child.send((new, run.seed, seconds, run.iterations_left()))
            started = _next(run, host, time.perf_counter() + LOADING_SECONDS)
        if started is None and not run.stop.is_set():
            raise Failure(f"did not load within {LOADING_SECONDS:g} s")
        sound = started is not None and _follow(run, host, seconds)
    except Failure as failure:
        # A SIGTERM for the whole job may reach the heuristic first, and is no fault of its own.
        terminated = str(failure).startswith((describe_exit(-signal.SIGTERM), describe_exit(128 + signal.SIGTERM)))
        if not run.stop.wait(SIGNAL_SECONDS if terminated else 0):
            run.error = str(failure)
    finally:
        if host is not None:
            _idle.append(host) if sound else host.close()


def _next(run: Run, host: _Host, deadline: float) -> tuple[Any, ...] | None:
    """Its next message, or None at the deadline or after Ctrl-C."""
    while not run.stop.is_set() and (left := deadline - time.perf_counter()) > 0:
        try:
            message = host.child.messages.get(timeout=min(left, 0.1))
        except queue.Empty:
            _watch_memory(run, host)
            if (status := host.child.process.poll()) is None or not host.child.messages.empty():
                continue
            message = "died", status  # a process that it forked holds the pipe open
        if message[0] in ("failed", "died"):
            raise Failure(message[1] if message[0] == "failed" else describe_exit(message[1]))
        return message
    return None


def _watch_memory(run: Run, host: _Host) -> None:
    limit = run.memory_limit or 0.75 * psutil.virtual_memory().total / 2**20 / min(cores(), 16)
    if host.megabytes() > limit:
        raise Failure(f"ran out of memory: it passed the limit of {limit:,.0f} MB")


def _follow(run: Run, host: _Host, seconds: float) -> bool:
    """Whether it came to its end. One that has yielded a plan may well be searching still when its time is up."""
    received = watched = time.perf_counter()
    end, answered = received + seconds, False
    while message := _next(
        run, host, max(end, received + 0.1) if answered else end + LATE_SECONDS + LATE_SHARE * seconds
    ):
        if message[0] == "done":
            return True
        if message[1] is not None and not (answered and time.perf_counter() > end):
            run.error, answered = _check_and_offer(run, message[1]), True
        if run.error:
            return _stop_after_invalid_plan(run, host)
        host.child.send(not run.findings.closed)
        if (received := time.perf_counter()) > watched + 0.1:
            _watch_memory(run, host)
            watched = received
    if not answered and not run.stop.is_set():
        raise Failure(f"timed out: no plan within its time limit of {seconds:g} s")
    return False


def _stop_after_invalid_plan(run: Run, host: _Host) -> bool:
    """Whether it stops cleanly. An invalid plan does its process no harm, and `hunt` meets many in a row."""
    host.child.send(False)
    with suppress(Failure):
        return _next(run, host, time.perf_counter() + LATE_SECONDS) == ("done",) and host.is_alone()
    return False


def _check_and_offer(run: Run, plan: Plan) -> str | None:
    """Offer the plan, or say why it is invalid."""
    run.count(1)
    verdict = check_briefly(run.problem, plan)
    if not verdict.valid:
        run.details["invalid_plan"] = plan
        # Ids or channels that are numbered in another way break other rules too, and are the cause to name.
        first = min(verdict.broken, key=lambda breach: breach.rule not in ("unknown cell", "spectrum"))
        others = len(verdict.broken) - 1
        more = f" (and {'at least ' * (others + 1 >= MOST_LISTED_BRIEFLY)}{others} more)" * (others > 0)
        return f"invalid plan: {first.rule}: {first.message}{more}"
    run.findings.offer({cell.id: plan.get(cell.id, []) for cell in run.problem.cells}, verdict)
    return None
