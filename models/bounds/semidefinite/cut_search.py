"""Finding violated cuts by many short tabu searches, from several kinds of start.

Which kinds pay differs widely between networks, so each gets searches by what its last cuts were worth.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from freqbench.instances.kernels.rng import new_rng_state

from . import cuts_kernel
from .cuts import Cuts, flat
from .kernel import mirror
from .team import Team

LONGEST = 200
SEARCHES_FOR_EACH_CELL, SEARCHES_AT_ONCE = 24, 256
KEPT_SHARE, LEAST_SCORE = 0.2, 7e-4
LONGEST_TENURE = 4

Starts = tuple[np.ndarray, np.ndarray]  # signs[search, offset, cell], and the levels


class Window(NamedTuple):
    """What a search sees. If `span` is above 1, its one offset stands for that many channels in a row."""

    moments: np.ndarray
    demand: np.ndarray
    positions: float
    span: int


class Kind(NamedTuple):
    width: int
    tied: bool  # whether a cell has one sign across the window, which single changes seldom reach
    starts: Callable[[Window, int, np.random.Generator], Starts]


class CutSearch:
    def __init__(self, cuts: Cuts, rng: np.random.Generator, team: Team) -> None:
        self.cuts, self.relaxation, self.rng, self.team = cuts, cuts.relaxation, rng, team
        widths = range(1, self.relaxation.distances + 1)
        self.kinds = [Kind(width, False, starts) for width in widths for starts in (_stars, self._known_cuts)]
        self.kinds += [Kind(width, True, _crowds) for width in widths]
        self.kinds += [Kind(width, True, _stars) for width in widths[1:]]
        self.shares = np.full(len(self.kinds), 1 / len(self.kinds))
        self.rounds, self._origins, self._violations = 0, np.zeros(0, int), np.zeros(0)

    def renew(self, pairs: np.ndarray, interrupted: Callable[[], bool]) -> None:
        """Drop the cuts that have no weight, and add some that `pairs` violates."""
        self._share_out()
        self.cuts.drop_unweighted()
        self.rounds += 1
        moments = self._moments(pairs)
        jobs = [
            partial(self._search, kind, moments, share, rng, interrupted)
            for kind, share, rng in zip(self.kinds, self.shares, self.rng.spawn(len(self.kinds)))
        ]
        found = self.team.run(jobs)
        taken = self.cuts.add([(signs, levels) for signs, levels, _ in found])
        self._origins = np.repeat(np.arange(len(taken)), [new.sum() for new in taken])
        self._violations = np.concatenate([violations[new] for (_, _, violations), new in zip(found, taken)])

    def found_none(self) -> bool:
        return self.rounds > 0 and not len(self._origins)

    def _share_out(self) -> None:
        """To first order, a cut has raised the bound by its weight times its violation."""
        weights = self.cuts.weights[len(self.cuts.weights) - len(self._origins) :]
        gains = np.bincount(self._origins, weights * self._violations, len(self.kinds))
        if gains.sum() > 0:
            wanted = gains**0.7
            self.shares = 0.7 * self.shares + 0.3 * (0.9 * wanted / wanted.sum() + 0.1 / len(self.kinds))

    def _moments(self, pairs: np.ndarray) -> np.ndarray:
        moments = pairs.copy()
        for k, layer in enumerate(moments):
            diagonal = layer.diagonal().copy() if k else self.relaxation.demand
            layer *= 0.5 if k else 1
            np.fill_diagonal(layer, diagonal)
            mirror(layer)
        return moments

    def _window(self, kind: Kind, moments: np.ndarray) -> Window:
        width, demand = kind.width, self.relaxation.demand.astype(np.float32)
        positions = float(self.relaxation.positions[width])
        if not kind.tied:
            return Window(moments[:width], demand, positions, 1)
        summed = sum(moments[k] * ((width - k) * (2 if k else 1)) for k in range(width))
        return Window(np.array([summed]), demand * width, positions, width)

    def _search(
        self, kind: Kind, moments: np.ndarray, share: float, rng: np.random.Generator, interrupted: Callable[[], bool]
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The best cuts found: their signs, levels and violations."""
        window = self._window(kind, moments)
        work = len(window.moments) * (4 if kind.starts is _crowds else 1)
        cells = len(window.demand)  # small networks get more than their share, as a search costs them little
        count = share * SEARCHES_FOR_EACH_CELL * np.clip(60, cells, 4 * cells) / work
        signs, levels = kind.starts(window, 1 + int(count), rng)
        demand, squares = (np.tile(each, len(window.moments)) for each in (window.demand, window.moments[0].diagonal()))
        scratch = demand.copy(), demand.copy(), np.zeros(len(demand), np.int8), np.zeros(LONGEST_TENURE, np.int64)
        search = cuts_kernel.Search(window.moments, new_rng_state(rng), demand, squares, *scratch)
        # Until the matrices are nearly semidefinite, long cuts would only do their work, and far more slowly.
        longest = min(LONGEST, 8 + 4 * self.rounds) // window.span
        settings = cuts_kernel.Settings(window.positions, longest, 1000 / float(demand.mean()))
        scores = np.zeros(len(signs))
        for first in range(0, len(signs), SEARCHES_AT_ONCE):
            if not interrupted():
                some = slice(first, first + SEARCHES_AT_ONCE)
                cuts_kernel.improve(search, settings, levels[some], flat(signs)[some], scores[some])
        best = np.argsort(-scores)[: int(len(scores) * KEPT_SHARE + 1)]
        best = best[scores[best] > LEAST_SCORE]
        violations = scores[best] * np.count_nonzero(flat(signs[best]), axis=1) ** cuts_kernel.POWER
        return signs[best].repeat(window.span, axis=1), levels[best], violations

    def _known_cuts(self, window: Window, count: int, rng: np.random.Generator) -> Starts:
        """Cuts that have a weight, less a term or two. A narrower one may grow at either end."""
        cuts, width = self.cuts, len(window.moments)
        fitting = np.flatnonzero((cuts.widths == width) | (cuts.widths == width - 1))
        signs = _blank(window, min(count, 2 * len(fitting)))
        odds = cuts.weights[fitting].astype(float) ** 0.5
        chosen = rng.choice(fitting, len(signs), p=odds / odds.sum() if len(fitting) else None)
        lengths = np.diff(cuts.terms.starts)[chosen]
        row = np.repeat(np.arange(len(signs)), lengths)
        place = np.arange(len(row)) + (cuts.terms.starts[chosen] - np.cumsum(lengths) + lengths)[row]
        shift = rng.integers(width - cuts.widths[chosen] + 1)[row] * signs.shape[2]
        stays = rng.random(len(row)) * lengths[row] > 1.5
        flat(signs)[row, cuts.terms.places[place] + shift] = cuts.terms.values[place] * stays
        return signs, cuts.levels[chosen]


