"""`replan`: from today's plan to a list of retunes."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import Annotated, Any

from pydantic import Field

from freqbench.harness.engine.attempt import Attempt
from freqbench.harness.engine.limits import Limits, optional
from freqbench.harness.engine.registry import Choice
from freqbench.harness.engine.results import Interrupted
from freqbench.harness.progress import progress
from freqbench.instances.checking.retunes import Retune, Tally, current_plan, retunes, tally
from freqbench.instances.checking.shares import interference_of
from freqbench.instances.clock import CLOCK
from freqbench.instances.derived.live.budgets import no_limit
from freqbench.instances.derived.live.clear_channels import with_fewer_channels
from freqbench.instances.derived.live.restatements import as_interference, with_move_costs
from freqbench.instances.errors import InputError
from freqbench.instances.files import PathLike
from freqbench.instances.formats.sources import as_problem
from freqbench.instances.pair_model.support import ANY_PROBLEM, COSTS, TRANSCEIVER_RULES, unsupported
from freqbench.instances.problem import Problem
from freqbench.instances.problem.cautions import warn_of_rules
from freqbench.instances.problem.fields import has_bcch, objective_of
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.interrupts import HeldInterrupt, holding_interrupts
from freqbench.instances.runtime.method import Method, Run

from .checked_plans import CheckedPlans
from .curve import Curve, spread_out
from .fewest import Fewest, Repair
from .outcome import Point, Replanning
from .points import checked_points, draft_point
from .timetable import Timetable

DEFAULT_SECONDS = 15.0
REPAIR_SHARE = 0.6
PATIENCE_SECONDS = 0.35  # past its deadline a search is left behind. What it has found by then counts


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
        time_limit: Wall seconds for all of it but reading the network; 15 by default.
        seed: The random seed.
        workers: The number of threads; by default one a core, up to 16.

    Returns:
        The `plan` and its `retunes`. `chosen` has its `value`, `bound` and `changes`, as each point of `curve` has.
        `left_out` lists the limits on the changes for which the time did not suffice.

    Raises:
        InputError: An argument cannot be used, or the network has no current plan, channels or demands.
        Contradiction: Two results cannot both be true, such as a checked plan and a bound that it beats.
        Interrupted: Ctrl-C. Its `result` holds the best so far.
    """
    request = Request.checked(max_changes, keep_bcch, time_limit, seed, workers)
    problem = as_problem(network)
    return replan_for_delivery(problem, request, began=CLOCK.now())


@dataclass(frozen=True)
class Request:
    """The options of `replan`."""

    max_changes: int | None
    keep_bcch: bool
    limits: Limits

    @classmethod
    def checked(cls, max_changes: Any, keep_bcch: Any, time_limit: Any, seed: Any, workers: Any) -> "Request":
        limits = Limits.checked(DEFAULT_SECONDS if time_limit is None else time_limit, None, seed, workers)
        return cls(optional(Annotated[int, Field(ge=0)], max_changes, "max changes"), bool(keep_bcch), limits)


def replan_for_delivery(
    problem: Problem, request: Request, began: float, rehearse: Callable[[Replanning], object] | None = None
) -> Replanning:
    """`replan` for a caller whose time began earlier, and who must write the result within the limit too.

    `rehearse` gets a draft of the result, and does with it what will be done with the real one, but in memory. As much
    time as that takes is kept free at the end.
    """
    with holding_interrupts() as interrupt:
        result = _Job(problem, request, began, interrupt).complete(rehearse)
    if interrupt.arrived:
        raise Interrupted(result)
    return result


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
    if reason := unsupported(costs, TRANSCEIVER_RULES | COSTS):
        raise InputError(f"replan cannot take {problem.name}: {reason}")
    warn_of_rules(costs, costs.name)
    return costs


