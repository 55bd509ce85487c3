"""Running a kernel in short slices, since compiled loops see neither the clock nor Ctrl-C."""

import time
from collections.abc import Callable, Iterator

from .method import Run

SLICE_SECONDS = 0.01
PATIENT_ROUNDS = 30
_FIRST_SLICE = 16  # iterations
_MOST_SLICE_GROWTH = 16
_LEAST_MEASURED_SECONDS = 1e-6
_ROUND_GROWTH = 1.1
_LONGEST_ROUND = 1e15


def in_slices(run: Run, advance: Callable[[int], int], report: Callable[[], None], limit: int = 1 << 62) -> int:
    """Call `advance(n)` until it makes fewer than n iterations, `limit` is reached or the run is over.

    `report` is called at the start and after each slice. A kernel's result must not depend on where the
    slices end, or a seed would not fix the plan. Returns the iterations made.
    """
    made = 0
    size = _FIRST_SLICE
    run.count(0)
    report()
    while made < limit and not run.over():
        asked = min(size, limit - made, run.iterations_left())
        began = time.perf_counter()
        done = advance(asked)
        seconds = time.perf_counter() - began
        made += done
        run.count(done)
        report()
        if done < asked:
            break
        size = _next_size(asked, seconds)
    return made


def _next_size(iterations: int, seconds: float) -> int:
    """The iterations of the next slice, after one of so many has taken so long."""
    seconds = max(seconds, _LEAST_MEASURED_SECONDS)
    fitting = int(iterations * SLICE_SECONDS / seconds)
    return max(1, min(_MOST_SLICE_GROWTH * iterations, fitting))


def cycling_after(variables: int, values: int) -> int:
    """The iterations without a gain after which a search is taken to be in a cycle.

    With few variables it can cycle for ever, whatever its seed. With many it does not, and this is seldom reached.
    """
    return 10 * variables**2 * values


def growing_rounds(run: Run, first: int) -> Iterator[int]:
    """Lengths for a search that restarts, until the run is over or, if it is open-ended, stalls."""
    length = float(first)
    stalled_rounds = 0
    while not run.over():
        if run.open_ended and stalled_rounds >= PATIENT_ROUNDS:
            return
        value_before = run.findings.value
        yield min(int(length), run.iterations_left())
        if run.findings.value == value_before:
            stalled_rounds += 1
        else:
            stalled_rounds = 0
        length = min(length * _ROUND_GROWTH, _LONGEST_ROUND)
