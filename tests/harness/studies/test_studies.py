"""Study files, the store, going on after a kill or a full disk, and a real cluster."""

import json
import sqlite3
import subprocess
from contextlib import closing, suppress
from pathlib import Path

import pytest

from freqbench.harness import gap, read_store, run_study
from freqbench.harness.studies import study_job
from freqbench.harness.studies.files import read_study
from freqbench.instances import InputError, read, write
from tests.support import CASES, COMMAND, FIRST_FIT, cli, cli_json, eventually, limited


def study(folder, text):
    (folder / "study.toml").write_text(text)
    return folder / "study.toml"


def stored(path):
    with (
        suppress(sqlite3.Error),
        closing(sqlite3.connect(f"{Path(path).absolute().as_uri()}?mode=ro", uri=True)) as store,
    ):
        return store.execute("SELECT count(*) FROM runs").fetchone()[0]
    return 0


def rewrite_environments(path, change):
    """As if other software had made all runs so far."""
    with closing(sqlite3.connect(path)) as store, store:
        for number, text in store.execute("SELECT id, description FROM environments").fetchall():
            description = json.dumps(json.loads(text) | change)
            store.execute("UPDATE environments SET description = ? WHERE id = ?", [description, number])


def values(report):
    return [
        [(run.method, run.seed, run.value, run.plan) for s in c.heuristics for run in s.runs] for c in report.results
    ]


def test_files_globs_sweeps_and_grids(tmp_path):
    (tmp_path / "nets").mkdir()
    for name in "ba":
        write(read("hex:rings=1").replace(name=name), tmp_path / f"nets/{name}.json")
    (tmp_path / "my.py").write_text(FIRST_FIT)
    text = """seeds = [3, 7]
    instances = ["nets/*.json", {name = "nets/a.json", demand = 2}, {name = "hex:rings=1", grid = {demand = [1, 2]}}]
    methods = ["my.py:first_fit", {name = "hao", grid = {alpha = [0.1, 0.3], cch = [false]}, iterations = 9}]"""
    trials, store, *_ = read_study(study(tmp_path, text))
    assert [t.problem.name for t in trials] == [
        "a",
        "b",
        "a (demand=2)",
        "hex:rings=1,demand=1",
        "hex:rings=1,demand=2",
    ]
    assert [
        (e.choice.spec, e.limits.time_limit, [job.limits.seed for job in jobs]) for e, jobs in trials[0].methods
    ] == [
        ("my.py:first_fit", 2, [3, 7]),
        ("hao:alpha=0.1,cch=false", None, [3, 7]),
        ("hao:alpha=0.3,cch=false", None, [3, 7]),
    ]
    assert store == tmp_path / "study.sqlite"


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("instances = [", "not valid TOML"),
        ("seeds = 2", "study.instances is missing"),
        ('instances = ["P1"]\nseed = 2', "did you mean 'seeds'"),
        ('instances = ["*.col"]', r"no file matches '\*.col'"),
        ('instances = [{name = "hex", grid = {rings = 2}}]', r"instances\[0\].grid.rings: should be a list"),
        ('instances = ["P1"]\nmethods = [{name = "hao", grid = {alfa = [1]}}]', "did you mean 'alpha'"),
        ('instances = ["P1"]\ntime_limit = -1', "time limit"),
        ('instances = ["P1"]\nformat = "freqbench-study/2"', "upgrade"),
    ],
)
def test_a_mistake_names_the_file_and_makes_no_store(tmp_path, text, why):
    with pytest.raises(InputError, match=f"study.toml: .*{why}"):
        run_study(study(tmp_path, text))
    assert not (tmp_path / "study.sqlite").exists()


@pytest.mark.slow
def test_only_what_changed_runs_again(here):
    def added(instance="hex:rings=1", methods=("my.py:f", "hao"), **settings):
        before = stored("s.db")
        gap(instance, methods, **{"seeds": 2, "store": "s.db", "workers": 1} | settings)
        return stored("s.db") - before

    (here / "my.py").write_text("from helper import first_fit as f")
    (here / "helper.py").write_text(FIRST_FIT)
    assert added() == 1 + 4
    assert added(read("hex:rings=1").replace(name="renamed"), ["hao:alpha=0.2", "./my.py:f"], exact_time_limit=5) == 0
    assert added(seeds=3) == 2
    assert added(methods=["hao:alpha=0.3"]) == added(methods=["hao"], iterations=7) == 2
    (here / "helper.py").write_text("def first_fit(*_): return None")
    assert added() == 2
    assert read_store("s.db").results[0].heuristics[0].best is None
    assert added("hex:rings=1,demand=2", ["hao"]) == 1 + 2


@pytest.mark.slow
def test_the_store_gives_the_report_back_whole(here):
    report = gap([CASES / "reward-1.json", "8.150.30"], ["best", "dsatur"], seeds=2, iterations=500, store="s.db")
    assert read_store("s.db") == report
    assert report.results[1].heuristics[0].runs[0].trace and report.environments[0]["cores"] >= 1
    assert cli_json("report", "s.db")["results"][1]["reference"]["value"] == 8


def test_other_files_are_not_taken_for_a_store(here):
    (here / "notes.txt").write_text("my notes " * 50)
    with closing(sqlite3.connect("other.db")) as other:
        other.execute("CREATE TABLE t (x)")
    gap("hex", "dsatur", seeds=1, store="newer.db")
    with closing(sqlite3.connect("newer.db")) as newer:
        newer.execute("PRAGMA user_version = 3")
    for name, why in {
        "notes.txt": "not a database",
        "other.db": "not a freqbench store",
        "newer.db": "upgrade",
    }.items():
        before, outcome = (here / name).read_bytes(), cli("gap", "hex", "--store", name)
        assert (outcome.exit_code, why in outcome.stderr, (here / name).read_bytes()) == (2, True, before)
    assert "no such store" in cli("report", "absent.db").stderr


def test_there_are_never_more_threads_than_cores(monkeypatch):
    made, local = [], study_job.Local
    monkeypatch.setattr(study_job, "Local", lambda workers: made.append(workers) or local(workers))
    monkeypatch.setattr("freqbench.harness.engine.machine.cores", lambda: 1)
    gap("hex", "dsatur", seeds=1, workers=64)
    assert made == [1]


LONG = """seeds = 30
iterations = 2000
instances = ["8.150.20", "8.150.30"]
methods = ["tabu", "hao"]
"""


@pytest.mark.slow
@pytest.mark.parametrize("mishap", ["kill -9", "full disk"])
def test_a_study_goes_on_to_the_same_values(tmp_path, mishap):
    path, store = study(tmp_path, LONG), tmp_path / "study.sqlite"
    whole = run_study(path, store=tmp_path / "whole.sqlite")
    if mishap == "kill -9":
        with subprocess.Popen([*COMMAND, "run", path], stdout=subprocess.DEVNULL) as process:
            eventually(lambda: stored(store) > 10)
            process.kill()
    else:
        room = (tmp_path / "whole.sqlite").stat().st_size * 3 // 4
        done = subprocess.run(
            [*COMMAND, "run", path],
            capture_output=True,
            text=True,
            **limited("FSIZE", room),
        )
        assert (done.returncode, "the same command goes on" in done.stderr, "Traceback" in done.stderr) == (
            2,
            True,
            False,
        )
    kept = [run for comparison in read_store(store).results for s in comparison.heuristics for run in s.runs]
    assert 0 < len(kept) < 120
    resumed = run_study(path)
    assert (values(resumed), stored(store)) == (values(whole), 2 + 120)
    assert all(any(run in s.runs for c in resumed.results for s in c.heuristics) for run in kept)
