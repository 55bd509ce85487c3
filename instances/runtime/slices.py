"""Running a kernel in short slices, since compiled loops see neither the clock nor Ctrl-C."""

import time
from collections.abc import Callable, Iterator

from .method import Run

SLICE_SECONDS = 0.01
PATIENT_ROUNDS = 30


def in_slices(run: Run, advance: Callable[[int], int], report: Callable[[], None], limit: int = 1 << 62) -> int:
    """Call `advance(n)` until it makes fewer than n iterations, `limit` is reached or the run is over.

    `report` is called at the start and after each slice. A kernel's result must not depend on where the
    slices end, or a seed would not fix the plan. Returns the iterations made.
    """
    made, size = 0, 16
    run.count(0)
    report()
    while made < limit and not run.over():
        asked, began = min(size, limit - made, run.iterations_left()), time.perf_counter()
        done = advance(asked)
        took = time.perf_counter() - began
        made += done
        run.count(done)
        report()
        if done < asked:
            break
        size = max(1, min(16 * asked, int(asked * SLICE_SECONDS / max(took, 1e-6))))
    return made


def cycling_after(variables: int, values: int) -> int:
    """The iterations without a gain after which a search is taken to be in a cycle.

    With few variables it can cycle for ever, whatever its seed. With many it does not, and this is seldom reached.
    """
    return 10 * variables**2 * values


def growing_rounds(run: Run, first: int) -> Iterator[int]:
    """Lengths for a search that restarts, until the run is over or, if it is open-ended, stalls."""
    length, stalled = float(first), 0
    while not run.over() and not (run.open_ended and stalled >= PATIENT_ROUNDS):
        before = run.findings.value
        yield min(int(length), run.iterations_left())
        stalled = stalled + 1 if run.findings.value == before else 0
        length = min(length * 1.1, 1e15)
