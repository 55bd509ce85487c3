"""The check of a certified result: its plan by the plan checker, and its bound by its certificate."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from freqbench.instances.errors import Contradiction, InputError
from freqbench.instances.fields import objective_of
from freqbench.instances.printing import Printed
from freqbench.instances.problem import Problem

from .bounds import BoundVerdict, check_bound
from .plans import Breach, Verdict, check, in_lines


@dataclass(frozen=True)
class ResultVerdict(Printed):
    """The verdicts on a result's `plan`, if it has one, and on its `bound`. `broken` lists all that fails.

    `optimal` says whether the two together show that no plan is better.
    """

    plan: Verdict | None
    bound: BoundVerdict
    optimal: bool
    broken: tuple[Breach, ...] = ()

    @property
    def valid(self) -> bool:
        return not self.broken

    def __str__(self) -> str:
        if not self.valid:
            return "\n".join(["not valid:", *in_lines(self.broken)])
        if self.plan is None:
            return str(self.bound)
        claim = "which is optimal" if self.optimal else f"and no plan beats {self.bound.bound:.10g}"
        return f"valid: {self.plan.value:.10g}, {claim}\n  {self.bound.explanation}"

    def to_dict(self) -> dict[str, Any]:
        whole = {"valid": self.valid, "optimal": self.optimal, "broken": [breach.to_dict() for breach in self.broken]}
        return (self.plan or Verdict(None)).to_dict() | self.bound.to_dict() | whole


def check_result(problem: Problem, result: Mapping[str, Any]) -> ResultVerdict:
    """Verify both halves of what `solve(..., certify=True)` gives, with no solver.

    Args:
        problem: The problem that it is for.
        result: Its JSON form, as `Result.to_dict` gives it.

    Returns:
        The verdict. It is not `valid` if the plan breaks a rule, if the certificate is missing or does not hold, or
        if the two do not bear out the stated `value`, `bound` and `status`.

    Raises:
        InputError: The problem is not a `Problem`, or the result or its plan does not have that shape.
        Contradiction: The plan beats the bound, though both pass. That is a fault of ours.
    """
    if not isinstance(result, Mapping):
        raise InputError(f"a result is a mapping with the keys plan and certificate, got a {type(result).__name__}")
    plan = None if result.get("plan") is None else check(problem, result["plan"])
    status, value = result.get("status"), plan.value if plan else None
    bound = check_bound(problem, {**result, "infeasible": status == "infeasible", "method": result.get("proof")})
    broken, objective = [*(plan.broken if plan else ()), *bound.broken], objective_of(problem)
    met = value is not None and bound.bound is not None and objective.same(value, bound.bound)
    if not broken and value is not None and not met and (bound.bound is None or objective.better(value, bound.bound)):
        raise Contradiction(f"{problem.name}: a plan scores {value}, yet {bound.explanation}")
    stated = result.get("value", value)
    if not broken and stated != value and not (_is_number(stated) and value and objective.same(stated, value)):
        broken.append(Breach("value", (), (), f"it states the value {stated!r}, and its plan scores {value}"))
    if not broken and status == "optimal" and not met:
        has = "it has no plan" if plan is None else f"its plan scores {value} and its bound is {bound.bound}"
        broken.append(Breach("status", (), (), f"it is called optimal, but {has}"))
    return ResultVerdict(plan, bound, met and not broken, tuple(broken))


def _is_number(given: Any) -> bool:
    return type(given) in (int, float) and abs(given) < 1e300
