"""The cuts from which the tabu searches of `search.py` start."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from freqbench.models.bounds.semidefinite.sparse_rows import row_lengths

from .pool import HypermetricCuts, flat

LONGEST = 200  # terms in a cut
DROPPED_TERMS = 1.5  # of a known cut, on average


class ChannelWindow(NamedTuple):
    """What a search sees. If `span` is above 1, its one offset stands for that many channels in a row."""

    moments: np.ndarray
    demand: np.ndarray
    positions: float
    span: int
    chances: np.ndarray  # of each cell, to be the first of a start


class StartingCuts(NamedTuple):
    signs: np.ndarray  # [search, offset, cell]
    levels: np.ndarray


def stars(window: ChannelWindow, count: int, rng: np.random.Generator) -> StartingCuts:
    """Starts with a cell at -1, on one offset or two, and at 1 a cell that is often near it."""
    signs = _no_signs(window, count)
    width = len(window.moments)
    row = np.arange(count)
    centres = rng.choice(len(window.demand), count, p=window.chances)
    offsets, other_offsets = rng.integers(width, size=(2, count))
    distances = abs(offsets - other_offsets)
    nearness = window.moments[distances, centres] / window.demand
    cells = len(window.demand)
    noise = rng.random(count + cells - 1, np.float32) ** 2
    nearness *= sliding_window_view(noise, cells)
    nearness[row, centres] = 0
    second_offsets = np.minimum(offsets + row % 2, width - 1)
    signs[row, other_offsets, nearness.argmax(axis=1)] = 1
    signs[row, offsets, centres] = -1
    signs[row, second_offsets, centres] = -1
    return StartingCuts(signs, np.zeros(count, np.int64))


def crowds(window: ChannelWindow, count: int, rng: np.random.Generator) -> StartingCuts:
    """Starts with one cell at a level above 0, from which the search gathers cells that avoid each other."""
    signs = _no_signs(window, count)
    cells = rng.choice(len(window.demand), count, p=window.chances)
    signs[np.arange(count), :, cells] = 1
    most_demand = min(window.demand.sum(), window.demand.mean() * LONGEST)
    highest_level = max(most_demand / window.positions, 1)
    levels = highest_level ** (rng.random(count) ** 2)
    return StartingCuts(signs, np.rint(levels).astype(np.int64))


def known_cuts(cuts: HypermetricCuts, window: ChannelWindow, count: int, rng: np.random.Generator) -> StartingCuts:
    """Cuts that have a weight, less a term or two. A narrower one may grow at either end."""
    width = len(window.moments)
    fitting = np.flatnonzero((cuts.widths == width) | (cuts.widths == width - 1))
    count = min(count, 2 * len(fitting))
    odds = cuts.weights[fitting].astype(float) ** 0.5
    chances = odds / odds.sum() if len(fitting) else None
    chosen = rng.choice(fitting, count, p=chances)

    # Each term of the chosen cuts has a row of the signs, and an entry in `cuts.terms`.
    lengths = row_lengths(cuts.terms)[chosen]
    row = np.repeat(np.arange(count), lengths)
    terms_before = np.cumsum(lengths) - lengths
    entry_shifts = cuts.terms.starts[chosen] - terms_before
    entry = np.arange(len(row)) + entry_shifts[row]
    first_offsets = rng.integers(width - cuts.widths[chosen] + 1)
    place_shifts = first_offsets * len(window.demand)
    places = cuts.terms.places[entry] + place_shifts[row]
    stays = rng.random(len(row)) * lengths[row] > DROPPED_TERMS
    signs = _no_signs(window, count)
    flat(signs)[row, places] = cuts.terms.values[entry] * stays
    return StartingCuts(signs, cuts.levels[chosen])


def _no_signs(window: ChannelWindow, count: int) -> np.ndarray:
    width = len(window.moments)
    cells = len(window.demand)
    return np.zeros((count, width, cells), np.int8)
