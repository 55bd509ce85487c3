"""Making a problem smaller before a back end sees it: easy cells go, components come apart, symmetry is broken."""

import math
from collections.abc import Callable
from functools import partial

from freqbench.instances.derived.first_plans.first_fit import useful_channels
from freqbench.instances.derived.projections.cell_costs import pair_costs
from freqbench.instances.derived.subnetworks import components, part_of_plan, split
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.fields import usable_channels
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Run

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
    own = Findings(problem, floor=known.floor)
    if plan:
        own.offer(plan)
    own.adopt(known, plan=False)
    own.on_change = known.adopt
    solve(run.part(findings=own))


def _as_span(run: Run, solve: Solve) -> None:
    """Where channels are interchangeable, the fewest of them may as well be the first."""
    known, channels = run.findings, usable_channels(run.problem) or ()
    own = Findings(run.problem.replace(objective="span", channels=len(channels)), floor=known.floor)

    def pass_on(_: Findings) -> None:
        if own.plan is not None:
            known.offer({cell: [channels[f - 1] for f in held] for cell, held in own.plan.items()})
        known.adopt(own, plan=False)

    def overtaken() -> bool:
        return known.value is not None and not own.reaches(known.value)

    while not run.interrupted():
        own.on_change = None
        if plan := known.plan:
            rank = {f: place for place, f in enumerate(sorted({f for held in plan.values() for f in held}), 1)}
            own.offer({cell: [rank[f] for f in held] for cell, held in plan.items()})
        own.adopt(known, plan=False)
        own.on_change = pass_on
        pass_on(own)
        _lower_span(run.part(findings=own, until=overtaken), solve)
        if not overtaken():
            return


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
        groups = sorted(components(pair_costs(problem).reach, self.core), key=len, reverse=True)
        unfit = [group for group in groups if not self._fits(group)]
        on_offer = problem.channels and (set(problem.channels).intersection(self.channels) or problem.channels[:1])
        for part in split(problem, unfit, channels=on_offer or self.channels or None):
            own = Findings(part, floor=known.bound)
            if self.held and self.value is not None:
                own.offer(part_of_plan(part, self.held))
            own.on_change = self._pass_on

            def overtaken(own: Findings = own) -> bool:
                return own.reaches(known.bound) or (known.value is not None and not own.reaches(known.value))

            solve(self.run.part(findings=own, until=overtaken))
            if own.plan is None or own.value == self.value or self.run.interrupted():
                return
        self._offer()

    def _fits(self, cells: list[int]) -> bool:
        limit = math.inf if self.value is None else self.value
        names = [self.run.problem.cells[cell].id for cell in cells]
        return all(name in self.held and max(self.held[name], default=0) < limit for name in names)

    def _pass_on(self, own: Findings) -> None:
        self.run.findings.adopt(own, plan=False)
        if own.plan and own.value != self.value and not own.plan.items() <= self.held.items():
            self.held |= own.plan
            self._offer()

    def _offer(self) -> None:
        if self._fits(self.core):
            self.run.findings.offer(put_back(self.run.problem, self.wanted, self.held, self.easy))


def independent_parts(problem: Problem) -> tuple[list[list[int]], list[int]]:
    """The sets of cells whose costs add up, and the easy cells.

    The worst period and station of `robust` tie its components together, so those stay as one.
    """
    core, easy = peel(problem, usable_channels(problem) or ())
    return [core] if problem.objective == "robust" and core else components(pair_costs(problem).reach, core), easy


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
