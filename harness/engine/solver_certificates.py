"""A certificate for an optimum or an infeasibility that rests on a solver.

Under costs, the checker repeats the search of `channelwise` where that takes the problem. Otherwise the certificate of
a bound is small and quick to check, so it is tried first. A clausal proof is the last resort.
"""

import logging

from freqbench.instances.checking.certificates import Refused, TooMuchToCheck
from freqbench.instances.errors import Contradiction
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.subproblems import after_the_proof
from freqbench.models.bounds.certification import certify
from freqbench.models.bounds.registry import (
    LINEAR,
    MOVED_COSTS,
    QUICK,
    SEMIDEFINITE,
    SEMIDEFINITE_SEARCH,
    SUBGRAPHS,
    prove_bounds,
)
from freqbench.models.sat.method import SAT

from .checked_searches import certify_by_search, certify_by_short_search
from .results import Result
from .second_proofs import with_plan

# The time for our own certificates: some seconds if a clausal proof is at hand, and else a share of what is left.
BRIEF_SECONDS = 2.0
BOUNDS_SHARE = 0.6
CHEAP_SECONDS_OF_LINKS = 3.0  # for moving costs, unless the run has given that as much already


def certify_if_cheap(run: Run, elapsed: float) -> None:
    """Seek a certificate for an optimum under costs, unasked and in a little time. The proof took `elapsed` seconds."""
    certify_by_short_search(run, elapsed)
    first = run.findings
    if not first.closed or not first.value or _is_certified(first):
        return
    seconds_so_far = sum(turn.seconds for turn in run.turns if turn.component == MOVED_COSTS.name)
    if seconds_so_far >= CHEAP_SECONDS_OF_LINKS or not MOVED_COSTS.applies_to(run.problem):
        return
    second = with_plan(first)
    MOVED_COSTS.prove(after_the_proof(run, second).part(seconds=CHEAP_SECONDS_OF_LINKS))
    _take_certificate(first, second)


def certify_proof(run: Run) -> None:
    """Seek a certificate in the time that is left, and note a success in the run's findings."""
    certify_by_search(run, share=1)
    first = run.findings
    if not first.closed or _is_certified(first):
        return
    second = with_plan(first)
    follow_up = after_the_proof(run, second, certify=True)
    if first.value and run.problem.objective in ("span", "order"):
        second.prove(first.value - 1, first.proof or "")  # a weaker bound is of no use
    clausal_proof = _unchecked_certificate(first)
    if clausal_proof:
        seconds = min(BRIEF_SECONDS, follow_up.seconds_left() / 10)
    else:
        seconds = follow_up.seconds_left() * BOUNDS_SHARE
    prove_bounds(
        follow_up.part(seconds=seconds), [*QUICK, *SUBGRAPHS, *LINEAR, *SEMIDEFINITE, SEMIDEFINITE_SEARCH, MOVED_COSTS]
    )
    if not second.closed and not clausal_proof and not SAT.refusal(run.problem):
        SAT.run(follow_up, SAT.options())
        clausal_proof = _unchecked_certificate(second)
    if clausal_proof and not _is_certified(second) and not run.stop.is_set():
        _check(follow_up, clausal_proof)
    _take_certificate(first, second)


def _take_certificate(first: Findings, second: Findings) -> None:
    """Rest the first proof on the second's certificate or, if that leaves a gap, keep it as a weaker bound."""
    if _is_certified(second):
        first.certify(second)
    elif second.certified:
        first.prove(*second.certified)


def _is_certified(known: Findings) -> bool:
    return known.closed and known.assurance == "certificate"


def _unchecked_certificate(known: Findings) -> dict[str, object] | None:
    """The clausal proof that a solver gave for the bound that closes the gap, if there is one."""
    certificate = known.evidence.unchecked if known.closed and known.evidence else None
    return certificate if certificate and certificate["kind"] == "clausal" else None


def _check(run: Run, certificate: dict[str, object]) -> None:
    """Have the checker verify a solver's proof. One that is false raises, and one that is too large is left out."""
    from freqbench.instances.kernels import jit  # noqa: F401 - so that compiling the checker is not timed

    try:
        certify(run, certificate)
    except TooMuchToCheck:
        pass
    except Refused as refusal:
        raise Contradiction(f"{run.problem.name}: the checker refuses the solver's proof: {refusal}") from None


def warn_if_uncertified(result: Result) -> None:
    if result.assurance == "certificate":
        return
    if result.assurance is None:
        why = "nothing was proved optimal or infeasible in the time"
    elif result.objective in ("blocking", "changes", "reward") and result.status == "optimal":
        why = f"none of our certificates reaches it, and under {result.objective} no search can be checked"
    else:
        why = f"the proof by {result.proof} has no certificate within the limits of time and size"
    logging.getLogger("freqbench").warning("%s: the result is not certified: %s", result.instance, why)
