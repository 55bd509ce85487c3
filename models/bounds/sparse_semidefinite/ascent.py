"""The method of multipliers on the relaxation: rounds that add cuts, and the settling before a certificate."""

import time
from collections.abc import Callable

import numpy as np

from .cut_search import violated_cuts
from .descent import Descent
from .dual import DualSolution
from .lagrangian import Lagrangian
from .limits import highest_rank
from .relaxation import SparseRelaxation
from .worst_cases import WorstCaseShares

RANK_STEP = 32  # in each layer
UPDATES_IN_A_ROUND = 8
STEPS_IN_AN_UPDATE = 7
SETTLING_STAGES = 4
SOFTER = 0.33  # the factor on the penalties from one stage of settling to the next
LEAST_STIFFNESS = 0.5
NEW_COORDINATE = 0.01  # the size of those by which the rank grows
UNUSED_DIRECTION = 0.01  # a squared singular value of the vectors, as a share of the mean


class SparseAscent:
    """The vectors, multipliers and cuts so far.

    Attributes:
        rounds: How many have been made.
        value: The augmented Lagrangian, in the problem's costs. The bound would reach it if the vectors were optimal.
        step_seconds: The processor's time for one step of the last round.
    """

    def __init__(self, relaxation: SparseRelaxation, shares: WorstCaseShares, poll: Callable[[], None]) -> None:
        self.relaxation = relaxation
        self.shares = shares
        self.rng = np.random.default_rng(0)
        self.lagrangian = Lagrangian(relaxation, shares.costs())
        # Cells that share no channel need as many dimensions as there are cells.
        cells_to_fill_the_band = relaxation.positions[1] / relaxation.demand.mean()
        rank = RANK_STEP * (1 if cells_to_fill_the_band < 8 else 2)
        rank = min(rank * relaxation.layers, highest_rank(relaxation.size, relaxation.layers))
        self.descent = Descent(relaxation, self.rng.standard_normal((relaxation.size, rank)), poll)
        self.rounds = 0
        self.value = 0.0
        self.step_seconds = 0.0

    def _update(self, count: int, steps: int) -> None:
        """Update the multipliers so many times, each after so many steps."""
        lagrangian = self.lagrangian
        self.descent.minimise(lagrangian.links, lagrangian.cuts, 0)
        self.descent.restart(lagrangian.curvatures())
        for _ in range(count):
            self.value = self.descent.minimise(lagrangian.links, lagrangian.cuts, steps) * lagrangian.unit
            lagrangian.update_multipliers()

    def make_round(self) -> None:
        lagrangian = self.lagrangian
        if self.rounds:
            self._shift_shares()
            lagrangian.renew(violated_cuts(lagrangian, self.descent, self.rng))
        began = time.thread_time()
        self._update(UPDATES_IN_A_ROUND, STEPS_IN_AN_UPDATE)
        self.step_seconds = (time.thread_time() - began) / (UPDATES_IN_A_ROUND * STEPS_IN_AN_UPDATE)
        self.rounds += 1

    def _shift_shares(self) -> None:
        if self.shares.are_tuned:
            overlaps = self.lagrangian.links.overlaps[self.lagrangian.stated]
            self.shares.shift(overlaps, self.rounds**-0.5)
            self.lagrangian.set_costs(self.shares.costs())

    def paid_cost(self) -> float:
        """What the present overlaps cost. The relaxation is worth no more, if they keep its constraints."""
        lagrangian = self.lagrangian
        overlaps = np.maximum(lagrangian.links.overlaps[lagrangian.stated], 0)
        return float(lagrangian.costs @ overlaps) * lagrangian.unit

    def random_cost(self) -> float:
        """About what a plan drawn at random costs."""
        lagrangian = self.lagrangian
        return float(lagrangian.costs @ lagrangian.links.even_overlaps[lagrangian.stated]) * lagrangian.unit

    def highest_cost(self) -> float:
        """What the links cost if each has its largest overlap."""
        relaxation = self.relaxation
        lower, higher, _ = relaxation.ends(relaxation.keys)
        largest_overlaps = np.minimum(relaxation.demand[lower], relaxation.demand[higher])
        return float(self.lagrangian.costs @ largest_overlaps) * self.lagrangian.unit

    def settled_dual(self, steps: int) -> DualSolution:
        """A dual solution after so many steps of settling, and three quarters as many for its diagonal.

        Stiff penalties raise the value fast, but leave noise in the multipliers. Ever softer ones take it out.
        """
        lagrangian = self.lagrangian
        stage_steps = steps // SETTLING_STAGES
        for _ in range(SETTLING_STAGES):
            lagrangian.stiffen(SOFTER)
            self._update(1, stage_steps)
        lagrangian.stiffen(SOFTER**-SETTLING_STAGES)
        return DualSolution(lagrangian, self.descent, steps * 3 // 4, self.rng)

    def soften(self) -> None:
        """Halve the penalties for the rounds to come, down to a limit."""
        if self.lagrangian.stiffness / 2 >= LEAST_STIFFNESS:
            self.lagrangian.stiffen(0.5)

    def raise_rank(self) -> None:
        """Give the vectors more coordinates, if they use all that they have and the limits allow it."""
        relaxation = self.relaxation
        rank = self.descent.rank
        if rank + RANK_STEP * relaxation.layers > highest_rank(relaxation.size, relaxation.layers):
            return
        blocks = np.split(self.descent.vectors, relaxation.layers, axis=1)
        spectra = [np.linalg.eigvalsh(block.T @ block) for block in blocks]
        if all(spectrum[0] < UNUSED_DIRECTION * spectrum.mean() for spectrum in spectra):
            return
        widened = []
        for block in blocks:
            widened += [block, NEW_COORDINATE * self.rng.standard_normal((relaxation.size, RANK_STEP))]
        self.descent = Descent(relaxation, np.hstack(widened), self.descent.poll)
        self.descent.minimise(self.lagrangian.links, self.lagrangian.cuts, 0)
