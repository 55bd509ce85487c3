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

from .capacities import Sharing, satisfaction

TANGENTS = 24  # from which the deepest cut mixes its lines
FARTHEST_TANGENT = 8  # a total capacity at which satisfaction is all but 1
TRACES = 6
TRACE_AMOUNT = 1e-4
FIRST_TANGENTS = (0.3, 0.6, 1, 2)  # at so many undisturbed blocks


class Cut(NamedTuple):
    """A limit on one cell's satisfaction. g is the highest of the lines `offsets + slopes * x` and the curve."""

    cell: int
    constant: float
    offsets: np.ndarray
    slopes: np.ndarray

    def share(self, capacity: np.ndarray) -> np.ndarray:
        """g at each capacity, which never falls as capacity rises; 0 stands for a block that the cell lacks."""
        lines = self.offsets + self.slopes * capacity[:, None]
        highest_line = lines.max(axis=1)
        curve = satisfaction(capacity) - self.constant
        return np.where(capacity > 0, np.maximum(curve, highest_line), 0)


def _tangents(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The intercepts and slopes of the tangents to the satisfaction curve at these points."""
    slopes = np.exp(-points)
    return satisfaction(points) - points * slopes, slopes


def tangent(cell: int, total: float) -> Cut:
    """The cut that is exact wherever the cell's capacities add up to `total`."""
    intercept, slope = _tangents(np.array([total]))
    return Cut(cell, float(intercept[0]), np.zeros(1), slope)


def subadditive(cell: int) -> Cut:
    """The cut that counts each block as if it were the cell's only one. It is exact for a cell with one block."""
    return Cut(cell, 0.0, np.zeros(1), np.zeros(1))


def deepest(cell: int, capacities: np.ndarray, amounts: np.ndarray, alone: float, blocks: int) -> Cut:
    """The cut that allows least to a cell holding these fractional amounts of blocks, out of `blocks` at most."""
    if blocks < 2:
        return subadditive(cell)
    total = float(capacities @ amounts)
    farthest = min(blocks * alone, FARTHEST_TANGENT)
    points = np.linspace(0.1, 1, TANGENTS) ** 2 * farthest
    intercepts, slopes = _tangents(np.r_[total, points])
    # A trace of every capacity keeps the cut strong for sets not met yet.
    traces = np.linspace(0.05, 1, TRACES) * alone
    x = np.r_[capacities, traces]
    weights = np.r_[amounts, np.full(TRACES, TRACE_AMOUNT)]
    counts = np.arange(2, blocks + 1)
    solved = _cut_program(x, weights, counts, intercepts, slopes).solve()
    if solved is None:
        return tangent(cell, total)
    values, _ = solved
    constant = values[0]
    mixture_weights = values[1 + len(x) :]
    mixtures = np.maximum(mixture_weights, 0).reshape(-1, len(slopes))
    mixtures /= mixtures.sum(axis=1, keepdims=True)
    offsets = (mixtures @ intercepts - constant) / counts
    return Cut(cell, float(constant), offsets, mixtures @ slopes)


def _cut_program(
    x: np.ndarray, weights: np.ndarray, counts: np.ndarray, intercepts: np.ndarray, slopes: np.ndarray
) -> LinearProgram:
    """The program that minimises the constant plus the weighted sum of g at each x.

    Its variables are the constant, g at each x, and for each k in `counts` the weights of a mixture of the tangents.
    """
    points = len(x)
    tangents = len(slopes)
    mixture_weights = len(counts) * tangents
    lp = LinearProgram()
    costs = np.r_[1, weights]
    no_entries = np.zeros((len(costs), 0))
    lp.add_columns(costs, no_entries, low=-2, high=np.inf)
    lp.add_columns(np.zeros(mixture_weights), np.zeros((mixture_weights, 0)))
    # g lies above the curve, and above the line of each k.
    g = np.eye(points)
    lp.add_rows(satisfaction(x), np.c_[np.ones(points), g])
    for position, k in enumerate(counts):
        constant = np.full(points, 1 / k)
        earlier_mixtures = np.zeros((points, position * tangents))
        heights = intercepts / k + slopes * x[:, None]
        entries = np.c_[constant, g, earlier_mixtures, -heights]
        lp.add_rows(np.zeros(points), entries)
    # The weights of each mixture add up to 1 or more.
    other_variables = np.zeros((len(counts), 1 + points))
    sums = np.repeat(np.eye(len(counts)), tangents, axis=1)
    lp.add_rows(np.ones(len(counts)), np.c_[other_variables, sums])
    return lp


class Tangents:
    """The cuts that an integer program starts with, and those that make it exact at a plan."""

    def __init__(self, sharing: Sharing) -> None:
        self._sharing = sharing
        self._met: set[tuple[int, str]] = set()

    def first(self) -> list[Cut]:
        sharing = self._sharing
        paying = np.flatnonzero(sharing.worth).tolist()
        cuts = [subadditive(cell) for cell in paying]
        for cell in paying:
            cuts += [tangent(cell, blocks * sharing.alone[cell]) for blocks in FIRST_TANGENTS]
        return cuts

    def at(self, plan: Plan) -> list[Cut]:
        """The cuts that are exact at this plan, and that were not given before."""
        sharing = self._sharing
        mask_by_block = defaultdict[int, int](int)
        for cell, name in enumerate(sharing.ids):
            for block in plan[name]:
                mask_by_block[block] |= 1 << cell
        totals = sharing.capacities(list(mask_by_block.values())).sum(axis=0)
        cuts = []
        for cell, total in enumerate(totals.tolist()):
            key = (cell, f"{total:.9e}")
            has_several_blocks = len(plan[sharing.ids[cell]]) > 1
            if sharing.worth[cell] and has_several_blocks and key not in self._met:
                self._met.add(key)
                cuts.append(tangent(cell, total))
        return cuts
