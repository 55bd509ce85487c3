"""What passes between a sub-problem and its parent."""

import pytest

from freqbench.instances import Cell, Contradiction, Problem
from freqbench.instances.runtime.evidence import Evidence
from freqbench.instances.runtime.subproblems import Bounds, Plans, on_its_own, subproblem
from tests.support import new_run

PAIR = Problem([Cell("A"), Cell("B")], [("A", "B", 3)])
LONE = Problem([Cell("A")])


def test_on_its_own_it_passes_nothing():
    run = new_run(PAIR)
    part = on_its_own(run, LONE)
    part.findings.offer({"A": [1]})
    part.findings.prove(1, "a proof")
    assert (run.findings.plan, run.findings.bound) == (None, None)


@pytest.mark.parametrize(("bounds", "down", "up"), [("STAY", None, 2), ("HOLD", None, 3), ("HOLD_BOTH_WAYS", 2, 3)])
def test_bounds_pass_as_declared(bounds, down, up):
    run = new_run(PAIR)
    run.findings.prove(2, "the parent's")
    part = subproblem(run, PAIR, plans=Plans.STAY, bounds=Bounds[bounds])
    assert part.findings.bound == down
    part.findings.prove(3, "the part's")
    assert run.findings.bound == up


def test_a_bound_above_the_floor_and_a_refutation_pass_under_a_new_name():
    run = new_run(PAIR)
    part = subproblem(run, LONE, plans=Plans.STAY, bounds=lambda bound: ("a part", Evidence(str(bound))), floor=2)
    part.findings.offer({"A": [9]})
    assert run.findings.bound is None
    part.findings.prove(3, "a solver")
    assert (run.findings.bound, run.findings.proof, run.findings.evidence.words) == (3, "a part", "3")
    other = subproblem(run, LONE, plans=Plans.STAY, bounds=lambda bound: ("a part", Evidence(str(bound))))
    other.findings.refute("a solver")
    assert run.findings.infeasible and run.findings.evidence.words == "None"


def test_each_better_plan_is_lifted_once_and_checked():
    run, lifted = new_run(PAIR), []

    def lift(plan):
        lifted.append(plan["A"][0])
        return None if plan["A"] == [7] else plan | {"B": [1]}

    part = subproblem(run, LONE, plans=lift, bounds=Bounds.STAY, start={"A": [9]})
    for channel in (7, 8, 5):
        part.findings.offer({"A": [channel]})
        part.findings.prove(channel / 100, "a proof")
    assert (lifted, run.findings.value) == ([7, 5], 5)
    with pytest.raises(Contradiction, match="invalid plan"):
        part.findings.offer({"A": [2]})
