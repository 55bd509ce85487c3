"""The papers' algorithms behave as the papers report. Every run is limited by iterations, not time."""

from statistics import fmean

import numpy as np
import pytest

from freqbench.harness import solve
from freqbench.heuristics.basic.random_starts import random_start
from freqbench.heuristics.moves.configuration import Configuration
from freqbench.heuristics.papers.gozupek import kernel, reactive
from freqbench.instances import read
from tests.support import new_run


def mean(problem, method, seeds=3, of="value", **limits):
    return fmean(getattr(solve(problem, method, seed=seed, **limits), of) for seed in range(seeds))


@pytest.mark.parametrize(("name", "optimum"), [("8.150.30", 8), ("15.300.30", 15)])
def test_hao_reaches_the_planted_optimum_and_descent_does_worse(name, optimum):
    problem = read(name)
    assert mean(problem, "hao") == optimum < mean(problem, "hao-descent")


def test_the_candidate_list_beats_the_whole_neighbourhood_and_sampling():
    problem = read("8.75.25.3")
    spans = [mean(problem, f"hao:candidates={kind},max_iterations=5000") for kind in ("conflicts", "all", "sample")]
    assert spans[0] < min(spans[1:])


@pytest.mark.parametrize("option", ["cch=false", "start=regenerate", "tenure=3", "aspiration=false", "alpha=0.5"])
def test_each_option_of_hao_changes_the_search(option):
    problem = read("8.75.25.3")
    plain, changed = (solve(problem, method, iterations=5000) for method in ("hao", f"hao:{option}"))
    assert changed.plan != plain.plan


def test_hao_stops_at_the_papers_max_unless_told_otherwise():
    problem = read("4.20.40", objective="violations", channels=3)
    assert solve(problem, "hao").iterations == 100_000
    assert solve(problem, "hao", iterations=120_000).iterations == 120_000


def test_dsatur_colours_any_bipartite_graph_with_two():
    assert {solve("2.60.10", "dsatur", seed=seed).value for seed in range(5)} == {2}


def test_annealing_beats_greedy():
    assert mean("8.75.25.3", "annealing:sweeps=200") < mean("8.75.25.3", "dsatur")


@pytest.mark.parametrize(("variant", "published"), list(zip(reactive.VARIANTS, [17.3, 17.4, 11.5, 12.6, 12.8, 13.2])))
def test_reactive_is_near_table_two(variant, published):
    value = mean(read("gozupek:balanced=4"), f"reactive:variant={variant}", seeds=20, iterations=50)
    assert value == pytest.approx(published, abs=4)
    assert (value < 14) == (published < 14)


def test_the_three_stop_rules():
    solved = solve("gozupek:balanced=1", "reactive")
    assert solved.value == 0 and solved.iterations < 20
    assert solve("gozupek:balanced=6", "reactive:max_iterations=20").iterations == 20
    assert 10 <= solve("gozupek:balanced=6", "reactive:variant=M1,patience=10").iterations < 200


def _after(variant, iterations=300):
    configuration = Configuration(new_run(read("gozupek:balanced=5")))
    configuration.load(random_start(configuration, co_cell=False)[0])
    state = reactive.new_state(configuration, reactive.Options(variant=variant, patience=10**6), iterations)
    assert state.tenure == pytest.approx(np.full(21, (12 - 5) * 105 / (200 * 5)))
    kernel.advance(configuration.table, state, iterations)
    return state


def test_cycles_raise_the_tenure_up_to_nmax_and_slow_reduction_lowers_it():
    classical, reacting, reducing = _after("M1"), _after("M3"), _after("M4")
    assert np.ptp(classical.tenure) == classical.now.escapes == 0
    assert classical.tenure[0] <= reacting.tenure.min() < reacting.tenure.max() <= 300
    assert reacting.now.escapes > 0
    steps = np.log(reducing.tenure / classical.tenure) / np.log(1.5)
    assert not np.allclose(steps, steps.round())


def test_long_term_memory_changes_the_search():
    assert not np.array_equal(_after("M1").residence, _after("M2").residence)


def test_tabu_colours_a_public_graph_optimally(data):
    assert solve(data / "dimacs/le450_15a.col", "tabu", iterations=1_000_000).value == 15
