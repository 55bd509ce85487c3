import math

import pytest
from hypothesis import given

from freqbench.instances import Cell, InputError, Problem, check, erlang_b, read
from freqbench.instances.derived.traffic import blocking_costs
from freqbench.instances.generators import kamal
from tests.strategies import problems
from tests.support import CASES


def test_blocking_weights_erlang_b_by_load():
    cells = [Cell("A", load=30), Cell("B", load=10), Cell("C", load=0)]
    problem = Problem(cells, objective="blocking", channels=2, parameters={"channels_per_carrier": 8})
    assert check(problem, {"A": [1, 2]}).value == pytest.approx(0.75 * erlang_b(30, 16) + 0.25)


def test_no_load_loses_no_call():
    assert check(Problem([Cell("A", load=0)], objective="blocking", channels=1), {}).value == 0


@given(problems(["blocking"]))
def test_the_methods_costs_are_the_checkers_and_convex(problem):
    costs, free = (
        blocking_costs(problem),
        Problem(
            [Cell(cell.id, load=cell.load) for cell in problem.cells],
            objective="blocking",
            channels=problem.channels,
            parameters={"channels_per_carrier": problem.parameters.channels_per_carrier},
        ),
    )
    for count in range(len(problem.channels) + 1):
        value = check(free, {cell.id: problem.channels[:count] for cell in free.cells}).value
        assert costs[:, count].sum() == pytest.approx(value, rel=1e-9, abs=0)
    assert (costs[:, :-2] - 2 * costs[:, 1:-1] + costs[:, 2:] >= -1e-15).all()


def test_changes_count_a_current_plan_that_breaks_its_own_rules():
    cells = [Cell("A", demand=2, current=(1, 2, 9), blocked=(2,)), Cell("B", current=(1,))]
    verdict = check(Problem(cells, [("A", "B", 1)], objective="changes", channels=4), {"A": [1, 3], "B": [4]})
    assert (verdict.value, verdict.details) == (5, {"unavoidable": 1, "unnecessary": 4})


def test_reward_by_hand():
    cells = [Cell("A", x=0, y=0, users=4), Cell("B", x=3, y=0, users=0)]
    problem = Problem(cells, objective="reward", channels=3)
    capacity = math.log2(1 + 2**3) + math.log2(1 + 100)
    assert check(problem, {"A": [1, 3], "B": [1]}).value == pytest.approx(40 * (1 - math.exp(-capacity / 2)) - 100)
    assert check(problem, {"A": [1], "B": []}).broken[0].rule == "demand"


@pytest.mark.parametrize(
    ("objective", "cells", "message"),
    [
        ("blocking", [Cell("A")], "cell 'A' needs 'load'"),
        ("blocking", [Cell("A", load=-1)], "load: should be greater"),
        ("changes", [Cell("A")], "no cell has 'current'"),
        ("changes", [Cell("A", current=(1, 1))], "lists a channel twice"),
        ("reward", [Cell("A", x=0, y=0)], "needs 'users'"),
        ("reward", [Cell("A", x=0, y=0, users=1), Cell("B", x=0, y=1, users=1)], "'A' and 'B' are 1 km apart"),
    ],
)
def test_missing_or_impossible_traffic(objective, cells, message):
    with pytest.raises(InputError, match=message):
        Problem(cells, objective=objective, channels=2)


@pytest.mark.parametrize("name", [kamal.name_of(row) for row in kamal.TABLE_1])
def test_table_one_is_built_in(name):
    def users_by_place(problem):
        return {(round(cell.x, 6), round(cell.y, 6)): cell.users for cell in problem.cells}

    built, case = read(name), read(CASES / f"{name}.json")
    assert (users_by_place(built), built.parameters) == (users_by_place(case), case.parameters)
