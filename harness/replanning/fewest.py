"""The fewest changes that make a plan valid, and among those plans the fewest new BCCHs."""

from dataclasses import dataclass, field
from typing import Any

from freqbench.harness.assurance import Assurance
from freqbench.harness.attempt import result_of
from freqbench.harness.auto import close_gap
from freqbench.harness.confirming import confirm_proof
from freqbench.instances.checking.retunes import Tally, tally
from freqbench.instances.derived.live.budgets import no_limit, unavoidable
from freqbench.instances.derived.live.restating import with_hard_rules_alone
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
    """With `keep_bcch`, the new BCCHs count first and the changes second."""

    def __init__(self, problem: Problem, keep_bcch: bool) -> None:
        self.problem, self.keep_bcch = with_hard_rules_alone(problem).replace(objective="changes"), keep_bcch
        self.findings = Findings(self.problem)
        self._spared: tuple[Plan, bool] | None = None

    def find(self, run: Run) -> None:
        own = run.part(seconds=run.seconds_left() * 0.8, findings=self.findings)
        close_gap(own)
        confirm_proof(own, 0, thorough=False)
        if (plan := self.findings.confirm().plan) is None or assignment_obstacle(self.problem):
            return
        changes, bcch_changes = tally(self.problem, plan)
        if bcch_changes > unavoidable(self.problem).bcch_changes:
            budget = Tally(no_limit(self.problem).changes if self.keep_bcch else changes, bcch_changes)
            own = run.part(findings=Findings(self.problem))
            self._spared = run_isolated(
                own, "freqbench.models.cpsat.budgets:fewest_of_both", plan, budget, self.keep_bcch
            )

    def outcome(self) -> Fewest:
        """`changes` counts a retune twice, for the channel given up and for the one taken."""
        result, cells = result_of(self.findings, "auto", 0, None, 0), self.problem.cells
        surplus = sum(len(cell.current or ()) - cell.demand for cell in cells)
        bound = None if result.bound is None else max(0, -((surplus - int(result.bound)) // 2))
        plan, proved = self._spared or (result.plan, False)
        changes = None if plan is None else tally(self.problem, plan).changes
        least = unavoidable(self.problem).changes
        if changes is None or (changes == bound and result.assurance):
            return Fewest(
                result.status, changes, bound, least, result.proof, result.explanation, result.assurance, plan
            )
        if proved:
            words = "with the fewest new BCCHs, no plan has fewer changes" if self.keep_bcch else None
            return Fewest("optimal", changes, changes, least, "cpsat", words, "one solver", plan)
        return Fewest("feasible", changes, bound, least, result.proof, result.explanation, None, plan)
