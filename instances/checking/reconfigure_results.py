"""The test of what the JSON of `reconfigure` states about each of its steps.

The file names a step's loads but does not hold them, so its blocking can be tested only under the instance's own.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from freqbench.instances.errors import InputError
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.fields import has_bcch

from .plans import check, for_every_cell
from .retunes import current_plan
from .scores import SCORES
from .statements import Statements, is_number
from .verdicts import Verdict


def is_reconfiguration(document: Mapping[str, Any]) -> bool:
    steps = document.get("steps")
    if not isinstance(steps, list | tuple):
        return False
    return any(isinstance(step, Mapping) and "allocation" in step for step in steps)


def verify_reconfiguration(statements: Statements, document: Mapping[str, Any]) -> None:
    """Test each step against the one before it, and the first against the instance's current plan."""
    if statements.problem.channels is None:
        statements.leave("its steps, as the instance's channels have no end; give --channels")
        return
    problem = _under_blocking(statements.problem)
    previous: Plan | None = None
    for number, step in enumerate(document["steps"]):
        of_step = statements.within(f"steps[{number}]", problem)
        try:
            plan = _plan_of(problem, step)
        except InputError as error:
            of_step.refute("steps", str(error))
            return
        verdict = check(problem, plan)
        if verdict.value is None:
            of_step.refute("steps", f"its plan is not valid: {verdict.broken[0].message}")
            return
        if previous is None:
            today = current_plan(problem)
            if step.get("retunes") == _retunes(problem, today, plan):
                previous = today
        _test_blocking(of_step, step, verdict, previous)
        if previous is None:
            statements.leave("the changes of the first step, which do not start from the instance's current plan")
        else:
            _test_changes(of_step, step, previous, plan)
        previous = plan
    if _plan_of(problem, document) != previous:
        statements.refute("plan", "it is not the plan of the last step")
    statements.leave("the optimality and the bounds of its steps, as the file has no certificate")


def _under_blocking(problem: Problem) -> Problem:
    """The problem under `blocking`, with no load where the instance has none, which leaves the rules as they are."""
    cells = [replace(cell, load=cell.load or 0) for cell in problem.cells]
    return problem.replace(cells=cells, objective="blocking")


def _plan_of(problem: Problem, part: Any) -> Plan:
    stated = part.get("plan") if isinstance(part, Mapping) else None
    return for_every_cell(problem, stated)


def _test_blocking(statements: Statements, step: Mapping[str, Any], verdict: Verdict, previous: Plan | None) -> None:
    problem = statements.problem
    blocking: Any = step.get("blocking")
    if step.get("loads") == problem.name:
        statements.test_number(step, "blocking", verdict.value, "its plan scores")
        if previous is not None:
            statements.test_number(step, "blocking_before", check(problem, previous).value, "the plan before scores")
    else:
        statements.leave("the blocking of the steps, whose loads are not the instance's own")
    # The step's plan gives each cell as many channels as the allocation does, and so has its value.
    allocation = step.get("allocation")
    if isinstance(allocation, Mapping) and allocation.get("plan") and is_number(blocking):
        statements.within("allocation").test_result(allocation, Verdict(blocking))


def _test_changes(statements: Statements, step: Mapping[str, Any], previous: Plan, plan: Plan) -> None:
    if step.get("retunes") != _retunes(statements.problem, previous, plan):
        statements.refute("retunes", "they are not the differences between the plan before and its own")
    harmonising = _harmonising(statements.problem, previous, plan)
    changes, parts = SCORES["changes"](harmonising, plan)
    for field, true in ({"changes": changes} | parts).items():
        statements.test_number(step, field, true, "its plan has")
    if isinstance(step.get("harmonisation"), Mapping):
        of_harmonisation = statements.within("harmonisation", harmonising)
        of_harmonisation.test_result(step["harmonisation"], Verdict(changes, details=parts))


def _harmonising(problem: Problem, previous: Plan, plan: Plan) -> Problem:
    """The problem in which the changes from the previous plan are counted. Its rules are of no account."""
    cells = []
    for cell in problem.cells:
        current = tuple(previous[cell.id])
        no_bcch = cell.no_bcch and current == cell.current
        free = replace(cell, fixed=(), move_cost=None, proposed=None)
        cells.append(replace(free, demand=len(plan[cell.id]), current=current, no_bcch=no_bcch))
    return problem.replace(cells=cells, objective="changes")


def _retunes(problem: Problem, previous: Plan, plan: Plan) -> dict[str, dict[str, list[int]]]:
    """The channels that each cell releases and takes, and its BCCH if that is new."""
    retunes = {}
    for cell, new in plan.items():
        old = previous[cell]
        has_new_bcch = has_bcch(problem) and bool(new) and new[:1] != old[:1]
        released = sorted(set(old).difference(new))
        taken = sorted(set(new).difference(old))
        if has_new_bcch or released or taken:
            retunes[cell] = {"release": released, "take": taken}
        if has_new_bcch:
            retunes[cell]["bcch"] = new[:1]
    return retunes