class _Job:
    """One replanning. Plans are checked against the network as `stated`, and methods work on `problem`."""

    def __init__(self, problem: Problem, request: Request, began: float, interrupt: HeldInterrupt) -> None:
        self.request, self.began, self.interrupt = request, began, interrupt
        self.stated = _under_interference(problem)
        self.problem = with_move_costs(with_fewer_channels(self.stated))
        self.checked = CheckedPlans(self.stated)
        today = current_plan(self.stated)
        self.today = self.checked.verdict(today)
        self.today_value = interference_of(self.stated, today) if self.today.value is None else self.today.value
        self.timetable = Timetable(began, request.limits.seconds(exact=True), self.checked, interrupt)
        self.repair = Repair(self.problem, self.today.valid, request.keep_bcch)

    def complete(self, rehearse: Callable[[Replanning], object] | None) -> Replanning:
        fewest = self._find_fewest()
        if fewest.plan and self.request.max_changes is not None:
            self.checked.require_valid(fewest.plan)  # now, as the plan that is chosen will not stand in for it
        if (curve := self._new_curve(fewest)) is None:
            return self._result(fewest, [], [])
        if not curve.closed():
            if rehearse and self.timetable.seconds_to_search(points=1):
                self.timetable.measure_delivery(partial(rehearse, self._draft(fewest, curve)))
            self._lower_interference(curve)
        points, left_out = checked_points(curve, self.checked, self.timetable.has_time_for_a_point)
        self.repair.offer(points[0].plan)  # unless the fewest changes are proved, it may have fewer
        return self._result(self.repair.outcome(), points, left_out)

    def _lower_interference(self, curve: Curve) -> None:
        timetable = self.timetable
        self._search("less interference", curve.searches.prepare, timetable.seconds_to_search(points=1))
        curve.most_points = timetable.affordable_points(len(curve.found))
        self._search("less interference", curve.close, timetable.seconds_to_search(curve.most_points))

    def _find_fewest(self) -> Fewest:
        """The plan that needs no search is tried whatever the time limit, since a late plan is better than none."""
        if not self.interrupt.arrived:
            self.repair.start()
        if not self.repair.proved:
            self._search("the fewest changes", self.repair.search, self.timetable.seconds_to_search(1) * REPAIR_SHARE)
        fewest = self.repair.outcome()
        if not self._is_usable(fewest) and not self._is_impossible(fewest):  # nothing else has a use for the time
            self._search("the fewest changes", self.repair.search, self.timetable.seconds_to_search(1))
            fewest = self.repair.outcome()
        return fewest

    def _is_usable(self, fewest: Fewest) -> bool:
        """Whether it has a plan within the limit on the changes."""
        most = self.request.max_changes
        return fewest.changes is not None and (most is None or fewest.changes <= most)

    def _is_impossible(self, fewest: Fewest) -> bool:
        """Whether it proves that there is no plan within the limit on the changes."""
        most = self.request.max_changes
        return fewest.status == "infeasible" or (most is not None and most < (fewest.bound or 0))

    def _search(self, goal: str, work: Callable[[Run], None], seconds: float) -> None:
        """Do the work on a thread of its own, until it ends, the time is over or Ctrl-C comes."""
        if not seconds:
            return
        method = Method("replan", "", ANY_PROBLEM, lambda run, _: work(run), patience=PATIENCE_SECONDS)
        limits = replace(self.request.limits, time_limit=seconds)
        attempt = Attempt(Choice("replan", method, None), Findings(self.problem), limits)
        with progress() as show:
            try:
                attempt.start()
                while not attempt.finished(0.05) and not self.interrupt.arrived:
                    show(f"replan: {goal}")
            finally:
                attempt.run.stop.set()
            attempt.finished(PATIENCE_SECONDS if self.interrupt.arrived else 0)
        attempt.result()  # it raises what the work has raised

    def _new_curve(self, fewest: Fewest) -> Curve | None:
        if fewest.plan is None or not self._is_usable(fewest):
            return None
        used, most = tally(self.problem, fewest.plan), no_limit(self.problem)
        bcch_changes = used.bcch_changes if self.request.keep_bcch else most.bcch_changes
        if self.request.max_changes is not None:
            budgets = [Tally(self.request.max_changes, bcch_changes)]
        else:
            budgets = [Tally(changes, bcch_changes) for changes in spread_out(used.changes, most.changes)]
            if has_bcch(self.problem) and used.changes > fewest.unavoidable:
                budgets.append(used)
        verdict = self.checked.known_verdict(fewest.plan)
        value = interference_of(self.stated, fewest.plan) if verdict is None else verdict.value or 0.0
        return Curve(self.problem, budgets, fewest.plan, value, self.checked.seconds_per_check)

    def _draft(self, fewest: Fewest, curve: Curve) -> Replanning:
        """A result that is as much work to write as the real one will be. It is unchecked, and never shown."""
        points = [draft_point(budget, known) for budget, known in curve.found.items()]
        first = points[0]
        draft = self._assembled(fewest, points, [])
        cells = self.stated.cells[: first.max_changes]
        edits = (Retune(cell.id, None, None, channel) for cell in cells for channel in first.plan[cell.id])
        return replace(draft, retunes=tuple(islice(edits, first.max_changes)))

    def _result(self, fewest: Fewest, points: list[Point], left_out: list[int]) -> Replanning:
        if fewest.plan:
            self.checked.require_valid(fewest.plan)
        if self._counts_bcchs() and fewest.plan and not self.repair.spares_bcchs(fewest.plan):
            logging.getLogger("freqbench").warning(
                "%s: in the time, it was not proved that no fewer BCCHs need to move", self.problem.name
            )
        return self._assembled(fewest, points, left_out)

    def _counts_bcchs(self) -> bool:
        """Whether the plan should move as few BCCHs as it can."""
        return self.request.keep_bcch or self.request.max_changes is None

    def _status(self, fewest: Fewest, chosen: Point | None) -> str:
        """The status of the whole answer. It is `optimal` only if the fewest changes are proved too."""
        if chosen is None or fewest.plan is None:
            return "infeasible" if self._is_impossible(fewest) else "unknown"
        if fewest.status != "optimal":
            return "feasible"
        if self._counts_bcchs() and not self.repair.spares_bcchs(fewest.plan):
            return "feasible"
        return chosen.status

    def _assembled(self, fewest: Fewest, points: list[Point], left_out: list[int]) -> Replanning:
        chosen = points[0] if points else None
        return Replanning(
            problem=self.stated,
            status=self._status(fewest, chosen),
            current_value=self.today_value,
            current_broken=self.today.broken,
            fewest=fewest,
            max_changes=self.request.max_changes,
            chosen=chosen,
            retunes=tuple(retunes(self.stated, chosen.plan)) if chosen else (),
            curve=tuple(points) if self.request.max_changes is None else (),
            left_out=tuple(left_out),
            seconds=round(CLOCK.now() - self.began, 6),
        )
