"""The explanation of why a problem has no plan."""

import networkx as nx
import pytest
from hypothesis import given

from freqbench.harness import solve
from freqbench.instances import Cell, Problem
from freqbench.models.conflicts import smallest_conflict
from freqbench.models.conflicts.rules import conflict_problem
from tests.strategies import WITH_COSTS, crowded_problems
from tests.support import new_run, truth


@pytest.mark.slow
@given(crowded_problems([*WITH_COSTS, "changes"]).filter(lambda problem: truth(problem).status == "infeasible"))
def test_a_conflict_has_no_plan_and_nothing_to_spare(problem):
    cells, rules = smallest_conflict(new_run(problem))
    assert truth(conflict_problem(problem, cells, rules)).status == "infeasible"
    for rule in rules:
        assert truth(conflict_problem(problem, cells, [other for other in rules if other is not rule])).plan


def test_solve_names_the_cells_and_rules_that_cannot_hold():
    graph = nx.cycle_graph(5)
    graph.add_edges_from([(0, 5), (5, 6), (6, 7), (7, 5 + 3), (8, 5), (2, 9)])
    cells = [Cell(str(node), blocked=(3,) if node < 5 else ()) for node in graph]
    result = solve(Problem(cells, [(a, b, 1) for a, b in graph.edges], channels=3))
    assert result.status == "infeasible"
    assert result.explanation.startswith("cells 0, 1, 2, 3, 4 cannot keep these rules on the 3 channels")
    assert str(result).count("must be 1 apart") == str(result).count("may not use channel 3") == 5
