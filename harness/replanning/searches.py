"""The two annealers that search for less interference within limits on the changes, and when each runs."""

from collections import Counter
from collections.abc import Callable, Mapping

from freqbench.instances.checking.retunes import Tally
from freqbench.instances.clock import CLOCK
from freqbench.instances.derived.live.budgets import no_limit
from freqbench.instances.derived.projections.distance_table import DistanceTable
from freqbench.instances.pair_model.model import pair_model
from freqbench.instances.problem import Problem
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Run

# `BudgetSearch` works on the whole network for each small region, so it needs a second for so many transceivers.
TRANSCEIVERS_PER_SECOND = 300
CAPPED_SHARE = 0.5  # of the time, where both run. It does best with many changes, and the other from a good plan


class Searches:
    """They improve the plans in `found`, and add the length of each finished anneal to `sweeps`.

    `aims` gives the budgets that are worth a search. The annealers are imported on use, as Numba is slow to load.
    """

    def __init__(
        self, problem: Problem, found: Mapping[Tally, Findings], sweeps: Counter[Tally], aims: Callable[[], list[Tally]]
    ) -> None:
        self.problem, self.found, self.sweeps, self.aims = problem, found, sweeps, aims
        self.view: DistanceTable | None = None
        self.first_round_seconds = 0.0

    def _can_search(self) -> bool:
        from freqbench.heuristics.best.interference import annealing

        return annealing.obstacle(self.problem) is None

    def prepare(self, run: Run) -> None:
        """Build the `view` that the annealers share, if they take the problem. Each step is slow on a large network."""
        if not run.interrupted() and self._can_search():
            _ = pair_model(self.problem).interference
            if not run.interrupted():
                self.view = DistanceTable(self.problem)

    def make_first_round(self, run: Run) -> None:
        """Give each budget a short anneal, before any time goes to bounds."""
        if self.view and not run.interrupted():
            from freqbench.heuristics.best.interference.capped_search import CappedSearch

            search = CappedSearch(self.view, self.found, self.sweeps, run.seed)
            began = CLOCK.now()
            search.make_round(run, self.aims())
            self.first_round_seconds = CLOCK.now() - began

    def search(self, run: Run, lane: int = 0, lanes: int = 1) -> None:
        """Search until the run is over. Threads that share out the budgets each take one of the `lanes`."""
        if self.view is None or run.interrupted():
            return
        from freqbench.heuristics.best.interference.budget_search import BudgetSearch
        from freqbench.heuristics.best.interference.capped_search import CappedSearch

        is_small = no_limit(self.problem).changes <= TRANSCEIVERS_PER_SECOND * run.seconds_left()
        capped_run = run.part(seconds=CAPPED_SHARE * run.seconds_left()) if is_small else run
        capped = CappedSearch(self.view, self.found, self.sweeps, run.seed + 1)
        capped.search(capped_run, lambda: sorted(self.aims())[lane::lanes], self.first_round_seconds)
        if is_small and not run.interrupted():
            BudgetSearch(self.view, self.found, self.sweeps, run.seed).search(run)
