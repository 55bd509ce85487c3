"""The interference of a problem as arrays, and what it costs at each distance."""

from typing import NamedTuple

import numpy as np

from freqbench.instances.problem import Problem
from freqbench.instances.problem.cell_numbers import interference_entries

from .steps import CostSteps

CO_CHANNEL = 0
ADJACENT = 1


class Interference(NamedTuple):
    """`damage[entry, band, period]` is from the cell `source[entry]` to `target[entry]`, with period weights applied.

    A band is `CO_CHANNEL` or `ADJACENT`, and `bands[band]` are its distances, from the first to below the second.
    `criteria` weigh the total, the worst period and the worst station in the objective.
    """

    source: np.ndarray
    target: np.ndarray
    damage: np.ndarray
    criteria: tuple[float, float, float]
    bands: tuple[tuple[int, int], tuple[int, int]]

    @property
    def period_count(self) -> int:
        return self.damage.shape[2]

    @property
    def station_count(self) -> int:
        """The number of cells from which an entry leads, or 1 if there is none."""
        return max(1, len(np.unique(self.source)))

    @property
    def has_maxima(self) -> bool:
        """Whether the worst period or the worst station counts."""
        return any(self.criteria[1:])

    def least_share(self) -> float:
        """The least that a damage of 1 adds to the value: the worst period and station are no better than the mean."""
        total, worst_period, worst_station = self.criteria
        return total + worst_period / self.period_count + worst_station / self.station_count

    def where_nonzero(self, costs: np.ndarray) -> tuple[CostSteps, np.ndarray]:
        """The steps that these costs by [entry, band] make, and the place of each in `costs.ravel()`."""
        entry, band = np.nonzero(costs)
        low, high = np.array(self.bands)[band].T
        steps = CostSteps(self.source[entry], self.target[entry], low, high, costs[entry, band])
        return steps, len(self.bands) * entry + band

    def steps(self, share: float) -> CostSteps:
        """The damage of all periods as steps between cells, where a damage of 1 costs `share`."""
        steps, _ = self.where_nonzero(self.damage.sum(axis=2) * share)
        return steps


def paid_interference(problem: Problem) -> Interference:
    """The interference that the objective pays for. It has no entries under an objective that pays none."""
    parameters = problem.parameters
    source, target, damage = interference_entries(problem)
    criteria = parameters.criteria_weights if problem.objective == "robust" else (1.0, 0.0, 0.0)
    bands = (0, 1), (1, parameters.adjacent_distance + 1)
    return Interference(source, target, damage, criteria, bands)
