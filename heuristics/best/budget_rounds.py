"""Rounds of anneals within several limits on the changes, which grow longer until the time is over."""

import math
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from freqbench.instances.checking.retunes import Tally
from freqbench.instances.clock import CLOCK
from freqbench.instances.problem import Plan
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Run

FIRST_LENGTH = 40  # sweeps
LONGEST = 100_000
GROWTH = 3
# A round takes nearly all the time that is left, if that is no more than so many times what the round before it took.
LAST_IF_WITHIN = 12
LAST_SHARE = 0.85
# A search that is paused falls behind. An anneal then cools faster, so as to end within this share of the time left.
MOST_SHARE = 0.5
MOST_SHARE_OF_THE_LAST = 0.95  # in a round


class BudgetRounds(ABC):
    """Rounds of anneals, with one in each round for each budget.

    `findings_by_budget` has the best plan within each budget so far, and gets better ones.
    `sweeps` gets the length of each anneal that has run to its end, under the budget that it aimed at.
    """

    def __init__(self, findings_by_budget: Mapping[Tally, Findings], sweeps: Counter[Tally], seed: int) -> None:
        self.findings_by_budget = findings_by_budget
        self.sweeps = sweeps
        self.rng = np.random.default_rng(seed)

    def search(self, run: Run, aims: Callable[[], Sequence[Tally]], first_round_seconds: float) -> None:
        """Follow a first round with longer and longer ones, until the run is over. `aims` gives the budgets of each."""
        length = FIRST_LENGTH
        round_seconds = first_round_seconds
        while not run.over():
            budgets = aims()
            if not budgets:
                return
            rounds_left = run.seconds_left() / max(round_seconds, 1e-6)
            growth = GROWTH if rounds_left > LAST_IF_WITHIN else LAST_SHARE * rounds_left
            length = int(np.clip(growth * length, FIRST_LENGTH, LONGEST))
            began = CLOCK.now()
            self.make_round(run, budgets, length)
            round_seconds = CLOCK.now() - began

    def make_round(self, run: Run, budgets: Sequence[Tally], length: int = FIRST_LENGTH) -> None:
        """Anneal for each budget, the tightest first, as its plan is a start for the next."""
        for budget in sorted(budgets):
            best = self.findings_by_budget[budget].snapshot()
            share = MOST_SHARE_OF_THE_LAST if budget == max(budgets) else MOST_SHARE
            seconds = share * run.seconds_left() if length > FIRST_LENGTH else math.inf
            if best.plan is not None and best.value and not best.closed and not run.over():
                self._anneal(run, budget, best.plan, best.value, length, seconds)

    @abstractmethod
    def _anneal(self, run: Run, budget: Tally, start: Plan, value: float, length: int, seconds: float) -> None:
        """Make one anneal of so many sweeps from a plan with this value, in about so many seconds at most."""
