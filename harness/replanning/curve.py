"""The least interference within each of several limits on the changes: a search, and bounds beside it."""

from collections import Counter
from collections.abc import Callable
from functools import cached_property, partial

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

from .budgets import by_importance
from .searches import CurveSearches

# The set-up of a step cannot be interrupted. It takes about as long as some checks of a plan, so a step starts only
# if it has the time of so many.
CHECKS_FOR_A_MODEL = 10
CHECKS_FOR_AUTO = 40
SHORTEST_SEARCH = 40  # sweeps
LONG_SEARCH = 400  # sweeps. If a shorter search gains nothing, that says little
LONG_SOLVE = 2.0  # seconds. Where only solvers find plans, a shorter solve is no search

_LEAST_INTERFERENCE = "freqbench.models.cpsat.budgets:least_interference"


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
        self.searches = CurveSearches(problem, self.findings, self.sweeps, self._aims)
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

    def _aims(self) -> list[Tally]:
        """The open budgets that are worth a search. Closed ones that share a plan need one check between them."""
        closed_values = {findings.value for findings in self.findings.values() if findings.closed}
        checks_left = max(1, self.most_points - len(closed_values))
        open_budgets = [budget for budget in self.by_importance if not self.findings[budget].closed]
        return open_budgets[:checks_left]

    def _findings_within(self, budget: Tally, problem: Problem | None = None) -> Findings:
        """Findings for one method's work within a budget. They start with the best plan, and pass on what it finds."""

        def pass_on(source: Findings) -> None:
            used = source.plan and tally(self.problem, source.plan)
            for other_budget, findings in self.findings.items():
                plan_fits = bool(used and used.within(other_budget))
                findings.adopt(source, plan=plan_fits, bound=other_budget.within(budget))

        method_findings = Findings(problem or self.problem)
        for other_budget, findings in self.findings.items():
            best = findings.snapshot()
            if not best.plan:
                continue
            if other_budget.within(budget) or tally(self.problem, best.plan).within(budget):
                method_findings.adopt(best, bound=False)
        method_findings.on_change = pass_on
        return method_findings

    def _has_time(self, run: Run, checks: int) -> bool:
        """Whether the run has as long left as so many checks of a plan take."""
        return not run.interrupted() and run.seconds_left() >= checks * self.seconds_per_check

    def close(self, run: Run) -> None:
        """Search and prove until all budgets are closed or the run is over."""
        run = run.part(until=self.closed)
        tightest = next(iter(self.findings))
        self.searches.make_first_round(run)
        self._bound_by_kept_channels(run, quickly=True)
        allows_every_plan = no_limit(self.problem).within(tightest)
        if allows_every_plan and self._has_time(run, CHECKS_FOR_AUTO):
            auto_run = run.part(findings=self._findings_within(tightest))
            self._run_solver(close_gap, auto_run, tightest)
            return
        if tightest.changes <= unavoidable(self.problem).changes:  # so little is left that it may need no more search
            self._solve(run.part(seconds=run.seconds_left() / 5), tightest)

        if not self._has_time(run, CHECKS_FOR_AUTO):
            self._prove(run.part(seconds=run.seconds_left() / 3))
            self._search_on_all_workers(run)
        elif run.workers == 1:
            self.searches.search(run.part(seconds=run.seconds_left() / 8))
            self._prove(run.part(seconds=run.seconds_left() * 0.6))
            self.searches.search(run.part(seed=run.seed + 1))
        else:
            self._prove_beside_searches(run)

    def _prove_beside_searches(self, run: Run) -> None:
        """Give half of the workers a search each, and the others to the proofs."""
        searches = []
        for thread in range(run.workers // 2):
            search_run = run.part(seed=run.seed + thread)
            searches.append((self.searches.search, search_run))
        proof_run = run.part(workers=run.workers - len(searches))
        side_by_side((self._prove, proof_run), *searches)

    def _search_on_all_workers(self, run: Run) -> None:
        """Share out the open budgets among the workers."""
        lanes = max(1, min(run.workers, len(self._aims())))
        searches = []
        for lane in range(lanes):
            search = partial(self.searches.search, lane=lane, lanes=lanes)
            searches.append((search, run.part(seed=run.seed + lane)))
        side_by_side(*searches)

    def _run_solver(self, solver: Callable[[Run], object], run: Run, budget: Tally) -> None:
        """Run a solver, and note its time if it stands in for the search."""
        began = CLOCK.now()
        solver(run)
        if budget in self.findings and self.searches.distance_table is None:
            self.solver_seconds[budget] += CLOCK.now() - began

    def _prove(self, run: Run) -> None:
        """Raise the bounds: by exact solves from the tightest budget on, by the kept channels, and by `auto`."""
        tightest, *looser = self.findings
        divisor = 3 if looser else 1.5
        is_proved = self._solve(run.part(seconds=run.seconds_left() / divisor), tightest)
        self._bound_by_kept_channels(run, quickly=False)
        half_run = run.part(seconds=run.seconds_left() / 2)
        if is_proved:
            self._solve_in_turn(half_run, looser)
        else:
            self._place_what_must_change(half_run)
        if self._has_time(run, CHECKS_FOR_AUTO):
            loosest = no_limit(self.problem)
            auto_run = run.part(findings=self._findings_within(loosest), seed=run.seed + run.workers)
            self._run_solver(close_gap, auto_run, loosest)

    def _solve_in_turn(self, run: Run, budgets: list[Tally]) -> None:
        """Solve ascending budgets. Each is harder than the one before, so the first that fails ends them."""
        for budget in budgets:
            budget_run = run.part(seconds=run.seconds_left() * 0.7)
            if not self._solve(budget_run, budget):
                return

    def _solve(self, run: Run, budget: Tally) -> bool:
        """Give a budget to CP-SAT, if its model is small enough for the time. Return whether the budget is closed."""
        findings = self.findings[budget]
        if findings.closed or not self._has_time(run, CHECKS_FOR_A_MODEL):
            return findings.closed

        def solve_exactly(solver_run: Run) -> None:
            run_isolated(solver_run, _LEAST_INTERFERENCE, budget)

        remainder = narrowed(self.problem, budget)
        transceivers = max(1, no_limit(remainder).changes)
        terms = model_terms(remainder) * free_transceivers(remainder) / transceivers
        affordable_terms = TERMS_PER_SECOND * max(run.seconds_left(), 1)
        if terms <= affordable_terms and not assignment_obstacle(remainder):
            solver_findings = self._findings_within(budget, remainder)
            solver_run = run.part(findings=solver_findings, until=lambda: findings.closed)
            self._run_solver(solve_exactly, solver_run, budget)
        return findings.closed

    def _place_what_must_change(self, run: Run) -> None:
        """Place the transceivers that have no channel to keep, with all others fixed.

        There is then no limit to keep, so `auto` serves. It also has a search for equalities.
        """
        budget = no_limit(self.problem)._replace(changes=unavoidable(self.problem).changes)
        if not budget.changes or not self._has_time(run, CHECKS_FOR_AUTO):
            return
        findings = self._findings_within(budget, narrowed(self.problem, budget))
        if findings.plan:
            auto_run = run.part(findings=findings, open_ended=False)
            self._run_solver(close_gap, auto_run, budget)

    @cached_property
    def _kept_channels(self) -> kept_channels.KeptChannels:
        return kept_channels.KeptChannels(self.problem)

    def _bound_by_kept_channels(self, run: Run, quickly: bool) -> None:
        """Bound each open budget, and those tighter than it, by what the channels that must stay cost."""
        divisor = 20 if quickly else 4
        pricing_run = run.part(seconds=run.seconds_left() / divisor)
        checks = 0 if quickly else CHECKS_FOR_A_MODEL
        for budget in sorted(self._aims()):
            findings = self.findings[budget]
            if not findings.value or findings.closed or not self._has_time(run, checks):
                continue
            self._kept_channels.price_new_channels(budget.changes, pricing_run.interrupted)
            bound = self._kept_channels.bound(budget.changes, findings.value, quickly=quickly)
            words = f"the channels that stay after {budget.changes} changes cost this much, by a linear program"
            for other_budget, other_findings in self.findings.items():
                if other_budget.within(budget):
                    other_findings.prove(bound, kept_channels.PROOF, Evidence(words))
