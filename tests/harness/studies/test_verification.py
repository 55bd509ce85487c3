"""A report's folder holds what a referee needs, and `check` verifies it, or a store."""

import json
import re
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

from freqbench.harness import check_study, gap, read_store, run_study
from freqbench.harness.studies.evidence.checksums import checksums_text, parse_checksums
from freqbench.harness.studies.verification.tables import first_difference
from freqbench.instances import InputError, read, write
from tests.support import FIRST_FIT, RELEASED, cli, cli_json, python

pytestmark = pytest.mark.slow

STUDY = """
seeds = 2
iterations = 30
exact_time_limit = 9
known = "known.csv"
instances = ["RGG_10", { name = "hex", label = "Hexagons" }, "tzifa"]
methods = ["my.py:first_fit", "best", { name = "channelwise", time_limit = 5 }]
"""


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    (folder / "my.py").write_text(FIRST_FIT)
    (folder / "known.csv").write_text("instance,value\nRGG_10,950\nhex,1\ntzifa,1\n")
    (folder / "study.toml").write_text(STUDY)
    run_study(folder / "study.toml", workers=1)
    read_store(folder / "study.sqlite").save(folder / "paper")
    return folder


@pytest.fixture
def paper(original, here):
    shutil.copytree(original, here, dirs_exist_ok=True)
    return Path("paper")


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert re.search(old, text)
    path.write_text(re.sub(old, new, text, count=1), encoding="utf-8")


def renew_checksums(folder):
    listing = folder / "evidence/checksums.txt"
    files = {name: (folder / name).read_bytes() for name in parse_checksums(listing.read_text())}
    listing.write_text(checksums_text(files))


def test_the_folder_and_the_store_are_valid_and_name_the_solvers_word(paper):
    for path, tables in [("paper", 15), ("study.sqlite", 0)]:
        verdict = cli_json("check", path)
        assert [verdict[key] for key in ("valid", "instances", "certificates", "tables")] == [True, 3, 4, tables]
        assert verdict["plans"] >= 11 and len(verdict["unverified"]) == 1
        assert re.match(r"tzifa: that 0\.000318362 is optimal, by .*solver", verdict["unverified"][0])
    assert "These claims rest on a solver's word:\n  tzifa" in cli("check", "paper").stdout
    assert (paper / "evidence/study.toml").read_text() == STUDY
    assert not list(paper.rglob("*.py"))


def test_each_file_of_a_run_can_be_checked_alone(paper):
    folder = paper / "evidence/1-RGG-10"
    assert cli_json("check", folder / "instance.json", folder / "reference.json")["optimal"]
    run = cli_json("check", folder / "instance.json", folder / "2-best-seed-1.json")
    assert run["valid"] and not run["unverified"]


def test_it_needs_no_solver(paper):
    script = """
import sys
sys.modules.update(dict.fromkeys(["ortools", "highspy", "pyomo", "pysat", "pysolvers", "pytoulbar2"]))
from freqbench.harness import check_study
print(check_study("paper").valid, check_study("study.sqlite").valid)
"""
    assert python(script).stdout == "True True\n"


ALTERATIONS = [
    *((f"gaps.{ending}", "942.049", "942.048", "and the runs give") for ending in ("tex", "md", "csv")),
    ("report.html", "942.049", "941.049", "and the runs give"),
    ("summary.md", "2/2", "1/2", "and the runs give"),
    ("runs.csv", "942.0489", "942.0488", "and the runs give"),
    ("evidence/2-Hexagons/2-best-seed-0.json", r'("plan": \{"\w+": \[)\d+', r"\g<1>99", "span|value"),
    ("evidence/1-RGG-10/2-best-seed-0.json", r'"value": \d', '"value": 7', "its plan scores"),
    ("evidence/1-RGG-10/reference.json", r'"target": 9', '"target": 8', "it proves the bound 842"),
    ("evidence/1-RGG-10/reference.json", r'"seed": 0', '"seed": "x"', "run.seed"),
    ("evidence/1-RGG-10/instance.json", r'"channels": ', '"channels": 1', "not the instance"),
    ("evidence/2-Hexagons/reference.json", r'"bound": ', '"bound": 1', "it proves the bound"),
]


