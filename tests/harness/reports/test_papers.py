"""What a paper takes from a report: the summary, the wide table, LaTeX that fits, and a folder of files."""

import csv
import random
import re
import shutil
import subprocess
from dataclasses import replace
from functools import cache
from statistics import stdev

import pytest

from freqbench.harness import Comparison, GapReport, Summary, gap, solve
from freqbench.harness.engine.summaries import Published
from freqbench.harness.reports import latex, tables
from freqbench.harness.reports.charts import Charts
from freqbench.harness.reports.folder import write_report_folder
from freqbench.instances import InputError
from tests.harness.reports.test_forms import forms
from tests.support import CASES


@cache
def base():
    return replace(solve("hex", "dsatur"), proof="cpsat", assurance="one solver", trace=((0.1, 30),))


def comparison(name, optimum, values, objective="span", proved=True, **more):
    """`values` maps methods to theirs, seed by seed."""
    start = replace(base(), instance=name, objective=objective, bound=optimum)
    best = min(value for own in values.values() for value in own if value is not None)
    summaries = []
    for method, own in values.items():
        status = ["optimal" if proved and value == optimum else "feasible" for value in own]
        runs = tuple(replace(start, method=method, seed=s, value=v, status=status[s]) for s, v in enumerate(own))
        hit_rate = status.count("optimal") / len(own) if proved else None
        summaries.append(Summary(method, runs, hit_rate, best_known=None if proved else best))
    reference = replace(start, status="optimal" if proved else "feasible", value=optimum if proved else best)
    return Comparison(reference, tuple(summaries), {}, **more)


def study():
    return GapReport(
        (
            comparison("one", 10, {"a": [10, 12], "b": [11, 11], "c": [10, None]}),
            comparison(
                "two", 20, {"a": [20, 20], "b": [30, 20], "c": [22, 22]}, published=Published(19, 0.5, "optimal", "Doe")
            ),
        )
    )


def test_the_summary():
    a, b, c = study().to_dict()["methods"]
    assert [a[key] for key in ("mean_gap", "gap_spread", "worst_gap")] == pytest.approx(
        [0.05, stdev([0, 0.2, 0, 0]), 0.2]
    )
    assert [(each["hits"], each["failed"], each["mean_rank"]) for each in (a, b, c)] == [
        (3, 0, 1.25),
        (1, 0, 2.25),
        (1, 1, 2.5),
    ]


def summary_of(*comparisons):
    table = tables.summary_table(GapReport(comparisons))
    return [dict(zip(table.headings, row)) for row in table.groups[0].rows], " ".join(table.notes)


def test_gaps_and_distances_to_bounds_are_not_averaged():
    (row,), _ = summary_of(comparison("open", 5, {"a": [10]}, proved=False), comparison("shut", 10, {"a": [11]}))
    assert [row[key] for key in ("Mean gap", "Worst", "To bounds", "Optima hit")] == ["10.0%", "10.0%", "100%", "0/1"]


@pytest.mark.parametrize(("optimum", "other"), [(0, 3), (2, None)], ids=["a miss of 0", "a failure"])
def test_no_mean_leaves_out_a_run(optimum, other):
    runs = {"half": [optimum, other], "whole": [optimum, optimum]}
    rows, notes = summary_of(
        comparison("one", optimum, runs, "violations"), comparison("two", 4, {m: [4, 4] for m in runs}, "violations")
    )
    assert [[row[key] for key in ("Mean gap", "SD", "Worst")] for row in rows] == [["-"] * 3, ["0"] * 3]
    assert "A mean is left out" in notes


def test_methods_are_compared_within_an_objective_on_the_instances_that_all_ran():
    comparisons = (
        comparison("all", 2, {"some": [2], "a": [2], "b": [3]}),
        comparison("skipped", 2, {"a": [4], "b": [6]}),
        comparison("unfinished", 2, {"some": [8], "a": [8, 8], "b": [2, 2]}),
        comparison("other", 2, {"a": [3], "c": [2]}, "order"),
    )
    rows, notes = summary_of(*comparisons)
    assert [[row[key] for key in ("Objective", "Method", "Mean gap", "Mean rank")] for row in rows] == [
        ["span", "some", "0", "1.50"],
        ["span", "a", "0", "1.50"],
        ["span", "b", "50.0%", "3.00"],
        ["order", "a", "50.0%", "2.00"],
        ["order", "c", "0", "1.00"],
    ]
    assert "leaves out 2 instances that not all methods ran: skipped, unfinished" in notes
    profiles = {
        chart.kind: chart.plot.args[0] for chart in Charts(GapReport(comparisons)).every() if "profile" in chart.kind
    }
    assert profiles == {"profile-span": {"some": [1], "a": [1], "b": [1.5]}, "profile-order": {"a": [1.5], "c": [1]}}


def test_winners_are_bold_and_a_published_value_is_not_ours(tmp_path):
    text, *files = forms(study(), tmp_path)
    for each in [text, *files]:
        assert each.index("Mean rank") < each.index("Hits")
        assert "19 is published, but we prove that no plan beats 20" in each and "not proved here" in each
    assert "| one | 10 | - | **11** | **11** | 10\\* |\n| two | 20 | 19 (opt.) | **20** | 25 | 22 |" in (
        tmp_path / "report.md"
    ).read_text("utf-8")
    assert r"\textbf{20} & 25 & 22" in (tmp_path / "report.tex").read_text("utf-8")
    assert "<b>20</b>" in (tmp_path / "report.html").read_text("utf-8")


