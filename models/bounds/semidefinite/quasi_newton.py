"""L-BFGS (Nocedal, 1980) with a diagonal preconditioner, for a point whose last entries may not be negative."""

import math
from collections import deque
from collections.abc import Callable

import numpy as np

from .kernel import add_scaled

MEMORY, SHORTENINGS = 6, 6
NOISE = 1e-7  # of a value that is summed in single precision

Function = Callable[[np.ndarray], tuple[float, np.ndarray]]  # the value and the gradient


def minimise(
    function: Function, point: np.ndarray, inverse: np.ndarray, free: int, steps: int, interrupted: Callable[[], bool]
) -> np.ndarray:
    """`inverse` guesses the inverse curvatures, and the first `free` entries may take any sign.

    The last call of `function` is at the point that is returned.
    """
    value, gradient = function(point)
    history: deque[tuple[np.ndarray, np.ndarray, float]] = deque(maxlen=MEMORY)
    scale = 0.3
    for _ in range(steps):
        if interrupted():
            break
        moving = (point[free:] > 0) | (gradient[free:] < 0)
        direction = _direction(gradient, history, inverse, scale, moving)
        for _ in range(SHORTENINGS):
            trial = point - direction
            np.maximum(trial[free:], 0, out=trial[free:])
            new_value, new_gradient = function(trial)
            if -math.inf < new_value <= value + NOISE * abs(value):
                break
            direction *= 0.3
        else:
            function(point)
            break
        moved, change = trial - point, new_gradient - gradient
        change[free:] *= moving
        if (curvature := float(moved @ change)) > 0 and (length := float(change @ (inverse * change))) > 0:
            history.append((moved, change, curvature))
            scale = curvature / length
        point, value, gradient = trial, new_value, new_gradient
    return point


def _direction(
    gradient: np.ndarray, history: deque, inverse: np.ndarray, scale: float, moving: np.ndarray
) -> np.ndarray:
    direction, shares = gradient.copy(), []
    bounded = direction[len(direction) - len(moving) :]
    bounded *= moving
    for moved, change, curvature in reversed(history):
        shares.append(float(moved @ direction) / curvature)
        add_scaled(direction, -shares[-1], change)
    direction *= inverse
    direction *= scale
    bounded *= moving
    for moved, change, curvature in history:
        add_scaled(direction, shares.pop() - float(change @ direction) / curvature, moved)
    bounded *= moving
    return direction
