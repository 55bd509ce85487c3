"""The rule for verdicts: it allows for noise, and treats a claim and its opposite alike."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from freqbench.harness.papers.estimates import Estimate, between, sample
from freqbench.harness.papers.verdicts import Judgement, Measure, claim, in_every, on_average

ABOVE, BELOW = Measure("lead"), Measure("lead", below=True)
SO, NOT_SO, UNCLEAR = sample([5, 6, 5, 6, 5]), sample([-1, -1.1, -1, -1.1]), sample([-3, 4, 0])
runs = st.lists(st.floats(-1e6, 1e6), min_size=1, max_size=6)


def named(*cases):
    return {f"case {number}": case for number, case in enumerate(cases)}


def test_a_difference_has_welchs_interval():
    one, two = [1.0, 4, 2, 8], [3.0, 3.5, 2.5, 3, 9, 1]
    expected = stats.ttest_ind(one, two, equal_var=False).confidence_interval(0.99)
    assert (sample(one) - sample(two)).interval() == pytest.approx(tuple(expected))


@pytest.mark.parametrize("size", [2, 3, 10])
@pytest.mark.parametrize("whole", [False, True])
def test_noise_alone_seldom_gives_a_verdict(size, whole):
    drawn = np.random.default_rng(size).normal(size=(300, 3, 2, size)) / 2
    trials = [[sample(a, whole) - sample(b, whole) for a, b in own] for own in (drawn.round() if whole else drawn)]
    assert sum(on_average(ABOVE, named(*cases)).holds is not None for cases in trials) <= 8


@given(st.lists(runs, min_size=1, max_size=4))
def test_the_opposite_claim_gets_the_opposite_verdict(samples):
    cases = named(*map(sample, samples))
    one, two = (on_average(measure, cases).holds for measure in (ABOVE, BELOW))
    assert (one, two) in [(None, None), (True, False), (False, True)]


def test_one_run_or_a_few_equal_ones_settle_nothing():
    assert on_average(ABOVE, named(sample([100]))).holds is None
    assert on_average(ABOVE, named(sample([17] * 2, 1) - sample([16] * 2, 1))).holds is None
    assert on_average(ABOVE, named(sample([17] * 10, 1) - sample([16] * 10, 1))).holds is True


def test_an_exact_figure_needs_no_runs_and_an_open_gap_counts():
    cases = Estimate(1), Estimate(-1), Estimate(0), between(1, 3), between(-1, 3), between(None, 3)
    assert [ABOVE.side(case) for case in cases] == [True, False, None, True, None, None]


def test_a_clear_case_against_the_mean_makes_it_unclear_and_is_named():
    assert on_average(ABOVE, named(SO, SO, UNCLEAR / 100)).holds is True
    mixed = on_average(ABOVE, named(SO, SO, NOT_SO))
    assert mixed.holds is None and "2 clearly so and 1 clearly not (case 2)" in mixed.evidence
    assert on_average(ABOVE, {}).holds is in_every(ABOVE, {}).holds is None


def test_a_claim_about_every_case():
    verdicts = [in_every(ABOVE, named(SO, *more)) for more in ([SO], [UNCLEAR], [UNCLEAR, NOT_SO])]
    assert [verdict.holds for verdict in verdicts] == [True, None, False]
    assert "weakest, case 2" in verdicts[2].evidence


@pytest.mark.parametrize(
    ("sides", "holds"),
    [([True, True], True), ([True, True, None], True), ([True, None], None), ([True, True, True, False], None)],
)
def test_most_readings_must_agree_in_any_order_and_direction(sides, holds):
    def mirrored(side):
        return None if side is None else not side

    for own, expected in ((sides, holds), (sides[::-1], holds), (list(map(mirrored, sides)), mirrored(holds))):
        found = claim("it is so", named(*(Judgement(side, "") for side in own)))
        assert found.holds is expected and [reading.holds for reading in found.readings] == own
        assert ("depends on the reading" in found.verdict) == (len(set(own)) > 1)
