"""The least eigenvalue of a sparse symmetric matrix, by the method of Lanczos."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.linalg import eigvalsh_tridiagonal

STEPS_AT_ONCE = 40
MOST_STEPS = 600
SETTLED = 0.02  # the share by which the estimate may still change over those steps


def least_eigenvalue(matrix: Any, tolerance: float, rng: np.random.Generator, poll: Callable[[], None]) -> float:
    """An estimate from above, which ends once it changes by a small share, or by less than the tolerance."""
    vector = rng.standard_normal(matrix.shape[0])
    vector /= np.linalg.norm(vector)
    previous = np.zeros_like(vector)
    diagonal = []
    beside = [0.0]
    estimate = np.inf
    for step in range(1, MOST_STEPS + 1):
        poll()
        product = matrix @ vector - beside[-1] * previous
        diagonal.append(float(product @ vector))
        product -= diagonal[-1] * vector
        length = float(np.linalg.norm(product))
        is_exhausted = length < 1e-9
        if is_exhausted or step % STEPS_AT_ONCE == 0:
            earlier = estimate
            (estimate,) = eigvalsh_tridiagonal(diagonal, beside[1:], select="i", select_range=(0, 0))
            if is_exhausted or (step > 2 * STEPS_AT_ONCE and earlier - estimate < SETTLED * abs(estimate) + tolerance):
                break
        beside.append(length)
        previous = vector
        vector = product / length
    return float(estimate)
