"""The annealers that search for less interference within limits on the changes, and when each runs."""

from collections import Counter
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

from freqbench.instances.checking.retunes import Tally
from freqbench.instances.clock import CLOCK
from freqbench.instances.derived.first_plans.kept_plan import keeping_plan
from freqbench.instances.derived.live.budgets import no_limit
from freqbench.instances.derived.projections.distance_table import DistanceTable
from freqbench.instances.pair_model.model import pair_model
from freqbench.instances.pair_model.reach import has_identities
from freqbench.instances.problem import Problem
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.subproblems import Bounds, Plans, subproblem

if TYPE_CHECKING:
    from freqbench.heuristics.best.budget_rounds import BudgetRounds

# `BudgetSearch` works on the whole network for each small region, so it needs a second for so many transceivers.
TRANSCEIVERS_PER_SECOND = 300
CAPPED_SHARE = 0.5  # of the time, where both run. It does best with many changes, and the other from a good plan


class CurveSearches:
    """The annealers of one curve. They improve the plans in `findings`, and add each anneal's length to `sweeps`.

    Only a finished anneal is counted. `aims` gives the budgets that are worth a search. The annealers are imported on
    use, as Numba is slow to load.
    """

    def __init__(
        self,
        problem: Problem,
        findings: Mapping[Tally, Findings],
        sweeps: Counter[Tally],
        aims: Callable[[], list[Tally]],
    ) -> None:
        self.problem = problem
        self.findings = findings
        self.sweeps = sweeps
        self.aims = aims
        self.distance_table: DistanceTable | None = None  # a network of identities needs none
        self.first_round_seconds = 0.0

    @property
    def are_ready(self) -> bool:
        """Whether any annealer runs."""
        return self.distance_table is not None or has_identities(self.problem)

    def _rounds(self, seed: int) -> "BudgetRounds":
        if self.distance_table is None:
            from freqbench.heuristics.best.identities.budgets import IdentityBudgets

            return IdentityBudgets(self.problem, self.findings, self.sweeps, seed)
        from freqbench.heuristics.best.interference.capped_search import CappedSearch

        return CappedSearch(self.distance_table, self.findings, self.sweeps, seed)

    def _can_search(self) -> bool:
        from freqbench.heuristics.best.interference import annealing

        return annealing.obstacle(self.problem) is None

    def prepare(self, run: Run) -> None:
        """Build the table that the annealers share, if they take the problem. Each step is slow on a large network."""
        if run.interrupted() or has_identities(self.problem) or not self._can_search():
            return
        _ = pair_model(self.problem).interference  # it is built on first use
        if not run.interrupted():
            self.distance_table = DistanceTable(self.problem)

    def make_first_round(self, run: Run) -> None:
        """Give each budget a short anneal, before any time goes to bounds."""
        if not self.are_ready or run.interrupted():
            return
        search = self._rounds(run.seed)
        began = CLOCK.now()
        search.make_round(run, self.aims())
        self.first_round_seconds = CLOCK.now() - began

    def search(self, run: Run, lane: int = 0, lanes: int = 1) -> None:
        """Search until the run is over. Threads that share out the budgets each take one of the `lanes`."""
        if not self.are_ready or run.interrupted():
            return

        def aims_of_lane() -> list[Tally]:
            return sorted(self.aims())[lane::lanes]

        transceivers = no_limit(self.problem).changes
        is_small = transceivers <= TRANSCEIVERS_PER_SECOND * run.seconds_left()
        table = self.distance_table if is_small else None
        capped_run = run if table is None else run.part(seconds=CAPPED_SHARE * run.seconds_left())
        self._rounds(run.seed + 1).search(capped_run, aims_of_lane, self.first_round_seconds)
        if table is not None and not run.interrupted():
            from freqbench.heuristics.best.interference.budget_search import BudgetSearch

            BudgetSearch(table, self.findings, self.sweeps, run.seed).search(run)


def improve_todays_plan(run: Run) -> None:
    """Search from the current plan, with no limit on the changes. From a good one, that beats a fresh start."""
    problem = run.problem
    start = keeping_plan(problem)
    if start is None:
        return
    part = subproblem(run, problem, plans=Plans.HOLD, bounds=Bounds.STAY, iteration_limit=None, counted=False)
    part.findings.offer(start)
    budget = no_limit(problem)
    searches = CurveSearches(problem, {budget: part.findings}, Counter(), lambda: [budget])
    searches.prepare(part)
    searches.make_first_round(part)
    searches.search(part)
