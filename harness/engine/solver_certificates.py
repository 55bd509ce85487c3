"""A certificate for an optimum or an infeasibility that rests on a solver.

One of our own certificates is small and quick to check, so it is tried first. A clausal proof is the last resort.
"""

import logging

from freqbench.instances.checking.certificates import Refused
from freqbench.instances.errors import Contradiction
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Run
from freqbench.models.bounds.certification import certify
from freqbench.models.bounds.registry import LINEAR, QUICK, SEMIDEFINITE, SUBGRAPHS, prove_bounds
from freqbench.models.sat.method import SAT

from .results import Result
from .second_proofs import with_plan

# The time for our own certificates: some seconds if a clausal proof is at hand, and else a share of what is left.
BRIEF_SECONDS, BOUNDS_SHARE = 2.0, 0.6


def certify_proof(run: Run) -> None:
    """With the time that is left. A success is noted in the run's findings."""
    first = run.findings
    if not (first.infeasible or first.reaches(first.bound)) or (first.evidence and first.evidence.certificate):
        return
    # A run of its own, since the proof has ended this one. It has no use for a weaker bound.
    own = Run(second := with_plan(first), run.seed, run.workers, run.deadline, stop=run.stop, certify=True)
    if first.value and run.problem.objective in ("span", "order"):
        second.prove(first.value - 1, first.proof or "")
    unchecked = first.evidence and first.evidence.unchecked
    seconds = min(BRIEF_SECONDS, own.seconds_left() / 10) if unchecked else own.seconds_left() * BOUNDS_SHARE
    prove_bounds(own.part(seconds=seconds), [*QUICK, *SUBGRAPHS, *LINEAR, *SEMIDEFINITE])
    if not second.closed and not unchecked and not SAT.refusal(run.problem):
        SAT.run(own, SAT.options())
        unchecked = second.closed and second.evidence and second.evidence.unchecked  # type: ignore[assignment]
    if unchecked and not _is_certified(second) and not run.stop.is_set():
        _check(own, unchecked)
    if _is_certified(second):
        first.certify(second)


def _is_certified(known: Findings) -> bool:
    return known.closed and bool(known.evidence and known.evidence.certificate)


def _check(run: Run, certificate: dict[str, object]) -> None:
    """Have the checker verify a solver's proof. One that is false raises, and one that is too large is left out."""
    from freqbench.instances.kernels import jit  # noqa: F401 - so that compiling the checker is not timed

    try:
        certify(run, certificate)
    except Refused as refusal:
        if "limit" not in str(refusal):  # each refusal for size names its limit
            raise Contradiction(f"{run.problem.name}: the checker refuses the solver's proof: {refusal}") from None


def warn_if_uncertified(result: Result) -> None:
    if result.assurance == "certificate":
        return
    if result.assurance is None:
        why = "nothing was proved optimal or infeasible in the time"
    elif result.objective in ("span", "order") or result.status == "infeasible":
        why = f"the proof by {result.proof} has no certificate within the limits of time and size"
    else:
        why = f"none of our certificates reaches it, and under {result.objective} there are no clausal proofs of optima"
    logging.getLogger("freqbench").warning("%s: the result is not certified: %s", result.instance, why)
