"""`auto`, and the work of `bound`: an opening, and then the scheduler's turns until the gap closes.

1. The opening is the quick bounds and a plan that needs no search.
2. The scheduler then shares the workers among the searches, the slower bounds and the exact methods
   (`scheduling/`). Each sees the plans and bounds of the others.
3. A proof that rests on one solver then gets a certificate if that is cheap or asked for (`solver_certificates.py`).
   Failing that, under `solve` it gets a second proof if that is cheap (`second_proofs.py`).

On a network with large sites, first fit and the site bound come before all that. The rest lists every pair of a site's
cells, so it runs only if they leave a gap, and the pairs fit the time.
"""

import logging
import math
from collections.abc import Iterable

from freqbench.instances.derived.first_plans.first_fit import initial_plan
from freqbench.instances.pair_model.network import network
from freqbench.instances.pair_model.support import ANY_PROBLEM, COSTS, TRANSCEIVER_RULES, unsupported
from freqbench.instances.problem.cell_numbers import count_site_pairs
from freqbench.instances.problem.validation import MAX_RELATIONS
from freqbench.instances.runtime.evidence import Evidence
from freqbench.instances.runtime.method import Method, Run
from freqbench.instances.runtime.subproblems import after_the_proof
from freqbench.models.bounds.registry import BY_CELL, QUICK, SITES, BoundMethod, BoundOutcome, prove_bounds
from freqbench.models.isolation.parent import run_isolated

from .scheduling.purposes import tasks_for_bounding, tasks_for_solving
from .scheduling.scheduler import schedule

# Every search and model lists the pairs of cells in large sites. That must not take much of the time limit.
SITE_PAIRS_PER_SECOND = 100_000
OPENING_SHARE = 0.25  # of the time, the most for the quick bounds
SITES_SHARE = 0.5
EXPLAINING_SECONDS = 20.0


def close_gap(run: Run, log: list[BoundOutcome] | None = None) -> None:
    """Run `auto`. With a `log`, do the work of `bound`, and note there what each bound reached."""
    if not network(run.problem).pair_rules.sites:
        return _close_gap_by_pairs(run, log)
    limit = run.seconds_left()
    _offer_first_plan(run)
    _prove_within(run, SITES_SHARE, SITES, log)
    if run.interrupted():
        return
    obstacle = _too_many_site_pairs(run, limit)
    if obstacle is None:
        return _close_gap_by_pairs(run, log)
    prove_bounds(run, BY_CELL, log)
    if not run.findings.closed:
        logging.getLogger("freqbench").warning(
            "%s: only first fit and simple bounds ran: %s", run.problem.name, obstacle
        )


def _too_many_site_pairs(run: Run, seconds: float) -> str | None:
    """Why the steps that list every pair of a site's cells are left out."""
    pairs = count_site_pairs(run.problem)
    if pairs > MAX_RELATIONS:
        return f"{pairs:,} pairs of cells share a site, and the searches take {MAX_RELATIONS:,} at most"
    if pairs > SITE_PAIRS_PER_SECOND * max(seconds, 1):
        enough = math.ceil(pairs / SITE_PAIRS_PER_SECOND) + 1  # with a second for what has run so far
        return f"{pairs:,} pairs of cells share a site, for which the searches need a time limit of {enough} s"
    return None


def _close_gap_by_pairs(run: Run, log: list[BoundOutcome] | None) -> None:
    _prove_within(run, OPENING_SHARE, QUICK, log)
    _offer_first_plan(run)
    if log is None:
        schedule(run, tasks_for_solving(run))
    else:
        schedule(run, tasks_for_bounding(run, log), while_proving=True)
    if run.findings.infeasible and run.findings.evidence is None:
        _explain_infeasibility(run)


def _prove_within(run: Run, share: float, bounds: Iterable[BoundMethod], log: list[BoundOutcome] | None) -> None:
    prove_bounds(run.part(seconds=share * run.seconds_left()), bounds, log)


def _offer_first_plan(run: Run) -> None:
    if run.findings.infeasible:
        return
    plan = initial_plan(run.problem)
    if plan:
        run.findings.offer(plan)


def _explain_infeasibility(run: Run) -> None:
    """Add to a refutation, in words, a small set of rules that cannot all be kept."""
    if unsupported(run.problem, TRANSCEIVER_RULES | COSTS):  # these are the rules that a conflict can name
        return
    follow_up = after_the_proof(run)
    seconds = min(EXPLAINING_SECONDS, 0.9 * run.seconds_left())
    words = run_isolated(follow_up.part(seconds=seconds), "freqbench.models.conflicts:explain")
    if words:
        run.findings.refute(run.findings.proof or "", Evidence(words))


AUTO = Method(
    "auto",
    "Searches, bounds and exact methods together; the default",
    ANY_PROBLEM,
    lambda run, _: close_gap(run),
    exact=True,
    confirms=True,
)
