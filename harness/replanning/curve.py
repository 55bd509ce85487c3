"""The least interference within each of several limits on the changes: a search, and bounds beside it."""

import numpy as np

from freqbench.harness.auto import TERMS_PER_SECOND, close_gap
from freqbench.instances.checking.plans import check_briefly
from freqbench.instances.checking.retunes import Tally, tally
from freqbench.instances.derived.live.budgets import narrowed, no_limit, unavoidable
from freqbench.instances.derived.network import free_transceivers
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.runtime.clock import CLOCK
from freqbench.instances.runtime.findings import Evidence, Findings
from freqbench.instances.runtime.method import Run, side_by_side
from freqbench.models.bounds import kept_channels
from freqbench.models.isolation.running import run_isolated
from freqbench.models.size import assignment_obstacle, model_terms

POINTS = 12


def spread_out(fewest: int, most: int) -> list[int]:
    """Numbers of changes from the one to the other, closer together where each change gains most."""
    more = np.geomspace(1, max(1, most - fewest), POINTS - 1).round().astype(int)
    return sorted({fewest, *(min(most, fewest + int(step)) for step in more)})


class Curve:
    """`found` has the plan and the bound of each budget. A plan serves all that it fits, and a bound all tighter."""

    def __init__(self, problem: Problem, budgets: list[Tally], start: Plan) -> None:
        self.problem, self.found = problem, {budget: Findings(problem) for budget in sorted(budgets)}
        (first := self._for(no_limit(problem))).offer(start, check_briefly(problem, start))
        first.prove(0, "trivial bound", Evidence("no value is below 0", {"kind": "trivial"}))

    def _for(self, budget: Tally, problem: Problem | None = None) -> Findings:
        """For one method's work within a budget. It starts with the best plan, and passes on what it finds."""

        def pass_on(own: Findings) -> None:
            used = own.plan and tally(self.problem, own.plan)
            for limit, known in self.found.items():
                known.adopt(own, plan=bool(used and used.within(limit)), bound=limit.within(budget))

        own = Findings(problem or self.problem)
        for known in (known.snapshot() for known in self.found.values()):
            if known.plan and tally(self.problem, known.plan).within(budget):
                own.adopt(known, bound=False)
        own.on_change = pass_on
        return own

    def closed(self) -> bool:
        return all(known.closed for known in self.found.values())

    def close(self, run: Run) -> None:
        run, tightest = run.part(until=self.closed), next(iter(self.found))
        if no_limit(self.problem).within(tightest):
            return close_gap(run.part(findings=self._for(tightest)))
        if tightest.changes <= unavoidable(self.problem).changes:  # so little is left that it may need no search
            self._solve(run.part(seconds=run.seconds_left() / 5), tightest)
        if run.workers == 1:
            self._search(run.part(seconds=run.seconds_left() / 8))
            self._prove(run.part(seconds=run.seconds_left() * 0.6))
            return self._search(run.part(seed=run.seed + 1))
        searches = [(self._search, run.part(seed=run.seed + each)) for each in range(run.workers // 2)]
        side_by_side((self._prove, run.part(workers=run.workers - len(searches))), *searches)

    def _search(self, run: Run) -> None:
        if run.interrupted():
            return
        with CLOCK.paused():
            from freqbench.heuristics.best.interference import annealing, budgeted
        if not annealing.obstacle(self.problem):
            budgeted.BudgetSearch(run, self.found).search(run)

    def _prove(self, run: Run) -> None:
        """Each exact solve is harder than the one before, so the first that fails ends them."""
        tightest, *others = self.found
        proved = self._solve(run.part(seconds=run.seconds_left() / (3 if others else 1.5)), tightest)
        self._bound_by_kept_channels(run)
        if not proved:
            self._place_what_must_change(run.part(seconds=run.seconds_left() / 2))
        exact = run.part(seconds=run.seconds_left() / 2)
        for budget in others if proved else ():
            if not self._solve(exact.part(seconds=exact.seconds_left() * 0.7), budget):
                break
        if not run.interrupted():
            close_gap(run.part(findings=self._for(no_limit(self.problem)), seed=run.seed + run.workers))

    def _solve(self, run: Run, budget: Tally) -> bool:
        known = self.found[budget]
        if not known.closed and not run.interrupted():
            left = narrowed(self.problem, budget)
            terms = model_terms(left) * free_transceivers(left) / max(1, no_limit(left).changes)
            if terms <= TERMS_PER_SECOND * max(run.seconds_left(), 1) and not assignment_obstacle(left):
                own = run.part(findings=self._for(budget, left), until=lambda: known.closed)
                run_isolated(own, "freqbench.models.cpsat.budgets:least_interference", budget)
        return known.closed

    def _place_what_must_change(self, run: Run) -> None:
        """With all else fixed there is no limit to keep, so `auto` serves. It also has a search for equalities."""
        least = no_limit(self.problem)._replace(changes=unavoidable(self.problem).changes)
        own = self._for(least, narrowed(self.problem, least))
        if own.plan and least.changes and not run.interrupted():
            close_gap(run.part(findings=own, open_ended=False))

    def _bound_by_kept_channels(self, run: Run) -> None:
        if run.interrupted():
            return
        relaxation = kept_channels.KeptChannels(self.problem)
        for budget, known in self.found.items():
            if known.value and not known.closed and not run.interrupted():
                words = f"the channels that stay after {budget.changes} changes cost this much, by a linear program"
                bound = relaxation.bound(budget.changes, known.value)
                self._for(budget).prove(bound, kept_channels.PROOF, Evidence(words))
