import pytest

from freqbench.instances import Cell, Contradiction, Problem, check
from freqbench.instances.clock import Clock
from freqbench.instances.problem.objectives import OBJECTIVES
from freqbench.instances.runtime.findings import Findings

PROBLEM = Problem([Cell("A", blocked=(1,))], channels=5)


def test_the_best_plan_and_strongest_bound_stay():
    findings = Findings(PROBLEM)
    for channel, bound in [(4, 1), (3, 2), (5, 1)]:
        findings.offer({"A": [channel]})
        findings.prove(bound, f"proof of {bound}")
    assert (findings.value, findings.bound, findings.proof, findings.closed) == (3, 2, "proof of 2", False)


@pytest.mark.parametrize(
    "steps",
    [
        lambda f: (f.prove(4, "x"), f.offer({"A": [3]})),
        lambda f: (f.offer({"A": [3]}), f.prove(4, "x")),
        lambda f: (f.offer({"A": [3]}), f.refute("x")),
        lambda f: (f.refute("x"), f.offer({"A": [3]})),
        lambda f: f.offer({"A": [1]}),
        lambda f: f.offer({"A": [1]}, check(PROBLEM, {"A": [1]})),
        lambda f: (f.offer({"A": [1]}, claimed=1), f.confirm()),
        lambda f: (f.offer({"A": [3]}, claimed=2), f.confirm()),
    ],
)
def test_contradictions_are_loud(steps):
    with pytest.raises(Contradiction):
        steps(Findings(PROBLEM))


def test_a_plan_that_comes_with_its_verdict_is_not_checked_again(monkeypatch):
    problem = Problem([Cell("A"), Cell("B")], interference=[("A", "B", 2, 0)], objective="robust", channels=1)
    findings, verdict = Findings(problem), check(problem, plan := {"A": [1], "B": [1]})
    monkeypatch.setattr("freqbench.instances.runtime.findings.check_briefly", lambda *_: pytest.fail("checked twice"))
    findings.offer(plan, verdict)
    known = findings.confirm()
    assert (known.value, known.details, bool(known.details)) == (verdict.value, verdict.details, True)


@pytest.mark.parametrize(
    ("value", "bound", "gap"), [(5, 4, 0.25), (0, 0, 0), (3, 0, None), (None, 1, None), (1, None, None)]
)
def test_gap(value, bound, gap):
    assert OBJECTIVES["span"].gap(value, bound) == gap


def test_the_clock_stands_still_until_the_last_resume():
    clock = Clock()
    clock.pause()
    clock.pause()
    before = clock.now()
    clock.resume()
    assert clock.now() == before
    clock.resume()
    assert clock.now() > before


def with_one_cost(cost):
    """Findings that hold the only plan, which has this value."""
    problem = Problem([Cell("A"), Cell("B")], interference=[("A", "B", cost, 0)], objective="interference", channels=1)
    findings = Findings(problem)
    findings.offer({"A": [1], "B": [1]})
    return findings


@pytest.mark.parametrize(("cost", "bound"), [(10**12, 10**12 + 1), (0.5, 0.5 * (1 + 1e-7))])
def test_a_bound_that_is_beaten_within_the_tolerance_is_a_contradiction(cost, bound):
    with pytest.raises(Contradiction):
        with_one_cost(cost).prove(bound, "x")


def test_a_bound_that_real_sums_have_rounded_past_the_value_is_reported_as_the_value():
    findings = with_one_cost(0.3)
    findings.prove(0.1 + 0.2, "x")
    assert findings.reported_bound == 0.3


@pytest.mark.parametrize(
    ("cost", "bound", "settled"),
    [(10**12, 10**12 - 1, False), (10**12, 10**12 - 0.5, True), (10**11 + 0.5, 10**11 - 1, True)],
)
def test_only_whole_costs_need_more_than_a_closed_gap(cost, bound, settled):
    findings = with_one_cost(cost)
    findings.prove(bound, "x")
    assert (findings.closed, findings.settled) == (True, settled)


@pytest.mark.parametrize(("bound", "rounded"), [(3.2, 4), (3.0000001, 3), (10**11 + 0.0001, 10**11)])
def test_under_whole_costs_a_bound_is_rounded_up_unless_it_is_off_by_rounding(bound, rounded):
    findings = with_one_cost(10**12)
    findings.prove(bound, "x")
    assert findings.bound == rounded
