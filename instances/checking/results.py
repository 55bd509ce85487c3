"""The check of a result: its plan by the plan checker, its bound by its certificate, and all else that it states."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from freqbench.instances.display import Printed, bound_text
from freqbench.instances.errors import Contradiction, InputError
from freqbench.instances.problem import Problem, require_problem
from freqbench.instances.problem.fields import objective_of
from freqbench.instances.problem.objectives import OBJECTIVES
from freqbench.instances.problem.validation import shortened

from .bounds import BoundVerdict, certified_bound
from .certificates import Refused
from .plans import check
from .reconfigure_results import is_reconfiguration, verify_reconfiguration
from .replan_results import is_replanning, verify_replanning
from .statements import Statements, is_number, unverified_lines
from .verdicts import Breach, Verdict, in_lines


@dataclass(frozen=True)
class ResultVerdict(Printed):
    """The verdicts on a result's `plan`, if it has one, and on its `bound`. `broken` lists all that fails.

    `optimal` says whether the two together show that no plan is better, and is None where no certificate was asked
    for and none applies. `unverified` names what is stated, and can be neither shown nor refuted.
    """

    plan: Verdict | None
    bound: BoundVerdict
    optimal: bool | None
    broken: tuple[Breach, ...] = ()
    unverified: tuple[str, ...] = ()

    @property
    def valid(self) -> bool:
        return not self.broken

    def __str__(self) -> str:
        if not self.valid:
            return "\n".join(["not valid:", *in_lines(self.broken)])
        if self.plan is None:
            return str(self.bound)
        outcome = f"valid: {self.plan.value:.10g}"
        explanation = f"  {self.bound.explanation}"
        if self.optimal:
            lines = [f"{outcome}, which is optimal", explanation]
        elif self.bound.bound is not None:
            figure = bound_text(self.bound.bound, self.bound.sense, 10)
            lines = [f"{outcome}, and no plan beats {figure}", explanation]
        else:
            lines = [outcome]
        return "\n".join([*lines, *unverified_lines(self.unverified)])

    def to_dict(self) -> dict[str, Any]:
        broken = [breach.to_dict() for breach in self.broken]
        whole = {"valid": self.valid, "optimal": self.optimal, "broken": broken}
        parts = (self.plan or Verdict(None)).to_dict() | self.bound.to_dict()
        return parts | whole | {"unverified": list(self.unverified)}


def check_result(problem: Problem, result: Mapping[str, Any], *, require_certificate: bool = True) -> ResultVerdict:
    """Verify a result's plan, its certificate, and every figure that it states, with no solver.

    Args:
        problem: The problem that it is for.
        result: The JSON form of what `solve`, `replan` or `reconfigure` gives, from its `to_dict`.
        require_certificate: Whether a result needs a certificate, as `solve(..., certify=True)` gives one, to be
            valid. If not, the verdict's `unverified` names the claims that nothing proves, and a result for another
            objective is tested under its own, while its plan is scored under the problem's.

    Returns:
        The verdict. It is not `valid` if the plan breaks a rule, if the certificate is missing or does not hold, or
        if the two do not bear out a stated figure, such as `value`, `details`, `bound`, `gap` or `status`.

    Raises:
        InputError: The problem is not a `Problem`, or the result or its plan does not have that shape.
        Contradiction: The plan beats the bound, though both pass. That is a fault of ours.
    """
    require_problem(problem)
    if not isinstance(result, Mapping):
        raise InputError(f"a result is a mapping with the keys plan and certificate, got a {type(result).__name__}")
    objective = result.get("objective")
    is_for_another = isinstance(objective, str) and objective in OBJECTIVES and objective != problem.objective
    if is_for_another and result.get("plan") is not None and not require_certificate:
        return _under_its_own_objective(problem, result)
    return _verdict(problem, result, require_certificate)


def for_other_settings(plan: Verdict, reason: str, broken: tuple[Breach, ...] = ()) -> ResultVerdict:
    """The verdict on the plan of a result whose figures were made for another problem."""
    optimal = False if broken else None
    unverified = (f"its figures, {reason}",)
    return ResultVerdict(plan, BoundVerdict(None), optimal, plan.broken + broken, unverified)


def _under_its_own_objective(problem: Problem, result: Mapping[str, Any]) -> ResultVerdict:
    """The verdict on a result for another objective. Its plan is scored under the problem's."""
    plan = check(problem, result["plan"])
    objective = result["objective"]
    try:
        restated = problem.replace(objective=objective)
    except InputError as error:
        broken: tuple[Breach, ...] = ()
        if result.get("certificate") is not None:
            broken = (Breach("objective", (), (), f"its certificate is for {objective}, but {error}"),)
        return for_other_settings(plan, f"which are for {objective}, and {error}", broken)
    has_move_costs = any(cell.move_cost is not None for cell in problem.cells)
    has_soft_rules = has_move_costs or bool(problem.soft_separations)
    has_own_rules = objective_of(problem).weighted or not has_soft_rules
    as_stated = _verdict(restated, result, require_certificate=False, has_own_rules=has_own_rules)
    if as_stated.plan and not as_stated.plan.valid:
        return for_other_settings(plan, f"which are for {objective}, under which the plan is not valid here")
    reason = f"which are for {objective} and say nothing about {problem.objective}"
    breaches = []
    for breach in as_stated.broken:
        breaches.append(replace(breach, message=f"under {objective}, {breach.message}"))
    return for_other_settings(plan, reason, tuple(breaches))


