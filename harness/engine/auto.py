"""The schedule of `auto` and of `bound`: which steps run on each kind of problem, in which order and for how long.

1. The opening runs on all workers. Its shares are of the whole time limit.
2. Half of the workers, rounded down, then run `best`. The others take the first steps and then follow a schedule.
   Their shares are of the time that is left when a step starts. Each side sees the other's plans and bounds, and
   all stop when the gap closes. On a large network under costs, this starts anew if the first plan comes only now.
3. Under `solve`, a proof that rests on one solver then gets a certificate if that is asked for
   (`solver_certificates.py`), or a second proof if that is cheap (`second_proofs.py`).

On a network with large sites, first fit and the site bound come before all that. The rest lists every pair of a site's
cells, so it runs only if they leave a gap, and the pairs fit the time.

In each table, the first entry that fits is taken.
"""

import logging
import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from freqbench.instances.pair_model.network import network
from freqbench.instances.pair_model.support import ANY_PROBLEM
from freqbench.instances.problem.cell_numbers import count_site_pairs
from freqbench.instances.problem.validation import MAX_RELATIONS
from freqbench.instances.runtime.method import Method, Run, side_by_side
from freqbench.models.bounds.registry import (
    BY_CELL,
    COVERING,
    LINEAR,
    QUICK,
    SEARCHED,
    SEMIDEFINITE,
    SITES,
    SUBGRAPHS,
    BoundOutcome,
)
from freqbench.models.cpsat.method import CPSAT
from freqbench.models.highs.method import HIGHS
from freqbench.models.sat.method import SAT
from freqbench.models.toulbar2.method import TOULBAR2

from .steps import (
    BRUTE_IF_FEW_PLANS,
    EXACT_METHOD,
    FEASIBILITY,
    FIRST_PLAN,
    SEARCH_TO_THE_END,
    ScheduleStep,
    StepContext,
    bounds,
    channelwise,
    explain_infeasibility,
    method_if,
    search,
    search_alone,
)
from .suitability import (
    has_few_transceivers,
    has_traffic_model,
    has_unequal_channels,
    is_far_from_closing,
    is_large_under_costs,
    is_out_of_reach,
    suits_assignment_model,
    suits_channelwise,
    suits_sat,
    suits_toulbar2,
)

# Every search and model lists the pairs of cells in large sites. That must not take much of the time limit.
SITE_PAIRS_PER_SECOND = 100_000


class Opening(NamedTuple):
    """The first steps, which all workers take together."""

    fits: Callable[[Run, bool], bool]  # given whether it is for `bound`
    steps: Sequence[ScheduleStep]


OPENINGS = [
    Opening(
        fits=lambda run, bounding: not bounding and suits_channelwise(run),
        steps=[bounds(QUICK, 0.25), FIRST_PLAN, search_alone(0.1, most_seconds=0.25), channelwise(0.3)],
    ),
    Opening(  # the proof is often quicker than a search is to stall
        fits=lambda run, bounding: run.workers == 1 and not bounding and run.problem.objective in ("span", "order"),
        steps=[
            bounds(QUICK, 0.25),
            FIRST_PLAN,
            search_alone(0.05, most_seconds=0.5),
            bounds(SUBGRAPHS, 0.05),
            method_if(SAT, suits_sat, 0.05),
            bounds(COVERING, 0.1),
            search_alone(0.25),
        ],
    ),
    Opening(  # no worker will be free to search beside the schedule
        fits=lambda run, bounding: run.workers == 1 and not has_traffic_model(run),
        steps=[bounds(QUICK, 0.25), FIRST_PLAN, search_alone(0.25)],
    ),
    Opening(
        fits=lambda run, bounding: True,
        steps=[bounds(QUICK, 0.25), FIRST_PLAN, search_alone(0.1, most_seconds=0.25)],
    ),
]

# What the step EXACT_METHOD runs. A method that declines the problem does not fit.
EXACT_METHODS: list[tuple[Method, Callable[[Run], bool]]] = [
    (HIGHS, has_traffic_model),
    (TOULBAR2, suits_toulbar2),
    (SAT, suits_sat),
    (CPSAT, suits_assignment_model),
    (TOULBAR2, suits_assignment_model),
]


