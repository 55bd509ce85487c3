"""Our search for `interference`, `robust` and `violations`."""

import numpy as np
import pytest
from hypothesis import assume, given

from freqbench.harness import solve
from freqbench.heuristics.best.interference import annealing_kernel, channels_kernel, table_kernel
from freqbench.heuristics.best.interference.annealer import InterferenceAnnealer
from freqbench.heuristics.best.interference.population import PlanPopulation
from freqbench.heuristics.best.interference.state import new_annealing_state
from freqbench.instances import Cell, Problem, check, read
from freqbench.instances.derived.projections.distance_table import DistanceTable
from tests.further_rules import without_moduli
from tests.heuristics.moves.support import rounding
from tests.strategies import problems
from tests.support import close_to, new_run


def at_temperature(problem, temperature, penalty=1e3):
    distances = DistanceTable(problem, singly=True)
    state = new_annealing_state(distances, np.random.default_rng(0))
    if state:
        annealer, state.now.temperature = InterferenceAnnealer(new_run(problem), distances, state), temperature
        annealer.reset_penalties(penalty, 1.1)
        table_kernel.fill(state.table)
        return annealer


@given(problems(["violations", "interference", "robust"], cells=6, channels=12, demand=3))
def test_the_annealers_cost_is_the_checkers(problem):
    problem = without_moduli(problem).replace(equalities=())
    annealer = at_temperature(problem, 3.0, penalty=2.0)
    assume(annealer)
    state = annealer.state
    for _ in range(8):
        annealing_kernel.advance(state, 19)
        value = check(problem, annealer.distances.plan(state.channels.index_at[state.table.held])).value
        value = pytest.approx(np.inf if value is None else value, abs=rounding(problem))
        assert annealer.score(state.table.held) == value
        assert annealer.robust or table_kernel.true_cost(state.table, False) == value


@given(problems(["violations", "interference", "robust"], cells=6, channels=12, demand=3))
def test_a_child_keeps_the_rules_within_each_cell(problem):
    problem, rng = problem.replace(equalities=()), np.random.default_rng(1)
    annealer = at_temperature(problem, 3.0)
    assume(annealer and len(annealer.table.held))
    t, population = annealer.table, PlanPopulation(annealer, 1.0, 0.1, rng)
    for _ in range(10):
        parents = (
            annealer.state.channels.index_at[new_annealing_state(annealer.distances, rng).table.held] for _ in "12"
        )
        child = t.place[population.cross(*parents)]
        for group, separation in enumerate(t.co_cell):
            own = np.sort(child[t.group == group])
            assert np.all(np.diff(own) >= separation)
            assert np.all(t.move_costs[group * t.stride + own] < np.inf)


@pytest.mark.slow
def test_a_population_reaches_the_optimum_and_keeps_its_iteration_limit():
    problem = read("mabed:stations=12,transceivers=20,periods=6,density=0.5", objective="interference")
    result = solve(problem, "best", iterations=150_000, workers=1)
    assert result.iterations == 150_000
    assert result.value == close_to(solve(problem, "channelwise").value)


def test_all_moves_together_visit_plans_by_boltzmann():
    cells = [Cell("A", demand=2), Cell("B", blocked=(4,)), Cell("C", current=(2,), move_cost=0.5)]
    costs = [("A", "B", 1, 0.5), ("B", "C", 2, 0.25), ("C", "A", 0.5, 0)]
    problem = Problem(cells, [("A", "A", 2)], objective="interference", channels=4, interference=costs)
    annealer, seen = at_temperature(problem, 1.0), []
    for _ in range(20_000):
        annealing_kernel.advance(annealer.state, 1)
        seen.append(np.r_[np.sort(annealer.table.held[:2]), annealer.table.held[2:]])
    plans, counts = np.unique(seen, axis=0, return_counts=True)
    chances = np.exp([-annealer.score(plan) for plan in plans])
    assert len(plans) == 3 * 3 * 4
    assert counts / len(seen) == pytest.approx(chances / chances.sum(), abs=0.008)


def test_whole_channels_move_where_no_single_transceiver_can():
    """Four classes of two cells each, which must not share a channel. Their cheapest order is A, B, C, D."""
    names = [letter + digit for letter in "ABCD" for digit in "12"]
    apart = [(a, b, 1) for a in names for b in names if a[0] < b[0]]
    costs = [(a, b, 0, 1) for a in names for b in names if ord(b[0]) - ord(a[0]) > 1]
    problem = Problem(map(Cell, names), apart, objective="interference", channels=4, interference=costs)
    annealer = at_temperature(problem, 0.01)
    table, state = annealer.table, annealer.state
    table.held[:] = table.place[[0, 0, 2, 2, 1, 1, 3, 3]]
    table_kernel.fill(table)
    assert table.now.cost == 8
    for _ in range(10):
        channels_kernel.reorder(table, state.channels, 0.01, state.rng)
    assert table.now.cost == annealer.score(table.held) == 0


@pytest.mark.slow
@pytest.mark.parametrize(("name", "optimum"), [("K-25", 3.1296), ("siemens1-9", 2.5926)])
def test_best_reaches_the_optimum_of_a_dense_piece(data, name, optimum):
    assert solve(data / f"cuts/{name}.json", "best", iterations=100_000, workers=1).value == pytest.approx(optimum)


@pytest.mark.slow
def test_a_good_plan_comes_early_in_a_long_run(monkeypatch):
    values, offer = [], InterferenceAnnealer.offer

    def watched(annealer, places):
        offer(annealer, places)
        values.append((annealer.run.iterations or 0, annealer.run.findings.value or np.inf))

    monkeypatch.setattr(InterferenceAnnealer, "offer", watched)
    result = solve(read("B_63_1", objective="interference"), "best", iterations=40_000, workers=1)
    assert min(value for sweeps, value in values if sweeps < 40_000 / 3) < 1.1 * result.value


def test_best_finds_a_valid_plan_for_swisscom(data):
    assert solve(data / "cost259/Swisscom.scen", "best", iterations=10_000).status == "feasible"


@pytest.mark.parametrize("objective", ["interference", "robust"])
@pytest.mark.parametrize("seed", range(4))
def test_best_climbs_over_a_cost_far_above_the_optimum(objective, seed):
    cells, costs = [Cell("A", demand=2), Cell("B", demand=2)], [("B", "A", 9.5, 1000)]
    problem = Problem(cells, objective=objective, channels=5, interference=costs, parameters={"co_cell_separation": 2})
    assert solve(problem, "best", iterations=3000, seed=seed).value == close_to(solve(problem, "brute").value)
