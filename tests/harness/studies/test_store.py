"""The studies in a store, stores of version 1, damaged stores, and the journal."""

import json
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace
from types import SimpleNamespace

import pytest

from freqbench.harness import gap, read_store, solve
from freqbench.harness.plugins.lookup import choose
from freqbench.harness.studies import study_job
from freqbench.harness.studies.design import run_limits
from freqbench.harness.studies.jobs import new_job
from freqbench.harness.studies.local import Finished
from freqbench.harness.studies.store import Store
from freqbench.harness.studies.store.records import StudyRecord
from freqbench.instances import InputError, read
from tests.harness.studies.test_studies import stored
from tests.support import RELEASED, WINDOWS, cli, cli_json


def methods_in(report):
    return [summary.method for summary in report.results[0].heuristics]


def test_report_reaches_every_study(here):
    first = gap("hex", ["dsatur", "tabu"], seeds=1, store="s.db")
    second = gap("hex", "tabu", seeds=1, store="s.db")
    assert (read_store("s.db", study=1), read_store("s.db", study=2), read_store("s.db")) == (first, second, second)
    said = cli("report", "s.db", "-o", "last.md").stderr
    assert "s.db holds 2 studies, and this is study 2; --study 1 is dsatur, tabu on hex" in said
    outcome = cli("report", "s.db", "--study", 1, "-o", "first.csv")
    assert outcome.stderr == "" and "dsatur" in (here / "first.csv").read_text()
    assert "it has no study 3" in cli("report", "s.db", "--study", 3).stderr
    gap("hex", ["dsatur", "tabu"], seeds=1, store="s.db", labels={"tabu": "Tabu"})  # it keeps its number
    listed = cli_json("report", "s.db", "--list")["studies"]
    assert [(each["study"], each["methods"], each["runs"]) for each in listed] == [
        (1, ["dsatur", "Tabu"], 2),
        (2, ["tabu"], 1),
    ]
    assert (
        methods_in(read_store("s.db")) == ["dsatur", "Tabu"] and "tabu on hex" in cli("report", "s.db", "--list").stdout
    )


@pytest.mark.parametrize(
    ("proof", "assurance", "by_name"),
    [("clique bound", "one solver", "certificate"), ("cpsat", "certificate", "one solver")],
)
def test_a_stored_run_keeps_what_its_bound_rests_on_whatever_its_proof_is_called(here, proof, assurance, by_name):
    def read_back():
        with closing(Store("s.db", writable=False)) as store:
            return store.run(job.key).result.bound_assurance

    problem = read("hex")
    job = new_job(problem, choose("dsatur"), run_limits())
    result = replace(solve(problem, "dsatur"), bound=1, proof=proof, explanation="why", bound_assurance=assurance)
    with closing(Store("s.db")) as store:
        store.begin(StudyRecord("one run"), [(job.digest, problem)])
        store.add(Finished(job, result, None), is_reference=False)
    assert read_back() == assurance
    with closing(sqlite3.connect("s.db")) as store, store:  # as an earlier release wrote it
        store.execute("UPDATE runs SET result = json_remove(result, '$.bound_assurance')")
    assert read_back() == by_name


def test_two_like_studies_at_once_each_keep_their_own_runs(here, monkeypatch):
    def after_another(*given):
        monkeypatch.setattr(study_job._RunningStudy, "complete", complete)
        reports.append(gap("hex", "dsatur", seeds=1, store="s.db"))
        complete(*given)

    complete, reports = study_job._RunningStudy.complete, []
    monkeypatch.setattr(study_job._RunningStudy, "complete", after_another)
    reports.append(gap("hex", "dsatur", seeds=1, store="s.db"))
    runs = [report.results[0].heuristics for report in reports]
    assert [read_store("s.db", study=number).results[0].heuristics for number in (1, 2)] == runs


def all_rows(path):
    with closing(sqlite3.connect(path)) as store:
        return store.execute("SELECT * FROM runs").fetchall()


@pytest.mark.parametrize("release", sorted(RELEASED.iterdir()), ids=lambda folder: folder.name)
def test_a_store_of_version_1_is_read_as_it_is_and_stays_whole_when_written_to(here, release):
    shutil.copy(release / "study.sqlite", "s.db")
    old, rows = read_store("s.db"), all_rows("s.db")
    assert old.finished and (here / "s.db").read_bytes() == (release / "study.sqlite").read_bytes()
    gap("hex", "dsatur", seeds=1, store="s.db")
    assert read_store("s.db", study=1) == old and all_rows("s.db")[: len(rows)] == rows