class Schedule(NamedTuple):
    """The steps for one kind of problem, under `solve` and under `bound`."""

    kind: str
    fits: Callable[[Run, Method | None], bool]  # given the exact method, if there is one
    solve: Sequence[ScheduleStep]
    bound: Sequence[ScheduleStep]


_LAST_STEPS = [BRUTE_IF_FEW_PLANS, SEARCH_TO_THE_END]
_BRIEF_EXACT_METHOD = EXACT_METHOD._replace(share=0.15, most_seconds=5)
# CP-SAT also follows `sat`, for the values whose formulas are too large.
_LONG_SAT = [method_if(CPSAT, has_unequal_channels, 0.15), EXACT_METHOD, method_if(CPSAT, suits_assignment_model, 1)]
_COVERING = bounds(COVERING, 0.15)
_FIRST_STEPS = [FEASIBILITY, bounds(SUBGRAPHS, 0.2)]

SCHEDULES = [
    Schedule(
        "traffic",
        fits=lambda run, exact: has_traffic_model(run) and exact is not None,
        solve=[EXACT_METHOD, *_LAST_STEPS],
        bound=[bounds(LINEAR, 0.5), EXACT_METHOD],
    ),
    Schedule(
        "small, under costs",
        fits=lambda run, exact: suits_channelwise(run),
        solve=[
            bounds(SEMIDEFINITE, 0.2),
            bounds(LINEAR, 0.1),
            _BRIEF_EXACT_METHOD,
            channelwise(0.7),
            bounds(SEARCHED, 0.2),
            EXACT_METHOD,
            *_LAST_STEPS,
        ],
        bound=[bounds(SEMIDEFINITE, 0.4), bounds(LINEAR, 0.2), channelwise(0.6), bounds(SEARCHED, 0.2), EXACT_METHOD],
    ),
    Schedule(
        "one channel a cell",
        fits=lambda run, exact: exact is SAT,
        solve=[
            EXACT_METHOD._replace(share=0.05, most_seconds=3),
            _COVERING,
            bounds(LINEAR, 0.3),
            *_LONG_SAT,
            *_LAST_STEPS,
        ],
        bound=[bounds(LINEAR, 0.5), _COVERING, *_LONG_SAT],
    ),
    Schedule(
        "many radio links",
        fits=lambda run, exact: exact is TOULBAR2 and is_out_of_reach(run),
        solve=[_BRIEF_EXACT_METHOD, bounds(SEARCHED, 0.3)._replace(most_seconds=20), EXACT_METHOD, *_LAST_STEPS],
        bound=[_BRIEF_EXACT_METHOD, bounds(LINEAR, 1), bounds(SEARCHED, 1), EXACT_METHOD],
    ),
    Schedule(
        "no exact method fits",
        fits=lambda run, exact: exact is None,
        solve=[
            bounds(SEMIDEFINITE, 0.5),
            bounds(LINEAR, 0.3),
            _COVERING,
            bounds(SEARCHED, 0.3),
            *_LAST_STEPS,
        ],
        bound=[bounds(SEMIDEFINITE, 0.9), bounds(LINEAR, 1), _COVERING, bounds(SEARCHED, 1)],
    ),
    Schedule(
        "few transceivers",
        fits=lambda run, exact: has_few_transceivers(run),
        solve=[_BRIEF_EXACT_METHOD, bounds(SEMIDEFINITE, 0.1), bounds(LINEAR, 0.12), EXACT_METHOD, *_LAST_STEPS],
        bound=[bounds(SEMIDEFINITE, 0.3), bounds(LINEAR, 0.5), bounds(SEARCHED, 0.12), EXACT_METHOD],
    ),
    Schedule(
        "any other",
        fits=lambda run, exact: True,
        solve=[bounds(SEMIDEFINITE, 0.15), bounds(LINEAR, 0.12), bounds(SEARCHED, 0.12), EXACT_METHOD, *_LAST_STEPS],
        bound=[bounds(SEMIDEFINITE, 0.3), bounds(LINEAR, 0.5), bounds(SEARCHED, 0.12), EXACT_METHOD],
    ),
]


