"""The reactive tabu search behaves as Gözüpek, Genç and Ersoy report."""

from itertools import permutations

import numba
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from freqbench.harness import solve
from freqbench.heuristics.basic.random_starts import random_start
from freqbench.heuristics.moves.clash_table import NOWHERE
from freqbench.heuristics.moves.configuration import Configuration
from freqbench.heuristics.papers.gozupek import kernel, reactive, swap_kernel
from freqbench.instances import Cell, Problem, read
from tests.heuristics.moves.support import assert_true_to_checker, crowded, loaded, verdict
from tests.heuristics.papers.support import mean
from tests.support import new_run


@pytest.mark.parametrize(("variant", "published"), list(zip(reactive.VARIANTS, [17.3, 17.4, 11.5, 12.6, 12.8, 13.2])))
def test_reactive_is_near_table_two(variant, published):
    value = mean(read("gozupek:balanced=4"), f"reactive:variant={variant}", seeds=20, iterations=50)
    assert value == pytest.approx(published, abs=4)
    assert (value < 14) == (published < 14)


def test_a_random_partner_gives_table_four_and_all_swaps_do_far_better():
    problem = read("gozupek:balanced=4")
    means = {
        own: mean(problem, f"reactive:{own}", seeds=30, iterations=100)
        for own in ("variant=M1", "swaps=partner", "swaps=pairs", "swaps=all", "chaos=0")
    }
    assert [means["swaps=partner"], means["swaps=pairs"]] == pytest.approx([8.9, 8.9], abs=2.5)
    assert [means["variant=M1"], means["chaos=0"]] == pytest.approx([16.4, 16.4], abs=2.5)
    assert means["swaps=all"] < 4


@numba.njit(_nrt=False)
def draw_partners(t, s):
    swap_kernel.draw_partners(t, s)


@pytest.mark.parametrize("cells", [1, 2, 5, 6])
def test_every_other_cell_can_be_a_partner_and_pairs_are_mutual(cells):
    problem = Problem([Cell(str(cell)) for cell in range(cells)], objective="violations", channels=2)
    configuration, own = Configuration(new_run(problem)), np.arange(cells)
    for swaps in ("partner", "pairs"):
        state, met = reactive.new_state(configuration, reactive.ReactiveOptions(swaps=swaps), 10), set()
        for _ in range(200):
            draw_partners(configuration.table, state)
            met |= set(zip(own, state.partner))
            assert (state.partner == own).sum() == (cells % 2 if swaps == "pairs" else cells == 1)
            assert swaps == "partner" or (state.partner[state.partner] == own).all()
        assert met >= set(permutations(own, 2))


def test_the_three_stop_rules():
    solved = solve("gozupek:balanced=1", "reactive")
    assert solved.value == 0 and solved.iterations < 20
    assert solve("gozupek:balanced=6", "reactive:max_iterations=20").iterations == 20
    assert 10 <= solve("gozupek:balanced=6", "reactive:variant=M1,patience=10").iterations < 200


def _after(variant, iterations=300):
    configuration = Configuration(new_run(read("gozupek:balanced=5")))
    configuration.load(random_start(configuration, co_cell=False)[0])
    state = reactive.new_state(configuration, reactive.ReactiveOptions(variant=variant, patience=10**6), iterations)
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


@numba.njit(_nrt=False)  # uncached, since the cache's key covers the product's files only
def swap_cost(t, one, two, level):
    return swap_kernel.swap_cost(t, one, two, level)


@pytest.mark.slow
@given(crowded, st.integers(0, 99))
def test_swaps_cost_what_the_table_says(problem, seed):
    configuration, _ = loaded(problem, seed)
    t = configuration.table
    assume(len(t.cell))
    for one, two in configuration.rng.integers(len(t.cell), size=(20, 2)):
        a, b = t.cell[one], t.cell[two]
        if configuration.rows[a, t.channel[two]] < t.held and configuration.rows[b, t.channel[one]] < t.held:
            links = [k for k in range(*t.links.start[a : a + 2]) if t.links.row[k] == b * t.stride]
            swapped = t.channel.copy()
            swapped[[one, two]] = swapped[[two, one]]
            change = swap_cost(t, one, two, int(t.links.level[links[0]]) if links else NOWHERE)
            assert change == verdict(configuration, swapped).value - t.now.cost


@given(crowded, st.sampled_from(list(reactive.VARIANTS)), st.sampled_from(["all", "partner", "pairs"]))
def test_the_table_stays_true_under_reactive(problem, variant, swaps):
    configuration, _ = loaded(problem)
    state = reactive.new_state(configuration, reactive.ReactiveOptions(variant=variant, swaps=swaps), 200)
    kernel.advance(configuration.table, state, 200)
    assert_true_to_checker(configuration)
