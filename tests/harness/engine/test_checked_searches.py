"""When an optimum under costs gets the certificate of a checked search."""

import pytest

from freqbench.harness import bound, sample, solve
from freqbench.harness.engine import checked_searches
from freqbench.instances import Contradiction, check_bound, check_result, read
from freqbench.instances.checking.certificates import TooMuchToCheck
from freqbench.instances.runtime.evidence import Evidence
from tests.forgeries import hints_of_channelwise
from tests.support import cli, new_run


@pytest.mark.parametrize("method", ["auto", "channelwise"])
def test_it_comes_unasked_where_it_is_cheap(method):
    result = solve("RGG_10_16", method)
    assert (result.proof, result.assurance, result.confirmed_by) == ("checked search", "certificate", None)
    assert (result.bound, result.certificate) == (1459.9753, None)


@pytest.mark.slow
def test_bound_and_sample_seek_it_too():
    problem = read("RGG_10")
    assert check_bound(problem, bound(problem).to_dict()).bound == 942.0489
    pieces = sample("B_63_1", cells=6, count=1)
    assert check_result(pieces.pieces[0], pieces.results[0].to_dict()).optimal


@pytest.mark.slow
@pytest.mark.parametrize("flag", ["certify", "confirm"])
def test_on_request_it_follows_the_proof_of_another_solver(flag):
    assert solve("RGG_10", "cpsat", **{flag: True}).proof == "checked search"


@pytest.mark.slow
def test_a_long_search_is_checked_only_on_request(monkeypatch):
    monkeypatch.setattr(checked_searches, "MOST_CHEAP_STATES", 0)
    assert solve("RGG_10_16", "channelwise").proof == "channelwise"
    assert solve("RGG_10_16", "channelwise", certify=True).proof == "checked search"


def closed_run(problem, plan, evidence=None):
    run = new_run(problem)
    run.findings.offer(plan)
    run.findings.prove(run.findings.value, "channelwise" if evidence else "cpsat", evidence)
    return run


def test_past_the_checkers_limits_channelwise_still_confirms(monkeypatch):
    def refuse(*_):
        raise TooMuchToCheck

    problem = read("RGG_10")
    run = closed_run(problem, solve(problem).plan)
    monkeypatch.setattr(checked_searches, "checked_in_time", refuse)
    checked_searches.certify_by_search(run, share=1)
    assert (run.findings.assurance, run.findings.confirmed_by) == ("two solvers", "channelwise")


def test_a_false_proof_of_channelwise_is_a_contradiction():
    problem = read("RGG_10")
    poor = solve(problem, "gls", iterations=1)
    hints = hints_of_channelwise(problem, poor.plan)
    hints["parts"][0]["target"] = round(poor.value / 10 ** hints["parts"][0]["exponent"])
    run = closed_run(problem, poor.plan, Evidence("", unchecked=hints))
    with pytest.raises(Contradiction, match=r"the checker's search meets a plan that costs 942\.0489"):
        checked_searches.certify_by_short_search(run, elapsed=0)


def test_the_check_ends_with_the_run():
    problem = read("RGG_10")
    plan = solve(problem).plan
    run = closed_run(problem, plan, Evidence("", unchecked=hints_of_channelwise(problem, plan)))
    run.stop.set()
    checked_searches.certify_by_search(run, share=1)
    assert run.findings.assurance == "one solver"


def test_the_file_is_checked_on_the_command_line(here):
    assert cli("solve", "RGG_10_16", "--certify", "-o", "out.json").exit_code == 0
    lines = cli("check", "RGG_10_16", "out.json").stdout.splitlines()
    assert lines[0] == "valid: robust 1459.98, which is optimal"
    assert lines[-1].endswith("that costs less than 1459.9753; no cost was rounded")
    assert "which is optimal" not in cli("check", "RGG_10_16", "out.json", "--objective", "interference").stdout


@pytest.mark.slow
@pytest.mark.parametrize(("name", "optimum"), [("K-30", 2.4437), ("siemens1-12", 3.4687)])
def test_pieces_of_real_networks_have_checked_optima(data, name, optimum):
    problem = read(data / f"cuts/{name}.json")
    verdict = check_result(problem, solve(problem, certify=True).to_dict())
    assert (verdict.optimal, verdict.bound.bound) == (True, pytest.approx(optimum, rel=1e-14))
