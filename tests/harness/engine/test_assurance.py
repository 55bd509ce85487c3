"""What a proof rests on, its confirmation by a second solver, and the proofs that an earlier release stored."""

import json
import shutil
import sqlite3
from contextlib import closing

import networkx as nx
import pytest
from hypothesis import given, settings

from freqbench.harness import gap, read_store, run_study, solve
from freqbench.harness.engine import second_proofs
from freqbench.instances import Cell, Contradiction, InputError, Problem, check, from_graph, read, write
from freqbench.instances.pair_model.support import ANY_PROBLEM
from freqbench.instances.problem.objectives import OBJECTIVES
from freqbench.instances.runtime.evidence import Evidence
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Method
from freqbench.models import CpsatModel
from tests.harness.studies.test_studies import rewrite_environments, stored
from tests.strategies import crowded_problems
from tests.support import CASES, FAULTS, RELEASED, cli, cli_json, hard_problem

CHVATAL = from_graph(nx.chvatal_graph(), name="Chvatal")  # 4 colours, which no bound but a search shows
RING = from_graph(nx.cycle_graph(5), name="ring")


@pytest.fixture
def unhurried(monkeypatch):
    monkeypatch.setattr(second_proofs, "CHEAP_SECONDS", 50)


@pytest.mark.slow
def test_each_kind_of_assurance(unhurried):
    results = [solve("8.150.30"), solve(CHVATAL), solve(CHVATAL, "cpsat"), solve(CHVATAL, "dsatur")]
    assert [result.to_dict()["assurance"] for result in results] == ["certificate", "two solvers", "one solver", None]
    assert "proved optimal by sat and cpsat (two solvers, auto" in str(results[1])
    assert solve(hard_problem("violations"), time_limit=0.2).assurance is None


@pytest.mark.parametrize(
    ("problem", "method", "second"),
    [
        (CHVATAL, "highs", "sat"),
        (CHVATAL, "sat", "cpsat"),
        (CHVATAL.replace(channels=3), "cpsat", "sat"),
        (RING, "cpsat", "brute"),
        (RING, "brute", "sat"),
        (CASES / "grid4.json", "highs", "cpsat"),
        (FAULTS / "reward-highs.json", "highs", "brute"),
    ],
)
def test_confirm_asks_another_solver(problem, method, second):
    result = solve(problem, method, confirm=True)
    assert (result.assurance, result.confirmed_by) == ("two solvers", second)


def test_confirm_prefers_a_certificate():
    result = solve(from_graph(nx.complete_graph(3)), "cpsat", confirm=True)
    assert (result.assurance, result.proof, result.confirmed_by) == ("certificate", "clique bound", None)


@pytest.mark.parametrize(("first", "behind"), [("hard core", {"cpsat"}), ("sum of parts", {"cpsat", "toulbar2"})])
def test_a_solver_does_not_confirm_itself_under_another_name(first, behind):
    known = second_proofs.Findings(CHVATAL.replace(objective="violations", channels=3))
    known.prove(1, first)
    names = {name for name, _ in second_proofs._independent_provers(known, True)}
    assert "highs" in names and not names & behind


@pytest.mark.parametrize("claim", ["optimum", "infeasible"])
def test_a_wrong_proof_is_a_contradiction(claim, monkeypatch, here):
    def wrong(run, _):
        if claim == "infeasible":
            return run.findings.refute("cpsat")
        run.findings.offer({cell.id: [place] for place, cell in enumerate(run.problem.cells, 1)})
        run.findings.prove(len(run.problem.cells), "cpsat")

    monkeypatch.setattr("freqbench.models.cpsat.method.CPSAT", Method("cpsat", "", ANY_PROBLEM, wrong, exact=True))
    write(CHVATAL, "g.json")
    assert cli("solve", "g.json", "--method", "cpsat").exit_code == 0
    outcome = cli("solve", "g.json", "--method", "cpsat", "--confirm")
    assert (outcome.exit_code, "CONTRADICTION" in outcome.stderr, outcome.stdout) == (3, True, "")
    with pytest.raises(Contradiction):
        solve(RING, "cpsat", confirm=True)


def test_what_cannot_be_confirmed_says_so(caplog, monkeypatch):
    solve(RING, "dsatur", confirm=True)
    monkeypatch.setattr(second_proofs, "_independent_provers", lambda *_: [("highs", lambda run: None)])
    assert solve(RING, "cpsat", confirm=True).assurance == "one solver"
    assert "nothing to confirm" in caplog.text and "the proof by cpsat is not confirmed in the time left" in caplog.text
    with pytest.raises(InputError, match="cannot be confirmed"):
        solve(CpsatModel(RING), confirm=True)


@pytest.mark.slow
@given(crowded_problems(list(OBJECTIVES)))
@settings(max_examples=16)
def test_a_result_rests_on_a_certificate_just_if_it_has_one(problem):
    result = solve(problem, certify=True, workers=1)
    assert (result.bound_assurance == "certificate") == (result.certificate is not None)
    assert result.assurance in (None, result.bound_assurance, "two solvers")


