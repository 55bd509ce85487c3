"""The least interference within each of several limits on the changes: a search, and bounds beside it."""

from collections import Counter
from collections.abc import Callable
from functools import cached_property, partial
from itertools import islice

import numpy as np

from freqbench.harness.engine.auto import close_gap
from freqbench.harness.engine.suitability import TERMS_PER_SECOND
from freqbench.instances.checking.retunes import Tally, current_plan, tally
from freqbench.instances.clock import CLOCK
from freqbench.instances.derived.live.budgets import narrowed, no_limit, unavoidable
from freqbench.instances.pair_model.network import free_transceivers
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.runtime.evidence import TRIVIAL_EVIDENCE, Evidence
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Run, side_by_side
from freqbench.models.bounds import kept_channels
from freqbench.models.isolation.parent import run_isolated
from freqbench.models.size import assignment_obstacle, model_terms

from .searches import Searches

POINTS = 12
# The set-up of a step cannot be interrupted. It takes about as long as some checks of a plan, so a step starts only
# if it has the time of so many.
CHECKS_FOR_A_MODEL, CHECKS_FOR_AUTO = 10, 40
SHORTEST_SEARCH, LONG_SEARCH = 40, 400  # in sweeps. If a search that is not long gains nothing, that says little
LONG_SOLVE = 2.0  # seconds. Where only solvers find plans, a shorter solve is no search


def spread_out(fewest: int, most: int) -> list[int]:
    """Numbers of changes from the one to the other, closer together where each change gains most."""
    more = np.geomspace(1, max(1, most - fewest), POINTS - 1).round().astype(int)
    return sorted({fewest, *(min(most, fewest + int(step)) for step in more)})


def by_importance(budgets: list[Tally]) -> list[Tally]:
    """The tightest budget, the loosest, and then each time the one that lies farthest from those before it."""
    ascending = sorted(budgets)
    places = [0]
    while len(places) < len(ascending):
        places.append(max(range(len(ascending)), key=lambda place: min(abs(place - taken) for taken in places)))
    return [ascending[place] for place in places]