@pytest.mark.parametrize(("name", "old", "new", "why"), ALTERATIONS)
def test_an_altered_digit_is_found_even_with_new_checksums(paper, name, old, new, why):
    edit(paper / name, old, new)
    renew_checksums(paper)
    broken = cli_json("check", "paper", code=1)["broken"]
    assert broken[0]["place"] == name and re.search(why, broken[0]["message"])


@pytest.mark.parametrize(
    ("name", "old"), [("evidence/1-RGG-10/reference.json", r'(?<="states": )\d'), ("cactus.svg", r'(?<=width=")\d')]
)
def test_the_checksums_find_a_change_that_leaves_the_study_true(paper, name, old):
    edit(paper / name, old, r"1\g<0>")
    assert f"{name}: it has changed since it was written" in cli("check", "paper").stdout


def test_a_certificate_that_is_gone_is_listed_and_a_run_that_is_gone_is_a_fault(paper):
    path = paper / "evidence/2-Hexagons/reference.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"certificate": None}))
    renew_checksums(paper)
    assert "whose certificate was not kept" in check_study("paper").unverified[0]
    path.unlink()
    assert [breach.rule for breach in check_study("paper").broken] == ["evidence/2-Hexagons/reference.json"]


def test_line_ends_of_windows_and_removed_charts_do_no_harm(paper):
    for path in paper.rglob("*.*"):
        if path.suffix != ".pdf":
            path.write_bytes(path.read_bytes().replace(b"\r\n", b"\n").replace(b"\n", b"\r\n"))
    (paper / "cactus.pdf").unlink()
    verdict = check_study("paper")
    assert verdict.valid and "No longer in the folder: cactus.pdf." in str(verdict)


def test_an_altered_plan_in_a_store_is_found(paper):
    with closing(sqlite3.connect("study.sqlite")) as store, store:
        store.execute("UPDATE runs SET result = json_set(result, '$.value', 950.5) WHERE method = 'best' AND seed = 1")
    assert "study 1, RGG_10, best, seed 1: value: it states the value 950.5" in cli("check", "study.sqlite").stdout


def test_the_source_comes_on_request_as_it_ran_and_goes_with_the_next_report(paper):
    assert cli("report", "study.sqlite", "-o", "paper", "--source").exit_code == 0
    (copy,) = paper.rglob("*.py")
    assert copy.read_text() == FIRST_FIT and check_study("paper").valid
    assert b"separation_matrix" not in Path("study.sqlite").read_bytes()
    Path("my.py").write_text(FIRST_FIT + "# edited")
    outcome = cli("report", "study.sqlite", "-o", "paper", "--source")
    assert outcome.exit_code == 2 and "my.py: it has changed since my.py:first_fit ran" in outcome.stderr
    assert cli("report", "study.sqlite", "-o", "paper").exit_code == 0
    assert not (paper / "evidence/source").exists()


def test_cost_259_and_its_pieces_go_by_name_and_checksum(here, caplog):
    Path("data").mkdir()
    network = read("B_63_1", objective="interference")
    write(network.replace(name="town.scen"), "town.json")
    Path("town.json").rename("data/town.scen")
    pieces = '{ name = "data/town.scen", format = "native", demand = 1, sample = { cells = 6, count = 1 } }'
    Path("s.toml").write_text(f'seeds = 1\niterations = 9\nmethods = ["gts"]\ninstances = [{pieces}, "RGG_10"]')
    assert cli("run", "s.toml", "--report", "paper").exit_code == 0
    assert [path.parent.name for path in Path("paper").rglob("instance.json")] == ["2-RGG-10"]
    assert "town.scen go by name and checksum" in caplog.text
    with pytest.raises(InputError, match=r"with --instances: town\.scen$"):
        check_study("paper")
    write(network, "same.json")
    assert cli("check", "paper", "--instances", "same.json").exit_code == 0
    write(network.replace(name="town.scen", interference=()), "other.json")
    with pytest.raises(InputError, match=r"town\.scen \(other\.json does not give its checksum\)"):
        check_study("paper", instances="other.json")
    edit(Path("paper/gaps.md"), "gts", "best")
    assert [breach.rule for breach in check_study("paper").broken] == ["gaps.md"]
    assert cli("report", "s.sqlite", "-o", "paper", "--copy", "all").exit_code == 0
    assert check_study("paper").valid


