"""A plan of a user's heuristic, with the checker's verdict on it."""

from collections.abc import Sequence
from typing import NamedTuple

from freqbench.instances.checking.plans import MOST_LISTED_BRIEFLY, check_briefly
from freqbench.instances.checking.verdicts import Verdict
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.runtime.method import Run

# Ids or channels that are numbered in another way break other rules too, so these rules are the cause to name.
_NUMBERING_RULES = ("unknown cell", "spectrum")


class CheckedPlan(NamedTuple):
    seconds: float  # when the heuristic gave it
    plan: Plan
    assumed: Sequence[str]  # how its numbers were read
    verdict: Verdict

    @property
    def fault(self) -> str | None:
        """Why it is invalid."""
        if self.verdict.valid:
            return None
        breaches = self.verdict.broken
        cause = min(breaches, key=lambda breach: breach.rule not in _NUMBERING_RULES)
        fault = f"invalid plan: {cause.rule}: {cause.message}"
        others = len(breaches) - 1
        if len(breaches) >= MOST_LISTED_BRIEFLY:
            return f"{fault} (and at least {others} more)"
        if others:
            return f"{fault} (and {others} more)"
        return fault

    def offer_to(self, run: Run) -> str | None:
        """Make it a finding of the run, or keep it as the run's invalid plan. Returns its fault."""
        run.seconds = self.seconds
        if self.assumed:
            run.details["assumed"] = "; ".join(self.assumed)
        if self.verdict.valid:
            with_every_cell = {cell.id: self.plan.get(cell.id, []) for cell in run.problem.cells}
            run.findings.offer(with_every_cell, self.verdict)
        else:
            run.details["invalid_plan"] = self.plan
        return self.fault


def check_plan(problem: Problem, seconds: float, plan: Plan, assumed: Sequence[str]) -> CheckedPlan:
    return CheckedPlan(seconds, plan, assumed, check_briefly(problem, plan))
