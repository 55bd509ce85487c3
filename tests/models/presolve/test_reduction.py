"""Reductions and encodings change no optimum."""

import networkx as nx
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from freqbench.harness import solve
from freqbench.instances import Cell, Problem, check, from_graph, read
from freqbench.instances.derived.subnetworks import part_of_plan, restricted
from freqbench.models.cpsat.engine import complete_hint
from freqbench.models.cpsat.model import CpsatModel
from freqbench.models.presolve.easy_cells import peel, put_back
from freqbench.models.presolve.symmetry import without_symmetry
from tests.strategies import ASSIGNMENT, WITH_COSTS, crowded_problems, problems, sparse_problems
from tests.support import close_to, new_run, truth


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "objectives"),
    [
        *((f"cpsat:encoding={encoding}", ["span"]) for encoding in ("assignment", "order", "integer")),
        ("cpsat:reduce=false", WITH_COSTS),
        ("highs:reduce=false", WITH_COSTS),
        ("cpsat", WITH_COSTS),
        ("highs", WITH_COSTS),
    ],
)
@given(data=st.data())
def test_against_brute_force(method, objectives, data):
    problem = data.draw(sparse_problems(objectives) | crowded_problems(objectives) | problems(objectives))
    assume(not (problem.objective == "violations" and problem.handovers))
    result = solve(problem, method, workers=1)
    assert (result.status, result.value) == (truth(problem).status, close_to(truth(problem).value))


@given(sparse_problems(["violations", "interference", "robust"]) | problems(["violations", "interference", "robust"]))
def test_easy_cells_go_back_at_no_cost(problem):
    core, easy = peel(problem, problem.channels)
    plan, value = {}, 0
    if core:
        plan, value = truth(restricted(problem, core)).plan, truth(restricted(problem, core)).value
    if plan is None:
        assert truth(problem).status == "infeasible"
    else:
        assert check(problem, put_back(problem, problem.channels, plan, easy)).value == close_to(value)


def test_a_tree_is_peeled_whole_and_a_clique_stays():
    problem = from_graph(nx.lollipop_graph(4, 30))
    assert peel(problem, [1, 2, 3])[0] == [0, 1, 2, 3]
    assert peel(problem, [1, 2, 3, 4])[0] == []


@given(sparse_problems(ASSIGNMENT) | crowded_problems(ASSIGNMENT))
def test_an_optimal_plan_survives_symmetry_breaking(problem):
    assume(best := truth(problem).plan)
    narrowed, plan = without_symmetry(problem, best)
    assert check(narrowed, plan).value == check(problem, plan).value == truth(problem).value


@pytest.mark.parametrize("separation", [1, 2])
def test_symmetry_is_broken(separation):
    problem = Problem([Cell("A"), Cell("B")], [("A", "B", separation)], channels=4)
    blocked = [cell.blocked for cell in without_symmetry(problem, None)[0].cells]
    assert blocked == ([(2, 3, 4), (1, 3, 4)] if separation == 1 else [(3, 4), ()])


def test_many_components_are_solved_one_by_one():
    graph = nx.disjoint_union_all([nx.complete_graph(6)] * 40)
    result = solve(from_graph(graph, objective="violations", channels=3), "cpsat")
    assert (result.status, result.value) == ("optimal", 3 * 40)


@pytest.mark.parametrize("objective", ["span", "violations"])
def test_cpsat_gets_a_complete_hint(objective):
    problem = read("4.16.50", objective=objective, channels=8)
    model = CpsatModel(problem)
    model._hint(part_of_plan(problem, solve(problem, "dsatur").plan))
    complete_hint(new_run(problem), model.native)
    assert len(model.native.proto.solution_hint.vars) == len(model.native.proto.variables) > len(model.uses)


@pytest.mark.parametrize("method", ["cpsat", "highs"])
def test_channels_keep_their_numbers_where_a_cell_is_fixed_to_all_of_them(method):
    cells = [Cell("A", current=(7, 8), move_cost=1), Cell("B")]
    result = solve(Problem(cells, [("A", "B", 1)], objective="order", channels=(7, 8)), method)
    assert (result.status, result.value) == ("optimal", 2)
