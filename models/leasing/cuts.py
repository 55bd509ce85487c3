"""Linear limits on a cell's satisfaction, 1 - exp(-x1 - ... - xk), in terms of the blocks it holds.

A cut says: satisfaction <= constant + sum over the cell's blocks of g(x). Take any constant and, for each
number of blocks k >= 2, a line a[k] + b[k] * x above the satisfaction curve. Then

    g(x) = max(1 - exp(-x) - constant, max over k of (a[k] - constant) / k + b[k] * x)

is valid for every k >= 1: the first term covers one block, and k copies of the k-th add up to its line.
Plain tangents and the subadditive cut are special cases. Choosing among all of them is a small linear program.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from freqbench.instances.problem import Plan
from freqbench.models.lp import LinearProgram

from .capacities import Sharing


class Cut(NamedTuple):
    cell: int
    constant: float
    offsets: np.ndarray
    slopes: np.ndarray

    def share(self, capacity: np.ndarray) -> np.ndarray:
        """g at each capacity, which never falls as capacity rises; 0 stands for a block that the cell lacks."""
        lines = (self.offsets + self.slopes * capacity[:, None]).max(axis=1)
        return np.where(capacity > 0, np.maximum(-np.expm1(-capacity) - self.constant, lines), 0)


def _tangents(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    slopes = np.exp(-points)
    return -np.expm1(-points) - points * slopes, slopes


def tangent(cell: int, total: float) -> Cut:
    """The cut that is exact wherever the cell's capacities add up to `total`."""
    intercept, slope = _tangents(np.array([total]))
    return Cut(cell, float(intercept[0]), np.zeros(1), slope)


def subadditive(cell: int) -> Cut:
    """Each block counted as if it were the cell's only one; exact for a cell with one block."""
    return Cut(cell, 0.0, np.zeros(1), np.zeros(1))


def deepest(cell: int, capacities: np.ndarray, amounts: np.ndarray, alone: float, blocks: int) -> Cut:
    """The cut that allows least to a cell holding these fractional amounts of blocks, out of `blocks` at most."""
    total = float(capacities @ amounts)
    if blocks < 2:
        return subadditive(cell)
    intercepts, slopes = _tangents(np.r_[total, np.linspace(0.1, 1, 24) ** 2 * min(blocks * alone, 8)])
    # A trace of every capacity keeps the cut strong for sets not met yet.
    x, weight = np.r_[capacities, np.linspace(0.05, 1, 6) * alone], np.r_[amounts, np.full(6, 1e-4)]
    counts, lines, own = np.arange(2, blocks + 1), len(slopes), np.eye(len(x))
    # The variables: the constant, g at each x, and for each k the weights of a mixture of tangents.
    lp, none = LinearProgram(), np.zeros((len(counts) * lines, 0))
    lp.add_columns(np.r_[1, weight], np.zeros((1 + len(x), 0)), low=-2, high=np.inf)
    lp.add_columns(np.zeros(len(none)), none)
    lp.add_rows(-np.expm1(-x), np.c_[np.ones(len(x)), own])
    for before, k in enumerate(counts):
        heights = intercepts / k + slopes * x[:, None]
        lp.add_rows(np.zeros(len(x)), np.c_[np.full(len(x), 1 / k), own, np.zeros((len(x), before * lines)), -heights])
    mixtures = np.c_[np.zeros((len(counts), 1 + len(x))), np.repeat(np.eye(len(counts)), lines, axis=1)]
    lp.add_rows(np.ones(len(counts)), mixtures)
    if (solved := lp.solve()) is None:
        return tangent(cell, total)
    constant, mix = solved[0][0], np.maximum(solved[0][1 + len(x) :], 0).reshape(-1, lines)
    mix /= mix.sum(axis=1, keepdims=True)
    return Cut(cell, float(constant), (mix @ intercepts - constant) / counts, mix @ slopes)


class Tangents:
    """The cuts that an integer program starts with, and those that make it exact at a plan."""

    def __init__(self, sharing: Sharing) -> None:
        self._sharing = sharing
        self._met: set[tuple[int, str]] = set()

    def first(self) -> list[Cut]:
        paying = np.flatnonzero(self._sharing.worth).tolist()
        points = [(cell, share * self._sharing.alone[cell]) for cell in paying for share in (0.3, 0.6, 1, 2)]
        return [*map(subadditive, paying), *(tangent(cell, total) for cell, total in points)]

    def at(self, plan: Plan) -> list[Cut]:
        """Those not given before."""
        sharing, masks = self._sharing, defaultdict[int, int](int)
        for cell, name in enumerate(sharing.ids):
            for block in plan[name]:
                masks[block] |= 1 << cell
        new = []
        for cell, total in enumerate(sharing.capacities(list(masks.values())).sum(axis=0).tolist()):
            key = (cell, f"{total:.9e}")
            if sharing.worth[cell] and len(plan[sharing.ids[cell]]) > 1 and key not in self._met:
                self._met.add(key)
                new.append(tangent(cell, total))
        return new
