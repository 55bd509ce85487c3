"""Reports in every form, with hostile names, and pictures of plans."""

import csv
import io
import os
import re
import shutil
import subprocess
from dataclasses import replace
from functools import cache
from itertools import product

import matplotlib.image
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.spatial.distance import pdist

from freqbench.harness import Comparison, GapReport, Summary, gap, plot, solve
from freqbench.harness.engine.summaries import time_to_target
from freqbench.harness.reports.pictures.graph import spread_apart
from freqbench.harness.reports.statistics import paired_tests, quality_ratios, signed_rank_test
from freqbench.instances import Cell, Problem, read, write_plan
from tests.support import CASES, cli, known_cases

NAME = '=1+1 <script>document.title="x"</script> $\\frac$ & _a_ |%#~'


def broken(problem, seed, time_limit):
    raise ValueError("<img src=x>")


@cache
def report():
    instances = [read("8.75.25.3").replace(name=NAME), read("P1", channels=9), CASES / "reward-1.json"]
    return gap(instances, ["dsatur", "best", "brute", broken], seeds=2, time_limit=0.05)


def saved(tmp_path, ending):
    report().save(tmp_path / f"report{ending}")
    return (tmp_path / f"report{ending}").read_text(encoding="utf-8")


@pytest.mark.slow
def test_the_page_in_a_browser(tmp_path):
    if not (browser := shutil.which("chromium")):
        pytest.skip("chromium is not on PATH")
    text = saved(tmp_path, ".html")
    assert not re.findall(r'(?:src|href)="(?!data:)', text)
    (tmp_path / "probe.html").write_text(
        '<iframe src="report.html" onload="const page = this.contentDocument; document.body.textContent = ['
        "page.title, page.scripts.length, [...page.images].map(i => i.naturalWidth > 0).join(), "
        "page.querySelectorAll('#tests tbody tr').length, "
        "page.querySelector('#gaps tbody th').firstChild.data.trim() == "
        f"decodeURIComponent('{''.join(f'%{ord(sign):02x}' for sign in NAME)}')].join(';')\"></iframe>"
    )
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-sync"
    flags += " --disable-component-update --allow-file-access-from-files --dump-dom"
    flags += " --no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [browser, *flags.split(), f"--user-data-dir={tmp_path / 'profile'}", (tmp_path / "probe.html").as_uri()]
    shown = subprocess.run(command, capture_output=True, text=True, timeout=120).stdout
    assert f"freqbench report;0;{','.join(['true'] * 9)};6;true" in shown


@pytest.mark.slow
def test_names_stay_text(tmp_path):
    page = saved(tmp_path, ".html")
    assert "<script" not in page and "<img src=x" not in page and "&lt;img src=x&gt;" in page
    assert r"\$\textbackslash{}frac\$ \& \_a\_ \textbar{}\%\#\textasciitilde{}" in saved(tmp_path, ".tex")
    assert r"\<script\>" in saved(tmp_path, ".md") and r"\_a\_ \|" in saved(tmp_path, ".md")
    rows = list(csv.DictReader(io.StringIO(saved(tmp_path, ".csv"))))
    assert (rows[0]["instance"], len(rows)) == ("'" + NAME, len(report().to_frame()))


def test_the_frame_has_a_row_for_each_run():
    frame = report().to_frame()
    assert frame[frame.method == "broken"].value.isna().all()
    assert (
        frame[(frame.instance == NAME) & (frame.method == "dsatur")].value.min()
        == report().results[0].heuristics[0].best
    )


def test_a_bad_report_path_shows_before_the_study(here):
    for name, why in {"a.pdf": "should end in one of", "absent/a.html": "no such file"}.items():
        outcome = cli("gap", "hex", "--report", name)
        assert (outcome.exit_code, outcome.stdout, why in outcome.stderr) == (2, "", True)


def made_up(*instances):
    """Each instance maps methods to their values, seed by seed."""
    base, results = solve("hex", "dsatur"), []
    for values in instances:
        runs = {m: tuple(replace(base, seed=s, value=v) for s, v in enumerate(own)) for m, own in values.items()}
        least = min(value for own in values.values() for value in own if value)
        results.append(
            Comparison(replace(base, value=least), tuple(Summary(m, own, None) for m, own in runs.items()), {})
        )
    return GapReport(tuple(results))


