"""`solve --certify`, and `check` on what it writes."""

import json

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from freqbench.harness import solve
from freqbench.harness.engine import solver_certificates
from freqbench.instances import Contradiction, InputError, check_result, from_graph, write
from freqbench.instances.checking.certificates import Refused
from freqbench.models import CpsatModel
from tests.strategies import spectrum_problems
from tests.support import CASES, cli, cli_json, hard_problem, python, truth

# It needs 4 colours, which no bound but a search shows.
CHVATAL = from_graph(nx.chvatal_graph(), name="Chvatal")


@pytest.mark.slow
@given(spectrum_problems(), st.sampled_from(["auto", "sat", "cpsat", "brute"]))
def test_every_small_optimum_or_infeasibility_is_certified(problem, method):
    result, best = solve(problem, method, certify=True, workers=1), truth(problem)
    assert (result.status, result.value, result.assurance) == (best.status, best.value, "certificate")
    verdict = check_result(problem, json.loads(json.dumps(result.to_dict())))
    assert (verdict.valid, verdict.optimal, verdict.bound.infeasible) == (True, bool(best.plan), not best.plan)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["auto", "sat", "highs"])
def test_our_own_certificate_comes_before_a_clausal_proof(method):
    problems = [from_graph(nx.mycielski_graph(4)), CHVATAL]
    assert [solve(each, method, certify=True).certificate["kind"] for each in problems] == ["mycielski", "clausal"]
    assert "certificate" not in solve(problems[0], method).to_dict()


@pytest.fixture
def certified(here):
    write(CHVATAL, "g.json")
    return cli_json("solve", "g.json", "--certify", "-o", "out.json")


def test_the_file_is_a_plan_and_a_proof(certified, here):
    assert (certified["proof"], certified["assurance"]) == ("clausal proof", "certificate")
    verdict = cli_json("check", "g.json", "out.json")
    assert [verdict[key] for key in ("valid", "optimal", "value", "bound")] == [True, True, 4, 4]
    assert cli("check", "g.json", "out.json").stdout.startswith("valid: span 4, which is optimal\n  a proof on")
    assert str(check_result(CHVATAL, certified)).startswith("valid: 4, which is optimal")
    assert cli_json("solve", "g.json", "--start", "out.json", "--method", "dsatur")["value"] == 4
    (here / "plain.json").write_text(json.dumps(certified | {"certificate": None}))
    assert cli_json("check", "g.json", "plain.json")["optimal"] is None


def worse(document):
    return {"plan": document["plan"] | {"0": [5]}, "value": 5}


@pytest.mark.parametrize(
    ("tamper", "why"),
    [
        (lambda given: {"plan": given["plan"] | {"0": given["plan"]["1"]}}, "must be 1 apart"),
        (lambda given: {"plan": None, "value": None}, "called optimal, but it has no plan"),
        (lambda given: {"value": 3}, "states the value 3"),
        (lambda given: {"value": "4"}, "states the value '4'"),
        (worse, "called optimal, but its plan scores 5 and its bound is 4"),
        (lambda given: worse(given) | {"bound": 5}, "proves the bound 4, not 5"),
        (lambda given: {"status": "infeasible"}, "not that there is no plan"),
        (lambda given: {"objective": "order"}, "is for order"),
        (lambda given: {"certificate": given["certificate"] | {"proof": "eJwDAAAAAAE="}}, "ends before"),
        (lambda given: {"certificate": []}, "unknown kind"),
    ],
)
def test_a_tampered_file_is_refused(here, tamper, why):
    write(CHVATAL, "g.json")
    document = solve(CHVATAL, "sat", certify=True).to_dict()
    (here / "bad.json").write_text(json.dumps(document | tamper(document)))
    verdict = cli_json("check", "g.json", "bad.json", code=1)
    assert (verdict["valid"], verdict["optimal"]) == (False, False) and why in verdict["broken"][0]["message"]


@pytest.mark.slow
def test_no_plan_is_certified_under_costs_too_and_replaces_the_file(certified):
    flags = ["--objective", "interference", "--channels", 3]
    assert cli_json("solve", "g.json", *flags, "--certify", "-o", "out.json")["assurance"] == "certificate"
    verdict = cli_json("check", "g.json", "out.json", *flags)
    assert (verdict["valid"], verdict["infeasible"], verdict["optimal"]) == (True, True, False)
    assert cli("check", "g.json", "out.json", *flags).stdout.startswith("valid: there is no plan")
    assert cli("check", "g.json", "out.json", *flags[:-1], 4).exit_code == 1


def test_the_standard_files(certified, here):
    assert cli("check", "g.json", "out.json", "--cnf", "f.cnf", "--drat", "f.drat").exit_code == 0
    heading, *clauses = (here / "f.cnf").read_text().splitlines()
    assert heading == f"p cnf {12 * 4} {len(clauses)}" and (here / "f.drat").read_text().endswith("\n0\n")
    cli("solve", "P5", "--certify", "-o", "p.json")
    for arguments, why in [
        (["P5", "p.json", "--cnf", "f.cnf"], "kind clique, which has no clauses"),
        (["g.json", "out.json", "--drat", "out.json"], "would overwrite"),
        (["g.json", "out.json", "--drat", "f.cnf", "--cnf", "f.cnf"], "would overwrite"),
    ]:
        outcome = cli("check", *arguments)
        assert outcome.exit_code == 2 and why in outcome.stderr


@pytest.mark.slow
def test_checking_a_proof_needs_no_solver(certified):
    script = """
import json, sys
from freqbench.instances import check_result, read
verdict = check_result(read("g.json"), json.load(open("out.json")))
print(verdict.optimal, {"ortools", "highspy", "pyomo", "pysat", "pysolvers", "freqbench.models"} & set(sys.modules))
"""
    assert python(script).stdout == "True set()\n"


@pytest.mark.slow
def test_what_cannot_be_certified_says_so(caplog):
    result = solve(problem := hard_problem("span"), certify=True, time_limit=1)
    verdict = check_result(problem, result.to_dict())
    assert (verdict.valid, verdict.optimal, verdict.bound.bound) == (True, False, result.bound)
    assert "not certified: nothing was proved" in caplog.text
    assert solve(CASES / "blocking-1.json", "brute", certify=True).status == "optimal"
    solve(CHVATAL, "dsatur", certify=True)
    assert "nothing to certify" in caplog.text
    with pytest.raises(InputError, match="cannot be certified"):
        solve(CpsatModel(CHVATAL), certify=True)
    outcome = cli("solve", "P1", "--certify", "-o", "plan.csv")
    assert outcome.exit_code == 2 and "holds the plan alone" in outcome.stderr


def test_a_solver_s_proof_that_the_checker_refuses_is_a_contradiction(monkeypatch):
    def refuse(*_):
        raise Refused("step 7")

    monkeypatch.setattr(solver_certificates, "certify", refuse)
    with pytest.raises(Contradiction, match="the checker refuses the solver's proof: step 7"):
        solve(CHVATAL, "sat", certify=True)


@pytest.mark.parametrize("limit", ["claim.MOST_CLAUSES", "proofs.MOST_PROOF_BYTES"])
def test_a_proof_that_is_too_large_for_the_checker_certifies_nothing(limit, caplog, monkeypatch):
    monkeypatch.setattr(f"freqbench.instances.checking.certificates.clausal.{limit}", 10)
    result = solve(CHVATAL, "sat", certify=True)
    assert (result.status, result.assurance, result.certificate) == ("optimal", "one solver", None)
    assert "has no certificate within the limits" in caplog.text
