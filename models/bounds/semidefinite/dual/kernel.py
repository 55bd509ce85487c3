"""The loops of one evaluation of the dual, over flat tables of pairs and over the factors' columns."""

from typing import NamedTuple

import numpy as np

from freqbench.instances.kernels.jit import inline, kernel
from freqbench.models.bounds.semidefinite.sparse_rows import add_scaled

# A sum is kept in so many lanes, so that its loop vectorises. That many entries of each table fit the first cache.
LANES = 512
FEW_LANES = 32


class DualTables(NamedTuple):
    """The arrays of one evaluation. The first six go by [distance, pair], in the order of `layout.py`."""

    costs: np.ndarray
    most: np.ndarray
    centre: np.ndarray  # the proximal term pulls `pairs` towards it
    pairs: np.ndarray
    charges: np.ndarray
    steps: np.ndarray
    matrices: np.ndarray  # [filter, pair]
    overlaps: np.ndarray  # as in `SemidefiniteRelaxation`


@kernel
def dot(one: np.ndarray, two: np.ndarray, lanes: np.ndarray) -> float:
    """The dot product. `lanes` is scratch."""
    for i in range(len(lanes)):
        lanes[i] = 0
    for first in range(0, len(one), len(lanes)):
        left = one[first : first + len(lanes)]
        right = two[first : first + len(lanes)]
        for i in range(len(left)):
            lanes[i] += left[i] * right[i]
    total = 0.0
    for i in range(len(lanes)):
        total += lanes[i]
    return total


@inline
def _settle_stretch(tables: DualTables, distance: int, first: int, end: int, lanes: np.ndarray) -> None:
    """Set these pairs from their charges, add their part of the objective to the lanes, and clear the charges."""
    costs = tables.costs[distance][first:end]
    charges = tables.charges[distance][first:end]
    most = tables.most[distance][first:end]
    centre = tables.centre[distance][first:end]
    pairs = tables.pairs[distance][first:end]
    steps = tables.steps[distance][first:end]
    zero = np.float32(0)
    for i in range(len(costs)):
        reduced = costs[i] - charges[i]
        step = steps[i]
        settled = min(max(centre[i] - step * reduced, zero), most[i])
        moved = settled - centre[i]
        lanes[i] += settled * reduced + moved * moved / (step + step)
        pairs[i] = settled
        charges[i] = zero


@kernel
def settle_pairs(tables: DualTables, start: int, stop: int, lanes: np.ndarray) -> None:
    """Set a range of `pairs` to the cheapest, given the cuts' `charges` and the factors' products in `matrices`.

    It leaves the charges 0, each filter's sum of pairs in `matrices`, and the terms of the objective in `lanes`.
    """
    filters, distances = tables.overlaps.shape
    for i in range(len(lanes)):
        lanes[i] = 0
    for first in range(start, stop, LANES):
        end = min(first + LANES, stop)
        for distance in range(distances):
            for filter_index in range(filters):
                overlap = tables.overlaps[filter_index, distance]
                if overlap:
                    products = tables.matrices[filter_index][first:end]
                    add_scaled(tables.charges[distance][first:end], 2.0 * overlap, products)
            _settle_stretch(tables, distance, first, end, lanes)
        for filter_index in range(filters):
            sums = tables.matrices[filter_index][first:end]
            for i in range(len(sums)):
                sums[i] = 0
            for distance in range(distances):
                overlap = tables.overlaps[filter_index, distance]
                if overlap:
                    add_scaled(sums, 1.0 * overlap, tables.pairs[distance][first:end])


@kernel
def add_strips(shares: np.ndarray, firsts: np.ndarray, slopes: np.ndarray) -> None:
    """Add `shares[strip, column]` to `slopes[column]`, from each strip's first cell on."""
    for column in range(len(slopes)):
        for strip in range(len(firsts)):
            first = firsts[strip]
            add_scaled(slopes[column][first:], 1.0, shares[strip, column][first:])


@kernel
def finish_slopes(
    columns: np.ndarray,
    demand: np.ndarray,
    widths: np.ndarray,
    evenness: np.ndarray,
    slopes: np.ndarray,
    lanes: np.ndarray,
) -> float:
    """Turn the columns' products with the pairs into slopes. Returns the part of their total that the demands fix.

    `lanes` is scratch, with a place for each cell and `FEW_LANES` more.
    """
    total = 0.0
    for number in range(len(columns)):
        column = columns[number]
        slope = slopes[number]
        width = widths[number]
        held = dot(column, demand, lanes[:FEW_LANES])
        even_part = np.float32(evenness[number] * held)
        for cell in range(len(column)):
            half = slope[cell] + (width * column[cell] - even_part) * demand[cell]
            slope[cell] = half + half
            lanes[FEW_LANES + cell] = column[cell] * demand[cell]
        self_charge = width * dot(column, lanes[FEW_LANES:], lanes[:FEW_LANES])
        total += evenness[number] * held * held - self_charge
    return total
