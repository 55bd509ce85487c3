"""The parts of a network. They start small, so that a first bound comes soon, and are merged as they stall."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from freqbench.instances.pair_model.model import pair_model
from freqbench.instances.pair_model.steps import CostSteps
from freqbench.instances.runtime.method import Run

from . import sizes
from .ascent import Ascent
from .certificate import certified_part
from .dual.multipliers import cell_stakes
from .dual.rounds import Dual
from .relaxation import SemidefiniteRelaxation
from .team import Team
from .worst_cases import Means

SHORTEST_CYCLE = 16  # rounds, like the next two
# First cycles that are shorter still: of one of many parts, so that all soon have a bound, and of a merged part.
FIRST_CYCLE_AMONG_MANY = 9
FIRST_CYCLE_AFTER_MERGING = 13
MANY_PARTS = 2.5
# A part has stalled once the later half of its rounds has added less than this share.
LEAST_GAIN = 1e-3
ROUNDS_WITH_NO_BOUND = 100
FEWEST_CELLS_FOR_THREADS = 200
# A part is narrowed if this share of its cells has a stake in so little of its bound.
LEAST_NARROWING = 0.15
NEGLIGIBLE_STAKE = 0.02
FEWEST_CELLS_TO_NARROW = 150
# Two parts are merged once their link, as a share of the strength within them, passes this multiple of their last gain.
MERGING_GAIN = 0.25
FIRST_GAIN = 0.1  # stands for that of a first cycle, which is unknown


class PartSetting(NamedTuple):
    """What all parts share. `cells` is their number in all parts together."""

    rules: CostSteps
    cells: int
    team: Team


class Part:
    """Some cells, their ascent, and the best that has been proved of them, by this part or by those that it merges.

    The ascent leaves out the cells that hardly matter, until it stalls without them.

    Attributes:
        proofs: The parts of a certificate that give `bound`.
        fields: What else that certificate needs.
        gain: The share of the bound that the last cycle added.
    """

    def __init__(self, cells: np.ndarray, setting: PartSetting, merged: Sequence["Part"] = ()) -> None:
        self.cells = cells
        self.setting = setting
        self.bound: float = sum(part.bound for part in merged)
        self.proofs: list[dict[str, Any]] = [proof for part in merged for proof in part.proofs]
        self.fields: dict[str, Any] = {}
        self.gain = FIRST_GAIN
        self.has_stalled = False
        self.ascents: list[Ascent] = [ascent for part in merged if part.bound > 0 for ascent in part.ascents]
        self._next_cells: np.ndarray | None = cells  # if the next cycle needs a new ascent
        self._may_narrow = True
        self._is_ending = False  # whether one thorough closing is all that is left to do
        self._history = [(0, 0.0)]  # the rounds so far and the ascent's best bound, after each cycle
        self._least_rounds = 0  # before which it cannot stall

    def advance(self, run: Run, cycle: Run, growth: float | None) -> bool:
        """Do one cycle within the limits of `cycle`. Returns whether the bound has risen.

        `growth` is the cycle's length as a share of all rounds before it. With None it lasts until the deadline.
        """
        if self._next_cells is not None:
            self._start_ascent(run, self._next_cells)
        if not self.ascents:
            self.has_stalled = True
            self.gain = 0
            return False
        (ascent,) = self.ascents
        rounds_before, best_before = self._history[-1]
        rounds = self._cycle_length(growth or 0)
        if growth is None:
            bound, multipliers = ascent.last_cycle(cycle, math.inf)
        elif self._is_ending:
            bound, multipliers = ascent.last_cycle(cycle, rounds)
        else:
            bound, multipliers = ascent.cycle(cycle, rounds)
        has_risen = bound > self.bound and not run.interrupted()
        if has_risen:
            self.proofs = [certified_part(ascent.dual, multipliers, bound)]
            self.fields = ascent.means.fields()
            self.bound = bound
        best = max(best_before, bound)
        self._history.append((rounds_before + rounds, best))
        if rounds_before or not best:
            self.gain = 1 - best_before / best if best else 0
        self._plan(ascent)
        return has_risen

    def _cycle_length(self, growth: float) -> int:
        rounds_before, _ = self._history[-1]
        if rounds_before:
            return max(SHORTEST_CYCLE, int(growth * rounds_before))
        if self.bound:
            return FIRST_CYCLE_AFTER_MERGING
        is_one_of_many = MANY_PARTS * len(self.cells) < self.setting.cells
        return FIRST_CYCLE_AMONG_MANY if is_one_of_many else SHORTEST_CYCLE

    def _start_ascent(self, run: Run, cells: np.ndarray) -> None:
        """Replace the ascents by one of these cells, or by none if nothing among them costs."""
        setting = self.setting
        self._next_cells = None
        relaxation = SemidefiniteRelaxation(run.problem, cells, setting.rules)
        stations = pair_model(run.problem).interference.station_count
        means = Means(relaxation, stations, tuned=len(self.cells) == setting.cells)
        if not means.costs().any():
            self.ascents = []
            return
        team = setting.team if len(cells) >= FEWEST_CELLS_FOR_THREADS else Team()
        most_coefficients = sizes.most_coefficients(len(self.cells), setting.cells)
        self.ascents = [Ascent(means, self.ascents, most_coefficients, run.seed, team)]

    def _plan(self, ascent: Ascent) -> None:
        """Decide whether to go on, and with which cells."""
        rounds, best = self._history[-1]
        at_half = max(bound for earlier, bound in self._history if 2 * earlier <= rounds)
        is_flat = best <= at_half * (1 + LEAST_GAIN) if best else rounds >= ROUNDS_WITH_NO_BOUND
        is_flat = is_flat and rounds >= self._least_rounds
        cells = ascent.dual.relaxation.cells
        is_exhausted = ascent.is_exhausted(best * (1 + LEAST_GAIN / 10))
        if self._is_ending:
            self.has_stalled = is_flat or is_exhausted
            self._is_ending = False
        elif (is_flat or is_exhausted) and len(cells) < len(self.cells):
            self._next_cells = self.cells
            self._may_narrow = False
            self._least_rounds = rounds * 3 // 2
        elif is_flat or is_exhausted:
            self.has_stalled = is_exhausted or not best
            self._is_ending = True
        elif self._may_narrow and len(cells) >= FEWEST_CELLS_TO_NARROW and not ascent.means.tuned:
            self._next_cells = _narrowed(ascent.dual, best)


def _narrowed(dual: Dual, bound: float) -> np.ndarray | None:
    """The cells that matter to the bound, or None if nearly all do."""
    cells = dual.relaxation.cells
    stakes = cell_stakes(dual.multipliers(), dual.cuts) * dual.unit
    order = np.argsort(stakes)
    left_out = np.searchsorted(np.cumsum(stakes[order]), NEGLIGIBLE_STAKE * bound)
    if LEAST_NARROWING * len(cells) <= left_out < len(cells):
        return np.sort(cells[order[left_out:]])
    return None


def merged_parts(parts: Sequence[Part], links: np.ndarray) -> list[Part]:
    """The parts, with those merged in twos that stand to gain more from that than from another cycle.

    `links` is as in `Repulsions`. Parts with the highest bounds come first, as they have the most to give.
    """
    within = links.diagonal()
    shares = 2 * links / np.maximum(within[:, None] + within, 1e-300)
    firsts, seconds = np.nonzero(np.triu(links, 1))
    is_taken = np.zeros(len(parts), bool)
    merged = []
    for link in np.argsort(-shares[firsts, seconds]):
        numbers = [firsts[link], seconds[link]]
        one, two = (parts[number] for number in numbers)
        fits = len(one.cells) + len(two.cells) <= sizes.largest_part(one.setting.cells)
        if fits and not is_taken[numbers].any() and shares[numbers[0], numbers[1]] > _least_link(one, two):
            is_taken[numbers] = True
            merged.append(Part(np.union1d(one.cells, two.cells), one.setting, [one, two]))
    merged += [part for part, taken in zip(parts, is_taken) if not taken]
    return sorted(merged, key=lambda part: -part.bound)


def _least_link(one: Part, two: Part) -> float:
    """The share of their strength that must lie between two parts for merging them to be worth its work."""
    gained = sum(part.gain * part.bound for part in (one, two) if not part.has_stalled)
    return MERGING_GAIN * gained / (one.bound + two.bound) if gained else 0.0
