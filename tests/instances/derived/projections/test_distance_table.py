"""The view of a problem as costs of distances."""

from itertools import product

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from freqbench.instances import check
from freqbench.instances.derived.projections.distance_table import DistanceTable
from freqbench.instances.pair_model.reach import longest_reach
from tests.further_rules import without_moduli
from tests.strategies import problems


@given(problems(["violations", "interference", "robust"], cells=5, channels=12, demand=3), st.booleans(), st.randoms())
def test_it_scores_any_plan_as_the_checker_does(problem, singly, random):
    problem = without_moduli(problem).replace(equalities=())
    view = DistanceTable(problem, singly)
    assume(max(view.net.demand) <= len(view.channels))
    assert view.reach.max(initial=1) <= longest_reach(problem)
    for _ in range(10):
        indices = np.array([i for d in view.net.demand for i in random.sample(range(len(view.channels)), d)], int)
        verdict = check(problem, plan := view.plan(indices))
        indices = indices if verdict.value is None else view.indices(plan)  # fixed channels go to their own group
        held = np.split(view.channels[indices], np.cumsum(view.groups.demand))
        pairs = np.zeros(len(view.rule_costs))
        for link, (one, two) in enumerate(zip(view.owner, view.other)):
            for f, g in product(held[one], held[two]):
                if abs(f - g) < view.reach[link]:
                    pairs[view.slot[link] + abs(f - g)] += 1
        rest = view.own_costs()[np.repeat(np.arange(len(view.groups.demand)), view.groups.demand), indices].sum()
        rest += sum(
            view.model.breach
            for own, far in zip(held, view.groups.co_cell)
            for f in own
            for g in own
            if 0 < f - g < far
        )
        paid, (periods, stations) = pairs > 0, view.totals(pairs)
        value = rest + view.rule_costs[paid] @ pairs[paid] / 2
        value += np.dot(view.interference.criteria, [periods.sum(), periods.max(), stations.max()])
        assert value == pytest.approx(np.inf if verdict.value is None else verdict.value)
        assert rest + view.costs()[paid] @ pairs[paid] / 2 <= value * (1 + 1e-9)
