"""The fewest changes that make a plan valid, and among those plans the fewest new BCCHs."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

from freqbench.harness.engine.auto import close_gap
from freqbench.harness.engine.second_proofs import confirm_proof
from freqbench.instances.checking.retunes import Tally, current_plan, tally
from freqbench.instances.derived.first_plans.kept_plan import keeping_plan, plan_around
from freqbench.instances.derived.live.budgets import no_limit, unavoidable, value_under_changes
from freqbench.instances.derived.live.restatements import restated, with_hard_rules_alone
from freqbench.instances.display import number
from freqbench.instances.errors import Contradiction
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.cells import current_bcch
from freqbench.instances.problem.fields import has_bcch
from freqbench.instances.runtime.evidence import TRIVIAL_EVIDENCE, Assurance
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.subproblems import on_its_own
from freqbench.models.bounds.certification import certify
from freqbench.models.bounds.live.fewest_changes import KeptByCell, most_kept
from freqbench.models.isolation.parent import run_isolated
from freqbench.models.size import cpsat_model_obstacle

AMONG_FEWEST_BCCHS = "among the plans with the fewest new BCCHs"
MENDING_SHARE = 0.5  # of a search's time, for the cells that have a clash
AUTO_SHARE = 0.7  # of what that leaves, for `auto` on the whole network. The rest is for sparing BCCHs

_FEWEST_OF_BOTH = "freqbench.models.cpsat.live.budgets:fewest_of_both"


@dataclass(frozen=True)
class FewestChanges:
    """What is known of the fewest changes: so many `changes` make a valid plan, and fewer than `bound` do not.

    `unavoidable` are those that the cells need when each is taken alone.
    """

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
    """The search for a valid plan with the fewest changes, and then the fewest new BCCHs.

    With `keep_bcch`, the new BCCHs count first and the changes second. `proved` is a plan that is best by both.

    `priced` is the network with its costs, and `problem` has its hard rules under `changes`. They have the same valid
    plans, so what the search for less interference needs too is worked out from the first.
    """

    def __init__(self, priced: Problem, today_is_valid: bool, keep_bcch: bool) -> None:
        self.priced = priced
        self.keep_bcch = keep_bcch
        self.problem = restated(with_hard_rules_alone(priced), objective="changes")
        self.findings = Findings(self.problem)
        self.plans: list[Plan] = []
        self.proved: Plan | None = None
        if today_is_valid:
            today = current_plan(priced)
            self.offer(today)
            if tally(priced, today).changes == 0:
                self.proved = today
                self.findings.prove(0, "trivial bound", TRIVIAL_EVIDENCE)

    def start(self) -> None:
        """Try the plan that needs no search. It is the best if it makes no change that can be avoided."""
        if self.proved:
            return
        certify(Run(self.findings), {"kind": "unavoidable"})
        plan = keeping_plan(self.priced)
        if plan:
            self.offer(plan)
            if tally(self.priced, plan) == unavoidable(self.priced):
                self.proved = plan

    def search(self, run: Run) -> None:
        """Mend the plan where it is broken. If that proves nothing, solve the whole network."""
        self._mend_where_it_is_broken(run.part(seconds=run.seconds_left() * MENDING_SHARE))
        if self.proved or run.interrupted():
            return
        share = AUTO_SHARE if has_bcch(self.problem) else 1
        auto_run = run.part(seconds=run.seconds_left() * share, findings=self.findings)
        close_gap(auto_run)
        confirm_proof(auto_run, 0, thorough=False)
        plan = self._best_plan()
        if plan and not self.spares_bcchs(plan):
            self._move_fewer_bcchs(run, plan)

    def _move_fewer_bcchs(self, run: Run, start: Plan) -> None:
        """Look for a plan with fewer new BCCHs. Only with `keep_bcch` may it have more changes than `start`."""
        budget = tally(self.problem, start)
        if self.keep_bcch:
            budget = budget._replace(changes=no_limit(self.problem).changes)
        plan, is_proved = self._solve(run, self.problem, start, budget)
        if plan:
            self.plans.append(plan)
        self.proved = plan if is_proved else None

    def offer(self, plan: Plan) -> None:
        """Take note of a valid plan. Of plans with equal counts, the last is used."""
        self.plans.append(plan)
        changes = tally(self.problem, plan).changes
        self.findings.offer(plan, self._value_of(changes))

    def _solve(self, run: Run, problem: Problem, start: Plan | None, budget: Tally) -> tuple[Plan | None, bool]:
        """CP-SAT's best plan by both counts within the budget, and whether it is proved."""
        if run.interrupted() or cpsat_model_obstacle(problem):
            return None, False
        solver_run = on_its_own(run, problem)
        answer = run_isolated(solver_run, _FEWEST_OF_BOTH, start, budget, self.keep_bcch)
        return answer or (None, False)

    def _mend_where_it_is_broken(self, run: Run) -> None:
        """Keep the most channels that can stay, which bounds the changes, and place the other transceivers.

        They mostly find room beside the kept ones, and such a plan is proved.
        """
        kept = most_kept(run.part(findings=self.findings), self.priced, self.keep_bcch)
        if kept is None:
            return
        least = self._changes_beside(kept)
        plan = plan_around(self.priced, kept)
        if plan is None:
            plan, _ = self._solve(run, self._with_fixed(kept), None, least)
        if plan:
            self.offer(plan)
            self.proved = plan

    def _with_fixed(self, kept: KeptByCell) -> Problem:
        cells = []
        for index, cell in enumerate(self.problem.cells):
            cells.append(replace(cell, fixed=kept[index] or None))
        return restated(self.problem, cells=tuple(cells))

    def _changes_beside(self, kept: KeptByCell) -> Tally:
        """The changes of a plan that keeps just these channels."""
        changes = 0
        bcch_changes = 0
        for index, cell in enumerate(self.problem.cells):
            changes += cell.demand - len(kept[index])
            if has_bcch(self.problem) and cell.demand:
                bcch = current_bcch(cell)
                if bcch is not None and bcch not in kept[index]:
                    bcch_changes += 1
        return Tally(changes, bcch_changes)

    def _value_of(self, changes: int) -> int:
        return value_under_changes(self.problem.cells, changes)

    def _least_changes(self, bound: float) -> int:
        """The bound on the number of changes that follows from a bound on the value under `changes`."""
        changes = (bound - self._value_of(0)) / 2
        return max(0, math.ceil(changes))

    def status(self) -> str:
        """The fewest changes so far and their bound, for a status line."""
        known = self.findings.snapshot()
        best, bound = (None if value is None else self._least_changes(value) for value in (known.value, known.bound))
        return f"the fewest changes, best {number(best)}, bound {number(bound)}"

    def _best_plan(self) -> Plan | None:
        plans = list(reversed(self.plans))
        solvers_plan = self.findings.plan
        if solvers_plan:
            plans.append(solvers_plan)
        return min(plans, key=self._counts_in_order, default=None)

    def _counts_in_order(self, plan: Plan) -> tuple[int, ...]:
        return tally(self.problem, plan).in_order(self.keep_bcch)

    def outcome(self) -> FewestChanges:
        """The best plan so far, which is yet to be checked, and what is proved of it."""
        is_proved = self.proved is not None  # read before the plan, as the search may still be running
        plan = self._best_plan()
        findings = self.findings.snapshot()
        bound = None if findings.bound is None else self._least_changes(findings.bound)
        changes = None if plan is None else tally(self.problem, plan).changes
        unproved = FewestChanges(
            status="unknown" if plan is None else "feasible",
            changes=changes,
            bound=bound,
            unavoidable=0 if changes == 0 else unavoidable(self.priced).changes,
            proof=findings.proof,
            explanation=findings.evidence.words if findings.evidence else None,
            assurance=None,
            plan=plan,
        )
        if changes is None:
            if findings.infeasible:
                return replace(unproved, status="infeasible", assurance=findings.assurance)
            return unproved
        if bound is not None and changes < bound:
            clash = f"a plan has {changes} changes, and {findings.proof} proved {bound}"
            raise Contradiction(f"{self.problem.name}: {clash}")
        if changes == bound:
            return replace(unproved, status="optimal", assurance=findings.assurance)
        if is_proved:
            return replace(
                unproved,
                status="optimal",
                bound=changes,
                proof="cpsat",
                explanation=AMONG_FEWEST_BCCHS if self.keep_bcch else None,
                assurance="one solver",
            )
        return unproved

    def spares_bcchs(self, plan: Plan) -> bool:
        """Whether a plan is shown to move no BCCH that it need not."""
        used = tally(self.problem, plan)
        if self.proved and used == tally(self.problem, self.proved):
            return True
        return used.bcch_changes <= unavoidable(self.priced).bcch_changes
