"""Random numbers for kernels: SplitMix64, with its state in a one-element array."""

import numpy as np

from .jit import inline, signed, unsigned


def new_rng_state(rng: np.random.Generator) -> np.ndarray:
    return rng.integers(0, 1 << 64, size=1, dtype=np.uint64)


@inline
def scramble(bits: np.uint64) -> np.uint64:
    """A hash of 64 bits, by the output function of SplitMix64."""
    bits ^= bits >> unsigned(30)
    bits *= unsigned(0xBF58476D1CE4E5B9)
    bits ^= bits >> unsigned(27)
    bits *= unsigned(0x94D049BB133111EB)
    return bits ^ (bits >> unsigned(31))


@inline
def _next(state: np.ndarray) -> np.uint64:
    state[0] += unsigned(0x9E3779B97F4A7C15)
    return scramble(state[0])


@inline
def below(state: np.ndarray, limit: int) -> int:
    """A whole number from 0 to `limit` - 1, for limits under 2**32."""
    high_bits = _next(state) >> unsigned(32)
    scaled = high_bits * unsigned(limit)
    return signed(scaled >> unsigned(32))


@inline
def uniform(state: np.ndarray) -> float:
    """A number from 0 up to, but not including, 1."""
    mantissa = _next(state) >> unsigned(11)  # the 53 bits that a double holds
    return signed(mantissa) * 2.0**-53
