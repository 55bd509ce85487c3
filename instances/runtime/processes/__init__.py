"""A child interpreter and the pipes to it. Solvers, users' heuristics and the workers of a study each run in one.

It is a plain subprocess and never imports the user's main module, so notebooks and unguarded scripts work. It and
all that it starts end when the parent does, however that ends.

This package may import `kernels`.
"""

import atexit
import logging
import os
import pickle
import queue
import signal
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from freqbench.instances.kernels import cache  # noqa: F401 (its filter drops a second word of compiling)

from .groups import Group

_ONE_THREAD = dict.fromkeys(["OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"], "1")
_SAME_ORDER = {"PYTHONHASHSEED": "0"}  # or a set of strings, and so a user's heuristic, differs from run to run
_ON_WINDOWS = {
    0xC0000005: " (access violation)",
    0xC0000094: " (division by zero)",
    0xC00000FD: " (stack overflow)",
    0xC0000135: " (a DLL that it needs is missing)",
}


def child_environment() -> dict[str, str]:
    """The variables that a child would get now."""
    return {**_SAME_ORDER, **os.environ, **_ONE_THREAD}


class Child:
    """Runs `serve()` of a module. What it sends goes to `deliver`, and then ("died", exit status) once it has ended.

    If the parent ends without killing the child, the function `tidy` ("module:name") is called, except on Windows.
    """

    def __init__(self, module: str, tidy: str = "", **environment: str) -> None:
        self.inherited = child_environment()
        self.group = Group(module, tidy, self.inherited | environment)
        self.process = self.group.process
        self.messages: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self.deliver: Callable[[Any], None] = self.messages.put
        self.holds: object = None  # what the child keeps from earlier messages, for its user to note
        self._outgoing: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        for work in (self._read, self._write):
            threading.Thread(target=work, daemon=True).start()

    def _read(self) -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError), self.process.stdout as stream:
            while True:
                message = pickle.load(stream)
                self.deliver(message)
        status = self.process.wait()
        self.deliver(("died", status))

    def _write(self) -> None:
        """A large message blocks until the child has started, and deadlines must hold meanwhile."""
        with suppress(OSError), self.process.stdin as stream:
            while data := self._outgoing.get():
                stream.write(data)
                stream.flush()

    def send(self, message: Any) -> None:
        self._outgoing.put(pickle.dumps(message))

    def kill(self) -> None:
        self.group.kill()
        self.process.kill()
        self.process.wait()
        self._outgoing.put(b"")


class Pool:
    """Children that ended their last job well, kept for the next."""

    def __init__(self, module: str) -> None:
        self.module = module
        self.idle: list[Child] = []
        atexit.register(self.close)
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self.idle.clear)

    def take(self) -> Child:
        with suppress(IndexError):
            while (child := self.idle.pop()).process.poll() is not None:
                child.kill()
            return child
        return Child(self.module)

    def close(self) -> None:
        while self.idle:
            self.idle.pop().kill()


class LogForwarder(logging.Handler):
    """In a child, it sends our warnings on as ("log", text)."""

    def __init__(self, send: Callable[..., None]) -> None:
        super().__init__()
        self._send = send

    def emit(self, record: logging.LogRecord) -> None:
        self._send("log", record.getMessage())


class Parent:
    """The child's end. Whatever else is printed to stdout goes nowhere, and stdin is empty."""

    def __init__(self) -> None:
        self._incoming, self._outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        for descriptor in (0, 1):
            os.dup2(os.open(os.devnull, os.O_RDWR), descriptor)
        self._lock = threading.Lock()

    def send(self, *message: Any) -> None:
        data = pickle.dumps(message)
        with self._lock:
            try:
                self._outgoing.write(data)
                self._outgoing.flush()
            except OSError:
                os._exit(0)

    def receive(self) -> Any:
        try:
            return pickle.load(self._incoming)
        except (EOFError, OSError, pickle.UnpicklingError):
            os._exit(0)

    def close(self) -> None:
        """In a fork, which must not keep the pipes open."""
        self._incoming.close()
        self._outgoing.close()


def describe_exit(status: int) -> str:
    """A failed process's exit status in words."""
    if status >= 0xC0000000:
        return f"crashed with exit status 0x{status:X}{_ON_WINDOWS.get(status, '')}"
    if status >= 0:
        return f"crashed with exit status {status}"
    hint = ", perhaps for lack of memory" if status == -9 else ""
    return f"crashed on signal {-status} ({signal.strsignal(-status)}){hint}"
