import json
import os
import re

import pytest
import typer

from freqbench.harness.cli import app
from freqbench.harness.engine.registry import METHODS
from freqbench.instances import read
from tests.support import CASES, cli, cli_json, python

SPAN = CASES / "span-1.json"
SOLVE_KEYS = {"instance", "objective", "sense", "method", "status", "value", "bound", "gap", "seconds"}
SOLVE_KEYS |= {"iterations", "seed", "plan"}


def test_the_output_of_solve_is_a_plan_for_check_and_start(tmp_path):
    plan = tmp_path / "plan.json"
    result = cli_json("solve", SPAN, "-o", plan)
    assert set(result) >= SOLVE_KEYS and result == json.loads(plan.read_text())
    verdict = cli_json("check", SPAN, plan)
    assert (verdict["valid"], verdict["value"], verdict["broken"]) == (True, 7, [])
    assert cli_json("solve", SPAN, "--start", plan, "--method", "dsatur")["value"] == 7


def test_solve_in_words():
    assert "span 7, proved optimal by" in cli("solve", SPAN).stdout
    assert "no plan, proved infeasible" in cli("solve", SPAN, "--channels", 4).stdout


def test_a_solve_with_no_plan_keeps_an_earlier_file(tmp_path):
    (tmp_path / "plan.json").write_text("earlier")
    assert cli_json("solve", SPAN, "--channels", 4, "-o", tmp_path / "plan.json")["status"] == "infeasible"
    assert (tmp_path / "plan.json").read_text() == "earlier"


def test_check_says_which_cells_channels_and_rule(tmp_path):
    (tmp_path / "plan.json").write_text('{"plan": {"A": [2], "B": [1, 4], "C": [6], "D": [5, 9]}}')
    broken = cli_json("check", SPAN, tmp_path / "plan.json", code=1)["broken"]
    assert [(b["rule"], b["cells"], b["channels"]) for b in broken] == [
        ("blocked channel", ["A"], [2]),
        ("demand", ["C"], [6]),
        ("spectrum", ["D"], [9]),
    ]
    outcome = cli("solve", SPAN, "--start", tmp_path / "plan.json")
    assert outcome.exit_code == 2 and "start plan is not valid" in outcome.stderr


@pytest.mark.slow
def test_gap_keys():
    (comparison,) = cli_json("gap", SPAN, "--heuristic", "tabu", "--heuristic", "hao:alpha=0.3", "--seeds", 2)[
        "results"
    ]
    assert (comparison["instance"], comparison["objective"]) == ("span-1.json", "span")
    assert set(comparison["reference"]) >= SOLVE_KEYS
    assert [summary["method"] for summary in comparison["heuristics"]] == ["tabu", "hao:alpha=0.3"]
    tabu = comparison["heuristics"][0]
    assert (tabu["best"], tabu["mean"], tabu["hit_rate"], [run["seed"] for run in tabu["runs"]]) == (
        7,
        7,
        1,
        [0, 1],
    )


@pytest.mark.parametrize(("limit", "code"), [(0.1, 1), (2, 0)])
def test_fail_above(limit, code):
    assert cli("gap", "8.150.30", "--heuristic", "dsatur", "--fail-above", limit).exit_code == code


def test_list():
    listing = cli_json("list")
    assert [method["name"] for method in listing["methods"]] == list(METHODS)
    assert all(word in cli("list").stdout for word in ("alpha=0.2", "P9", "violations"))


