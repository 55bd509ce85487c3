"""L-BFGS (Nocedal, 1980) with a diagonal preconditioner, for a point whose last entries may not be negative."""

import math
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .kernel import add_scaled

MEMORY = 6
FIRST_SCALE = 0.3
SHORTENINGS = 6  # of one step, at most
SHORTER = 0.3
NOISE = 1e-7  # of a value that is summed in single precision

Loss = Callable[[np.ndarray], tuple[float, np.ndarray]]  # the value and the gradient


class _PastStep(NamedTuple):
    moved: np.ndarray
    gradient_change: np.ndarray
    curvature: float  # the product of the two


def minimise(
    loss: Loss, point: np.ndarray, inverse: np.ndarray, free: int, steps: int, interrupted: Callable[[], bool]
) -> np.ndarray:
    """The point that so many steps reach. The last call of `loss` is at that point.

    `inverse` guesses the inverse curvatures, and the first `free` entries may take any sign.
    """
    value, gradient = loss(point)
    history: deque[_PastStep] = deque(maxlen=MEMORY)
    scale = FIRST_SCALE
    for _ in range(steps):
        if interrupted():
            break
        moving = (point[free:] > 0) | (gradient[free:] < 0)
        direction = _direction(gradient, history, inverse, scale, moving)
        for _ in range(SHORTENINGS):
            trial = point - direction
            np.maximum(trial[free:], 0, out=trial[free:])
            new_value, new_gradient = loss(trial)
            if -math.inf < new_value <= value + NOISE * abs(value):
                break
            direction *= SHORTER
        else:
            loss(point)
            break
        moved = trial - point
        change = new_gradient - gradient
        change[free:] *= moving
        curvature = float(moved @ change)
        if curvature > 0:
            length = float(change @ (inverse * change))
            if length > 0:
                history.append(_PastStep(moved, change, curvature))
                scale = curvature / length
        point = trial
        value = new_value
        gradient = new_gradient
    return point


def _direction(
    gradient: np.ndarray, history: deque[_PastStep], inverse: np.ndarray, scale: float, moving: np.ndarray
) -> np.ndarray:
    """The step to subtract, by the two-loop recursion. It is 0 for the bounded entries that are not `moving`."""
    direction = gradient.copy()
    bounded = direction[len(direction) - len(moving) :]
    bounded *= moving
    shares = []
    for moved, change, curvature in reversed(history):
        share = float(moved @ direction) / curvature
        shares.append(share)
        add_scaled(direction, -share, change)
    direction *= inverse
    direction *= scale
    bounded *= moving
    for moved, change, curvature in history:
        correction = float(change @ direction) / curvature
        add_scaled(direction, shares.pop() - correction, moved)
    bounded *= moving
    return direction
