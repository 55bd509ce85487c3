"""Holding Ctrl-C back while a result is checked and saved, so that it is not lost at the last moment."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from time import monotonic
from types import FrameType
from typing import Any

PATIENCE_SECONDS = 5.0  # a further Ctrl-C, this long after the first, is let through: the saving may be stuck

_SIGNALS = [signal.SIGINT, signal.SIGTERM]
if sys.platform == "win32":
    _SIGNALS.append(signal.SIGBREAK)


class HeldInterrupt:
    """Whether Ctrl-C has come during a hold, and how long ago."""

    def __init__(self) -> None:
        self._arrived_at: float | None = None

    @property
    def arrived(self) -> bool:
        return self._arrived_at is not None

    def seconds_waiting(self) -> float:
        if self._arrived_at is None:
            return 0.0
        return monotonic() - self._arrived_at

    def note(self) -> None:
        if self._arrived_at is None:
            self._arrived_at = monotonic()


_holds: list[HeldInterrupt] = []  # the hold of the main thread, if it has one


@contextmanager
def holding_interrupts() -> Iterator[HeldInterrupt]:
    """Only note a signal that would raise `KeyboardInterrupt` within this context. The caller must act on it.

    A hold within another is the same hold. Signals reach only the main thread, so on any other it does nothing.
    """
    if threading.current_thread() is not threading.main_thread():
        yield HeldInterrupt()
        return
    if _holds:
        yield _holds[0]
        return
    held = HeldInterrupt()
    handlers = _python_handlers()
    holders = {number: partial(_hold, held, handler) for number, handler in handlers.items()}
    try:
        _holds.append(held)
        for number, holder in holders.items():
            signal.signal(number, holder)
        yield held
    finally:
        _holds.clear()
        for number, handler in handlers.items():
            if signal.getsignal(number) is holders[number]:  # a handler may have put another in its own place
                signal.signal(number, handler)


def _python_handlers() -> dict[int, Callable[..., Any]]:
    """The present handler of each signal that has one in Python. Only those can raise `KeyboardInterrupt`."""
    handlers: dict[int, Callable[..., Any]] = {}
    for number in _SIGNALS:
        handler = signal.getsignal(number)
        if callable(handler):
            handlers[number] = handler
    return handlers


def _hold(held: HeldInterrupt, handler: Callable[..., Any], number: int, frame: FrameType | None) -> None:
    """Call a signal's usual handler, and note the `KeyboardInterrupt` that it may raise."""
    try:
        handler(number, frame)
    except KeyboardInterrupt:
        if held.seconds_waiting() > PATIENCE_SECONDS:
            raise
        held.note()
