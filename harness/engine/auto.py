"""The schedule of `auto` and of `bound`: which steps run on each kind of problem, in which order and for how long.

1. The opening runs on all workers. Its shares are of the whole time limit.
2. Half of the workers, rounded down, then run `best`. The others take the first steps and then follow a schedule.
   Their shares are of the time that is left when a step starts. Each side sees the other's plans and bounds, and
   all stop when the gap closes. On a large network under costs, this starts anew if the first plan comes only now.
3. Under `solve`, a proof that rests on one solver then gets a certificate if that is asked for (`certifying.py`), or
   a second proof if that is cheap (`confirming.py`).

On a network with large sites, first fit and the site bound come before all that. The rest lists every pair of a site's
cells, so it runs only if they leave a gap, and the pairs fit the time.

In each table, the first entry that fits is taken.
"""

import logging
import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from freqbench.instances.pair_model.network import free_transceivers, network
from freqbench.instances.pair_model.reach import WIDE_REACH, has_radio_link_rules, longest_reach
from freqbench.instances.pair_model.support import ANY_PROBLEM
from freqbench.instances.problem.cell_numbers import count_site_pairs
from freqbench.instances.problem.fields import has_bcch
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
    Outcome,
)
from freqbench.models.channelwise.method import CHANNELWISE
from freqbench.models.cpsat.method import CPSAT
from freqbench.models.highs.method import HIGHS
from freqbench.models.sat.method import SAT
from freqbench.models.sat.size import clause_count, needs_slots
from freqbench.models.size import model_terms
from freqbench.models.toulbar2.method import TOULBAR2

from .steps import (
    BRUTE_IF_FEW_PLANS,
    EXACT_METHOD,
    FEASIBILITY,
    FIRST_PLAN,
    SEARCH_TO_THE_END,
    Context,
    Step,
    bounds,
    channelwise,
    explain_infeasibility,
    method_if,
    search,
    search_alone,
)

# A model that takes much of the time limit to build and presolve is not worth a worker.
TERMS_PER_SECOND, CLAUSES_PER_SECOND = 100_000, 200_000
# The same holds for the pairs of cells in large sites, which every search and model lists.
SITE_PAIRS_PER_SECOND = 100_000
# Up to so many transceivers the exact model seldom needs help, and under costs it has no chance past so many.
FEW_TRANSCEIVERS, MANY_TRANSCEIVERS = 30, 100


def _traffic(run: Run) -> bool:
    """Their exact models start from their own linear bounds, and a first plan matters little."""
    problem = run.problem
    return problem.objective in ("blocking", "reward") or (problem.objective == "changes" and not has_bcch(problem))


def _few_transceivers(run: Run) -> bool:
    return free_transceivers(run.problem) <= FEW_TRANSCEIVERS


def _large_under_costs(run: Run) -> bool:
    many = free_transceivers(run.problem) > MANY_TRANSCEIVERS
    return run.problem.objective in ("violations", "interference", "robust") and many


def _out_of_reach(run: Run) -> bool:
    """Without a plan an exact model is still of use, as it may find one or refute."""
    return _large_under_costs(run) and bool(run.findings.plan)


def _far_from_closing(run: Run) -> bool:
    """No plan is likely to meet a bound, so under `bound` the semidefinite program has more use for the workers."""
    return run.problem.objective != "violations" and _out_of_reach(run) and not has_radio_link_rules(run.problem)


def _radio_links(run: Run) -> bool:
    """Wide separations leave most pairs of channels free of cost, so toulbar2 proves even large networks."""
    within_reach = not _out_of_reach(run) or longest_reach(run.problem) > WIDE_REACH
    return run.problem.objective == "interference" and has_radio_link_rules(run.problem) and within_reach


def _suits_channelwise(run: Run) -> bool:
    """Its bound sees neighbouring channels alone, which says little under the wide separations of radio links."""
    return not CHANNELWISE.refusal(run.problem) and longest_reach(run.problem) <= WIDE_REACH


def _affordable(run: Run) -> bool:
    if _traffic(run) or _out_of_reach(run):
        return False
    free = free_transceivers(run.problem) / max(1, sum(network(run.problem).demand))  # CP-SAT leaves the others out
    return free * model_terms(run.problem) <= TERMS_PER_SECOND * max(run.seconds_left(), 1)


def _suits_sat(run: Run) -> bool:
    """By the measurements in docs/benchmarks.md. CP-SAT is as fast on a span with wide separations, and it counts
    demands better, but it writes no proof.
    """
    problem, known, net = run.problem, run.findings.snapshot(), network(run.problem)
    if problem.objective not in ("span", "order") or max(net.demand) > 1:
        return False
    if problem.objective == "span" and not (net.co_channel_only() or net.equalities or run.certify):
        return False
    lowest_goal = None if known.value is None else (known.bound or 0) + 1
    return clause_count(problem, lowest_goal) <= CLAUSES_PER_SECOND * max(run.seconds_left(), 1)


def _unequal_channels(run: Run) -> bool:
    """Where fixed cells or narrow domains decide which channels are used, CP-SAT may see that sooner than `sat`."""
    return needs_slots(run.problem, run.findings.value) and _affordable(run)


class Opening(NamedTuple):
    fits: Callable[[Run, bool], bool]  # given whether it is for `bound`
    steps: Sequence[Step]


