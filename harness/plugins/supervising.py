"""Running a user's heuristic in a process of its own, within its time and memory, and checking its plans."""

import math
import queue
import signal
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from freqbench.harness.limits import DEFAULT_SECONDS
from freqbench.harness.machine import default_memory_limit
from freqbench.instances.checking.plans import MOST_LISTED_BRIEFLY, check_briefly
from freqbench.instances.objectives import OBJECTIVES
from freqbench.instances.problem import Plan
from freqbench.instances.runtime.clock import CLOCK
from freqbench.instances.runtime.method import Method, Run
from freqbench.instances.runtime.processes import describe_exit

from .hosts import Host, keep, take
from .kinds import LATE_SECONDS, Failure, Plugin, latest_first_plan
from .programs.command import Command

LOADING_SECONDS = 60.0
CHECKING_SHARE, MANY_PLANS = 0.25, 10  # past both, a generator is told that it yields too often
SIGNAL_SECONDS = 0.5  # for the main process to pass a signal on


def method_of(plugin: Plugin) -> Method:
    """Its options are the plug-in itself."""
    about = plugin.name, "A user's heuristic", tuple(OBJECTIVES)
    return Method(*about, supervise, obstacle=plugin.obstacle, patience=math.inf)


def supervise(run: Run, plugin: Plugin) -> None:
    """Starting the process and importing the user's code are not timed. A process that ends well is used again."""
    seconds = run.time_limit or DEFAULT_SECONDS
    host, sound = None, False
    try:
        with CLOCK.paused():
            host = take(plugin)
            new = None if host.child.holds is run.problem else run.problem
            host.child.holds = run.problem
            host.child.send((new, run.seed, seconds, run.iterations_left()))
            started = _next(run, host, time.perf_counter() + LOADING_SECONDS)
        if started is None and not run.stop.is_set():
            raise Failure(f"did not load within {LOADING_SECONDS:g} s")
        follow = _follow_program if isinstance(plugin, Command) else _follow_function
        sound = started is not None and follow(run, host, seconds)
    except Failure as failure:
        run.seconds = None
        # A SIGTERM for the whole job may reach the heuristic first, and is no fault of its own.
        terminated = str(failure).startswith((describe_exit(-signal.SIGTERM), describe_exit(128 + signal.SIGTERM)))
        if not run.stop.wait(SIGNAL_SECONDS if terminated else 0):
            run.error = str(failure)
    finally:
        if host is not None:
            keep(host) if sound else host.close()


def _next(run: Run, host: Host, deadline: float) -> tuple[Any, ...] | None:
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


def _watch_memory(run: Run, host: Host) -> None:
    limit = run.memory_limit or default_memory_limit()
    if host.megabytes() > limit:
        advice = "" if run.memory_limit else "; in a study, --memory-limit or memory_limit raises it"
        raise Failure(f"ran out of memory: it passed the limit of {limit:,.0f} MB{advice}")


def _follow_function(run: Run, host: Host, seconds: float) -> bool:
    """Whether it came to its end. One that has yielded a plan may well be searching still when its time is up."""
    received = watched = time.perf_counter()
    checking = 0.0
    end, latest, answered = received + seconds, received + latest_first_plan(seconds), False
    while message := _next(run, host, max(end, received + 0.1) if answered else latest):
        if message[0] == "done":
            return True
        if message[1] is not None and not (answered and time.perf_counter() > end):
            checking -= time.perf_counter()
            run.error, answered = _check_and_offer(run, *message[1:]), True
            checking += time.perf_counter()
            if checking > CHECKING_SHARE * seconds and (run.iterations or 0) > MANY_PLANS:
                run.details["waited"] = (
                    f"over {CHECKING_SHARE:.0%} of its time for the checker; yield only better plans"
                )
        if run.error:
            return _stop_after_invalid_plan(run, host)
        host.child.send(not run.findings.closed)
        if (received := time.perf_counter()) > watched + 0.1:
            _watch_memory(run, host)
            watched = received
    if not answered and not run.stop.is_set():
        raise Failure(f"timed out: no plan within its time limit of {seconds:g} s")
    return False


def _follow_program(run: Run, host: Host, seconds: float) -> bool:
    """The host keeps the time. An invalid plan fails the run only if no valid one comes, as a log may look like one."""
    faults, quote, watched, run.trace = [], "", time.perf_counter(), []
    while (message := _next(run, host, math.inf)) and message[0] != "done":
        report, before = message[1], run.findings.value
        run.seconds, quote = max(report.seconds, run.seconds or 0), report.quote
        fault = report.fault and f"invalid plan: {report.fault}"
        if fault := fault if report.plan is None else _check_and_offer(run, report.plan, report.assumed):
            faults.append(f"{fault} (line {report.line} of its output)")
        elif run.findings.value is not None and run.findings.value != before:
            run.trace.append((round(report.seconds, 6), run.findings.value))
        host.child.send(not run.findings.closed and (run.iterations_left() > 0 or not run.trace))
        if time.perf_counter() > watched + 0.1:
            _watch_memory(run, host)
            watched = time.perf_counter()
    if faults and run.trace:
        run.details.pop("invalid_plan", None)
        run.details["invalid_plans"] = f"{len(faults)}, the last with {faults[-1]}"
    elif faults and not run.stop.is_set():
        run.error = faults[-1] + quote
    return message is not None and host.is_alone()


def _stop_after_invalid_plan(run: Run, host: Host) -> bool:
    """Whether it stops cleanly. An invalid plan does its process no harm, and `hunt` meets many in a row."""
    host.child.send(False)
    with suppress(Failure):
        return _next(run, host, time.perf_counter() + LATE_SECONDS) == ("done",) and host.is_alone()
    return False


def _check_and_offer(run: Run, plan: Plan, assumed: Sequence[str]) -> str | None:
    """Offer the plan, or say why it is invalid."""
    run.count(1)
    if assumed:
        run.details["assumed"] = "; ".join(assumed)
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
