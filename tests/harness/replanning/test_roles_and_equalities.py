"""`replan` where separations differ by role, and with equalities. Few of the usual random problems have either."""

import random
from itertools import permutations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from freqbench.harness import replan
from freqbench.instances import Cell, Problem, check
from freqbench.instances.checking.retunes import tally
from freqbench.instances.derived.live.budgets import clashing_channels
from freqbench.models.presolve.needless_changes import without_idle_changes
from tests.harness.replanning.support import least, priced, scored
from tests.support import close_to


def network_with(rule, seed):
    """Three cells whose current plan is drawn at random, and so mostly breaks a rule."""
    rng, pairs = random.Random(seed), list(permutations("ABC", 2))
    demands = (2, 2, 1) if rule == "roles" else (1, 1, 2)
    cells = [
        Cell(name, demand=demand, current=tuple(rng.sample(range(1, 7), demand - (rng.random() < 0.2))))
        for name, demand in zip("ABC", demands)
    ]
    more = {"equalities": [("A", "B", rng.randint(1, 3))]}
    if rule == "roles":
        by_role = rng.choice([(2, 1, 2, 1), (3, 1, 1, 0), (0, 2, 0, 1)])
        more = {"handovers": [("A", "B"), rng.choice(pairs)], "parameters": {"handover_separation": by_role}}
    interference = [(*pair, rng.randint(0, 9), rng.randint(0, 3)) for pair in pairs]
    return Problem(cells, objective="interference", channels=6, interference=interference, **more)


NETWORKS = st.builds(network_with, st.sampled_from(["roles", "roles", "equalities"]), st.integers(0, 10**6))


@pytest.mark.slow
@given(NETWORKS, st.booleans())
def test_the_fewest_changes_and_each_point_meet_every_plan(problem, keep_bcch):
    plans, found = scored(problem), replan(problem, keep_bcch=keep_bcch, workers=2)
    fewest = min((used for used, _, _ in plans), key=lambda used: used[::-1] if keep_bcch else used)
    assert (found.fewest.status, found.chosen.changes, found.chosen.bcch_changes) == ("optimal", *fewest)
    for point in found.curve or [found.chosen]:
        assert point.value == close_to(least(plans, point.max_changes, point.max_bcch_changes))


@pytest.mark.slow
@given(NETWORKS)
@settings(max_examples=settings.default.max_examples // 2)
def test_undoing_keeps_every_rule(problem):
    plans = scored(problem := priced(problem))
    for used, value, plan in plans[:: 1 + len(plans) // 30]:
        undone = without_idle_changes(problem, plan)
        assert check(problem, undone).value <= value and tally(problem, undone).within(used)


@given(st.integers(0, 10**6))
def test_todays_clashes_by_role_are_the_checkers(seed):
    problem = network_with("roles", seed)
    today, ids = {cell.id: list(cell.current) for cell in problem.cells}, "ABC"
    if all(len(cell.current) == cell.demand for cell in problem.cells):
        clashes = {(ids[a], f, ids[b], g) for a, f, b, g in clashing_channels(priced(problem))}
        breaches = check(problem, today).broken
        assert clashes == {(each.cells[0], each.channels[0], each.cells[1], each.channels[1]) for each in breaches}
