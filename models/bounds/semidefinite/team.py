"""The threads of one run. Each has whole matrices to itself."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

import numpy as np

from freqbench.instances.runtime.blas import one_blas_thread

Job = Callable[[], Any]


class Team:
    """The calling thread and those of a pool, which share out jobs. With no pool, the caller does them one by one."""

    def __init__(self, pool: ThreadPoolExecutor | None = None, size: int = 1) -> None:
        self._pool = pool
        self.size = size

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
def team_of(workers: int) -> Iterator[Team]:
    """A team whose threads ignore overflows. One only spoils a trial step, which is then shortened."""
    pool = ThreadPoolExecutor(max(workers - 1, 1), initializer=np.seterr, initargs=("ignore",))
    with one_blas_thread(), np.errstate(all="ignore"), pool:
        yield Team(pool, workers) if workers > 1 else Team()
