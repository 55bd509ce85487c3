"""The incremental scores against the checker."""

import numba
import numpy as np
from hypothesis import assume, given
from hypothesis import strategies as st

from freqbench.heuristics.basic import tabu_kernel
from freqbench.heuristics.basic.random_starts import random_start, regenerated_start
from freqbench.heuristics.moves.clash_table import NOWHERE, move, move_cost
from freqbench.heuristics.moves.configuration import Configuration, obstacle
from freqbench.heuristics.papers.gozupek import kernel as reactive_kernel
from freqbench.heuristics.papers.gozupek import reactive
from freqbench.heuristics.papers.hao import kernel as hao_kernel
from freqbench.instances import Cell, Problem, check, read
from tests.strategies import problems
from tests.support import new_run

crowded = problems(["violations"], cells=7, channels=20, demand=5) | problems(["violations"], cells=7, demand=3)


def _moved(t, trx, new):
    change = move_cost(t, trx, new)
    move(t, trx, new)
    return change


def _swap_cost(t, one, two, level):
    return reactive_kernel.swap_cost(t, one, two, level)


# Uncached, since the cache's key covers the product's files only.
moved, swap_cost = (numba.njit(_nrt=False)(f) for f in (_moved, _swap_cost))


def loaded(problem, seed=0, co_cell=False):
    assume(not obstacle(problem))
    configuration = Configuration(new_run(problem, seed=seed))
    assume(configuration.restrict_channels())
    indices, spaced = random_start(configuration, co_cell)
    configuration.load(indices)
    return configuration, spaced


def verdict(configuration, indices):
    held = np.split(configuration.channels[indices], configuration.table.first[1:-1])
    return check(configuration.run.problem, configuration.network.plan([row.tolist() for row in held]))


def assert_true_to_checker(configuration):
    t, now = configuration.table, verdict(configuration, configuration.table.channel)
    assert (t.now.cost, t.now.best) == (now.value, verdict(configuration, t.best_channel).value)
    listed = [
        (configuration.network.ids[t.cell[x]], configuration.channels[t.channel[x]])
        for x in t.conflicts[: t.now.conflicts]
    ]
    assert sorted(listed) == sorted({pair for breach in now.violated for pair in zip(breach.cells, breach.channels)})


@given(crowded, st.integers(0, 99))
def test_moves_cost_what_the_table_says(problem, seed):
    configuration, _ = loaded(problem, seed)
    t = configuration.table
    for trx in configuration.rng.permutation(len(t.cell)):
        if len(free := np.flatnonzero(configuration.rows[t.cell[trx]] < t.held)):
            before = t.now.cost
            assert moved(t, trx, configuration.rng.choice(free)) == t.now.cost - before
            assert_true_to_checker(configuration)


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


@given(crowded)
def test_the_table_stays_true_under_tabu(problem):
    configuration, _ = loaded(problem)
    memory = tabu_kernel.new_memory(configuration.table, 10, 0.6)
    for iterations in (1, 30, 5000):
        tabu_kernel.advance(configuration.table, memory, iterations)
        assert_true_to_checker(configuration)


@given(crowded)
def test_the_first_tabu_move_is_a_best_one(problem):
    configuration, _ = loaded(problem)
    t, values = configuration.table, []
    for trx in t.conflicts[: t.now.conflicts]:
        for new in np.flatnonzero(configuration.rows[t.cell[trx]] < t.held):
            values.append(verdict(configuration, np.where(np.arange(len(t.cell)) == trx, new, t.channel)).value)
    assume(values)
    tabu_kernel.advance(t, tabu_kernel.new_memory(t, 10, 0.6), 1)
    assert t.now.cost == min(values)


@given(crowded)
def test_co_cell_handling_never_breaks_a_co_cell_rule(problem):
    configuration, spaced = loaded(problem, co_cell=True)
    t, width = configuration.table, len(configuration.channels)
    scratch = np.zeros(len(t.entry), np.int64), np.zeros(t.stride, bool)
    rules = hao_kernel.Rules(False, hao_kernel.CONFLICTS, 0.1, True, 0.2, width, 10 * width, width, spaced, *scratch)
    for _ in range(10):
        hao_kernel.advance(t, rules, 3)
        assert_true_to_checker(configuration)
        too_close = {
            breach.cells[0] for breach in verdict(configuration, t.channel).violated if len(set(breach.cells)) == 1
        }
        assert not too_close & set(np.array(configuration.network.ids)[spaced])


@given(crowded, st.sampled_from(list(reactive.VARIANTS)))
def test_the_table_stays_true_under_reactive(problem, variant):
    configuration, _ = loaded(problem)
    reactive_kernel.advance(
        configuration.table, reactive.new_state(configuration, reactive.Options(variant=variant), 200), 200
    )
    assert_true_to_checker(configuration)


def test_counts_too_large_for_16_bits():
    leaves = [Cell(str(number), blocked=(2,)) for number in range(9000)]
    star = Problem([Cell("hub"), *leaves], [("hub", leaf.id, 1) for leaf in leaves], objective="violations", channels=2)
    configuration = Configuration(new_run(star))
    configuration.load(np.zeros(9001))
    assert configuration.table.now.cost == 9000
    tabu_kernel.advance(configuration.table, tabu_kernel.new_memory(configuration.table, 10, 0.6), 1)
    assert configuration.table.now.cost == 0


def test_random_starts_are_uniform_over_the_spaced_choices():
    cells = [Cell(str(number), demand=2, blocked=(3,)) for number in range(5000)]
    problem = Problem(cells, objective="order", channels=5, parameters={"co_cell_separation": 2})
    indices, _ = random_start(Configuration(new_run(problem)), co_cell=True)
    choices, counts = np.unique(indices.reshape(-1, 2) + 1, axis=0, return_counts=True)
    assert choices.tolist() == [[1, 4], [1, 5], [2, 4], [2, 5]]
    assert counts.min() > 1150


def test_regeneration_moves_only_what_lost_its_channel():
    configuration = Configuration(new_run(read("8.75.25.3", objective="violations", channels=20)))
    previous, _ = random_start(configuration, co_cell=True)
    configuration.restrict_channels(configuration.channels < 20)
    indices = regenerated_start(configuration, previous, *random_start(configuration, co_cell=True))
    assert ((indices != previous) == (previous == 19)).all()
    assert (abs(indices[::2] - indices[1::2]) >= 3).all()
