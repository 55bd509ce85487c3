"""The test of the figures that a file states beside a plan: its value, status, bound, gap and the like."""

import math
from collections.abc import Mapping, Sequence
from copy import copy
from typing import Any

from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import objective_of
from freqbench.instances.problem.objectives import OBJECTIVES, TOLERANCE
from freqbench.instances.problem.validation import shortened

from .certificates import CERTIFIED_PROOFS
from .verdicts import Breach, Verdict

STATUSES = ("optimal", "feasible", "infeasible", "unknown")
ASSURANCES = ("certificate", "two solvers", "one solver")


def is_number(stated: Any) -> bool:
    """Whether it is a number that can be computed with: not NaN, not huge, and not true or false."""
    if isinstance(stated, bool) or not isinstance(stated, int | float):
        return False
    return abs(stated) < 1e300


def unverified_lines(unverified: Sequence[str]) -> list[str]:
    return [f"  not verified: {what}" for what in unverified]


def _are_whole(*numbers: float) -> bool:
    """Whether they are whole numbers whose sums are exact as floats, so that no rounding can tell them apart."""
    return all(number % 1 == 0 and abs(number) < 1e15 for number in numbers)


class Statements:
    """The outcome of testing what a file states: what is `broken`, and what stays `unverified`.

    A field that is null or left out states nothing. Unless the file is in `our_form`, neither does one with a type
    or a word that we do not use, since another program may mean something else by it.
    """

    def __init__(self, problem: Problem, our_form: bool = True) -> None:
        self.problem = problem
        self.our_form = our_form
        self.broken: list[Breach] = []
        self.unverified: list[str] = []
        self._place = ""

    def within(self, place: str, problem: Problem | None = None) -> "Statements":
        """The same outcome, for a part of the file, which may be about another problem."""
        part = copy(self)
        part._place = f"{self._place}{place}: "
        part.problem = problem or self.problem
        return part

    def refute(self, field: str, message: str) -> None:
        """Note that a field is false."""
        self.broken.append(Breach(field, (), (), self._place + message))

    def leave(self, what: str) -> None:
        """Note that a claim can be neither shown nor refuted."""
        if what not in self.unverified:
            self.unverified.append(what)

    def same(self, stated: float, true: float) -> bool:
        """Whether a stated figure is the true one. Whole numbers have no tolerance."""
        if _are_whole(stated, true):
            return stated == true
        return objective_of(self.problem).same(stated, true)

    def beats(self, value: float, bound: float) -> bool:
        return objective_of(self.problem).better(value, bound) and not self.same(value, bound)

    def test_number(self, part: Mapping[str, Any], field: str, true: float | None, source: str) -> None:
        """Hold a field to its true value. `source` leads up to that value in a message."""
        stated = self._number(part, field)
        if stated is None:
            return
        opening = f"it states the {field} {stated}, and {source}"
        if true is None:
            self.refute(field, f"{opening} none")
        elif not self.same(stated, true):
            self.refute(field, f"{opening} {true}")

    def test_sense(self, part: Mapping[str, Any]) -> None:
        sense = objective_of(self.problem).sense
        stated = self._word(part, "sense", ("min", "max"))
        if stated not in (None, sense):
            self.refute("sense", f"it states the sense {stated}, and {self.problem.objective} has {sense}")

    def test_result(self, result: Mapping[str, Any], plan: Verdict | None) -> None:
        """Test a result's figures against the verdict on its plan, which is valid if there is one."""
        value = plan.value if plan else None
        self.test_number(result, "value", value, "its plan scores" if plan else "of plans it has")
        if plan and isinstance(result.get("details"), Mapping):
            for name, true in plan.details.items():
                self.test_number(result["details"], name, true, "its plan has")
            if "changes" in plan.details:
                self._test_changes_bound(result["details"], plan.details["changes"])
        self.test_standing(result, value)

    def _test_changes_bound(self, details: Mapping[str, Any], changes: float) -> None:
        bound = self._number(details, "changes_bound")
        if bound is not None and bound > changes:
            self.refute("changes_bound", f"it states that {bound} changes are needed, and its plan has {changes}")
        elif bound:
            self.leave("its bound on the changes, which has no certificate")

    def test_standing(self, result: Mapping[str, Any], value: float | None) -> None:
        """Test what a result says of how good its plan is, given the plan's value, or None if there is no plan."""
        status = self._word(result, "status", STATUSES)
        bound = self._number(result, "bound")
        self.test_sense(result)
        if value is None and status in ("optimal", "feasible"):
            self.refute("status", f"it is called {status}, but it has no plan")
        elif value is not None and status == "infeasible":
            self.refute("status", f"it is called infeasible, but it has a plan that scores {value}")
        elif value is not None and bound is not None:
            if self.beats(value, bound):
                self.refute("bound", f"it states the bound {bound}, and its plan beats that with {value}")
            elif status == "optimal" and not objective_of(self.problem).same(value, bound):
                self.refute("status", f"it is called optimal, but its plan scores {value} and its bound is {bound}")
        if self.our_form:  # others define a gap in other ways
            self._test_gap(result, 0.0 if status == "optimal" else self._gap(value, bound))
            self._test_assurance(result)

    def _gap(self, value: float | None, bound: float | None) -> float | None:
        return OBJECTIVES[self.problem.objective].gap(value, bound)

    def _test_gap(self, result: Mapping[str, Any], true: float | None) -> None:
        stated = self._number(result, "gap")
        if stated is None:
            return
        if true is None or not math.isclose(1 + stated, 1 + true, rel_tol=2 * TOLERANCE):
            self.refute("gap", f"it states the gap {stated}, and its plan and bound leave {true}")

    def _test_assurance(self, result: Mapping[str, Any]) -> None:
        assurance = self._word(result, "assurance", ASSURANCES)
        proof = result.get("proof")
        has_certificates = isinstance(proof, str) and proof in CERTIFIED_PROOFS
        if assurance == "certificate" and result.get("certificate") is None and not has_certificates:
            self.refute("assurance", f"it states the assurance certificate, and the proof {shortened(proof)} has none")
        if assurance == "two solvers" and result.get("confirmed_by") in (None, proof):
            self.refute("assurance", "it states the assurance two solvers, and names no second one")

    def _number(self, part: Mapping[str, Any], field: str) -> float | None:
        stated = part.get(field)
        if is_number(stated):
            return stated
        if stated is not None and self.our_form:
            self.refute(field, f"it states the {field} {shortened(stated)}, which should be a number")
        return None

    def _word(self, part: Mapping[str, Any], field: str, words: Sequence[str]) -> str | None:
        stated = part.get(field)
        if stated in words:
            return stated
        if stated is not None and self.our_form:
            choices = ", ".join(words)
            self.refute(field, f"it states the {field} {shortened(stated)}, which should be one of {choices}")
        return None
