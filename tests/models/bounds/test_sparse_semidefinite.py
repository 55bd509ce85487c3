"""The sparse semidefinite bound: its strength, its limits and its ends, and what the checker refuses."""

import json
import random
import subprocess
import sys
import tracemalloc
from copy import deepcopy
from functools import cache
from itertools import combinations, permutations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

from freqbench.instances import Cell, Problem, check_bound, from_graph, read
from freqbench.instances.checking.certificates import Refused, verify
from freqbench.instances.checking.certificates.packed_numbers import unpacked
from freqbench.models.bounds.semidefinite.certificate import packed
from freqbench.models.bounds.sparse_semidefinite import limits, rounds
from freqbench.models.bounds.sparse_semidefinite.ascent import SparseAscent
from tests.strategies import dense_problems
from tests.support import assert_not_past_the_optimum, new_run, truth

COSTS = ["violations", "interference", "robust"]


def proved(problem):
    run = new_run(problem)
    rounds.prove(run)
    return run.findings


def colouring(graph, channels):
    return from_graph(graph, objective="violations", channels=channels)


def crowded_mixture(seed):
    """A tiny problem with too few channels, and with each kind of rule and cost by chance."""
    rng = random.Random(seed)
    objective = rng.choice(COSTS)
    ids = "ABCDE"[: rng.randint(3, 5)]
    channels = sorted(rng.sample(range(1, 6), rng.randint(2, 4)))
    size = rng.choice([1, 1, 1, 1e-200, 1e-7, 1e11])
    period_count = rng.randint(1, 3)
    adjacent_share = rng.choice([0, 0.3, 1])

    def amount():
        return size * rng.choice([1, rng.uniform(0.5, 9), rng.uniform(0.5, 9), 1e-9])

    def amounts(share):
        return [share * amount() for _ in range(period_count)]

    def some_pairs(share):
        return [pair for pair in combinations(ids, 2) if rng.random() < share]

    cells = []
    for name in ids:
        current = (rng.choice(channels),) if rng.random() < 0.2 else None
        cell = Cell(
            name,
            demand=1 if current else rng.choice([1, 1, 1, 1, 1, 2, 2, 2, 0]),
            site=rng.choice([None, None, None, None, "S"]),
            blocked=tuple(channel for channel in channels if rng.random() < 0.05),
            current=current,
            move_cost=amount() if current else None,
        )
        cells.append(cell)
    separated = some_pairs(0.9 if objective == "violations" else 0.08)
    return Problem(
        cells,
        [(a, b, rng.choice([1, 1, 2, 3])) for a, b in separated],
        objective=objective,
        channels=channels,
        interference=[(a, b, amounts(1), amounts(adjacent_share)) for a, b in permutations(ids, 2)],
        soft_separations=[(a, b, rng.randint(1, 3), amount()) for a, b in some_pairs(0.2)],
        distance_costs=[(a, b, [amount(), amount(), amount()]) for a, b in some_pairs(0.1)],
        handovers=some_pairs(0.03),
        parameters={
            "co_cell_separation": rng.choice([1, 1, 2]),
            "co_site_separation": rng.choice([0, 1, 2]),
            "handover_separation": (2, 1, 2, 1),
            "adjacent_distance": rng.choice([1, 1, 2]),
            "period_weights": [rng.choice([1, 0.3, 7]) for _ in range(period_count)],
            "criteria_weights": rng.choice([(1, 1, 1), (0, 1, 0), (0, 0, 1), (1, 0.5, 3)]),
        },
    )


@pytest.mark.slow
def test_it_never_passes_the_optimum_and_mostly_comes_close():
    shares = []
    for seed in range(120):
        problem = crowded_mixture(seed)
        findings = proved(problem)
        assert_not_past_the_optimum(findings)
        if truth(problem).value:
            shares.append((findings.bound or 0) / truth(problem).value)
    assert len(shares) > 60
    assert np.quantile(shares, 0.25) > 0
    assert np.quantile(shares, 0.9) > 0.95


