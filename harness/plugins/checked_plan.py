"""A plan of a user's heuristic, with the checker's verdict on it."""

from collections.abc import Sequence
from typing import NamedTuple

from freqbench.instances.checking.plans import MOST_LISTED_BRIEFLY, check_briefly
from freqbench.instances.checking.verdicts import Verdict
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.runtime.method import Run


class CheckedPlan(NamedTuple):
    """`seconds` is when the heuristic gave it, and `assumed` how its numbers were read."""

    seconds: float
    plan: Plan
    assumed: Sequence[str]
    verdict: Verdict

    @property
    def fault(self) -> str | None:
        """Why it is invalid."""
        if self.verdict.valid:
            return None
        broken = self.verdict.broken
        # Ids or channels that are numbered in another way break other rules too, and are the cause to name.
        first = min(broken, key=lambda breach: breach.rule not in ("unknown cell", "spectrum"))
        words = f"invalid plan: {first.rule}: {first.message}"
        if len(broken) >= MOST_LISTED_BRIEFLY:
            return f"{words} (and at least {len(broken) - 1} more)"
        return f"{words} (and {len(broken) - 1} more)" if len(broken) > 1 else words

    def offer_to(self, run: Run) -> str | None:
        """Make it a finding of the run, or keep it as the run's invalid plan. Returns its fault."""
        run.seconds = self.seconds
        if self.assumed:
            run.details["assumed"] = "; ".join(self.assumed)
        if self.verdict.valid:
            run.findings.offer({cell.id: self.plan.get(cell.id, []) for cell in run.problem.cells}, self.verdict)
        else:
            run.details["invalid_plan"] = self.plan
        return self.fault


def check_plan(problem: Problem, seconds: float, plan: Plan, assumed: Sequence[str]) -> CheckedPlan:
    return CheckedPlan(seconds, plan, assumed, check_briefly(problem, plan))
