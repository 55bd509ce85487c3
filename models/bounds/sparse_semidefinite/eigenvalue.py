"""Estimates of what the diagonal of sparse symmetric matrices lacks for them to be semidefinite."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.linalg import eigvalsh_tridiagonal
from scipy.sparse import diags_array, eye_array

STEPS_AT_ONCE = 40
MOST_STEPS = 600
SETTLED = 0.02  # the share by which the estimate may still change over those steps
TOLERANCE = 2e-6
# Many eigenvalues lie at 0. They hide a negative one that is smaller than about this over the square of the steps.
RESOLUTION = 30
STEPS_NEAR_ZERO = 320
FILTER_DEGREE = 60
FILTERED_VECTORS = 4
LOCAL_FACTOR = 1.2  # the shift of the row that lacks most, over the even shift
EVEN_PART = 0.03  # of the even shift, which every row keeps against an error in the estimate


def _least_eigenvalue(matrix: Any, rng: np.random.Generator, poll: Callable[[], None]) -> float:
    """An estimate from above, by the method of Lanczos. The entries are at most about 1 in size."""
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
            has_settled = earlier - estimate < SETTLED * abs(estimate) + TOLERANCE
            is_resolved = estimate < -RESOLUTION / step**2 or step >= STEPS_NEAR_ZERO
            if is_exhausted or (has_settled and is_resolved):
                break
        beside.append(length)
        previous = vector
        vector = product / length
    return float(estimate)


def even_shift(matrices: list[Any], rng: np.random.Generator, poll: Callable[[], None]) -> float:
    """The least number that makes all matrices semidefinite when it is added to every row's diagonal entry."""
    return max(0.0, *(-_least_eigenvalue(matrix, rng, poll) for matrix in matrices))


def _lack_by_row(matrix: Any, shift: float, rng: np.random.Generator, poll: Callable[[], None]) -> np.ndarray:
    """Numbers that are about proportional to the most negative eigenvalue whose vector reaches each row.

    A Chebyshev polynomial keeps the positive eigenvalues within 1. Under it, the part of a random vector that belongs
    to a negative one grows exponentially in the root of its size.
    """
    size = matrix.shape[0]
    largest = max(-1.05 * _least_eigenvalue(-matrix, rng, poll), shift)
    mapped = (eye_array(size) - 2 / largest * matrix).tocsr()
    previous = rng.standard_normal((size, FILTERED_VECTORS))
    vectors = mapped @ previous
    for _ in range(FILTER_DEGREE - 1):
        poll()
        following = 2 * (mapped @ vectors) - previous
        previous = vectors
        vectors = following
    growth = np.sqrt((vectors**2).mean(axis=1))
    return largest * np.arcsinh(growth) ** 2


def local_shifts(matrices: list[Any], shift: float, rng: np.random.Generator, poll: Callable[[], None]) -> np.ndarray:
    """A shift for each row, in place of this even one. On a large network, most rows lie far from the worst lack."""
    lack = np.max([_lack_by_row(matrix, shift, rng, poll) for matrix in matrices], axis=0)
    shifts = LOCAL_FACTOR * shift * lack / lack.max()
    shifted = [matrix + diags_array(shifts) for matrix in matrices]
    return shifts + even_shift(shifted, rng, poll) + EVEN_PART * shift
