"""Running a user's heuristic in a process of its own, within its time and memory, and checking its plans."""

import math
import signal
import time
from collections.abc import Sequence
from contextlib import suppress

from freqbench.harness.engine.limits import DEFAULT_SECONDS, last_plan_by
from freqbench.instances.clock import CLOCK
from freqbench.instances.pair_model.support import ANY_PROBLEM
from freqbench.instances.problem import Plan
from freqbench.instances.runtime.method import Method, Run
from freqbench.instances.runtime.processes import describe_exit

from .checked_plan import check_plan
from .exchange import Exchange, NeedsWarmUp
from .hosts import Host, keep, take
from .kinds import Failure, Plugin, latest_first_plan
from .programs.command import Command
from .programs.tally import follow_program

CHECKING_SHARE, MANY_PLANS = 0.25, 10  # past both, a generator is told that it yields too often
SIGNAL_SECONDS = 0.5  # for the main process to pass a signal on
WARM_UP_SECONDS, MOST_WARM_UPS = 0.2, 5


def method_of(plugin: Plugin) -> Method:
    """Its options are the plug-in itself."""
    about = plugin.name, "A user's heuristic", ANY_PROBLEM
    return Method(*about, supervise, obstacle=plugin.obstacle, patience=math.inf)


def supervise(run: Run, plugin: Plugin) -> None:
    """Starting the process, importing the user's code and compiling it with Numba are not timed."""
    host = take(plugin)
    run.seconds = 0.0
    try:
        try:
            _perform(run, host)
        except NeedsWarmUp:
            with CLOCK.paused():
                _warm_up(run, host)
            _perform(run, host)
    except Failure as failure:
        # A SIGTERM for the whole job may reach the heuristic first, and is no fault of its own.
        terminated = str(failure).startswith((describe_exit(-signal.SIGTERM), describe_exit(128 + signal.SIGTERM)))
        if not run.stop.wait(SIGNAL_SECONDS if terminated else 0):
            run.error = str(failure)
    finally:
        keep(host)


def _perform(run: Run, host: Host) -> None:
    seconds = run.time_limit or DEFAULT_SECONDS
    # In a study a late plan is of no use, and a program that prints its plan on SIGTERM must get that in time.
    first_plan_by = last_plan_by(seconds) if run.scored else latest_first_plan(seconds)
    with Exchange(run, host) as exchange:
        with CLOCK.paused():
            if not exchange.start(seconds, first_plan_by):
                return
        try:
            if isinstance(host.plugin, Command):
                follow_program(run, exchange, host)
            else:
                _follow_function(run, exchange, seconds)
        except Failure:
            run.seconds = exchange.seconds()
            raise
    run.dependencies = exchange.dependencies


def _warm_up(run: Run, host: Host) -> None:
    """Short runs of a function that uses Numba, until one has nothing new to import or compile.

    Stopping our clock would not do, as the function may watch its own.
    """
    seconds = min(run.time_limit or DEFAULT_SECONDS, WARM_UP_SECONDS)
    host.warmed_up.add(run.problem.objective)
    for _ in range(MOST_WARM_UPS):
        known = len(host.modules), len(host.signatures)
        with suppress(Failure), Exchange(run, host) as exchange:  # the timed run will show its faults
            has_started = exchange.start(seconds, seconds)
            while has_started and (message := exchange.next(until=latest_first_plan(seconds))):
                if message[0] == "plan":
                    exchange.answer(message[1] < seconds, stops=message[1] >= seconds)
        if known == (len(host.modules), len(host.signatures)):
            return


def _follow_function(run: Run, exchange: Exchange, seconds: float) -> None:
    """One that has yielded a plan may well be searching still when its time is up.

    A further plan just past the limit counts only if the function then ends, as one does that watches the clock.
    """
    until, has_plan = latest_first_plan(seconds), False
    answers, checking_seconds = 0, 0.0
    parting: tuple[float, Plan, Sequence[str]] | None = None
    while message := exchange.next(until):
        if message[0] == "returned":
            exchange.expect_end()
            if parting is not None:
                run.error = _offer(run, *parting)
            run.seconds = message[1]
            return
        _, given_at, plan, assumed = message
        if has_plan and given_at > seconds:
            stops = parting is not None or plan is None
            parting = given_at, plan, assumed
        else:
            began = time.perf_counter()
            if plan is not None:
                run.error = _offer(run, given_at, plan, assumed)
                until, has_plan = last_plan_by(seconds), True
            checking_seconds += time.perf_counter() - began
            answers += 1
            has_enough = run.findings.settled or answers >= (run.iteration_limit or math.inf) or given_at > seconds
            stops = has_enough or run.error is not None
        if checking_seconds > CHECKING_SHARE * seconds and answers > MANY_PLANS:
            run.details["waited"] = f"over {CHECKING_SHARE:.0%} of its time for the checker; yield only better plans"
        exchange.answer(not stops, stops)
        if stops:
            run.seconds = seconds if parting else given_at
            return
    if not has_plan and not run.stop.is_set():
        raise Failure(f"timed out: no plan within its time limit of {seconds:g} s")
    run.seconds = min(exchange.seconds(), seconds)


def _offer(run: Run, seconds: float, plan: Plan, assumed: Sequence[str]) -> str | None:
    """Returns why the plan is invalid, if it is."""
    run.count(1)
    return check_plan(run.problem, seconds, plan, assumed).offer_to(run)
