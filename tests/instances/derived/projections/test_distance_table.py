"""The view of a problem as costs of distances."""

from itertools import product

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from freqbench.instances import check
from freqbench.instances.derived.projections.distance_table import DistanceCosts
from freqbench.instances.pair_model.network import widest_separation
from tests.strategies import problems


@given(problems(["violations", "interference", "robust"], cells=5, channels=12, demand=3), st.booleans(), st.randoms())
def test_it_scores_any_plan_as_the_checker_does(problem, singly, random):
    problem = problem.replace(equalities=())
    view = DistanceCosts(problem, singly)
    assume(max(view.net.demand) <= len(view.channels))
    assert view.reach.max(initial=1) <= widest_separation(problem)
    for _ in range(10):
        indices = np.array([i for d in view.net.demand for i in random.sample(range(len(view.channels)), d)], int)
        verdict = check(problem, plan := view.plan(indices))
        indices = indices if verdict.value is None else view.indices(plan)  # fixed channels go to their own group
        held = np.split(view.channels[indices], np.cumsum(view.demand))
        pairs = np.zeros(len(view.fixed))
        for link, (one, two) in enumerate(zip(view.owner, view.other)):
            for f, g in product(held[one], held[two]):
                if abs(f - g) < view.reach[link]:
                    pairs[view.slot[link] + abs(f - g)] += 1
        rest = view.own_costs()[np.repeat(np.arange(len(view.demand)), view.demand), indices].sum()
        rest += sum(view.breach for own, far in zip(held, view.co_cell) for f in own for g in own if 0 < f - g < far)
        paid, (periods, stations) = pairs > 0, view.totals(pairs)
        value = rest + view.fixed[paid] @ pairs[paid] / 2
        value += np.dot(view.given.criteria, [periods.sum(), periods.max(), stations.max()])
        assert value == pytest.approx(np.inf if verdict.value is None else verdict.value)
        assert rest + view.costs()[paid] @ pairs[paid] / 2 <= value * (1 + 1e-9)
