"""Rounds of the search among the residues. Each makes a new plan, and improves the best with parts of the others."""

import numpy as np

from freqbench.instances.clock import CLOCK
from freqbench.instances.runtime.method import Run

from .links import CostAndChanges, costs_no_more, log_uniform
from .residues import ResidueSearch

# Temperatures are shares of the size of a cell's costs.
WHOLE_HEATS = (0.17, 0.25)
REGION_HEATS = (0.1, 0.22)
GRAFT_HEATS = (0.06, 0.13)
COLD = 0.04
REGION_SIZES = (15, 300)
REGION_SWEEPS = (60, 600)
GRAFT_CHANCE = 0.5
ELITE_SIZE = 12
# The price of a change, in temperatures.
PRICES = (0.1, 2.0)
LAST_PRICE = 2.0


class ResidueRounds:
    """The rounds of one worker. `elite` has the classes of the plans that the last rounds have made."""

    def __init__(self, run: Run, residues: ResidueSearch, rng: np.random.Generator, counts_changes: bool) -> None:
        self.run = run
        self.residues = residues
        self.rng = rng
        self.counts_changes = counts_changes
        self.size = residues.network.size
        self.elite: list[np.ndarray] = []

    def make_a_new_plan(self, places: np.ndarray, best: CostAndChanges, sweeps: int) -> None:
        """Anneal the whole network from this valid plan, and then regions.

        If the new plan costs no more than `best`, its changes are lowered too.
        """
        residues = self.residues
        residues.load(places)
        self._anneal(residues.choose_region(self.size), WHOLE_HEATS, sweeps, counts_changes=False)
        residues.save()
        self.anneal_regions(sweeps // 2, counts_changes=False)
        self.elite = [*self.elite[1 - ELITE_SIZE :], residues.state.held.copy()]
        if self.counts_changes and costs_no_more(residues.standing, best):
            with CLOCK.paused():  # the first call loads SciPy
                residues.rename_towards_today()
            residues.save()
            self._anneal(residues.choose_region(self.size), (COLD, COLD), 1 + sweeps // 10, counts_changes=True)
            residues.merge(counts_changes=True)
            self.anneal_regions(sweeps // 2, counts_changes=True)

    def anneal_regions(self, sweeps: int, counts_changes: bool) -> None:
        """Anneal regions of the present plan for as long as so many sweeps of the whole network take."""
        residues = self.residues
        rng = self.rng
        moves_left = sweeps * self.size
        while moves_left > 0 and not self.run.over():
            size = min(int(log_uniform(rng, REGION_SIZES)), self.size)
            length = min(int(log_uniform(rng, REGION_SWEEPS)), sweeps)
            strength = residues.choose_region(size)
            heats = REGION_HEATS
            if self.elite and rng.random() < GRAFT_CHANCE:
                residues.graft(self.elite[rng.integers(len(self.elite))], share=rng.uniform(0.4, 0.9))
                heats = GRAFT_HEATS
                length = 1 + length // 3
            self._anneal(strength, heats, length, counts_changes)
            residues.merge(counts_changes)
            moves_left -= size * length
        residues.refresh()

    def _anneal(self, strength: float, heats: tuple[float, float], sweeps: int, counts_changes: bool) -> None:
        """Anneal the chosen region, whose costs have this size."""
        strength = strength or self.residues.strengths.max() or 1.0
        hot = strength * log_uniform(self.rng, heats)
        cold = strength * COLD
        price = hot * log_uniform(self.rng, PRICES) if counts_changes else 0.0
        last_price = LAST_PRICE * cold if counts_changes else 0.0
        self.residues.anneal(self.run, (hot, cold), sweeps, price=price, last_price=last_price, most_changes=self.size)
