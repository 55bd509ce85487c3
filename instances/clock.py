"""A wall clock that stands still while kernels compile, so that no time limit pays for compilation."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class Clock:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._pauses = 0
        self._state: tuple[float | None, float] = None, 0.0  # since when it stands, and the time that it has lost

    def now(self) -> float:
        """It takes no lock: on Python 3.14, Ctrl-C at the start of a `with` can leave one held."""
        while True:
            paused_at, lost = state = self._state
            moment = time.perf_counter() if paused_at is None else paused_at
            if state is self._state:
                return moment - lost

    def pause(self) -> None:
        with self._lock:
            if not self._pauses:
                self._state = time.perf_counter(), self._state[1]
            self._pauses += 1

    def resume(self) -> None:
        with self._lock:
            self._pauses -= 1
            paused_at, lost = self._state
            if not self._pauses and paused_at is not None:
                self._state = None, lost + time.perf_counter() - paused_at

    @contextmanager
    def paused(self) -> Iterator[None]:
        self.pause()
        try:
            yield
        finally:
            self.resume()


CLOCK = Clock()