OPENINGS = [
    Opening(
        fits=lambda run, bounding: not bounding and _suits_channelwise(run),
        steps=[bounds(QUICK, 0.25), FIRST_PLAN, search_alone(0.1, most_seconds=0.25), channelwise(0.3)],
    ),
    Opening(  # the proof is often quicker than a search is to stall
        fits=lambda run, bounding: run.workers == 1 and not bounding and run.problem.objective in ("span", "order"),
        steps=[
            bounds(QUICK, 0.25),
            FIRST_PLAN,
            search_alone(0.05, most_seconds=0.5),
            bounds(SUBGRAPHS, 0.05),
            method_if(SAT, _suits_sat, 0.05),
            bounds(COVERING, 0.1),
            search_alone(0.25),
        ],
    ),
    Opening(  # no worker will be free to search beside the schedule
        fits=lambda run, bounding: run.workers == 1 and not _traffic(run),
        steps=[bounds(QUICK, 0.25), FIRST_PLAN, search_alone(0.25)],
    ),
    Opening(
        fits=lambda run, bounding: True,
        steps=[bounds(QUICK, 0.25), FIRST_PLAN, search_alone(0.1, most_seconds=0.25)],
    ),
]

# What the step EXACT_METHOD runs. A method that declines the problem does not fit.
EXACT_METHODS: list[tuple[Method, Callable[[Run], bool]]] = [
    (HIGHS, _traffic),
    (TOULBAR2, _radio_links),
    (SAT, _suits_sat),
    (CPSAT, _affordable),
    (TOULBAR2, _affordable),
]


class Schedule(NamedTuple):
    kind: str
    fits: Callable[[Run, Method | None], bool]  # given the exact method, if there is one
    solve: Sequence[Step]
    bound: Sequence[Step]


_LAST_STEPS = [BRUTE_IF_FEW_PLANS, SEARCH_TO_THE_END]
_BRIEF_EXACT_METHOD = EXACT_METHOD._replace(share=0.15, most_seconds=5)
# CP-SAT also follows `sat`, for the values whose formulas are too large.
_LONG_SAT = [method_if(CPSAT, _unequal_channels, 0.15), EXACT_METHOD, method_if(CPSAT, _affordable, 1)]
_COVERING = bounds(COVERING, 0.15)
_FIRST_STEPS = [FEASIBILITY, bounds(SUBGRAPHS, 0.2)]

SCHEDULES = [
    Schedule(
        "traffic",
        fits=lambda run, exact: _traffic(run) and exact is not None,
        solve=[EXACT_METHOD, *_LAST_STEPS],
        bound=[bounds(LINEAR, 0.5), EXACT_METHOD],
    ),
    Schedule(
        "small, under costs",
        fits=lambda run, exact: _suits_channelwise(run),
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
        fits=lambda run, exact: exact is TOULBAR2 and _out_of_reach(run),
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
        fits=lambda run, exact: _few_transceivers(run),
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
    exact = next((method for method, fits in EXACT_METHODS if fits(run) and not method.refusal(run.problem)), None)
    return next(schedule for schedule in SCHEDULES if schedule.fits(run, exact)), exact


def _follow_schedule(log: list[Outcome] | None, searching: Run, run: Run) -> None:
    schedule, exact = schedule_for(run)
    bounding = log is not None
    for step in [*_FIRST_STEPS, *(schedule.bound if bounding else schedule.solve)]:
        step.take(run, Context(log, exact), run.seconds_left())
    if bounding:  # a better plan cannot raise the bound
        searching.stop.set()


def _prove_beside_a_search(run: Run, log: list[Outcome] | None) -> None:
    if not run.interrupted():
        beside = 0 if log is not None and _far_from_closing(run) else run.workers // 2
        searching = run.part(seed=run.seed + 1, workers=beside, open_ended=False)
        proving = partial(_follow_schedule, log, searching), run.part(workers=run.workers - searching.workers)
        side_by_side(proving, *([(search, searching)] if searching.workers else []))


def _too_many_site_pairs(run: Run, seconds: float) -> str | None:
    """Why the steps that list every pair of a site's cells are left out."""
    pairs = count_site_pairs(run.problem)
    if pairs > MAX_RELATIONS:
        return f"{pairs:,} pairs of cells share a site, and the searches take {MAX_RELATIONS:,} at most"
    if pairs > SITE_PAIRS_PER_SECOND * max(seconds, 1):
        enough = math.ceil(pairs / SITE_PAIRS_PER_SECOND) + 1  # with a second for what has run so far
        return f"{pairs:,} pairs of cells share a site, for which the searches need a time limit of {enough} s"
    return None


def close_gap(run: Run, log: list[Outcome] | None = None) -> None:
    """With a `log` it follows the schedules of `bound`, and notes there what each bound reached."""
    if not network(run.problem).pair_rules.sites:
        return _close_gap_by_pairs(run, log)
    limit = run.seconds_left()
    for step in (FIRST_PLAN, bounds(SITES, 0.5)):
        step.take(run, Context(log), limit)
    if run.interrupted():
        return
    obstacle = _too_many_site_pairs(run, limit)
    if obstacle is None:
        return _close_gap_by_pairs(run, log)
    bounds(BY_CELL, 1).take(run, Context(log), limit)
    if not run.findings.closed:
        logging.getLogger("freqbench").warning(
            "%s: only first fit and simple bounds ran: %s", run.problem.name, obstacle
        )


def _close_gap_by_pairs(run: Run, log: list[Outcome] | None) -> None:
    limit, known = run.seconds_left(), run.findings
    for step in next(opening for opening in OPENINGS if opening.fits(run, log is not None)).steps:
        step.take(run, Context(log), limit)
    lacks_a_plan = known.plan is None and _large_under_costs(run)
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
