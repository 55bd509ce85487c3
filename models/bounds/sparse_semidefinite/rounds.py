"""Running the sparse semidefinite bound: cycles of ever more rounds, each of which ends in a certificate.

The cycles are counted in rounds. The time limit only adds one last certificate, so a longer run repeats a shorter one.
"""

import math
import time
from contextlib import suppress

from freqbench.instances.checking.certificates import Refused
from freqbench.instances.runtime.blas import one_blas_thread
from freqbench.instances.runtime.method import Run
from freqbench.models.bounds.certification import certify

from .ascent import SparseAscent
from .descent import Stopped
from .dual import DualSolution
from .limits import is_too_large
from .relaxation import fitting_relaxation
from .worst_cases import WorstCaseShares

FIRST_ROUNDS = 2
GROWTH = 1.7  # of the number of rounds, from the end of one cycle to the next
FEWEST_ROUNDS = 7  # before the gains are judged
# The dense form is stronger once it has had its time, and that time grows far faster with the cells than a round does.
# So the rounds end at the square of the cells over this number, within the next two limits.
SQUARED_CELLS_FOR_EACH_ROUND = 12_500
ROUNDS_ON_A_SMALL_NETWORK = 12
MOST_ROUNDS = 1000
MOST_ROUNDS_WITH_NO_BOUND = 20
SETTLING_STEPS = 70
SETTLING_STEPS_FOR_EACH_ROUND = 8
MOST_SETTLING_STEPS = 800
STEPS_WITH_THE_DIAGONAL = 1.7  # the time of settling and of finding the diagonal, over that of settling
LEAST_GAIN = 0.001  # of a cycle, as a share of the bound
LOOSE = 0.002  # a bound that is this share below the Lagrangian asks for a higher rank
NEGLIGIBLE = 1e-5  # as a share of what a random plan costs
NOISE_IN_PAID_COST = 100  # times the negligible cost, where the Lagrangian has come to 0
CHECKERS_SHARE = 0.2  # of the time
TIME_MARGIN = 1.3
# A shift is its estimate times the first, plus the second, so that the factorisation succeeds on any machine.
SHIFT_FACTOR = 1.1
SHIFT_MARGIN = 3e-5
SHIFT_GROWTH = 4
SHIFT_ATTEMPTS = 3


def prove(run: Run) -> None:
    if is_too_large(run.problem):
        return

    def poll() -> None:
        if run.interrupted():
            raise Stopped

    with one_blas_thread(), suppress(Stopped):
        relaxation = fitting_relaxation(run.problem, poll)
        if relaxation is None:
            return
        shares = WorstCaseShares(relaxation)
        if shares.costs().max() > 1e-290:
            _Cycles(run, SparseAscent(relaxation, shares, poll)).run_all()


class _Cycles:
    """One run's cycles. All its seconds are those of this thread on a processor, as the run may be paused.

    Attributes:
        estimate: The highest bound so far in floating point, whether it was certified or not.
        value: The Lagrangian after the rounds of the last cycle.
    """

    def __init__(self, run: Run, ascent: SparseAscent) -> None:
        self.run = run
        self.ascent = ascent
        self.estimate = -math.inf
        self.value = -math.inf
        self._began = time.thread_time()
        self._checking_seconds = 0.0
        self._last_check_seconds = 0.0

    def run_all(self) -> None:
        rounds = FIRST_ROUNDS
        while self._make_cycle(rounds):
            rounds = math.ceil(rounds * GROWTH)

    def _make_cycle(self, rounds: int) -> bool:
        """Go on to so many rounds, and certify. Returns whether another cycle is worth making."""
        ascent = self.ascent
        has_time = self._make_rounds(rounds)
        value = ascent.value
        value_gain = value - self.value
        self.value = value
        negligible = NEGLIGIBLE * ascent.random_cost()
        if value <= negligible:
            may_rise = ascent.paid_cost() > (NOISE_IN_PAID_COST * negligible if value > -negligible else negligible)
            return has_time and may_rise and ascent.rounds < self._most_rounds()

        dual = ascent.settled_dual(self._settling_steps())
        gain = max(dual.estimate - self.estimate, value_gain)
        self.estimate = max(self.estimate, dual.estimate)
        has_stalled = gain < LEAST_GAIN * value and ascent.rounds >= FEWEST_ROUNDS
        most_rounds = self._most_rounds()
        # A bound above the highest cost shows that the hard rules leave no plan, and would rise for ever.
        has_ended = has_stalled or ascent.rounds >= most_rounds or self.estimate > ascent.highest_cost()
        goes_on = has_time and not has_ended
        is_affordable = self._checking_seconds <= CHECKERS_SHARE * (time.thread_time() - self._began)
        if dual.estimate > (self.run.findings.bound or 0) and (is_affordable or not goes_on):
            self._certify(dual)
        if value - dual.estimate > value_gain / 2:
            ascent.soften()
        # A higher rank makes each step slower, so it must promise a fair part of what the rounds gain.
        if ascent.value - dual.estimate > max(LOOSE * value, value_gain / 3):
            ascent.raise_rank()
        return goes_on

    def _most_rounds(self) -> float:
        by_size = max(self.ascent.relaxation.size**2 / SQUARED_CELLS_FOR_EACH_ROUND, ROUNDS_ON_A_SMALL_NETWORK)
        return min(by_size, MOST_ROUNDS if self.estimate > 0 else MOST_ROUNDS_WITH_NO_BOUND)

    def _settling_steps(self) -> int:
        return min(SETTLING_STEPS + SETTLING_STEPS_FOR_EACH_ROUND * self.ascent.rounds, MOST_SETTLING_STEPS)

    def _make_rounds(self, rounds: int) -> bool:
        """Go on to so many rounds. Returns false, and early, if the rest of the time is needed for a certificate."""
        while self.ascent.rounds < rounds:
            began = time.thread_time()
            self.ascent.make_round()
            round_seconds = time.thread_time() - began
            settling_seconds = self.ascent.step_seconds * self._settling_steps() * STEPS_WITH_THE_DIAGONAL
            needed = round_seconds + settling_seconds + self._last_check_seconds
            if self.run.seconds_left() < TIME_MARGIN * needed:
                return False
        return True

    def _certify(self, dual: DualSolution) -> None:
        """Hand in the certificate. The estimates of its shifts may be too low, and are then raised."""
        shifts = SHIFT_FACTOR * dual.shifts + SHIFT_MARGIN
        for _ in range(SHIFT_ATTEMPTS):
            certificate = dual.certificate(shifts) | self.ascent.shares.fields()
            self.ascent.descent.poll()
            began = time.thread_time()
            try:
                certify(self.run, certificate)
                return
            except Refused:
                shifts *= SHIFT_GROWTH
            finally:
                self._last_check_seconds = time.thread_time() - began
                self._checking_seconds += self._last_check_seconds
