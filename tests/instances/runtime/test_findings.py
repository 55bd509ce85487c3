import pytest

from freqbench.instances import Cell, Contradiction, Problem, check
from freqbench.instances.objectives import OBJECTIVES
from freqbench.instances.runtime.clock import Clock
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
