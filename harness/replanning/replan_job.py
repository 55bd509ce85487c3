"""`replan`: from today's plan to a list of retunes."""

import logging
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from freqbench.harness.engine.attempt import Attempt, so_far
from freqbench.harness.engine.registry import Choice
from freqbench.harness.engine.results import Interrupted
from freqbench.harness.progress import progress
from freqbench.instances.checking.plans import broken_rules
from freqbench.instances.checking.retunes import Retune, Tally, current_plan, retunes, tally
from freqbench.instances.checking.shares import interference_of
from freqbench.instances.clock import CLOCK
from freqbench.instances.derived.live.budgets import no_limit
from freqbench.instances.derived.live.clear_channels import with_fewer_channels
from freqbench.instances.derived.live.restatements import with_move_costs
from freqbench.instances.files import PathLike
from freqbench.instances.formats.sources import as_problem
from freqbench.instances.pair_model.support import ANY_PROBLEM
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.arfcns import in_frequency_order, plan_as_stated
from freqbench.instances.problem.fields import has_bcch
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.interrupts import HeldInterrupt, holding_interrupts
from freqbench.instances.runtime.method import Method, Run

from .budgets import spread_out
from .checked_plans import CheckedPlans
from .curve import Curve
from .curve_tasks import close_curve
from .fewest import FewestChanges, Repair
from .outcome import CurvePoint, Replanning
from .points import checked_points, draft_point
from .request import ReplanRequest, under_interference
from .timetable import Timetable

REPAIR_SHARE = 0.6  # of the time to search, for the fewest changes
PATIENCE_SECONDS = 0.35  # past its deadline a search is left behind. What it has found by then counts
POLL_SECONDS = 0.05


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
    request = ReplanRequest.checked(max_changes, keep_bcch, time_limit, seed, workers)
    problem = as_problem(network)
    return replan_for_delivery(problem, request, began=CLOCK.now())


def replan_for_delivery(
    problem: Problem, request: ReplanRequest, began: float, rehearse: Callable[[Replanning], object] | None = None
) -> Replanning:
    """`replan` for a caller whose time began earlier, and who must write the result within the limit too.

    `rehearse` gets a draft of the result, and does with it what will be done with the real one, but in memory. As much
    time as that takes is kept free at the end.
    """
    stated = under_interference(problem)
    with holding_interrupts() as interrupt:
        result = _Replanner(in_frequency_order(stated), request, began, interrupt).complete(rehearse)
        if stated.parameters.arfcn_wrap:
            result = _in_arfcns(result, stated)
    if interrupt.arrived:
        raise Interrupted(result)
    return result


def _in_arfcns(result: Replanning, stated: Problem) -> Replanning:
    """The result for the network in the order of its frequencies, as one for the network as it is stated."""

    def point_in_arfcns(point: CurvePoint) -> CurvePoint:
        return replace(point, plan=plan_as_stated(stated, point.plan))

    chosen = result.chosen and point_in_arfcns(result.chosen)
    fewest = result.fewest
    return replace(
        result,
        problem=stated,
        current_broken=broken_rules(stated, current_plan(stated)),
        fewest=replace(fewest, plan=fewest.plan and plan_as_stated(stated, fewest.plan)),
        chosen=chosen,
        retunes=tuple(retunes(stated, chosen.plan)) if chosen else (),
        curve=tuple(map(point_in_arfcns, result.curve)),
    )