class Curve:
    """`found` has the plan and the bound of each budget. A plan serves all that it fits, and a bound all tighter.

    Searches aim only at the `most_points` most important of the open budgets, as there is no time to check more plans.
    """

    def __init__(
        self, problem: Problem, budgets: list[Tally], start: Plan, value: float, seconds_per_check: float
    ) -> None:
        self.problem, self.seconds_per_check = problem, seconds_per_check
        self.found = {budget: Findings(problem) for budget in sorted(budgets)}
        self.by_importance = by_importance(list(self.found))
        self.most_points = len(self.found)
        self.sweeps: Counter[Tally] = Counter()
        self.solver_seconds = dict.fromkeys(self.found, 0.0)
        self.searches = Searches(problem, self.found, self.sweeps, self._aims)
        for budget, known in self.found.items():
            known.offer(start, value)
            known.prove(0, "trivial bound", TRIVIAL_EVIDENCE)
            if budget.changes == 0 and start == current_plan(problem):
                words = "with no change, all of today's channels stay"
                known.prove(value, kept_channels.PROOF, Evidence(words))

    def was_searched(self, budget: Tally) -> bool:
        """Whether the budget's plan is proved the best, or comes from a search for it that ran to its end."""
        if self.found[budget].closed or self.sweeps[budget] >= SHORTEST_SEARCH:
            return True
        return self.solver_seconds[budget] >= LONG_SOLVE

    def was_searched_at_length(self, budget: Tally) -> bool:
        return self.sweeps[budget] >= LONG_SEARCH

    def closed(self) -> bool:
        return all(known.closed for known in self.found.values())

    def _aims(self) -> list[Tally]:
        """The open budgets that are worth a search. Closed ones that share a plan need one check between them."""
        closed_values = {known.value for known in self.found.values() if known.closed}
        open_budgets = (budget for budget in self.by_importance if not self.found[budget].closed)
        return list(islice(open_budgets, max(1, self.most_points - len(closed_values))))

    def _for(self, budget: Tally, problem: Problem | None = None) -> Findings:
        """For one method's work within a budget. It starts with the best plan, and passes on what it finds."""

        def pass_on(own: Findings) -> None:
            used = own.plan and tally(self.problem, own.plan)
            for limit, known in self.found.items():
                known.adopt(own, plan=bool(used and used.within(limit)), bound=limit.within(budget))

        own = Findings(problem or self.problem)
        for limit, known in self.found.items():
            best = known.snapshot()
            if best.plan and (limit.within(budget) or tally(self.problem, best.plan).within(budget)):
                own.adopt(best, bound=False)
        own.on_change = pass_on
        return own

    def _has_time(self, run: Run, checks: int) -> bool:
        return not run.interrupted() and run.seconds_left() >= checks * self.seconds_per_check

    def close(self, run: Run) -> None:
        run, tightest = run.part(until=self.closed), next(iter(self.found))
        self.searches.make_first_round(run)
        self._bound_by_kept_channels(run, quickly=True)
        if no_limit(self.problem).within(tightest) and self._has_time(run, CHECKS_FOR_AUTO):
            return self._timed(close_gap, run.part(findings=self._for(tightest)), tightest)
        if tightest.changes <= unavoidable(self.problem).changes:  # so little is left that it may need no more search
            self._solve(run.part(seconds=run.seconds_left() / 5), tightest)
        if not self._has_time(run, CHECKS_FOR_AUTO):
            self._prove(run.part(seconds=run.seconds_left() / 3))
            return self._search_on_all_workers(run)
        if run.workers == 1:
            self.searches.search(run.part(seconds=run.seconds_left() / 8))
            self._prove(run.part(seconds=run.seconds_left() * 0.6))
            return self.searches.search(run.part(seed=run.seed + 1))
        searches = [(self.searches.search, run.part(seed=run.seed + each)) for each in range(run.workers // 2)]
        side_by_side((self._prove, run.part(workers=run.workers - len(searches))), *searches)

    def _search_on_all_workers(self, run: Run) -> None:
        lanes = max(1, min(run.workers, len(self._aims())))
        searches = (partial(self.searches.search, lane=lane, lanes=lanes) for lane in range(lanes))
        side_by_side(*((search, run.part(seed=run.seed + lane)) for lane, search in enumerate(searches)))

    def _timed(self, solver: Callable[[Run], object], run: Run, budget: Tally) -> None:
        """Run a solver, and note its time if it stands in for the search."""
        began = CLOCK.now()
        solver(run)
        if budget in self.found and self.searches.view is None:
            self.solver_seconds[budget] += CLOCK.now() - began

    def _prove(self, run: Run) -> None:
        """Each exact solve is harder than the one before, so the first that fails ends them."""
        tightest, *others = self.found
        proved = self._solve(run.part(seconds=run.seconds_left() / (3 if others else 1.5)), tightest)
        self._bound_by_kept_channels(run, quickly=False)
        if not proved:
            self._place_what_must_change(run.part(seconds=run.seconds_left() / 2))
        exact = run.part(seconds=run.seconds_left() / 2)
        for budget in others if proved else ():
            if not self._solve(exact.part(seconds=exact.seconds_left() * 0.7), budget):
                break
        if self._has_time(run, CHECKS_FOR_AUTO):
            loosest = no_limit(self.problem)
            self._timed(close_gap, run.part(findings=self._for(loosest), seed=run.seed + run.workers), loosest)

    def _solve(self, run: Run, budget: Tally) -> bool:
        known = self.found[budget]
        if not known.closed and self._has_time(run, CHECKS_FOR_A_MODEL):
            left = narrowed(self.problem, budget)
            terms = model_terms(left) * free_transceivers(left) / max(1, no_limit(left).changes)
            if terms <= TERMS_PER_SECOND * max(run.seconds_left(), 1) and not assignment_obstacle(left):
                own = run.part(findings=self._for(budget, left), until=lambda: known.closed)
                target = "freqbench.models.cpsat.budgets:least_interference"
                self._timed(lambda part: run_isolated(part, target, budget), own, budget)
        return known.closed

    def _place_what_must_change(self, run: Run) -> None:
        """With all else fixed there is no limit to keep, so `auto` serves. It also has a search for equalities."""
        least = no_limit(self.problem)._replace(changes=unavoidable(self.problem).changes)
        if not least.changes or not self._has_time(run, CHECKS_FOR_AUTO):
            return
        own = self._for(least, narrowed(self.problem, least))
        if own.plan:
            self._timed(close_gap, run.part(findings=own, open_ended=False), least)

    @cached_property
    def _kept_channels(self) -> kept_channels.KeptChannels:
        return kept_channels.KeptChannels(self.problem)

    def _bound_by_kept_channels(self, run: Run, quickly: bool) -> None:
        pricing = run.part(seconds=run.seconds_left() / (20 if quickly else 4))
        for budget in sorted(self._aims()):
            known = self.found[budget]
            if known.value and not known.closed and self._has_time(run, 0 if quickly else CHECKS_FOR_A_MODEL):
                self._kept_channels.price_new_channels(budget.changes, pricing.interrupted)
                words = f"the channels that stay after {budget.changes} changes cost this much, by a linear program"
                bound = self._kept_channels.bound(budget.changes, known.value, quickly=quickly)
                for limit in self.found:
                    if limit.within(budget):
                        self.found[limit].prove(bound, kept_channels.PROOF, Evidence(words))
