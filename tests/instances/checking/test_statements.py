"""`check` tests every figure that a file states, and says what it could not verify."""

import json
from copy import deepcopy
from functools import cache, reduce
from operator import getitem

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from freqbench.harness import bound, gap, reconfigure, replan, solve
from freqbench.harness.engine.registry import load
from freqbench.instances import Cell, InputError, Problem, check_bound, check_result, read, write
from freqbench.instances.problem.objectives import OBJECTIVES
from tests.strategies import problems
from tests.support import RELEASED, cli, cli_json, truth

PAIR = Problem([Cell("A"), Cell("B")], objective="interference", channels=2, interference=[("A", "B", 5, 1)])
HONEST = {
    "format": "freqbench-plan/1",
    "objective": "interference",
    "sense": "min",
    "status": "optimal",
    "value": 1.0,
    "bound": 1.0,
    "gap": 0.0,
    "proof": "channelwise",
    "assurance": "two solvers",
    "confirmed_by": "brute",
    "details": {"F1": 1.0, "F2": 1.0, "F3": 1.0, "penalties": 0.0},
    "plan": {"A": [1], "B": [2]},
}
LIVE = Problem(
    [Cell(name, current=(1,), load=load) for name, load in zip("ABC", (2, 9, 5))],
    objective="interference",
    channels=4,
    interference=[("A", "B", 5, 1), ("A", "C", 3, 0.5), ("B", "C", 2, 0.25)],
    name="net.json",
)


def as_json(result):
    return json.loads(json.dumps(result.to_dict()))


def checked(folder, problem, document, *flags):
    write(problem, folder / "net.json")
    (folder / "file.json").write_text(json.dumps(document))
    return cli("check", folder / "net.json", folder / "file.json", *flags)


def changed(document, path, value):
    copy = deepcopy(document)
    reduce(getitem, path[:-1], copy)[path[-1]] = value
    return copy


def test_a_false_value_fails_the_check(tmp_path):
    outcome = checked(tmp_path, PAIR, HONEST | {"plan": {"A": [1], "B": [1]}})
    assert outcome.exit_code == 1
    assert "it states the value 1.0, and its plan scores 5.0" in outcome.stdout
    assert "The plan itself keeps every rule, with interference 5" in outcome.stdout


def test_an_honest_file_with_no_certificate_is_valid_and_not_called_optimal(tmp_path):
    outcome = checked(tmp_path, PAIR, HONEST)
    assert outcome.exit_code == 0 and "not verified: optimality, as the file has no certificate" in outcome.stdout
    verdict = json.loads(checked(tmp_path, PAIR, HONEST, "--json").stdout)
    assert (verdict["value"], verdict["optimal"], len(verdict["unverified"])) == (1, None, 1)


def test_the_api_asks_for_a_certificate_by_default_and_still_names_a_false_figure():
    assert [breach.rule for breach in check_result(PAIR, HONEST).broken] == ["certificate"]
    assert [breach.rule for breach in check_result(PAIR, HONEST | {"value": 0}).broken] == ["value", "certificate"]


def test_an_assurance_of_certificate_is_not_taken_on_trust(tmp_path):
    outcome = checked(tmp_path, PAIR, HONEST | {"assurance": "certificate", "proof": "clique LP"})
    assert outcome.exit_code == 0 and "the certificate that its assurance rests on is not in the file" in outcome.stdout


@pytest.mark.parametrize(
    ("false", "field"),
    [
        ({"value": 0.9}, "value"),
        ({"value": "1"}, "value"),
        ({"value": float("nan")}, "value"),
        ({"value": 10**400}, "value"),
        ({"objective": "interferance"}, "objective"),
        ({"sense": "max"}, "sense"),
        ({"status": "infeasible"}, "status"),
        ({"status": "best"}, "status"),
        ({"bound": 2, "status": "feasible", "gap": None}, "bound"),
        ({"bound": 0.5}, "status"),
        ({"gap": 0.1}, "gap"),
        ({"bound": 0.5, "status": "feasible", "gap": 0.5}, "gap"),
        ({"details": {"F3": 0.5}}, "F3"),
        ({"assurance": "certificate"}, "assurance"),
        ({"confirmed_by": None}, "assurance"),
    ],
)
def test_each_false_figure_is_named(false, field):
    verdict = check_result(PAIR, HONEST | false, require_certificate=False)
    assert [breach.rule for breach in verdict.broken] == [field]