def test_no_instance_need_be_copied_and_the_users_columns_never_are(here):
    problem = read("hex")
    problem = problem.replace(
        name="net.json", cells=[replace(cell, columns={"street": "Elm"}) for cell in problem.cells]
    )
    Path("data/deep").mkdir(parents=True)
    write(problem, "data/deep/net.json")
    report = gap("data/deep/net.json", "dsatur", seeds=1)
    report.save("open")
    assert "Elm" not in Path("open/evidence/1-net-json/instance.json").read_text() and check_study("open").valid
    report.save("closed", copy="none")
    assert not list(Path("closed").rglob("instance.json")) and check_study("closed", instances="data").valid
    Path("data/deep/net.json").rename("data/deep/renamed.json")
    assert check_study("closed", instances="data").valid
    gap("hex:rings=1", "dsatur", seeds=1).save("built-in", copy="none")
    assert check_study("built-in").valid


def test_its_evidence_or_its_index_stand_for_the_folder(paper):
    for path in ("paper/evidence", "paper/evidence/study.json"):
        assert cli_json("check", path)["tables"] == 15


def test_an_unfinished_study_is_called_so(paper):
    with closing(sqlite3.connect("study.sqlite")) as store, store:
        store.execute("UPDATE studies SET finished = 0")
        store.execute("DELETE FROM study_runs WHERE run IN (SELECT key FROM runs WHERE seed = 1)")
    read_store("study.sqlite").save("paper")
    for verdict in (check_study("paper"), check_study("study.sqlite")):
        assert verdict.valid and "is unfinished" in str(verdict)


@pytest.mark.parametrize(
    ("arguments", "why"),
    [
        (["check", "paper", "--details"], "takes no file, and no flag but"),
        (["check", "paper", "--instances", "my.py", "known.csv"], "give --instances before each file"),
        (["check", "hex", "--instances", "."], "--instances is for the folder of a report"),
        (["check", "paper", "--instances", "nowhere"], "nowhere: no such file or folder"),
        (["report", "study.sqlite", "-o", "t.md", "--source"], "only a folder holds"),
        (["report", "study.sqlite", "-o", "paper", "--copy", "some"], "'all', 'free' or 'none'"),
        (["gap", "hex", "--source"], "the folder of --report"),
    ],
)
def test_flags_that_cannot_be_used(paper, arguments, why):
    outcome = cli(*arguments)
    assert outcome.exit_code == 2 and why in outcome.stderr


@pytest.mark.parametrize(
    ("old", "new", "why"),
    [
        ("evidence/1", "evidence/2", "upgrade freqbench"),
        ('"1-RGG-10/instance.json"', '"../../my.py"', r"instances\[0\]\.instance"),
        ('"cores": ', '"cores": "2", "was": ', r"environments\[0\]\.cores"),
    ],
)
def test_a_faulty_index_is_named(paper, old, new, why):
    edit(paper / "evidence/study.json", old, new)
    with pytest.raises(InputError, match=why):
        check_study("paper")


def test_a_folder_of_an_earlier_report_says_what_it_lacks(paper):
    shutil.rmtree(paper / "evidence")
    assert "it has no evidence/study.json" in cli("check", "paper").stderr


@pytest.mark.parametrize("release", ["e36016a", "284482a"])
def test_the_store_of_a_release_is_verified_as_far_as_it_can_be(release, here):
    shutil.copy(RELEASED / release / "study.sqlite", "old.sqlite")
    read_store("old.sqlite").save("paper")
    for verdict in (check_study("old.sqlite"), check_study("paper")):
        assert verdict.valid and verdict.counts["plans"] and verdict.unverified


def test_a_study_makes_again_a_certified_reference_whose_certificate_was_not_kept(here):
    gap("hex", "dsatur", seeds=1, store="s.db")
    with closing(sqlite3.connect("s.db")) as store, store:
        store.execute("UPDATE runs SET result = json_remove(result, '$.certificate')")
        store.execute("UPDATE environments SET description = json_set(description, '$.source', 'earlier')")
    assert check_study("s.db").unverified
    gap("hex", "dsatur", seeds=1, store="s.db")
    assert not check_study("s.db").unverified


def test_only_the_last_digits_of_a_double_may_differ():
    assert first_difference("a,0.30000000000000004,16.0", "a,0.3,16") is None
    assert first_difference("a,0.3000001", "a,0.3") and first_difference("1000000000000001", "1000000000000000")
    assert first_difference("a\nb", "a") == "line 2 has 'b', and the runs give ''"
