"""One run in a fork of the host. The host passes its messages on, so killing the fork cannot cut one short."""

import os
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Pipe
from typing import Any, NamedTuple, Protocol

from freqbench.harness.plugins.messages import FunctionPlan, FunctionReturned, RunFailed
from freqbench.instances.runtime.processes.child_side import Parent
from freqbench.instances.runtime.processes.exits import describe_exit
from freqbench.instances.runtime.processes.loop import Handlers, handle_messages
from freqbench.instances.runtime.processes.messages import Died

WAITING_SECONDS = 0.05  # between looks at whether a silent run has ended


class Supervisor(Protocol):
    """The other end of a run's messages."""

    def send(self, message: object) -> None: ...

    def receive(self) -> Any: ...


class _RelayedSupervisor:
    """The supervisor as a fork reaches it, by way of the host."""

    def __init__(self, connection: Any) -> None:
        self._connection = connection
        self._lock = threading.Lock()

    def send(self, message: object) -> None:
        with self._lock:
            self._connection.send(message)

    def receive(self) -> Any:
        return self._connection.recv()


def call_in_fork(call: Callable[[Supervisor], None], parent: Parent) -> None:
    """Make the call in a fork. Returns when the fork, and all that it has started in its process group, has ended."""
    if sys.platform == "win32":
        raise NotImplementedError
    host_end, fork_end = Pipe()
    fork = os.fork()
    if fork == 0:
        try:
            os.setpgid(0, 0)
            host_end.close()
            parent.close()
            call(_RelayedSupervisor(fork_end))
        finally:
            os._exit(0)
    fork_end.close()
    with host_end:
        crash_status = _ForkRelay(host_end, fork, parent).wait_for_end()
    with suppress(OSError):
        os.killpg(fork, signal.SIGKILL)
    if crash_status is not None:
        parent.send(RunFailed(describe_exit(crash_status)))


class _ForkRelay(NamedTuple):
    """The host's end of the pipe to a fork."""

    connection: Any
    fork: int
    parent: Parent

    def wait_for_end(self) -> int | None:
        """Pass the fork's messages on until it has ended. Returns its exit status if it ended without a word."""
        handlers: Handlers = {
            FunctionPlan: self._pass_on_plan,
            FunctionReturned: self._pass_on_last,
            RunFailed: self._pass_on_last,
            Died: lambda died: died,
            object: self.parent.send,
        }
        last_message = None
        with suppress(EOFError, OSError):
            last_message = handle_messages(self._receive, handlers, poll_seconds=WAITING_SECONDS)
        if isinstance(last_message, Died):
            return last_message.status
        _, wait_status = os.waitpid(self.fork, 0)
        if last_message is None:
            return os.waitstatus_to_exitcode(wait_status)
        return None

    def _receive(self, seconds: float) -> Any:
        if sys.platform == "win32":
            raise NotImplementedError
        if self.connection.poll(seconds):
            return self.connection.recv()
        # A process that the fork has started may hold the pipe open after the fork's end.
        ended, wait_status = os.waitpid(self.fork, os.WNOHANG)
        if ended:
            return Died(os.waitstatus_to_exitcode(wait_status))
        return None

    def _pass_on_plan(self, plan: FunctionPlan) -> None:
        self.parent.send(plan)
        self.connection.send(self.parent.receive())

    def _pass_on_last(self, message: object) -> object:
        self.parent.send(message)
        return message
