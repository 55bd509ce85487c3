"""The checker of bounds. Whatever a certificate says, what it derives from it must be true."""

import json
from copy import deepcopy
from fractions import Fraction
from itertools import combinations, islice, product

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from freqbench.instances import Cell, Problem, check, check_bound, from_graph, read
from freqbench.instances.checking.certificates import _KINDS, Refused, verify
from freqbench.instances.checking.certificates.independent_sets import HeaviestSet, neighbour_masks
from freqbench.instances.checking.certificates.rules import rules_of
from freqbench.instances.derived.pairing import pairing
from freqbench.instances.objectives import OBJECTIVES
from freqbench.instances.runtime.findings import Findings
from freqbench.models.bounds.semidefinite.certificate import packed
from tests.strategies import crowded_problems, graph_problems, link_problems, problems
from tests.support import assert_not_past_the_optimum, python

COSTS = ["violations", "interference", "robust"]
SUITS = {"prices": ["blocking", "changes"], "crowds": COSTS, "semidefinite": COSTS, "capacity": ["reward"]}
SUITS["unavoidable"] = ["changes"]
KINDS = list(_KINDS)


@st.composite
def semidefinite_parts(draw, cells):
    """Mostly with equal coefficients, since others seldom prove more than 0."""
    parts, split = [], draw(st.sampled_from([0, 0, 0, 1, 2]))
    for own in filter(None, (cells[:split], cells[split:])):
        size, large = len(own), draw(st.sampled_from([1, 1, 2**19]))
        column = st.just([large] * size) | st.lists(
            st.sampled_from([large, 0, -large, 2]), min_size=size, max_size=size
        )
        filters = st.sampled_from([[1], [1, 1], [1, -1], [1, 1, 1], [1, 0, 1], [0, -1]])
        factors = draw(st.lists(st.fixed_dictionaries({"filter": filters, "columns": column.map(packed)}), max_size=2))
        crowd = st.integers(1, 3).map(lambda width, size=size: list(range(1, width * size + 1)))
        mixed = st.lists(st.integers(-3 * size, 3 * size).filter(bool), min_size=1, max_size=6)
        cuts = draw(st.lists(crowd | mixed, max_size=2))
        lists = {
            "weights": [draw(st.integers(0, 3)) * large**2 for _ in cuts],
            "levels": [draw(st.sampled_from([1, 0, 2, 3])) for _ in cuts],
            "sizes": list(map(len, cuts)),
            "terms": [term for cut in cuts for term in cut],
        }
        exponent = draw(st.sampled_from([-1, -3, -10, 2, -60, 30])) - 38 * (large > 1)
        cuts = {key: packed(numbers) for key, numbers in lists.items()}
        parts.append({"cells": own, "exponent": exponent, "factors": factors, "cuts": cuts})
    return parts


def certificates(kind, ids):
    cell, small = st.sampled_from(ids), st.integers(1, 4)
    cells, price = st.lists(cell, min_size=1, unique=True), st.sampled_from([0, 0.001, 0.05, 0.5, 1, 2, 7])

    def by_cell(values):
        return st.dictionaries(cell, values, min_size=1)

    def some(**fields):
        return st.lists(st.fixed_dictionaries(fields), min_size=1, max_size=3)

    every = st.fixed_dictionaries
    fields = {
        "clique": {"cells": cells, "distance": small},
        "guard-band": {"bands": some(centre=cell, clique=cells)},
        "path": {
            "potentials": by_cell(st.integers(-1, 4)),
            "groups": st.just([]) | some(cells=cells, weight=small),
            "scale": st.just(2),
        },
        "channel-patterns": {
            "weights": every(dict.fromkeys(ids, st.integers(0, 4))),
            "reach": every(dict.fromkeys(ids, small)),
            "scale": small,
        },
        "fractional-colouring": {"weights": by_cell(small)},
        "mycielski": {"clique": cells, "steps": st.just([]) | some(apex=cell, shadows=every(dict.fromkeys(ids, cell)))},
        "clausal": {  # with no steps, which proves what unit propagation does
            "encoding": st.sampled_from(["channels", "slots"]),
            "below": st.none() | small,
            "cells": st.permutations(ids),
            "clique": st.just([]) | cells,
            "mirror": st.none() | cell,
            "proof": st.just("eJwDAAAAAAE="),
        },
        "prices": {"holding": by_cell(price), "keeping": st.just({}) | by_cell(price)},
        "crowds": {"crowds": some(cells=cells, weight=price), "distance": small},
        "semidefinite": {
            "parts": cells.flatmap(semidefinite_parts),
            "periods": st.just([]) | st.lists(st.integers(0, 3), max_size=3),
            "stations": st.just({}) | by_cell(st.integers(0, 3)),
        },
        "capacity": {},
        "unavoidable": {},
        "trivial": {},
    }
    return every({"kind": st.just(kind), **fields[kind]})


