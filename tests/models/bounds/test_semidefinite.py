"""The semidefinite bound: its strength, its parts, its limits, and what the checker refuses."""

import base64
import json
import subprocess
import sys
import time
import zlib
from copy import deepcopy
from functools import cache

import networkx as nx
import pytest
from hypothesis import given, settings

from freqbench.instances import Cell, Problem, check_bound, from_graph, read
from freqbench.instances.checking.certificates import Refused, verify
from freqbench.instances.checking.certificates.packed_numbers import unpacked
from freqbench.instances.clock import CLOCK
from freqbench.models.bounds.semidefinite import cycles, parts, sizes
from freqbench.models.bounds.semidefinite.certificate import packed
from freqbench.models.bounds.semidefinite.stopwatch import Stopwatch
from tests.strategies import dense_problems
from tests.support import assert_not_past_the_optimum, new_run, truth

COSTS = ["violations", "interference", "robust"]


def proved(problem, seconds=float("inf"), **limits):
    run = new_run(problem, **limits).part(seconds=seconds)
    cycles.prove(run)
    return run.findings


def until_the_first_bound(problem, **limits):
    run = new_run(problem, **limits)
    run.findings.on_change = lambda _: run.stop.set()
    cycles.prove(run)
    return run.findings


@cache
def mabed():
    problem = read("B_63_1")
    known = until_the_first_bound(problem)
    return problem, {"bound": known.bound, "certificate": known.evidence.certificate}


