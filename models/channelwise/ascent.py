"""Shor's r-algorithm, which maximises a concave function of a few dozen variables that is not smooth."""

from collections.abc import Callable
from functools import partial

import numpy as np

DILATION = 3.0
LONGER = 1.3  # the step's factor from the third step in one direction on
SHORTER = 0.95  # its factor after only one step in a direction
FARTHEST = 1000  # the limit of a coordinate, against the value that is enough
SHORTEST_MOVE = 1e-5  # against the first step

Oracle = Callable[[np.ndarray], tuple[float, np.ndarray]]  # a point's value, and a supergradient there


def _confined(oracle: Oracle, limit: float, point: np.ndarray) -> tuple[float, np.ndarray]:
    """The oracle's answer, with a penalty for coordinates beyond the limit.

    Along a level ray the ascent would otherwise go on until rounding hid every value.
    """
    value, slope = oracle(point)
    excess = point - point.clip(-limit, limit)
    penalty = abs(excess).sum()
    return value - penalty, slope - np.sign(excess)


def ascend(oracle: Oracle, start: np.ndarray, step: float, calls: int, enough: float) -> np.ndarray:
    """The best point that it meets in so many calls. It stops early at a value of `enough`, or once it hardly moves."""
    oracle = partial(_confined, oracle, FARTHEST * enough)
    shortest_move = step * SHORTEST_MOVE
    space = np.eye(len(start))
    point = best = start
    highest, slope = oracle(start)
    while calls > 0 and highest < enough:
        dilated_slope = space.T @ slope
        length = np.linalg.norm(dilated_slope)
        if not length > 0:
            break
        direction = space @ (dilated_slope / length)
        steps = 0
        new_slope = slope
        while direction @ new_slope > 0 and calls > 0 and highest < enough:
            point = point + step * direction
            steps += 1
            calls -= 1
            value, new_slope = oracle(point)
            if value > highest:
                best = point
                highest = value
            if steps >= 3:
                step *= LONGER
        if steps == 1:
            step *= SHORTER
        turn = space.T @ (new_slope - slope)
        moved = steps * step * np.linalg.norm(direction)
        if moved < shortest_move or not turn.any():
            break
        turn /= np.linalg.norm(turn)
        space += (1 / DILATION - 1) * np.outer(space @ turn, turn)
        slope = new_slope
    return best