def test_whole_values_are_compared_exactly():
    problem = PAIR.replace(interference=[("A", "B", 2e9, 1e9)])
    result = {"plan": HONEST["plan"], "value": 1e9, "bound": 1e9 + 1}
    assert check_result(problem, result, require_certificate=False).broken[0].rule == "bound"


def test_another_program_s_keys_are_tested_only_where_they_read_as_ours(tmp_path):
    theirs = {"plan": [1, 2], "objective": 17, "status": "done", "gap": 40, "value": 1}
    assert checked(tmp_path, PAIR, theirs).exit_code == 0
    assert checked(tmp_path, PAIR, theirs | {"value": 0}).exit_code == 1


@given(problems(list(OBJECTIVES)), st.sampled_from(["brute", "best"]))
def test_what_solve_writes_is_valid(problem, method):
    assume(not load(method).refusal(problem))
    result = truth(problem) if method == "brute" else solve(problem, method, iterations=20)
    assert check_result(problem, as_json(result), require_certificate=False).broken == ()


@pytest.mark.parametrize("path", sorted(RELEASED.glob("*/*-plan.json")), ids=lambda path: path.name)
def test_the_plans_of_earlier_releases_are_valid(path):
    assert cli_json("check", path.with_name(path.name.replace("-plan", "")), path)["valid"]


def test_under_another_objective_the_plan_is_scored_and_the_figures_are_tested_under_their_own(tmp_path):
    outcome = checked(tmp_path, PAIR, HONEST, "--objective", "span")
    assert outcome.exit_code == 0
    assert outcome.stdout.startswith("valid: span 2\n  not verified: its figures, which are for interference")
    outcome = checked(tmp_path, PAIR, HONEST | {"value": 0}, "--objective", "span")
    assert outcome.exit_code == 1 and "under interference, it states the value 0" in outcome.stdout


def test_under_another_current_plan_the_figures_are_not_called_false(tmp_path):
    problem = Problem(
        [Cell("A", current=(1,)), Cell("B", current=(1,))], [("A", "B", 1)], objective="changes", channels=2
    )
    result = as_json(solve(problem, "brute"))
    outcome = checked(tmp_path, problem, result, "--current", tmp_path / "file.json")
    assert outcome.exit_code == 0
    assert "valid: changes 0" in outcome.stdout and "for the instance without --current" in outcome.stdout
    assert checked(tmp_path, problem, result | {"value": 1}, "--current", tmp_path / "file.json").exit_code == 1


def test_on_more_channels_a_certified_optimum_is_a_plan_like_any_other(tmp_path):
    result = as_json(solve(PAIR, certify=True, workers=1))
    assert json.loads(checked(tmp_path, PAIR, result, "--json").stdout)["optimal"] is True
    verdict = json.loads(checked(tmp_path, PAIR, result, "--channels", 3, "--json").stdout)
    assert (verdict["valid"], verdict["value"], verdict["optimal"]) == (True, 1, None)


def test_a_run_that_has_its_reference_s_bound_is_valid():
    """The files of `hunt` have this form."""
    problem = read("8.75.25.3")
    comparison = gap(problem, ["dsatur"], seeds=2, workers=1).results[0]
    runs = comparison.heuristics[0].runs
    assert any(run.gap for run in runs)
    for result in (comparison.reference, *runs):
        assert check_result(problem, as_json(result), require_certificate=False).broken == ()


@cache
def replanned():
    return as_json(replan(LIVE, workers=1))


@cache
def reconfigured():
    network = LIVE.replace(objective="blocking", separations=[("A", "B", 1), ("B", "C", 1)], interference=())
    return network, as_json(reconfigure(network, [network, {"A": 20, "B": 1, "C": 1}], workers=1))


@pytest.mark.slow
def test_what_replan_and_reconfigure_write_is_valid(tmp_path):
    assert len(replanned()["curve"]) > 1
    assert checked(tmp_path, LIVE, replanned()).exit_code == 0
    assert checked(tmp_path, LIVE.replace(objective="order"), replanned()).exit_code == 0
    outcome = checked(tmp_path, *reconfigured())
    assert outcome.exit_code == 0 and "not verified: the blocking of the steps" in outcome.stdout


