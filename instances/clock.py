"""A wall clock that stands still while kernels compile, so that no time limit pays for compilation."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple


class _ClockState(NamedTuple):
    paused_at: float | None  # None while the clock runs
    lost_seconds: float  # in the pauses that have ended


class Clock:
    """A clock that any thread may pause. Pauses may overlap, and it runs again when the last has ended."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._pauses = 0
        self._state = _ClockState(None, 0.0)

    def now(self) -> float:
        """The seconds since some fixed moment, less the pauses."""
        # No lock is taken: on Python 3.14, Ctrl-C at the start of a `with` can leave one held.
        while True:
            state = self._state
            paused_at, lost_seconds = state
            moment = time.perf_counter() if paused_at is None else paused_at
            if state is self._state:
                return moment - lost_seconds

    def pause(self) -> None:
        with self._lock:
            if not self._pauses:
                self._state = _ClockState(time.perf_counter(), self._state.lost_seconds)
            self._pauses += 1

    def resume(self) -> None:
        with self._lock:
            self._pauses -= 1
            paused_at, lost_seconds = self._state
            if not self._pauses and paused_at is not None:
                self._state = _ClockState(None, lost_seconds + time.perf_counter() - paused_at)

    @contextmanager
    def paused(self) -> Iterator[None]:
        self.pause()
        try:
            yield
        finally:
            self.resume()


CLOCK = Clock()
