"""The threads of one run. Each has whole matrices to itself, since BLAS's own threads spin while they wait."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

from threadpoolctl import threadpool_limits


class Team:
    """Threads that share out jobs. With no pool, the caller does them one by one."""

    def __init__(self, pool: ThreadPoolExecutor | None = None) -> None:
        self._pool = pool

    def run(self, jobs: Sequence[Callable[[], Any]]) -> list[Any]:
        """The results of the jobs, in their order."""
        if self._pool is None:
            return [job() for job in jobs]
        futures = [self._pool.submit(job) for job in jobs]
        return [future.result() for future in futures]


@contextmanager
def team_of(workers: int) -> Iterator[Team]:
    with threadpool_limits(1, "blas"), ThreadPoolExecutor(workers) as pool:
        yield Team(pool if workers > 1 else None)
