"""Sets of open channels, for `order`. Channels are places in the spectrum, and a set is a row of flags."""

import numpy as np

from freqbench.instances.derived.projections.cost_network import CostNetwork

Values = list[int]  # of a plan, by variable; empty where none was found


class ChannelSets:
    """How the sets of open channels bear on the variables' values.

    A *unit* is the one or two channels that some value takes. `unit_of` has that of each value that is `allowed`.
    """

    def __init__(self, cost_net: CostNetwork, allowed: np.ndarray) -> None:
        self.ends = cost_net.ends()  # [variable, value]: its two channels
        self.allowed = allowed
        self.size = len(cost_net.spectrum)
        allowed_ends = np.sort(self.ends[allowed], axis=1)
        self.units, self.unit_of = np.unique(allowed_ends, axis=0, return_inverse=True)

    def channels_of(self, values: Values) -> np.ndarray:
        """The set of the channels that these values use."""
        channels = self.ends[np.arange(len(values)), values]
        return np.bincount(channels.ravel(), minlength=self.size) > 0

    def usable(self, opened: np.ndarray) -> np.ndarray:
        """Whether a value is allowed and its channels are open, by [variable, value]."""
        first_is_open = opened[self.ends[..., 0]]
        second_is_open = opened[self.ends[..., 1]]
        return self.allowed & first_is_open & second_is_open

    def open_units(self, opened: np.ndarray) -> np.ndarray:
        """Whether all channels of a unit are open, by unit."""
        return opened[self.units].all(axis=1)

    def exchanged(
        self, opened: np.ndarray, closing: np.ndarray, opening_costs: np.ndarray, most_channels: int
    ) -> np.ndarray:
        """The set with those units closed, and others opened for up to so many channels, the cheapest first."""
        new_set = opened.copy()
        new_set[self.units[closing]] = False
        may_open = ~self.open_units(new_set)  # with those that only share a channel with a closing one
        may_open[closing] = False
        cheapest_first = np.argsort(opening_costs[may_open])
        for unit in self.units[may_open][cheapest_first]:
            room = most_channels - np.count_nonzero(new_set)
            if room <= 0:
                break
            closed_channels = set(unit[~new_set[unit]].tolist())
            if len(closed_channels) <= room:
                new_set[unit] = True
        return new_set
