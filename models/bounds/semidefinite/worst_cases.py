"""The means over periods and stations that stand for the worst of them under `robust`. Any mean gives a bound."""

from typing import Any

import numpy as np

from .relaxation import SemidefiniteRelaxation

SCALE = 10**7  # of the whole weights in a certificate
LEAST_SHARE = 1e-5  # so that a weight can come back


class Means:
    """The shares of the periods and of the stations.

    They are even over the whole network unless `tuned`, as all parts of a certificate share one set of weights.
    """

    def __init__(self, relaxation: SemidefiniteRelaxation, stations: int, tuned: bool) -> None:
        self.relaxation = relaxation
        interference = relaxation.interference
        weighs_worst_cases = any(interference.criteria[1:])
        self.tuned = tuned and weighs_worst_cases and bool(interference.damage.any())
        periods = interference.damage.shape[2]
        cells = len(relaxation.demand)
        if self.tuned:
            stations = cells
        self.periods = np.full(periods, 1 / periods)
        self.stations = np.full(cells, 1 / stations)

    def costs(self) -> np.ndarray:
        return self.relaxation.costs(self.periods, self.stations)

    def shift(self, pairs: np.ndarray) -> None:
        """Take one step of mirror ascent, towards the periods and stations that fare worst with these pairs."""
        interference = self.relaxation.interference
        places = self.relaxation.layout.places(interference.source, interference.target)
        near = pairs[:2, places].T  # [entry, distance]
        damage = interference.damage[:, : near.shape[1]]
        paid = (damage * near[:, :, None]).sum(axis=1)  # [entry, period]
        by_station = np.bincount(interference.source, paid.sum(axis=1), len(self.stations))
        self.periods = shifted(self.periods, paid.sum(axis=0), LEAST_SHARE)
        self.stations = shifted(self.stations, by_station, LEAST_SHARE)

    def fields(self) -> dict[str, Any]:
        """The certificate's fields for the shares. Even ones need none."""
        if not self.tuned:
            return {}
        stations = dict(zip(self.relaxation.names, _whole_weights(self.stations)))
        return {"periods": _whole_weights(self.periods), "stations": stations}


def _whole_weights(shares: np.ndarray) -> list[int]:
    return np.rint(shares * SCALE).astype(int).tolist()


def shifted(shares: np.ndarray, paid: np.ndarray, least_share: float, step: float = 1) -> np.ndarray:
    """The shares after one step of mirror ascent, towards those that pay most."""
    if not paid.max() > 0:
        return shares
    factors = np.exp(step * (paid / paid.max() - 1))
    shares = np.maximum(shares * factors, least_share)
    return shares / shares.sum()
