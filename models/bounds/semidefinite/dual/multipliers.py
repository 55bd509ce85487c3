"""The multipliers of the relaxation, and the bound that they give in floats."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from freqbench.models.bounds.semidefinite.cuts.pool import HypermetricCuts
from freqbench.models.bounds.semidefinite.sparse_rows import add_scaled, row_lengths, spread


class Multipliers(NamedTuple):
    factors: Sequence[np.ndarray]  # by [column, cell]
    weights: np.ndarray  # of the cuts


class Assessment(NamedTuple):
    """What some multipliers prove and charge. The tables go by [distance, pair]."""

    bound: float
    cut_charges: np.ndarray
    reduced_costs: np.ndarray


def assess(multipliers: Multipliers, cuts: HypermetricCuts, costs: np.ndarray) -> Assessment:
    """The checker's sums, in single precision and in the unit of the costs."""
    relaxation = cuts.relaxation
    layout = relaxation.layout
    cut_charges = np.zeros_like(costs)
    spread(cuts.rows, multipliers.weights, cut_charges.ravel())
    reduced = costs - cut_charges
    total = multipliers.weights @ cuts.lows
    products = np.empty(layout.size, np.float32)
    rectangles = layout.rectangles(products)
    for factor, overlaps, evenness in zip(multipliers.factors, relaxation.overlaps, relaxation.evenness):
        for strip, rectangle in zip(layout.strips, rectangles):
            np.matmul(factor[:, strip].T, factor[:, strip.start :], out=rectangle)
        for distance in np.flatnonzero(overlaps):
            add_scaled(reduced[distance], -2.0 * float(overlaps[distance]), products)
        sums = factor @ relaxation.demand
        self_charges = (factor**2).sum(axis=0, dtype=float) @ relaxation.demand
        total += evenness * (sums @ sums) - float(overlaps[0]) * self_charges
    given_back = -float(np.vdot(np.minimum(reduced, 0), relaxation.most))
    return Assessment(float(total) - given_back, cut_charges, reduced)


def cell_prices(multipliers: Multipliers, cuts: HypermetricCuts) -> np.ndarray:
    """What the factors charge a transceiver of each cell for itself. The cuts give the scale where factors fade."""
    relaxation = cuts.relaxation
    cells = len(relaxation.demand)
    by_term = multipliers.weights.repeat(row_lengths(cuts.terms))
    prices = 0.1 * np.bincount(cuts.terms.places % cells, by_term, cells)
    for factor, overlaps in zip(multipliers.factors, relaxation.overlaps):
        prices += overlaps[0] * (factor**2).sum(axis=0)
    return prices


def cell_stakes(multipliers: Multipliers, cuts: HypermetricCuts) -> np.ndarray:
    """By how much, to first order and at most, the inequalities' total changes if a cell is left out of them."""
    relaxation = cuts.relaxation
    cells = len(relaxation.demand)
    lengths = row_lengths(cuts.terms)
    signed_levels = (2 * cuts.levels + 1).repeat(lengths) * cuts.terms.values
    by_term = multipliers.weights.repeat(lengths) * abs(signed_levels - 1)
    stakes = np.bincount(cuts.terms.places % cells, by_term, cells).astype(float)
    for factor, overlaps, evenness in zip(multipliers.factors, relaxation.overlaps, relaxation.evenness):
        sums = factor @ relaxation.demand
        stakes += overlaps[0] * (factor**2).sum(axis=0) + 2 * evenness * abs(sums @ factor)
    return stakes * relaxation.demand