def test_paired_tests_and_holm_s_correction():
    tests = paired_tests(made_up({"a": [10] * 9, "b": range(11, 20), "c": [10] * 8 + [None]}))
    exact = stats.wilcoxon(range(1, 10)).pvalue
    by_names = {(test.one, test.two): test for test in tests}
    assert by_names["a", "b"][2:] == ("runs", 9, 0, 0, exact, 3 * exact, "a")
    assert by_names["a", "c"][3:6] == (1, 8, 0) and by_names["a", "c"].better is None
    assert [test.corrected for test in tests] == sorted(test.corrected for test in tests)
    (test,) = paired_tests(made_up(*({"a": [10 + i, 12 + i], "b": [9, 9]} for i in range(7))))
    assert (test.unit, test.losses, test.better) == ("instances", 7, "b")


def test_ties_get_the_exact_test():
    (test,) = paired_tests(made_up({"a": [10] * 12 + [11] * 4, "b": [11] * 12 + [10] * 4}))
    assert (test.wins, test.losses, test.p, test.better) == (12, 4, pytest.approx(0.0768, abs=1e-4), None)


@given(st.lists(st.integers(-3, 3), max_size=9))
def test_the_signed_rank_test_against_every_choice_of_signs(differences):
    unequal = [difference for difference in differences if difference]
    ranks = stats.rankdata(np.abs(unequal))
    sums = [abs(ranks @ signs) >= abs(ranks @ np.sign(unequal)) for signs in product((1, -1), repeat=len(unequal))]
    assert signed_rank_test(differences)[1] == pytest.approx(np.mean(sums))


def test_many_pairs_get_a_seeded_permutation_test():
    differences = [1] * 330 + [-1] * 290
    assert signed_rank_test(differences) == signed_rank_test(differences)
    assert signed_rank_test(differences)[1] == pytest.approx(stats.binomtest(330, 620).pvalue, rel=0.05)


def test_ratios_and_times_to_target():
    study = made_up({"a": [10, 15, None]})
    assert quality_ratios(study.results) == {"a": [1, 1.5, float("inf")]}
    run = study.results[0].reference
    target = study.results[0].reference.value
    times = [time_to_target(replace(run, trace=((0.1, 12), (0.4, last))), target) for last in (10, 11)]
    assert times == [0.4, float("inf")]


def red_pixels(path):
    picture = matplotlib.image.imread(path)
    return int(((picture[..., 0] > 0.8) & (picture[..., 1] < 0.2)).sum())


def test_plot_shows_broken_rules_in_red(here):
    problem = Problem([Cell("$x^"), Cell("B")], [("$x^", "B", 2)], name="$\\nothing$")
    plot(problem, {"$x^": [1], "B": [3]}, "good.png")
    plot(problem, {"$x^": [1], "B": [2], "C": [1]}, "bad.png")
    assert red_pixels("good.png") == 0 < red_pixels("bad.png")


@pytest.mark.slow
@pytest.mark.parametrize("file", [file for file, _ in known_cases() if file.endswith("-1.json")])
def test_plot_takes_every_objective(here, file):
    write_plan(solve(CASES / file, "brute").plan, "plan.json")
    assert cli("plot", CASES / file, "plan.json", "-o", "plan.svg").stdout == "wrote plan.svg\n"
    assert "<svg" in (here / "plan.svg").read_text()


def test_a_study_file_is_no_store(here):
    (here / "study.toml").write_text("seeds = 1")
    assert "its store is study.sqlite" in cli("report", "study.toml").stderr


def test_crowded_cells_are_drawn_apart():
    places = spread_apart(np.array([(0, 0), (0.01, 0), (0, 0.01), (1, 1)]))
    assert pdist(places).min() > 0.19 * np.ptp(places, axis=0).max()


def test_a_notebook_shows_a_result_as_it_prints():
    report = gap(CASES / "span-1.json", "dsatur", seeds=1)
    for result in (report, report.results[0].reference):
        assert result._repr_mimebundle_(include=None, exclude=None) == {"text/plain": str(result)}
