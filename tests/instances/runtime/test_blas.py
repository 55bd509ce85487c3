"""The limit on BLAS's threads."""

import numpy as np  # noqa: F401 - it loads BLAS
from threadpoolctl import threadpool_info, threadpool_limits

from freqbench.instances.runtime.blas import one_blas_thread


def threads():
    return {library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"}


def test_it_holds_until_the_last_of_two_users_ends_and_is_then_lifted():
    with threadpool_limits(2, "blas"):
        before = threads()
        first = one_blas_thread()
        second = one_blas_thread()
        first.__enter__()
        second.__enter__()
        first.__exit__(None, None, None)
        assert threads() <= {1}
        second.__exit__(None, None, None)
        assert threads() == before
