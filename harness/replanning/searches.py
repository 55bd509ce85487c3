"""The two annealers that search for less interference within limits on the changes, and when each runs."""

from collections import Counter
from collections.abc import Callable, Mapping
from functools import cached_property

from freqbench.instances.checking.retunes import Tally
from freqbench.instances.derived.distance_costs import DistanceCosts
from freqbench.instances.derived.live.budgets import no_limit
from freqbench.instances.derived.weights import weights
from freqbench.instances.problem import Problem
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Run

# `BudgetSearch` works on the whole network for each small region, so it needs a second for so many transceivers.
TRANSCEIVERS_PER_SECOND = 300
CAPPED_SHARE = 0.25  # of the time, where both run


class Searches:
    """They improve the plans in `found`, and add the length of each finished anneal to `sweeps`.

    `aims` gives the budgets that are worth a search. The annealers are imported on use, as Numba is slow to load.
    """

    def __init__(
        self, problem: Problem, found: Mapping[Tally, Findings], sweeps: Counter[Tally], aims: Callable[[], list[Tally]]
    ) -> None:
        self.problem, self.found, self.sweeps, self.aims = problem, found, sweeps, aims

    @cached_property
    def view(self) -> DistanceCosts:
        return DistanceCosts(self.problem)

    def can_search(self) -> bool:
        from freqbench.heuristics.best.interference import annealing

        return annealing.obstacle(self.problem) is None

    def _may_start(self, run: Run) -> bool:
        """Each step of the set-up is slow on a large network, so the run is looked at between them."""
        steps: list[Callable[[], object]] = [self.can_search, lambda: weights(self.problem), lambda: self.view]
        return all(not run.interrupted() and step() for step in steps) and not run.interrupted()

    def make_first_round(self, run: Run) -> None:
        """Give each budget a short anneal, before any time goes to bounds."""
        if self._may_start(run):
            from freqbench.heuristics.best.interference.capped import CappedSearch

            CappedSearch(self.view, self.found, self.sweeps, run.seed).make_round(run, self.aims())

    def search(self, run: Run) -> None:
        if not self._may_start(run):
            return
        from freqbench.heuristics.best.interference.budgeted import BudgetSearch
        from freqbench.heuristics.best.interference.capped import CappedSearch

        is_small = no_limit(self.problem).changes <= TRANSCEIVERS_PER_SECOND * run.seconds_left()
        capped_run = run.part(seconds=CAPPED_SHARE * run.seconds_left()) if is_small else run
        CappedSearch(self.view, self.found, self.sweeps, run.seed + 1).search(capped_run, self.aims)
        if is_small and not run.interrupted():
            BudgetSearch(self.view, self.found, self.sweeps, run.seed).search(run)
