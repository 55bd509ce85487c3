"""The checker of bounds. Whatever a certificate says, what it derives from it must be true."""

import json
import math
from contextlib import suppress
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
from freqbench.instances.derived.channel_pairs import pairing
from freqbench.instances.problem.objectives import OBJECTIVES
from freqbench.instances.runtime.findings import Findings
from freqbench.models.bounds.semidefinite.certificate import packed
from tests.strategies import crowded_problems, graph_problems, link_problems, problems
from tests.support import assert_not_past_the_optimum, python

COSTS = ["violations", "interference", "robust"]
SUITS = {"prices": ["blocking", "changes"], "crowds": COSTS, "semidefinite": COSTS, "capacity": ["reward"]}
SUITS["unavoidable"] = ["changes"]
SUITS |= dict.fromkeys(["sparse-semidefinite", "channelwise", "moved-costs"], COSTS)
SUITS |= {"cut-search": ["interference"], "residues": ["interference"]}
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


@st.composite
def sparse_semidefinite_fields(draw, cells):
    """Mostly with equal entries and whole cliques, since others seldom prove more than 0."""
    size = len(cells)
    pairs = [(a, b) for a in range(size) for b in range(a, size)]
    matrices = []
    for signs in draw(st.lists(st.sampled_from([[1], [1, 1], [1, -1], [0, -1]]), max_size=2)):
        column = draw(st.just([1] * size) | st.lists(st.integers(-1, 2), min_size=size, max_size=size))
        on_diagonal = draw(st.sampled_from([2**25, 2**25, 2**40, 0, -(2**38)]))
        entries = [column[a] * column[b] * 2**40 + (on_diagonal if a == b else 0) for a, b in pairs]
        matrices.append({"filter": signs, "entries": packed(entries)})
    crowd = st.integers(1, 2).map(lambda width: list(range(1, width * size + 1)))
    mixed = st.lists(st.integers(-2 * size, 2 * size).filter(bool), min_size=1, max_size=6)
    cuts = draw(st.lists(crowd | mixed, max_size=2))
    return {
        "cells": cells,
        "exponent": draw(st.sampled_from([-41, -43, -50, -38, -100, -10])),
        "pairs": packed([gap for a in range(size) for gap in [a + 1] + [1] * (size - a - 1)][1:]),
        "matrices": matrices,
        "cuts": {
            "weights": packed([draw(st.integers(0, 3)) * 2**40 for _ in cuts]),
            "sizes": packed([len(cut) for cut in cuts]),
            "terms": packed([term for cut in cuts for term in cut]),
        },
        "periods": draw(st.just([]) | st.lists(st.integers(0, 3), max_size=3)),
        "stations": draw(st.dictionaries(st.sampled_from(cells), st.integers(0, 3))),
    }


def certificates(kind, ids):
    cell, small = st.sampled_from(ids), st.integers(1, 4)
    cells, price = st.lists(cell, min_size=1, unique=True), st.sampled_from([0, 0.001, 0.05, 0.5, 1, 2, 7])

    def by_cell(values):
        return st.dictionaries(cell, values, min_size=1)

    def some(**fields):
        return st.lists(st.fixed_dictionaries(fields), min_size=1, max_size=3)

    if kind == "sparse-semidefinite":
        return cells.flatmap(sparse_semidefinite_fields).map(lambda fields: {"kind": kind, **fields})
    every = st.fixed_dictionaries
    fields = {
        "clique": {"cells": cells, "distance": small},
        "packing": {"cells": cells, "distance": small},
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
        "channelwise": {  # `tests/forgeries.py` has many more of this kind and of the next
            "parts": st.lists(
                every(
                    {
                        "cells": st.permutations(ids),
                        "exponent": st.integers(-3, 1),
                        "target": st.sampled_from([1, 50, 10**9]),
                        "class_prices": st.lists(small, min_size=len(ids), max_size=len(ids)),
                        "path_prices": st.lists(small, min_size=len(ids), max_size=len(ids)),
                        "tallies": st.lists(st.lists(st.integers(0, len(ids)), max_size=2), max_size=2),
                        "periods": st.lists(small, min_size=1, max_size=3),
                        "states": small,
                    }
                ),
                min_size=1,
                max_size=1,
            )
        },
        "moved-costs": {
            "cells": cells,
            "exponent": st.integers(-3, 1),
            "ceiling": st.sampled_from([1, 50, 10**9]),
            **dict.fromkeys(["pairs", "to_variables", "triples", "to_triples"], st.just(packed([]))),
        },
        "cut-search": {
            "part": cells.flatmap(semidefinite_parts).map(lambda parts: parts[-1]),
            "limit": st.sampled_from([0, 5, 10**9]),
            "first": cell,
        },
        "residues": {
            "modulus": small,
            "certificate": st.sampled_from(["crowds", "channelwise", "clausal"]).flatmap(
                lambda inner: certificates(inner, ids)
            ),
        },
        "capacity": {},
        "unavoidable": {},
        "trivial": {},
    }
    return every({"kind": st.just(kind), **fields[kind]})


@pytest.mark.slow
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


