"""From what the searches found to the points that are reported: each checked, and none that was not searched."""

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
from .outcome import Point


def checked_points(curve: Curve, checked: CheckedPlans, has_time: Callable[[], bool]) -> tuple[list[Point], list[int]]:
    """The points to report, and the limits on the changes that are left out. The first point is always reported.

    `has_time` says whether one more plan can be checked.
    """
    searched = list(filter(curve.was_searched, curve.by_importance))
    final = _check_in_time(curve, list(dict.fromkeys([curve.by_importance[0], *searched])), checked, has_time)
    points: list[Point] = []
    for budget in sorted(final):
        point = _point(budget, _with_best_plan(budget, final), budget in searched)
        if not points or _tells_something(point, points[-1], curve.was_searched_at_length(budget)):
            points.append(point)
    left_out = {budget.changes for budget in curve.found}.difference(point.max_changes for point in points)
    return points, sorted(left_out)


def draft_point(budget: Tally, known: Findings) -> Point:
    """A point with an unchecked plan and figures of the right size, for rehearsing the output."""
    return Point(
        max_changes=budget.changes,
        max_bcch_changes=None,
        changes=budget.changes,
        bcch_changes=0,
        status="feasible",
        searched=False,
        value=known.value or 0,
        bound=known.bound,
        gap=None,
        proof=known.proof,
        explanation=None,
        assurance=None,
        plan=known.plan or {},
    )


def _check_in_time(
    curve: Curve, budgets: list[Tally], checked: CheckedPlans, has_time: Callable[[], bool]
) -> dict[Tally, Findings]:
    """The checked findings of the first budget, and of each other for which there is time or no work to do."""
    found = {budget: curve.found[budget].snapshot() for budget in budgets}  # a search may still be running
    final: dict[Tally, Findings] = {}
    tidied: dict[int, Plan] = {}  # by the id of the plan that was found, which several budgets may share
    for budget, known in found.items():
        plan = known.plan
        assert plan is not None, "each budget starts with a plan"
        if checked.known_verdict(plan):
            tidied[id(plan)] = plan
        elif id(plan) not in tidied and (not final or has_time()):
            tidied[id(plan)] = without_idle_changes(curve.problem, plan)
        if id(plan) in tidied:
            final[budget] = _checked(known, tidied[id(plan)], checked)
    return final


def _checked(known: Findings, plan: Plan, checked: CheckedPlans) -> Findings:
    """The same findings for the network as it is stated, with the tidied plan and the checker's value for it."""
    assert known.value is not None
    final = Findings(checked.problem)
    final.offer(plan, checked.require_valid(plan))
    objective, value = objective_of(checked.problem), final.value or 0
    if objective.beats(known.value, value) or (plan == known.plan and not objective.same(known.value, value)):
        raise Contradiction(f"{known.problem.name}: a method claimed {known.value} for a plan that scores {value}")
    final.adopt(known, plan=False)
    return final


def _with_best_plan(budget: Tally, final: dict[Tally, Findings]) -> Findings:
    """The findings of a budget. Undoing idle changes may have made a tighter budget's plan the better one."""
    best = min((known for limit, known in final.items() if limit.within(budget)), key=lambda known: known.value or 0)
    if best.value == final[budget].value:
        return final[budget]
    merged = Findings(best.problem)
    merged.offer(best.plan or {}, Verdict(best.value, details=best.details))
    merged.adopt(final[budget], plan=False)
    return merged


def _tells_something(point: Point, previous: Point, searched_at_length: bool) -> bool:
    """Whether a point belongs on the curve. One that gains nothing needs a proof or a long search to say so."""
    if point.value < previous.value:
        return True
    if point.max_changes == previous.max_changes:  # it only allows more new BCCHs
        return False
    return point.status == "optimal" or searched_at_length


def _point(budget: Tally, final: Findings, searched: bool) -> Point:
    problem = final.problem
    result = result_of(final, "replan", 0, None, 0)
    assert result.plan is not None and result.value is not None
    used = tally(problem, result.plan)
    if not used.within(budget):
        raise Contradiction(f"{problem.name}: a plan for {budget.changes} changes has {used.changes}")
    return Point(
        max_changes=budget.changes,
        max_bcch_changes=budget.bcch_changes if budget.bcch_changes < len(problem.cells) else None,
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
