"""The checker of clausal proofs: its clauses against brute force, and its kernel against plain unit propagation."""

import base64
import random
import zlib
from array import array
from contextlib import nullcontext
from functools import cache
from itertools import product

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.solvers import Glucose4

from freqbench.instances import Cell, Problem, from_graph
from freqbench.instances.checking.certificates import Refused, standard_files, verify
from freqbench.instances.checking.certificates.clausal import proofs
from freqbench.instances.pair_model.support import FURTHER_RULES, has_feature
from freqbench.instances.problem.objectives import OBJECTIVES
from freqbench.models.sat.entry_points import solve_problem
from tests.strategies import live_problems, problems, spectrum_problems
from tests.support import new_run, truth


def packed(content):
    return base64.b64encode(zlib.compress(content)).decode()


def binary(steps):
    content = bytearray()
    for kind, clause in steps:
        for number in (ord(kind), *(2 * abs(literal) + (literal < 0) for literal in clause), 0):
            while number > 127:
                content.append(number & 127 | 128)
                number >>= 7
            content.append(number)
    return bytes(content)


def parsed(text):
    lines = (line.split() for line in text.decode().splitlines() if line[0] != "p")
    return [("d" if words[0] == "d" else "a", [int(word) for word in words[:-1] if word != "d"]) for words in lines]


def satisfiable(problem, certificate):
    with Glucose4() as solver:
        for _, clause in parsed(standard_files(problem, certificate)[0]):
            solver.add_clause(clause)
        return solver.solve()


@pytest.mark.slow
@given(spectrum_problems() | live_problems(["span", "order"]) | problems(list(OBJECTIVES)), st.integers(0, 10**6))
@settings(max_examples=8 * settings.default.max_examples)
def test_whatever_is_assumed_a_better_plan_leaves_the_clauses_a_solution(problem, seed):
    """So no proof of a false claim exists. With all cells, the clauses also have no other solution."""
    rng, ids, best = random.Random(seed), [cell.id for cell in problem.cells], truth(problem)
    keeps_channels = any(cell.fixed or cell.move_cost is not None for cell in problem.cells)
    for _ in range(12):
        cells = rng.sample(ids, len(ids) if rng.random() < 0.7 else rng.randint(1, len(ids)))
        below = rng.choice([None, *(max(1, int(best.value or 0) % 100 + more) for more in (0, 1, 1, 2))])
        certificate = {
            "kind": "clausal",
            "encoding": rng.choice(["channels", "slots"]),
            "below": below,
            "cells": cells,
            "clique": rng.sample(cells, min(len(cells), rng.choice([0, 0, 1, 2, 3]))),
            "mirror": rng.choice([None, None, rng.choice(ids)]),
            "proof": packed(b""),
        }
        try:
            solved = satisfiable(problem, certificate)
        except Refused:
            continue
        exists = best.plan is not None and (below is None or best.value < below)
        symmetric = certificate["clique"] or certificate["mirror"] or (below and problem.objective == "order")
        leaves_out_kept = certificate["encoding"] == "channels" and symmetric and keeps_channels
        is_whole = len(cells) == len(ids) and not leaves_out_kept and not has_feature(problem, FURTHER_RULES)
        assert solved == exists if is_whole else solved >= exists, certificate


def propagates_to_a_conflict(clauses, true):
    while True:
        left = [set(clause) - {-literal for literal in true} for clause in clauses if true.isdisjoint(clause)]
        units = {literal for clause in left if len(clause) == 1 for literal in clause}
        if not all(left) or any(-literal in true for literal in true):
            return True
        if not units:
            return False
        true = true | units


def accepted(clauses, steps):
    literals = array("i", [literal for clause in clauses for literal in (*clause, 0)])
    try:
        proofs.require_refutation(literals, proofs.steps_of(packed(binary(steps))))
    except Refused:
        return False
    return True


