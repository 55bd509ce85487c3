"""From multipliers to a certificate: the diagonal that makes the matrix of the remaining costs semidefinite.

With the multipliers fixed, the best diagonal is the dual of a relaxation that has only the vectors' lengths for
constraints. Some steps on that relaxation bring the least eigenvalue close to 0, so that little is paid for it.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.sparse import coo_array

from freqbench.models.bounds.semidefinite.certificate import packed

from .descent import Descent
from .eigenvalue import even_shift, local_shifts
from .kernel import LinkArrays
from .lagrangian import NO_CUT_ARRAYS, Lagrangian

GRID = 2.0**-22  # slopes and weights are multiples of this share of the largest of them, so that they pack well
ENTRY_BITS = 49
# A cell's scale is raised by this share of the mean. Otherwise a slight error at a light cell would set the shift.
SCALE_FLOOR = 0.2
DOMINANT = 30  # times the sum of its row
SMALL_SHIFT = 2e-4  # not worth placing locally


class DualSolution:
    """The Lagrangian's multipliers, rounded, and a diagonal that takes so many steps to find.

    Slopes, weights, the diagonal and the scales are counted in steps of a grid. A step is a power of 2 in the
    problem's costs.

    Attributes:
        shifts: The share of each cell's scale that its diagonal lacks, by the estimates of the least eigenvalue.
        estimate: The bound with those shifts, in floating point.
    """

    def __init__(self, lagrangian: Lagrangian, descent: Descent, steps: int, rng: np.random.Generator) -> None:
        self.lagrangian = lagrangian
        self.relaxation = lagrangian.relaxation
        cuts = lagrangian.cuts
        largest = max(abs(lagrangian.links.slopes).max(), cuts.multipliers.max(initial=0), 1e-6)
        _, exponent = math.frexp(float(largest) * GRID)
        mantissa, unit_exponent = math.frexp(lagrangian.unit)
        self._grid = math.ldexp(1, exponent) / mantissa
        self._grid_exponent = exponent + unit_exponent
        self._weights = np.floor(cuts.multipliers.astype(float) / self._grid)
        self._slopes = self._whole_slopes()
        value, self._diagonal = self._best_diagonal(descent, steps)
        self._scales = self._cell_scales()
        self.shifts = self._least_shifts(rng, descent.poll)
        for_cuts = float(self._weights @ cuts.constants)
        for_shifts = self._loss(self.shifts)
        self.estimate = math.ldexp(value - for_cuts - for_shifts, self._grid_exponent)

    def _whole_slopes(self) -> np.ndarray:
        """Each link's cost less its multiplier and the cuts' charges, in steps of the grid and rounded down."""
        lagrangian = self.lagrangian
        links = lagrangian.links
        cuts = lagrangian.cuts
        costs = np.zeros(len(lagrangian.keys))
        costs[lagrangian.stated] = lagrangian.costs
        counts = np.column_stack([cuts.middles - cuts.starts[:-1], cuts.starts[1:] - cuts.middles])
        signed_weights = np.outer(self._weights, [1, -1]).ravel().repeat(counts.ravel())
        charges = np.bincount(cuts.links, signed_weights, len(costs))
        return np.floor((costs - links.multipliers) / self._grid) - charges

    def _by_cell(self, by_link: np.ndarray) -> np.ndarray:
        """The sum of these numbers over each cell's links."""
        links = self.lagrangian.links
        size = self.relaxation.size
        return np.bincount(links.one, by_link, size) + np.bincount(links.two % size, by_link, size)

    def _best_diagonal(self, start: Descent, steps: int) -> tuple[float, np.ndarray]:
        """The least sum of slopes times overlaps that these steps reach, and the diagonal at that point."""
        lengths = np.maximum(self.relaxation.lengths, 1e-9)
        links = self.lagrangian.links
        slopes = self._slopes * self._grid
        has_slope = np.flatnonzero(slopes)
        unconstrained = LinkArrays(*(column[has_slope] for column in links))
        unconstrained.costs[:] = slopes[has_slope]
        unconstrained.multipliers[:] = 0
        unconstrained.floors[:] = 0
        unconstrained.penalties[:] = 1e-30
        descent = Descent(self.relaxation, start.vectors, start.poll)
        spans = lengths[links.one] * lengths[links.two % len(lengths)]
        descent.restart(self._by_cell(abs(slopes) * spans) + 1e-9)
        value = descent.minimise(unconstrained, NO_CUT_ARRAYS, steps)
        # A cell that holds every channel has no vector. Its diagonal costs nothing, and is made dominant.
        dominant = DOMINANT * self._by_cell(abs(self._slopes))
        diagonal = np.where(self.relaxation.lengths > 0, descent.pull_strengths() / lengths / self._grid, dominant)
        return value / self._grid, diagonal

    def _cell_scales(self) -> np.ndarray:
        scales = np.maximum(self._diagonal, np.sqrt(self._by_cell(self._slopes**2)))
        return scales + SCALE_FLOOR * scales.mean() + 1

    def _loss(self, shifts: np.ndarray) -> float:
        return float((shifts * self._scales) @ self.relaxation.lengths**2) / 2

    def _least_shifts(self, rng: np.random.Generator, poll: Callable[[], None]) -> np.ndarray:
        size = self.relaxation.size
        has_slope = self._slopes != 0
        lower, higher, distance = self.relaxation.ends(self.lagrangian.keys[has_slope])
        scaled = self._slopes[has_slope] / np.sqrt(self._scales[lower] * self._scales[higher])
        places = np.r_[lower, :size], np.r_[higher, :size]
        matrices = []
        for sign in (1, -1)[: self.relaxation.layers]:
            entries = np.r_[np.where(distance, sign * scaled, scaled), self._diagonal / self._scales / 2]
            half = coo_array((entries, places), (size, size)).tocsr()
            matrices.append(half + half.T)
        shift = even_shift(matrices, rng, poll)
        even_shifts = np.full(size, shift)
        if shift < SMALL_SHIFT:
            return even_shifts
        return min(even_shifts, local_shifts(matrices, shift, rng, poll), key=self._loss)

    def certificate(self, shifts: np.ndarray) -> dict[str, Any]:
        """The certificate with these shifts, but for the shares of periods and stations."""
        relaxation = self.relaxation
        size = relaxation.size
        cuts = self.lagrangian.cuts
        has_weight = self._weights > 0
        is_listed = self._slopes != 0
        is_listed[cuts.links[has_weight.repeat(np.diff(cuts.starts))]] = True
        keys = self.lagrangian.keys[is_listed]
        slopes = self._slopes[is_listed]
        diagonal_pairs = np.arange(size) * (size + 1)
        pairs, index = np.unique(np.r_[diagonal_pairs, keys // 2], return_inverse=True)
        lower, higher, distance = relaxation.ends(keys)
        diagonal = np.ceil(self._diagonal + shifts * self._scales)
        matrices = []
        for sign in (1, -1)[: relaxation.layers]:
            signed_slopes = np.where(distance, sign * slopes, slopes) * np.where(lower == higher, 2, 1)
            matrices.append(np.bincount(index, np.r_[diagonal, signed_slopes]))
        _, used_bits = math.frexp(max(max(abs(matrix).max() for matrix in matrices), self._weights.max(initial=0)))
        spare_bits = max(ENTRY_BITS - used_bits, 0)
        # The charge for a link's overlap is twice its entry under one layer, and eight times under two.
        halvings = 2 * relaxation.layers - 1
        filters = [[1]] if relaxation.layers == 1 else [[1, 1], [1, -1]]
        weighed_cuts = self.lagrangian.cut_list.take(has_weight)
        return {
            "kind": "sparse-semidefinite",
            "cells": relaxation.names,
            "exponent": self._grid_exponent - spare_bits - halvings,
            "pairs": packed(np.diff(pairs)),
            "matrices": [
                {"filter": signs, "entries": packed(np.ldexp(matrix, spare_bits))}
                for signs, matrix in zip(filters, matrices)
            ],
            "cuts": {
                "weights": packed(np.ldexp(self._weights[has_weight], spare_bits + halvings - 1)),
                "sizes": packed(weighed_cuts.sizes),
                "terms": packed(weighed_cuts.terms),
            },
        }
