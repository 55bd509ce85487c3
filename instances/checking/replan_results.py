"""The test of what the JSON of `replan` states about today's plan, the changes to it, and its curve."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from freqbench.instances.errors import InputError

from .plans import check, for_every_cell
from .retunes import Tally, current_plan, retunes, tally
from .shares import shares
from .statements import Statements, is_number
from .verdicts import count_breaches

MOST_POINTS = 1000


class _CheckedPoint(NamedTuple):
    """A part of the file that has a valid plan, with that plan's true figures."""

    place: str
    stated: Mapping[str, Any]
    value: float
    used: Tally


def is_replanning(document: Mapping[str, Any]) -> bool:
    return "fewest" in document and "retunes" in document


def verify_replanning(statements: Statements, document: Mapping[str, Any], has_own_rules: bool) -> None:
    """Test all but the figures of the chosen plan, which is valid.

    `has_own_rules` says whether the problem's hard rules are those of the instance as stated.
    """
    problem = statements.problem
    if all(cell.current is None for cell in problem.cells):
        statements.leave("its changes, as the instance has no current plan; give --current")
        return
    plan = for_every_cell(statements.problem, document["plan"])
    value = check(problem, plan).value or 0
    chosen = _CheckedPoint("", document, value, tally(problem, plan))
    _test_changes(statements, chosen)
    if document["retunes"] != [retune._asdict() for retune in retunes(problem, plan)]:
        statements.refute("retunes", "they are not the differences between today's plan and its own")
    if not has_own_rules:
        statements.leave("the figures of today's plan, for which replan takes soft rules as hard")
    elif isinstance(document.get("current"), Mapping):
        _test_today(statements.within("current"), document["current"])
    points = [chosen, *_curve(statements, document.get("curve") or [])]
    for point in points:
        _test_bound(statements.within(point.place) if point.place else statements, point, points)
    if isinstance(document["fewest"], Mapping):
        _test_fewest(statements.within("fewest"), document["fewest"], points)
    statements.leave("that no fewer changes would do")


def _is_within(used: Tally, stated: Mapping[str, Any]) -> bool:
    """Whether a plan keeps to the limits that a point's plan and bound are for."""
    counts = {"max_changes": used.changes, "max_bcch_changes": used.bcch_changes}
    for field, count in counts.items():
        limit: Any = stated.get(field)
        if is_number(limit) and count > limit:
            return False
    return True


def _test_changes(statements: Statements, point: _CheckedPoint) -> None:
    statements.test_number(point.stated, "changes", point.used.changes, "its plan has")
    statements.test_number(point.stated, "bcch_changes", point.used.bcch_changes, "its plan has")
    if not _is_within(point.used, point.stated):
        statements.refute("max_changes", "its plan has more changes than its limits allow")


def _test_today(statements: Statements, stated: Mapping[str, Any]) -> None:
    today = current_plan(statements.problem)
    verdict = check(statements.problem, today)
    cost = shares(statements.problem, today, verdict).total
    statements.test_number(stated, "value", cost, "today's plan costs")
    statements.test_number(stated, "broken", count_breaches(verdict.broken), "today's plan breaks")


def _curve(statements: Statements, curve: Any) -> list[_CheckedPoint]:
    """The points that have a valid plan. Each is tested as a result of its own."""
    if not isinstance(curve, list | tuple) or len(curve) > MOST_POINTS:
        statements.refute("curve", f"it should be a list of {MOST_POINTS:,} points at most")
        return []
    points = []
    for number, stated in enumerate(curve):
        place = f"curve[{number}]"
        of_point = statements.within(place)
        try:
            plan = for_every_cell(statements.problem, stated.get("plan") if isinstance(stated, Mapping) else None)
        except InputError as error:
            of_point.refute("curve", str(error))
            continue
        verdict = check(statements.problem, plan)
        if verdict.value is None:
            of_point.refute("curve", f"its plan is not valid: {verdict.broken[0].message}")
            continue
        points.append(_CheckedPoint(place, stated, verdict.value, tally(statements.problem, plan)))
        of_point.test_result(stated, verdict)
        _test_changes(of_point, points[-1])
    return points


def _test_bound(statements: Statements, point: _CheckedPoint, points: list[_CheckedPoint]) -> None:
    """Hold a point's bound to the plans of all other points that keep to its limits."""
    bound: Any = point.stated.get("bound")
    others = (other for other in points if other is not point)
    rivals = [other.value for other in others if _is_within(other.used, point.stated)]
    if rivals and is_number(bound) and statements.beats(min(rivals), bound):
        statements.refute("bound", f"it states the bound {bound}, and another of its plans scores {min(rivals)}")


def _test_fewest(statements: Statements, fewest: Mapping[str, Any], points: list[_CheckedPoint]) -> None:
    changes: Any = fewest.get("changes")
    bound: Any = fewest.get("bound")
    least_used = min(point.used.changes for point in points)
    if fewest.get("status") == "infeasible":
        statements.refute("status", "it is called infeasible, but the file has a valid plan")
    if is_number(bound) and least_used < bound:
        statements.refute("bound", f"it states the bound {bound}, and a plan of the file has {least_used} changes")
    if not is_number(bound) or not is_number(changes):
        return
    is_optimal = fewest.get("status") == "optimal"
    if changes < bound or (is_optimal and changes != bound):
        statements.refute("changes", f"it states {changes} changes, which does not fit its bound {bound}")