@pytest.mark.parametrize(
    ("path", "value"),
    [
        (["changes"], 3),
        (["bcch_changes"], 1),
        (["retunes"], [{"cell": "A", "role": None, "before": 1, "after": 4}]),
        (["current", "value"], 9),
        (["current", "broken"], 1),
        (["fewest", "bound"], 2),
        (["fewest", "changes"], 2),
        (["curve", 1, "value"], 0),
        (["curve", 1, "changes"], 0),
        (["curve", 1, "max_changes"], 0),
        (["curve", 0, "max_changes"], 3),
        (["curve", 1, "plan"], {"A": [9]}),
        (["curve", 1], 7),
    ],
)
def test_a_false_figure_of_replan_fails(path, value):
    assert not check_result(LIVE, changed(replanned(), path, value), require_certificate=False).valid


@pytest.mark.parametrize(
    ("path", "value"),
    [
        (["steps", 0, "blocking"], 0.9),
        (["steps", 1, "allocation", "value"], 0.9),
        (["steps", 0, "changes"], 99),
        (["steps", 1, "unnecessary"], 99),
        (["steps", 1, "harmonisation", "bound"], 99),
        (["steps", 1, "retunes"], {}),
        (["steps", 0, "plan"], {"A": [1], "B": [1]}),
        (["plan"], {"A": [1], "B": [2], "C": [1]}),
    ],
)
def test_a_false_figure_of_reconfigure_fails(path, value):
    network, document = reconfigured()
    assert not check_result(network, changed(document, path, value), require_certificate=False).valid


@cache
def bounded():
    return as_json(bound(read("P5"), workers=1))


@pytest.mark.parametrize(
    ("path", "value", "why"),
    [
        (["bounds", 0, "bound"], 10_000, "bounds[0]: "),
        (["bounds", 0, "infeasible"], True, "bounds[0]: "),
        (["bounds", 0, "certificate"], None, "states the assurance certificate, and holds none"),
        (["bounds", 0, "objective"], "order", "is for order"),
        (["bounds", 0, "bounds"], [{}], "no bounds of its own"),
        (["bounds"], [{}] * 51, "50 bounds at most"),
        (["value"], 1, "which beats"),
        (["sense"], "max", "states the sense max"),
    ],
)
def test_a_false_figure_of_a_bound_file_fails(path, value, why):
    assert check_bound(read("P5"), bounded()).valid
    assert why in str(check_bound(read("P5"), changed(bounded(), path, value)))


def places(part, path=()):
    entries = part.items() if isinstance(part, dict) else enumerate(part) if isinstance(part, list) else ()
    for key, entry in entries:
        yield (*path, key)
        yield from places(entry, (*path, key))


@pytest.mark.slow
@pytest.mark.parametrize(
    "junk", [None, True, "x", [], [[]], {"a": []}, -1, 10**400, float("nan")], ids=lambda junk: str(junk)[:9]
)
def test_junk_in_any_place_gives_a_verdict_or_a_clear_error(junk):
    for problem, document in [(PAIR, HONEST), (LIVE, replanned()), reconfigured()]:
        for path in places(document):
            try:
                verdict = check_result(problem, changed(document, path, junk), require_certificate=False)
            except InputError as error:
                assert path[0] == "plan" and str(error).startswith("plan")
            else:
                assert str(verdict).startswith("valid" if verdict.valid else "not valid")


@pytest.mark.parametrize("with_plan", [False, True])
def test_a_verdict_prints_a_bound_that_is_one(with_plan):
    cost = 0.66666666666666
    problem = PAIR.replace(interference=[("A", "B", 1, cost)])
    certificate = {"kind": "crowds", "distance": 2, "crowds": [{"cells": ["A", "B"], "weight": cost}]}
    claim = {"bound": cost, "certificate": certificate}
    verdict = (
        check_result(problem, claim | {"plan": {"A": [1], "B": [1]}}) if with_plan else check_bound(problem, claim)
    )
    assert "no plan beats 0.6666666666\n" in str(verdict)