def test_generate(tmp_path):
    assert cli("generate", "hao1:cells=40", "--seed", 3, "--demand", 2, "-o", tmp_path / "a.json").exit_code == 0
    assert read(tmp_path / "a.json") == read("8.40.30:seed=3", demand=2)
    assert cli_json("generate", "P1")["format"] == "freqbench/1"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "missing.col"], "missing.col: no such file"),
        (["solve", CASES / "expected.csv"], "expected.csv: "),
        (["solve", SPAN, "--method", "tabo"], "did you mean 'tabu'?"),
        (["solve", SPAN, "--method", "hao:alfa=1"], "did you mean 'alpha'?"),
        (["solve", SPAN, "--method", "hao:alpha=2"], "hao.alpha: should be less than or equal to 1"),
        (["solve", SPAN, "--method", "annealing:hot=0.1,cold=1"], "cold (1) is above hot"),
        (["solve", SPAN, "--method", "reactive:variant=M7"], "'M6'"),
        (["solve", SPAN, "--method", "reactive"], "it handles violations, not span"),
        (["solve", SPAN, "--time-limit", 0], "time limit: should be greater than 0"),
        (["solve", SPAN, "--time-limit", "nan"], "time limit"),
        (["solve", SPAN, "--iterations", 0], "iterations"),
        (["solve", SPAN, "--workers", 0], "workers"),
        (["solve", SPAN, "--seed", -1], "seed"),
        (["solve", SPAN, "--channels", 0], "channels"),
        (["solve", SPAN, "--demand", -1], "demand"),
        (["solve", SPAN, "--objective", "spam"], "did you mean 'span'?"),
        (["solve", SPAN, "-o", "no/such/folder/plan.json"], "plan.json: no such file or directory"),
        (["solve", SPAN, "-o", SPAN], "would overwrite the input"),
        (["solve", "P1", "--objective", "violations"], "give --channels"),
        (["check", SPAN, SPAN], "plan is missing"),
        (["gap", SPAN, "--seeds", 0], "seeds"),
        (["gap", SPAN, "--fail-above", -1], "--fail-above"),
        (["gap", "--channels", 5], "need an INSTANCE"),
        (["list", "method"], "did you mean 'methods'?"),
    ],
)
def test_bad_input_exits_2_with_its_cause(arguments, message):
    outcome = cli(*arguments)
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    assert message in outcome.stderr


@pytest.mark.slow
def test_heavy_packages_load_only_on_use():
    script = f"""
import sys
heavy = {{"numpy", "numba", "pyomo", "ortools", "networkx", "pydantic", "rich"}}
from freqbench.harness import cli
print(sorted(heavy & set(sys.modules)))
from freqbench.harness import solve
solve({str(SPAN)!r}, "cpsat")
print(sorted(heavy & set(sys.modules)))
"""
    assert python(script).stdout == "[]\n['pydantic']\n"


def test_the_version_lists_the_solvers():
    assert {"freqbench", "ortools", "highspy", "pyomo"} <= set(cli("--version").stdout.split())


def test_a_plan_that_its_file_cannot_hold_is_found_before_the_solve(here, monkeypatch):
    (here / "in.json").write_text('{"format": "freqbench/1", "cells": [{"id": "a b"}]}')
    monkeypatch.setattr("freqbench.harness.solve_job.solve", lambda *_, **__: 1 / 0)
    assert "cannot be written" in cli("solve", "in.json", "-o", "plan.ass").stderr


def test_help_lists_every_command_once_with_the_main_jobs_first():
    groups = re.findall(r"(?m)^(\w.*):\n((?:  [a-z].*\n)+)", cli("--help").stdout)
    listed = {title: [line.split()[0] for line in lines.splitlines()] for title, lines in groups}
    assert next(iter(listed.items())) == ("Main jobs", ["gap", "solve", "bound", "check"])
    assert [name for names in listed.values() for name in names] == list(typer.main.get_command(app).commands)


@pytest.mark.slow
@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_a_table_where_the_output_is_not_unicode(encoding):
    script = """from freqbench.harness import cli, gap
print(gap("hex", "dsatur", seeds=1), flush=True)
cli.app(["gap", "hex", "--heuristic", "dsatur", "--seeds", "1", "--label", "dsatur=\\u2264\\u03b1"])"""
    printed = python(script, env=os.environ | {"PYTHONIOENCODING": encoding}).stdout
    assert printed.count("\n" + "-" * 40) == 4 and set(re.findall(r"\S*\\u\w+", printed)) == {"<=\\u03b1"}
