"""The cells' vectors, and the steps that lower an augmented Lagrangian by turning them."""

from collections.abc import Callable

import numpy as np

from freqbench.instances.kernels.jit import record

from .kernel import MEMORY, CutArrays, DescentArrays, LinkArrays, accept_trial, choose_direction, evaluate
from .relaxation import SparseRelaxation

SHORTENINGS = 6  # of one step, at most
SHORTER = 0.3
NOISE = 1e-7  # of a value whose terms have single precision


class Stopped(Exception):
    """The run was interrupted."""


class Descent:
    """L-BFGS from these vectors by [cell, coordinate]. `poll` is called before each step, and may raise `Stopped`."""

    def __init__(self, relaxation: SparseRelaxation, vectors: np.ndarray, poll: Callable[[], None]) -> None:
        self.poll = poll
        self.rank = vectors.shape[1]
        point = vectors.astype(np.float32).ravel()

        def zeros(copies: int = 1) -> np.ndarray:
            return np.zeros(copies * len(point), np.float32)

        self.state = DescentArrays(
            counters=record(rank=self.rank, remembered=0, scale=1.0),
            lengths=relaxation.lengths.astype(np.float32),
            step_sizes=np.ones(relaxation.size, np.float32),
            nodes=zeros(relaxation.layers),
            pulls=zeros(relaxation.layers),
            point=point,
            gradient=zeros(),
            trial=zeros(),
            trial_gradient=zeros(),
            direction=zeros(),
            moves=zeros(MEMORY),
            changes=zeros(MEMORY),
            curvatures=np.zeros(MEMORY),
            shares=np.zeros(MEMORY),
        )

    @property
    def vectors(self) -> np.ndarray:
        return self.state.point.reshape(-1, self.rank)

    def restart(self, curvatures: np.ndarray) -> None:
        """Forget the past steps, and take this guess at each cell's curvature."""
        self.state.step_sizes[:] = 1 / curvatures
        self.state.counters.remembered = 0
        self.state.counters.scale = 1.0

    def minimise(self, links: LinkArrays, cuts: CutArrays, steps: int) -> float:
        """Take up to so many steps, and return the value. The links and cuts are left as they are at the last point."""
        state = self.state
        value = self._evaluate_point(links, cuts)
        for _ in range(steps):
            self.poll()
            choose_direction(state)
            for _ in range(SHORTENINGS):
                np.subtract(state.point, state.direction, out=state.trial)
                trial_value = evaluate(state, links, cuts)
                if trial_value <= value + NOISE * abs(value):
                    break
                np.multiply(state.direction, SHORTER, out=state.direction)
                self.poll()
            else:
                state.counters.remembered = 0
                state.counters.scale = 1.0
                return self._evaluate_point(links, cuts)
            accept_trial(state)
            value = trial_value
        return value

    def _evaluate_point(self, links: LinkArrays, cuts: CutArrays) -> float:
        state = self.state
        state.trial[:] = state.point
        value = evaluate(state, links, cuts)
        state.point[:] = state.trial
        state.gradient[:] = state.trial_gradient
        return value

    def pull_strengths(self) -> np.ndarray:
        """The length of the gradient by each cell's node. At a minimum, that gradient points against the node."""
        pulls = self.state.pulls[: len(self.state.point)].reshape(-1, self.rank)
        return np.sqrt(np.einsum("ij,ij->i", pulls, pulls, dtype=float))
