"""The checker's verdicts on the plans of one replanning, and what a verdict takes."""

from statistics import fmean

from freqbench.instances.checking.plans import check
from freqbench.instances.checking.shares import interference_of
from freqbench.instances.checking.verdicts import Verdict
from freqbench.instances.clock import CLOCK
from freqbench.instances.errors import Contradiction
from freqbench.instances.problem import Plan, Problem


class CheckedPlans:
    """Checks equal plans once. The time of a check measures both the network and the machine."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._verdicts: list[tuple[Plan, Verdict]] = []
        self._durations: list[float] = []

    @property
    def seconds_per_check(self) -> float:
        return fmean(self._durations)

    def known_verdict(self, plan: Plan) -> Verdict | None:
        """The verdict on an equal plan, if one has been checked."""
        for checked_plan, verdict in self._verdicts:
            if checked_plan == plan:
                return verdict
        return None

    def verdict(self, plan: Plan) -> Verdict:
        verdict = self.known_verdict(plan)
        if verdict is None:
            began = CLOCK.now()
            verdict = check(self.problem, plan)
            self._durations.append(CLOCK.now() - began)
            self._verdicts.append((plan, verdict))
        return verdict

    def audit(self, today: Plan) -> tuple[Verdict, float]:
        """The verdict on today's plan, which is the first to be checked, and its interference.

        The checker scores only a valid plan. The scoring of another counts as a part of its check, as it takes over
        half of each later one.
        """
        verdict = self.verdict(today)
        if verdict.value is not None:
            return verdict, verdict.value
        began = CLOCK.now()
        value = interference_of(self.problem, today)
        self._durations[-1] += CLOCK.now() - began
        return verdict, value

    def require_valid(self, plan: Plan) -> Verdict:
        """The verdict on a plan that a method gave. An invalid one raises a `Contradiction`."""
        verdict = self.verdict(plan)
        if not verdict.valid:
            breach = verdict.broken[0]
            raise Contradiction(f"{self.problem.name}: a method gave an invalid plan: {breach.message}")
        return verdict
