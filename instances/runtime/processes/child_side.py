"""The parent as a child sees it."""

import logging
import os
import pickle
import threading
from typing import Any

from .loop import Handlers, handle_messages
from .messages import Warned

_STDIN = 0
_STDOUT = 1


class Parent:
    """The child's end of the pipes. Whatever else is printed to stdout goes nowhere, and stdin is empty.

    The child exits as soon as it finds a pipe closed.
    """

    def __init__(self) -> None:
        self._incoming = os.fdopen(os.dup(_STDIN), "rb")
        self._outgoing = os.fdopen(os.dup(_STDOUT), "wb")
        for descriptor in (_STDIN, _STDOUT):
            nowhere = os.open(os.devnull, os.O_RDWR)
            os.dup2(nowhere, descriptor)
        self._lock = threading.Lock()

    def send(self, message: object) -> None:
        data = pickle.dumps(message)
        with self._lock:
            try:
                self._outgoing.write(data)
                self._outgoing.flush()
            except OSError:
                os._exit(0)

    def receive(self) -> Any:
        """The next message, however long it takes to come."""
        try:
            return pickle.load(self._incoming)
        except (EOFError, OSError, pickle.UnpicklingError):
            os._exit(0)

    def listen(self, handlers: Handlers) -> None:
        """Handle the parent's messages on this thread, for as long as the handlers return None."""
        handle_messages(lambda _: self.receive(), handlers)

    def listen_in_background(self, handlers: Handlers) -> None:
        """Handle the parent's messages on a new thread. If that fails the process ends, as it would hear no more."""

        def listen_or_exit() -> None:
            try:
                self.listen(handlers)
            finally:
                os._exit(1)

        threading.Thread(target=listen_or_exit, daemon=True).start()

    def forward_warnings(self) -> None:
        """Have what freqbench logs in this process sent to the parent as `Warned`."""
        logging.getLogger("freqbench").addHandler(_LogForwarder(self))

    def close(self) -> None:
        """Close the pipes in a fork, which must not keep them open."""
        self._incoming.close()
        self._outgoing.close()


class _LogForwarder(logging.Handler):
    def __init__(self, parent: Parent) -> None:
        super().__init__()
        self._parent = parent

    def emit(self, record: logging.LogRecord) -> None:
        self._parent.send(Warned(record.getMessage()))
