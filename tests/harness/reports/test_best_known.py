"""Without a proved optimum, every form gives the distance to the best plan known, and never as a gap."""

from dataclasses import replace

import pytest

from freqbench.harness import GapReport, solve
from freqbench.harness.studies.comparisons.one_instance import compare
from freqbench.instances import Cell, Problem
from tests.harness.reports.test_forms import forms, rows

PAIR = Problem(
    [Cell("A"), Cell("B")], interference=[("A", "B", 10, 8)], objective="interference", channels=2, name="pair"
)


def report(bound):
    """The reference's plan costs 10, and one of the two runs finds the optimum of 8."""
    optimum = solve(PAIR, "brute")
    good = replace(optimum, status="feasible", bound=None, proof=None, assurance=None, trace=((0.1, 8.0),))
    poor = replace(good, value=10.0, plan={"A": [1], "B": [1]}, seed=1, trace=((0.1, 10.0),))
    reference = replace(poor, bound=bound, proof="cpsat")
    return GapReport((compare(PAIR, reference, [({"name": "mine", "exact": False}, [good, poor])], {}),))


def test_every_form_has_it_under_its_own_heading(tmp_path):
    found = report(bound=0)
    for text in forms(found, tmp_path):
        assert text.count("To best known") == 2 and "1 (12.5%)" in text and "Not a gap" in text
    runs = rows(found, tmp_path)
    assert [(run["gap"], run["best_known"], run["distance_to_best_known"]) for run in runs] == [
        ("", "8.0", "0.0"),
        ("", "8.0", "0.25"),
    ]
    assert found.to_frame().distance_to_best_known.tolist() == [0, 0.25]
    summary = found.to_dict()["results"][0]["heuristics"][0]
    assert [summary[key] for key in ("gap", "hit_rate", "best_known", "distance_to_best_known")] == [
        None,
        None,
        8,
        0.125,
    ]
    assert found.above(100)


@pytest.mark.parametrize(
    ("bound", "gap", "after_proof"),
    [(0, "-", ["8", "1 (12.5%)"]), (2, "7 (350%)", ["8", "1 (12.5%)"]), (8, "1 (12.5%)", [])],
)
def test_the_gap_is_to_the_bound_alone(tmp_path, bound, gap, after_proof):
    found = report(bound)
    found.save(tmp_path / "table.md")
    row = (
        (tmp_path / "table.md")
        .read_text(encoding="utf-8")
        .partition("## Gaps")[2]
        .splitlines()[4]
        .strip("| ")
        .split(" | ")
    )
    assert (row[5], row[9:]) == (gap, after_proof)
    assert ("best known" in str(found)) == found.to_frame().best_known.notna().any() == bool(after_proof)
