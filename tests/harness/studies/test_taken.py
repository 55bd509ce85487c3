"""A study takes a plan or a certified bound from a file, once it is checked."""

import json
from pathlib import Path

import networkx as nx
import pytest

from freqbench.harness import bound, check_study, gap, read_store, run_study, solve
from freqbench.instances import InputError, from_graph, read, write, write_plan
from tests.support import cli, cli_json

pytestmark = pytest.mark.slow

BRIEF = {"seeds": 1, "iterations": 1, "exact_time_limit": 1e-4, "workers": 1}


def save(name, document):
    Path(name).write_text(json.dumps(document))


def test_a_plan_and_a_bound_from_two_files_close_the_gap_and_are_kept(here):
    write_plan(solve("RGG_10_16").plan, "plan.csv")
    save("bound.json", bound("RGG_10_16").to_dict())
    assert gap("RGG_10_16", "gls", **BRIEF).results[0].reference.status != "optimal"
    gap("RGG_10_16", "gls", take=["plan.csv", "bound.json"], store="s.db", **BRIEF)
    Path("bound.json").unlink()
    report = read_store("s.db")
    reference = report.results[0].reference
    assert (reference.status, reference.bound, reference.assurance) == ("optimal", 1459.9753, "certificate")
    assert "RGG_10_16 also has a checked plan and bound, taken from plan.csv, bound.json." in report.notes
    report.save("paper")
    verdict = check_study("paper")
    assert verdict.valid and not verdict.unverified


def test_a_bound_alone_stops_the_heuristics_and_a_pattern_need_not_fit_all(here):
    Path("bounds").mkdir()
    for name in ("RGG_10", "RGG_10_16"):
        write(read(name), f"{name}.json")
    save("bounds/RGG_10.json", bound("RGG_10").to_dict())
    entry = '{ name = "*.json", take = "bounds/{name}.json" }'
    limits = "seeds = 1\ntime_limit = 1\nexact_time_limit = 1e-4"
    Path("s.toml").write_text(f'{limits}\nmethods = ["best"]\ninstances = [{entry}]')
    first, second = run_study("s.toml").results
    assert (first.heuristics[0].hit_rate, second.heuristics[0].hit_rate) == (1, None)
    assert first.heuristics[0].runs[0].iterations < second.heuristics[0].runs[0].iterations


def test_of_a_bound_file_it_takes_the_strongest_entry_with_a_certificate(here, caplog):
    document = bound("RGG_10").to_dict()
    entry = document | {"bounds": []}
    save("b.json", document | {"bound": 999, "certificate": None, "bounds": [entry | {"bound": 5}, entry]})
    assert gap("RGG_10", "gls", take="b.json", **BRIEF).results[0].reference.bound == 942.0489
    assert "b.json: its strongest bound has no certificate, and is not taken" in caplog.text


@pytest.mark.parametrize(
    ("change", "why"),
    [
        (lambda result: {"bound": 943}, "its certificate does not hold for RGG_10: it proves the bound 942"),
        (lambda result: {"objective": "interference"}, "the bound is for interference"),
        (lambda result: {"plan": {cell: [1] for cell in result["plan"]}}, "its plan is not valid for RGG_10"),
        (lambda result: {"plan": None, "certificate": None}, "neither a plan nor a certificate"),
    ],
)
def test_what_does_not_hold_stops_the_study_before_it_starts(here, change, why):
    result = solve("RGG_10", certify=True).to_dict()
    save("r.json", result | change(result))
    outcome = cli("gap", "RGG_10", "--take", "r.json", "--store", "s.db")
    assert outcome.exit_code == 2 and "r.json: " in outcome.stderr and why in outcome.stderr
    assert not Path("s.db").exists()


@pytest.mark.parametrize(
    ("take", "why"), [("b.json", r"2 instances, so its name needs \{name\}"), ("{name}.json", "no such file for any")]
)
def test_with_several_instances_a_file_must_say_which_it_is_for(here, take, why):
    with pytest.raises(InputError, match=why):
        gap(["hex", "square"], "dsatur", take=take)


def test_certify_gives_a_reference_its_clausal_proof(here):
    write(from_graph(nx.chvatal_graph()), "g.json")
    arguments = ["gap", "g.json", "--heuristic", "dsatur", "--seeds", 1, "--store", "s.db"]
    cli_json(*arguments)
    assert check_study("s.db").unverified
    assert cli_json(*arguments, "--certify")["results"][0]["reference"]["proof"] == "clausal proof"
    assert not check_study("s.db").unverified
