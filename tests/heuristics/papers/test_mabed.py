"""Mabed, Caminada and Hao's searches, and their comparison with the second busy hour."""

from statistics import fmean

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from freqbench.harness import compare_busy_hour, solve
from freqbench.heuristics.moves import interference_table
from freqbench.heuristics.papers.mabed import genetic, genetic_kernel, tabu, tabu_kernel
from freqbench.instances import read
from tests.heuristics.moves.support import cellular, random_table, rounding
from tests.heuristics.papers.support import mean
from tests.support import cli_json, new_run


@pytest.mark.slow
@given(cellular)
def test_mabed_ts_takes_a_best_move_of_the_whole_neighbourhood(problem):
    table, _ = random_table(problem, 0)
    start, other = table.held.copy(), interference_table.new_interference_table(problem, np.random.default_rng(0))
    moves, fitness = tabu.new_moves(other, 10), []
    for trx, old in enumerate(start):
        tabu_kernel.shift(other, moves, trx, old, 1)
        for index in set(np.flatnonzero(table.pairs.allowed[table.pairs.cell[trx]])) - {old}:
            interference_table.load(table, np.where(np.arange(len(start)) == trx, index, start))
            fitness.append(moves.omega * table.now.breaches + interference_table.value(table))
    assume(fitness)
    tabu_kernel.advance(other, moves, 1)
    assert moves.omega * other.now.breaches + interference_table.value(other) == pytest.approx(
        min(fitness), abs=rounding(problem)
    )


@pytest.mark.slow
@given(cellular, st.sampled_from([genetic_kernel.SHARED, genetic_kernel.OWN, genetic_kernel.NO_LIST]))
def test_the_population_keeps_its_best_and_its_true_fitness(problem, memory):
    table, _ = random_table(problem, 0)
    population = genetic.new_population(new_run(problem), table, genetic.GtsOptions(), memory)
    before = population.fitness.min()
    genetic_kernel.advance(table, population, 20)
    assert population.fitness[population.ranked[0]] == population.fitness.min() <= before
    for plan, fitness in zip(population.plans, population.fitness):
        interference_table.load(table, plan)
        assert population.omega * table.now.breaches + interference_table.value(table) == pytest.approx(
            fitness, abs=rounding(problem)
        )


@pytest.mark.slow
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


@pytest.mark.parametrize(("method", "option"), [("gts", "tabu_size"), ("mabed-ts", "tenure")])
def test_the_tabu_list_is_the_papers_unless_the_network_is_too_small_for_it(method, option):
    for name, size in (("RGG_10", 30), ("RGG_50_2_28", 500)):
        default, given = (solve(name, spec, iterations=300) for spec in (method, f"{method}:{option}={size}"))
        assert default.plan == given.plan is not None
    short, long = (mean(read("RGG_10"), spec, iterations=500) for spec in (method, f"{method}:{option}=500"))
    assert short < long


@pytest.mark.parametrize("number", [1, 2, 3, 4])
def test_on_28_channels_even_the_weakest_searches_find_valid_plans(number):
    assert len(read(f"RGG_50_{number}").channels) == 22
    assert all(solve(f"RGG_50_{number}_28", method, iterations=100).plan for method in ("gls", "mabed-ts"))
