"""The heuristics for `interference` and `robust`, and for radio links."""

from statistics import fmean

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from freqbench.harness import compare_busy_hour, solve
from freqbench.heuristics.best.interference import annealing, annealing_kernel
from freqbench.heuristics.best.radio_links import annealing as links_annealing
from freqbench.heuristics.best.radio_links import kernel
from freqbench.heuristics.best.radio_links.breakout import Breakout
from freqbench.heuristics.moves import interference_arrays, interference_table
from freqbench.heuristics.papers.mabed import genetic, genetic_kernel, tabu
from freqbench.instances import Cell, InputError, Problem, check, read
from freqbench.instances.derived.weights import weights
from tests.strategies import problems
from tests.support import cli_json, close_to, new_run

weighted = problems(["interference", "robust"], cells=6, channels=12, demand=3)
cellular = weighted.filter(
    lambda problem: (
        not interference_arrays.obstacle(problem)
        and not interference_arrays.lacks_room(interference_arrays.pairs_of(problem))
    )
)


def scored(problem, indices):
    """The checker's value with no hard separation, and how many it would break."""
    plan = interference_arrays.plan_of(problem, indices)
    assume(all(len(set(own)) == len(own) for own in plan.values()))
    kept = {key: getattr(problem.parameters, key) for key in ("criteria_weights", "period_weights")}
    return check(problem.replace(separations=(), handovers=(), parameters=kept), plan).value, len(
        check(problem, plan).broken
    )


def rounding(problem):
    """What a running sum loses is a share of the largest cost that passes through it."""
    given = weights(problem)
    costs = [given.damage.sum() * max(given.criteria), *(row[3] for row in problem.soft_separations)]
    return 1e-6 + 1e-12 * max(*costs, *(cell.move_cost or 0 for cell in problem.cells))


def random_table(problem, seed):
    rng = np.random.default_rng(seed)
    table = interference_table.new_interference_table(problem, rng)
    own = (rng.permutation(np.flatnonzero(row))[: cell.demand] for row, cell in zip(table.p.allowed, problem.cells))
    interference_table.load(table, np.concatenate(list(own)))
    return table, rng


@given(cellular, st.integers(0, 99))
def test_the_ledger_follows_the_checker_and_finds_the_cheapest_channel(problem, seed):
    table, rng = random_table(problem, seed)
    for trx in rng.permutation(len(table.held)):
        cell, indices = table.p.cell[trx], table.held.copy()
        interference_table.place_or_lift(table, trx, indices[trx], -1)
        free = [i for i in np.flatnonzero(table.p.allowed[cell]) if i not in table.held[table.p.cell == cell]]
        scores = {i: scored(problem, np.where(np.arange(len(indices)) == trx, i, indices)) for i in free}
        interference_table.price_channels(table, trx)
        assert all(table.now.breaches + table.more_breaches[i] == scores[i][1] for i in free)
        table.extra_cost[:], table.extra_cost[free] = np.inf, 0
        index, value = interference_table.best_channel(table, trx, np.inf)
        interference_table.place_or_lift(table, trx, index, 1)
        assert [value, interference_table.value(table)] == pytest.approx(
            [min(scores.values())[0]] * 2, abs=rounding(problem)
        )


@given(cellular)
def test_mabed_ts_takes_a_best_move_of_the_whole_neighbourhood(problem):
    table, _ = random_table(problem, 0)
    start, other = table.held.copy(), interference_table.new_interference_table(problem, np.random.default_rng(0))
    moves, fitness = tabu.new_moves(other, 10), []
    for trx, old in enumerate(start):
        tabu._shift(other, moves, trx, old, 1)
        for index in set(np.flatnonzero(table.p.allowed[table.p.cell[trx]])) - {old}:
            interference_table.load(table, np.where(np.arange(len(start)) == trx, index, start))
            fitness.append(moves.omega * table.now.breaches + interference_table.value(table))
    assume(fitness)
    tabu.advance(other, moves, 1)
    assert moves.omega * other.now.breaches + interference_table.value(other) == pytest.approx(
        min(fitness), abs=rounding(problem)
    )


