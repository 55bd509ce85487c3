"""The certificates `cut-search` and `residues`, honest and forged, against brute force."""

import math
import random
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given

from freqbench.harness import bound
from freqbench.instances import Cell, Problem, check_bound
from freqbench.instances.checking.certificates import Refused, verify
from freqbench.instances.checking.certificates.residues import problem_of_residues
from freqbench.instances.runtime.residues import residues_of
from freqbench.models.bounds.semidefinite import search
from freqbench.models.bounds.semidefinite.certificate import packed
from tests.further_rules import identity_problems, with_further_rules
from tests.strategies import SEEDS, live_problems
from tests.support import check, every_plan, new_run, truth


def partition(seed, cell_count=8):
    """Cells that pay for sharing one of a few channels, and the optimum by trying every plan."""
    rng = random.Random(seed)
    channels = rng.choice([2, 3, 3, 4]) if cell_count < 10 else 3
    pairs = [pair for pair in combinations(range(cell_count), 2) if rng.random() < 0.85]
    hard = [pair for pair in pairs if pair[1] == pair[0] + 1 and rng.random() < 0.3]
    costs = {pair: rng.choice([1, 1, 1, 2, 3]) for pair in pairs}
    plans = np.array(list(product(range(channels), repeat=cell_count)), np.int8)
    values = sum(cost * (plans[:, a] == plans[:, b]) for (a, b), cost in costs.items())
    values = values + sum(1000 * (plans[:, a] == plans[:, b]) for a, b in hard)
    problem = Problem(
        [Cell(str(cell)) for cell in range(cell_count)],
        [(a, b, 1) for a, b in hard],
        objective="interference",
        channels=channels,
        interference=[(a, b, cost, 0) for (a, b), cost in costs.items()],
    )
    plan = {str(cell): [int(channel) + 1] for cell, channel in enumerate(plans[values.argmin()])}
    return problem, plan, int(values.min())


def arbitrary_part(rng, cell_count):
    """Any factors and cuts are sound. Some cuts name a cell twice."""
    cuts = []
    for _ in range(rng.randint(0, 25)):
        draw = rng.choices if rng.random() < 0.1 else rng.sample
        cells = draw(range(1, cell_count + 1), k=rng.randint(1, 6))
        cuts.append([cell * rng.choice([1, 1, 1, -1]) for cell in cells])
    columns = [rng.randint(-4, 4) for _ in range(cell_count * rng.randint(0, 3))]
    lists = {
        "weights": [rng.choice([0, 3, 20, 60]) for _ in cuts],
        "levels": [rng.choice([0, 1, 1, 2]) for _ in cuts],
        "sizes": [len(cut) for cut in cuts],
        "terms": [term for cut in cuts for term in cut],
    }
    return {
        "cells": [str(cell) for cell in range(cell_count)],
        "exponent": rng.choice([-8, -8, -10, -30]),
        "factors": [{"filter": [1], "columns": packed(np.array(columns))}],
        "cuts": {name: packed(np.array(numbers)) for name, numbers in lists.items()},
    }


@given(SEEDS)
def test_the_search_finds_the_optimum_below_its_limit_whatever_the_cuts(seed):
    problem, _, optimum = partition(seed)
    rng = random.Random(seed)
    part = arbitrary_part(rng, len(problem.cells))
    for limit in (optimum - 1, optimum, optimum + 2):
        in_units = max(0, int(math.ldexp(limit, -part["exponent"])))
        certificate = {"kind": "cut-search", "part": part, "limit": in_units, "first": rng.choice(part["cells"])}
        assert verify(problem, certificate).bound == optimum


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_the_method_proves_the_optimum_and_shows_that_a_worse_plan_is_not(seed):
    problem, plan, optimum = partition(seed, cell_count=11)
    worse = plan | {"0": [plan["0"][0] % 3 + 1]}
    for start in filter(lambda start: check(problem, start).valid, [plan, worse]):
        run = new_run(problem)
        run.findings.offer(start)
        search.prove(run)
        assert run.findings.bound == optimum or run.findings.value > optimum + search.WIDEST_GAP


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"demand": 2}, "only cells with one transceiver"),
        ({"channels": 9}, "over 8 channels"),
        ({"objective": "span"}, "says nothing about span"),
    ],
)
def test_the_search_refuses_what_its_argument_does_not_cover(change, message):
    problem, _, _ = partition(0)
    certificate = {"kind": "cut-search", "part": arbitrary_part(random.Random(0), 8), "limit": 5, "first": "0"}
    with pytest.raises(Refused, match=message):
        verify(problem.replace(**change), certificate)


@pytest.mark.slow
@given(identity_problems() | live_problems(["interference", "robust"], cells=3, channels=5).flatmap(with_further_rules))
def test_the_residues_of_every_valid_plan_are_valid_and_cost_no_more(problem):
    plans = every_plan(problem)
    for modulus in {row[2] for row in (*problem.modular_separations, *problem.modular_costs)} - {10**6}:
        residues = problem_of_residues(problem, modulus)
        for plan, verdict in plans[:: 1 + len(plans) // 40]:
            value = check(residues, residues_of(plan, modulus, residues)).value
            assert value is not None
            assert value <= verdict.value * (1 + 1e-12)


def crowd(**more):
    """Five cells that all pay for equal residues modulo 3, of which two pairs must."""
    pairs = list(combinations("ABCDE", 2))
    cells = [Cell(name) for name in "ABCDE"]
    arguments = {"objective": "interference", "channels": 500, "modular_costs": [(*pair, 3, 1) for pair in pairs]}
    return Problem(cells, [(*pair, 1) for pair in pairs], **arguments | more)


def test_a_bound_from_the_residues_holds_only_for_its_own_network():
    claim = bound(crowd(), workers=1, certify=True).to_dict()
    assert (claim["bound"], claim["certificate"]["kind"]) == (2, "residues")
    assert check_bound(crowd(), claim).valid
    assert not check_bound(crowd(modular_costs=crowd().modular_costs[1:]), claim).valid
    assert not check_bound(crowd(objective="order"), claim | {"objective": "order"}).valid
    nested = claim | {"certificate": claim["certificate"] | {"certificate": claim["certificate"]}}
    assert "no rule and no cost modulo 3" in check_bound(crowd(), nested).broken[0].message


def test_the_residues_show_that_a_site_has_too_many_sectors():
    problem = crowd(modular_separations=[(*pair, 3) for pair in combinations("ABCD", 2)], channels=6)
    claim = bound(problem, workers=1, certify=True).to_dict()
    assert claim["infeasible"]
    assert truth(problem).status == "infeasible"
    assert check_bound(problem, claim).valid
