"""The checker's search for channels that are too close, against a loop over every pair."""

import random
from collections import Counter
from itertools import combinations
from unittest.mock import patch

import pytest
from hypothesis import given, settings

from freqbench.instances import Cell, Problem, check
from freqbench.instances.checking.certificates import Refused, verify
from freqbench.instances.checking.certificates.rules import rules_of
from freqbench.instances.checking.plans import broken_rules, check_briefly
from freqbench.instances.checking.separations import MOST_LISTED_IN_A_SITE, required_separations
from freqbench.instances.checking.verdicts import count_breaches
from freqbench.instances.problem.objectives import OBJECTIVES
from tests.strategies import SEEDS, WITH_COSTS, site_problems


def asked(problem, one, two):
    """The separation of two transceivers, each a cell and a role."""
    (a, i), (b, j) = one, two
    given = problem.parameters
    rows = problem.separations + (() if OBJECTIVES[problem.objective].weighted else problem.soft_separations)
    distances = [row[2] for row in rows if {row[0], row[1]} == {a.id, b.id}]
    if a is b:
        distances.append(given.co_cell_separation)
    elif a.site is not None and a.site == b.site:
        distances.append(given.co_site_separation)
    if (a.id, b.id) in problem.handovers:
        distances.append(given.handover_separation[2 * i + j])
    if (b.id, a.id) in problem.handovers:
        distances.append(given.handover_separation[2 * j + i])
    return max(distances, default=0)


def close_pairs(problem, plan):
    held = [((cell, min(place, 1)), f) for cell in problem.cells for place, f in enumerate(plan[cell.id])]
    return Counter(
        frozenset({(one[0].id, f), (two[0].id, g)})
        for (one, f), (two, g) in combinations(held, 2)
        if abs(f - g) < asked(problem, one, two)
    )


def random_plan(problem, seed):
    rng = random.Random(seed)
    return {cell.id: rng.sample(range(1, 8), rng.randint(0, 3)) for cell in problem.cells}


def separation_breaches(verdict):
    breaches = verdict.broken + verdict.violated
    return [breach for breach in breaches if breach.rule.endswith("separation") and "modular" not in breach.rule]


@pytest.mark.slow
@settings(max_examples=150)
@given(site_problems(WITH_COSTS), SEEDS)
def test_each_close_pair_is_listed_once(problem, seed):
    plan = random_plan(problem, seed)
    verdict = check(problem, plan)
    listed = Counter(frozenset(zip(breach.cells, breach.channels)) for breach in separation_breaches(verdict))
    assert listed == close_pairs(problem, plan)
    assert broken_rules(problem, plan) == verdict.broken


@pytest.mark.slow
@pytest.mark.parametrize("most_listed", [0, 2])
@settings(max_examples=60)
@given(site_problems(WITH_COSTS), SEEDS)
def test_what_is_not_listed_is_counted(most_listed, problem, seed):
    plan = random_plan(problem, seed)
    with patch("freqbench.instances.checking.separations.MOST_LISTED_IN_A_SITE", most_listed):
        breaches = separation_breaches(check(problem, plan))
    assert count_breaches(breaches) == close_pairs(problem, plan).total()


@given(site_problems(WITH_COSTS))
def test_the_separated_pairs_of_groups_are_those_with_a_rule(problem):
    ids = [cell.id for cell in problem.cells]
    groups = [ids[:1], ids[1:]]
    every = required_separations(problem).keys() | {(cell, cell) for cell in ids}
    expected = [pair for pair in every if any(set(pair) <= set(group) for group in groups)]
    assert sorted(rules_of(problem).separated_pairs(groups)) == sorted(expected)


def one_site(size, **more):
    return Problem([Cell(f"c{n}", site="s") for n in range(size)], parameters={"co_site_separation": 2}, **more)


def test_a_large_site_on_one_channel_gives_few_breaches_and_their_true_number():
    problem = one_site(10_000, channels=5)
    plan = {cell.id: [1] for cell in problem.cells}
    pairs = 10_000 * 9_999 // 2
    verdict = check(problem, plan)
    assert (len(verdict.broken), count_breaches(verdict.broken)) == (MOST_LISTED_IN_A_SITE + 1, pairs)
    assert f"and {pairs - 20} more" in str(verdict)
    assert sum(breach.get("count", 1) for breach in verdict.to_dict()["broken"]) == pairs
    relaxed = problem.replace(objective="violations")
    assert check(relaxed, plan).value == check_briefly(relaxed, plan).value == pairs


@pytest.mark.parametrize("kind", ["clique", "packing"])
def test_a_site_is_a_clique_only_at_its_separation_and_only_of_its_cells(kind):
    problem = one_site(3)
    problem = problem.replace(cells=[*problem.cells, Cell("far")])
    assert verify(problem, {"kind": kind, "cells": ["c0", "c1", "c2"], "distance": 2}).bound == 5
    with pytest.raises(Refused, match="c0 and c1 need not be 3 apart"):
        verify(problem, {"kind": kind, "cells": ["c0", "c1", "c2"], "distance": 3})
    with pytest.raises(Refused, match="c0 and far need not be 2 apart"):
        verify(problem, {"kind": kind, "cells": ["c0", "c1", "far"], "distance": 2})


@pytest.mark.parametrize(
    "certificate",
    [
        lambda cells: {"kind": "mycielski", "clique": cells, "steps": []},
        lambda cells: {"kind": "clausal", "encoding": "channels", "below": 3, "cells": cells, "proof": "eJwDAAAAAAE="},
    ],
)
def test_a_certificate_that_would_list_a_huge_site_is_refused(certificate):
    problem = one_site(10_000)
    with pytest.raises(Refused, match="limit"):
        verify(problem, certificate([cell.id for cell in problem.cells]))
