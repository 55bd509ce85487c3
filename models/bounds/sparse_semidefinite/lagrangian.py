"""The links and cuts that the relaxation has so far, with their multipliers and penalties."""

import numpy as np

from .cuts import NO_CUTS, CutList, cut_constants, cut_links
from .kernel import CutArrays, LinkArrays
from .relaxation import SparseRelaxation

NO_FLOOR = -1e9
FIRST_STIFFNESS = 12.0  # a link's penalty over the usual cost at its cells
# The shares of a link's penalty that count in the guess at a curvature, with a multiplier and without one.
ACTIVE_SHARE = 0.33
IDLE_SHARE = 0.03


def _single(numbers: np.ndarray) -> np.ndarray:
    return np.array(numbers, np.float32)


def cut_arrays(sizes: np.ndarray, added: np.ndarray, links: np.ndarray, *columns: np.ndarray) -> CutArrays:
    """The cuts with so many links, of which so many are added. The columns are constants, penalties and multipliers."""
    starts = np.r_[0, np.cumsum(sizes)].astype(np.int64)
    constants, penalties, multipliers = map(_single, columns)
    middles = starts[:-1] + added.astype(np.int64)
    return CutArrays(starts, middles, links.astype(np.uint32), constants, penalties, multipliers, multipliers.copy())


NO_CUT_ARRAYS = cut_arrays(*[np.zeros(0)] * 6)


class Lagrangian:
    """The augmented Lagrangian, in which a cost of 1 stands for `unit`.

    Attributes:
        keys: The links in ascending order: those of the relaxation, and those that cuts have brought.
        stated: The index of each of the relaxation's links.
        costs: The cost of each of those, in double precision.
    """

    def __init__(self, relaxation: SparseRelaxation, costs: np.ndarray) -> None:
        self.relaxation = relaxation
        self.unit = float(costs.max())
        self.costs = costs / self.unit
        self.stiffness = FIRST_STIFFNESS
        self._cell_scales = self._usual_costs()
        self.cut_list = NO_CUTS
        self.cuts = NO_CUT_ARRAYS
        self._set_links(relaxation.keys, np.zeros(len(costs)))

    def _usual_costs(self) -> np.ndarray:
        """The mean cost around each cell, which sets the penalties there."""
        relaxation = self.relaxation
        lower, higher, _ = relaxation.ends(relaxation.keys)
        cells = np.r_[lower, higher]
        costs = np.tile(self.costs, 2)
        sums = np.bincount(cells, costs, relaxation.size)
        counts = np.bincount(cells, costs > 0, relaxation.size)
        overall = sums.sum() / counts.sum()
        return (sums + overall) / (counts + 1)

    def _set_links(self, keys: np.ndarray, multipliers: np.ndarray) -> None:
        relaxation = self.relaxation
        self.keys = keys
        self.stated = np.searchsorted(keys, relaxation.keys)
        lower, higher, distance = relaxation.ends(keys)
        demands = relaxation.demand[lower] * relaxation.demand[higher]
        costs = np.zeros(len(keys))
        costs[self.stated] = self.costs
        floors = np.zeros(len(keys))
        floors[self.stated[relaxation.is_hard]] = NO_FLOOR
        penalties = self.stiffness * np.sqrt(self._cell_scales[lower] * self._cell_scales[higher] / demands)
        self.links = LinkArrays(
            one=lower.astype(np.uint32),
            two=(higher + relaxation.size * distance).astype(np.uint32),
            even_overlaps=_single(demands / relaxation.positions[relaxation.layers]),
            costs=_single(costs),
            penalties=_single(penalties),
            multipliers=_single(multipliers),
            floors=_single(floors),
            overlaps=np.zeros(len(keys), np.float32),
            slopes=np.zeros(len(keys), np.float32),
            next_multipliers=_single(multipliers),
        )

    def set_costs(self, costs: np.ndarray) -> None:
        self.costs = costs / self.unit
        self.links.costs[self.stated] = self.costs

    def update_multipliers(self) -> None:
        self.links.multipliers[:] = self.links.next_multipliers
        self.cuts.multipliers[:] = self.cuts.next_multipliers

    def stiffen(self, factor: float) -> None:
        """Multiply all penalties, also those of the links and cuts to come."""
        self.stiffness *= factor
        self.links.penalties[:] *= factor
        self.cuts.penalties[:] *= factor

    def curvatures(self) -> np.ndarray:
        """A guess at the curvature by each cell's unit vector."""
        links = self.links
        size = self.relaxation.size
        higher = links.two % size
        lengths = self.relaxation.lengths + 1e-3
        spans = lengths[links.one] * lengths[higher]
        is_active = (links.multipliers != 0) | (links.floors < 0)
        from_slopes = (abs(links.slopes) + 0.01 * links.costs) * spans
        from_penalties = np.where(is_active, ACTIVE_SHARE, IDLE_SHARE) * links.penalties * spans**2
        by_link = from_slopes + from_penalties
        return np.bincount(links.one, by_link, size) + np.bincount(higher, by_link, size) + 1e-12

    def renew(self, new_cuts: CutList) -> None:
        """Drop the cuts and links that have no multiplier and no other use, and add these cuts with their links."""
        old = self.cuts
        is_kept = old.multipliers > 0
        kept_links = old.links[is_kept.repeat(np.diff(old.starts))]
        is_needed = self.links.multipliers > 0
        is_needed[self.stated] = True
        is_needed[kept_links] = True
        new_keys, new_added = cut_links(self.relaxation, new_cuts)
        needed_keys = self.keys[is_needed]
        keys, index = np.unique(np.r_[needed_keys, new_keys], return_inverse=True)
        new_index = np.zeros(len(self.keys), np.uint32)
        new_index[is_needed] = index[: len(needed_keys)]
        multipliers = np.zeros(len(keys))
        multipliers[new_index[is_needed]] = self.links.multipliers[is_needed]
        self._set_links(keys, multipliers)

        # A cut of two nodes with one sign and no constant only says what its link does.
        constants = cut_constants(self.relaxation, new_cuts)
        is_new = (new_cuts.sizes > 2) | (new_added == 0) | (constants != 0)
        new_links = index[len(needed_keys) :][is_new.repeat(new_cuts.product_counts())]
        new_cuts = new_cuts.take(is_new)
        counts = new_cuts.product_counts()
        softness = np.bincount(np.arange(len(counts)).repeat(counts), 1 / self.links.penalties[new_links], len(counts))
        self.cut_list = self.cut_list.take(is_kept).extended(new_cuts)
        self.cuts = cut_arrays(
            self.cut_list.product_counts(),
            np.r_[(old.middles - old.starts[:-1])[is_kept], new_added[is_new]],
            np.r_[new_index[kept_links], new_links],
            np.r_[old.constants[is_kept], constants[is_new]],
            np.r_[old.penalties[is_kept], 1 / softness],
            np.r_[old.multipliers[is_kept], np.zeros(len(counts))],
        )
