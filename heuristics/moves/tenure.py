"""How long a move stays tabu, and a timing wheel that says when it ends.

The tenure is Galinier and Hao's, plus a part that grows while the cost hardly moves (after Blöchliger and
Zufferey): high demands need tenures ten times those of colouring.
"""

from typing import Any, NamedTuple

import numpy as np

from freqbench.instances.kernels.jit import inline, record, unsigned
from freqbench.instances.kernels.rng import below

WHEEL = 1 << 12  # the iterations in one turn of the wheel; every tenure is shorter
END_OF_LIST = -1
PERIOD = 500  # the iterations between two changes of the extra tenure
SWING = 2  # a cost that stays within this range for a period has hardly moved


class Tenure(NamedTuple):
    """The tenure's rule and its wheel.

    Iterations are taken modulo WHEEL. Each has a linked list of the earlier ones whose tabu ends then.
    """

    due: np.ndarray  # the head of each iteration's list
    also_due: np.ndarray  # the next in the list that each iteration is in
    forbidden: np.ndarray  # what each iteration made tabu
    base: int  # the tenure's random part is 1 to this
    slope: float  # the tenure added for each transceiver in conflict
    now: Any  # extra tenure, and the lowest and highest cost of this period


def new_tenure(base: int, slope: float) -> Tenure:
    due, also_due = np.full((2, WHEEL), END_OF_LIST, np.int16)
    return Tenure(
        due=due,
        also_due=also_due,
        forbidden=np.zeros(WHEEL, np.int32),
        base=base,
        slope=float(slope),
        now=record(extra=0, low=0, high=0),
    )


@inline
def enqueue(tenure: Tenure, rng: np.ndarray, iteration: int, conflicts: int, forbidden: int) -> None:
    """Draw a tenure for what this iteration has forbidden, and list it under the iteration at which that ends."""
    random_part = 1 + below(rng, tenure.base)
    length = random_part + int(tenure.slope * conflicts) + tenure.now.extra
    last_iteration = iteration + min(length, WHEEL - 1)
    today = unsigned(iteration & (WHEEL - 1))
    end = unsigned(last_iteration & (WHEEL - 1))
    head = tenure.due[end]
    tenure.forbidden[today] = forbidden
    tenure.also_due[today] = head
    tenure.due[end] = today


@inline
def adapt(tenure: Tenure, iteration: int, cost: int) -> None:
    """Lengthen the tenure after a period in which the cost hardly moved, and otherwise shorten it."""
    now = tenure.now
    now.low = min(now.low, cost)
    now.high = max(now.high, cost)
    if iteration % PERIOD == 0:
        if now.high - now.low <= SWING:
            longer = now.extra + 2 + now.extra // 4
            now.extra = min(longer, WHEEL)
        else:
            shorter = now.extra - 1 - now.extra // 8
            now.extra = max(shorter, 0)
        now.low = cost
        now.high = cost
