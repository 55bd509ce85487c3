"""Shor's r-algorithm, which maximises a concave function of a few dozen variables that is not smooth."""

from collections.abc import Callable
from functools import partial

import numpy as np

DILATION = 3.0
LONGER, SHORTER = 1.3, 0.95  # the step, after three in one direction and after only one
FARTHEST = 1000  # a coordinate, against the value that is enough

Oracle = Callable[[np.ndarray], tuple[float, np.ndarray]]  # a point's value, and a supergradient there


def _confined(oracle: Oracle, limit: float, point: np.ndarray) -> tuple[float, np.ndarray]:
    """With a penalty beyond the limit. Along a level ray the ascent would go on until rounding hid every value."""
    (value, slope), excess = oracle(point), point - point.clip(-limit, limit)
    return value - abs(excess).sum(), slope - np.sign(excess)


def ascend(oracle: Oracle, start: np.ndarray, step: float, calls: int, enough: float) -> np.ndarray:
    """The best point that it meets in so many calls. It stops early at a value of `enough`, or once it hardly moves."""
    oracle = partial(_confined, oracle, FARTHEST * enough)
    point, space, shortest = start, np.eye(len(start)), step * 1e-5
    best, (highest, slope) = start, oracle(start)
    while calls > 0 and highest < enough and (length := np.linalg.norm(space.T @ slope)) > 0:
        direction, steps = space @ (space.T @ slope / length), 0
        new_slope = slope
        while direction @ new_slope > 0 and calls > 0 and highest < enough:
            point, steps, calls = point + step * direction, steps + 1, calls - 1
            value, new_slope = oracle(point)
            if value > highest:
                best, highest = point, value
            step *= LONGER if steps >= 3 else 1
        step *= SHORTER if steps == 1 else 1
        turn = space.T @ (new_slope - slope)
        if steps * step * np.linalg.norm(direction) < shortest or not turn.any():
            break
        turn /= np.linalg.norm(turn)
        space += (1 / DILATION - 1) * np.outer(space @ turn, turn)
        slope = new_slope
    return best
