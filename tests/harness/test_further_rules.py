"""Whole runs under moduli, greatest distances, pools, the fewest changes and the ARFCN wrap, against every plan."""

from dataclasses import replace
from functools import partial
from itertools import combinations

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


def test_few_plans_of_the_least_span_are_tried_without_the_rest_of_a_wide_band():
    cells = [Cell(name, current=(1,)) for name in "ABCD"]
    clique = [(*pair, 1) for pair in combinations("ABCD", 2)]
    details = solve(Problem(cells, clique, channels=200, parameters={"fewest_changes": True}), workers=1).details
    assert (details["changes"], details["changes_bound"]) == (3, 3)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["cpsat", "highs"])
def test_a_new_bcch_among_the_tchs_of_today_counts_as_a_change(method):
    cells = [Cell("A", demand=2, current=(1, 2, 3)), Cell("B", current=(1,), fixed=True)]
    parameters = {"fewest_changes": True, "handover_separation": (1, 1, 1, 1)}
    problem = Problem(cells, [("A", "B", 1)], objective="interference", channels=5, parameters=parameters)
    details = solve(problem, method, workers=1).details
    assert (details["changes"], details["changes_bound"]) == (1, 1)


@pytest.mark.slow
def test_an_explanation_across_the_wrap_says_how_it_counts():
    cells = [Cell("A", current=(3,), fixed=True), Cell("B", allowed=(0, 1))]
    rules = {"equalities": [("A", "B", 5)], "parameters": {"arfcn_wrap": True}}
    result = solve(Problem(cells, objective="interference", channels=[0, 1, 3, 1022, 1023], **rules), workers=1)
    assert "1027" in result.explanation and "0 to 124 count as 1024 to 1148" in result.explanation


@pytest.mark.slow
@pytest.mark.parametrize("method", ["auto", "cpsat", "highs", "brute"])
def test_a_plan_with_fewer_changes_replaces_the_one_that_proved_the_value(method):
    """The first plan of the least span moves every cell, and today's has that span too."""
    today = dict(zip("ABCD", (4, 1, 2, 3)))
    cells = [Cell(name, current=(channel,)) for name, channel in today.items()]
    clique = [(*pair, 1) for pair in combinations(today, 2)]
    result = solve(Problem(cells, clique, channels=4, parameters={"fewest_changes": True}), method, workers=1)
    assert result.plan == {name: [channel] for name, channel in today.items()}


@pytest.mark.slow
def test_pools_that_close_nothing_are_no_obstacle():
    cells = [Cell(name, load=2, allowed_bcch=(1, 2, 3, 4)) for name in "AB"]
    rules = {"handovers": [("A", "B")], "parameters": {"handover_separation": (2, 1, 1, 1)}}
    problem = Problem(cells, objective="blocking", channels=4, **rules)
    assert solve(problem, "best", iterations=1000).value >= solve(problem, "brute").value
