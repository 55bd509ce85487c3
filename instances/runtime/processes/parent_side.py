"""Children as their parent sees them: starting one, the pipes to it, and keeping it for the next job."""

import atexit
import os
import pickle
import queue
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from .groups import ProcessGroup
from .loop import Inbox
from .messages import Died

_ONE_THREAD = {
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    "NUMBA_NUM_THREADS": "1",
}
_SAME_ORDER = {"PYTHONHASHSEED": "0"}  # or a set of strings, and so a user's heuristic, differs from run to run
_END_OF_MESSAGES = b""


def child_environment() -> dict[str, str]:
    """The variables that a child would get now."""
    return {**_SAME_ORDER, **os.environ, **_ONE_THREAD}


class Child:
    """A process that runs `serve()` of a module.

    What it sends goes to `deliver`, which by default puts it into `inbox`. `Died` follows once it has ended.
    If the parent ends without killing the child, the function `tidy` ("module:name") is called, except on Windows.
    """

    def __init__(self, module: str, tidy: str = "", **environment: str) -> None:
        self.inherited = child_environment()
        self.group = ProcessGroup(module, tidy, self.inherited | environment)
        self.process = self.group.process
        self.inbox = Inbox()
        self.deliver: Callable[[Any], None] = self.inbox.put
        self.holds: object = None  # what the child keeps from earlier messages, for its user to note
        self._outgoing: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        threading.Thread(target=self._read, daemon=True).start()
        threading.Thread(target=self._write, daemon=True).start()

    def send(self, message: object) -> None:
        """Queue a message, without waiting for the child to read it."""
        self._outgoing.put(pickle.dumps(message))

    def has_ended(self) -> bool:
        return self.process.poll() is not None

    def suspend(self) -> None:
        """Stop the child's threads until `resume`. It can still be killed, and still ends with its parent."""
        import psutil

        if not self.has_ended():
            with suppress(psutil.NoSuchProcess):
                psutil.Process(self.process.pid).suspend()

    def resume(self) -> None:
        import psutil

        if not self.has_ended():
            with suppress(psutil.NoSuchProcess):
                psutil.Process(self.process.pid).resume()

    def kill(self) -> None:
        """End the child and all that it has started."""
        self.group.kill()
        self.process.kill()
        self.process.wait()
        self._outgoing.put(_END_OF_MESSAGES)

    def _read(self) -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError), self.process.stdout as stream:
            while True:
                message = pickle.load(stream)
                self.deliver(message)
        status = self.process.wait()
        self.deliver(Died(status))

    def _write(self) -> None:
        """Write the queued messages. A large one blocks until the child has started, and deadlines must still hold."""
        with suppress(OSError), self.process.stdin as stream:
            for data in iter(self._outgoing.get, _END_OF_MESSAGES):
                stream.write(data)
                stream.flush()


class ChildPool:
    """Children that ended their last job well, kept for the next."""

    def __init__(self, module: str) -> None:
        self.module = module
        self.idle: list[Child] = []
        atexit.register(self.close)
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self.idle.clear)

    def take(self) -> Child:
        """An idle child that is still alive, or else a new one."""
        while True:
            try:
                child = self.idle.pop()  # with no test first, as another thread may take the last one
            except IndexError:
                break
            if not child.has_ended():
                return child
            child.kill()
        return Child(self.module)

    def close(self) -> None:
        while self.idle:
            self.idle.pop().kill()
