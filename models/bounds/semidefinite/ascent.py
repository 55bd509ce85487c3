"""The ascent of one set of cells, in cycles that each end with multipliers fit for a certificate.

An open round takes a short step and renews the cuts. A closing lengthens the step with the cuts fixed, until hardly any
pair is charged above its cost. Long steps throw the pairs about, so the next cycle goes back to those before it.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from freqbench.instances.runtime.method import Run

from .cuts.pool import HypermetricCuts
from .cuts.search import CutSearch
from .dual.multipliers import Multipliers
from .dual.rounds import Dual
from .dual.warm_start import start_from
from .stopwatch import Stopwatch
from .team import Team
from .worst_cases import Means

# The step of open rounds falls as they go on. A shorter one is slower to settle, but leads to better cuts.
FIRST_OPEN_STEP = 0.4
SHORTEST_STEP = 0.05
ROUNDS_TO_HALVE = 25
LONGEST_STEP = 150.0
FIRST_CLOSING_STEP = 1.0
CLOSING_SHARE = 0.25  # of a cycle's rounds
FEWEST_CLOSING_ROUNDS = 6
LAST_CLOSING_FROM = 0.45  # a share of the last cycle
ROUGH_ROUNDS = 2  # the pairs of the first rounds are too rough to be worth cutting off


class ClosedDual(NamedTuple):
    bound: float  # in floats
    multipliers: Multipliers


class Ascent:
    """The dual of some cells and its search for cuts. It starts from the `earlier` ones, if there are any."""

    def __init__(
        self, means: Means, earlier: Sequence["Ascent"], most_coefficients: int, seed: int, team: Team
    ) -> None:
        self.means = means
        rng = np.random.default_rng(seed)
        cuts = HypermetricCuts(means.relaxation, most_coefficients)
        self.dual = Dual(cuts, means.costs(), rng, team)
        self.search = CutSearch(cuts, rng, team)
        self._rough_rounds = ROUGH_ROUNDS
        self._round_seconds = 0.0  # of the last round's steps
        if earlier:
            start_from(self.dual, [ascent.dual for ascent in earlier])
            self.search.resume([ascent.search for ascent in earlier])

    def cycle(self, run: Run, rounds: int) -> ClosedDual:
        """Open rounds, and then a short closing. It closes sooner if the deadline asks for that."""
        dual = self.dual
        closing_rounds = max(FEWEST_CLOSING_ROUNDS, int(CLOSING_SHARE * rounds))
        for _ in range(rounds - closing_rounds):
            is_late = run.seconds_left() < (closing_rounds + 1) * self._round_seconds
            if is_late or run.interrupted() or dual.has_nothing_to_gain():
                break
            self._round(run, self._open_step(), is_open=True)
        pairs = dual.pairs
        best = self._better(None)
        progress = 0.0
        while progress < 1 and not run.interrupted():
            rounds_left = min((1 - progress) * closing_rounds, self._rounds_within(run))
            progress = progress + (1 - progress) / rounds_left if rounds_left > 1.5 else 1
            self._round(run, _step_at(progress, FIRST_CLOSING_STEP), is_open=False)
            best = self._better(best)
            if dual.has_nothing_to_gain():
                break
        dual.pairs = pairs
        return best

    def last_cycle(self, run: Run, rounds: float) -> ClosedDual:
        """So many rounds, or as many as fit before the deadline, with a step that grows all the while."""
        seconds = max(run.seconds_left(), 1e-9)
        first_step = self._open_step()
        best = None
        done = 0
        while done < rounds and not run.interrupted() and not self.dual.has_nothing_to_gain():
            done += 1
            progress = done / rounds
            if seconds < math.inf:
                progress = max(progress, 1 - (run.seconds_left() - self._round_seconds) / seconds)
            is_open = best is None and progress < LAST_CLOSING_FROM
            self._round(run, _step_at(progress, first_step), is_open)
            if not is_open:
                best = self._better(best)
        return self._better(best)

    def _round(self, run: Run, step: float, is_open: bool) -> None:
        if is_open:
            self._tighten(run)
        stopwatch = Stopwatch()
        self.dual.advance(step, run.interrupted, resize=is_open)
        self._round_seconds = stopwatch.seconds()
        if is_open:
            self.dual.rescale()

    def _open_step(self) -> float:
        return max(SHORTEST_STEP, FIRST_OPEN_STEP / (1 + self.search.rounds / ROUNDS_TO_HALVE))

    def _rounds_within(self, run: Run) -> float:
        return run.seconds_left() / max(self._round_seconds, 1e-9)

    def _better(self, best: ClosedDual | None) -> ClosedDual:
        """The current multipliers, unless the best so far have a higher bound."""
        if best is None or self.dual.bound > best.bound:
            return ClosedDual(self.dual.bound, self.dual.multipliers())
        return best

    def is_exhausted(self, ceiling: float) -> bool:
        """Whether no further cycle can raise the bound past the ceiling."""
        if self.dual.has_nothing_to_gain():
            return True
        # Under `robust` a shift of the means may still gain, unless nothing is paid at all.
        highest_cost = 0 if self.means.tuned else ceiling
        return self.search.found_none() and self.dual.relaxed_cost() <= highest_cost

    def _tighten(self, run: Run) -> None:
        if self._rough_rounds:
            self._rough_rounds -= 1
            return
        dual = self.dual
        self.search.renew(dual.pairs, dual.relative_prices, dual.work(), run.interrupted)
        if self.means.tuned:
            self.means.shift(dual.pairs)
            dual.set_costs(self.means.costs())


def _step_at(progress: float, first_step: float) -> float:
    """The proximal step after this share of its growth."""
    return first_step * (LONGEST_STEP / first_step) ** min(progress, 1)
