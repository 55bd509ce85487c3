"""Solving parts of a problem whose values add up."""

import math
from collections.abc import Callable

from freqbench.instances.derived.first_plans.first_fit import initial_plan
from freqbench.instances.derived.subnetworks import part_of_plan
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Run


def add_up(
    run: Run,
    parts: list[Problem],
    solve: Callable[[Run], None],
    on_bound: Callable[[float], None],
    on_plan: Callable[[Plan], None] = lambda plan: None,
) -> bool:
    """Report the sum of the parts' bounds, infinite if one has no plan, and their plans once each has one.

    The smallest go first, and what time they leave goes to the others. Returns whether all gaps were closed.
    """
    found = [Findings(part, floor=0) for part in sorted(parts, key=lambda part: len(part.cells))]

    def report(_: object) -> None:
        on_bound(math.inf if any(own.infeasible for own in found) else sum(own.bound or 0 for own in found))
        if all(own.plan is not None for own in found):
            on_plan({cell: channels for own in found for cell, channels in (own.plan or {}).items()})

    for own in found:
        if plan := part_of_plan(own.problem, run.findings.plan) if run.findings.plan else initial_plan(own.problem):
            own.offer(plan)
        own.on_change = report
    report(None)
    waiting = [own for own in found if not own.settled]
    for position, own in enumerate(waiting):
        if run.interrupted():
            return False
        solve(run.part(seconds=run.seconds_left() * min(1, 2 / (len(waiting) - position + 1)), findings=own))
    return all(own.closed for own in found)