@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data())
def test_no_certificate_proves_a_false_bound(kind, data):
    objectives = data.draw(st.sampled_from([SUITS.get(kind, ["span", "order"])] * 3 + [list(OBJECTIVES)]))
    problem = data.draw(crowded_problems(objectives) | problems(objectives) | link_problems() | graph_problems())
    findings = Findings(problem)
    for _ in range(6):
        try:
            proof = verify(problem, data.draw(certificates(kind, [cell.id for cell in problem.cells])))
        except Refused:
            continue
        findings.refute(kind) if proof.bound is None else findings.prove(proof.bound, kind)
    assert_not_past_the_optimum(findings)


@given(st.integers(0, 10**6), st.lists(st.integers(0, 50), min_size=1, max_size=18), st.floats(0, 1))
@settings(max_examples=settings.default.max_examples // 2)
def test_the_heaviest_set_is_networkx_s(seed, weights, density):
    graph = nx.gnp_random_graph(len(weights), density, seed)
    rivals = neighbour_masks(rules_of(from_graph(graph)), [str(node) for node in graph])
    others = nx.complement(graph)
    nx.set_node_attributes(others, dict(enumerate(weights)), "weight")
    assert HeaviestSet(rivals, weights).weight == nx.max_weight_clique(others)[1]


@given(link_problems(["order"]))
def test_cells_that_equalities_keep_apart_share_no_channel_in_any_plan(problem):
    rules, (_, rivals, whole) = rules_of(problem), pairing(problem)
    assert rules.pair_distance == whole
    for (i, a), (j, b) in combinations(enumerate(rules.cells), 2):
        assert (j in rivals[i]) == (i in rivals[j]) == (rules.apart(a, b) > 0)
    choices = [
        [(f, g) for f in problem.channels for g in problem.channels if abs(f - g) == d] for *_, d in problem.equalities
    ]
    loose = [problem.channels] * (len(problem.cells) - 2 * len(choices))
    for chosen in islice(product(*choices, *([(f,) for f in own] for own in loose)), 300):
        plan = dict(zip(rules.cells, ([f] for own in chosen for f in own)))
        if (verdict := check(problem, plan)).valid:
            assert not (whole and verdict.value % 2)
            assert not any(plan[a] == plan[b] and rules.apart(a, b) for a, b in combinations(plan, 2))


RING = from_graph(nx.cycle_graph(5))
STEP = {"apex": "3", "shadows": {"0": "2", "1": "4"}}


@pytest.mark.parametrize(
    ("problem", "step", "why"),
    [
        (RING, STEP | {"apex": "2"}, "twice|need not be"),
        (RING, STEP | {"shadows": {"0": "2"}}, "cell 1 has no shadow"),
        (RING, STEP | {"shadows": {"0": "4", "1": "2"}}, "need not be 1 apart"),
        (RING, STEP | {"shadows": {"0": "1", "1": "4"}}, "twice|need not be"),
        (RING, STEP | {"apex": "9"}, "no cell 9"),
        (RING.replace(cells=[Cell(str(i), demand=int(i != 3)) for i in range(5)]), STEP, "cell 3 needs no channel"),
    ],
)
def test_a_false_step_of_mycielski_s_is_refused(problem, step, why):
    assert verify(RING, {"kind": "mycielski", "clique": ["0", "1"], "steps": [STEP]}).bound == 3
    with pytest.raises(Refused, match=why):
        verify(problem, {"kind": "mycielski", "clique": ["0", "1"], "steps": [step]})


BAND = {"kind": "guard-band", "bands": [{"centre": "9", "clique": ["2", "3", "8", "10", "16", "17"]}]}
CLAIM = {"bound": 427, "objective": "span", "certificate": BAND}


def test_the_guard_band_of_p1_in_words():
    verdict = check_bound(read("P1"), CLAIM)
    assert (verdict.valid, verdict.bound) == (True, 427)
    assert "cells 2, 3, 8, 10, 16, 17 all interfere" in verdict.explanation


@pytest.mark.parametrize(
    ("tamper", "why"),
    [
        (lambda claim: claim.update(bound=428), "proves the bound 427, not 428"),
        (lambda claim: claim.update(bound="427"), "should be a number"),
        (lambda claim: claim.update(bound=float("nan")), "should be a number"),
        (lambda claim: claim.update(infeasible=True), "not that there is no plan"),
        (lambda claim: claim.update(objective="order"), "is for order"),
        (lambda claim: claim.update(certificate=None, method="cpsat"), r"rests on a search \(cpsat\)"),
        (lambda claim: claim.update(certificate=[1]), "unknown kind"),
        (lambda claim: claim["certificate"].update(kind="gard-band"), "did you mean 'guard-band'"),
        (lambda claim: claim["certificate"].update(bonus=1), "unknown key 'bonus'"),
        (lambda claim: claim["certificate"]["bands"][0]["clique"].pop(), "proves the bound 399"),
        (lambda claim: claim["certificate"]["bands"][0]["clique"].append("2"), "lists a cell twice"),
        (lambda claim: claim["certificate"]["bands"][0]["clique"].append("9"), "lists a cell twice"),
        (lambda claim: claim["certificate"]["bands"][0]["clique"].append("99"), "no cell 99"),
        (lambda claim: claim["certificate"]["bands"][0]["clique"].append("12"), "need not be 1 apart"),
        (lambda claim: claim["certificate"]["bands"][0]["clique"].append("1"), "no guard band"),
        (lambda claim: claim["certificate"]["bands"].extend(BAND["bands"]), "lists a cell twice"),
    ],
)
def test_a_tampered_claim_is_refused(tamper, why):
    tamper(claim := deepcopy(CLAIM))
    verdict = check_bound(read("P1"), claim)
    assert (verdict.valid, verdict.bound) == (False, None)
    with pytest.raises(Refused, match=why):
        raise Refused(verdict.broken[0].message)


def test_a_certificate_does_not_carry_over_to_another_instance():
    assert not check_bound(read("P3"), CLAIM).valid


def test_arithmetic_is_exact_and_rounds_to_the_safe_side():
    rows = [("A", "B", 0.1, 0), ("B", "A", 0.2, 0)]
    problem = Problem([Cell("A"), Cell("B")], objective="interference", channels=1, interference=rows)
    crowd = {"kind": "crowds", "crowds": [{"cells": ["A", "B"], "weight": 5}], "distance": 1}
    assert verify(problem, crowd).bound == 0.3 < Fraction(0.1) + Fraction(0.2) < 0.1 + 0.2


def test_checking_needs_no_solver():
    script = f"""
import sys
from freqbench.instances import check_bound, read
print(check_bound(read("P1"), {json.dumps(CLAIM)}).valid, {{"ortools", "highspy", "pyomo", "scipy"}} & set(sys.modules))
"""
    assert python(script).stdout == "True set()\n"
