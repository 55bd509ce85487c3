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
    smallest_first = sorted(parts, key=lambda part: len(part.cells))
    by_part = [Findings(part, floor=0) for part in smallest_first]

    def report(_: object) -> None:
        on_bound(_total_bound(by_part))
        if all(findings.plan is not None for findings in by_part):
            on_plan(_joined_plan(by_part))

    for findings in by_part:
        whole_plan = run.findings.plan
        start = part_of_plan(findings.problem, whole_plan) if whole_plan else initial_plan(findings.problem)
        if start:
            findings.offer(start)
        findings.on_change = report
    report(None)
    waiting = [findings for findings in by_part if not findings.settled]
    for position, findings in enumerate(waiting):
        if run.interrupted():
            return False
        parts_left = len(waiting) - position
        share = min(1, 2 / (parts_left + 1))
        solve(run.part(seconds=run.seconds_left() * share, findings=findings))
    return all(findings.closed for findings in by_part)


def _total_bound(by_part: list[Findings]) -> float:
    if any(findings.infeasible for findings in by_part):
        return math.inf
    return sum(findings.bound or 0 for findings in by_part)


def _joined_plan(by_part: list[Findings]) -> Plan:
    plan: Plan = {}
    for findings in by_part:
        plan.update(findings.plan or {})
    return plan
