"""The slack of a semidefinite certificate as the kernel takes it, and the loop that runs the kernel."""

import math
from fractions import Fraction

import numpy as np

from freqbench.instances.checking.certificates.effort import StepCount
from freqbench.instances.checking.certificates.packed_numbers import unpacked
from freqbench.instances.checking.certificates.semidefinite import PackedCuts
from freqbench.instances.checking.certificates.semidefinite.windows import MOST_TERMS_FOR_EACH_CELL, Charges

from . import kernel
from .kernel import BEST, DEPTH, GAP, GAP_BITS, HOPELESS, NO_CHANNEL, CutLists, SlackSearch

MOST_STEPS = 3 * 10**11
FIRST_SLICE = 100_000  # steps
LONGEST_SLICE = 20_000_000
LONGEST_CUT = 60  # the slack of a longer cut, or of one with a higher level, is left out
LEAST_WEIGHT = 1 << (GAP_BITS - 11)  # and so is that of a lighter one


def least_cost(
    charges: Charges, cuts: PackedCuts, costs: np.ndarray, most_pairs: np.ndarray, limit: int, first: int
) -> Fraction:
    """The least cost of a plan, or `limit` + 1 if that is lower. The tables are those that gave the bound."""
    bound = charges.least_cost(costs, most_pairs)
    if bound > limit or not charges.positions[1]:
        return max(bound, Fraction(0))
    # Slack is counted in coarser units, and rounded down.
    coarseness = max(0, math.floor(limit - bound).bit_length() - GAP_BITS)
    uncharged = np.clip((costs[0] - 2 * charges.table[0]) >> min(coarseness, 63), 0, HOPELESS)
    pair_slack = np.triu(np.where(most_pairs[0] > 0, uncharged, HOPELESS), 1)
    cut_lists = _cut_lists(cuts, len(charges.demand), coarseness)
    search = _new_search(cut_lists, pair_slack + pair_slack.T, np.triu(costs[0], 1), charges.positions[1])
    search.pull[0, first] = 100
    counters = search.counters
    counters[BEST] = limit + 1
    work = StepCount(MOST_STEPS)
    while counters[DEPTH] >= 0 and counters[BEST] - 1 >= bound:
        counters[GAP] = math.floor(int(counters[BEST]) - 1 - bound) >> coarseness
        work.add(kernel.advance(search, min(FIRST_SLICE + work.steps // 8, LONGEST_SLICE)))
    return Fraction(int(counters[BEST]))


def _cut_lists(cuts: PackedCuts, cell_count: int, coarseness: int) -> CutLists:
    """The cuts by cell. `Charges.add_cuts` has accepted them."""
    most = MOST_TERMS_FOR_EACH_CELL * cell_count
    terms, sizes, weights, levels = (
        unpacked(getattr(cuts, name), name, most, -(1 << 60), 1 << 60)
        for name in ("terms", "sizes", "weights", "levels")
    )
    weights = np.minimum(weights >> min(coarseness, 63), HOPELESS)
    cut = np.repeat(np.arange(len(sizes)), sizes)
    cell = abs(terms) - 1
    distinct_cells = np.bincount(np.unique(cut * cell_count + cell) // cell_count, minlength=len(sizes))
    is_simple = (distinct_cells == sizes) & (sizes >= 2) & (np.maximum(sizes, levels) <= LONGEST_CUT)
    kept = np.flatnonzero((is_simple & (weights >= LEAST_WEIGHT))[cut])
    kept = kept[np.argsort(cell[kept], kind="stable")]
    codes = 2 * cell[kept] + (terms[kept] < 0)
    open_codes = np.zeros(len(sizes), np.int64)
    np.bitwise_xor.at(open_codes, cut[kept], codes)
    return CutLists(
        start=np.searchsorted(cell[kept], np.arange(cell_count + 1)),
        cut=cut[kept].astype(np.int32),
        code=codes.astype(np.int32),
        weight=weights.astype(np.int64),
        level=levels.astype(np.int64),
        open_count=sizes.astype(np.int32),
        open_codes=open_codes.astype(np.int32),
    )


def _ties(cuts: CutLists, cell_count: int) -> np.ndarray:
    """How strongly the cuts tie two cells together. It only guides the order of the search."""
    membership = np.zeros((len(cuts.weight), cell_count), np.float32)
    membership[cuts.cut, cuts.code // 2] = 1
    ties = membership.T @ (membership * (cuts.weight / cuts.open_count).astype(np.float32)[:, None])
    return ties / max(float(ties.sum()) / cell_count, 1.0)


def _new_search(cuts: CutLists, pair_slack: np.ndarray, costs: np.ndarray, channels: int) -> SlackSearch:
    cell_count = len(costs)
    depths = cell_count + 1
    ties = _ties(cuts, cell_count)
    pull = np.zeros((depths, cell_count), np.float32)
    pull[0] = 0.01 + 0.001 * ties.sum(axis=1)
    return SlackSearch(
        cuts=cuts,
        sums=np.zeros((len(cuts.weight), channels), np.int8),
        pair_slack=pair_slack.astype(np.int32),
        costs=np.ascontiguousarray(costs, np.int64),
        ties=ties,
        channel=np.full(cell_count, NO_CHANNEL, np.int32),
        added=np.zeros((depths, channels, cell_count), np.int32),
        pull=pull,
        levels=np.zeros((depths, kernel.LEVEL_COLUMNS), np.int64),
        least=np.zeros(cell_count, np.int32),
        breadth=np.zeros(cell_count, np.float32),
        counters=np.zeros(kernel.COUNTERS, np.int64),
    )