@given(st.integers(0, 10**9), st.booleans())
@settings(max_examples=10 * settings.default.max_examples)
def test_the_kernel_accepts_just_what_follows(seed, untidy):
    """Untidy clauses repeat literals, and untidy proofs delete at random. Those may fail, but not pass in error."""
    rng = random.Random(seed)
    names = rng.sample(range(1, rng.choice([8, 300])), 6)

    def clause(size):
        return [
            rng.choice([-1, 1]) * name for name in (rng.choices(names, k=size) if untidy else rng.sample(names, size))
        ]

    clauses = [clause(rng.choice([2, 3, 3, 3, 4])) for _ in range(rng.randint(10, 40))] + [names]
    held, steps, valid = list(clauses), [], True
    while len(steps) < 12 and not propagates_to_a_conflict(held, set()):
        new = clause(rng.randint(1, 3))
        follows = propagates_to_a_conflict(held, {-literal for literal in new})
        if follows or rng.random() < 0.01:
            held, steps, valid = [*held, new], [*steps, ("a", new)], valid and follows
        if untidy and rng.random() < 0.1:
            steps.append(("d", rng.choice([*held, clause(2)])[::-1]))
    valid = valid and propagates_to_a_conflict(held, set())
    assert accepted(clauses, steps) <= valid if untidy else accepted(clauses, steps) == valid
    plans = ({sign * name for sign, name in zip(signs, names)} for signs in product((-1, 1), repeat=6))
    assert not valid or not any(all(plan.intersection(own) for own in clauses) for plan in plans)


def test_a_deleted_clause_is_gone():
    square = [[1, 2], [1, -2], [-1, 2], [-1, -2]]
    assert accepted(square, [("a", [1])]) and not accepted(square, [("d", [2, 1]), ("a", [1])])


GRAPH = nx.mycielski_graph(5)
PROBLEM = from_graph(GRAPH)


@cache
def proved():
    solve_problem(run := new_run(PROBLEM, certify=True))
    certificate = run.findings.evidence.unchecked
    return certificate, parsed(standard_files(PROBLEM, certificate)[1])[:-1]


def test_the_text_form_has_the_same_steps():
    certificate, steps = proved()
    assert zlib.decompress(base64.b64decode(certificate["proof"])) == binary(steps)
    assert verify(PROBLEM, certificate).bound == 5 and not satisfiable(PROBLEM, certificate)


