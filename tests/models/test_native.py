import pyomo.environ as pyo
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from freqbench.harness import solve
from freqbench.instances import Cell, InputError, Problem
from freqbench.instances.problem.objectives import OBJECTIVES
from freqbench.models import CpsatModel, HighsModel
from freqbench.models.size import assignment_obstacle
from tests.strategies import problems
from tests.support import close_to, truth

PAIR = Problem([Cell("A"), Cell("B")], [("A", "B", 2)], channels=9)
pytestmark = pytest.mark.parametrize("kind", [CpsatModel, HighsModel])


def require(model, cell, channels):
    total = sum(model.uses[cell, channel] for channel in channels)
    if isinstance(model, CpsatModel):
        model.native.add(total == 1)
    else:
        model.native.add_component(f"pin_{cell}", pyo.Constraint(rule=lambda _: total == 1))


def test_an_added_constraint_holds_even_past_the_first_fit_span(kind):
    model = kind(PAIR)
    assert solve(model).value == 3
    require(model, "A", [7, 8])
    result = solve(model)
    assert (result.status, result.value, result.plan["A"]) == ("optimal", 7, [7])


def test_added_constraints_can_leave_no_plan(kind):
    model = kind(PAIR)
    require(model, "A", [4])
    require(model, "B", [5])
    assert solve(model).status == "infeasible"


def test_an_open_spectrum_is_never_called_infeasible(kind):
    model = kind(PAIR.replace(channels=None))
    require(model, "A", [2])
    result = solve(model)
    assert (result.status, result.bound) == ("unknown", 4)


def test_a_changed_objective_is_refused(kind):
    model = kind(PAIR)
    if kind is CpsatModel:
        model.native.maximize(model.uses["A", 1])
    else:
        model.native.objective.expr = -model.uses["A", 1]
    with pytest.raises(InputError, match="objective was changed"):
        solve(model)


@pytest.mark.slow
@pytest.mark.parametrize("objective", OBJECTIVES)
@given(data=st.data())
@settings(max_examples=settings.default.max_examples // 3)
def test_the_assignment_model_meets_brute_force(kind, objective, data):
    problem = data.draw(problems([objective]))
    assume(not assignment_obstacle(problem))
    result = solve(kind(problem), workers=1)
    assert (result.status, result.value) == (truth(problem).status, close_to(truth(problem).value))


def test_a_reward_that_is_always_0_is_proved(kind):
    free = {"user_revenue": 0, "cost_per_mhz": 0}
    result = solve(kind(Problem([Cell("A", x=0, y=0, users=5)], objective="reward", channels=2, parameters=free)))
    assert (result.status, result.value) == ("optimal", 0)