@given(dense_problems(COSTS))
@settings(max_examples=settings.default.max_examples // 4)
def test_it_never_passes_the_optimum_where_it_comes_close(problem):
    assert_not_past_the_optimum(proved(problem))


@pytest.mark.slow
@pytest.mark.parametrize(("objective", "size"), [("violations", 1), ("interference", 1e-200), ("robust", 1e11)])
def test_it_comes_close_with_adjacent_channels_a_gap_and_any_size_of_cost(objective, size):
    cells = [Cell("A", demand=2), Cell("B", demand=2), Cell("C"), Cell("D"), Cell("E", demand=0)]
    pairs = [(a, b) for a in "ABCDE" for b in "ABCDE" if a < b]
    problem = Problem(
        cells,
        [("A", "A", 3), ("B", "B", 2), *[(*pair, 2) for pair in pairs if objective == "violations"]],
        objective=objective,
        channels=[1, 2, 3, 4, 9],
        interference=[(*pair, size * (2.1 + number % 3), size * 0.7) for number, pair in enumerate(pairs)],
    )
    assert 0.85 * truth(problem).value < proved(problem).bound <= truth(problem).value


def test_its_first_bound_on_a_built_in_network_is_strong_small_and_accepted():
    """Even means over periods and stations end below 13,500, and plans cost about 17,700."""
    problem, claim = mabed()
    assert 14_000 < claim["bound"] < 17_000 and len(json.dumps(claim)) < 200_000
    assert check_bound(problem, json.loads(json.dumps(claim))).valid
    assert not check_bound(problem, claim | {"bound": claim["bound"] * (1 + 1e-9)}).valid
    assert not check_bound(problem.replace(channels=70), claim).valid


def changed(record, key, change):
    record[key] = packed(change(unpacked(record[key], key, 10**7, -(2**62), 2**62)))


def compressed(content):
    return base64.b64encode(zlib.compress(content)).decode()


@pytest.mark.parametrize(
    ("alter", "why"),
    [
        (lambda _, part: changed(part["factors"][1], "columns", lambda own: 2 * own), "proves the bound"),
        (lambda _, part: changed(part["factors"][1], "columns", lambda own: own[1:]), "do not make columns"),
        (lambda _, part: changed(part["factors"][1], "columns", lambda own: own << 21), "should be from"),
        (lambda _, part: part["factors"][1].update(filter=[1, 2]), r"filter\[1\]"),
        (lambda _, part: part["factors"][1].update(columns="é"), "not a packed list"),
        (lambda _, part: part["factors"][1].update(columns=part["factors"][1]["columns"][:-8]), "not a packed list"),
        (lambda _, part: part["factors"][1].update(columns=compressed(bytes(9))), "not a packed list"),
        (lambda _, part: part["factors"][1].update(columns=compressed(bytes(10**6))), "more than 3,969 numbers"),
        (lambda _, part: changed(part["cuts"], "weights", lambda own: -own), "should be from 0"),
        (lambda _, part: changed(part["cuts"], "weights", lambda own: own + 2**59), "too large"),
        (lambda _, part: changed(part["cuts"], "levels", lambda own: own + 1), "proves the bound"),
        (lambda _, part: changed(part["cuts"], "sizes", lambda own: own + 1), "that many terms"),
        (lambda _, part: changed(part["cuts"], "terms", lambda own: 0 * own), "none of them 0"),
        (lambda _, part: part.update(exponent=part["exponent"] + 1), "proves the bound"),
        (lambda _, part: part.update(exponent=10**9), "exponent"),
        (lambda _, part: part["cells"].reverse(), "proves the bound"),
        (lambda whole, part: whole["parts"].append(part), "lists a cell twice"),
        (lambda whole, _: whole["periods"].pop(), "weighs 5 periods"),
        (lambda whole, _: whole["stations"].update(nowhere=1), "no cell nowhere"),
    ],
)
def test_an_altered_certificate_is_refused(alter, why):
    problem, claim = mabed()[0], deepcopy(mabed()[1])
    alter(claim["certificate"], claim["certificate"]["parts"][0])
    with pytest.raises(Refused, match=why):
        raise Refused(check_bound(problem, claim).broken[0].message)


def start_with_parts_of(cells, monkeypatch):
    monkeypatch.setattr(sizes, "FIRST_PAIRS", 0)
    monkeypatch.setattr(sizes, "SMALLEST_PART", cells)


def test_a_large_network_is_bounded_in_parts(monkeypatch):
    start_with_parts_of(5, monkeypatch)
    monkeypatch.setattr(sizes, "LARGEST_PART", 5)
    known = proved(from_graph(nx.ring_of_cliques(3, 5), objective="violations", channels=2))
    assert (known.bound, len(known.evidence.certificate["parts"])) == (12, 3)


@pytest.mark.parametrize("size", [2, 5])
def test_parts_are_merged_whether_or_not_they_have_a_bound(size, monkeypatch):
    start_with_parts_of(size, monkeypatch)
    known = proved(from_graph(nx.complete_graph(15), objective="violations", channels=3))
    assert (known.bound, len(known.evidence.certificate["parts"])) == (30, 1)


@pytest.mark.slow
@given(dense_problems(COSTS))
@settings(max_examples=settings.default.max_examples // 2)
def test_it_never_passes_the_optimum_with_parts_that_are_merged_and_narrowed(problem):
    with pytest.MonkeyPatch.context() as monkeypatch:
        start_with_parts_of(2, monkeypatch)
        monkeypatch.setattr(parts, "FEWEST_CELLS_TO_NARROW", 0)
        monkeypatch.setattr(parts, "NEGLIGIBLE_STAKE", 0.5)
        assert_not_past_the_optimum(proved(problem))


@pytest.mark.slow
def test_cells_that_hardly_matter_are_set_aside_and_taken_back(monkeypatch):
    monkeypatch.setattr(parts, "FEWEST_CELLS_TO_NARROW", 0)
    counts = []
    relaxation = parts.SemidefiniteRelaxation

    def counted_relaxation(problem, cells, rules):
        counts.append(len(cells))
        return relaxation(problem, cells, rules)

    monkeypatch.setattr(parts, "SemidefiniteRelaxation", counted_relaxation)
    graph = nx.disjoint_union(nx.gnp_random_graph(20, 0.7, seed=1), nx.path_graph(20))
    known = proved(from_graph(graph, objective="violations", channels=3))
    assert counts == [40, 20, 40]
    assert known.bound == proved(from_graph(graph.subgraph(range(20)), objective="violations", channels=3)).bound


def test_the_first_bound_does_not_depend_on_the_time_limit():
    run = new_run(mabed()[0]).part(seconds=1000)
    run.findings.on_change = lambda _: run.stop.set()
    cycles.prove(run)
    assert run.findings.bound == mabed()[1]["bound"]


def test_a_pause_does_not_count_as_work():
    stopwatch = Stopwatch()
    time.sleep(0.2)
    assert stopwatch.seconds() < 0.1


def test_the_last_cycle_is_a_third_of_the_time_and_no_other_is_longer():
    run = new_run(mabed()[0])
    assert cycles._growth(run, 1000) == cycles.CYCLE_GROWTH
    assert cycles._growth(run.part(seconds=1000), 1000) == pytest.approx(0.34, abs=0.02)
    assert cycles._growth(run.part(seconds=500), 1000) is None


def test_the_estimate_of_memory_grows_with_the_network_and_needs_no_numba():
    assert sizes.megabytes(read("RGG_10")) < sizes.megabytes(mabed()[0]) < 200
    program = f"import sys, {sizes.__name__}; assert 'numba' not in sys.modules"
    subprocess.run([sys.executable, "-c", program], check=True)


def test_threads_change_nothing(monkeypatch):
    monkeypatch.setattr(parts, "FEWEST_CELLS_FOR_THREADS", 0)
    assert until_the_first_bound(mabed()[0], workers=2).bound == mabed()[1]["bound"]


@pytest.mark.slow
@pytest.mark.parametrize("channels", [3, 1_000_000])
def test_it_keeps_its_time_limit_on_many_cells_and_on_a_wide_band(channels):
    problem = from_graph(nx.random_regular_graph(6, 3000, seed=1), objective="violations", channels=channels)
    began = CLOCK.now()
    proved(problem, seconds=0.5)
    assert CLOCK.now() - began < 2.5


def test_it_stops_within_a_round_and_keeps_what_it_has_proved():
    run, polls = new_run(mabed()[0]), []
    run.until = lambda: run.findings.bound is not None and (polls.append(CLOCK.now()) or len(polls) > 50)
    cycles.prove(run)
    assert run.findings.bound == mabed()[1]["bound"] and CLOCK.now() - polls[50] < 1


@pytest.mark.parametrize(
    ("changes", "bound"),
    [
        ({}, 1),
        ({"soft_separations": [("A", "B", 1, 0.5)]}, 0.25),
        ({"parameters": {"period_weights": [0.5]}}, 0.25),
        ({"cells": [Cell("A"), Cell("B", current=(1,), move_cost=0.5)]}, 0.25),
        ({"objective": "robust", "parameters": {"criteria_weights": (0.5, 0, 0)}}, 0.25),
    ],
)
def test_a_bound_is_rounded_up_only_where_all_costs_are_whole(changes, bound):
    problem = Problem([Cell("A"), Cell("B")], objective="interference", channels=1, interference=[("A", "B", 1, 0)])
    crowd = {"kind": "crowds", "crowds": [{"cells": ["A", "B"], "weight": 0.25}], "distance": 1}
    assert verify(problem.replace(**changes), crowd).bound == bound
