"""`bound` and the check of what it writes."""

import json

import networkx as nx
import pytest
from hypothesis import given, settings

from freqbench.harness import bound, solve
from freqbench.instances import check_bound, from_graph, read, write
from freqbench.instances.problem.objectives import OBJECTIVES
from tests.strategies import problems
from tests.support import CASES, assert_not_past_the_optimum, cli, cli_json, known_cases, truth


@given(problems(list(OBJECTIVES)))
@settings(max_examples=settings.default.max_examples // 2)
def test_every_bound_holds_and_every_certificate_is_accepted(problem):
    found = bound(problem)
    assert found.infeasible == (truth(problem).status == "infeasible")
    for each in [found, *found.bounds]:
        assert_not_past_the_optimum(each, problem)
        assert check_bound(problem, json.loads(json.dumps(each.to_dict()))).valid == bool(each.certificate)


@pytest.mark.slow
@pytest.mark.parametrize(("file", "value"), [case for case in known_cases() if case[0].endswith("-1.json")])
def test_small_cases_are_closed(file, value):
    assert bound(CASES / file).bound == pytest.approx(value)


def test_p1_from_the_command_line_to_check_and_a_tampered_file(tmp_path):
    file = tmp_path / "bound.json"
    found = cli_json("bound", "P1", "-o", file)
    assert (found["bound"], found["method"], found["format"]) == (427, "guard-band bound", "freqbench-bound/1")
    alone = {each["method"]: each["bound"] for each in found["bounds"]}
    assert (alone["co-cell bound"], alone["clique bound"]) == (381, 371)
    assert cli_json("check", "P1", file).items() >= {"valid": True, "bound": 427, "broken": []}.items()
    assert "no plan beats span 427" in cli("check", "P1", file).stdout
    file.write_text(json.dumps(found | {"bound": 428}))
    assert "not 428" in cli_json("check", "P1", file, code=1)["broken"][0]["message"]
    file.write_text(json.dumps(found | {"format": "freqbench-bound/2"}))
    assert "upgrade" in cli("check", "P1", file).stderr


def test_kunz_in_words(data):
    printed = cli("bound", data / "kunz/kunz.col").stdout
    assert "cells 1, 2, 3, 5, 10, 12, 13, 14 all interfere and need 73 channels" in printed


def test_a_bound_from_a_search_says_so(tmp_path):
    write(from_graph(nx.chvatal_graph()), instance := tmp_path / "in.json")
    found = cli_json("bound", instance, "-o", tmp_path / "bound.json")
    assert (found["bound"], found["certificate"], "search" in found["explanation"]) == (4, None, True)
    assert {each["method"]: each["bound"] for each in found["bounds"]}["fractional colouring"] == 3
    outcome = cli("check", instance, tmp_path / "bound.json")
    assert (outcome.exit_code, "rests on a search" in outcome.stdout) == (1, True)


def test_infeasibility_has_a_certificate_too():
    problem = read("P1", channels=426)
    found = bound(problem)
    assert (found.infeasible, found.bound) == (True, None)
    assert check_bound(problem, found.to_dict()).infeasible
    assert not check_bound(read("P1", channels=427), found.to_dict()).valid


@pytest.mark.parametrize(("name", "optimum"), [("P2", 427), ("P5", 240), ("P6", 180)])
def test_philadelphia_is_proved(name, optimum):
    """The others take a time that depends on luck; `benchmarks/spectrum.py` runs all nine."""
    result = solve(name, time_limit=200)
    assert (result.status, result.value) == ("optimal", optimum)
