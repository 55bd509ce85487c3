"""What is known about a problem so far: the best plan and the strongest bound."""

import math
import threading
from collections.abc import Callable
from copy import copy

from freqbench.instances.checking.plans import check_briefly
from freqbench.instances.checking.retunes import tally
from freqbench.instances.checking.verdicts import Verdict
from freqbench.instances.errors import Contradiction
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.fields import objective_of, seeks_fewest_changes
from freqbench.instances.problem.stated_rules import LARGEST_EXACT_VALUE, has_whole_costs

from .evidence import Assurance, CertifiedBound, Evidence

# Two sums of the same real costs differ by less than this share, in whichever order they are added.
SUMMING_ERROR = 1e-9


class Findings:
    """The best plan and bound, shared by the threads of one solve.

    It raises as soon as two findings contradict each other. For a part of a larger problem, a value below `floor`
    is of no use, and counts as `floor`.

    The status "optimal" needs `closed`, which has a tolerance. A method works on until `settled`, which has none where
    costs are whole.

    Under the parameter `fewest_changes`, a plan of the same value is better if it has fewer `changes`. No plan with
    that value or a lower one has fewer than `changes_bound`.
    """

    def __init__(self, problem: Problem, floor: float | None = None) -> None:
        self.floor = floor
        self.on_change: Callable[[Findings], object] | None = None
        self.problem = problem
        self.objective = objective_of(problem)
        self.plan: Plan | None = None
        self.value: float | None = None
        self.details: dict[str, float] = {}
        self.bound: float | None = floor
        self.proof: str | None = None if floor is None else "the rest of the problem"
        self.evidence: Evidence | None = None
        self.infeasible = False
        self.confirmed_by: str | None = None  # a second solver that proves the same
        self.certified: CertifiedBound | None = None  # the strongest with a certificate, even if `bound` is stronger
        self.changes: int | None = None
        self.changes_bound = 0
        self.changes_proof: str | None = None
        self._checked = True
        self._lock = threading.RLock()

    def offer(self, plan: Plan, claimed: float | Verdict | None = None) -> None:
        """Keep a valid plan if it is the best yet.

        A search that knows its plan's value claims it, which puts off the slow checker until `confirm`.
        A caller that has run the checker on this plan gives its verdict.
        """
        if claimed is None:
            claimed = check_briefly(self.problem, plan)
        if isinstance(claimed, Verdict):
            value, details = self._score(claimed)
        else:
            value = claimed
            details = {}
        with self._lock:
            changes = None
            is_better = self.value is None or self.objective.better(value, self.value)
            if seeks_fewest_changes(self.problem) and (is_better or self._equals_the_best(value)):
                changes = tally(self.problem, plan).changes
                if self.changes is not None and self._equals_the_best(value):
                    is_better = changes < self.changes
            if is_better:
                self.plan = plan
                self.value = value
                self.details = details
                self.changes = changes
                self._checked = isinstance(claimed, Verdict)
                self._changed()

    def highest_equal_value(self) -> float:
        """The highest value that differs from the best one only by the rounding of a sum."""
        assert self.value is not None
        is_exact = self.objective.integral or self._is_exact(self.value)
        return self.value if is_exact else self.value * (1 + SUMMING_ERROR)

    def _equals_the_best(self, value: float) -> bool:
        return self.value is not None and abs(value - self.value) <= self.highest_equal_value() - self.value

    def prove_changes(self, bound: int, proof: str) -> None:
        """Record that no plan with the best value so far, or a lower one, has fewer changes than `bound`."""
        with self._lock:
            if self.changes_proof is None or bound > self.changes_bound:
                self.changes_bound = bound
                self.changes_proof = proof
                self._compare()

    @property
    def has_fewest_changes(self) -> bool:
        """Whether the best plan's changes are proved the fewest for its value."""
        return self.changes is not None and self.changes <= self.changes_bound

    def prove(self, bound: float, proof: str, evidence: Evidence | None = None) -> None:
        """Record that no plan is better than `bound`; `proof` names the argument or the solver."""
        bound = self._rounded_up(bound)
        with self._lock:
            if self.infeasible:
                return
            if evidence and evidence.certificate and self._beats_certified(bound):
                self.certified = CertifiedBound(bound, proof, evidence)
            is_stronger = self.bound is None or self.objective.better(self.bound, bound)
            is_better_assured = bound == self.bound and self._adds_certificate(evidence)
            if is_stronger or is_better_assured:
                self._rest_on(bound, proof, evidence)
                self._changed()

    def _beats_certified(self, bound: float) -> bool:
        return self.certified is None or self.objective.better(self.certified.bound, bound)

    def refute(self, proof: str, evidence: Evidence | None = None) -> None:
        """Record that there is no valid plan."""
        with self._lock:
            adds_words = evidence is not None and self.evidence is None
            if not self.infeasible or adds_words or self._adds_certificate(evidence):
                self.infeasible = True
                self._rest_on(None, proof, evidence)
                self._changed()

    def certify(self, other: "Findings") -> None:
        """Rest on the certificate of `other`, which settles the problem too, even if its bound is slightly weaker."""
        with self._lock:
            self._rest_on(other.bound, other.proof, other.evidence)
            self.confirmed_by = None

    def _rest_on(self, bound: float | None, proof: str | None, evidence: Evidence | None) -> None:
        self.bound = bound
        self.proof = proof
        self.evidence = evidence

    @property
    def bound_assurance(self) -> Assurance | None:
        """What the bound or the refutation rests on, apart from any second solver. None if there is neither."""
        if self.proof is None:
            return None
        return self.evidence.assurance if self.evidence else "one solver"

    @property
    def assurance(self) -> Assurance | None:
        """What the bound or the refutation rests on. None if there is neither."""
        if self.confirmed_by and self.bound_assurance == "one solver":
            return "two solvers"
        return self.bound_assurance

    def adopt(self, other: "Findings", *, plan: bool = True, bound: bool = True) -> None:
        """Take over what is better in `other`, whose plans and bounds must hold here too."""
        known = other.snapshot()
        if plan and known.plan is not None:
            self.offer(known.plan, known.value)
        if not bound or not known.proof:
            return
        if known.infeasible:
            self.refute(known.proof, known.evidence)
        elif known.bound is not None:
            self.prove(known.bound, known.proof, known.evidence)

    def _changed(self) -> None:
        self._compare()
        if self.on_change:
            self.on_change(self)

    def _adds_certificate(self, evidence: Evidence | None) -> bool:
        has_one = self.evidence is not None and self.evidence.certificate is not None
        return evidence is not None and evidence.certificate is not None and not has_one

    def reaches(self, target: float | None) -> bool:
        """Whether the best plan is as good as the target, within the tolerance."""
        value = self.value
        if value is None or target is None:
            return False
        return self.objective.same(value, target) or self.objective.better(value, target)

    def is_settled_by(self, bound: float | None) -> bool:
        """Whether this bound would leave no better plan to look for."""
        return self.reaches(bound) and not self._leaves_a_whole_value(bound)

    @property
    def closed(self) -> bool:
        """Whether there is no plan, or the best one is within the objective's tolerance of the bound."""
        return self.infeasible or self.reaches(self.bound)

    @property
    def settled(self) -> bool:
        """Whether the gap is closed, and under whole costs so far that no better value fits into it."""
        return self.closed and not self._leaves_a_whole_value(self.bound)

    @property
    def reported_bound(self) -> float | None:
        """The bound, or the best value if the rounding of real numbers has put the bound past it."""
        if self.value is None or self.bound is None:
            return self.bound
        if self.objective.better(self.value, self.bound):
            return self.value
        return self.bound

    def _is_exact(self, value: float) -> bool:
        """Whether costs are whole, and values of this size have no rounding error."""
        return abs(value) <= LARGEST_EXACT_VALUE and has_whole_costs(self.problem)

    def _rounded_up(self, bound: float) -> float:
        """The next whole value where costs are whole. A bound that only rounding has put above one stays at it."""
        if bound % 1 == 0 or not self._is_exact(bound):
            return bound
        rounding_error = max(1e-3, 1e-14 * bound)
        return float(math.ceil(bound - rounding_error))

    def _leaves_a_whole_value(self, bound: float | None) -> bool:
        """Whether the best plan is within the tolerance of this bound, and yet one that costs 1 less may exist."""
        value = self.value
        if value is None or bound is None or not self.objective.same(value, bound):
            return False
        return self._is_exact(value) and self._rounded_up(bound) < value

    @property
    def trivially_optimal(self) -> bool:
        """Whether the plan has the value 0, below which no minimised value lies."""
        return self.value == 0 and self.objective.sense == "min"

    def confirm(self) -> "Findings":
        """A snapshot whose value comes from the checker."""
        with self._lock:
            if self.plan is not None and self.value is not None and not self._checked:
                value, self.details = self._score(check_briefly(self.problem, self.plan))
                if not self.objective.same(value, self.value):
                    raise self._fault(f"a method claimed {self.value} for a plan that scores {value}")
                self.value = value
                self._checked = True
            self._compare()
            return self.snapshot()

    def snapshot(self) -> "Findings":
        """A copy that later findings leave alone."""
        with self._lock:
            known = copy(self)
        known.on_change = None
        return known

    def _score(self, verdict: Verdict) -> tuple[float, dict[str, float]]:
        if verdict.value is None:
            raise self._fault(f"a method gave an invalid plan: {verdict.broken[0].message}")
        value = verdict.value if self.floor is None else max(verdict.value, self.floor)
        return value, verdict.details

    def _compare(self) -> None:
        if self.value is None:
            return
        if self.infeasible:
            raise self._fault(f"{self.proof} proved that there is no plan, yet one scores {self.value}")
        if self.changes is not None and self.changes < self.changes_bound:
            raise self._fault(
                f"a plan has {self.changes} changes, and {self.changes_proof} proved {self.changes_bound}"
            )
        if self.bound is not None and self._contradicts(self.value, self.bound):
            raise self._fault(f"a plan scores {self.value}, which beats the bound {self.bound} from {self.proof}")

    def _contradicts(self, value: float, bound: float) -> bool:
        """Whether a value is better than a bound by more than rounding can explain."""
        if not self.objective.better(value, bound):
            return False
        if self._is_exact(bound):
            return True
        if self.objective.weighted:
            return not math.isclose(value, bound, rel_tol=SUMMING_ERROR, abs_tol=self.objective.least_difference)
        return not self.objective.same(value, bound)

    def _fault(self, what: str) -> Contradiction:
        return Contradiction(f"{self.problem.name}: {what}")
