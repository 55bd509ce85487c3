"""Every form of a report says the same, and each study gets its own."""

import csv
import io
import json
import os
import signal
import subprocess
import time
from contextlib import suppress

import networkx as nx
import psutil
import pytest
from rich.console import Console

from freqbench.harness import Interrupted, gap, read_store, run_study
from freqbench.harness.studies import study_job
from freqbench.harness.studies.store import Store
from freqbench.instances import Cell, Parameters, Problem, check, from_graph, read, read_plan, write
from tests.support import COMMAND, cli, eventually, posix_only

PAIR = Problem([Cell("A"), Cell("B")], [("A", "B", 1)], name="pair")


def forms(report, folder):
    """Of the table, with no escapes or line breaks."""
    for ending in (".md", ".tex", ".html"):
        report.save(folder / f"report{ending}")
    texts = [str(report), *(path.read_text(encoding="utf-8") for path in folder.glob("report.*"))]
    return [text.replace("{*}", "*").replace("\\", "") for text in texts]


def rows(report, folder):
    report.save(folder / "runs.csv")
    with (folder / "runs.csv").open() as file:
        return list(csv.DictReader(file))


def flaky(problem, seed, time_limit):
    return {"A": [1], "B": [2] if seed == 0 else [1]}


def slow(problem, seed, time_limit):
    time.sleep(0.6 * (seed == 0))
    return {"A": [1], "B": [2]}


@pytest.mark.slow
def test_failed_and_late_runs_overrides_and_the_assurance(here):
    write(PAIR.replace(demand=3), "pair.json")
    (here / "my.py").write_text(f"from {__name__} import flaky, slow")
    (here / "s.toml").write_text(
        """seeds = 2
        instances = [{name = "pair.json", demand = 1}]
        methods = ["my.py:flaky", {name = "my.py:slow", time_limit = 0.3}]"""
    )
    report = run_study("s.toml")
    said = ["2*", "* pair (demand=1): my.py:flaky failed in 1 of 2 runs", "s!", "certificate", "limit=0.3"]
    said += ["! pair (demand=1): my.py:slow passed its time limit in"]
    for text in forms(read_store("s.sqlite"), here):
        assert [words for words in said if words not in text] == []
    runs = rows(report, here)
    assert [(bool(row["error"]), row["assurance"]) for row in runs[:2]] == [(False, "certificate"), (True, "")]
    assert (runs[2]["instance"], runs[2]["late"]) == ("pair (demand=1)", "True")
    one, two = report.to_dict()["results"][0]["heuristics"]
    assert (one["without_plan"], two["runs"][0]["late"], report.finished) == (1, True, True)
    assert "pair (demand=1)" in cli("gap", "pair.json", "--demand", 1, "--heuristic", "dsatur", "--seeds", 1).stdout


def test_a_reward_may_be_a_loss(tmp_path):
    cells = [Cell("A", x=0, y=0, users=1)]
    loss = Problem(cells, objective="reward", channels=2, parameters=Parameters(user_revenue=0, cost_per_mhz=7))
    report = gap([loss], ["dsa-tabu"], seeds=1)
    assert "optimum -7" in str(report) and all("-7" in text for text in forms(report, tmp_path))


def endless(problem, seed, time_limit):
    time.sleep(500 * (seed >= 2))
    return {"A": [1], "B": [2]}


@pytest.mark.slow
def test_a_run_cut_by_ctrl_c_is_no_failure_and_the_study_is_marked(here, monkeypatch):
    def interrupt(store, finished, is_reference):
        add(store, finished, is_reference)
        if finished.job.limits.seed == 1:
            raise KeyboardInterrupt

    add = Store.add
    monkeypatch.setattr(Store, "add", interrupt)
    with pytest.raises(Interrupted) as caught:
        gap(PAIR, [endless, "tabu"], seeds=5, time_limit=100, workers=1, store="s.db")
    for report, words in (
        (caught.value.result, "Interrupted after 2 of 10 runs."),
        (read_store("s.db"), "Unfinished: 2 of 10 runs done."),
    ):
        assert all(words in text and "no plan in" not in text for text in forms(report, here))
        assert [row["notes"] for row in rows(report, here)] == [words] * 2
        assert (report.to_dict()["finished"], report.results[0].heuristics[0].hit_rate) == (False, 1)
    assert words in cli("report", "s.db", "-o", "part.md").stderr


@pytest.mark.slow
@pytest.mark.parametrize("other", ["hex:demand=2", "square"])
def test_two_studies_on_one_store(here, monkeypatch, other):
    def then_another(*given):
        complete(*given)
        monkeypatch.setattr(study_job._RunningStudy, "complete", complete)
        reports.append(gap(other, "tabu", seeds=1, iterations=300, store="s.db"))

    complete, reports = study_job._RunningStudy.complete, []
    monkeypatch.setattr(study_job._RunningStudy, "complete", then_another)
    reports.append(gap("hex:demand=2", "dsatur", seeds=2, store="s.db"))
    shown = [[(c.instance, s.method, len(s.runs)) for c in r.results for s in c.heuristics] for r in reports]
    assert shown == [[(other, "tabu", 1)], [("hex:demand=2", "dsatur", 2)]]


def in_set_order(problem, seed, time_limit):
    return {cell: [channel] for channel, cell in enumerate({cell.id for cell in problem.cells}, 1)}


@pytest.mark.slow
def test_a_heuristic_that_walks_a_set_repeats_itself(here, monkeypatch):
    monkeypatch.delenv("PYTHONHASHSEED", raising=False)
    ring = from_graph(nx.cycle_graph(20))
    first, second = (gap(ring, in_set_order, seeds=1, workers=1).results[0].heuristics[0].runs[0] for _ in range(2))
    assert first.plan == second.plan is not None


@pytest.mark.slow
@posix_only
@pytest.mark.parametrize("whom", ["the command", "every process"])
def test_sigterm_saves_the_best_plan(here, whom):
    (here / "my.py").write_text(
        "import itertools, time\n"
        "def f(problem, seed, time_limit):\n"
        "    yield {cell.id: [place] for place, cell in enumerate(problem.cells, 1)}\n"
        "    open('ready', 'w').close()\n"
        "    time.sleep(500)\n"
    )
    write(from_graph(nx.cycle_graph(5)), "ring.json")
    command = [
        *COMMAND,
        "solve",
        "ring.json",
        "--method",
        "my.py:f",
        "--time-limit",
        "500",
        "-o",
        "plan.json",
        "--json",
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        eventually((here / "ready").exists)
        for each in psutil.Process(process.pid).children(recursive=True) if whom == "every process" else ():
            with suppress(psutil.Error):
                each.terminate()
        for _ in range(2):
            os.kill(process.pid, signal.SIGTERM)
        printed = json.loads(process.stdout.read())
    assert (process.returncode, printed["error"]) == (143, None)
    assert check(read("ring.json"), read_plan("plan.json")).value == printed["value"] == 5


@pytest.mark.slow
@pytest.mark.parametrize("columns", [80, 100, 200])
def test_a_terminal_of_any_width_keeps_names_and_figures_whole(columns):
    report = gap(["tzifa", "gozupek:balanced=4"], ["afa-partition", "reactive:variant=M1", "best"], seeds=1)
    (console := Console(file=io.StringIO(), width=columns)).print(report)
    text = console.file.getvalue()
    assert max(map(len, text.splitlines())) <= columns
    unwrapped, wrapped = (set(each.replace(",", "").replace("─", "").split()) for each in (str(report), text))
    assert unwrapped - wrapped <= {"Instance"}
