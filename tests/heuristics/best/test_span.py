"""The searches for `span`: their running scores against the checker, and their reach."""

from unittest.mock import patch

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from freqbench.harness import solve
from freqbench.heuristics.best.span import (
    assignment_orders,
    assignment_orders_kernel,
    periodic_plans,
    portfolio,
    weighting,
    weighting_kernel,
)
from freqbench.instances import Cell, Problem, check, from_graph, read
from freqbench.instances.derived.first_plans.first_fit import first_fit
from freqbench.instances.pair_model.network import network
from freqbench.instances.pair_model.support import beyond_separations
from tests.strategies import SEEDS, crowded_problems, problems, sparse_problems
from tests.support import new_run, truth

SPANS = (problems(["span"], demand=3) | crowded_problems(["span"])).filter(
    lambda problem: not beyond_separations(problem) and first_fit(problem) and weighting.suits(problem)
)


def started(problem, seed=0):
    run = new_run(problem, seed=seed)
    run.findings.offer(first_fit(problem))
    return run


@pytest.mark.slow
@given(SPANS, SEEDS, st.integers(0, 3000))
def test_weighting_lists_the_transceivers_that_the_checker_blames(problem, seed, iterations):
    run = started(problem, seed)
    search = weighting.WeightingSearch(run).pairs
    if not search.load(None, run.findings.value):
        return
    weighting_kernel.advance(s := search.state, iterations)
    owners = [cell.id for cell in problem.cells for _ in range(cell.demand)]
    pairs = list(zip(owners, search.channel[s.place].tolist()))
    verdict = check(problem, network(problem).plan([[f for c, f in pairs if c == cell.id] for cell in problem.cells]))
    blamed = {pair for b in verdict.broken for pair in zip(b.cells, b.channels) if pair in pairs}
    assert {pairs[trx] for trx in s.conflicts[: s.now.conflicts]} == blamed


@given(SPANS, SEEDS)
def test_an_order_decodes_to_a_valid_plan(problem, seed):
    o = assignment_orders.OrderSearch(started(problem, seed)).state
    o.now.target, o.now.cost = 64, assignment_orders_kernel.UNKNOWN
    assignment_orders_kernel.advance(o, 20)
    if o.now.cost < assignment_orders_kernel.UNKNOWN:
        plan = network(problem).plan([(o.taken[o.order == place] - 64).tolist() for place in range(len(problem.cells))])
        assert check(problem, plan).valid and sum(map(sum, plan.values())) == o.now.cost


@given(sparse_problems(["span"]), st.integers(2, 6), SEEDS)
@settings(max_examples=settings.default.max_examples // 2)
def test_a_repeated_period_is_a_valid_plan(problem, times, seed):
    problem = problem.replace(channels=None, demand=2 * times, parameters={"co_cell_separation": 3})
    run = new_run(problem, seed=seed)
    run.findings.offer(
        {cell.id: [100 * place + 3 * k + 1 for k in range(2 * times)] for place, cell in enumerate(problem.cells)}
    )
    before, periodic = run.findings.value, periodic_plans.PeriodicSearch(run, times)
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


@pytest.mark.slow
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
    monkeypatch.setattr(portfolio, "_restart", lambda run, plan, seed: seeds.append(seed) or restart(run, plan, seed))
    monkeypatch.setattr(portfolio, "VERY_HIGH_DEMAND", 2)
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


@pytest.mark.slow
def test_weighting_proves_a_geom_file(data):
    result = solve(read(data / "geom/GEOM60b.col", demand=1), time_limit=200)
    assert (result.status, result.value) == ("optimal", 41)


def test_a_search_that_cycles_starts_again():
    """From the first fit, moves of the two cells in conflict undo each other for ever."""
    cells = [Cell("A", blocked=(2,)), Cell("B"), Cell("C"), Cell("D", blocked=(1,))]
    problem = Problem(cells, [("A", "B", 2), ("A", "C", 1), ("B", "D", 1), ("C", "D", 2)], channels=4)
    assert {solve(problem, "best", iterations=20_000, seed=seed).value for seed in range(8)} == {3}


def test_a_cell_that_is_fixed_on_every_channel_is_not_cut_into_periods():
    cells = [Cell("A", demand=6, current=(1, 2, 3, 4, 5, 6), fixed=True), Cell("B", demand=4), Cell("C", demand=2)]
    assert solve(Problem(cells, [("B", "C", 1)], channels=6), "best", iterations=50_000).value == 6
