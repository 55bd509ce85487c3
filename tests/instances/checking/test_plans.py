import numpy as np
import pytest

from freqbench.harness import bound, solve
from freqbench.instances import Cell, InputError, Problem, check, check_bound, read, second_busy_hour, write
from freqbench.models import CpsatModel

PROBLEM = Problem(
    [Cell("A", demand=2, site="s"), Cell("B", site="s", blocked=(9,)), Cell("C")],
    [("C", "A", 2)],
    channels=[1, 2, 3, 4, 5, 6, 7, 9],
    parameters={"co_cell_separation": 3, "co_site_separation": 2},
)
GOOD = {"A": [1, 4], "B": [6], "C": [6]}


@pytest.mark.parametrize(("objective", "value"), [("span", 6), ("order", 3), ("violations", 0)])
def test_values(objective, value):
    verdict = check(PROBLEM.replace(objective=objective), GOOD)
    assert (verdict.valid, verdict.value) == (True, value)


@pytest.mark.parametrize(
    ("change", "rule", "cells", "channels", "soft"),
    [
        ({"A": [1, 3]}, "co-cell separation", ("A", "A"), (1, 3), True),
        ({"B": [5]}, "co-site separation", ("A", "B"), (4, 5), True),
        ({"C": [5]}, "separation", ("A", "C"), (4, 5), True),
        ({"B": [9]}, "blocked channel", ("B",), (9,), False),
        ({"C": [8]}, "spectrum", ("C",), (8,), False),
        ({"A": [1, 1]}, "repeated channel", ("A",), (1,), False),
        ({"A": [1]}, "demand", ("A",), (1,), False),
        ({"C": [6, 9]}, "demand", ("C",), (6, 9), False),
        ({"Z": [1]}, "unknown cell", ("Z",), (1,), False),
    ],
)
def test_each_rule(change, rule, cells, channels, soft):
    verdict = check(PROBLEM, GOOD | change)
    assert (verdict.valid, verdict.value) == (False, None)
    assert [(breach.rule, breach.cells, breach.channels) for breach in verdict.broken] == [(rule, cells, channels)]
    relaxed = check(PROBLEM.replace(objective="violations"), GOOD | change)
    assert (relaxed.valid, relaxed.value) == ((True, 1) if soft else (False, None))


def test_a_pair_counts_once_however_often_it_is_stated():
    problem = Problem([Cell("A"), Cell("B")], [("A", "B", 1), ("B", "A", 2)], objective="violations", channels=2)
    assert check(problem, {"A": [1], "B": [1]}).value == 1


def test_an_open_spectrum_starts_at_one():
    assert not check(Problem([Cell("A")]), {"A": [0]}).valid


def test_a_missing_cell_holds_nothing():
    problem = Problem([Cell("A"), Cell("B", demand=0)])
    assert check(problem, {"A": np.array([2])}).value == 2
    assert not check(problem, {"B": []}).valid


@pytest.mark.parametrize("plan", [[1], {"A": 1}, {"A": [1.5]}, {"A": ["1"]}, {"A": [True]}])
def test_what_is_no_plan_is_bad_input(plan):
    with pytest.raises(InputError, match="plan"):
        check(PROBLEM, plan)


def test_lost_zeros_are_named():
    assert "no cell 7; were the zeros of 007 lost?" in str(check(Problem([Cell("007")]), {7: [1]}))


def test_a_verdict_prints_its_value_and_a_result_is_no_plan():
    problem = Problem([Cell("A")])
    assert str(check(problem, {"A": [1]})) == "valid: 1"
    with pytest.raises(InputError, match=r"got a Result; give its \.plan"):
        check(problem, solve(problem, "brute"))


@pytest.mark.parametrize(
    ("function", "more"),
    [(check, [{}]), (check_bound, [{}]), (write, ["out.json"]), (second_busy_hour, []), (CpsatModel, [])],
)
def test_a_name_is_no_problem(function, more, here):
    with pytest.raises(InputError, match=r"should be a Problem, got a str; read\(\)"):
        function("P5", *more)


def test_a_bound_is_no_plan():
    with pytest.raises(InputError, match="check_bound"):
        check(problem := read("8.150.30"), bound(problem).to_dict())
