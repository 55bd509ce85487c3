"""Steps of a shortest path from the classes of one channel to those of the next.

The next channel's classes come in rising order of what the rest of the path costs from them. No step costs less
than 0, so a scan can stop early.
"""

import numpy as np

from freqbench.instances.kernels.byte_vectors import lowest_bit
from freqbench.instances.kernels.jit import inline, kernel, unsigned


@inline
def _sum_rows(members: int, between: np.ndarray, row: np.ndarray) -> None:
    """Set `row` to what each group on the next channel costs with these members."""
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
    """Write to `rest` each class's least step plus `onward` over the `following` classes, and to `choice` which.

    The least is never more than `unseen`, the least `onward` of the classes that are left out.
    """
    for index in range(len(classes)):
        _sum_rows(classes[index], between, row)
        least = unseen
        chosen = 0
        for other in range(len(following)):
            if onward[other] >= least:
                break
            cost = onward[other] + _sum_over(following[other], row)
            if cost < least:
                least = cost
                chosen = other
        rest[index] = least
        choice[index] = chosen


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
    """List the steps that, with `onward`, cost less than their class's allowance. Returns how many there are."""
    count = 0
    for index in range(len(classes)):
        _sum_rows(classes[index], between, row)
        for other in range(len(following)):
            if onward[other] >= allowance[index]:
                break
            step = _sum_over(following[other], row)
            if step + onward[other] < allowance[index]:
                ends[count, 0] = index
                ends[count, 1] = other
                steps[count] = step
                count += 1
    return count
