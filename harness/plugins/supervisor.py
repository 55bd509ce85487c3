"""Running a user's heuristic in a process of its own, within its time and memory, and checking its plans."""

import math
import signal
from contextlib import suppress

from freqbench.harness.engine.limits import DEFAULT_SECONDS, last_plan_by
from freqbench.instances.clock import CLOCK
from freqbench.instances.pair_model.support import ANY_PROBLEM
from freqbench.instances.runtime.method import Method, Run
from freqbench.instances.runtime.processes.exits import describe_exit

from .exchange import Exchange, NeedsWarmUp
from .functions.tally import follow_function
from .hosts import Host, keep_host, take_host
from .kinds import HeuristicFailure, Plugin, latest_first_plan
from .messages import FunctionPlan
from .programs.command import Command
from .programs.tally import follow_program

SIGNAL_SECONDS = 0.5  # for the main process to pass a signal on
WARM_UP_SECONDS = 0.2
MOST_WARM_UPS = 5
_SHELL_SIGNAL_BASE = 128  # a shell whose command ends on a signal exits with this plus the signal's number


def method_of(plugin: Plugin) -> Method:
    """The method that runs a plug-in. Its options are the plug-in itself."""
    return Method(
        name=plugin.name,
        summary="A user's heuristic",
        support=ANY_PROBLEM,
        run=supervise,
        obstacle=plugin.obstacle,
        patience=math.inf,
    )


def supervise(run: Run, plugin: Plugin) -> None:
    """Run the heuristic once. Starting the process, importing its code and compiling it with Numba are not timed."""
    host = take_host(plugin)
    run.seconds = 0.0
    try:
        try:
            _perform(run, host)
        except NeedsWarmUp:
            with CLOCK.paused():
                _warm_up(run, host)
            _perform(run, host)
    except HeuristicFailure as failure:
        # A SIGTERM for the whole job may reach the heuristic first, and is no fault of its own.
        patience = SIGNAL_SECONDS if _is_from_sigterm(failure) else 0
        if not run.stop.wait(patience):
            run.error = str(failure)
    finally:
        keep_host(host)


def _is_from_sigterm(failure: HeuristicFailure) -> bool:
    directly = describe_exit(-signal.SIGTERM)
    below_a_shell = describe_exit(_SHELL_SIGNAL_BASE + signal.SIGTERM)
    return str(failure).startswith((directly, below_a_shell))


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
                follow_function(run, exchange, seconds)
        except HeuristicFailure:
            run.seconds = exchange.seconds()
            raise
    run.dependencies = exchange.dependencies


def _warm_up(run: Run, host: Host) -> None:
    """Make short runs of a function that uses Numba, until one has nothing new to import or compile.

    Stopping our clock would not do, as the function may watch its own.
    """
    seconds = min(run.time_limit or DEFAULT_SECONDS, WARM_UP_SECONDS)
    host.warmed_up.add(run.problem.objective)
    for _ in range(MOST_WARM_UPS):
        known_before = len(host.modules) + len(host.signatures)
        with suppress(HeuristicFailure), Exchange(run, host) as exchange:  # the timed run will show its faults
            if exchange.start(seconds, first_plan_by=seconds):
                _discard_plans(exchange, seconds)
        if len(host.modules) + len(host.signatures) == known_before:
            return


def _discard_plans(exchange: Exchange, seconds: float) -> None:
    """Let a function run for that long, without a look at its plans."""
    until = latest_first_plan(seconds)
    while message := exchange.next_message(until):
        if not isinstance(message, FunctionPlan):
            continue
        if message.seconds < seconds:
            exchange.proceed()
        else:
            exchange.stop()
