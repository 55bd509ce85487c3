"""Networks whose sites are kept whole: tiny ones against brute force, and large ones with known optima."""

from collections import Counter
from unittest.mock import patch

import pytest
from hypothesis import given, settings

from freqbench.harness import bound, solve
from freqbench.instances import Cell, InputError, Problem, check, check_bound, check_result, write
from freqbench.instances.derived.first_plans.first_fit import first_fit, initial_plan
from freqbench.instances.pair_model.network import network
from freqbench.instances.pair_model.reach import longest_reach
from freqbench.instances.problem.objectives import OBJECTIVES
from freqbench.models.bounds.registry import SITES, prove_bounds
from freqbench.models.size import model_terms
from tests.strategies import site_problems
from tests.support import assert_not_past_the_optimum, cli, cli_json, close_to, new_run, truth

SIZE = 400


def with_whole_sites(problem):
    """A copy whose sites count as large, however few cells they have."""
    copy = problem.replace()
    with patch("freqbench.instances.pair_model.pair_rules.has_large_sites", return_value=True):
        network(copy)
    return copy


@settings(max_examples=60)
@given(site_problems(list(OBJECTIVES)))
def test_whole_sites_state_the_same_rules_as_their_pairs(problem):
    copy = with_whole_sites(problem)
    net, whole = network(problem), network(copy)
    weighted_pairs = Counter()
    for a, b, distance in net.pairs():
        weighted_pairs[distance] += net.demand[a] * net.demand[b]
        assert whole.pair_rules.between(a, b) == distance
    assert whole.pair_rules.count_by_separation(net.demand) == +weighted_pairs
    assert (whole.roles, whole.co_cell, whole.neighbours) == (net.roles, net.co_cell, net.neighbours)
    assert (whole.co_channel_only(), longest_reach(copy)) == (net.co_channel_only(), longest_reach(problem))


@pytest.mark.slow
@settings(max_examples=200)
@given(site_problems(list(OBJECTIVES)))
def test_first_plans_are_valid_and_the_site_bound_is_true(problem):
    copy = with_whole_sites(problem)
    for plan in (first_fit(copy), initial_plan(copy)):
        assert plan is None or check(problem, plan).valid
    assert problem.channels is not None or first_fit(copy) is not None
    run = new_run(copy)
    prove_bounds(run, SITES)
    assert_not_past_the_optimum(run.findings, problem)


@given(site_problems(["span", "order"]))
def test_auto_reaches_the_optimum_where_first_fit_leaves_a_gap(problem):
    result = solve(with_whole_sites(problem), workers=1)
    assert (result.status, result.value) == (truth(problem).status, close_to(truth(problem).value))


def sites(fields=lambda n: {}, size=SIZE, co_cell=1, **more):
    cells = [Cell(f"c{n}", **{"site": "s"} | fields(n)) for n in range(size)]
    return Problem(cells, parameters={"co_site_separation": 2, "co_cell_separation": co_cell}, **more)


@pytest.fixture
def no_pairs(monkeypatch):
    monkeypatch.setattr(
        "freqbench.instances.problem.cell_numbers._merge_site", lambda *_: pytest.fail("it listed a site's pairs")
    )


@pytest.mark.usefixtures("no_pairs")
@pytest.mark.parametrize(
    ("make", "optimum"),
    [
        (sites, 2 * SIZE - 1),
        (lambda: sites(size=5000), 9999),
        (lambda: sites(lambda n: {"site": f"s{n % 3}"}, size=3 * SIZE + 1), 2 * SIZE + 1),
        (lambda: sites(lambda n: {"demand": 2}), 3 * SIZE - 1),
        (lambda: sites(lambda n: {"demand": n % 4}, co_cell=3), 3 * SIZE - 1),
        (lambda: sites(lambda n: {"blocked": (1, 2)}), 2 * SIZE + 1),
        (lambda: sites(lambda n: {"blocked": (2 * n + 1,)}), 2 * SIZE - 1),
        (lambda: sites(lambda n: {"allowed": (1, 3)} if n > SIZE - 3 else {}, channels=2000), 2 * SIZE - 1),
        (lambda: sites(lambda n: {"fixed": (101,)} if n == 7 else {}, channels=2000), 2 * SIZE - 1),
        (lambda: sites(lambda n: {"site": None} if n < 2 else {}, separations=[("c0", "c5", 9)]), 2 * SIZE - 5),
        (lambda: sites(separations=[("c0", "c1", 50), ("c398", "c399", 7)]), 2 * SIZE - 1),
        (lambda: sites(objective="order", channels=1000), SIZE),
        (lambda: sites(objective="interference", channels=1000), 0),
        (lambda: sites(objective="violations", channels=1000), 0),
        (lambda: sites(lambda n: {"current": (900 - 2 * n,)}, objective="changes", channels=1000), 0),
        (lambda: sites(channels=2 * SIZE - 2), None),
    ],
)
def test_large_sites_are_proved_with_no_list_of_pairs(make, optimum):
    problem = make()
    result = solve(problem, workers=2, certify=True)
    assert (result.status, result.value) == ("infeasible" if optimum is None else "optimal", optimum)
    assert check_result(problem, result.to_dict()).valid
    proved = bound(problem)
    assert proved.bound == optimum
    assert check_bound(problem, proved.to_dict()).valid


@pytest.mark.usefixtures("no_pairs")
def test_the_pairs_are_counted_with_no_list_of_them(here):
    problem = sites(separations=[("c0", "c1", 5), ("c0", "c2", 1)])
    write(problem, "n.json", "native")
    assert cli_json("info", "n.json")["constraints"] == SIZE * (SIZE - 1) // 2
    assert model_terms(problem) > SIZE**3


@pytest.mark.usefixtures("no_pairs")
@pytest.mark.parametrize(("size", "why"), [(3000, "need a time limit of 46 s"), (4000, "take 5,000,000 at most")])
def test_a_gap_stays_open_where_the_pairs_are_too_many(size, why, caplog):
    problem = sites(size=size, separations=[("c0", "c1", 10_000)])
    result = solve(problem, time_limit=20)
    assert (result.status, result.bound) == ("feasible", 2 * size - 1)
    assert why in caplog.text


def test_a_method_that_lists_pairs_refuses_too_many():
    with pytest.raises(InputError, match="7,998,000 pairs of cells share a site"):
        solve(sites(size=4000), "tabu", iterations=1)


def test_check_gives_no_shares_of_breaches_that_it_has_only_counted(here):
    write(sites(lambda n: {"current": (1,)}, objective="violations", channels=5), "n.json")
    verdict = cli_json("check", "n.json")
    assert (verdict["value"], "cost" in verdict) == (SIZE * (SIZE - 1) // 2, False)
    refused = cli("check", "n.json", "--details")
    assert (refused.exit_code, "too many within one site" in refused.stderr) == (2, True)
