"""The check of what a bound claims, against its certificate."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from freqbench.instances.display import Printed, bound_text
from freqbench.instances.errors import InputError
from freqbench.instances.problem import Problem, require_problem
from freqbench.instances.problem.fields import objective_of
from freqbench.instances.problem.validation import shortened

from .certificates import Proof, Refused, verify
from .statements import Statements, is_number, unverified_lines
from .verdicts import Breach, in_lines

MOST_ENTRIES = 50


@dataclass(frozen=True)
class BoundVerdict(Printed):
    """Whether a claimed bound follows from its certificate. If it does not, `broken` says why.

    `unverified` names what else is stated, and can be neither shown nor refuted.
    """

    bound: float | None
    infeasible: bool = False
    explanation: str | None = None
    broken: tuple[Breach, ...] = ()
    unverified: tuple[str, ...] = ()
    sense: str = "min"

    @property
    def valid(self) -> bool:
        return not self.broken

    def __str__(self) -> str:
        if not self.valid:
            return "\n".join(["not valid:", *in_lines(self.broken)])
        claim = "there is no plan"
        if not self.infeasible:
            claim = f"no plan beats {bound_text(self.bound, self.sense, 10)}"
        lines = [f"valid: {claim}", f"  {self.explanation}"]
        return "\n".join(lines + unverified_lines(self.unverified))

    def to_dict(self) -> dict[str, Any]:
        return {
            "valid": self.valid,
            "bound": self.bound,
            "infeasible": self.infeasible,
            "explanation": self.explanation,
            "broken": [breach.to_dict() for breach in self.broken],
            "unverified": list(self.unverified),
        }


def check_bound(problem: Problem, claim: Mapping[str, Any]) -> BoundVerdict:
    """Verify a bound from its certificate, in exact arithmetic and with no solver.

    Args:
        problem: The problem that it is for.
        claim: The JSON form of a bound, as `Bound.to_dict` gives it: `bound` or `infeasible`, and `certificate`.

    Returns:
        The verdict. It is not `valid` if the certificate is missing, does not hold, or proves less than is claimed,
        or if anything else that is stated is false, such as an entry of `bounds`.

    Raises:
        InputError: The problem is not a `Problem`, or the claim is not a mapping.
    """
    require_problem(problem)
    if not isinstance(claim, Mapping):
        raise InputError(f"a bound is a mapping with the keys bound and certificate, got a {type(claim).__name__}")
    proofs = _Proofs(problem)
    statements = Statements(problem)
    try:
        verdict = certified_bound(problem, claim, proofs.verify)
    except Refused as refusal:
        statements.refute("certificate", str(refusal))
        verdict = BoundVerdict(None)
    if claim.get("objective", problem.objective) == problem.objective:
        _test_figures(statements, claim, claim.get("value"))
        _test_entries(statements, claim, proofs)
    if statements.broken:
        return BoundVerdict(None, broken=tuple(statements.broken), sense=objective_of(problem).sense)
    return replace(verdict, unverified=tuple(statements.unverified))


def certified_bound(
    problem: Problem, claim: Mapping[str, Any], derive: Callable[[Any], Proof] | None = None
) -> BoundVerdict:
    """The verdict on `bound` or `infeasible` alone. Raises `Refused` unless the `certificate` proves it."""
    bound: Any = claim.get("bound")
    infeasible = claim.get("infeasible") is True
    objective = objective_of(problem)
    if claim.get("objective", problem.objective) != problem.objective:
        stated = shortened(claim["objective"]).strip("'")
        raise Refused(f"the bound is for {stated}, and the instance's objective is {problem.objective}")
    if not infeasible and not is_number(bound):
        raise Refused(f"the bound should be a number, got {shortened(bound)}")
    if claim.get("certificate") is None:
        why = f"the claim rests on a search ({claim.get('method')}), which cannot be checked"
        raise Refused(f"there is none: {why}; --certify gives the strongest bound that can be")
    proof = derive(claim["certificate"]) if derive else verify(problem, claim["certificate"])
    if proof.bound is not None and (infeasible or objective.better(proof.bound, bound)):
        claimed = "that there is no plan" if infeasible else bound
        raise Refused(f"it proves the bound {proof.bound}, not {claimed}")
    return BoundVerdict(None if infeasible else bound, infeasible, proof.words, sense=objective.sense)


class _Proofs:
    """The proofs of one file. Its strongest certificate stands twice, and is verified once."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._verified: list[tuple[Any, Proof]] = []

    def verify(self, certificate: Any) -> Proof:
        for earlier, proof in self._verified:
            if earlier == certificate:
                return proof
        proof = verify(self._problem, certificate)
        self._verified.append((certificate, proof))
        return proof


def _test_figures(statements: Statements, claim: Mapping[str, Any], best_value: Any) -> None:
    """Test what stands beside a bound. `best_value` is that of a plan which the file mentions, but does not hold."""
    statements.test_sense(claim)
    if claim.get("assurance") == "certificate" and claim.get("certificate") is None:
        statements.refute("assurance", "it states the assurance certificate, and holds none")
    if not isinstance(claim.get("infeasible", False), bool):
        statements.refute("infeasible", f"it should be true or false, got {shortened(claim['infeasible'])}")
    if claim.get("value") is not None and not is_number(claim["value"]):
        statements.refute("value", f"the value should be a number, got {shortened(claim['value'])}")
    if not is_number(best_value):
        return
    if claim.get("infeasible") is True:
        statements.refute("value", f"it states that there is no plan, and that one scores {best_value}")
    elif is_number(claim.get("bound")) and statements.beats(best_value, claim["bound"]):
        statements.refute("value", f"it states a plan of the value {best_value}, which beats {claim['bound']}")


def _test_entries(statements: Statements, claim: Mapping[str, Any], proofs: _Proofs) -> None:
    """Test each entry of `bounds` as a bound file of its own. One with no certificate is only noted."""
    entries = claim.get("bounds") or []
    if not isinstance(entries, list | tuple) or len(entries) > MOST_ENTRIES:
        statements.refute("bounds", f"it should be a list of {MOST_ENTRIES} bounds at most")
        return
    uncertified = 0
    for place, entry in enumerate(entries):
        of_entry = statements.within(f"bounds[{place}]")
        if not isinstance(entry, Mapping) or entry.get("bounds"):
            of_entry.refute("bounds", "it should be a bound that has no bounds of its own")
            continue
        best_value = claim.get("value") if entry.get("value") is None else entry["value"]
        _test_figures(of_entry, entry, best_value)
        is_infeasible = entry.get("infeasible") is True
        if entry.get("bound") is None and not is_infeasible:
            continue
        if entry.get("certificate") is None and (is_infeasible or is_number(entry["bound"])):
            uncertified += 1
            continue
        try:
            certified_bound(statements.problem, entry, proofs.verify)
        except Refused as refusal:
            of_entry.refute("certificate", str(refusal))
    if uncertified:
        statements.leave(f"{uncertified} of the entries of bounds, which have no certificate")
    if claim.get("value") is not None:
        statements.leave("the value of the best plan, which the file does not hold")
