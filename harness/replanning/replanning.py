"""`replan`: from today's plan to a list of retunes."""

import logging
from dataclasses import replace
from typing import Annotated

from pydantic import Field

from freqbench.harness.assurance import rests_on
from freqbench.harness.attempt import Attempt, result_of
from freqbench.harness.limits import Limits, optional
from freqbench.harness.progress import progress
from freqbench.harness.registry import Choice
from freqbench.harness.results import Interrupted
from freqbench.instances.cautions import warn_of_rules
from freqbench.instances.checking.plans import check
from freqbench.instances.checking.retunes import Tally, current_plan, retunes, tally
from freqbench.instances.checking.shares import shares
from freqbench.instances.derived.live.budgets import no_limit, unavoidable
from freqbench.instances.derived.live.restating import as_interference
from freqbench.instances.errors import Contradiction, InputError
from freqbench.instances.fields import has_bcch, objective_of
from freqbench.instances.files import PathLike
from freqbench.instances.formats.reading import as_problem
from freqbench.instances.problem import Problem
from freqbench.instances.runtime.clock import CLOCK
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Method, Run
from freqbench.models.presolve.undoing import without_idle_changes

from .curve import Curve, spread_out
from .fewest import Repair
from .outcome import Point, Replanning

DEFAULT_SECONDS = 15.0
REPAIR_SHARE = 0.6


def replan(
    network: Problem | PathLike,
    *,
    max_changes: int | None = None,
    keep_bcch: bool = False,
    time_limit: float | None = None,
    seed: int = 0,
    workers: int | None = None,
) -> Replanning:
    """Make the cells' `current` plan valid with the fewest changes, and lower its interference with some more.

    A change is a BCCH or TCH that the cell does not hold in that role today.

    Args:
        network: A `Problem`, a file or folder, or a built-in name. Its current plan may be partial or break rules.
        max_changes: The limit, new transceivers included. By default the plan has the fewest changes, and of those
            the fewest new BCCHs, and the `curve` shows what more would gain.
        keep_bcch: Whether a live BCCH moves only where no valid plan keeps it, even if that takes more changes.
        time_limit: Wall seconds for all of it; 15 by default.
        seed: The random seed.
        workers: The number of threads; by default one a core, up to 16.

    Returns:
        The `plan` and its `retunes`. `chosen` has its `value`, `bound` and `changes`, as each point of `curve` has.

    Raises:
        InputError: An argument cannot be used, or the network has no current plan, channels or demands.
        Contradiction: Two results cannot both be true, such as a checked plan and a bound that it beats.
        Interrupted: Ctrl-C. Its `result` holds the best so far.
    """
    limits = Limits.checked(DEFAULT_SECONDS if time_limit is None else time_limit, None, seed, workers)
    job = _Job(as_problem(network), optional(Annotated[int, Field(ge=0)], max_changes, "max changes"), bool(keep_bcch))
    method = Method("replan", "", ["interference"], lambda run, _: job.work(run), exact=True)
    attempt = Attempt(Choice("replan", method, None), Findings(job.problem), limits)
    try:
        with progress() as show:
            attempt.complete(lambda _: show("replan: " + ("less interference" if job.curve else "the fewest changes")))
    except KeyboardInterrupt:
        raise Interrupted(job.outcome()) from None
    attempt.result()  # it raises what the work has raised
    return job.outcome()


def _under_interference(problem: Problem) -> Problem:
    if all(cell.current is None for cell in problem.cells):
        raise InputError(f"{problem.name} has no current plan; give --current PLAN, or 'current' for its cells")
    if problem.channels is None:
        raise InputError(f"{problem.name}: replan needs the channels on offer; give --channels")
    if objective_of(problem).least_channels is not None:
        raise InputError(
            f"{problem.name}: under {problem.objective} the numbers of channels are the decision; "
            "use reconfigure, or give --objective interference to plan for the cells' demands"
        )
    if problem.objective == "robust":
        logging.getLogger("freqbench").warning("%s: replan lowers the total interference, F1, alone", problem.name)
    costs = as_interference(problem)
    warn_of_rules(costs, costs.name)
    return costs


