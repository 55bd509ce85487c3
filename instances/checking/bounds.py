"""The check of what a bound claims, against its certificate."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from freqbench.instances.errors import InputError
from freqbench.instances.fields import objective_of
from freqbench.instances.printing import Printed
from freqbench.instances.problem import Problem, require_problem

from .certificates import Refused, verify
from .plans import Breach, in_lines


@dataclass(frozen=True)
class BoundVerdict(Printed):
    """Whether a claimed bound follows from its certificate. If it does not, `broken` says why."""

    bound: float | None
    infeasible: bool = False
    explanation: str | None = None
    broken: tuple[Breach, ...] = ()

    @property
    def valid(self) -> bool:
        return not self.broken

    def __str__(self) -> str:
        if not self.valid:
            return "\n".join(["not valid:", *in_lines(self.broken)])
        claim = "there is no plan" if self.infeasible else f"no plan beats {self.bound:.10g}"
        return f"valid: {claim}\n  {self.explanation}"

    def to_dict(self) -> dict[str, Any]:
        return {"valid": self.valid, **vars(self), "broken": [breach.to_dict() for breach in self.broken]}


def check_bound(problem: Problem, claim: Mapping[str, Any]) -> BoundVerdict:
    """Verify a bound from its certificate, in exact arithmetic and with no solver.

    Args:
        problem: The problem that it is for.
        claim: The JSON form of a bound, as `Bound.to_dict` gives it: `bound` or `infeasible`, and `certificate`.

    Returns:
        The verdict. It is not `valid` if the certificate is missing, does not hold, or proves less than is claimed.

    Raises:
        InputError: The problem is not a `Problem`, or the claim is not a mapping.
    """
    require_problem(problem)
    if not isinstance(claim, Mapping):
        raise InputError(f"a bound is a mapping with the keys bound and certificate, got a {type(claim).__name__}")
    try:
        return _verdict(problem, claim)
    except Refused as refusal:
        return BoundVerdict(None, broken=(Breach("certificate", (), (), str(refusal)),))


def _verdict(problem: Problem, claim: Mapping[str, Any]) -> BoundVerdict:
    bound, infeasible = claim.get("bound"), claim.get("infeasible") is True
    if claim.get("objective", problem.objective) != problem.objective:
        raise Refused(f"the bound is for {claim['objective']}, and the instance's objective is {problem.objective}")
    if not infeasible and (type(bound) not in (int, float) or not -1e300 < bound < 1e300):  # type: ignore[operator]
        raise Refused(f"the bound should be a number, got {bound!r}")
    if claim.get("certificate") is None:
        raise Refused(f"there is none: the claim rests on a search ({claim.get('method')}), which cannot be checked")
    proof = verify(problem, claim["certificate"])
    if proof.bound is not None and (infeasible or objective_of(problem).better(proof.bound, bound)):  # type: ignore
        raise Refused(f"it proves the bound {proof.bound}, not {'that there is no plan' if infeasible else bound}")
    return BoundVerdict(None if infeasible else bound, infeasible, proof.words)
