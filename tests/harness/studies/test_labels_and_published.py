"""Labels and published values, from a study, the command line and the API."""

import shutil

import pytest

from freqbench.harness import gap, read_store, run_study
from freqbench.harness.cli.options import Presentation
from freqbench.harness.studies.layouts.published_values import with_published
from freqbench.instances import InputError
from tests.support import CASES, RELEASED, cli, cli_json


def names(report):
    return [
        (each.instance, [summary.method for summary in each.heuristics], list(each.skipped)) for each in report.results
    ]


def test_a_study_s_labels_and_table_stay_in_its_store(here):
    for name in ("span-1.json", "blocking-1.json"):
        shutil.copy(CASES / name, name)
    (here / "known.csv").write_text("Instance;Best known;Source\nG span-1;1000,5;Doe\n")
    (here / "s.toml").write_text(
        """seeds = 1
        iterations = 20
        known = "known.csv"
        instances = [{name = "*-1.json", label = "G {name}"}]
        methods = [{name = "best", label = "Ours"}, {name = "hao", grid = {alpha = [0.1, 0.3]}, label = "Hao"}]"""
    )
    hao = ["Hao (alpha=0.1)", "Hao (alpha=0.3)"]
    for report in (run_study("s.toml", workers=1), read_store("s.sqlite")):
        assert names(report) == [("G blocking-1", ["Ours"], hao), ("G span-1", ["Ours", *hao], [])]
        assert report.finished and report.to_frame().published.tolist()[1:] == [1000.5] * 3
        assert report.results[1].reference.value == report.results[1].reference.bound < 100
    shown = cli_json("report", "s.sqlite", "-o", "r.md", "--label", "Ours=Mine", "--label", "hao:alpha=0.3=H3")
    assert [method["method"] for method in shown["methods"]] == ["Mine", "Mine", hao[0], "H3"]


def test_a_label_runs_nothing_again_and_mistakes_show_first(here):
    given = ["gap", "hex", "--heuristic", "dsatur", "--heuristic", "hao:alpha=0.3", "--seeds", 1, "--store", "s.db"]
    plain, labelled = (
        cli_json(*given),
        cli_json(*given, "--label", "D", "--label", "Hao (a=0.3)", "--label", "hex=Grid"),
    )
    assert names(read_store("s.db")) == [("Grid", ["D", "Hao (a=0.3)"], [])]
    assert [each["seconds"] for each in plain["methods"]] == [each["seconds"] for each in labelled["methods"]]
    for label, why in {
        "D": "say what it is for",
        "a=X": "it fits 'dsatur'",
        "hey=X": "did you mean 'hex'",
        "hao=dsatur": "would both be called",
    }.items():
        outcome = cli(*given, "--label", label)
        assert (outcome.exit_code, outcome.stdout, why in outcome.stderr) == (2, "", True)


@pytest.mark.parametrize(
    ("name", "label"),
    [
        ("my.py:f", "Mine"),
        ("my.py:f", "Hao α=1"),
        ("hao:alpha=0.3,tenure=5", "Hao (a=0.3)"),
        ("g.col (demand=1)", "G"),
        ("cmd:./x --k=3 {dimacs}", "X"),
    ],
)
def test_a_name_may_hold_an_equals_sign(name, label):
    assert Presentation([f"{name}={label}"]).arguments()["labels"] == {name: label}


def test_a_long_list_of_channels_is_short_in_a_name():
    (result,) = cli_json("gap", "hex", "--channels", "1-20,30", "--heuristic", "dsatur", "--seeds", 1)["results"]
    assert result["instance"] == "hex (channels=1-20,30)"


def test_an_earlier_release_s_store_takes_both(here):
    store = shutil.copy(RELEASED / "e36016a/study.sqlite", here)
    first = read_store(store).results[0]
    (here / "known.csv").write_text(f'instance,value\n"{first.instance}",7\n')
    report = read_store(store, labels={first.instance: "Old"}, known="known.csv")
    assert (report.results[0].instance, report.results[0].published.value) == ("Old", 7) and report.settings["seeds"]


TABLE = """instance,objective,options,value,status
geom/GEOM20.col,span,--demand 1,21,optimal
geom/GEOM20.col,span,,149,
DSJC125.5,,,17,
celar/scen01,order,,16,
twice,,,1,
twice,,,2,
"""


@pytest.mark.parametrize(
    ("name", "objective", "value"),
    [
        ("GEOM20.col", "span", 149),
        ("GEOM20.col.gz (demand=1)", "span", 21),
        ("GEOM20.col (demand=2)", "span", None),
        ("GEOM20a.col", "span", None),
        ("dsjc125.5.col.b", "span", 17),
        ("DSJC125.1.col", "span", None),
        ("scen01 (objective=order)", "order", 16),
        ("scen01", "interference", None),
    ],
)
def test_which_row_is_an_instance_s(here, caplog, name, objective, value):
    (here / "known.csv").write_text(TABLE)
    found = with_published([{"name": name, "objective": objective}], "known.csv")[0]["published"]
    assert (found and found.value, "has no value for" in caplog.text) == (value, value is None)


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("instance,x\nhex,1\n", "line 1: the column 'value' is missing"),
        ("instance,value\nhex,many\n", "line 2: the value"),
        ("name,best\nhex,1\nhex,2\n", "lines 2 and 3 give different"),
    ],
)
def test_a_bad_table_shows_before_any_run(here, text, why):
    (here / "known.csv").write_text(text)
    with pytest.raises(InputError, match=f"known.csv: {why}"):
        gap("hex", "dsatur", known="known.csv", store="s.db")
    assert not (here / "s.db").exists()
