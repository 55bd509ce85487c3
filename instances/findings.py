"""What is known about a problem so far: the best plan and the strongest bound."""

import threading

from .checker import check
from .errors import Contradiction
from .problem import Plan, Problem, objective_of


class Findings:
    """Shared by the threads of one solve. It raises as soon as two findings contradict each other."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.objective = objective_of(problem)
        self.plan: Plan | None = None
        self.value: float | None = None
        self.details: dict[str, float] = {}
        self.bound: float | None = None
        self.proof: str | None = None
        self.infeasible = False
        self._checked = True
        self._lock = threading.RLock()

    def offer(self, plan: Plan, claimed: float | None = None) -> None:
        """Keep a valid plan if it is the best yet.

        A search that knows its plan's value claims it, which puts off the slow checker until `confirm`.
        """
        value, details = self._score(plan) if claimed is None else (claimed, {})
        with self._lock:
            if self.value is None or self.objective.better(value, self.value):
                self.plan, self.value, self.details, self._checked = plan, value, details, claimed is None
                self._compare()

    def prove(self, bound: float, proof: str) -> None:
        """Record that no plan is better than `bound`; `proof` names the argument or the solver."""
        with self._lock:
            if not self.infeasible and (self.bound is None or self.objective.better(self.bound, bound)):
                self.bound, self.proof = bound, proof
                self._compare()

    def refute(self, proof: str) -> None:
        """Record that there is no valid plan."""
        with self._lock:
            if not self.infeasible:
                self.infeasible, self.bound, self.proof = True, None, proof
                self._compare()

    def reaches(self, target: float | None) -> bool:
        value = self.value
        if value is None or target is None:
            return False
        return self.objective.same(value, target) or self.objective.better(value, target)

    @property
    def closed(self) -> bool:
        return self.infeasible or self.reaches(self.bound)

    def confirm(self) -> "Findings":
        """A snapshot whose value comes from the checker."""
        with self._lock:
            if self.plan is not None and self.value is not None and not self._checked:
                value, self.details = self._score(self.plan)
                if not self.objective.same(value, self.value):
                    raise self._fault(f"a method claimed {self.value} for a plan that scores {value}")
                self.value, self._checked = value, True
            self._compare()
            snapshot = Findings(self.problem)
            vars(snapshot).update(vars(self))
            return snapshot

    def _score(self, plan: Plan) -> tuple[float, dict[str, float]]:
        verdict = check(self.problem, plan)
        if verdict.value is None:
            raise self._fault(f"a method gave an invalid plan: {verdict.broken[0].message}")
        return verdict.value, verdict.details

    def _compare(self) -> None:
        if self.value is None:
            return
        if self.infeasible:
            raise self._fault(f"{self.proof} proved that there is no plan, yet one scores {self.value}")
        if self.bound is not None and self.reaches(self.bound) and not self.objective.same(self.value, self.bound):
            raise self._fault(f"a plan scores {self.value}, which beats the bound {self.bound} from {self.proof}")

    def _fault(self, what: str) -> Contradiction:
        return Contradiction(f"{self.problem.name}: {what}")