def test_the_name_of_a_proof_does_not_decide_what_it_rests_on():
    named, certified = Findings(RING), Findings(RING)
    named.prove(2, "clique bound", Evidence("words alone"))
    certified.prove(2, "a new bound", Evidence("words", {"kind": "trivial"}))
    assert (named.assurance, certified.assurance) == ("one solver", "certificate")
    named.confirmed_by = certified.confirmed_by = "highs"
    assert (named.assurance, certified.assurance) == ("two solvers", "certificate")


@pytest.mark.slow
def test_a_heuristic_s_hit_rests_on_the_reference(here):
    write(CHVATAL, "g.json")
    (row,) = cli_json("gap", "g.json", "--heuristic", "tabu", "--seeds", 1, "--confirm")["results"]
    assert row["reference"]["assurance"] == row["heuristics"][0]["runs"][0]["assurance"] == "two solvers"


def rewrite(store, change, upgraded=True):
    """As the first release would have written it, but for `change`."""
    with closing(sqlite3.connect(store)) as db, db:
        for key, text in db.execute("SELECT key, result FROM runs").fetchall():
            new = ("assurance", "confirmed_by", "late")
            document = {name: value for name, value in json.loads(text).items() if name not in new}
            db.execute("UPDATE runs SET result = ? WHERE key = ?", [json.dumps(document | change), key])
    if upgraded:
        rewrite_environments(store, {"source": None})


@pytest.mark.slow
def test_a_wrong_optimum_does_not_outlive_its_fix(here, caplog):
    problem, methods = read(FAULTS / "reward-highs.json"), ["best", "highs"]
    gap(problem, methods, seeds=1, store="s.db")
    plan = {"A": [1, 2], "B": [1, 2, 3]}
    value = check(problem, plan).value
    wrong = {"plan": plan, "value": value, "bound": value, "proof": "highs", "explanation": None, "status": "optimal"}
    rewrite("s.db", wrong)
    old = read_store("s.db")
    assert (old.results[0].reference.value, old.results[0].reference.assurance) == (value, "one solver")
    assert "are of another version of freqbench or its solvers" in str(old)
    new = gap(problem, methods, seeds=1, store="s.db")
    (row,) = new.results
    assert value < 414 and [row.reference.value, *(s.best for s in row.heuristics)] == [pytest.approx(414.542288)] * 3
    assert "an earlier version's proof by highs was wrong" in caplog.text
    assert (stored("s.db"), new.notes, read_store("s.db")) == (3 + 3, (), new)
    assert (gap(problem, methods, seeds=1, store="s.db"), stored("s.db")) == (new, 6)


@pytest.mark.slow
def test_only_a_solver_s_proofs_are_made_again(here):
    gap([CHVATAL, "8.150.30"], "dsatur", seeds=2, store="s.db")
    rewrite("s.db", {})
    gap([CHVATAL, "8.150.30"], "dsatur", seeds=2, store="s.db")
    assert stored("s.db") == 2 + 4 + 1 + 4


def test_confirm_takes_up_a_stored_proof_once(here):
    write(CHVATAL, "g.json")
    (here / "s.toml").write_text('seeds = 1\ninstances = ["g.json"]\nmethods = ["dsatur"]')
    run_study("s.toml")
    rewrite("s.sqlite", {}, upgraded=False)
    assert run_study("s.toml").results[0].reference.assurance == "one solver"
    for flags in (["--confirm"], ["--confirm"], []):
        assert cli_json("run", "s.toml", *flags)["results"][0]["reference"]["assurance"] == "two solvers"
        assert stored("s.sqlite") == 3


@pytest.mark.parametrize("release", sorted(RELEASED.iterdir()), ids=lambda folder: folder.name)
def test_a_released_store_opens_whole(tmp_path, release):
    def holds(new, old):
        if isinstance(old, dict):
            return all(holds(new[key], value) for key, value in old.items())
        return len(new) == len(old) and all(map(holds, new, old)) if isinstance(old, list) else new == old

    report = read_store(shutil.copy(release / "study.sqlite", tmp_path))
    written = json.loads((release / "study-report.json").read_text())
    assert holds(report.to_dict(), {key: written[key] for key in ("results", "environments")})
    assert all(each.reference.assurance for each in report.results)


CLOSE_CALL = Problem(
    [Cell("A"), Cell("B")], interference=[("A", "B", 10**9 + 1, 10**9)], objective="interference", channels=2
)


@pytest.mark.slow
def test_under_whole_costs_a_hit_is_the_optimum_itself():
    (summary,) = gap(CLOSE_CALL, lambda problem, seed, _: [1, 1 + seed], seeds=2).results[0].heuristics
    assert [(run.value, run.status) for run in summary.runs] == [(10**9 + 1, "feasible"), (10**9, "optimal")]


@pytest.mark.slow
def test_a_stored_bound_that_is_slightly_too_high_opens_at_the_best_plan(here):
    gap(CLOSE_CALL, lambda *_: [1, 2], seeds=1, store="s.db")
    rewrite("s.db", {"bound": 10**9 + 1, "proof": "channelwise", "explanation": None, "bound_assurance": "one solver"})
    reference = read_store("s.db").results[0].reference
    assert (reference.value, reference.bound) == (10**9, 10**9)