def test_under_blocking_the_reader_gets_the_carried_traffic(tmp_path):
    report = GapReport((comparison("net", 0.000318362, {"a": [0.0404943], "b": [0.000318362]}, "blocking"),))
    for text in forms(report, tmp_path):
        assert all(words in text for words in ("95.95%", "99.97%", "0.0402 (4.0%)")) and "12,620" not in text
    assert report.results[0].heuristics[0].gap == pytest.approx(126.2, abs=0.01)
    assert "(95.95% carried), bound 0.000318362 by cpsat, gap 4.0% in carried" in str(
        report.results[0].heuristics[0].runs[0]
    )


def large(instances, methods, long):
    rng, results = random.Random(0), []
    names = [f"cmd:./WIDE_solver_{n} {{dimacs}} --alpha=0.{n} ~#$^&" if long else f"Tabu α={n}" for n in range(methods)]
    for number in range(instances):
        optimum = rng.uniform(1e3, 1e6) if long else rng.randint(5, 200)
        values = {name: [optimum + rng.randint(0, 9), None if rng.random() < 0.1 else optimum + 1] for name in names}
        name = (
            f"hexagonal-Łódź-ą-字:rings={number},demand=12,reuse=2.5 (channels=40)" if long else f"le450_{number}a.col"
        )
        kind = "interference" if long else "span"
        results.append(
            comparison(name, optimum, values, kind, number % 3 > 0, published=Published(optimum, 0, "optimal"))
        )
    return GapReport(tuple(results))


def test_thirty_by_six_is_one_tabular():
    text = latex.latex(tables.wide_table(large(30, 6, long=False)))
    assert text.count(r"\begin{tabular}") == 1 and r"\parbox[t]" not in text and "allowbreak" not in text


@pytest.mark.slow
@pytest.mark.parametrize(("instances", "methods", "long"), [(30, 6, False), (70, 14, True)])
def test_latex_compiles_and_fits_the_page(here, instances, methods, long):
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not on PATH")
    large(instances, methods, long).save("all.tex")
    (here / "wide.tex").write_text(latex.latex(tables.wide_table(large(5, 2, long))), "utf-8")
    body = r"\begin{table}\caption{Means}\input{wide}\end{table}\input{all}"
    (here / "paper.tex").write_text(
        rf"\documentclass[a4paper]{{article}}\usepackage{{booktabs}}\begin{{document}}{body}\end{{document}}"
    )
    done = subprocess.run(
        ["pdflatex", "-interaction=nonstopmode", "paper"], capture_output=True, text=True, errors="replace"
    )
    assert (done.returncode, re.findall(r"(?m)^(?:Overfull|!).*", done.stdout)) == (0, [])


def test_instances_whose_names_give_one_file_name(here, monkeypatch):
    monkeypatch.setattr("freqbench.harness.reports.charts.Chart.draw", lambda _, kinds: dict.fromkeys(kinds, b"chart"))
    GapReport(tuple(comparison(name, 10, {"a": [10]}) for name in ("g", "g 6", "G"))).save("paper")
    assert len(list((here / "paper").glob("convergence-*.pdf"))) == 3


def test_a_folder_keeps_nothing_of_an_earlier_report(here, monkeypatch):
    monkeypatch.setattr("freqbench.harness.reports.charts.Chart.draw", lambda _, kinds: dict.fromkeys(kinds, b"chart"))
    study().save("paper")
    (here / "paper/mine.tex").write_text("mine")
    for folder in ("paper", "new"):
        GapReport((comparison("three", 10, {"a": [10]}),)).save(folder)
    old, new = ({path.name for path in (here / folder).iterdir()} for folder in ("paper", "new"))
    assert old == new | {"mine.tex"} and "wide.csv" not in new
    with pytest.raises(InputError, match=r"it holds report\.html, the work of another command"):
        write_report_folder({"index.html": b""}, "paper", "index.html")


@pytest.mark.slow
def test_a_folder_has_every_table_and_chart_and_replaces_only_its_own(here):
    report = gap(CASES / "span-1.json", ["dsatur", "tabu"], seeds=2, iterations=50, labels={"span": "../G 1"})
    (here / "paper").mkdir()
    (here / "paper/summary.tex").write_text("mine")
    with pytest.raises(InputError, match=r"paper: summary\.tex is there already"):
        report.save("paper")
    assert [path.read_text() for path in (here / "paper").iterdir()] == ["mine"]
    report.save("new")
    report.save("new")
    expected = {f"{name}.{kind}" for name in ("summary", "wide", "gaps", "tests") for kind in ("tex", "md", "csv")}
    charts = ("profile", "cactus", "convergence-G-1", "time-to-target-G-1")
    expected |= {f"{name}.{kind}" for name in charts for kind in ("pdf", "svg")} | {
        "evidence",
        "runs.csv",
        "report.html",
        "report.tex",
    }
    assert {path.name for path in (here / "new").glob("[!.]*")} == expected
    assert b"/Type3" not in (here / "new/profile.pdf").read_bytes()
    assert next(csv.reader((here / "new/wide.csv").open())) == ["Instance", "Optimum", "dsatur", "tabu"]
    said = (here / "new/summary.tex").read_text("utf-8")
    assert all(words in said for words in ("Seeds: 0, 1.", "50 iterations", "up to 60 s", "Machine: "))
    if shutil.which("pdflatex"):
        subprocess.run(["pdflatex", "-interaction=nonstopmode", "report"], cwd="new", capture_output=True, check=True)