class _Replanner:
    """One replanning. Plans are checked against the network as `stated`, and methods work on `problem`."""

    def __init__(self, problem: Problem, request: ReplanRequest, began: float, interrupt: HeldInterrupt) -> None:
        self.request = request
        self.began = began
        self.interrupt = interrupt
        self.stated = problem
        self.problem = with_move_costs(with_fewer_channels(problem))
        self.checked = CheckedPlans(self.stated)

        today = current_plan(self.stated)
        self.today_verdict, self.today_value = self.checked.audit(today)
        time_limit = request.limits.seconds(exact=True)
        self.timetable = Timetable(began, time_limit, self.checked, interrupt)
        self.repair = Repair(self.problem, self.today_verdict.valid, request.keep_bcch)

    def complete(self, rehearse: Callable[[Replanning], object] | None) -> Replanning:
        """Find the fewest changes, lower the interference within each budget, and check the plans."""
        fewest = self._find_fewest()
        if fewest.plan and self.request.max_changes is not None:
            self.checked.require_valid(fewest.plan)  # at once, as the plan that is chosen will not stand in for it
        if fewest.plan is None or not self._is_usable(fewest):
            return self._result(fewest, [], [])

        curve = self._new_curve(fewest.plan, fewest.unavoidable)
        if not curve.closed():
            if rehearse and self.timetable.seconds_to_search(points=1):
                draft = self._draft(fewest, curve)
                self.timetable.measure_delivery(partial(rehearse, draft))
            self._lower_interference(curve)
        points, left_out = checked_points(curve, self.checked, self.timetable.has_time_for_a_point)
        self.repair.offer(points[0].plan)  # unless the fewest changes are proved, it may have fewer
        return self._result(self.repair.outcome(), points, left_out)

    def _lower_interference(self, curve: Curve) -> None:
        timetable = self.timetable
        first_point = next(iter(curve.findings.values()))

        def status() -> str:
            return f"less interference, {so_far(first_point)}"

        self._search(status, curve.searches.prepare, timetable.seconds_to_search(points=1))
        curve.most_points = timetable.affordable_points(len(curve.findings))
        self._search(status, partial(close_curve, curve), timetable.seconds_to_search(curve.most_points))

    def _find_fewest(self) -> FewestChanges:
        """The fewest changes, as far as the time shows them.

        The plan that needs no search is tried whatever the time limit, since a late plan is better than none.
        """
        if not self.interrupt.arrived:
            self.repair.start()
        if not self.repair.proved:
            seconds = self.timetable.seconds_to_search(points=1) * REPAIR_SHARE
            self._search(self.repair.status, self.repair.search, seconds)
        fewest = self.repair.outcome()
        if self._is_usable(fewest) or self._is_impossible(fewest):
            return fewest
        all_seconds = self.timetable.seconds_to_search(points=1)  # nothing else has a use for them
        self._search(self.repair.status, self.repair.search, all_seconds)
        return self.repair.outcome()

    def _is_usable(self, fewest: FewestChanges) -> bool:
        """Whether it has a plan within the limit on the changes."""
        if fewest.changes is None:
            return False
        limit = self.request.max_changes
        return limit is None or fewest.changes <= limit

    def _is_impossible(self, fewest: FewestChanges) -> bool:
        """Whether it proves that there is no plan within the limit on the changes."""
        if fewest.status == "infeasible":
            return True
        limit = self.request.max_changes
        return limit is not None and limit < (fewest.bound or 0)

    def _search(self, status: Callable[[], str], work: Callable[[Run], None], seconds: float) -> None:
        """Do the work on a thread of its own, until it ends, the time is over or Ctrl-C comes."""
        if not seconds:
            return
        method = Method("replan", "", ANY_PROBLEM, lambda run, _: work(run), patience=PATIENCE_SECONDS)
        limits = replace(self.request.limits, time_limit=seconds)
        attempt = Attempt(Choice("replan", method, None), Findings(self.problem), limits)
        with progress() as show:
            try:
                attempt.start()
                while not attempt.finished(POLL_SECONDS) and not self.interrupt.arrived:
                    show(f"replan: {status()}")
            finally:
                attempt.run.stop.set()
            attempt.finished(PATIENCE_SECONDS if self.interrupt.arrived else 0)
        attempt.result()  # it raises what the work has raised

    def _new_curve(self, start: Plan, unavoidable_changes: int) -> Curve:
        """The curve that begins at the plan with the fewest changes."""
        budgets = self._budgets(tally(self.problem, start), unavoidable_changes)
        verdict = self.checked.known_verdict(start)
        value = interference_of(self.stated, start) if verdict is None else verdict.value
        return Curve(self.problem, budgets, start, value or 0.0, self.checked.seconds_per_check)

    def _budgets(self, used: Tally, unavoidable_changes: int) -> list[Tally]:
        """The user's own budget, or else those of a curve. `used` is what the plan with the fewest changes takes."""
        unlimited = no_limit(self.problem)
        bcch_changes = used.bcch_changes if self.request.keep_bcch else unlimited.bcch_changes
        if self.request.max_changes is not None:
            return [Tally(self.request.max_changes, bcch_changes)]
        limits = spread_out(used.changes, unlimited.changes)
        budgets = [Tally(changes, bcch_changes) for changes in limits]
        if has_bcch(self.problem) and used.changes > unavoidable_changes:
            budgets.append(used)  # so that the first point has the fewest new BCCHs too
        return budgets

    def _draft(self, fewest: FewestChanges, curve: Curve) -> Replanning:
        """A result that is as much work to write as the real one will be. It is unchecked, and never shown."""
        points = [draft_point(budget, findings) for budget, findings in curve.findings.items()]
        draft = self._assembled(fewest, points, [])
        first = points[0]
        mock_retunes = []
        for cell in self.stated.cells[: first.max_changes]:
            for channel in first.plan[cell.id]:
                mock_retunes.append(Retune(cell.id, None, None, channel))
        return replace(draft, retunes=tuple(mock_retunes[: first.max_changes]))

    def _result(self, fewest: FewestChanges, points: list[CurvePoint], left_out: list[int]) -> Replanning:
        """The result to hand out, once the plan with the fewest changes has passed the checker too."""
        if fewest.plan:
            self.checked.require_valid(fewest.plan)
            if self._may_move_needless_bcchs(fewest.plan):
                logging.getLogger("freqbench").warning(
                    "%s: in the time, it was not proved that no fewer BCCHs need to move", self.problem.name
                )
        return self._assembled(fewest, points, left_out)

    def _may_move_needless_bcchs(self, plan: Plan) -> bool:
        """Whether the plan should move as few BCCHs as it can, and is not shown to."""
        return self.request.counts_bcchs and not self.repair.spares_bcchs(plan)

    def _status(self, fewest: FewestChanges, chosen: CurvePoint | None) -> str:
        """The status of the whole answer. It is `optimal` only if the fewest changes are proved too."""
        if chosen is None or fewest.plan is None:
            return "infeasible" if self._is_impossible(fewest) else "unknown"
        if fewest.status != "optimal" or self._may_move_needless_bcchs(fewest.plan):
            return "feasible"
        return chosen.status

    def _assembled(self, fewest: FewestChanges, points: list[CurvePoint], left_out: list[int]) -> Replanning:
        chosen = points[0] if points else None
        return Replanning(
            problem=self.stated,
            status=self._status(fewest, chosen),
            current_value=self.today_value,
            current_broken=self.today_verdict.broken,
            fewest=fewest,
            max_changes=self.request.max_changes,
            chosen=chosen,
            retunes=tuple(retunes(self.stated, chosen.plan)) if chosen else (),
            curve=tuple(points) if self.request.max_changes is None else (),
            left_out=tuple(left_out),
            seconds=round(CLOCK.now() - self.began, 6),
        )
