"""Random numbers for kernels: SplitMix64, with its state in a one-element array."""

import numpy as np

from .jit import inline


def new_state(rng: np.random.Generator) -> np.ndarray:
    return rng.integers(0, 1 << 64, size=1, dtype=np.uint64)


@inline
def scramble(z: np.uint64) -> np.uint64:
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@inline
def _next(state: np.ndarray) -> np.uint64:
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    return scramble(state[0])


@inline
def below(state: np.ndarray, limit: int) -> int:
    """A whole number from 0 to `limit` - 1, for limits under 2**32."""
    return np.int64((_next(state) >> np.uint64(32)) * np.uint64(limit) >> np.uint64(32))  # type: ignore[return-value]


@inline
def uniform(state: np.ndarray) -> float:
    return np.int64(_next(state) >> np.uint64(11)) * 2.0**-53
