"""Choosing the cuts to add: the nodes among which each cell's are sought, and the most violated of those found."""

import numpy as np

from freqbench.instances.kernels.jit import record
from freqbench.instances.pair_model.steps import runs

from . import limits
from .cut_kernel import CLIQUE, MIXED, PAIR, STAR, CutSearchArrays, search_cuts
from .cuts import CutList
from .descent import Descent
from .lagrangian import Lagrangian

SHAPES = np.repeat([PAIR, CLIQUE, STAR, MIXED], [4, 6, 2, 8])  # of the attempts around each cell
# The nodes around a cell could fill the band so many times, within the next two limits.
BANDS_AROUND = 4
FEWEST_AROUND = 48
MOST_AROUND = 128
LEAST_DRAW = 0.3  # of the random factors on the links' weights, by which other nodes get their turn
LEAST_SCORE = 0.002  # a cut's violation over its norm
CELLS_AT_ONCE = 50
# The new cuts of one round have at most so many products of two terms for each link, within the next two limits.
PRODUCTS_FOR_EACH_LINK = 2
FEWEST_NEW_PRODUCTS = 1_000
MOST_NEW_PRODUCTS = 250_000


def _nodes_around(lagrangian: Lagrangian, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Each cell and the nodes with which its links weigh most, and their number."""
    relaxation = lagrangian.relaxation
    size = relaxation.size
    links = lagrangian.links
    cells_to_fill_the_band = relaxation.positions[1] / relaxation.demand.mean()
    most = int(np.clip(BANDS_AROUND * cells_to_fill_the_band, FEWEST_AROUND, MOST_AROUND))
    lower, higher, distance = relaxation.ends(lagrangian.keys)
    weights = links.costs + abs(links.slopes) + (links.floors < 0) + 1e-9
    weights *= rng.uniform(LEAST_DRAW, 1, len(weights))
    between_cells = lower != higher
    centres = np.r_[lower, higher[between_cells]]
    nodes = np.r_[higher + size * distance, (lower + size * distance)[between_cells]]
    weights = np.r_[weights, weights[between_cells]]
    order = np.argsort(centres + 1 / (2 + weights.astype(float)))
    counts = np.bincount(centres, minlength=size)
    cell, place = runs(counts)
    is_near = place < most - 1
    around = np.zeros((size, most), np.int64)
    around[:, 0] = np.arange(size)
    around[cell[is_near], place[is_near] + 1] = nodes[order[is_near]]
    return around, np.minimum(counts + 1, most)


def _search(lagrangian: Lagrangian, descent: Descent, rng: np.random.Generator) -> CutSearchArrays:
    relaxation = lagrangian.relaxation
    around, counts = _nodes_around(lagrangian, rng)
    most = around.shape[1]
    attempts = relaxation.size, len(SHAPES)
    search = CutSearchArrays(
        settings=record(rank=descent.rank, layers=relaxation.layers),
        nodes=descent.state.nodes,
        demand=np.tile(relaxation.demand, 2).astype(np.float32),
        positions=relaxation.positions,
        around=around,
        counts=counts,
        shapes=SHAPES,
        draws=rng.random(attempts),
        terms=np.zeros((*attempts, most), np.int32),
        sizes=np.zeros(attempts, np.int64),
        scores=np.zeros(attempts),
        overlaps=np.zeros((most, most), np.float32),
        local_demand=np.zeros(most, np.float32),
        sums=np.zeros(most, np.float32),
        taken=np.zeros(most, np.float32),
    )
    for first in range(0, relaxation.size, CELLS_AT_ONCE):
        descent.poll()
        search_cuts(search, first, min(first + CELLS_AT_ONCE, relaxation.size))
    return search


def violated_cuts(lagrangian: Lagrangian, descent: Descent, rng: np.random.Generator) -> CutList:
    """The most violated cuts that are new, as many as the limits leave room for."""
    relaxation = lagrangian.relaxation
    search = _search(lagrangian, descent, rng)
    scores = search.scores.ravel()
    violated = np.flatnonzero(scores > LEAST_SCORE)
    violated = violated[np.argsort(-scores[violated])]
    sizes = search.sizes.ravel()[violated]
    cut, place = runs(sizes)
    cuts = CutList(sizes, search.terms.reshape(len(scores), -1)[violated[cut], place].astype(np.int64))
    if not len(sizes):
        return cuts
    descent.poll()

    fingerprints = cuts.fingerprints()
    _, first_of_each = np.unique(fingerprints, return_index=True)
    is_chosen = np.zeros(len(sizes), bool)
    is_chosen[first_of_each] = True
    is_active = lagrangian.cuts.multipliers > 0
    is_chosen &= ~np.isin(fingerprints, lagrangian.cut_list.fingerprints()[is_active])
    cells = (abs(cuts.terms) - 1) % relaxation.size
    starts = np.cumsum(sizes) - sizes
    is_chosen &= np.maximum.reduceat(cells, starts) - np.minimum.reduceat(cells, starts) <= relaxation.band
    products = np.cumsum(cuts.product_counts() * is_chosen)
    return cuts.take(is_chosen & (products <= _room(lagrangian)))


def _room(lagrangian: Lagrangian) -> float:
    """The products of two terms that the new cuts of one round may have."""
    size = lagrangian.relaxation.size
    active = lagrangian.cut_list.product_counts()[lagrangian.cuts.multipliers > 0].sum()
    for_products = min(limits.PRODUCTS_FOR_EACH_CELL * size, limits.MOST_PRODUCTS) - active
    new_links = len(lagrangian.keys) - len(lagrangian.stated)
    for_links = min(limits.NEW_LINKS_FOR_EACH_CELL * size, limits.MOST_NEW_LINKS) - new_links
    in_one_round = np.clip(PRODUCTS_FOR_EACH_LINK * len(lagrangian.keys), FEWEST_NEW_PRODUCTS, MOST_NEW_PRODUCTS)
    return min(for_products, for_links, in_one_round)
