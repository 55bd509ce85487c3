"""Pausing a method, so that another can have its workers. It loses no work, and keeps its memory."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Protocol

from freqbench.instances.clock import CLOCK


class Suspendable(Protocol):
    """A process that works for a method."""

    def suspend(self) -> None: ...

    def resume(self) -> None: ...


class Pause:
    """The switch that pauses one method. Its threads stand still in `Run.interrupted`, and its solver is suspended.

    Attributes:
        is_waiting: Whether the method stands still.
        workers: How many of its workers it may use for now, if that changes from turn to turn.
    """

    def __init__(self, on_waiting: Callable[[], object] = lambda: None) -> None:
        self._on_waiting = on_waiting
        self._changed = threading.Condition()
        self._is_wanted = False
        self._processes: list[Suspendable] = []
        self._waiting_since = 0.0
        self._waited_seconds = 0.0
        self._loading_since: float | None = None
        self._loading_seconds = 0.0
        self.is_waiting = False
        self.workers: int | None = None

    def request(self) -> None:
        """Have the method stand still at its next look at the run. `on_waiting` is called once it does."""
        self._is_wanted = True

    def release(self) -> None:
        """Let the method go on, or take a request back."""
        with self._changed:
            self._is_wanted = False
            if self.is_waiting:
                self.is_waiting = False
                self._waited_seconds += CLOCK.now() - self._waiting_since
                for process in self._processes:
                    process.resume()
            self._changed.notify_all()

    def wait_if_requested(self) -> None:
        """Stand still until the pause is released. The method's threads call this."""
        if not self._is_wanted:
            return
        with self._changed:
            while self._is_wanted:
                if not self.is_waiting:
                    self._begin_waiting()
                self._changed.wait()

    def _begin_waiting(self) -> None:
        for process in self._processes:
            process.suspend()
        self._waiting_since = CLOCK.now()
        self.is_waiting = True
        self._on_waiting()

    @contextmanager
    def covering(self, process: Suspendable) -> Iterator[None]:
        """Suspend this process too, in each pause within the block."""
        with self._changed:
            self._processes.append(process)
        try:
            yield
        finally:
            with self._changed:
                self._processes.remove(process)

    def working_time(self, without_loading: bool = False) -> float:
        """A clock that stands still in the pauses, and `without_loading` also while a solver's process starts."""
        with self._changed:
            moment = self._waiting_since if self.is_waiting else CLOCK.now()
            worked = moment - self._waited_seconds
            if not without_loading:
                return worked
            if self._loading_since is not None:
                worked = self._loading_since
            return worked - self._loading_seconds

    def begin_loading(self) -> None:
        """Note that the method now waits for its solver's process to start."""
        self._loading_since = self.working_time()

    def end_loading(self) -> None:
        with self._changed:
            if self._loading_since is not None:
                self._loading_seconds += self.working_time() - self._loading_since
                self._loading_since = None