def schedule_for(run: Run) -> tuple[Schedule, Method | None]:
    """The first schedule that fits, and its exact method."""
    exact = _exact_method_for(run)
    schedule = next(schedule for schedule in SCHEDULES if schedule.fits(run, exact))
    return schedule, exact


def _exact_method_for(run: Run) -> Method | None:
    for method, fits in EXACT_METHODS:
        if fits(run) and not method.refusal(run.problem):
            return method
    return None


def _follow_schedule(log: list[BoundOutcome] | None, searching: Run, run: Run) -> None:
    schedule, exact = schedule_for(run)
    bounding = log is not None
    steps = schedule.bound if bounding else schedule.solve
    for step in [*_FIRST_STEPS, *steps]:
        step.take(run, StepContext(log, exact), run.seconds_left())
    if bounding:  # a better plan cannot raise the bound
        searching.stop.set()


def _prove_beside_a_search(run: Run, log: list[BoundOutcome] | None) -> None:
    if run.interrupted():
        return
    search_workers = run.workers // 2
    if log is not None and is_far_from_closing(run):
        search_workers = 0
    searching = run.part(seed=run.seed + 1, workers=search_workers, open_ended=False)
    proving = run.part(workers=run.workers - search_workers)
    prove = partial(_follow_schedule, log, searching)
    if search_workers:
        side_by_side((prove, proving), (search, searching))
    else:
        prove(proving)


def _too_many_site_pairs(run: Run, seconds: float) -> str | None:
    """Why the steps that list every pair of a site's cells are left out."""
    pairs = count_site_pairs(run.problem)
    if pairs > MAX_RELATIONS:
        return f"{pairs:,} pairs of cells share a site, and the searches take {MAX_RELATIONS:,} at most"
    if pairs > SITE_PAIRS_PER_SECOND * max(seconds, 1):
        enough = math.ceil(pairs / SITE_PAIRS_PER_SECOND) + 1  # with a second for what has run so far
        return f"{pairs:,} pairs of cells share a site, for which the searches need a time limit of {enough} s"
    return None


def close_gap(run: Run, log: list[BoundOutcome] | None = None) -> None:
    """Run `auto`. With a `log`, follow the schedules of `bound`, and note there what each bound reached."""
    if not network(run.problem).pair_rules.sites:
        return _close_gap_by_pairs(run, log)
    limit = run.seconds_left()
    for step in (FIRST_PLAN, bounds(SITES, 0.5)):
        step.take(run, StepContext(log), limit)
    if run.interrupted():
        return
    obstacle = _too_many_site_pairs(run, limit)
    if obstacle is None:
        return _close_gap_by_pairs(run, log)
    bounds(BY_CELL, 1).take(run, StepContext(log), limit)
    if not run.findings.closed:
        logging.getLogger("freqbench").warning(
            "%s: only first fit and simple bounds ran: %s", run.problem.name, obstacle
        )


def _close_gap_by_pairs(run: Run, log: list[BoundOutcome] | None) -> None:
    limit = run.seconds_left()
    known = run.findings
    opening = next(opening for opening in OPENINGS if opening.fits(run, log is not None))
    for step in opening.steps:
        step.take(run, StepContext(log), limit)
    lacks_a_plan = known.plan is None and is_large_under_costs(run)
    if lacks_a_plan:  # once it has one, an exact model of the whole would only take time and memory
        _prove_beside_a_search(run.part(until=lambda: known.plan is not None), log)
    if not lacks_a_plan or known.plan is not None:
        _prove_beside_a_search(run, log)
    if known.infeasible and known.evidence is None:
        explain_infeasibility(run)


AUTO = Method(
    "auto",
    "Bounds, best and an exact model together; the default",
    ANY_PROBLEM,
    lambda run, _: close_gap(run),
    exact=True,
    confirms=True,
)