def test_runs_of_version_1_whose_study_was_not_kept_are_reached(here):
    shutil.copy(RELEASED / "e36016a/study.sqlite", "s.db")
    whole = read_store("s.db").results[0]
    with closing(sqlite3.connect("s.db")) as store, store:
        store.execute("DELETE FROM trials WHERE position = (SELECT min(position) FROM trials)")
    found = read_store("s.db", study=1)
    assert sorted(methods_in(found)) == ["dsatur", "hao", "hao #2", "mine.py:spread"]
    values = [sorted(run.value for each in row.heuristics for run in each.runs) for row in (whole, found.results[0])]
    assert values[0] == values[1] and "without the methods' options" in str(found)


def test_a_late_plan_that_version_1_counted_is_no_hit(here):
    gap("hex", "tabu", seeds=1, store="s.db")
    with closing(sqlite3.connect("s.db")) as store, store:
        result = json.loads(store.execute("SELECT result FROM runs WHERE NOT is_reference").fetchone()[0])
        late = result | {"seconds": 3, "late": True, "trace": [[3, result["value"]]]}
        store.execute("UPDATE runs SET result = ? WHERE NOT is_reference", [json.dumps(late)])
    (summary,) = read_store("s.db").results[0].heuristics
    assert (result["status"], summary.hit_rate, summary.runs[0].plan) == ("optimal", 0, result["plan"])


def overwritten(path, text, new):
    content = path.read_bytes()
    assert text in content
    path.write_bytes(content.replace(text, new.ljust(len(text), b"\0")))


DAMAGE = {
    "cut within its last page": lambda path: path.write_bytes(path.read_bytes()[:-100]),
    "cut by a page": lambda path: path.write_bytes(path.read_bytes()[:-4096]),
    "a page of zeros": lambda path: path.write_bytes(path.read_bytes()[:-4096] + bytes(4096)),
    "a run": lambda path: overwritten(path, b'"trace"', b""),
    "a key of a run": lambda path: overwritten(path, b'"trace"', b'"tracy"'),
    "no UTF-8": lambda path: overwritten(path, b'"trace"', b"\xff" * 7),
    "a study": lambda path: overwritten(path, b'"methods"', b'"mithods"'),
    "a table": lambda path: overwritten(path, b"result TEXT", b"resulx TEXT"),
}


@pytest.mark.slow
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_store_gets_one_line_and_stays_as_it_is(here, damage):
    (here / "s.toml").write_text('seeds = 2\ninstances = ["hex:rings=1"]\nmethods = ["dsatur"]')
    cli("run", "s.toml")
    DAMAGE[damage](here / "s.sqlite")
    before = (here / "s.sqlite").read_bytes()[100:]  # past the header, which counts each change of the journal
    for command in (["report", "s.sqlite", "-o", "t.md"], ["run", "s.toml"]):
        outcome = cli(*command)
        (line,) = outcome.stderr.splitlines()
        assert outcome.exit_code == 2 and "s.sqlite: the store is damaged" in line
    assert (here / "s.sqlite").read_bytes()[100:] == before


def test_a_damaged_instance(here):
    gap("hex", "dsatur", seeds=1, store="s.db")
    overwritten(here / "s.db", b'"separations"', b"")
    with pytest.raises(InputError, match=r"s\.db: the store is damaged \(an instance"):
        read_store("s.db")


@pytest.mark.skipif(WINDOWS, reason="it has drives, and no mounts")
@pytest.mark.parametrize(
    ("mounts", "version", "mode"),
    [
        ([("root", "ext4")], (3, 51, 3), "wal"),
        ([("root", "ext4")], (3, 51, 2), "delete"),
        ([("root", "ext4")], (3, 50, 7), "wal"),
        ([("root", "ext4")], (3, 45, 1), "delete"),
        ([("root", "ext4")], (3, 44, 6), "wal"),
        ([("root", "ext4")], (3, 40, 1), "delete"),
        ([("here", "nfs4"), ("root", "ext4")], (3, 53, 0), "delete"),
        ([("here", "xfs"), ("here", "lustre")], (3, 53, 0), "delete"),
        ([("root", "nfs"), ("here", "tmpfs")], (3, 53, 0), "wal"),
        ([], (3, 53, 0), "delete"),
    ],
)
def test_a_write_ahead_log_takes_a_local_disk_and_a_mended_sqlite(here, monkeypatch, mounts, version, mode):
    places, add, seen = {"root": here.anchor, "here": str(here.resolve())}, study_job.Store.add, set()
    disks = [SimpleNamespace(mountpoint=places[place], fstype=kind) for place, kind in mounts]
    monkeypatch.setattr("psutil.disk_partitions", lambda all: disks)
    monkeypatch.setattr(sqlite3, "sqlite_version_info", version)

    def add_and_look(store, *arguments):
        add(store, *arguments)
        seen.add((store._database.first_row("PRAGMA journal_mode")[0], (here / "s.db-shm").exists()))

    monkeypatch.setattr(study_job.Store, "add", add_and_look)
    report = gap("hex", "dsatur", seeds=2, store="s.db")
    assert seen == {(mode, mode == "wal")} and read_store("s.db") == report and stored("s.db") == 3
