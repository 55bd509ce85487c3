"""Starting the dual of some cells from those of other sets of cells: parts that are merged, or one that is narrowed."""

from collections.abc import Sequence

import numpy as np

from .factors import new_columns
from .rounds import Dual

CUTS_AT_ONCE = 4096
SPARE_COLUMNS = 4
MOST_PRICE_CHANGE = 100


def start_from(dual: Dual, earlier: Sequence[Dual]) -> None:
    """Give a new dual the pairs, factors and cuts of earlier ones that share no cell, as far as it has their cells."""
    relaxation = dual.relaxation
    cells = len(relaxation.cells)
    pairs = relaxation.layout.squares(dual.pairs)
    columns: dict[tuple[int, ...], list[np.ndarray]] = {signs: [] for signs in relaxation.filters}
    for old in earlier:
        _, places, old_places = np.intersect1d(relaxation.cells, old.relaxation.cells, return_indices=True)
        ratio = old.unit / dual.unit
        # Cells stand in rising order in both, so a pair stays above the diagonal.
        old_pairs = old.relaxation.layout.squares(old.pairs)
        for layer, old_layer in zip(pairs, old_pairs):
            layer[np.ix_(places, places)] = old_layer[np.ix_(old_places, old_places)]
        for signs, factor in zip(old.relaxation.filters, old.factors):
            if signs in columns:
                moved = np.zeros((len(factor), cells), np.float32)
                moved[:, places] = factor[:, old_places] * ratio**0.5
                columns[signs].append(moved)
        _copy_cuts(dual, old, places, old_places)
    dual.pairs = np.minimum(relaxation.layout.flattened(pairs), relaxation.most)
    price = max(old.price * old.unit for old in earlier) / dual.unit
    factors = []
    for blocks in columns.values():
        spare = new_columns(SPARE_COLUMNS, cells, price, dual.rng)
        factors.append(np.concatenate([*blocks, spare]))
    dual.factors = factors
    dual.price = price
    dual.rescale(MOST_PRICE_CHANGE)
    dual.reassess()


def _copy_cuts(dual: Dual, old: Dual, places: np.ndarray, old_places: np.ndarray) -> None:
    """Add the old cuts that have a weight. A cut stays valid without the terms of the cells that are gone."""
    distances = dual.relaxation.distances
    shared_distances = min(distances, old.relaxation.distances)
    old.cuts.drop_unweighted()
    for first in range(0, len(old.cuts.weights), CUTS_AT_ONCE):
        batch = slice(first, first + CUTS_AT_ONCE)
        old_signs = old.cuts.signs(batch)
        signs = np.zeros((len(old_signs), distances, len(dual.relaxation.cells)), np.int8)
        signs[:, :shared_distances, places] = old_signs[:, :shared_distances, old_places]
        weights = old.cuts.weights[batch] * (old.unit / dual.unit)
        dual.cuts.add(signs, old.cuts.levels[batch], weights)
