"""The threads of one run. Each has whole matrices to itself."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

import numpy as np

from freqbench.instances.runtime.blas import one_blas_thread
from freqbench.instances.runtime.method import Run

Job = Callable[[], Any]


class Team:
    """The calling thread and those of a pool, which share out jobs. With no pool, the caller does them one by one."""

    def __init__(self, pool: ThreadPoolExecutor | None = None, size: Callable[[], int] = lambda: 1) -> None:
        self._pool = pool
        self._size = size

    @property
    def size(self) -> int:
        """The threads that may work now."""
        return self._size()

    def run(self, jobs: Sequence[Job]) -> list[Any]:
        """The results of the jobs, which are begun in their order."""
        if self._pool is None:
            return [job() for job in jobs]
        results = [None] * len(jobs)
        waiting = deque(enumerate(jobs))
        others = min(self.size, len(jobs)) - 1
        futures = [self._pool.submit(_work, waiting, results) for _ in range(others)]
        _work(waiting, results)
        for future in futures:
            if not future.cancel():
                future.result()
        return results


def _work(waiting: deque[tuple[int, Job]], results: list[Any]) -> None:
    """Do jobs until none is left. After a failure, no thread begins another."""
    while True:
        try:
            number, job = waiting.popleft()
        except IndexError:
            return
        try:
            results[number] = job()
        except BaseException:
            waiting.clear()
            raise


@contextmanager
def team_of(run: Run) -> Iterator[Team]:
    """A team whose threads ignore overflows. One only spoils a trial step, which is then shortened."""
    pool = ThreadPoolExecutor(max(run.workers - 1, 1), initializer=np.seterr, initargs=("ignore",))
    with one_blas_thread(), np.errstate(all="ignore"), pool:
        yield Team(pool, run.workers_now) if run.workers > 1 else Team()
