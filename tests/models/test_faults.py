"""Small instances on which a proof has been wrong or has crashed, each with its right result."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from freqbench.harness import solve
from freqbench.instances import Cell, Problem, check, read
from freqbench.instances.checking.plans import MOST_LISTED_BRIEFLY, check_briefly
from tests.support import FAULTS, close_to, truth

RIGHT = {
    "reward-highs": 414.542288,
    "reward-highs-2": 6.58235,
    "reward-tiny-rates": 0.00576773,
    "robust-cpsat": 31.485172,
    "robust-cpsat-whole": 317278258774,
    "fixed-blocking": 0.5,
    "fixed-changes": None,
    "fixed-reward": 112.266,
    "huge-whole-cost": 1e19,
    "export-drops-cost": 1,
    "capacity-rounding": 0,
}


@pytest.mark.parametrize("method", ["auto", "cpsat", "highs", "highs:solver=appsi_highs", "brute"])
@pytest.mark.parametrize(("name", "value"), RIGHT.items())
def test_every_exact_method_proves_the_right_value(name, value, method):
    result = solve(FAULTS / f"{name}.json", method, workers=1)
    if value is None:
        assert result.status == "infeasible"
    else:
        assert (result.status, result.gap) == ("optimal", 0)
        assert result.value == pytest.approx(value, rel=5e-6, abs=0 if value else 1e-9 * 1e10)  # of a block's price


@pytest.mark.parametrize("name", ["fixed-blocking", "fixed-changes", "fixed-reward", "huge-whole-cost"])
def test_the_search_keeps_to_the_rules_too(name):
    right = RIGHT[name] and pytest.approx(RIGHT[name], rel=5e-6)
    assert solve(FAULTS / f"{name}.json", "best", iterations=200).value == right


@given(st.sampled_from([1, 2, 3]), st.sampled_from([38, 40, 45]), st.sampled_from([2.9, 3, 3.2]))
@settings(max_examples=12)
def test_rewards_whose_cuts_differ_by_less_than_a_tolerance(few, many, distance):
    cells = [Cell("A", x=0, y=0, users=few), Cell("B", x=distance, y=0, users=many)]
    problem = read(FAULTS / "reward-highs.json").replace(cells=cells)
    assert solve(problem, "highs", workers=1).bound == close_to(truth(problem).value)


def test_high_demands_are_checked_without_meeting_every_pair():
    problem = read(FAULTS / "high-demand.json")
    assert solve(problem, "dsatur", time_limit=100).value == 20_000
    assert (solve(problem).status, solve(problem).value) == ("optimal", 20_000)
    crowded = problem.replace(objective="violations", channels=10_000, separations=[("A", "B", 10_000)])
    verdict = check_briefly(crowded, dict.fromkeys("AB", range(1, 10_001)))
    assert (verdict.value, len(verdict.violated)) == (10_000**2, MOST_LISTED_BRIEFLY)


def test_tiny_loads_do_not_vanish():
    problem = Problem([Cell("A", load=1e-200)], objective="blocking", channels=1)
    assert check(problem, {"A": [1]}).value == close_to(1e-200)


def test_auto_closes_the_gap_that_a_solvers_tolerance_leaves():
    result = solve(FAULTS / "reward-open.json", time_limit=30)
    assert (result.status, result.value) == ("optimal", pytest.approx(-4.971146))
