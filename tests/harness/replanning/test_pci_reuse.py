"""The choice among PCIs that are equally good."""

from dataclasses import replace

import pytest
from hypothesis import given

from freqbench.harness import replan
from freqbench.harness.replanning import pci_reuse
from freqbench.instances import Cell, Problem, check
from freqbench.instances.checking.retunes import tally
from tests.further_rules import identity_problems
from tests.support import close_to, every_plan


@given(identity_problems(["interference"]))
def test_the_cost_and_the_changes_stay(problem):
    cells = [replace(cell, x=number**2, y=0) for number, cell in enumerate(problem.cells)]
    problem = problem.replace(cells=cells, parameters=replace(problem.parameters, channel_kind="pci"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pci_reuse, "USUAL_MODULUS", 1)  # so that a narrow range has a choice
        for plan, verdict in every_plan(problem)[::17]:
            spread = pci_reuse.with_distant_reuse(problem, plan)
            assert check(problem, spread).value == close_to(verdict.value)
            assert tally(problem, spread) == tally(problem, plan)


@pytest.mark.slow
def test_a_new_cell_takes_the_pci_that_is_used_farthest_away():
    cells = [Cell(f"at {x}", x=x, y=0, current=(pci,), fixed=True) for x, pci in ((1, 1), (2, 0), (9, 30), (5, 60))]
    problem = Problem(
        [*cells, Cell("new", x=0, y=0)],
        objective="interference",
        channels=[0, 1, 30, 60],
        modular_separations=[("new", "at 1", 3)],
        parameters={"channel_kind": "pci"},
    )
    assert replan(problem, workers=1).chosen.plan["new"] == [30]
