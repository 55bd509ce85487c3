"""The plain tabu search and TabuCol: their running scores against the checker, and their reach."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from freqbench.harness import solve
from freqbench.heuristics.basic import tabu_kernel, tabucol_kernel
from freqbench.heuristics.basic.tabucol import TabuCol
from freqbench.instances import check, from_graph
from tests.heuristics.moves.support import (
    assert_true_to_checker,
    crowded,
    loaded,
    verdict,
)
from tests.strategies import SEEDS
from tests.support import new_run, truth


@given(crowded)
def test_the_table_stays_true_under_tabu(problem):
    configuration, _ = loaded(problem)
    memory = tabu_kernel.new_memory(configuration.table, 10, 0.6)
    for iterations in (1, 30, 5000):
        tabu_kernel.advance(configuration.table, memory, iterations)
        assert_true_to_checker(configuration)


@pytest.mark.slow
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


def test_tabu_colours_a_public_graph_optimally(data):
    assert solve(data / "dimacs/le450_15a.col", "tabu", iterations=1_000_000).value == 15


@given(SEEDS, st.integers(2, 150), st.floats(0.05, 0.9), st.integers(1, 12), st.integers(0, 600))
@settings(max_examples=settings.default.max_examples // 2)
def test_the_colouring_kernel_keeps_count(seed, cells, density, colours, iterations):
    problem = from_graph(nx.gnp_random_graph(cells, density, seed), objective="violations", channels=colours)
    tabucol = TabuCol(new_run(problem, seed=seed), colours, 3, 0.6)
    tabucol.load(tabucol.colours_of(None, 0), colours)
    tabucol_kernel.advance(s := tabucol.state, iterations)
    if tabucol.overflowed:
        return
    for held, cost in ((s.colour, s.now.cost), (s.best_colour, s.now.best), (s.first_best_colour, s.now.best)):
        assert check(problem, {str(cell): [held[cell] + 1] for cell in range(cells)}).value == cost
    neighbours_in = (
        s.adjacent.reshape(cells, -1)[:, :cells].astype(int) @ np.eye(colours, dtype=int)[s.colour[:cells]]
    ).T
    assert (s.neighbours_in.reshape(colours, -1)[:, :cells] & 127 == neighbours_in).all()
    listed = s.cell_at[: s.now.conflicts]
    assert sorted(listed) == np.flatnonzero(neighbours_in[s.colour[:cells], np.arange(cells)]).tolist()
    compact = s.compact.reshape(-1, colours, 32).transpose(1, 0, 2).reshape(colours, -1)[:, : len(listed)]
    assert (compact == s.neighbours_in.reshape(colours, -1)[:, listed]).all()


@pytest.mark.parametrize("method", ["tabu", "best"])
def test_a_class_too_large_for_bytes_goes_to_the_move_table(method):
    problem = from_graph(nx.complete_multipartite_graph(300, 1, 1, 1), objective="violations", channels=3)
    assert solve(problem, method, iterations=2000).value == 1


@pytest.mark.slow
@pytest.mark.parametrize("method", ["tabu", "best"])
@given(SEEDS, st.sampled_from(["span", "order", "violations"]), st.sampled_from([2, 3, (2, 5, 6, 9)]))
def test_plain_colouring_against_brute_force(method, seed, objective, channels):
    problem = from_graph(nx.gnp_random_graph(6, 0.55, seed), objective=objective, channels=channels)
    assert solve(problem, method, iterations=3000).value == truth(problem).value
