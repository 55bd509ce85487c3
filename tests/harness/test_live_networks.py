"""Current plans, fixed and allowed channels, roles and `adjacent_distance`, under every objective."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from freqbench.instances.objectives import OBJECTIVES
from tests.strategies import live_problems
from tests.support import close_to, every_plan, truth


@pytest.mark.parametrize("objective", OBJECTIVES)
@given(data=st.data())
def test_brute_force_misses_no_plan_that_the_checker_accepts(objective, data):
    """`brute` reads the view that all methods share, and this enumeration does not."""
    problem = data.draw(live_problems([objective], cells=3, channels=4))
    values = [verdict.value for _, verdict in every_plan(problem)]
    assert truth(problem).value == close_to((min if objective != "reward" else max)(values, default=None))
