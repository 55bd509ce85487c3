"""Whole runs under moduli, greatest distances, pools, the fewest changes and the ARFCN wrap, against every plan."""

from dataclasses import replace
from functools import partial

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from freqbench.harness import bound, replan, solve
from freqbench.harness.engine.registry import load
from freqbench.instances import Cell, Problem, check, check_bound, check_result
from freqbench.instances.checking.retunes import tally
from freqbench.instances.problem.fields import seeks_fewest_changes
from tests.further_rules import identity_problems, with_further_rules
from tests.harness.replanning.support import TINY, least, scored
from tests.strategies import WITH_COSTS, live_problems
from tests.support import close_to, every_plan

LIVE = live_problems(WITH_COSTS, cells=3, channels=5)


def wrapped(problems):
    return problems.flatmap(partial(with_further_rules, wrap_chance=1))


def asking_for_few_changes(problem):
    return problem.replace(parameters=replace(problem.parameters, fewest_changes=True))


@pytest.mark.slow
@pytest.mark.parametrize("method", ["auto", "cpsat", "highs", "brute"])
@given((identity_problems() | LIVE.flatmap(with_further_rules) | wrapped(LIVE)).map(asking_for_few_changes))
def test_an_exact_method_proves_the_value_and_bounds_the_changes(method, problem):
    assume(not load(method).refusal(problem))
    plans = every_plan(problem)
    result = solve(problem, method, workers=1)
    assert check_result(problem, result.to_dict(), require_certificate=False).valid
    assert result.value == close_to(min((verdict.value for _, verdict in plans), default=None))
    if not plans or not seeks_fewest_changes(problem):
        return
    no_worse = [plan for plan, verdict in plans if verdict.value <= result.value]
    fewest = min(tally(problem, plan).changes for plan in no_worse)
    assert result.details["changes_bound"] <= fewest
    if method in ("auto", "brute") or all(verdict.value % 1 == 0 and verdict.value < 1000 for _, verdict in plans):
        assert result.details["changes"] == result.details["changes_bound"]


@pytest.mark.slow
@given(identity_problems(["interference"]) | TINY.flatmap(with_further_rules) | wrapped(TINY))
def test_replan_meets_every_plan(problem):
    plans = scored(problem)
    result = replan(problem, workers=2)
    if not plans:
        assert result.status == "infeasible"
        return
    assert (result.fewest.status, result.chosen.changes) == ("optimal", min(used.changes for used, _, _ in plans))
    for point in result.curve:
        assert check(result.problem, point.plan).value == close_to(point.value)
        assert point.value == close_to(least(plans, point.max_changes, point.max_bcch_changes))


@pytest.mark.slow
@given(wrapped(LIVE), st.booleans())
def test_a_certificate_across_the_wrap_is_checked_on_the_stated_problem(problem, by_solve):
    if by_solve:
        document = solve(problem, certify=True, workers=1).to_dict()
        assert check_result(problem, document, require_certificate="certificate" in document).valid
    else:
        assert check_bound(problem, bound(problem, certify=True, workers=1).to_dict()).valid


def triangle():
    """Three cells with one PCI today. Two changes give the value 0, and so do three."""
    pairs = [("A", "B"), ("B", "C"), ("A", "C")]
    return Problem(
        [Cell(name, current=(301,)) for name in "ABC"],
        objective="interference",
        channels=range(504),
        modular_costs=[(*pair, 3, 1) for pair in pairs],
        parameters={"fewest_changes": True},
    )


def test_the_result_says_what_is_proved_of_each_number():
    problem = triangle()
    result = solve(problem, workers=1)
    assert "interference 0, proved optimal" in str(result)
    assert "changes 2, proved the fewest for this value" in str(result)
    assert "changes 2, bound 0 for this value" in str(solve(problem, "best", iterations=2000))


@pytest.mark.parametrize(("key", "false_figure"), [("changes", 1), ("changes_bound", 3)])
def test_check_refutes_a_false_number_of_changes(key, false_figure):
    document = solve(triangle(), "best", iterations=2000).to_dict()
    document["details"][key] = false_figure
    verdict = check_result(triangle(), document, require_certificate=False)
    assert [breach.rule for breach in verdict.broken] == [key]
