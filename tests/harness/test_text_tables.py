"""A bound is still one as it is printed."""

import re
from dataclasses import replace
from functools import cache

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from freqbench.harness import Bound, Comparison, GapReport, solve
from freqbench.harness.cli.verdicts import about_bound
from freqbench.harness.papers.experiments import optimum
from freqbench.harness.papers.kamal.readings import best_reward
from freqbench.harness.papers.mabed.runs import least_cost
from freqbench.harness.papers.tzifa.scenarios import least_blocking
from freqbench.harness.reports import figures, tables
from freqbench.instances.checking.bounds import BoundVerdict
from freqbench.instances.display import bound_text

NOISE = 1e-14
sizes = st.builds(lambda digits, power: digits * 10.0**power, st.floats(1, 10), st.integers(-12, 18))


@cache
def any_result():
    return solve("8.150.20", "dsatur")


def unproved(objective, bound):
    return replace(any_result(), objective=objective, status="unknown", value=None, bound=bound, proof="a proof")


def figure_after(words, text):
    digits, percent = re.search(rf"{words} \(?(-?[\d,.]*\d(?:e[-+]\d+)?)(%?)", text).groups()
    return float(digits.replace(",", "")) / (100 if percent else 1)


@pytest.mark.parametrize(
    ("bound", "sense", "text"),
    [
        (9.2626499, "min", "9.26264"),
        (9.2626401, "max", "9.26265"),
        (-1.0000001, "min", "-1.00001"),
        (0.1 + 0.2, "max", "0.3"),
        (0.3, "min", "0.3"),
        (12345678, "min", "12345678"),
        (0, "max", "0"),
        (None, "min", "-"),
    ],
)
def test_a_bound_loses_no_more_than_its_last_digit(bound, sense, text):
    assert bound_text(bound, sense) == text


@given(sizes, st.sampled_from([("interference", 1), ("reward", 1), ("reward", -1)]))
@example(9.9999999, ("interference", 1))
@example(99_999.96, ("interference", 1))
@example(161.91, ("reward", 1))
def test_no_form_prints_a_bound_past_the_true_one(size, kind):
    objective, bound = kind[0], kind[1] * size
    result = unproved(objective, bound)
    report = GapReport((Comparison(result, (), {}),))
    about = {"instance": "any", "method": "a proof", "explanation": "why", "seconds": 0, "certificate": None}
    found = Bound(objective=objective, bound=bound, infeasible=False, **about)
    shown = [
        figure_after("bound", str(result)),
        figure_after("bound", " ".join(figures.reference_lines(result))),
        figure_after("[≥≤]", figures.optimum(result)),
        figure_after("[≥≤]", tables.with_instances(tables.gap_table(report)).groups[0].rows[0][1]),
        figure_after("at (?:least|most)", str(found)),
        figure_after(f"beats {objective}", about_bound(objective, BoundVerdict(bound))[0]),
        *(figure_after("[≥≤]", form(result)) for form in (optimum, least_cost, best_reward)),
    ]
    sign = 1 if result.sense == "min" else -1
    assert all(-1 - size / 1000 <= sign * (each - bound) <= NOISE * size for each in shown), shown


@given(sizes.filter(lambda share: share < 1))
@example(0.0123499)
@example(0.99999e-5)
def test_nor_under_blocking_where_it_is_a_percentage(bound):
    result = unproved("blocking", bound)
    assert bound / 2 <= figure_after("≥", least_blocking(result)) <= bound * (1 + NOISE)
    assert figure_after("≤", figures.optimum(result)) >= 1 - bound - NOISE
    assert figure_after(r"bound \S+", " ".join(figures.reference_lines(result))) >= 1 - bound - NOISE
