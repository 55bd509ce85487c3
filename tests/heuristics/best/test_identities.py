"""The searches for networks of identities."""

import random
import tracemalloc
from collections import Counter
from itertools import combinations

import pytest
from hypothesis import assume, given

from freqbench.harness import solve
from freqbench.heuristics.best.identities.budgets import IdentityBudgets
from freqbench.instances import Cell, Problem, check
from freqbench.instances.checking.retunes import Tally, tally
from freqbench.instances.pair_model.reach import has_identities
from freqbench.instances.runtime.findings import Findings
from tests.further_rules import identity_problems
from tests.harness.replanning.support import least, priced, scored
from tests.support import close_to, new_run, truth


@pytest.mark.slow
@given(identity_problems())
def test_it_finds_the_optimum_of_a_tiny_network_with_the_fewest_changes(problem):
    assume(has_identities(problem))
    result = solve(problem, "best", iterations=100_000)
    best = truth(problem)
    assert result.value == close_to(best.value)
    if result.value == best.value:
        assert result.details.get("changes") == best.details.get("changes")


@pytest.mark.slow
@given(identity_problems(["interference"]))
def test_within_a_budget_it_offers_only_valid_plans_at_their_true_value(problem):
    problem = priced(problem)
    plans = scored(problem)
    assume(plans and has_identities(problem))
    used, value, start = min(plans, key=lambda entry: (entry[0], -entry[1]))
    findings = {Tally(used.changes + more, 0): Findings(problem) for more in (0, 1, 5)}
    for of_budget in findings.values():
        of_budget.offer(start, value)
    IdentityBudgets(problem, findings, Counter(), seed=0).make_round(new_run(problem), list(findings), 400)
    for budget, of_budget in findings.items():
        assert tally(problem, of_budget.plan).within(budget)
        assert least(plans, budget.changes) * (1 - 1e-9) <= of_budget.confirm().value <= value * (1 + 1e-9)


def ring_of_sites(site_count, values):
    """Sites of three sectors. Each cell disturbs those of the next site, and differs from those of the next three."""
    rng = random.Random(0)
    ids = [str(number) for number in range(3 * site_count)]

    def pairs(steps):
        sites = ((site, (site + step) % site_count) for site in range(site_count) for step in steps)
        return [(ids[3 * a + i], ids[3 * b + j]) for a, b in sites for i in range(3) for j in range(3)]

    return Problem(
        [Cell(name, current=(rng.randrange(values),)) for name in ids],
        [(*pair, 1) for pair in pairs([1])],
        objective="interference",
        channels=range(values),
        confusions=pairs([2, 3]),
        modular_separations=[(*pair, 3) for site in range(site_count) for pair in combinations(ids[3 * site :][:3], 2)],
        modular_costs=[(*pair, modulus, rng.randint(1, 9)) for pair in pairs([1]) for modulus in (3, 30)],
    )


def test_it_repairs_the_values_where_the_range_leaves_none_to_spare():
    """Four sites in a row need all twelve values, so the plan repeats after four sites."""
    problem = ring_of_sites(12, 12)
    assert check(problem, solve(problem, "best", iterations=30_000).plan).valid


@pytest.mark.slow
def test_its_memory_does_not_grow_with_the_square_of_the_range():
    peaks = []
    for values in (63, 63, 1008):  # the first run loads the kernels
        problem = ring_of_sites(100, values)
        tracemalloc.start()
        assert solve(problem, "best", iterations=500).plan
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 2 * peaks[1]
