"""The means over periods and stations that stand for the worst of them under `robust`. Any mean gives a bound."""

from typing import Any

import numpy as np

from freqbench.models.bounds.semidefinite.worst_cases import shifted

from .relaxation import SparseRelaxation

SCALE = 10**9  # of the whole weights in a certificate
LEAST_SHARE = 1e-6  # so that a weight can come back


class WorstCaseShares:
    """The shares of the periods, and of the stations by their number in the problem."""

    def __init__(self, relaxation: SparseRelaxation) -> None:
        self.relaxation = relaxation
        interference = relaxation.interference
        self.are_tuned = interference.has_maxima and bool(interference.damage.any())
        self.periods = np.full(interference.period_count, 1 / interference.period_count)
        self.stations = np.zeros(relaxation.cell_count)
        self.stations[interference.source] = 1 / interference.station_count

    def costs(self) -> np.ndarray:
        return self.relaxation.costs(self.periods, self.stations)

    def shift(self, overlaps: np.ndarray, step: float) -> None:
        """Take one step of mirror ascent, towards the periods and stations that fare worst with these overlaps."""
        by_period, by_station = self.relaxation.damage_paid(overlaps)
        self.periods = shifted(self.periods, by_period, LEAST_SHARE, step)
        self.stations = shifted(self.stations, by_station, LEAST_SHARE, step)

    def fields(self) -> dict[str, Any]:
        """The certificate's fields for the shares."""
        if not self.are_tuned:
            return {}
        stations = dict(zip(self.relaxation.ids, _whole_weights(self.stations)))
        return {"periods": _whole_weights(self.periods), "stations": stations}


def _whole_weights(shares: np.ndarray) -> list[int]:
    return np.rint(shares * SCALE).astype(np.int64).tolist()
