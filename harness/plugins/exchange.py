"""One run in a host, from the supervisor's side: its messages, its clock and its memory, and how it is ended."""

import math
import os
import signal
import sys
import time
from contextlib import suppress
from typing import Any

from freqbench.harness.engine.machine import default_memory_limit
from freqbench.instances.clock import Clock
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.processes.exits import describe_exit
from freqbench.instances.runtime.processes.loop import Countdown, handle_messages, ignore
from freqbench.instances.runtime.processes.messages import Died, Stop

from .dependencies import UNSEEN, Dependencies
from .hosts import Host
from .kinds import HeuristicFailure
from .messages import (
    CompilingBegan,
    CompilingEnded,
    FunctionPlan,
    HostReady,
    ModuleImported,
    Preparation,
    Proceed,
    ProgramReport,
    RunFailed,
    RunOrder,
    RunRequest,
    Used,
)

LOADING_SECONDS = 60.0
COMPILING_SECONDS = 600.0  # in one go
ENDING_SECONDS = 1.0  # for a run that is told to stop
WATCHING_SECONDS = 0.1  # between looks at its memory


class NeedsWarmUp(Exception):
    """The heuristic uses Numba, and has not had its warm-up."""


class Exchange:
    """One run's messages. It handles those that any run may send, and leaves the plans to its caller.

    On leaving it as a context, the run has ended and the host is ready for the next, or is closed.
    """

    def __init__(self, run: Run, host: Host) -> None:
        self.dependencies: Dependencies = {}  # once it has ended
        self._run = run
        self._host = host
        self._clock = Clock()  # it stands while the heuristic compiles
        self._began = self._clock.now()
        self._next_memory_check = Countdown(WATCHING_SECONDS)
        self._compiling: Countdown | None = None
        self._uses: list[str] = []
        self._used_since = time.time()
        self._fork: int | None = None
        self._has_started = False
        self._is_stopping = False  # whether the run will end by itself
        self._is_done = False
        self._is_fit = False  # whether the host can take another run

    def __enter__(self) -> "Exchange":
        return self

    def __exit__(self, *_: object) -> None:
        if self._is_stopping:
            self._wait_until_done()
        if self._fork is not None and not self._is_done and sys.platform != "win32":
            with suppress(OSError):
                os.killpg(self._fork, signal.SIGKILL)
            self._wait_until_done()
        self.dependencies = self._host.loaded | self._fingerprints_of_uses()
        if not self._is_fit or self._has_left_processes():
            self._host.close()

    def start(self, seconds: float, first_plan_by: float) -> bool:
        """Have the heuristic loaded, and then called. Returns False after Ctrl-C."""
        if not self._prepare():
            return False
        self._require_warm_up()
        self._order_run(RunRequest(self._run.seed, seconds, first_plan_by))
        started = self._await_loading()
        if started is not None:
            self._has_started = True
            self._fork = started.fork
            self._began = self._clock.now()
        return self._has_started

    def seconds(self) -> float:
        """The time since the heuristic was called."""
        return self._clock.now() - self._began

    def next_message(self, until: float) -> Any:
        """The next message for the caller. None once the run is done, after `until` seconds, or after Ctrl-C."""
        handlers = self._common_handlers()
        handlers[RunFailed] = self._on_failure
        handlers[object] = lambda message: message
        return handle_messages(
            self._receive,
            handlers,
            until=self._is_over,
            seconds_left=lambda: until - self.seconds(),
            before_wait=self._enforce_limits,
            poll_seconds=WATCHING_SECONDS,
        )

    def proceed(self, stop_at: float = math.inf) -> None:
        """Answer a plan so that the run goes on."""
        self._host.child.send(Proceed(stop_at))
        self._is_stopping = False
        self._enforce_limits()

    def stop(self) -> None:
        """Answer a plan so that the run ends by itself."""
        self._host.child.send(Stop())
        self._is_stopping = True
        self._enforce_limits()

    def expect_end(self) -> None:
        """Note that the run is ending by itself, and need not be killed."""
        self._is_stopping = True

    def _prepare(self) -> bool:
        """Have the heuristic loaded. Returns False after Ctrl-C."""
        host = self._host
        preparation = Preparation(tuple(host.modules), tuple(host.signatures))
        host.child.send(preparation)
        self._await_loading()
        if not self._is_done:
            return False
        host.loaded |= self._fingerprints_of_uses()
        self._uses = []
        return True

    def _order_run(self, request: RunRequest) -> None:
        child = self._host.child
        problem = self._run.problem
        new_problem = None if child.holds is problem else problem
        child.send(RunOrder(new_problem, request))
        child.holds = problem
        self._is_done = False
        self._is_fit = False

    def _await_loading(self) -> Any:
        message = self.next_message(until=self.seconds() + LOADING_SECONDS)
        if message is None and not self._is_over():
            raise HeuristicFailure(f"did not load within {LOADING_SECONDS:g} s")
        return message

    def _wait_until_done(self) -> None:
        """Give the run a moment to end, and answer any further plan with `Stop`."""
        countdown = Countdown(ENDING_SECONDS)
        handlers = self._common_handlers()
        handlers[FunctionPlan] = self._decline_plan
        handlers[ProgramReport] = self._decline_plan
        handlers[object] = ignore
        with suppress(HeuristicFailure, NeedsWarmUp):
            handle_messages(
                self._receive,
                handlers,
                until=lambda: self._is_over() or countdown.is_over(),
                seconds_left=countdown.seconds_left,
                poll_seconds=WATCHING_SECONDS,
            )

    def _is_over(self) -> bool:
        return self._is_done or self._run.stop.is_set()

    def _receive(self, seconds: float) -> Any:
        child = self._host.child
        message = child.inbox.receive(seconds)
        # A process that the host has forked may hold the pipe open, and then no `Died` comes.
        if message is None and child.has_ended() and child.inbox.is_empty():
            return Died(child.process.returncode)
        return message

    def _common_handlers(self) -> dict[type, Any]:
        return {
            Used: self._on_use,
            ModuleImported: self._on_import,
            CompilingBegan: self._on_compiling_began,
            CompilingEnded: self._on_compiling_ended,
            HostReady: self._on_ready,
            Died: self._on_death,
        }

    def _on_use(self, used: Used) -> None:
        self._uses.append(used.use)
        if used.use == "module numba":
            self._host.modules["numba"] = None
            if self._has_started:
                self._require_warm_up()

    def _on_import(self, module: ModuleImported) -> None:
        self._host.modules[module.name] = None

    def _on_compiling_began(self, _: CompilingBegan) -> None:
        self._clock.pause()
        self._compiling = Countdown(COMPILING_SECONDS)

    def _on_compiling_ended(self, ended: CompilingEnded) -> None:
        self._clock.resume()
        self._compiling = None
        self._host.signatures |= dict.fromkeys(ended.signatures)

    def _on_ready(self, ready: HostReady) -> None:
        self._is_done = True
        self._is_fit = ready.is_fit

    def _on_death(self, died: Died) -> None:
        self._is_done = True
        raise HeuristicFailure(describe_exit(died.status))

    def _on_failure(self, failure: RunFailed) -> None:
        self._is_stopping = True
        raise HeuristicFailure(failure.reason)

    def _decline_plan(self, _: object) -> None:
        self._host.child.send(Stop())

    def _require_warm_up(self) -> None:
        uses_numba = "numba" in self._host.modules
        if uses_numba and self._run.problem.objective not in self._host.warmed_up:
            raise NeedsWarmUp

    def _enforce_limits(self) -> None:
        """Fail the run if it compiles for too long, or takes too much memory."""
        if self._compiling is not None and self._compiling.is_over():
            raise HeuristicFailure(f"did not compile within {COMPILING_SECONDS:g} s")
        if self._is_done or not self._next_memory_check.is_over():
            return
        self._next_memory_check = Countdown(WATCHING_SECONDS)
        limit = self._run.memory_limit or default_memory_limit()
        if self._host.megabytes(self._fork) > limit:
            advice = "" if self._run.memory_limit else "; in a study, --memory-limit or memory_limit raises it"
            raise HeuristicFailure(f"ran out of memory: it passed the limit of {limit:,.0f} MB{advice}")

    def _fingerprints_of_uses(self) -> Dependencies:
        return self._host.fingerprints.of(self._uses, self._used_since)

    def _has_left_processes(self) -> bool:
        if not self._has_started:
            return False
        if self._fork is not None and UNSEEN not in self.dependencies:  # the fork was seen to start none
            return False
        return not self._host.is_alone()
