"""The fewest changes that make a plan valid, and among those plans the fewest new BCCHs."""

from dataclasses import dataclass, field, replace
from typing import Any

from freqbench.harness.assurance import Assurance
from freqbench.harness.attempt import result_of
from freqbench.harness.auto import close_gap
from freqbench.harness.confirming import confirm_proof
from freqbench.instances.checking.retunes import Tally, tally
from freqbench.instances.derived.live.budgets import no_limit, unavoidable
from freqbench.instances.derived.live.keeping import keeping_plan
from freqbench.instances.derived.live.restating import with_hard_rules_alone
from freqbench.instances.derived.spectrum import initial_plan
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Run
from freqbench.models.bounds.certifying import certify
from freqbench.models.isolation.running import run_isolated
from freqbench.models.size import assignment_obstacle

AMONG_FEWEST_BCCHS = "among the plans with the fewest new BCCHs"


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
        if self.proved:
            return certify(run.part(findings=self.findings), {"kind": "unavoidable"})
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
        """The most channels that can stay bound the changes. The other transceivers mostly find room beside them."""
        problem, own = self.problem, run.part(findings=Findings(self.problem))
        if not (found := run_isolated(own, "freqbench.models.cpsat.keeping:most_kept", self.keep_bcch)):
            return
        kept, least = found
        if not self.keep_bcch:
            self.findings.prove(2 * least.changes + self._surplus(), "cpsat")
        frozen = problem.replace(cells=[replace(cell, fixed=each) for cell, each in zip(problem.cells, kept)])
        if plan := keeping_plan(frozen) or self._solve(run, frozen, None, least)[0]:
            self.plans.append(plan)
            self.findings.offer(plan)
            self.proved = plan

    def _surplus(self) -> int:
        """`changes` counts this, and each new channel twice: for the one given up and for the one taken."""
        return sum(len(cell.current or ()) - cell.demand for cell in self.problem.cells)

    def _best(self) -> Plan | None:
        plans = [*self.plans, *filter(None, [self.findings.confirm().plan])]
        return min(plans, key=lambda plan: tally(self.problem, plan).in_order(self.keep_bcch), default=None)

    def outcome(self) -> Fewest:
        result, plan = result_of(self.findings, "auto", 0, None, 0), self._best()
        bound = None if result.bound is None else max(0, -((self._surplus() - int(result.bound)) // 2))
        changes, least = None if plan is None else tally(self.problem, plan).changes, unavoidable(self.problem).changes
        if changes is None or (changes == bound and result.assurance):
            return Fewest(
                result.status, changes, bound, least, result.proof, result.explanation, result.assurance, plan
            )
        if self.proved:
            words = AMONG_FEWEST_BCCHS if self.keep_bcch else None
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