@pytest.mark.slow
@given(dense_problems(COSTS))
def test_it_never_passes_the_optimum_where_costs_differ_little(problem):
    assert_not_past_the_optimum(proved(problem))


@pytest.mark.parametrize(
    ("graph", "channels", "optimum"),
    [(nx.ring_of_cliques(50, 5), 2, 200), (nx.complete_graph(11), 4, 10), (nx.petersen_graph(), 2, 3)],
)
def test_cuts_reach_the_optimum_of_simple_graphs(graph, channels, optimum):
    assert proved(colouring(graph, channels)).bound == optimum


@cache
def mabed():
    problem = read("B_63_1")
    findings = proved(problem)
    return problem, {"bound": findings.bound, "certificate": findings.evidence.certificate}


def test_its_bound_on_a_built_in_network_is_strong_small_and_accepted():
    """Plans cost about 17,700."""
    problem, claim = mabed()
    assert 13_000 < claim["bound"] < 17_000
    assert len(json.dumps(claim)) < 100_000
    assert check_bound(problem, json.loads(json.dumps(claim))).valid
    assert not check_bound(problem, claim | {"bound": claim["bound"] * (1 + 1e-9)}).valid
    assert not check_bound(problem.replace(channels=70), claim).valid


def change(record, key, function):
    record[key] = packed(function(unpacked(record[key], key, 10**7, -(2**62), 2**62)))


