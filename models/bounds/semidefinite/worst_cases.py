"""Under `robust`, the means over periods and stations that stand for the worst of them. Any mean gives a bound."""

from typing import Any

import numpy as np

from .relaxation import Relaxation

SCALE = 10**7  # of the whole weights in a certificate
LEAST_SHARE = 1e-5  # so that a weight can come back


class Means:
    """They are even over the whole network unless `tuned`, as all parts of a certificate share one set of weights."""

    def __init__(self, relaxation: Relaxation, stations: int, tuned: bool) -> None:
        self.relaxation, given = relaxation, relaxation.interference
        self.tuned = tuned and any(given.criteria[1:]) and bool(given.damage.any())
        self.periods = np.full(given.damage.shape[2], 1 / given.damage.shape[2])
        self.stations = np.full(len(relaxation.demand), 1 / (len(relaxation.demand) if self.tuned else stations))

    def costs(self) -> np.ndarray:
        return self.relaxation.costs(self.periods, self.stations)

    def shift(self, pairs: np.ndarray) -> None:
        """One step of mirror ascent, towards the periods and stations that fare worst with these pairs."""
        source, target, damage, *_ = self.relaxation.interference
        near = pairs[:2, np.minimum(source, target), np.maximum(source, target)].T
        paid = (damage[:, : near.shape[1]] * near[:, :, None]).sum(axis=1)
        self.periods = _shifted(self.periods, paid.sum(axis=0))
        self.stations = _shifted(self.stations, np.bincount(source, paid.sum(axis=1), len(self.stations)))

    def fields(self) -> dict[str, Any]:
        if not self.tuned:
            return {}
        periods, stations = (np.rint(shares * SCALE).astype(int).tolist() for shares in (self.periods, self.stations))
        return {"periods": periods, "stations": dict(zip(self.relaxation.names, stations))}


def _shifted(shares: np.ndarray, paid: np.ndarray) -> np.ndarray:
    if not paid.max() > 0:
        return shares
    shares = np.maximum(shares * np.exp(paid / paid.max() - 1), LEAST_SHARE)
    return shares / shares.sum()
