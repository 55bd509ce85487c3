"""Steps of a shortest path from the classes of one channel to those of the next.

The next channel's classes come in rising order of what the rest of the path costs from them. No step costs less
than 0, so a scan can stop early.
"""

import numpy as np

from freqbench.instances.kernels.byte_vectors import lowest_bit
from freqbench.instances.kernels.jit import inline, kernel, unsigned


@inline
def _sum_rows(members: int, between: np.ndarray, row: np.ndarray) -> None:
    for other in range(len(row)):
        row[other] = 0.0
    while members:
        group = unsigned(lowest_bit(members))
        members &= members - 1
        for other in range(len(row)):
            row[other] += between[group, other]


@inline
def _sum_over(members: int, row: np.ndarray) -> float:
    total = 0.0
    while members:
        total += row[unsigned(lowest_bit(members))]
        members &= members - 1
    return total


@kernel
def extend(
    classes: np.ndarray,
    between: np.ndarray,
    following: np.ndarray,
    onward: np.ndarray,
    unseen: float,
    row: np.ndarray,
    rest: np.ndarray,
    choice: np.ndarray,
) -> None:
    """For each class, the least step plus `onward` over the `following` classes, and which gives it.

    It is never more than `unseen`, the least `onward` of the classes that are left out.
    """
    for index in range(len(classes)):
        _sum_rows(classes[index], between, row)
        least, chosen = unseen, 0
        for other in range(len(following)):
            if onward[other] >= least:
                break
            cost = onward[other] + _sum_over(following[other], row)
            if cost < least:
                least, chosen = cost, other
        rest[index], choice[index] = least, chosen


@kernel
def list_arcs(
    classes: np.ndarray,
    allowance: np.ndarray,
    between: np.ndarray,
    following: np.ndarray,
    onward: np.ndarray,
    row: np.ndarray,
    ends: np.ndarray,
    steps: np.ndarray,
) -> int:
    """The steps that, with `onward`, cost less than their class's allowance. Returns how many there are."""
    found = 0
    for index in range(len(classes)):
        _sum_rows(classes[index], between, row)
        for other in range(len(following)):
            if onward[other] >= allowance[index]:
                break
            step = _sum_over(following[other], row)
            if step + onward[other] < allowance[index]:
                ends[found, 0], ends[found, 1], steps[found] = index, other, step
                found += 1
    return found
