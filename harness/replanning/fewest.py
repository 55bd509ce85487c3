"""The fewest changes that make a plan valid, and among those plans the fewest new BCCHs."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

from freqbench.harness.engine.auto import close_gap
from freqbench.harness.engine.second_proofs import confirm_proof
from freqbench.instances.checking.retunes import Tally, current_plan, tally
from freqbench.instances.derived.first_plans.kept_plan import keeping_plan, plan_around
from freqbench.instances.derived.live.budgets import contested_cells, keepable, no_limit, unavoidable
from freqbench.instances.derived.live.restatements import restated, with_hard_rules_alone
from freqbench.instances.derived.subnetworks import restricted
from freqbench.instances.errors import Contradiction
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.cells import current_bcch
from freqbench.instances.problem.fields import has_bcch
from freqbench.instances.runtime.evidence import TRIVIAL_EVIDENCE, Assurance
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.subproblems import on_its_own
from freqbench.models.bounds.certification import certify
from freqbench.models.isolation.parent import run_isolated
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
    """With `keep_bcch`, the new BCCHs count first and the changes second. `proved` is a plan that is best by both.

    `priced` is the network with its costs, and `problem` has its hard rules under `changes`. They have the same valid
    plans, so a view that the search for less interference needs too is taken from the first.
    """

    def __init__(self, priced: Problem, today_is_valid: bool, keep_bcch: bool) -> None:
        self.priced, self.keep_bcch = priced, keep_bcch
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
        if plan := keeping_plan(self.priced):
            self.offer(plan)
            if tally(self.priced, plan) == unavoidable(self.priced):
                self.proved = plan

    def search(self, run: Run) -> None:
        self._mend_where_it_is_broken(run.part(seconds=run.seconds_left() / 2))
        if self.proved or run.interrupted():
            return
        own = run.part(seconds=run.seconds_left() * 0.7, findings=self.findings)
        close_gap(own)
        confirm_proof(own, 0, thorough=False)
        if (plan := self._best()) and not self.spares_bcchs(plan):
            used = tally(self.problem, plan)
            budget = used._replace(changes=no_limit(self.problem).changes) if self.keep_bcch else used
            plan, proved = self._solve(run, self.problem, plan, budget)
            self.plans += [plan] if plan else []
            self.proved = plan if proved else None

    def offer(self, plan: Plan) -> None:
        """Take note of a valid plan. Of plans with equal counts, the last is used."""
        self.plans.append(plan)
        self.findings.offer(plan, self._value_of(tally(self.problem, plan).changes))

    def _solve(self, run: Run, problem: Problem, start: Plan | None, budget: Tally) -> tuple[Plan | None, bool]:
        if run.interrupted() or assignment_obstacle(problem):
            return None, False
        own = on_its_own(run, problem)
        found = run_isolated(own, "freqbench.models.cpsat.budgets:fewest_of_both", start, budget, self.keep_bcch)
        return found or (None, False)

    def _mend_where_it_is_broken(self, run: Run) -> None:
        """The most channels that can stay bound the changes. The other transceivers mostly find room beside them."""
        if (kept := self._most_kept(run)) is None:
            return
        least = self._changes_beside(kept)
        if not self.keep_bcch:
            self.findings.prove(self._value_of(least.changes), "cpsat")
        if (plan := plan_around(self.priced, kept)) is None:
            cells = [replace(cell, fixed=kept[index] or None) for index, cell in enumerate(self.problem.cells)]
            plan, _ = self._solve(run, restated(self.problem, cells=tuple(cells)), None, least)
        if plan:
            self.offer(plan)
            self.proved = plan

    def _most_kept(self, run: Run) -> dict[int, tuple[int, ...]] | None:
        """The channels that stay, by cell. The solver sees only the cells that have a clash, which are mostly few."""
        kept = dict(enumerate(map(tuple, keepable(self.priced))))
        if contested := contested_cells(self.priced):
            own = on_its_own(run, restricted(self.problem, contested))
            if (solved := run_isolated(own, "freqbench.models.cpsat.kept_channels:most_kept", self.keep_bcch)) is None:
                return None
            kept.update(zip(contested, solved))
        return kept

    def _changes_beside(self, kept: dict[int, tuple[int, ...]]) -> Tally:
        """The changes of a plan that keeps just these channels."""
        changes = bcch_changes = 0
        for index, cell in enumerate(self.problem.cells):
            changes += cell.demand - len(kept[index])
            if has_bcch(self.problem) and cell.demand and current_bcch(cell) not in (None, *kept[index]):
                bcch_changes += 1
        return Tally(changes, bcch_changes)

    def _value_of(self, changes: int) -> int:
        """The value under `changes`, which counts a new channel twice, and each channel that a cell has too many."""
        return 2 * changes + sum(len(cell.current or ()) - cell.demand for cell in self.problem.cells)

    def _best(self) -> Plan | None:
        plans = [*reversed(self.plans), *filter(None, [self.findings.plan])]
        return min(plans, key=lambda plan: tally(self.problem, plan).in_order(self.keep_bcch), default=None)

    def outcome(self) -> Fewest:
        """The best plan so far, which is yet to be checked, and what is proved of it."""
        is_proved = self.proved is not None  # read before the plan, as the search may still be running
        plan, known = self._best(), self.findings.snapshot()
        bound = None if known.bound is None else max(0, math.ceil((known.bound - self._value_of(0)) / 2))
        words = known.evidence.words if known.evidence else None
        assurance = known.assurance
        if plan is None:
            least = unavoidable(self.priced).changes
            if known.infeasible:
                return Fewest("infeasible", None, bound, least, known.proof, words, assurance, None)
            return Fewest("unknown", None, bound, least, known.proof, words, None, None)
        changes = tally(self.problem, plan).changes
        least = unavoidable(self.priced).changes if changes else 0
        if bound is not None and changes < bound:
            raise Contradiction(f"{self.problem.name}: a plan has {changes} changes, and {known.proof} proved {bound}")
        if changes == bound:
            return Fewest("optimal", changes, bound, least, known.proof, words, assurance, plan)
        if is_proved:
            words = AMONG_FEWEST_BCCHS if self.keep_bcch else None
            return Fewest("optimal", changes, changes, least, "cpsat", words, "one solver", plan)
        return Fewest("feasible", changes, bound, least, known.proof, words, None, plan)

    def spares_bcchs(self, plan: Plan) -> bool:
        """Whether a plan is shown to move no BCCH that it need not."""
        used = tally(self.problem, plan)
        if self.proved and used == tally(self.problem, self.proved):
            return True
        return used.bcch_changes <= unavoidable(self.priced).bcch_changes
