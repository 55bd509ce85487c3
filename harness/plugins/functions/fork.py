"""One run in a fork of the host. The host passes its messages on, so killing the fork cannot cut one short."""

import os
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Pipe
from typing import Any, Protocol

from freqbench.instances.runtime.processes import Parent, describe_exit

WAITING_SECONDS = 0.05  # between looks at whether a silent run has ended


class Supervisor(Protocol):
    def send(self, *message: Any) -> None: ...

    def receive(self) -> Any: ...


class _Relayed:
    """The supervisor as a fork reaches it, by way of the host."""

    def __init__(self, connection: Any) -> None:
        self._connection, self._lock = connection, threading.Lock()

    def send(self, *message: Any) -> None:
        with self._lock:
            self._connection.send(message)

    def receive(self) -> Any:
        return self._connection.recv()


def call_in_fork(call: Callable[[Supervisor], None], parent: Parent) -> None:
    """Returns when the fork, and all that it has started in its process group, has ended."""
    if sys.platform == "win32":
        raise NotImplementedError
    ours, theirs = Pipe()
    if not (process := os.fork()):
        try:
            os.setpgid(0, 0)
            ours.close()
            parent.close()
            call(_Relayed(theirs))
        finally:
            os._exit(0)
    theirs.close()
    with ours:
        status = _relay(ours, process, parent)
    with suppress(OSError):
        os.killpg(process, signal.SIGKILL)
    if status is not None:
        parent.send("failed", describe_exit(status))


def _relay(connection: Any, process: int, parent: Parent) -> int | None:
    """Pass the fork's messages on until it has ended. Returns its exit status if it ended without a word."""
    if sys.platform == "win32":
        raise NotImplementedError
    has_finished = False
    with suppress(EOFError, OSError):
        while not has_finished:
            if connection.poll(WAITING_SECONDS):
                message = connection.recv()
                parent.send(*message)
                has_finished = message[0] in ("returned", "failed")
                if message[0] == "plan":
                    connection.send(parent.receive())
            elif (ended := os.waitpid(process, os.WNOHANG))[0]:  # a process that it started holds the pipe open
                return os.waitstatus_to_exitcode(ended[1])
    status = os.waitstatus_to_exitcode(os.waitpid(process, 0)[1])
    return None if has_finished else status