class _Job:
    def __init__(self, problem: Problem, max_changes: int | None, keep_bcch: bool) -> None:
        self.began, self.stated = CLOCK.now(), _under_interference(problem)
        # A move cost, if only of 0, makes every method tell a cell's BCCH from its TCHs.
        cells = [replace(cell, current=cell.current or (), move_cost=cell.move_cost or 0) for cell in self.stated.cells]
        self.problem = self.stated.replace(cells=cells)
        self.max_changes, self.keep_bcch = max_changes, keep_bcch
        self.repair = Repair(self.problem, keep_bcch)
        self.curve: Curve | None = None

    def work(self, run: Run) -> None:
        self.repair.find(run.part(seconds=run.seconds_left() * REPAIR_SHARE))
        if curve := self._first_curve():
            self.curve = curve
            curve.close(run)

    def _first_curve(self) -> Curve | None:
        if (plan := self.repair.outcome().plan) is None:
            return None
        used, most = tally(self.problem, plan), no_limit(self.problem)
        bcch_changes = used.bcch_changes if self.keep_bcch else most.bcch_changes
        if self.max_changes is not None:
            budget = Tally(self.max_changes, bcch_changes)
            return Curve(self.problem, [budget], plan) if used.within(budget) else None
        budgets = [Tally(changes, bcch_changes) for changes in spread_out(used.changes, most.changes)]
        if has_bcch(self.problem) and used.changes > unavoidable(self.problem).changes:
            budgets.append(used)
        return Curve(self.problem, budgets, plan)

    def _point(self, budget: Tally, known: Findings) -> Point:
        plan = without_idle_changes(self.problem, known.confirm().plan or {})
        final = Findings(self.stated)
        final.offer(plan)
        final.adopt(known, plan=False)
        result, used = result_of(final, "replan", 0, None, 0), tally(self.stated, plan)
        if not used.within(budget) or result.value is None:
            raise Contradiction(f"{self.problem.name}: a plan for {budget.changes} changes has {used.changes}")
        return Point(
            max_changes=budget.changes,
            max_bcch_changes=budget.bcch_changes if budget.bcch_changes < len(self.problem.cells) else None,
            **used._asdict(),
            **{key: getattr(result, key) for key in ("status", "value", "bound", "gap", "proof", "explanation")},
            assurance=rests_on(result.proof, result.explanation),
            plan=plan,
        )

    def outcome(self) -> Replanning:
        fewest, curve = self.repair.outcome(), self.curve or self._first_curve()
        if not self.repair.spares_bcchs() and (self.keep_bcch or self.max_changes is None):
            logging.getLogger("freqbench").warning(
                "%s: in the time, it was not proved that no fewer BCCHs need to move", self.problem.name
            )
        points = [self._point(*each) for each in curve.found.items()] if curve else []
        if len(points) > 1 and points[1].max_changes == points[0].max_changes and points[1].value >= points[0].value:
            del points[1]  # more new BCCHs gain nothing
        too_few = self.max_changes is not None and self.max_changes < (fewest.bound or 0)
        status = points[0].status if points else "infeasible" if too_few or fewest.status == "infeasible" else "unknown"
        verdict = check(self.stated, today := current_plan(self.stated))
        return Replanning(
            problem=self.stated,
            status=status,
            current_value=shares(self.stated, today, verdict).total or 0,
            current_broken=verdict.broken,
            fewest=fewest,
            max_changes=self.max_changes,
            chosen=points[0] if points else None,
            retunes=tuple(retunes(self.stated, points[0].plan)) if points else (),
            curve=tuple(points) if self.max_changes is None else (),
            seconds=round(CLOCK.now() - self.began, 6),
        )
