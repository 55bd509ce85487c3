from itertools import permutations, product

import pyomo.environ as pyo
import pytest
from hypothesis import given

from freqbench.harness import solve
from freqbench.instances import Cell, InputError, Problem, check, read
from freqbench.models import HighsModel
from freqbench.models.highs.engine import optimise
from tests.strategies import problems
from tests.support import CASES, keep_components, known_cases, new_run, truth


@pytest.mark.slow
@pytest.mark.parametrize("method", ["brute", "cpsat", "highs", "auto"])
@pytest.mark.parametrize(("file", "value"), known_cases())
def test_known_values(method, file, value):
    result = solve(CASES / file, method)
    assert (result.status, result.value, result.gap) == ("optimal", pytest.approx(value), 0)


@given(problems(cells=3, channels=5).filter(lambda problem: problem.channels))
def test_brute_skips_no_plan_that_matters(problem):
    channels = {*problem.channels, *(f for cell in problem.cells if cell.fixed for f in cell.current)}
    choices = product(*(permutations(channels, cell.demand) for cell in problem.cells))
    values = {check(problem, dict(zip("ABC", choice))).value for choice in choices} - {None}
    assert truth(problem).value == min(values, default=None)


@pytest.mark.parametrize("method", ["cpsat", "highs"])
def test_no_symmetry_is_assumed_between_channels(method):
    """Pinning the clique A, B to the lowest channels would lose every optimal plan here."""
    problem = Problem([Cell("A", blocked=(1, 2)), Cell("B", demand=2)], [("A", "B", 2)], channels=9)
    assert solve(problem, method).plan == {"A": [4], "B": [1, 2]}


@pytest.mark.parametrize("method", ["cpsat", "highs"])
def test_a_relative_gap_of_1e_4_is_not_optimal(method):
    problem = read("4.16.50", channels=range(900_001, 900_020))
    result = solve(problem, method)
    assert (result.value, result.bound) == (900_004, 900_004)


def test_highs_takes_another_thread_count_in_the_same_process():
    assert [solve(CASES / "violations-1.json", "highs", workers=n).bound for n in (1, 2, 1)] == [4, 4, 4]


@pytest.mark.parametrize("method", ["cpsat", "highs"])
def test_a_solver_stopped_at_once_claims_nothing(method):
    result = solve(read("8.150.30", channels=8), method, time_limit=0.001)
    assert (result.status, result.value, result.bound, result.gap, result.plan) == ("unknown", *[None] * 4)


@pytest.mark.parametrize("method", ["cpsat", "highs"])
def test_a_huge_model_is_declined_with_its_size(method):
    with pytest.raises(InputError, match=r"about [\d,]+ terms"):
        solve(read("P1", objective="order", channels=500_000), method)


@pytest.mark.parametrize("method", ["auto", "cpsat", "highs"])
def test_kunz(data, method):
    result = solve(data / "kunz/kunz.col", method)
    assert (result.status, result.value) == ("optimal", 73)


@pytest.mark.parametrize("objective", ["span", "order", "violations"])
def test_highs_gets_a_complete_start(objective):
    problem = read("4.16.50", objective=objective, channels=8)
    model = HighsModel(problem)
    model._hint(solve(problem, "dsatur").plan)
    assert all(v.value is not None for v in model.native.component_data_objects(pyo.Var) if v.is_integer())
    assert pyo.value(model.native.objective) == solve(problem, "dsatur").value


def test_a_partial_start_does_not_become_the_bound():
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(bounds=(0, 9), domain=pyo.Integers, initialize=7), pyo.Var(domain=pyo.Binary)
    model.row, model.cost = pyo.Constraint(expr=model.x + model.y >= 2), pyo.Objective(expr=model.x + 2 * model.y)
    assert optimise(new_run(read("P1")), model, lambda values: None, start=True) == 2


@pytest.mark.slow
@pytest.mark.parametrize("method", ["cpsat", "highs"])
def test_a_robust_network_of_ten_stations_is_proved(method):
    problem = read("RGG_10")
    result = solve(problem, method, time_limit=200)
    assert (result.status, result.value) == ("optimal", pytest.approx(solve(problem, "best", iterations=20_000).value))


@pytest.mark.slow
@pytest.mark.parametrize("method", ["cpsat", "highs"])
def test_tiny_scenario_is_proved(data, method):
    result = solve(data / "cost259/Tiny.scen", method, time_limit=200)
    assert (result.status, result.value) == ("optimal", pytest.approx(0.02))


@pytest.mark.slow
def test_auto_proves_a_celar_part_with_toulbar2(data, monkeypatch):
    pytest.importorskip("pytoulbar2")
    result = solve(data / "celar/CELAR6-SUB0")
    assert (result.status, result.value) == ("optimal", 159)
    keep_components(monkeypatch, "toulbar2")  # or the sum of parts may close the gap first
    result = solve(data / "celar/CELAR6-SUB0")
    assert ("toulbar2", 159) in [(turn.component, turn.bound) for turn in result.turns]
    assert (result.proof, result.assurance) == ("moved costs", "certificate")  # it comes unasked, after the proof


def test_a_missing_extra_names_the_command_that_installs_it(monkeypatch):
    monkeypatch.setattr("freqbench.models.toulbar2.method.find_spec", lambda name: None)
    with pytest.raises(InputError, match="pip install"):
        solve(CASES / "interference-1.json", "toulbar2")


def test_one_search_of_toulbar2_leaves_no_options_to_the_next():
    """It turns to plain arc consistency where all rules are hard, which its ordering of variables refuses."""
    pytest.importorskip("pytoulbar2")
    triangle = Problem([Cell(name) for name in "ABC"], [(a, b, 1) for a, b in ("AB", "BC", "AC")], channels=2)
    for _ in range(2):
        assert solve(triangle.replace(objective="interference"), "toulbar2").status == "infeasible"
        assert solve(triangle.replace(objective="violations"), "toulbar2").value == 1
