"""The least interference within each of several limits on the changes: what is known, and the steps that add to it."""

from collections import Counter
from functools import cached_property

from freqbench.harness.engine.scheduling.budget_searches import CurveSearches
from freqbench.harness.engine.scheduling.suitability import affordable_terms
from freqbench.instances.checking.retunes import Tally, current_plan, tally
from freqbench.instances.derived.live.budgets import narrowed
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.runtime.evidence import TRIVIAL_EVIDENCE, Evidence
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Run
from freqbench.models.bounds.live import kept_channels
from freqbench.models.isolation.parent import run_isolated
from freqbench.models.size import cpsat_model_obstacle, free_model_terms

from .budgets import by_importance

# The set-up of a step cannot be interrupted. It takes about as long as some checks of a plan, so a step starts only
# if it has the time of so many.
CHECKS_FOR_A_STEP = 10
SHORTEST_SEARCH = 40  # sweeps
LONG_SEARCH = 400  # sweeps. If a shorter search gains nothing, that says little
LONG_SOLVE = 2.0  # seconds. A shorter time of `best` or of a solver is no search

_LEAST_INTERFERENCE = "freqbench.models.cpsat.live.budgets:least_interference"


class Curve:
    """The work on all budgets. `findings` has the plan and the bound of each, from the tightest to the loosest.

    A plan serves all budgets that it fits, and a bound all tighter ones. Searches aim only at the `most_points` most
    important of the open budgets, as there is no time to check more plans.
    """

    def __init__(
        self, problem: Problem, budgets: list[Tally], start: Plan, value: float, seconds_per_check: float
    ) -> None:
        self.problem = problem
        self.seconds_per_check = seconds_per_check
        self.findings = {budget: Findings(problem) for budget in sorted(budgets)}
        self.by_importance = by_importance(list(self.findings))
        self.most_points = len(self.findings)
        self.sweeps: Counter[Tally] = Counter()
        self.solver_seconds = dict.fromkeys(self.findings, 0.0)
        self.searches = CurveSearches(problem, self.findings, self.sweeps, self.aims)
        for budget, findings in self.findings.items():
            findings.offer(start, value)
            findings.prove(0, "trivial bound", TRIVIAL_EVIDENCE)
            if budget.changes == 0 and start == current_plan(problem):
                evidence = Evidence("with no change, all of today's channels stay")
                findings.prove(value, kept_channels.PROOF, evidence)

    def was_searched(self, budget: Tally) -> bool:
        """Whether the budget's plan is proved the best, or comes from a search for it that ran to its end."""
        if self.findings[budget].closed or self.sweeps[budget] >= SHORTEST_SEARCH:
            return True
        return self.solver_seconds[budget] >= LONG_SOLVE

    def was_searched_at_length(self, budget: Tally) -> bool:
        return self.sweeps[budget] >= LONG_SEARCH

    def closed(self) -> bool:
        """Whether every budget's plan is proved the best."""
        return all(findings.closed for findings in self.findings.values())

    def aims(self) -> list[Tally]:
        """The open budgets that are worth a search. Closed ones that share a plan need one check between them."""
        closed_values = {findings.value for findings in self.findings.values() if findings.closed}
        checks_left = max(1, self.most_points - len(closed_values))
        open_budgets = [budget for budget in self.by_importance if not self.findings[budget].closed]
        return open_budgets[:checks_left]

    def run_within(self, run: Run, budget: Tally, problem: Problem) -> Run:
        """A part of the run for methods that know no budget. `problem` holds all plans within this one.

        Plans and bounds go on to the budgets for which they hold. The part sees the best plan that fits, and ends once
        the budget is closed.
        """
        seen = Findings(problem)
        for other_budget, findings in self.findings.items():
            best = findings.snapshot()
            if best.plan and (other_budget.within(budget) or tally(self.problem, best.plan).within(budget)):
                seen.adopt(best, bound=False)
        served = [findings for other, findings in self.findings.items() if other.within(budget)]
        last_plan = seen.plan

        def pass_on(_: Findings) -> None:
            nonlocal last_plan
            used = None
            if seen.plan is not None and seen.plan is not last_plan:
                last_plan = seen.plan
                used = tally(self.problem, last_plan)
            for other_budget, findings in self.findings.items():
                plan_fits = used is not None and used.within(other_budget)
                findings.adopt(seen, plan=plan_fits, bound=other_budget.within(budget))

        def follow() -> bool:
            for findings in served:
                if findings.value is not None and not seen.reaches(findings.value):
                    seen.adopt(findings, bound=False)
            return bool(served) and all(findings.closed for findings in served)

        seen.on_change = pass_on
        return run.part(findings=seen, until=follow)

    def has_time(self, run: Run, checks: int) -> bool:
        """Whether the run has as long left as so many checks of a plan take."""
        return run.seconds_left() >= checks * self.seconds_per_check

    def solve_in_turn(self, run: Run) -> None:
        """Give the budgets to CP-SAT, from the tightest on. Each is harder than the one before."""
        for budget, findings in self.findings.items():
            if findings.closed:
                continue
            if run.interrupted() or not self.has_time(run, CHECKS_FOR_A_STEP):
                return
            remainder = narrowed(self.problem, budget)
            if free_model_terms(remainder) > affordable_terms(run) or cpsat_model_obstacle(remainder):
                return
            solver_run = self.run_within(run, budget, remainder)
            began = run.pause.working_time()
            run_isolated(solver_run, _LEAST_INTERFERENCE, budget)
            if not self.searches.are_ready:
                self.solver_seconds[budget] += run.pause.working_time() - began
            if not findings.closed:
                return

    @cached_property
    def _kept_channels(self) -> kept_channels.KeptChannels:
        return kept_channels.KeptChannels(self.problem)

    def bound_by_kept_channels(self, run: Run, quickly: bool = False) -> None:
        """Bound each open budget, and those tighter than it, by what the channels that must stay cost."""
        divisor = 20 if quickly else 4
        pricing_run = run.part(seconds=run.seconds_left() / divisor)
        checks = 0 if quickly else CHECKS_FOR_A_STEP
        for budget in sorted(self.aims()):
            findings = self.findings[budget]
            if not findings.value or findings.closed or run.interrupted() or not self.has_time(run, checks):
                continue
            self._kept_channels.price_new_channels(budget.changes, pricing_run.interrupted)
            bound = self._kept_channels.bound(budget.changes, findings.value, quickly=quickly)
            words = f"the channels that stay after {budget.changes} changes cost this much, by a linear program"
            for other_budget, other_findings in self.findings.items():
                if other_budget.within(budget):
                    other_findings.prove(bound, kept_channels.PROOF, Evidence(words))
