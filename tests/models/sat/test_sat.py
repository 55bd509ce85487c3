"""The SAT back end against brute force, and its clauses against the checker's."""

import json

import networkx as nx
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from freqbench.harness import solve
from freqbench.instances import Cell, InputError, Problem, check, from_graph, read
from freqbench.instances.checking.certificates import verify
from freqbench.instances.derived.channel_pairs import pairing
from freqbench.models.presolve.dominance import peel_dominated
from freqbench.models.sat import engine
from freqbench.models.sat.entry_points import solve_problem
from freqbench.models.sat.method import SAT, SatOptions
from freqbench.models.sat.questions import Question
from freqbench.models.sat.size import clause_count
from freqbench.models.size import model_terms
from tests.strategies import live_problems, problems, spectrum_problems
from tests.support import new_run, truth

GROETZSCH = from_graph(nx.mycielski_graph(4))
ONLY_ANY_PLAN = ["interference", "robust", "changes"]


@pytest.mark.slow
@given(spectrum_problems() | live_problems(["span", "order"]) | problems(ONLY_ANY_PLAN), st.booleans())
@settings(max_examples=8 * settings.default.max_examples)
def test_it_agrees_with_brute_force_and_the_checker_accepts_its_proof(problem, reduce):
    assume(not SAT.support.refusal(problem))
    assert not SAT.obstacle(problem)
    run, best = new_run(problem, certify=True), truth(problem)
    solve_problem(run, SatOptions(reduce))
    found = run.findings.confirm()
    assert found.infeasible == (best.plan is None)
    if found.infeasible or (problem.objective in ("span", "order") and best.value):
        assert found.value == found.bound == best.value
        assert verify(problem, json.loads(json.dumps(found.evidence.unchecked))).bound == best.value
    else:
        assert check(problem, found.plan).valid


@pytest.mark.slow
@given(spectrum_problems(), st.integers(1, 9), st.booleans())
@settings(max_examples=4 * settings.default.max_examples)
def test_each_question_has_the_right_answer_and_about_the_expected_size(problem, below, from_a_plan):
    run, best = new_run(problem), truth(problem)
    if from_a_plan and (plan := solve(problem, "best", iterations=1).plan):
        run.findings.offer(plan)
    question = Question(run, below, reduce=True)
    if best.plan:
        size = sum(len(block) for part in question._parts for block in part.encoding.blocks())
        assert size <= 1.2 * clause_count(problem, below) + 100
    question.advance(60)
    exists = best.plan is not None and best.value < below
    assert (run.findings.reaches(below - 1), run.findings.bound) == (exists, None if exists else below)


@pytest.mark.parametrize("handovers", [[], [("A", "B"), ("C", "B")]])
@pytest.mark.parametrize("objective", ["span", "order"])
def test_a_fixed_cell_that_gains_a_transceiver_has_a_proof(objective, handovers):
    cells = [Cell("A", demand=3, current=(7, 2), fixed=True), Cell("B", current=(4,), fixed=True), Cell("C", demand=2)]
    rules = {"separations": [("A", "C", 1)], "handovers": handovers}
    problem = Problem(cells, objective=objective, channels=8, parameters={"handover_separation": (2, 1, 2, 1)}, **rules)
    solve_problem(run := new_run(problem, certify=True))
    found = run.findings.confirm()
    assert found.value == verify(problem, found.evidence.unchecked).bound == truth(problem).value


def test_a_plan_that_arrives_as_any_plan_is_asked_for_keeps_its_channels():
    problem = Problem([Cell("A", blocked=(1,))], objective="order", channels=3)
    run = new_run(problem)
    run.findings.offer({"A": [2]})
    Question(run, None, reduce=False).advance(60)
    assert run.findings.confirm().plan == {"A": [2]}


def test_dominated_cells_go():
    twins = from_graph(nx.lexicographic_product(nx.mycielski_graph(4), nx.empty_graph(3)))
    assert len(peel_dominated(twins, [1, 2, 3])[0]) == 11
    assert solve(twins, "sat").value == 4


@pytest.mark.slow
def test_a_run_that_does_not_finish_has_a_bound():
    result = solve(from_graph(nx.gnp_random_graph(90, 0.5, seed=1)), "sat", time_limit=4)
    assert (result.status, result.proof) == ("feasible", "sat") and 5 < result.bound < result.value


def test_a_proof_past_the_limit_is_dropped_and_the_answer_stays(monkeypatch):
    monkeypatch.setattr(engine, "MOST_PROOF_BYTES", 10)
    solve_problem(run := new_run(GROETZSCH, certify=True))
    assert (run.findings.closed, run.findings.value, run.findings.evidence.unchecked) == (True, 4, None)


def test_too_many_clauses_are_declined():
    with pytest.raises(InputError, match=r"sat cannot take P9: it would have about [\d,]+ clauses"):
        solve("P9", "sat")


def test_a_spectrum_with_gaps_makes_a_model_no_larger():
    def spread(step):
        rows = [(a, b, 2 * step) for a, b, _ in GROETZSCH.separations]
        return GROETZSCH.replace(objective="order", separations=rows, channels=range(0, 40 * step, step))

    assert model_terms(spread(14)) == model_terms(spread(1))


@pytest.mark.parametrize(("label", "status"), [("6-w2", "infeasible"), ("2-f25", "infeasible"), ("2-f24", "optimal")])
def test_course_instances(data, label, status):
    assert solve(read(data / "rlfap-course" / label, objective="interference"), "sat").status == status


@pytest.mark.slow
def test_paired_channels_on_celar(data):
    problem = read(data / "celar/scen03")
    result = solve(problem, certify=True)
    assert (pairing(problem).whole, result.value, result.certificate["encoding"]) == (238, 14, "slots")