EXTREMES = [1e308, -1e308, 5e-324, 2**63, 10**18, -(10**18), 10**400, 0, -1, math.nan, math.inf, True, None, "1"]


def with_extremes(draw, part):
    """A copy in which some numbers are extreme, and some lists have their entries twice."""
    if isinstance(part, dict):
        return {key: with_extremes(draw, value) for key, value in part.items()}
    if isinstance(part, list):
        return [with_extremes(draw, entry) for entry in part] * draw(st.sampled_from([1] * 7 + [2]))
    if isinstance(part, int):
        return draw(st.sampled_from([part] * 20 + [10**18] * 6 + EXTREMES))
    if isinstance(part, float):
        return draw(st.sampled_from([part] * 10 + [1e308, 5e-324] * 8 + EXTREMES))
    return part


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data())
def test_extreme_numbers_give_a_verdict_and_no_false_bound(kind, data):
    objectives = SUITS.get(kind, ["span", "order"])
    problem = data.draw(crowded_problems(objectives) | problems(objectives))
    findings = Findings(problem)
    for _ in range(4):
        certificate = with_extremes(data.draw, data.draw(certificates(kind, [cell.id for cell in problem.cells])))
        claim = {"bound": data.draw(st.sampled_from([1, 1, *EXTREMES])), "certificate": certificate}
        verdict = check_bound(problem, claim)
        assert str(verdict).startswith("valid" if verdict.valid else "not valid")
        with suppress(Refused):
            proof = verify(problem, certificate)
            findings.refute(kind) if proof.bound is None else findings.prove(proof.bound, kind)
    assert_not_past_the_optimum(findings)


def test_a_weight_near_the_largest_float_gets_a_verdict():
    problem = Problem([Cell("A", demand=3)], objective="interference", channels=1)  # it has no plan
    crowd = {"kind": "crowds", "distance": 1, "crowds": [{"cells": ["A"], "weight": 1e308}]}
    assert check_bound(problem, {"bound": 1, "certificate": crowd}).valid


def test_a_crowd_that_is_listed_many_times_adds_its_weights():
    problem = Problem([Cell("A"), Cell("B")], objective="interference", channels=1, interference=[("A", "B", 9.5, 0)])
    crowds = [{"cells": ["A", "B"], "weight": 2**-12}] * 2**13
    assert verify(problem, {"kind": "crowds", "distance": 1, "crowds": crowds}).bound == 2


MANY = [str(number) for number in range(5000)]


@pytest.mark.parametrize(
    ("objective", "certificate"),
    [
        ("interference", {"kind": "crowds", "distance": 1, "crowds": [{"cells": MANY, "weight": 1}]}),
        (
            "interference",
            {"kind": "crowds", "distance": 1, "crowds": [{"cells": MANY[i:2000], "weight": 1} for i in range(60)]},
        ),
        ("span", {"kind": "path", "potentials": dict.fromkeys(MANY, 0), "groups": [], "scale": 1}),
        (
            "span",
            {
                "kind": "path",
                "potentials": dict.fromkeys(MANY[:2000], 0),
                "groups": [{"cells": MANY[:2000], "weight": 1}] * 60,
                "scale": 1,
            },
        ),
        ("blocking", {"kind": "prices", "holding": {"0": 1}}),
    ],
)
def test_a_certificate_that_needs_too_many_steps_is_refused_by_a_limit(objective, certificate):
    problem = Problem([Cell(name, load=1) for name in MANY], objective=objective, channels=3)
    with pytest.raises(Refused, match="the limit is"):
        verify(problem, certificate)


@pytest.mark.parametrize("load", [1e-300, 0.1, 4321.123456789])
def test_a_price_of_nothing_leaves_the_blocking_of_all_channels(load):
    problem = Problem(
        [Cell("A", load=load)], objective="blocking", channels=4500, parameters={"channels_per_carrier": 1}
    )
    blocking = check(problem, {"A": list(problem.channels)}).value
    assert verify(problem, {"kind": "prices", "holding": {"A": 0}}).bound == pytest.approx(blocking, rel=1e-9, abs=0)


def test_the_capacity_bound_finds_the_best_of_very_many_blocks():
    cells = [Cell("A", x=0, y=0, users=300)]
    few, many = (
        Problem(cells, objective="reward", channels=count, parameters={"cost_per_mhz": 1}) for count in (500, 500_000)
    )
    best = max(check(few, {"A": list(range(1, blocks + 1))}).value for blocks in range(1, 501))
    assert verify(many, {"kind": "capacity"}).bound == pytest.approx(best, rel=1e-12)


@given(problems(list(OBJECTIVES)), st.data())
def test_the_usable_channels_of_some_cells_are_those_that_any_of_them_allows(problem, data):
    rules = rules_of(problem)
    cells = data.draw(st.lists(st.sampled_from(list(rules.cells)), min_size=1, unique=True))
    expected = (channel for channel in rules.spectrum if any(rules.allows(cell, channel) for cell in cells))
    assert list(islice(rules.usable(cells).spaced(1), 50)) == list(islice(expected, 50))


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
