"""The loop that hands each message to the handler for its type, in parents and in children."""

import math
import queue
import time
from collections.abc import Callable, Mapping
from typing import Any

POLL_SECONDS = 0.1  # the longest single wait, as Ctrl-C does not end a wait on Windows

# A handler for each type of message. The one for `object`, if any, gets the messages of all other types.
Handlers = Mapping[type, Callable[..., Any]]


class Inbox:
    """Messages that any thread may add, waiting for the thread that handles them."""

    def __init__(self) -> None:
        self._messages: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def put(self, message: object) -> None:
        self._messages.put(message)

    def receive(self, seconds: float) -> Any:
        """The next message, or None if none comes within that time."""
        timeout = None if seconds == math.inf else seconds
        try:
            return self._messages.get(timeout=timeout)
        except queue.Empty:
            return None

    def is_empty(self) -> bool:
        return self._messages.empty()


class Countdown:
    """A span of wall time that begins when it is made."""

    def __init__(self, seconds: float) -> None:
        self._end = time.perf_counter() + seconds

    def seconds_left(self) -> float:
        return self._end - time.perf_counter()

    def is_over(self) -> bool:
        return self.seconds_left() <= 0


def ignore(*_: object) -> None:
    """Do nothing, as the handler of a message that needs no action."""


def dispatch(handlers: Handlers, message: object, *arguments: object) -> Any:
    """Call the message's handler with it and with any further arguments, and return the result."""
    handler = handlers.get(type(message)) or handlers[object]
    return handler(message, *arguments)


def handle_messages(
    receive: Callable[[float], Any],
    handlers: Handlers,
    *,
    until: Callable[[], bool] = lambda: False,
    seconds_left: Callable[[], float] = lambda: math.inf,
    before_wait: Callable[[], None] = ignore,
    poll_seconds: float = POLL_SECONDS,
) -> Any:
    """Hand messages to their handlers, until one of those returns something other than None.

    Args:
        receive: Returns the next message, or None if none comes within the seconds that it is given.
        handlers: What to call with each type of message.
        until: Whether to end at once, even if messages are waiting.
        seconds_left: How long to go on waiting. Messages that are already there are handled even after that.
        before_wait: The caller's periodic work, such as a look at the child's memory.
        poll_seconds: The longest time between two calls of `until`, and of `before_wait`.

    Returns:
        The handler's result, or None if `until` or `seconds_left` has ended the loop.
    """
    while not until():
        before_wait()
        remaining = max(0.0, seconds_left())
        message = receive(min(remaining, poll_seconds))
        if message is not None:
            result = dispatch(handlers, message)
            if result is not None:
                return result
        elif remaining == 0:
            break
    return None
