"""The fewest changes that make a plan valid, and among those plans the fewest new BCCHs."""

from dataclasses import dataclass, field, replace
from typing import Any

from freqbench.harness.assurance import Assurance
from freqbench.harness.attempt import result_of
from freqbench.harness.auto import close_gap
from freqbench.harness.confirming import confirm_proof
from freqbench.instances.checking.plans import check
from freqbench.instances.checking.retunes import Tally, current_plan, tally
from freqbench.instances.derived.live.budgets import no_limit, unavoidable
from freqbench.instances.derived.live.restating import with_hard_rules_alone
from freqbench.instances.derived.spectrum import initial_plan
from freqbench.instances.derived.subnetworks import part_of_plan, restricted
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Run
from freqbench.models.isolation.running import run_isolated
from freqbench.models.size import assignment_obstacle


@dataclass(frozen=True)
class Fewest:
    """`changes` make a valid plan, and fewer than `bound` do not. `unavoidable` are those of the cells taken alone."""

    status: str
    changes: int | None
    bound: int | None
    unavoidable: int
    proof: str | None
    explanation: str | None
    assurance: Assurance | None
    plan: Plan | None = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "plan"}


class Repair:
    """With `keep_bcch`, the new BCCHs count first and the changes second. `proved` is a plan that is best by both."""

    def __init__(self, problem: Problem, keep_bcch: bool) -> None:
        self.problem, self.keep_bcch = with_hard_rules_alone(problem).replace(objective="changes"), keep_bcch
        self.findings = Findings(self.problem)
        self.plans: list[Plan] = []
        self.proved: Plan | None = None

    def find(self, run: Run) -> None:
        if not (plan := initial_plan(self.problem)) or tally(self.problem, plan) != unavoidable(self.problem):
            self._mend_where_it_is_broken(run.part(seconds=run.seconds_left() / 2))
        if self.proved and tally(self.problem, self.proved) != unavoidable(self.problem):
            return
        own = run.part(seconds=run.seconds_left() * 0.7, findings=self.findings)
        close_gap(own)
        confirm_proof(own, 0, thorough=False)
        if (plan := self._best()) and (used := tally(self.problem, plan)).bcch_changes > unavoidable(
            self.problem
        ).bcch_changes:
            budget = used._replace(changes=no_limit(self.problem).changes) if self.keep_bcch else used
            plan, proved = self._solve(run, self.problem, plan, budget)
            self.plans += [plan] if plan else []
            self.proved = plan if proved else None

    def _solve(self, run: Run, problem: Problem, start: Plan | None, budget: Tally) -> tuple[Plan | None, bool]:
        if assignment_obstacle(problem):
            return None, False
        own = run.part(findings=Findings(problem))
        found = run_isolated(own, "freqbench.models.cpsat.budgets:fewest_of_both", start, budget, self.keep_bcch)
        return found or (None, False)

    def _mend_where_it_is_broken(self, run: Run) -> None:
        """The cells at fault, as if alone, bound the changes. With the others fixed they mostly reach that bound."""
        problem, most = self.problem, no_limit(self.problem)
        at_fault = {name for breach in check(problem, current_plan(problem)).broken for name in breach.cells}
        at_fault |= {cell.id for cell in problem.cells if cell.no_bcch}
        if not at_fault:
            return
        cells = [cell if cell.id in at_fault else replace(cell, fixed=True) for cell in problem.cells]
        plan, _ = self._solve(run.part(seconds=run.seconds_left() / 2), problem.replace(cells=cells), None, most)
        if plan is None:
            return
        self.plans.append(plan)
        self.findings.offer(plan)
        alone = restricted(problem, [place for place, cell in enumerate(problem.cells) if cell.id in at_fault])
        least, proved = self._solve(run, alone, part_of_plan(alone, plan), most)
        if least and proved and tally(alone, least) == tally(problem, plan):
            self.proved = plan

    def _best(self) -> Plan | None:
        plans = [*self.plans, *filter(None, [self.findings.confirm().plan])]
        return min(plans, key=lambda plan: tally(self.problem, plan).in_order(self.keep_bcch), default=None)

    def outcome(self) -> Fewest:
        """`changes` counts a retune twice, for the channel given up and for the one taken."""
        result, plan = result_of(self.findings, "auto", 0, None, 0), self._best()
        surplus = sum(len(cell.current or ()) - cell.demand for cell in self.problem.cells)
        bound = None if result.bound is None else max(0, -((surplus - int(result.bound)) // 2))
        changes, least = None if plan is None else tally(self.problem, plan).changes, unavoidable(self.problem).changes
        if changes is None or (changes == bound and result.assurance):
            return Fewest(
                result.status, changes, bound, least, result.proof, result.explanation, result.assurance, plan
            )
        if self.proved:
            words = "with the fewest new BCCHs, no plan has fewer changes" if self.keep_bcch else None
            return Fewest("optimal", changes, changes, least, "cpsat", words, "one solver", plan)
        return Fewest("feasible", changes, bound, least, result.proof, result.explanation, None, plan)

    def spares_bcchs(self) -> bool:
        """Whether the plan is shown to move no BCCH that it need not."""
        plan = self._best()
        return (
            not plan
            or bool(self.proved)
            or tally(self.problem, plan).bcch_changes <= unavoidable(self.problem).bcch_changes
        )