def with_a_lower_diagonal(certificate):
    keys = np.r_[0, unpacked(certificate["pairs"], "pairs", 10**7, 0, 10**7).cumsum()]
    is_diagonal = keys % (len(certificate["cells"]) + 1) == 0
    change(certificate["matrices"][0], "entries", lambda entries: entries - is_diagonal * entries // 50)


@pytest.mark.parametrize(
    ("alter", "why"),
    [
        (with_a_lower_diagonal, "shown to be semidefinite"),
        (lambda whole: change(whole["matrices"][1], "entries", np.negative), "shown to be semidefinite"),
        (lambda whole: change(whole["matrices"][0], "entries", lambda entries: entries // 2), "proves the bound"),
        (lambda whole: change(whole["matrices"][0], "entries", lambda entries: entries[1:]), "numbers for"),
        (lambda whole: change(whole["matrices"][0], "entries", lambda entries: entries << 9), "should be from"),
        (lambda whole: whole["matrices"][1].update(filter=[1, 1]), "proves the bound"),
        (lambda whole: whole["matrices"][1].update(filter=[1, 1, 1]), "filter"),
        (lambda whole: whole["matrices"][1].update(entries="é"), "not a packed list"),
        (lambda whole: whole["matrices"].extend(whole["matrices"]), "matrices"),
        (lambda whole: change(whole, "pairs", lambda gaps: gaps[:-1]), "a pair with itself"),
        (lambda whole: change(whole, "pairs", lambda gaps: np.r_[gaps, 1]), "lower cell should come first"),
        (lambda whole: change(whole, "pairs", lambda gaps: np.r_[0, gaps]), "should be from 1"),
        (lambda whole: whole.update(pairs=packed([64] * 62)), "pair is not listed"),
        (lambda whole: change(whole["cuts"], "weights", np.negative), "should be from 0"),
        (lambda whole: change(whole["cuts"], "weights", lambda weights: weights + 2**60), "too large"),
        (lambda whole: change(whole["cuts"], "sizes", lambda sizes: sizes + 1), "that many terms"),
        (lambda whole: change(whole["cuts"], "terms", np.zeros_like), "none of them 0"),
        (lambda whole: change(whole["cuts"], "terms", lambda terms: terms * 9), "should be from"),
        (
            lambda whole: whole["cuts"].update(
                weights=packed([1] * 401), sizes=packed([500] * 401), terms=packed([1] * 200_500)
            ),
            "too many and too long",
        ),
        (lambda whole: whole.update(exponent=whole["exponent"] + 1), "proves the bound"),
        (lambda whole: whole.update(exponent=400), "proves the bound"),
        (lambda whole: whole.update(exponent=-1200), "proves the bound"),
        (lambda whole: whole.update(exponent=10**9), "exponent"),
        (lambda whole: whole["cells"].reverse(), "proves the bound"),
        (lambda whole: whole["cells"].append(whole["cells"][0]), "lists a cell twice"),
        (lambda whole: whole["periods"].pop(), "weighs 5 periods"),
        (lambda whole: whole["stations"].update(nowhere=1), "no cell nowhere"),
    ],
)
def test_an_altered_certificate_is_refused(alter, why):
    problem, claim = mabed()
    claim = deepcopy(claim)
    alter(claim["certificate"])
    with pytest.raises(Refused, match=why):
        raise Refused(check_bound(problem, claim).broken[0].message)


def test_it_says_nothing_about_other_objectives():
    problem, claim = mabed()
    with pytest.raises(Refused, match="says nothing about span"):
        verify(problem.replace(objective="span"), claim["certificate"])


def test_a_shift_that_is_too_low_is_raised(monkeypatch):
    monkeypatch.setattr(rounds, "SHIFT_FACTOR", 0.3)
    assert proved(read("B_63_1")).bound > 12_000


def test_pairs_beyond_the_band_are_left_out(monkeypatch):
    problem = colouring(nx.gnp_random_graph(120, 0.3, seed=1), 2)
    whole = proved(problem).bound
    monkeypatch.setattr(limits, "MOST_OPERATIONS", 250_000)
    findings = proved(problem)
    keys = unpacked(findings.evidence.certificate["pairs"], "pairs", 10**6, 1, 121).cumsum()
    assert (keys % 120 - keys // 120).max() <= limits.widest_band(120, 1) < 80
    assert 0 < findings.bound < whole


def test_it_declines_a_network_past_its_limits(monkeypatch):
    monkeypatch.setattr(limits, "MOST_STATED_PAIRS", 9)
    problem = colouring(nx.complete_graph(5), 2)
    assert proved(problem).bound is None
    assert limits.megabytes(problem) == 0


@pytest.mark.parametrize("channels", [4, 1_000])
def test_it_ends_after_a_few_rounds_where_channels_suffice(monkeypatch, channels):
    made = []
    make_round = SparseAscent.make_round
    monkeypatch.setattr(SparseAscent, "make_round", lambda ascent: made.append(make_round(ascent)))
    assert not proved(colouring(nx.random_regular_graph(4, 600, seed=1), channels)).bound
    assert len(made) <= 4


def test_it_stops_at_the_first_poll_and_keeps_what_it_has_proved():
    run = new_run(read("B_63_1"))
    polls_with_a_bound = []

    def has_a_bound():
        if run.findings.bound:
            polls_with_a_bound.append(run.findings.bound)
        return bool(polls_with_a_bound)

    run.until = has_a_bound
    rounds.prove(run)
    assert polls_with_a_bound == [run.findings.bound]


def test_it_certifies_early_when_the_time_is_nearly_up(monkeypatch):
    run = new_run(colouring(nx.gnp_random_graph(60, 0.5, seed=1), 3))
    monkeypatch.setattr(run, "seconds_left", lambda: 1e-9)
    rounds.prove(run)
    assert run.findings.bound > 0
    assert "and 0 cuts" in run.findings.evidence.words


@pytest.mark.slow
def test_its_memory_is_within_the_estimate():
    mabed()  # this loads the kernels
    problem = colouring(nx.random_geometric_graph(500, 0.1, seed=1), 3)
    tracemalloc.start()
    try:
        proved(problem)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak / 1e6 < limits.megabytes(problem)


@pytest.mark.slow
def test_the_estimate_of_memory_does_not_load_numba():
    program = f"import sys, {limits.__name__}; sys.exit('numba' in sys.modules)"
    subprocess.run([sys.executable, "-c", program], check=True)
