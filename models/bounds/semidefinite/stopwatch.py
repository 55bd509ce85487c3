"""The time that one thread has worked."""

import time

from freqbench.instances.clock import CLOCK


class Stopwatch:
    """The seconds since it was made, by the lesser of two clocks.

    The thread's CPU time stands still while a scheduler pauses the run, and `CLOCK` while kernels compile.
    """

    def __init__(self) -> None:
        self._cpu_start = time.thread_time()
        self._start = CLOCK.now()

    def seconds(self) -> float:
        return min(time.thread_time() - self._cpu_start, CLOCK.now() - self._start)
