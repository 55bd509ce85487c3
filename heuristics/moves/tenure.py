"""How long a move stays tabu, and a timing wheel that says when it ends.

The tenure is Galinier and Hao's, plus a part that grows while the cost hardly moves (after Blöchliger and
Zufferey): high demands need tenures ten times those of colouring.
"""

from typing import Any, NamedTuple

import numpy as np

from freqbench.instances.kernels.jit import inline, record, unsigned
from freqbench.instances.kernels.rng import below

WHEEL = 1 << 12
PERIOD = 500
SWING = 2


class Tenure(NamedTuple):
    # Iterations are taken modulo WHEEL. Each has a list, ended by -1, of the earlier ones whose tabu ends then.
    due: np.ndarray
    also_due: np.ndarray
    forbidden: np.ndarray  # what each iteration made tabu
    base: int
    slope: float
    now: Any  # extra tenure, and the lowest and highest cost of this period


def new_tenure(base: int, slope: float) -> Tenure:
    due, also_due = np.full((2, WHEEL), -1, np.int16)
    return Tenure(due, also_due, np.zeros(WHEEL, np.int32), base, float(slope), record(extra=0, low=0, high=0))


@inline
def enqueue(m: Tenure, rng: np.ndarray, iteration: int, conflicts: int, what: int) -> None:
    tenure = 1 + below(rng, m.base) + int(m.slope * conflicts) + m.now.extra
    today, end = unsigned(iteration & (WHEEL - 1)), unsigned((iteration + min(tenure, WHEEL - 1)) & (WHEEL - 1))
    m.forbidden[today], m.also_due[today], m.due[end] = what, m.due[end], today


@inline
def adapt(m: Tenure, iteration: int, cost: int) -> None:
    """Lengthen the tenure after a period in which the cost hardly moved, and otherwise shorten it."""
    m.now.low, m.now.high = min(m.now.low, cost), max(m.now.high, cost)
    if iteration % PERIOD == 0:
        if m.now.high - m.now.low <= SWING:
            m.now.extra = min(m.now.extra + 2 + m.now.extra // 4, WHEEL)
        else:
            m.now.extra = max(m.now.extra - 1 - m.now.extra // 8, 0)
        m.now.low = m.now.high = cost
