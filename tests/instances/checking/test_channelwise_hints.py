"""The checker's own search. Whatever the hints, it finds the optimum of the problem as it is stated."""

import random
from contextlib import ExitStack, contextmanager
from itertools import pairwise
from unittest.mock import patch

import networkx as nx
import pytest
from hypothesis import given

from freqbench.harness import solve
from freqbench.instances import Cell, Problem, check_result, from_graph, read
from freqbench.instances.checking.certificates import Refused, TooMuchToCheck, verify
from freqbench.instances.checking.certificates.effort import watched_by
from tests.forgeries import arbitrary_hints, examine, problems_with_costs
from tests.models.channelwise.test_channelwise import larger_problem
from tests.strategies import SEEDS
from tests.support import truth
from tests.whole_costs import whole_cost_problem

CHECKER = "freqbench.instances.checking.certificates.channelwise"
# Each makes a small problem take a path that otherwise only a large one takes.
CRAMPED = [
    {"paths.MOST_SCANNED": 3, "paths.SOURCES_AT_ONCE": 5, "graph.STEPS_AT_ONCE": 7},
    {"search.FEWEST_ROWS": 4},
    {"search.STEPS_AT_ONCE": 5000, "classes.STEPS_AT_ONCE": 50, "tallies.STEPS_AT_ONCE": 500},
]


@contextmanager
def cramped(rng):
    with ExitStack() as stack:
        for limits in (limits for limits in CRAMPED if rng.random() < 0.4):
            for name, value in limits.items():
                stack.enter_context(patch(f"{CHECKER}.{name}", value))
        yield


@pytest.mark.slow
@given(problems_with_costs(), SEEDS)
def test_no_forged_certificate_of_either_kind_proves_a_false_bound(problem, seed):
    assert examine(problem, seed)["problems"] == 1


@pytest.mark.slow
@pytest.mark.parametrize("batch", range(4))
def test_it_finds_the_optimum_of_larger_problems_from_any_hints(batch):
    for seed in range(25 * batch, 25 * batch + 25):
        rng = random.Random(seed)
        problem = larger_problem(seed)
        value = solve(problem, "channelwise", workers=1).value
        if value is not None:
            with cramped(rng):
                assert verify(problem, arbitrary_hints(problem, rng, value)).bound == pytest.approx(value, rel=1e-9)


@pytest.mark.slow
@given(SEEDS)
def test_under_whole_costs_it_proves_the_optimum_itself(seed):
    problem = whole_cost_problem(seed, (5, 6), (2, 3))
    result = solve(problem, "channelwise", certify=True, workers=1)
    if result.value:
        assert (result.assurance, result.bound) == ("certificate", truth(problem).value)
        assert result.explanation.endswith("no cost was rounded")


def triangle(*costs):
    rows = [(a, b, cost, 0) for (a, b), cost in zip(["AB", "BC", "AC"], costs)]
    return Problem(map(Cell, "ABC"), objective="interference", channels=2, interference=rows)


@pytest.mark.parametrize(
    ("costs", "words"),
    [
        ((0.1, 0.3, 0.7), "less than 0.1; no cost was rounded"),
        ((3e-9, 1e12, 1e12), "less than 0.000000003; no cost was rounded"),
        ((999_999_999_999, 10**12, 10**12), "less than 999999999999; no cost was rounded"),
        ((1 / 3, 0.5, 0.5), "less than 0.3333333333333; costs were rounded down to multiples of 1e-13"),
    ],
)
def test_it_says_exactly_what_it_proves(costs, words):
    problem = triangle(*costs)
    result = solve(problem, "channelwise", certify=True)
    verdict = check_result(problem, result.to_dict())
    assert verdict.optimal and verdict.bound.explanation.endswith(words)
    assert (result.bound == costs[0]) == ("no cost" in words)


def hints(cells="ABC", **fields):
    prices = [0] * len(cells)
    part = {"cells": list(cells), "exponent": 0, "target": 9, "class_prices": prices, "path_prices": prices}
    return {"kind": "channelwise", "parts": [part | fields]}


def test_a_target_above_the_optimum_proves_the_optimum_and_one_below_it_only_itself():
    problem = triangle(4, 6, 8)
    assert [verify(problem, hints(target=target)).bound for target in (1, 3, 4, 5, 10**15)] == [1, 3, 4, 4, 4]