def _verdict(
    problem: Problem, result: Mapping[str, Any], require_certificate: bool, has_own_rules: bool = True
) -> ResultVerdict:
    plan = None if result.get("plan") is None else check(problem, result["plan"])
    is_certified = result.get("certificate") is not None
    statements = Statements(problem, our_form=is_certified or "format" in result)
    if plan and not plan.valid:
        statements.broken += plan.broken
    bound = _bound_verdict(problem, result) if is_certified or require_certificate else BoundVerdict(None)
    has_weaker_certificate = not is_certified and not require_certificate and result.get("certified_bound") is not None
    if has_weaker_certificate:
        bound = _weaker_bound_verdict(problem, result["certified_bound"])
    if is_certified or has_weaker_certificate:
        statements.broken += bound.broken
        _require_agreement(problem, plan, bound)
    objective = result.get("objective")
    if statements.our_form and objective not in (None, problem.objective):
        if bound.valid:
            statements.refute("objective", f"it states {shortened(objective)}, and not {problem.objective}")
    elif plan is None or plan.valid:
        _test_figures(statements, result, plan, has_own_rules)
    if not is_certified and not has_weaker_certificate:  # a false figure is the graver fault, and comes first
        statements.broken += bound.broken
    optimal = None
    if is_certified or require_certificate:
        optimal = not statements.broken and _meets(problem, plan, bound)
    return ResultVerdict(plan, bound, optimal, tuple(statements.broken), tuple(statements.unverified))


def _require_agreement(problem: Problem, plan: Verdict | None, bound: BoundVerdict) -> None:
    """Raise a `Contradiction` if a valid plan beats a verified bound."""
    if plan is None or plan.value is None or not bound.valid:
        return
    if bound.bound is None or objective_of(problem).beats(plan.value, bound.bound):
        raise Contradiction(f"{problem.name}: a plan scores {plan.value}, yet {bound.explanation}")


def _meets(problem: Problem, plan: Verdict | None, bound: BoundVerdict) -> bool:
    if plan is None or plan.value is None or bound.bound is None:
        return False
    return objective_of(problem).same(plan.value, bound.bound)


def _bound_verdict(problem: Problem, result: Mapping[str, Any]) -> BoundVerdict:
    claim = {**result, "infeasible": result.get("status") == "infeasible", "method": result.get("proof")}
    return _claim_verdict(problem, claim)


def _weaker_bound_verdict(problem: Problem, claim: Any) -> BoundVerdict:
    """The verdict on a result's `certified_bound`, which stands beside a stronger bound that has no certificate."""
    if not isinstance(claim, Mapping):
        message = "it should have the keys bound and certificate"
        return BoundVerdict(None, broken=(Breach("certified_bound", (), (), message),))
    return _claim_verdict(problem, claim)


def _claim_verdict(problem: Problem, claim: Mapping[str, Any]) -> BoundVerdict:
    try:
        return certified_bound(problem, claim)
    except Refused as refusal:
        return BoundVerdict(None, broken=(Breach("certificate", (), (), str(refusal)),))


def _test_figures(statements: Statements, result: Mapping[str, Any], plan: Verdict | None, has_own_rules: bool) -> None:
    statements.test_result(result, plan)
    if result.get("certificate") is None:
        _note_unproved(statements, result)
    if plan and statements.our_form and is_replanning(result):
        verify_replanning(statements, result, has_own_rules)
    if plan and statements.our_form and is_reconfiguration(result):
        verify_reconfiguration(statements, result)


def _note_unproved(statements: Statements, result: Mapping[str, Any]) -> None:
    status = str(result.get("status")).lower()
    if status == "optimal":
        claim = "optimality"
    elif status == "infeasible":
        claim = "infeasibility"
    elif is_number(result.get("bound")):
        claim = "its bound"
    else:
        return
    reason = "the file has no certificate"
    if result.get("assurance") == "certificate":
        reason = "the certificate that its assurance rests on is not in the file"
    advice = "" if is_replanning(result) else "; solve --certify writes one where it can"
    if result.get("certified_bound") is not None:
        reason = "the file's certificate is for a weaker bound"
        advice = ""
    statements.leave(f"{claim}, as {reason}{advice}")
