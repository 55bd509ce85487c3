"""The moved costs of one problem, as the ascent changes them."""

import numpy as np

from freqbench.instances.derived.projections.cost_network import CostNetwork

from . import kernel
from .kernel import MovingCosts
from .limits import padded

CLOSED = 1000.0  # the slack of an entry that stands for no open value


class MovedTables:
    """The tables in single precision, and in units of the `ceiling`. A pair's cost of more counts as 1.

    Attributes:
        pairs: The two variables of each.
        open_values: For each variable, the values that do not cost far more than the ceiling.
    """

    def __init__(self, network: CostNetwork, ceiling: float) -> None:
        self.network = network
        self.ceiling = ceiling
        self.pairs = np.array(list(network.keys), np.int64).reshape(-1, 2)
        alone = [network.own_costs(variable) for variable in range(len(network.kind))]
        self.open_values = [np.flatnonzero(costs < 2 * ceiling) for costs in alone]
        self.state = self._first_state(alone)
        self._earlier = [self.state.to_variables.copy(), self.state.to_triples.copy()]

    def _first_state(self, own_costs: list[np.ndarray]) -> MovingCosts:
        sizes = np.array([len(values) for values in self.open_values], np.int64)
        width = padded(int(sizes.max()))
        alone = np.zeros((len(sizes), width), np.float32)
        for row, costs, values in zip(alone, own_costs, self.open_values):
            row[: len(values)] = costs[values] / self.ceiling
        stated = np.zeros((len(self.pairs), width, width), np.float32)
        for table, ((u, v), key) in zip(stated, self.network.keys.items()):
            costs = self.network.table(key)[np.ix_(self.open_values[u], self.open_values[v])]
            table[: sizes[u], : sizes[v]] = np.minimum(costs, self.ceiling) / self.ceiling
        variable = self.pairs.ravel()
        first_end, ends = _grouped(variable, len(sizes))
        no_sides = np.zeros(0, np.int64)
        return MovingCosts(
            sizes=sizes,
            alone=alone,
            first_end=first_end,
            ends=ends,
            variable=variable,
            stated=stated,
            facing=np.stack([stated.transpose(0, 2, 1), stated], axis=1).reshape(-1, width, width).copy(),
            to_variables=np.zeros((len(variable), width), np.float32),
            first_side=np.zeros(len(stated) + 1, np.int64),
            sides=no_sides,
            pair=no_sides,
            to_triples=np.zeros((0, width, width), np.float32),
            row=np.zeros(width, np.float32),
            table=np.zeros((width, width), np.float32),
        )

    @property
    def triples(self) -> np.ndarray:
        """The three pairs of each triple."""
        return self.state.pair.reshape(-1, 3)

    def add_triples(self, triples: np.ndarray) -> None:
        state = self.state
        pair = np.r_[state.pair, triples.ravel()]
        first_side, sides = _grouped(pair, len(self.pairs))
        nothing = np.zeros((triples.size, *state.table.shape), np.float32)
        to_triples = np.concatenate([state.to_triples, nothing])
        self.state = state._replace(pair=pair, first_side=first_side, sides=sides, to_triples=to_triples)
        self._earlier[1] = np.concatenate([self._earlier[1], nothing])

    def sweep(self, temperature: float, momentum: float) -> None:
        """Go on by this share of the last change, and then update every block once."""
        for moved, earlier in zip((self.state.to_variables, self.state.to_triples), self._earlier):
            change = moved - earlier
            earlier[:] = moved
            change *= momentum
            moved += change
        kernel.sweep_pairs(self.state, temperature)
        kernel.sweep_variables(self.state, temperature)

    def slack(self) -> np.ndarray:
        """By [pair, value, value], how far each entry now lies above the least of its table."""
        state = self.state
        is_open = np.arange(len(state.row)) < state.sizes[state.variable, None]
        moved = np.where(is_open, state.to_variables, np.float32(-CLOSED))
        slack = state.facing[1::2] - moved[0::2, :, None]
        slack -= moved[1::2, None, :]
        slack -= slack.min(axis=(1, 2), keepdims=True)
        return slack


def _grouped(owners: np.ndarray, owner_count: int) -> tuple[np.ndarray, np.ndarray]:
    """Where each owner's items start, and the items in the order of their owners."""
    items = np.argsort(owners, kind="stable")
    return np.searchsorted(owners[items], np.arange(owner_count + 1)), items