def test_the_bounds_of_parts_add_up_and_easy_cells_are_left_out():
    graph = nx.disjoint_union_all([nx.complete_graph(4), nx.complete_graph(5), nx.path_graph(3)])
    problem = from_graph(graph, objective="violations", channels=3)
    result = solve(problem, "channelwise", certify=True)
    assert sorted(len(part["cells"]) for part in result.certificate["parts"]) == [4, 5]
    assert check_result(problem, result.to_dict()).optimal and result.value == 3


@pytest.mark.parametrize(
    ("change", "certificate", "why"),
    [
        ({"objective": "span"}, hints(), "says nothing about span"),
        ({}, {"kind": "channelwise", "parts": hints()["parts"] * 2}, "lists a cell twice"),
        ({"objective": "robust"}, {"kind": "channelwise", "parts": hints("A")["parts"] * 2}, "do not add up"),
        ({"objective": "robust"}, hints(), "periods: it has 0 weights"),
        ({}, hints(path_prices=[0]), "it has 1 prices, and the part has 3 groups"),
        ({}, hints(tallies=[[0, 0]]), "lists a group twice"),
        ({}, hints(tallies=[[3]]), "one that the part lacks"),
        ({}, hints(by_role=["A"]), "the instance has no roles"),
        ({}, hints(target=0), "target"),
    ],
)
def test_what_it_refuses(change, certificate, why):
    with pytest.raises(Refused, match=why):
        verify(triangle(1, 2, 3).replace(**change), certificate)


def complete(cells, channels):
    return from_graph(nx.complete_graph(cells), objective="violations", channels=channels)


@pytest.mark.parametrize(
    ("problem", "fields", "why"),
    [
        (complete(3, 129), {}, "128 channels"),
        (complete(63, 9), {}, "62 groups"),
        (complete(40, 9).replace(demand=2), {}, "ways in which demand can be left"),
        (complete(40, 9), {"target": 100}, "262,144 classes"),
        (complete(3, 2), {"path_prices": [10**17] * 3}, "add up past"),
        (complete(30, 30), {"target": 1, "tallies": [list(range(30))]}, "entries of tallies"),
    ],
)
def test_each_limit_is_named(problem, fields, why):
    with pytest.raises(TooMuchToCheck, match=why):
        verify(problem, hints([cell.id for cell in problem.cells], **fields))


def test_the_work_of_scoring_plans_and_of_setting_up_counts_too():
    """Each would take hours if only the moves of the search were counted."""
    cells = [Cell(name, demand=120) for name in "ABCDEFGH"]
    parameters = {"adjacent_distance": 127, "criteria_weights": (0, 1, 1)}
    wide = Problem(cells, objective="robust", channels=128, parameters=parameters, interference=[("A", "B", 1, 1)])
    seen = []

    def note(steps):
        seen.append(steps)
        if steps > 2 * 10**8:
            raise TimeoutError

    with pytest.raises(TimeoutError), watched_by(note):
        verify(wide, hints("ABCDEFGH", target=10**9, periods=[0]))
    assert max(later - earlier for earlier, later in pairwise(seen)) < 10**8

    seen.clear()
    periods = triangle(1, 2, 3).replace(interference=[("A", "B", [1] * 500, [1] * 500)])
    with watched_by(note):
        verify(periods, hints())
    assert seen[-1] > 500 * 4000


def test_the_smallest_doubles_are_not_raised_to_their_decimals():
    problem = triangle(5e-324, 1, 1).replace(parameters={"period_weights": [10**12]})
    assert 0 < verify(problem, hints(exponent=-320, target=10**15)).bound <= 5e-324 * 10**12


def test_a_long_search_ends_at_its_limit_of_steps_or_when_its_watcher_raises(monkeypatch):
    problem = read("RGG_10_16")
    certificate = solve(problem, certify=True).certificate

    def stop(steps):
        raise TimeoutError

    with pytest.raises(TimeoutError), watched_by(stop):
        verify(problem, certificate)
    monkeypatch.setattr(f"{CHECKER}.FREE_STEPS", 0)
    assert verify(problem, certificate).bound == 1459.9753
    with pytest.raises(TooMuchToCheck, match=f"over {5 * certificate['steps']:,} steps"):
        verify(problem.replace(channels=20), certificate)
    monkeypatch.setattr(f"{CHECKER}.MOST_STEPS", 10**5)
    with pytest.raises(TooMuchToCheck, match="over 100,000 steps"):
        verify(problem, certificate)