def _blank(window: Window, count: int) -> np.ndarray:
    return np.zeros((count, len(window.moments), len(window.demand)), np.int8)


def _stars(window: Window, count: int, rng: np.random.Generator) -> Starts:
    """A cell at -1, on one offset or two, and at 1 a cell that is often near it."""
    signs, width = _blank(window, count), len(window.moments)
    row, cells = np.arange(count), rng.integers(len(window.demand), size=count)
    offsets, others = rng.integers(width, size=(2, count))
    near = window.moments[abs(offsets - others), cells] / window.demand
    near *= rng.random(near.shape, np.float32) ** 2
    near[row, cells] = 0
    signs[row, others, near.argmax(axis=1)] = 1
    signs[row, offsets, cells] = signs[row, np.minimum(offsets + row % 2, width - 1), cells] = -1
    return signs, np.zeros(count, np.int64)


def _crowds(window: Window, count: int, rng: np.random.Generator) -> Starts:
    """One cell at a level above 0, from which the search gathers cells that avoid each other."""
    signs = _blank(window, count)
    signs[np.arange(count), :, rng.integers(len(window.demand), size=count)] = 1
    highest = min(window.demand.sum(), window.demand.mean() * LONGEST) / window.positions
    return signs, np.rint(max(highest, 1) ** (rng.random(count) ** 2)).astype(np.int64)
