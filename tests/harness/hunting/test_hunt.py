"""Counterexamples."""

import json
import random

import pytest

from freqbench.harness import hunt, solve
from freqbench.harness.hunting.samples import sample
from freqbench.harness.hunting.shrinking import shrunk
from freqbench.instances import InputError, check, read, read_plan
from freqbench.instances.objectives import OBJECTIVES
from tests.support import FIRST_FIT, cli_json, close_to, truth


@pytest.fixture(autouse=True)
def _fewer_tries(monkeypatch):
    monkeypatch.setattr("freqbench.harness.hunting.searching.ENOUGH_TRIES", 60)


@pytest.mark.parametrize(("heuristic", "objective"), [("my.py:first_fit", "span"), ("afa-greedy", "blocking")])
def test_a_small_counterexample_that_shows_again(here, heuristic, objective):
    (here / "my.py").write_text(FIRST_FIT)
    found = cli_json("hunt", "--heuristic", heuristic, "--objective", objective, "--time-limit", 200, "-o", "x.json")
    problem, seed = read("x.json"), json.loads((here / "x-heuristic.json").read_text())["seed"]
    assert (found["found"], found["fault"], found["seed"], len(problem.cells) <= 6) == (True, "gap", seed, True)
    assert check(problem, read_plan("x-optimum.json")).value == close_to(truth(problem).value)
    assert solve(problem, heuristic, seed=seed).plan == read_plan("x-heuristic.json")
    assert check(problem, read_plan("x-heuristic.json")).value > truth(problem).value
    assert (here / "x-plans.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_an_invalid_plan_is_shrunk_to_its_cause(objective, monkeypatch):
    monkeypatch.setattr("freqbench.harness.hunting.searching.MOST_SHRUNK", 1)
    found = hunt(lambda problem, *_: {cell.id: [1, 1] for cell in problem.cells}, objective, time_limit=200)
    assert found.fault.startswith("invalid plan") and len(found.problem.cells) == 1
    assert not check(found.problem, found.heuristic.details["invalid_plan"]).valid


def test_a_crash_keeps_its_kind():
    found = hunt(lambda problem, *_: [][len(problem.cells)] if len(problem.cells) > 2 else None, time_limit=200)
    assert (found.fault, len(found.problem.cells), found.problem.separations) == ("crashed with IndexError", 3, ())


def test_an_exact_method_has_no_counterexample(here):
    found = cli_json("hunt", "--heuristic", "cpsat", "--run-time-limit", 60, "--time-limit", 2)
    assert (found["found"], found["problem"], list(here.iterdir())) == (False, None, [])


def test_shrinking_leaves_nothing_to_spare():
    big = next(p for seed in range(99) if len((p := sample("span", random.Random(seed), 99)).separations) > 9)
    small = shrunk(big, lambda problem: len(problem.separations) > 0, lambda: False)
    assert ([cell.demand for cell in small.cells], small.separations[0][2], small.channels) == ([1, 1], 1, None)


def test_a_method_that_cannot_take_the_objective():
    with pytest.raises(InputError, match="handles blocking, not span"):
        hunt("afa-greedy", "span")
