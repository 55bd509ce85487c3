"""The points of the curve that are reported: each checked, and none that was not searched."""

from collections.abc import Callable

from freqbench.harness.engine.attempt import result_of
from freqbench.instances.checking.retunes import Tally, tally
from freqbench.instances.checking.verdicts import Verdict
from freqbench.instances.errors import Contradiction
from freqbench.instances.problem import Plan
from freqbench.instances.problem.fields import objective_of
from freqbench.instances.runtime.findings import Findings
from freqbench.models.presolve.needless_changes import without_idle_changes

from .checked_plans import CheckedPlans
from .curve import Curve
from .outcome import CurvePoint
from .pci_reuse import with_distant_reuse


def checked_points(
    curve: Curve, checked: CheckedPlans, has_time: Callable[[], bool]
) -> tuple[list[CurvePoint], list[int]]:
    """The points to report, and the limits on the changes that are left out. The first point is always reported.

    `has_time` says whether one more plan can be checked.
    """
    tightest = curve.by_importance[0]
    searched = [budget for budget in curve.by_importance if curve.was_searched(budget)]
    budgets = searched if tightest in searched else [tightest, *searched]
    checked_findings = _check_in_time(curve, budgets, checked, has_time)

    points: list[CurvePoint] = []
    for budget in sorted(checked_findings):
        findings = _with_best_plan(budget, checked_findings)
        point = _point(budget, findings, searched=budget in searched)
        if not points or _tells_something(point, points[-1], curve.was_searched_at_length(budget)):
            points.append(point)
    all_limits = {budget.changes for budget in curve.findings}
    reported_limits = {point.max_changes for point in points}
    return points, sorted(all_limits - reported_limits)


def draft_point(budget: Tally, findings: Findings) -> CurvePoint:
    """A point with an unchecked plan and figures of the right size, for rehearsing the output."""
    return CurvePoint(
        max_changes=budget.changes,
        max_bcch_changes=None,
        changes=budget.changes,
        bcch_changes=0,
        status="feasible",
        searched=False,
        value=findings.value or 0,
        bound=findings.bound,
        gap=None,
        proof=findings.proof,
        explanation=None,
        assurance=None,
        plan=findings.plan or {},
    )


def _check_in_time(
    curve: Curve, budgets: list[Tally], checked: CheckedPlans, has_time: Callable[[], bool]
) -> dict[Tally, Findings]:
    """The checked findings of the first budget, and of each other for which there is time or no work to do."""
    snapshots = {budget: curve.findings[budget].snapshot() for budget in budgets}  # a search may still be running
    checked_findings: dict[Tally, Findings] = {}
    tidied: dict[int, Plan] = {}  # by the id of the plan that was found, which several budgets may share
    for budget, findings in snapshots.items():
        plan = findings.plan
        assert plan is not None, "each budget starts with a plan"
        if checked.known_verdict(plan):
            tidied.setdefault(id(plan), plan)
        elif id(plan) not in tidied:
            if checked_findings and not has_time():
                continue
            tidied[id(plan)] = without_idle_changes(curve.problem, plan)
        if not checked_findings:  # this one is handed out as the result
            tidied[id(plan)] = with_distant_reuse(curve.problem, tidied[id(plan)])
        checked_findings[budget] = _with_checked_plan(findings, tidied[id(plan)], checked)
    return checked_findings


def _with_checked_plan(claimed: Findings, plan: Plan, checked: CheckedPlans) -> Findings:
    """The same findings for the network as it is stated, with the tidied plan and the checker's value for it."""
    assert claimed.value is not None
    findings = Findings(checked.problem)
    findings.offer(plan, checked.require_valid(plan))
    value = findings.value or 0

    # Tidying may lower the value, and never raises it.
    objective = objective_of(checked.problem)
    is_misjudged = plan == claimed.plan and not objective.same(claimed.value, value)
    if objective.beats(claimed.value, value) or is_misjudged:
        raise Contradiction(f"{claimed.problem.name}: a method claimed {claimed.value} for a plan that scores {value}")
    findings.adopt(claimed, plan=False)
    return findings


def _with_best_plan(budget: Tally, findings_by_budget: dict[Tally, Findings]) -> Findings:
    """The findings of a budget. Undoing idle changes may have made a tighter budget's plan the better one."""
    of_budget = findings_by_budget[budget]
    fitting = [findings for other, findings in findings_by_budget.items() if other.within(budget)]
    best = min(fitting, key=lambda findings: findings.value or 0)
    if best.value == of_budget.value:
        return of_budget
    merged = Findings(best.problem)
    merged.offer(best.plan or {}, Verdict(best.value, details=best.details))
    merged.adopt(of_budget, plan=False)
    return merged


def _tells_something(point: CurvePoint, previous: CurvePoint, searched_at_length: bool) -> bool:
    """Whether a point belongs on the curve. One that gains nothing needs a proof or a long search to say so."""
    if point.value < previous.value:
        return True
    if point.max_changes == previous.max_changes:  # it only allows more new BCCHs
        return False
    return point.status == "optimal" or searched_at_length


def _point(budget: Tally, findings: Findings, searched: bool) -> CurvePoint:
    problem = findings.problem
    result = result_of(findings, "replan", 0, None, 0)
    assert result.plan is not None and result.value is not None
    used = tally(problem, result.plan)
    if not used.within(budget):
        raise Contradiction(f"{problem.name}: a plan for {budget.changes} changes has {used.changes}")
    limits_bcchs = budget.bcch_changes < len(problem.cells)
    return CurvePoint(
        max_changes=budget.changes,
        max_bcch_changes=budget.bcch_changes if limits_bcchs else None,
        changes=used.changes,
        bcch_changes=used.bcch_changes,
        status=result.status,
        searched=searched,
        value=result.value,
        bound=result.bound,
        gap=result.gap,
        proof=result.proof,
        explanation=result.explanation,
        assurance=result.bound_assurance,
        plan=result.plan,
    )
