"""Making a problem smaller before a back end sees it: easy cells go, components come apart, symmetry is broken."""

import math
from collections.abc import Callable, Collection
from functools import partial
from itertools import chain

from freqbench.instances.derived.first_plans.first_fit import useful_channels
from freqbench.instances.derived.projections.cell_costs import cell_costs
from freqbench.instances.derived.subnetworks import components, part_of_plan, split
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.fields import usable_channels
from freqbench.instances.runtime.evidence import Evidence
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.subproblems import Bounds, Plans, subproblem

from .easy_cells import peel, put_back
from .sums import add_up
from .symmetry import interchangeable, without_symmetry

Solve = Callable[[Run], None]


def solve_reduced(run: Run, solve: Solve, proof: str) -> None:
    """Call `solve` on what is left of the problem after the reductions that its objective allows."""
    problem = run.problem
    solve = partial(_solve_without_symmetry, solve)
    if problem.objective == "span":
        _lower_span(run, solve)
    elif problem.objective == "order" and interchangeable(problem):
        _solve_as_span(run, solve)
    elif problem.objective in ("violations", "interference", "robust"):
        add_components(run, solve, proof)
    else:
        solve(run)


def _solve_without_symmetry(solve: Solve, run: Run) -> None:
    problem, plan = without_symmetry(run.problem, run.findings.plan)
    if problem is not run.problem:
        floor = run.findings.floor
        run = subproblem(run, problem, plans=Plans.HOLD, bounds=Bounds.HOLD_BOTH_WAYS, start=plan, floor=floor)
    solve(run)


def _solve_as_span(run: Run, solve: Solve) -> None:
    """Solve `order` as `span`: where channels are interchangeable, the fewest of them may as well be the first."""
    whole = run.findings
    channels = usable_channels(run.problem) or ()
    as_span = run.problem.replace(objective="span", channels=len(channels))

    def on_the_real_channels(plan: Plan) -> Plan:
        real_plan = {}
        for cell, ranks in plan.items():
            real_plan[cell] = [channels[rank - 1] for rank in ranks]
        return real_plan

    while not run.interrupted():
        start = _on_the_first_channels(whole.plan) if whole.plan else None
        part = subproblem(
            run, as_span, plans=on_the_real_channels, bounds=Bounds.HOLD_BOTH_WAYS, start=start, floor=whole.floor
        )
        part.until = partial(_is_overtaken, part.findings, whole)
        _lower_span(part, solve)
        if not part.until():
            return


def _on_the_first_channels(plan: Plan) -> Plan:
    used = sorted(set(chain.from_iterable(plan.values())))
    rank = {channel: place for place, channel in enumerate(used, 1)}
    return {cell: [rank[channel] for channel in held] for cell, held in plan.items()}


def _is_overtaken(part: Findings, whole: Findings) -> bool:
    """Whether another worker has found a better plan than the part has."""
    return whole.value is not None and not part.reaches(whole.value)


def _needs_no_more_work(part: Findings, whole: Findings) -> bool:
    """Whether the part fits within the bound of the whole, or is overtaken."""
    return part.reaches(whole.bound) or _is_overtaken(part, whole)


def _lower_span(run: Run, solve: Solve) -> None:
    """Look for a plan below the best one. Each better plan, whoever finds it, makes a new and tighter problem."""
    while not run.interrupted():
        value = run.findings.value
        _SpanRound(run).solve_parts(solve)
        if run.findings.value == value:
            return


class _SpanRound:
    """One try to beat the best span, component by component.

    Attributes:
        value: The best plan's, or None if there is no plan.
        held: The best plan, with the parts' better plans put in.
        wanted: The channels that a better plan may use.
    """

    def __init__(self, run: Run) -> None:
        self.run = run
        best = run.findings.confirm()
        self.value = best.value
        self.held = dict(best.plan or {})
        if best.plan:
            self.channels = useful_channels(run.problem, best.plan)
        else:
            self.channels = list(usable_channels(run.problem) or ())
        self.span_to_beat = math.inf if self.value is None else self.value
        self.wanted = [channel for channel in self.channels if channel < self.span_to_beat]
        self.core, self.easy = peel(run.problem, self.wanted)

    def solve_parts(self, solve: Solve) -> None:
        """Solve the components that do not fit the wanted channels, the largest first, until one gets no better."""
        problem = self.run.problem
        whole = self.run.findings
        groups = sorted(components(cell_costs(problem).reach, self.core), key=len, reverse=True)
        unfit = [group for group in groups if not self._fits(group)]
        for part in split(problem, unfit, channels=self._channels_of_parts()):
            start = None
            if self.held and self.value is not None:
                start = part_of_plan(part, self.held)
            run = subproblem(self.run, part, plans=self._merged, bounds=Bounds.HOLD, start=start, floor=whole.bound)
            findings = run.findings
            run.until = partial(_needs_no_more_work, findings, whole)
            solve(run)
            if findings.plan is None or findings.value == self.value or self.run.interrupted():
                return
        plan = self._whole_plan()
        if plan is not None:
            whole.offer(plan)

    def _channels_of_parts(self) -> Collection[int] | None:
        """The useful channels. If the problem lists its own, they are among those, and at least one."""
        listed = self.run.problem.channels
        if not listed:
            return self.channels or None
        return set(listed).intersection(self.channels) or listed[:1]

    def _fits(self, cells: list[int]) -> bool:
        """Whether these cells all hold channels, and only wanted ones."""
        for cell in cells:
            channels = self.held.get(self.run.problem.cells[cell].id)
            if channels is None or max(channels, default=0) >= self.span_to_beat:
                return False
        return True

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
    if problem.objective == "robust" and core:
        return [core], easy
    return components(cell_costs(problem).reach, core), easy


def add_components(run: Run, solve: Solve, proof: str, evidence: Callable[[], Evidence | None] = lambda: None) -> None:
    """Solve each independent part. Pass on the union of their plans, and the sum of their bounds with `evidence`."""
    problem = run.problem
    channels = usable_channels(problem) or ()
    groups, easy = independent_parts(problem)
    if len(groups) == 1 and not easy:
        solve(run)
        return

    def on_bound(total: float) -> None:
        if total == math.inf:
            run.findings.refute(proof)
        else:
            run.findings.prove(total, proof, evidence())

    def on_plan(plan: Plan) -> None:
        run.findings.offer(put_back(problem, channels, plan, easy))

    parts: list[Problem] = list(split(problem, groups))
    add_up(run, parts, solve, on_bound, on_plan)
