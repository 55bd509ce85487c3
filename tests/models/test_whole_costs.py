"""Bounds and optima under whole costs of 1 to 10^12, compared with no tolerance."""

import shutil
from dataclasses import replace
from itertools import combinations

import pytest
from hypothesis import given, settings

from freqbench.harness import bound, solve
from freqbench.harness.engine.second_proofs import with_plan
from freqbench.instances import Cell, Contradiction, Problem, read
from freqbench.instances.runtime.findings import Findings
from freqbench.models.bounds import sum_of_parts
from tests.strategies import SEEDS
from tests.support import FAULTS, new_run, truth
from tests.whole_costs import is_past, whole_cost_problem

EXACT_TO_THE_UNIT = ("auto", "channelwise", "cpsat", "toulbar2")
# A move of 10^9 that every plan pays, and costs of 1 that a plan can avoid.
FORCED_MOVE = read(FAULTS / "large-whole-costs.json")


def tiny_problems(objectives=("interference", "robust")):
    return SEEDS.map(lambda seed: whole_cost_problem(seed, (5, 6), (2, 3), objectives))


def skip_if_missing(method):
    if method == "toulbar2":
        pytest.importorskip("pytoulbar2")


@pytest.mark.parametrize("method", EXACT_TO_THE_UNIT)
def test_a_cost_of_1_is_seen_beside_a_forced_move(method):
    skip_if_missing(method)
    result = solve(FORCED_MOVE, method, workers=1, confirm=True)
    assert (result.status, result.value, result.bound) == ("optimal", 10**9, 10**9)


@pytest.mark.slow
@pytest.mark.parametrize("method", EXACT_TO_THE_UNIT)
@given(seed=SEEDS)
def test_the_true_optimum_is_found_and_proved(method, seed):
    skip_if_missing(method)
    objectives = ["interference"] if method == "toulbar2" else ["interference", "robust"]
    problem = whole_cost_problem(seed, (5, 6), (2, 3), objectives)
    result = solve(problem, method, workers=1)
    best = truth(problem)
    assert (result.status, result.value, result.bound) == (best.status, best.value, best.value)


@pytest.mark.slow
@given(tiny_problems())
def test_the_bound_of_highs_allows_for_its_tolerances(problem):
    result = solve(problem, "highs", workers=1)
    best = truth(problem)
    assert result.status == best.status
    assert best.value is None or not is_past(result, best.value)


@pytest.mark.skipif(not shutil.which("glpsol"), reason="GLPK is not on PATH")
@pytest.mark.parametrize("seed", [10025, 10176, 10229])
def test_the_bound_of_glpk_allows_for_the_branches_that_it_drops(seed):
    problem = whole_cost_problem(seed, (5, 7))
    result = solve(problem, "highs:solver=glpk", workers=1)
    assert result.status == "optimal"
    assert result.bound <= solve(problem, "cpsat", workers=1).value


@pytest.mark.slow
@given(tiny_problems())
@settings(max_examples=settings.default.max_examples // 4)
def test_no_entry_of_bound_passes_the_optimum(problem):
    found = bound(problem, workers=1)
    optimum = truth(problem).value
    assert found.bound == optimum
    if optimum is not None:
        assert all(entry.bound is None or entry.bound <= optimum for entry in found.bounds)


def two_triangles(cost):
    """On two channels each triangle has one pair that shares a channel, and its cheapest costs `cost`."""
    pairs = [*combinations("ABC", 2), *combinations("DEF", 2)]
    interference = [(a, b, cost + extra, 0) for (a, b), extra in zip(pairs, [2, 1, 0, 1, 0, 2])]
    return Problem(map(Cell, "ABCDEF"), objective="interference", channels=2, interference=interference)


@pytest.mark.parametrize("method", EXACT_TO_THE_UNIT)
def test_components_add_up_exactly(method):
    skip_if_missing(method)
    start = {"A": [1], "B": [1], "C": [2], "D": [1], "E": [2], "F": [2]}
    result = solve(two_triangles(10**11), method, start=start, workers=1)
    assert (result.value, result.bound) == (2 * 10**11, 2 * 10**11)


def test_the_sum_of_parts_is_exact():
    run = new_run(two_triangles(10**11))
    run.findings.offer({"A": [1], "B": [1], "C": [2], "D": [1], "E": [2], "F": [2]})
    sum_of_parts.prove(run)
    assert run.findings.bound == 2 * 10**11


def test_under_real_costs_channelwise_proves_only_the_threshold_that_it_searched():
    cells = [replace(cell, move_cost=10**9 + 0.5) if cell.move_cost else cell for cell in FORCED_MOVE.cells]
    result = solve(FORCED_MOVE.replace(cells=cells), "channelwise", workers=1)
    assert result.status == "optimal"
    assert result.bound <= 10**9 + 0.5


def test_a_second_proof_hands_over_a_plan_that_is_better_by_1():
    worse = {"A": [1], "B": [2], "C": [1], "D": [1], "E": [2], "F": [1]}
    better = worse | {"C": [2]}
    first = Findings(two_triangles(10**11))
    first.offer(worse)
    first.prove(first.value - 10, "a bound with room")
    with_plan(first).offer(better)
    assert first.value == 2 * 10**11

    mistaken = Findings(first.problem)
    mistaken.offer(worse)
    mistaken.prove(mistaken.value, "a mistaken proof")
    with pytest.raises(Contradiction, match="beats the bound"):
        with_plan(mistaken).offer(better)
