"""The kernels for colouring, weighting and orders: their running scores against the checker, and their reach."""

from unittest.mock import patch

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from freqbench.harness import solve
from freqbench.heuristics.basic import tabu, tabucol_kernel
from freqbench.heuristics.basic.tabucol import TabuCol
from freqbench.heuristics.best.span import ordering, ordering_kernel, portfolio, weighting, weighting_kernel
from freqbench.instances import Cell, Problem, check, from_graph, read
from freqbench.instances.derived.network import beyond_separations
from freqbench.instances.derived.spectrum import first_fit
from tests.strategies import crowded_problems, problems, sparse_problems
from tests.support import new_run, truth

SEEDS = st.integers(0, 10**6)
SPANS = (problems(["span"], demand=3) | crowded_problems(["span"])).filter(
    lambda problem: not beyond_separations(problem) and first_fit(problem) and weighting.suits(problem)
)


def started(problem, seed=0):
    run = new_run(problem, seed=seed)
    run.findings.offer(first_fit(problem))
    return run


@given(SEEDS, st.integers(2, 150), st.floats(0.05, 0.9), st.integers(1, 12), st.integers(0, 600))
@settings(max_examples=settings.default.max_examples // 2)
def test_the_colouring_kernel_keeps_count(seed, cells, density, colours, iterations):
    problem = from_graph(nx.gnp_random_graph(cells, density, seed), objective="violations", channels=colours)
    tabucol = TabuCol(new_run(problem, seed=seed), colours, 3, 0.6)
    tabucol.load(tabucol.colours_of(None, 0), colours)
    tabucol_kernel.advance(s := tabucol.state, iterations)
    if tabucol.overflowed:
        return
    for held, cost in ((s.colour, s.now.cost), (s.best_colour, s.now.best)):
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


@pytest.mark.parametrize("method", ["tabu", "best"])
@given(SEEDS, st.sampled_from(["span", "order", "violations"]), st.sampled_from([2, 3, (2, 5, 6, 9)]))
def test_plain_colouring_against_brute_force(method, seed, objective, channels):
    problem = from_graph(nx.gnp_random_graph(6, 0.55, seed), objective=objective, channels=channels)
    assert solve(problem, method, iterations=3000).value == truth(problem).value


def test_the_crossover_passes_on_whole_classes():
    parents = np.array([[0, 0, 0, 1, 1, 2], [0, 1, 2, 2, 2, 2]], np.uint8)
    child, sizes = np.zeros(6, np.int64), np.zeros((2, 3), np.int64)
    tabucol_kernel.cross(parents, child, sizes, np.ones(1, np.uint64))
    assert child.tolist() == [0, 0, 0, 1, 1, 1]


@given(SPANS, SEEDS, st.integers(0, 3000))
def test_weighting_lists_the_transceivers_that_the_checker_blames(problem, seed, iterations):
    run = started(problem, seed)
    search = weighting.WeightingSearch(run).search
    if not search.load(None, run.findings.value):
        return
    weighting_kernel.advance(s := search.state, iterations)
    owners = [cell.id for cell in problem.cells for _ in range(cell.demand)]
    pairs = list(zip(owners, search.channel[s.place].tolist()))
    verdict = check(problem, {cell.id: [f for owner, f in pairs if owner == cell.id] for cell in problem.cells})
    blamed = {pair for b in verdict.broken for pair in zip(b.cells, b.channels)}
    assert {pairs[trx] for trx in s.conflicts[: s.now.conflicts]} == blamed


@given(SPANS, SEEDS)
def test_an_order_decodes_to_a_valid_plan(problem, seed):
    o = ordering.OrderSearch(started(problem, seed)).orders
    o.now.target, o.now.cost = 64, ordering_kernel.UNKNOWN
    ordering_kernel.advance(o, 20)
    if o.now.cost < ordering_kernel.UNKNOWN:
        plan = {cell.id: (o.taken[o.order == place] - 64).tolist() for place, cell in enumerate(problem.cells)}
        assert check(problem, plan).valid and sum(map(sum, plan.values())) == o.now.cost


@given(sparse_problems(["span"]), st.integers(2, 6), SEEDS)
@settings(max_examples=settings.default.max_examples // 2)
def test_a_repeated_period_is_a_valid_plan(problem, times, seed):
    problem = problem.replace(channels=None, demand=2 * times, parameters={"co_cell_separation": 3})
    run = new_run(problem, seed=seed)
    run.findings.offer(
        {cell.id: [100 * place + 3 * k + 1 for k in range(2 * times)] for place, cell in enumerate(problem.cells)}
    )
    before, periodic = run.findings.value, weighting.PeriodicSearch(run, times)
    for _ in range(30):
        periodic.attempt(run.findings.value, 300)
    assert run.findings.confirm().value < before


@given(SPANS, SEEDS)
@settings(max_examples=settings.default.max_examples // 2)
def test_a_descent_from_scratch_reports_its_best_plan_and_no_bound(problem, seed):
    run = started(problem)
    with patch.object(portfolio, "_rounds", wraps=portfolio._rounds) as rounds:
        portfolio._restart(run, first_fit(problem), seed)
    own = rounds.call_args.args[0].findings
    assert own is not run.findings and run.findings.bound is None
    assert run.findings.confirm().value == own.value >= truth(problem).value


@given(SPANS, SEEDS)
@settings(max_examples=settings.default.max_examples // 2)
def test_a_search_with_restarts_against_brute_force(problem, seed):
    run = new_run(problem, seed=seed, iteration_limit=1_000_000)
    run.findings.prove(optimum := truth(problem).value, "brute")
    with patch.multiple(portfolio, VERY_HIGH_DEMAND=0, FRESH_PATIENCE=1):
        portfolio.search(run)
    assert run.findings.confirm().value == optimum


@pytest.mark.parametrize("limits", [{"iteration_limit": 300_000}, {"open_ended": True}])
def test_restarts_end_and_a_seed_fixes_their_plan(monkeypatch, limits):
    seeds, restart = [], portfolio._restart
    monkeypatch.setattr(portfolio, "_afresh", lambda run, plan, seed: seeds.append(seed) or restart(run, plan, seed))
    monkeypatch.setattr(portfolio, "ORDERS_LEAD", 2)
    problem = from_graph(nx.cycle_graph(5), objective="span").replace(demand=2)
    runs = [new_run(problem, seed=3, **limits) for _ in range(2)]
    for run in runs:
        portfolio.search(run)
    assert len(set(seeds)) > 1 and seeds[: len(seeds) // 2] == seeds[len(seeds) // 2 :]
    assert runs[0].findings.plan == runs[1].findings.plan and runs[0].iterations == runs[1].iterations
    assert runs[0].findings.confirm().value == 5


def test_windows_cross_the_words_of_the_decoder():
    problem = Problem([Cell("A", demand=9), Cell("B", demand=9)], [("A", "A", 32), ("B", "B", 31), ("A", "B", 15)])
    assert solve(problem, "best", iterations=20_000).value == 1 + 8 * 32 + 15


def test_the_duet_beats_the_tabu_search_that_it_is_made_of():
    problem = from_graph(nx.gnp_random_graph(300, 0.5, 1), objective="violations", channels=31)
    assert tabu.new_tabucol(new_run(problem), tabu.Options())
    assert solve(problem, "best", iterations=1_500_000).value < solve(problem, "tabu", iterations=1_500_000).value


def test_weighting_proves_a_geom_file(data):
    result = solve(read(data / "geom/GEOM60b.col", demand=1), time_limit=200)
    assert (result.status, result.value) == ("optimal", 41)
