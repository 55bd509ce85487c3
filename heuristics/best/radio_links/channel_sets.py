"""Sets of open channels, for `order`. Channels are places in the spectrum, and a set is a row of flags."""

import numpy as np

from freqbench.instances.derived.projections.cost_network import CostNetwork

Values = list[int]  # of a plan, by variable; empty where none was found


class ChannelSets:
    """A *unit* is the one or two channels that some value takes. `unit_of` has that of each value that is `allowed`."""

    def __init__(self, cfn: CostNetwork, allowed: np.ndarray) -> None:
        self.ends, self.allowed, self.size = cfn.ends(), allowed, len(cfn.spectrum)
        self.units, self.unit_of = np.unique(np.sort(self.ends[allowed], axis=1), axis=0, return_inverse=True)

    def uses(self, values: Values) -> np.ndarray:
        """By channel."""
        return np.bincount(self.ends[np.arange(len(values)), values].ravel(), minlength=self.size)

    def usable(self, opened: np.ndarray) -> np.ndarray:
        """By variable and value."""
        return self.allowed & opened[self.ends[..., 0]] & opened[self.ends[..., 1]]

    def open_units(self, opened: np.ndarray) -> np.ndarray:
        return opened[self.units].all(axis=1)

    def exchanged(self, opened: np.ndarray, closing: np.ndarray, reluctance: np.ndarray, most: int) -> np.ndarray:
        """Close those units, and open others for up to `most` channels, in the order of the `reluctance` to."""
        new = opened.copy()
        new[self.units[closing]] = False
        closed = ~self.open_units(new)  # with those that only share a channel with a closing one
        closed[closing] = False
        for unit in self.units[closed][np.argsort(reluctance[closed])]:
            if (room := most - np.count_nonzero(new)) <= 0:
                break
            new[unit] |= len(set(unit[~new[unit]].tolist())) <= room
        return new
