"""L-BFGS (Nocedal, 1980) with a diagonal preconditioner, for a point whose last entries may not be negative."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from freqbench.instances.kernels.jit import inline, kernel
from freqbench.models.bounds.semidefinite.sparse_rows import add_scaled

from .kernel import dot
from .objective import RoundObjective

MEMORY = 3
FIRST_SCALE = 0.3
SHORTENINGS = 6  # of one step, at most
SHORTER = 0.3
NOISE = 1e-7  # of a value that is summed in single precision
DOT_LANES = 128


class QuasiNewtonState(NamedTuple):
    """The last point that was accepted, and the steps before it in a ring with one place to spare."""

    point: np.ndarray
    gradient: np.ndarray
    inverse: np.ndarray  # a guess at the inverse curvatures
    direction: np.ndarray  # the step to subtract
    moving: np.ndarray  # by bounded entry: 0 if it rests at its bound, and else 1
    moves: np.ndarray  # [step, entry], like the next
    gradient_changes: np.ndarray
    curvatures: np.ndarray  # [step]: the product of those two
    shares: np.ndarray  # scratch, like the next
    lanes: np.ndarray


def minimise(objective: RoundObjective, inverse: np.ndarray, steps: int, interrupted: Callable[[], bool]) -> None:
    """Take so many steps from the objective's point, and leave it at the last. `inverse` is the preconditioner."""
    value = objective.evaluate()
    state = _new_state(objective, inverse)
    remembered = 0
    scale = FIRST_SCALE
    for _ in range(steps):
        if interrupted():
            return
        _set_direction(state, remembered, scale)
        for shortenings in range(SHORTENINGS):
            _set_trial(state, SHORTER**shortenings, objective.point)
            new_value = objective.evaluate()
            if -math.inf < new_value <= value + NOISE * abs(value):
                break
        else:
            objective.point[:] = state.point
            return
        value = new_value
        new_scale = _accept(state, remembered, objective.point, objective.gradient)
        if new_scale > 0:
            scale = new_scale
            remembered += 1


def _new_state(objective: RoundObjective, inverse: np.ndarray) -> QuasiNewtonState:
    size = len(inverse)
    return QuasiNewtonState(
        point=objective.point.copy(),
        gradient=objective.gradient.copy(),
        inverse=inverse,
        direction=np.empty(size, np.float32),
        moving=np.empty(size - objective.factor_entries, np.float32),
        moves=np.empty((MEMORY + 1, size), np.float32),
        gradient_changes=np.empty((MEMORY + 1, size), np.float32),
        curvatures=np.empty(MEMORY + 1),
        shares=np.empty(MEMORY + 1),
        lanes=np.empty(DOT_LANES, np.float32),
    )


@inline
def _hold_resting(state: QuasiNewtonState, vector: np.ndarray) -> None:
    """Set the entries that rest at their bound to 0."""
    moving = state.moving
    bounded = vector[len(vector) - len(moving) :]
    for i in range(len(moving)):
        bounded[i] *= moving[i]


@kernel
def _set_direction(state: QuasiNewtonState, remembered: int, scale: float) -> None:
    """Set `moving`, and `direction` by the two-loop recursion."""
    direction = state.direction
    gradient = state.gradient
    free = len(direction) - len(state.moving)
    for i in range(len(state.moving)):
        state.moving[i] = (state.point[free + i] > 0) | (gradient[free + i] < 0)
    for i in range(len(direction)):
        direction[i] = gradient[i]
    _hold_resting(state, direction)
    ring = len(state.curvatures)
    oldest = max(0, remembered - ring + 1)
    for step in range(remembered - 1, oldest - 1, -1):
        past = step % ring
        state.shares[past] = dot(state.moves[past], direction, state.lanes) / state.curvatures[past]
        add_scaled(direction, -state.shares[past], state.gradient_changes[past])
    inverse = state.inverse
    factor = np.float32(scale)
    for i in range(len(direction)):
        direction[i] *= factor * inverse[i]
    _hold_resting(state, direction)
    for step in range(oldest, remembered):
        past = step % ring
        correction = dot(state.gradient_changes[past], direction, state.lanes) / state.curvatures[past]
        add_scaled(direction, state.shares[past] - correction, state.moves[past])
    _hold_resting(state, direction)


@kernel
def _set_trial(state: QuasiNewtonState, length: float, trial: np.ndarray) -> None:
    point = state.point
    direction = state.direction
    factor = np.float32(length)
    for i in range(len(trial)):
        trial[i] = point[i] - factor * direction[i]
    bounded = trial[len(trial) - len(state.moving) :]
    for i in range(len(bounded)):
        bounded[i] = max(bounded[i], np.float32(0))


@inline
def _replace(old: np.ndarray, new: np.ndarray, difference: np.ndarray) -> None:
    for i in range(len(old)):
        difference[i] = new[i] - old[i]
        old[i] = new[i]


@kernel
def _accept(state: QuasiNewtonState, remembered: int, point: np.ndarray, gradient: np.ndarray) -> float:
    """Move to the point, and write the step to the ring. Returns the preconditioner's scale, or 0 to forget it."""
    place = remembered % len(state.curvatures)
    moved = state.moves[place]
    change = state.gradient_changes[place]
    _replace(state.point, point, moved)
    _replace(state.gradient, gradient, change)
    _hold_resting(state, change)
    scaled = state.direction
    inverse = state.inverse
    for i in range(len(scaled)):
        scaled[i] = inverse[i] * change[i]
    curvature = dot(moved, change, state.lanes)
    length = dot(scaled, change, state.lanes)
    state.curvatures[place] = curvature
    return curvature / length if curvature > 0 and length > 0 else 0.0
