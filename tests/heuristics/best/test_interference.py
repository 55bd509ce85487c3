"""Our search for `interference` and `robust`."""

import numpy as np
import pytest
from hypothesis import assume, given

from freqbench.harness import solve
from freqbench.heuristics.best.interference import annealing, annealing_kernel
from freqbench.instances import Cell, Problem
from tests.heuristics.moves.support import cellular, rounding, scored
from tests.support import close_to, new_run


@given(cellular)
def test_the_annealers_cost_is_the_checkers(problem):
    problem, rng = problem.replace(objective="interference"), np.random.default_rng(0)
    state = annealing.new_heat_bath_state(new_run(problem), rng)
    assume(state)
    annealing.Annealer(new_run(problem), state, rng)
    for _ in range(5):
        annealing_kernel.advance(state, annealing_kernel.CHECK_EVERY)
        value, broken = scored(problem, state.held)
        assert (state.now.cost, state.now.broken > 0) == (pytest.approx(value, abs=rounding(problem)), broken > 0)


def test_the_heat_bath_draws_a_cells_channels_by_boltzmann():
    cells = [Cell("A", demand=2), Cell("B", blocked=(2, 3, 4))]
    problem = Problem(cells, [("A", "A", 2)], objective="interference", channels=4, interference=[("A", "B", 1, 0.5)])
    rng = np.random.default_rng(0)
    state, seen = annealing.new_heat_bath_state(new_run(problem), rng), []
    annealing.Annealer(new_run(problem), state, rng)
    for _ in range(6000):
        annealing_kernel.advance(state, 1)
        seen.append(sorted(state.held[:2]))
    choices, counts = np.unique(seen, axis=0, return_counts=True)
    assert choices.tolist() == [[0, 2], [0, 3], [1, 3]]
    assert counts / 6000 == pytest.approx(np.exp([-1, -1, -0.5]) / np.exp([-1, -1, -0.5]).sum(), abs=0.025)


def test_best_finds_a_valid_plan_for_swisscom(data):
    assert solve(data / "cost259/Swisscom.scen", "best", iterations=10_000).status == "feasible"


@pytest.mark.parametrize("objective", ["interference", "robust"])
@pytest.mark.parametrize("seed", range(4))
def test_best_climbs_over_a_cost_far_above_the_optimum(objective, seed):
    cells, costs = [Cell("A", demand=2), Cell("B", demand=2)], [("B", "A", 9.5, 1000)]
    problem = Problem(cells, objective=objective, channels=5, interference=costs, parameters={"co_cell_separation": 2})
    assert solve(problem, "best", iterations=3000, seed=seed).value == close_to(solve(problem, "brute").value)
