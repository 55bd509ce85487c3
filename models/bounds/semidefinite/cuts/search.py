"""Finding violated cuts by many short tabu searches, from several kinds of start.

Which kinds pay differs widely between networks, so each gets searches by what its last cuts were worth.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from freqbench.instances.kernels.rng import new_rng_state
from freqbench.models.bounds.semidefinite.team import Team

from .kernel import POWER, CutTabuSettings, CutTabuState, improve, mirror
from .pool import HypermetricCuts, flat
from .starts import LONGEST, ChannelWindow, StartingCuts, crowds, known_cuts, stars

# The searches of a round take about this multiple of the work of its steps, within limits for each cell.
WORK_RATIO = 1.3
FEWEST_SEARCHES = 8
MOST_SEARCHES = 80
SEARCH_WORK = 2_000  # of one search over one offset, in about nanoseconds, like the next
SEARCH_WORK_FOR_EACH_CELL = 5.5
SEARCHES_AT_ONCE = 1024
KEPT_SHARE = 0.6
# A round may add cuts with this many coefficients for each pair of cells. Small networks count as having more pairs.
NEW_COEFFICIENTS = 3
FEWEST_COUNTED_PAIRS = 20_000
LEAST_SCORE = 7e-4
LONGEST_TENURE = 4


class _StartKind(NamedTuple):
    width: int
    tied: bool  # whether a cell has one sign across the window, which single changes seldom reach
    starts: Callable[[ChannelWindow, int, np.random.Generator], StartingCuts]


class _ViolatedCuts(NamedTuple):
    signs: np.ndarray  # [cut, offset, cell]
    levels: np.ndarray
    scores: np.ndarray


class CutSearch:
    """The renewal of the cuts, round after round. `shares` divides the searches among the kinds of start."""

    def __init__(self, cuts: HypermetricCuts, rng: np.random.Generator, team: Team) -> None:
        self.cuts = cuts
        self.relaxation = cuts.relaxation
        self.rng = rng
        self.team = team
        self.kinds = _start_kinds(cuts)
        self.shares = np.full(len(self.kinds), 1 / len(self.kinds))
        self.rounds = 0
        self._chances = np.zeros(0)
        # The kind and the violation of each cut that the last round added.
        self._origins = np.zeros(0, int)
        self._violations = np.zeros(0)

    def resume(self, earlier: Sequence["CutSearch"]) -> None:
        """Go on where the searches of the earlier parts stand."""
        self.rounds = max(search.rounds for search in earlier)
        shares = [search.shares for search in earlier if len(search.kinds) == len(self.kinds)]
        if shares:
            self.shares = np.mean(shares, axis=0)

    def renew(self, pairs: np.ndarray, prices: np.ndarray, work: float, interrupted: Callable[[], bool]) -> None:
        """Drop the cuts that have no weight, and add some that `pairs` violates. Dear cells start more searches.

        `work` is that of a round's steps, as in `Dual.work`.
        """
        self._update_shares()
        self.cuts.drop_unweighted()
        self.rounds += 1
        odds = prices**0.5
        self._chances = odds / odds.sum()
        moments = self._moments(pairs)
        searches = self.shares * _affordable_searches(len(prices), work)
        generators = self.rng.spawn(len(self.kinds))
        jobs = [
            partial(self._search, kind, moments, count, rng, interrupted)
            for kind, count, rng in zip(self.kinds, searches, generators)
        ]
        batches = self.team.run(jobs)
        self._add_best(batches)

    def _add_best(self, batches: Sequence[_ViolatedCuts]) -> None:
        """Add the cuts with the highest scores. There is a batch for each kind of start."""
        origins = np.repeat(np.arange(len(batches)), [len(batch.levels) for batch in batches])
        signs, levels, scores = map(np.concatenate, zip(*batches))
        lengths = np.count_nonzero(flat(signs), axis=1)
        spans = np.array([kind.width if kind.tied else 1 for kind in self.kinds])[origins]
        violations = scores * (lengths / spans) ** POWER
        order = np.argsort(-scores)
        coefficients = np.cumsum(lengths[order] ** 2 / spans[order]) / 2
        order = order[coefficients <= NEW_COEFFICIENTS * max(self.relaxation.layout.size, FEWEST_COUNTED_PAIRS)]
        taken = order[self.cuts.add(signs[order], levels[order], np.zeros(len(order)))]
        self._origins = origins[taken]
        self._violations = violations[taken]

    def found_none(self) -> bool:
        """Whether the last round added no cut."""
        return self.rounds > 0 and not len(self._origins)

    def _update_shares(self) -> None:
        """Move the shares towards the kinds whose last cuts gained most.

        To first order, a cut has raised the bound by its weight times its violation.
        """
        first_new = len(self.cuts.weights) - len(self._origins)
        weights = self.cuts.weights[first_new:]
        gains = np.bincount(self._origins, weights * self._violations, len(self.kinds))
        if gains.sum() > 0:
            merits = gains**0.7
            by_merit = 0.9 * merits / merits.sum()
            wanted = by_merit + 0.1 / len(self.kinds)  # no kind dies out
            self.shares = 0.7 * self.shares + 0.3 * wanted

    def _moments(self, pairs: np.ndarray) -> np.ndarray:
        """The moments that `CutTabuState` describes."""
        moments = self.relaxation.layout.squares(pairs)
        for distance, layer in enumerate(moments):
            if distance:
                diagonal = layer.diagonal().copy()
                layer *= 0.5
            else:
                diagonal = self.relaxation.demand
            np.fill_diagonal(layer, diagonal)
            mirror(layer)
        return moments

    def _window(self, kind: _StartKind, moments: np.ndarray) -> ChannelWindow:
        width = kind.width
        demand = self.relaxation.demand.astype(np.float32)
        positions = float(self.relaxation.positions[width])
        if not kind.tied:
            return ChannelWindow(moments[:width], demand, positions, 1, self._chances)
        # So many ordered pairs of the window's offsets lie at each distance.
        summed = moments[0] * width
        for distance in range(1, width):
            summed += moments[distance] * (2 * (width - distance))
        return ChannelWindow(np.array([summed]), demand * width, positions, width, self._chances)

    def _search(
        self,
        kind: _StartKind,
        moments: np.ndarray,
        searches: float,
        rng: np.random.Generator,
        interrupted: Callable[[], bool],
    ) -> _ViolatedCuts:
        """The best cuts that searches from one kind of start find."""
        window = self._window(kind, moments)
        state = _new_tabu_state(window, rng)
        # Until the matrices are nearly semidefinite, long cuts would only do their work, and far more slowly.
        longest = min(LONGEST, 8 + 4 * self.rounds) // window.span
        resolution = 1000 / float(state.demand.mean())
        settings = CutTabuSettings(window.positions, longest, resolution)
        count = _search_count(kind, window, searches)
        batches = []
        for first in range(0, count, SEARCHES_AT_ONCE):
            signs, levels = kind.starts(window, min(SEARCHES_AT_ONCE, count - first), rng)
            scores = np.zeros(len(signs))
            improve(state, settings, levels, flat(signs), scores)
            most_kept = int(len(scores) * KEPT_SHARE + 1)
            best = np.argsort(-scores)[:most_kept]
            best = best[scores[best] > LEAST_SCORE]
            violated = np.zeros((len(best), *moments.shape[:2]), np.int8)
            violated[:, : kind.width] = signs[best]
            batches.append(_ViolatedCuts(violated, levels[best], scores[best]))
            if interrupted():
                break
        return _ViolatedCuts(*map(np.concatenate, zip(*batches)))


def _start_kinds(cuts: HypermetricCuts) -> list[_StartKind]:
    widths = range(1, cuts.relaxation.distances + 1)
    kinds = []
    for width in widths:
        kinds.append(_StartKind(width, False, stars))
        kinds.append(_StartKind(width, False, partial(known_cuts, cuts)))
    kinds += [_StartKind(width, True, crowds) for width in widths]
    kinds += [_StartKind(width, True, stars) for width in widths[1:]]
    return kinds


def _affordable_searches(cells: int, work: float) -> float:
    """How many searches over one offset a round may have."""
    # Small networks get more than their share, as a search costs them little.
    counted_cells = np.clip(60, cells, 4 * cells)
    search_work = SEARCH_WORK + SEARCH_WORK_FOR_EACH_CELL * cells
    searches = WORK_RATIO * work / search_work
    return float(np.clip(searches, FEWEST_SEARCHES * counted_cells, MOST_SEARCHES * counted_cells))


def _search_count(kind: _StartKind, window: ChannelWindow, searches: float) -> int:
    """The number of searches of this kind that cost as much as so many over one offset."""
    work = len(window.moments)
    if kind.starts is crowds:
        work *= 4
    return 1 + int(searches / work)


def _new_tabu_state(window: ChannelWindow, rng: np.random.Generator) -> CutTabuState:
    width = len(window.moments)
    demand = np.tile(window.demand, width)
    return CutTabuState(
        moments=window.moments,
        rng=new_rng_state(rng),
        demand=demand,
        squares=np.tile(window.moments[0].diagonal(), width),
        fixed_changes=demand.copy(),
        slopes=demand.copy(),
        signs=np.zeros(len(demand), np.int8),
        recent=np.zeros(LONGEST_TENURE, np.int64),
    )