@given(cellular, st.sampled_from([genetic_kernel.SHARED, genetic_kernel.OWN, genetic_kernel.NO_LIST]))
def test_the_population_keeps_its_best_and_its_true_fitness(problem, memory):
    table, _ = random_table(problem, 0)
    population = genetic.new_population(new_run(problem), table, genetic.Options(), memory)
    before = population.fitness.min()
    genetic_kernel.advance(table, population, 20)
    assert population.fitness[population.ranked[0]] == population.fitness.min() <= before
    for plan, fitness in zip(population.plans, population.fitness):
        interference_table.load(table, plan)
        assert population.omega * table.now.breaches + interference_table.value(table) == pytest.approx(
            fitness, abs=rounding(problem)
        )


@given(cellular)
def test_the_baths_cost_is_the_checkers(problem):
    problem, rng = problem.replace(objective="interference"), np.random.default_rng(0)
    state = annealing.new_heat_bath_state(new_run(problem), rng)
    assume(state)
    annealing.Annealer(new_run(problem), state, rng)
    for _ in range(5):
        annealing_kernel.advance(state, annealing_kernel.CHECK_EVERY)
        value, broken = scored(problem, state.held)
        assert (state.now.cost, state.now.broken > 0) == (pytest.approx(value, abs=rounding(problem)), broken > 0)


def test_the_bath_draws_a_cells_channels_by_boltzmann():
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


@given(problems(["interference", "violations"], cells=6, channels=10))
def test_the_tables_cost_is_the_checkers_and_a_merge_gains_what_it_says(problem):
    run, rng = new_run(problem, iteration_limit=500), np.random.default_rng(0)
    Breakout(run, rng).descend(shrink=False)
    assume(run.findings.plan)
    search = links_annealing.RegionAnnealer(new_run(problem), rng)
    kept = search.cfn.values(run.findings.plan)
    assume(search.size)
    for _ in range(4):
        before = check(problem, search.cfn.plan(kept)).value
        assert search._shares(kept).sum() == pytest.approx(before, rel=1e-5, abs=1e-9)
        found = search._anneal(
            kept, np.arange(search.size), links_annealing.AnnealSetting(search.largest_cost, np.inf), 1
        )
        gain = kernel.merge(search.state, kept, found, search.scratch)
        assert check(problem, search.cfn.plan(kept)).value == pytest.approx(before - gain, abs=1e-5 * before + 1e-9)


def test_as_in_the_paper_descent_does_worst_and_our_search_beats_them_all():
    problem = read("B_63_1")
    means = {
        name: fmean(solve(problem, name, iterations=1000, seed=seed).value or np.inf for seed in range(2))
        for name in ("gts", "gts-ncl", "gls", "mabed-ts", "best")
    }
    assert (min(means, key=means.get), max(means, key=means.get)) == ("best", "gls")


def test_planning_for_every_period_beats_the_second_busy_hour():
    static, dynamic = compare_busy_hour("mabed:stations=8,transceivers=10,density=0.9,heterogeneity=1", "cpsat").plans
    assert dynamic.result.status == "optimal" and dynamic.verdict.value <= static.verdict.value
    plans = cli_json("busy-hour", "B_63_2", "--method", "gts", "--iterations", 200)["plans"]
    assert all(plan["robust"] == pytest.approx(plan["F1"] + plan["F2"] + plan["F3"]) for plan in plans)


@pytest.mark.parametrize(("method", "objective"), [("tabu", "order"), ("gts", "interference")])
def test_a_method_that_cannot_keep_equalities_says_so(method, objective):
    with pytest.raises(InputError, match="equalities"):
        solve(Problem([Cell("A"), Cell("B")], objective=objective, channels=3, equalities=[("A", "B", 2)]), method)


@pytest.mark.parametrize(
    ("name", "objective", "value"),
    [("scen02", "order", 14), ("scen05", "span", 792), ("scen09", "interference", 15571)],
)
def test_best_reaches_listed_celar_values(data, name, objective, value):
    assert solve(read(data / "celar" / name, objective=objective), "best", iterations=100_000).value == value


def test_best_finds_a_valid_plan_for_swisscom(data):
    assert solve(data / "cost259/Swisscom.scen", "best", iterations=10_000).status == "feasible"


@pytest.mark.parametrize("objective", ["interference", "robust"])
@pytest.mark.parametrize("seed", range(4))
def test_best_climbs_over_a_cost_far_above_the_optimum(objective, seed):
    cells, costs = [Cell("A", demand=2), Cell("B", demand=2)], [("B", "A", 9.5, 1000)]
    problem = Problem(cells, objective=objective, channels=5, interference=costs, parameters={"co_cell_separation": 2})
    assert solve(problem, "best", iterations=3000, seed=seed).value == close_to(solve(problem, "brute").value)