@pytest.mark.parametrize(
    ("tamper", "why"),
    [
        (lambda given, steps: {"proof": given["proof"][:-40]}, "damaged or cut short"),
        (lambda given, steps: {"proof": given["proof"][:100] + "é" + given["proof"][101:]}, "damaged"),
        (lambda given, steps: {"proof": packed(binary(steps)[:-1])}, "cut short"),
        (lambda given, steps: {"proof": packed(binary(steps[: len(steps) // 2]))}, "ends before"),
        (lambda given, steps: {"proof": packed(binary([("a", []), *steps]))}, "step 1 of the proof does not follow"),
        (lambda given, steps: {"proof": packed(binary([(k, [-x for x in c]) for k, c in steps]))}, "does not follow"),
        (lambda given, steps: {"proof": packed(binary([("a", [10**6]), *steps]))}, "variables that"),
        (lambda given, steps: {"proof": packed(b"a\xff\xff\xff\xff\xff\x01\0")}, "not in the binary DRAT format"),
        (lambda given, steps: {"proof": packed(b"1 -2 0\n\0")}, "not in the binary DRAT format"),
        (lambda given, steps: {"below": 6}, "does not follow"),
        (lambda given, steps: {"below": None}, "channels have no end"),
        (lambda given, steps: {"below": 10**6}, "too large"),
        (lambda given, steps: {"below": 4.5}, "below"),
        (lambda given, steps: {"cells": given["cells"][:-1]}, "does not follow|variables that|not among"),
        (lambda given, steps: {"cells": [*given["cells"], "0"]}, "twice"),
        (lambda given, steps: {"clique": given["cells"][:3]}, "need not be 1 apart"),
        (lambda given, steps: {"mirror": given["cells"][0]}, "also fixes a clique"),
        (lambda given, steps: {"encoding": "slots"}, "for a bound on order"),
    ],
)
def test_a_tampered_proof_is_refused(tamper, why):
    certificate, steps = proved()
    with pytest.raises(Refused, match=why):
        verify(PROBLEM, certificate | tamper(certificate, steps))


def test_a_proof_does_not_carry_over_to_an_instance_with_a_better_plan():
    for dropped in range(len(PROBLEM.separations)):
        rows = [row for place, row in enumerate(PROBLEM.separations) if place != dropped]
        with pytest.raises(Refused):
            verify(PROBLEM.replace(separations=rows), proved()[0])


def test_a_proof_that_unpacks_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(proofs, "MOST_PROOF_BYTES", 100)
    with pytest.raises(Refused, match="which is the limit"):
        verify(PROBLEM, proved()[0])


PAIR = Problem([Cell("A"), Cell("B")], [("A", "B", 1)], channels=3)
LINKS = Problem(
    [Cell(name) for name in "ABCD"],
    [("A", "C", 1)],
    objective="order",
    channels=[1, 2, 11, 12],
    equalities=[("A", "B", 10), ("C", "D", 10)],
)


@pytest.mark.parametrize(
    ("problem", "assumed", "why"),
    [
        (PAIR.replace(separations=[("A", "B", 2)]), {"clique": ["A"]}, "separations above 1"),
        (PAIR.replace(cells=[Cell("A"), Cell("B", blocked=(2,))]), {"clique": ["A"]}, "cell B may not use them all"),
        (PAIR.replace(demand=2, separations=[("B", "B", 2)]), {"clique": ["A"]}, "co-cell separation above 1"),
        (PAIR.replace(equalities=[("A", "B", 1)]), {"clique": ["A"]}, "have an equality"),
        (PAIR.replace(channels=[1, 2, 4]), {"mirror": "A"}, "channels on offer are not symmetric"),
        (PAIR.replace(cells=[Cell("A"), Cell("B", blocked=(3,))]), {"mirror": "A"}, "cell B may use are not symmetric"),
        (PAIR.replace(demand=2), {"mirror": "A"}, "demand of 1"),
        (LINKS, {"below": 4}, "renames channels at will"),
        (LINKS, {"below": 4, "encoding": "slots", "clique": ["A", "C"]}, "may share a pair"),
        (LINKS, {"below": 4, "encoding": "slots", "clique": ["A", "B"]}, "may share a pair"),
        (PAIR.replace(objective="violations"), {}, "says nothing about violations"),
        (PAIR.replace(objective="interference"), {"below": 1}, "only show that there is no plan"),
    ],
)
def test_an_assumption_that_could_lose_a_plan_is_refused(problem, assumed, why):
    cells = [cell.id for cell in problem.cells]
    certificate = {"kind": "clausal", "encoding": "channels", "below": None, "cells": cells, "proof": packed(b"")}
    with pytest.raises(Refused, match=why):
        verify(problem, certificate | assumed)


# Each of the four clauses over two variables, so that (1) follows and ends the proof. 3 and 4 are spare.
SQUARE = array("i", [1, 2, 0, 1, -2, 0, -1, 2, 0, -1, -2, 0, 3, 4, 0])


@pytest.mark.parametrize("steps", [[("a", [3, -3])], [("a", [3, 4])], [("a", [3, 4]), ("d", [4, 3])], [("d", [3, 4])]])
def test_a_step_that_is_repeated_takes_few_visits_each_time(steps, monkeypatch):
    monkeypatch.setattr(proofs, "FREE_VISITS", 20 * 50_000)
    with pytest.raises(Refused, match="ends before it reaches a contradiction"):
        proofs.require_refutation(SQUARE, proofs.steps_of(packed(binary(steps) * 50_000)))


@pytest.mark.parametrize(("deletions", "is_kept"), [(2, True), (3, False)])
def test_a_repeated_clause_stays_until_each_copy_is_deleted(deletions, is_kept):
    steps = [("a", [1, 2])] * 2 + [("d", [2, 1])] * deletions + [("a", [1])]
    with nullcontext() if is_kept else pytest.raises(Refused, match="step 6 of the proof does not follow"):
        proofs.require_refutation(SQUARE, proofs.steps_of(packed(binary(steps))))


def test_a_short_file_cannot_ask_for_endless_propagation(monkeypatch):
    monkeypatch.setattr(proofs, "FREE_VISITS", 100_000)
    chain = array("i", [literal for variable in range(1, 1000) for literal in (-variable, variable + 1, 0)])
    steps = [("a", [-1, 1000]), ("d", [-1, 1000])] * 1000
    with pytest.raises(Refused, match="visits clauses over 100,000 times"):
        proofs.require_refutation(chain, proofs.steps_of(packed(binary(steps))))
