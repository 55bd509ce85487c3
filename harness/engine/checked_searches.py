"""A certificate for an optimum under costs: the hints of `channelwise`, with which the checker searches again."""

from typing import Any

from freqbench.instances.checking.certificates import TooMuchToCheck
from freqbench.instances.errors import Contradiction
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.subproblems import after_the_proof
from freqbench.models.bounds.certification import checked_in_time
from freqbench.models.channelwise.method import CHANNELWISE, search_channelwise

from .second_proofs import CHEAP_SECONDS, CHEAP_SHARE, with_plan

# What counts as cheap: a search of so many states takes the checker a few seconds, and it gets these at most.
MOST_CHEAP_STATES = 30_000_000
MOST_CHEAP_SECONDS = 10.0
SEARCH_SHARE = 0.4  # of the time left, for `channelwise`. The checker may need as long again


def certify_by_short_search(run: Run, elapsed: float) -> None:
    """Seek the certificate unasked. If another solver has made the proof, `channelwise` first gets a little time."""
    hints = _hints(run, CHEAP_SECONDS + CHEAP_SHARE * elapsed)
    if hints and sum(part["states"] for part in hints["parts"]) <= MOST_CHEAP_STATES:
        _check(run, hints, MOST_CHEAP_SECONDS)


def certify_by_search(run: Run, share: float) -> None:
    """Seek the certificate. The checker gets this share of the time that is left once there are hints."""
    hints = _hints(run, SEARCH_SHARE * run.seconds_left())
    if hints:
        _check(run, hints, share * run.seconds_left())


def _hints(run: Run, seconds: float) -> dict[str, Any] | None:
    """The hints of the run's proof, or else of one that `channelwise` makes in so many seconds."""
    first = run.findings
    has_solvers_optimum = first.closed and first.bound_assurance == "one solver" and bool(first.value)
    if not has_solvers_optimum or CHANNELWISE.refusal(run.problem):
        return None
    if first.proof == CHANNELWISE.name:
        return _unchecked(first)
    second = with_plan(first)
    search_channelwise(after_the_proof(run, second).part(seconds=seconds))
    if not second.closed:
        return None
    first.confirmed_by = CHANNELWISE.name
    return _unchecked(second)


def _unchecked(findings: Findings) -> dict[str, Any] | None:
    return findings.evidence.unchecked if findings.evidence else None


def _check(run: Run, hints: dict[str, Any], seconds: float) -> None:
    """Have the checker search, and rest the run's findings on its proof. If it meets a better plan, that raises."""
    first = run.findings
    second = with_plan(first)
    try:
        steps = checked_in_time(after_the_proof(run, second).part(seconds=seconds), hints)
    except TooMuchToCheck:
        return
    if second.closed:
        hints["steps"] = steps
        first.certify(second)
    elif second.bound is not None and first.bound is not None and first.objective.beats(second.bound, first.bound):
        raise Contradiction(
            f"{run.problem.name}: {first.proof} proved the bound {first.bound}, "
            f"and the checker's search meets a plan that costs {second.bound}"
        )
