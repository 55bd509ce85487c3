"""Our searches for `blocking`, `changes` and `reward`."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given

from freqbench.harness import solve
from freqbench.heuristics.best.traffic import annealing
from freqbench.heuristics.moves import plan_flags
from freqbench.instances import Cell, Problem, check
from tests.further_rules import without_further_rules
from tests.strategies import problems
from tests.support import CASES, close_to, known_cases, new_run


@pytest.mark.slow
@pytest.mark.parametrize(("file", "value"), known_cases("integer model"))
def test_best_is_within_one_percent_on_the_grids(file, value):
    assert solve(CASES / file, "best", iterations=400_000).value <= 1.01 * value


@given(problems(["blocking", "changes"], cells=7, channels=9, demand=3).map(without_further_rules))
def test_the_annealers_cost_is_the_checkers(problem):
    """Fixed cells are left to the conformance tests, as this starts with no channel held."""
    given = replace(problem.parameters, handover_separation=(0, 0, 0, 0))
    problem = problem.replace(cells=[replace(c, fixed=None) for c in problem.cells], handovers=(), parameters=given)
    annealer = annealing.TrafficAnnealer(new_run(problem))
    for length in (1, 5, 40):
        annealer.anneal(length)
        held, costs = annealer.holdings.held.reshape(annealer.shape), annealer.costs
        loose = problem.replace(objective="blocking", cells=[vars(c) | {"load": c.load or 0} for c in problem.cells])
        verdict = check(loose, plan_flags.plan_of(problem, held))
        # A cell that keeps one channel at most may crowd its surplus, which it sheds.
        crowded = {(cell.id, cell.id) for cell in problem.cells if cell.demand <= 1 and annealer.retuning}
        assert {breach.cells for breach in verdict.broken} <= crowded and (costs.size == held.sum(axis=1)).all()
        assert annealer.run.findings.confirm().value == (None if costs.now.best == np.inf else close_to(costs.now.best))
        if problem.objective == "blocking":
            assert costs.now.cost == close_to(verdict.value)


@pytest.mark.slow
@pytest.mark.parametrize(("file", "value"), known_cases("short annealing")[::6])
def test_best_matches_the_listed_rewards(file, value):
    assert solve(CASES / file, "best", iterations=60_000).value > value - 1e-3


def test_two_cells_do_not_take_a_channel_from_each_other_for_ever():
    cells, separations = [Cell("A", load=2), Cell("B", load=2)], [("A", "B", 2), ("A", "A", 2)]
    problem = Problem(cells, separations, objective="blocking", channels=2)
    assert solve(problem, "best", iterations=1000, workers=1).plan == {"A": [], "B": [1, 2]}


def test_a_first_plan_for_reward_is_sought_around_the_fixed_cells():
    places = {"A": {"x": 0, "current": (2,)}, "B": {"x": 2, "current": (1,), "fixed": True}, "C": {"x": 4}}
    cells = [Cell(name, y=0, users=5, **own) for name, own in places.items()]
    problem = Problem(cells, [("A", "C", 1), ("B", "C", 1)], objective="reward", channels=2)
    assert solve(problem, "best", iterations=1000, workers=1).plan == {"A": [1], "B": [1], "C": [2]}
