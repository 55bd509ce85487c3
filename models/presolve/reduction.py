"""Making a problem smaller before a back end sees it: easy cells go, components come apart, symmetry is broken."""

import math
from collections.abc import Callable
from functools import partial

from freqbench.instances.derived.first_plans.first_fit import useful_channels
from freqbench.instances.derived.projections.cell_costs import cell_costs
from freqbench.instances.derived.subnetworks import components, part_of_plan, split
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.fields import usable_channels
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.subproblems import Bounds, Plans, subproblem

from .easy_cells import peel, put_back
from .sums import add_up
from .symmetry import interchangeable, without_symmetry

Solve = Callable[[Run], None]


def solve_reduced(run: Run, solve: Solve, proof: str) -> None:
    problem, solve = run.problem, partial(_asymmetric, solve)
    if problem.objective == "span":
        _lower_span(run, solve)
    elif problem.objective == "order" and interchangeable(problem):
        _as_span(run, solve)
    elif problem.objective in ("violations", "interference", "robust"):
        add_components(run, solve, proof)
    else:
        solve(run)


def _asymmetric(solve: Solve, run: Run) -> None:
    known = run.findings
    problem, plan = without_symmetry(run.problem, known.plan)
    if problem is run.problem:
        return solve(run)
    solve(subproblem(run, problem, plans=Plans.HOLD, bounds=Bounds.HOLD_BOTH_WAYS, start=plan, floor=known.floor))


def _as_span(run: Run, solve: Solve) -> None:
    """Solve `order` as `span`: where channels are interchangeable, the fewest of them may as well be the first."""
    known = run.findings
    channels = usable_channels(run.problem) or ()
    as_span = run.problem.replace(objective="span", channels=len(channels))

    def on_the_real_channels(plan: Plan) -> Plan:
        return {cell: [channels[f - 1] for f in held] for cell, held in plan.items()}

    while not run.interrupted():
        start = known.plan and _on_the_first_channels(known.plan)
        part = subproblem(
            run, as_span, plans=on_the_real_channels, bounds=Bounds.HOLD_BOTH_WAYS, start=start, floor=known.floor
        )
        part.until = partial(_is_overtaken, part.findings, known)
        _lower_span(part, solve)
        if not part.until():
            return


def _on_the_first_channels(plan: Plan) -> Plan:
    used = sorted({f for held in plan.values() for f in held})
    rank = {f: place for place, f in enumerate(used, 1)}
    return {cell: [rank[f] for f in held] for cell, held in plan.items()}


def _is_overtaken(part: Findings, whole: Findings) -> bool:
    """Whether another worker has found a better plan than the part has."""
    return whole.value is not None and not part.reaches(whole.value)


def _lower_span(run: Run, solve: Solve) -> None:
    """Look for a plan below the best one. Each better plan, whoever finds it, makes a new and tighter problem."""
    known = run.findings
    while not run.interrupted():
        value = known.value
        _Round(run).solve_parts(solve)
        if known.value == value:
            return


class _Round:
    def __init__(self, run: Run) -> None:
        self.run = run
        known = run.findings.confirm()
        self.value, self.held = known.value, dict(known.plan or {})
        usable = usable_channels(run.problem) or ()
        self.channels = useful_channels(run.problem, known.plan) if known.plan else list(usable)
        self.wanted = [f for f in self.channels if self.value is None or f < self.value]
        self.core, self.easy = peel(run.problem, self.wanted)

    def solve_parts(self, solve: Solve) -> None:
        problem, known = self.run.problem, self.run.findings
        groups = sorted(components(cell_costs(problem).reach, self.core), key=len, reverse=True)
        unfit = [group for group in groups if not self._fits(group)]
        on_offer = problem.channels and (set(problem.channels).intersection(self.channels) or problem.channels[:1])
        for part in split(problem, unfit, channels=on_offer or self.channels or None):
            start = part_of_plan(part, self.held) if self.held and self.value is not None else None
            run = subproblem(self.run, part, plans=self._merged, bounds=Bounds.HOLD, start=start, floor=known.bound)
            own = run.findings

            def overtaken(own: Findings = own) -> bool:
                return own.reaches(known.bound) or _is_overtaken(own, known)

            run.until = overtaken
            solve(run)
            if own.plan is None or own.value == self.value or self.run.interrupted():
                return
        if (plan := self._whole_plan()) is not None:
            known.offer(plan)

    def _fits(self, cells: list[int]) -> bool:
        limit = math.inf if self.value is None else self.value
        names = [self.run.problem.cells[cell].id for cell in cells]
        return all(name in self.held and max(self.held[name], default=0) < limit for name in names)

    def _merged(self, plan_of_part: Plan) -> Plan | None:
        """Take in a part's better plan. Returns the whole plan, if that now beats the one that the round began with."""
        self.held |= plan_of_part
        return self._whole_plan()

    def _whole_plan(self) -> Plan | None:
        if not self._fits(self.core):
            return None
        return put_back(self.run.problem, self.wanted, self.held, self.easy)


def independent_parts(problem: Problem) -> tuple[list[list[int]], list[int]]:
    """The sets of cells whose costs add up, and the easy cells.

    The worst period and station of `robust` tie its components together, so those stay as one.
    """
    core, easy = peel(problem, usable_channels(problem) or ())
    return [core] if problem.objective == "robust" and core else components(cell_costs(problem).reach, core), easy


def add_components(run: Run, solve: Solve, proof: str) -> None:
    problem, known, channels = run.problem, run.findings, usable_channels(run.problem) or ()
    groups, easy = independent_parts(problem)
    if len(groups) == 1 and not easy:
        return solve(run)

    def on_bound(total: float) -> None:
        known.refute(proof) if total == math.inf else known.prove(total, proof)

    def on_plan(plan: Plan) -> None:
        known.offer(put_back(problem, channels, plan, easy))

    parts: list[Problem] = list(split(problem, groups))
    add_up(run, parts, solve, on_bound, on_plan)
