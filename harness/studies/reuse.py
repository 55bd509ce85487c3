"""Which stored runs a study may rely on."""

from freqbench.harness.assurance import STRONGEST_FIRST
from freqbench.harness.results import Result
from freqbench.instances.objectives import OBJECTIVES

from .store import Stored


def best_reference(references: list[Stored], key: str, outdated: bool = False) -> Stored | None:
    """The best assured proof, under whatever limits it was made; or else the reference with this key.

    Outdated ones count only if asked for, and then after all others.
    """
    current = [stored for stored in references if not stored.outdated]
    for usable in (current, references) if outdated else (current,):
        if proofs := [stored for level in STRONGEST_FIRST for stored in usable if stored.result.assurance == level]:
            return proofs[0]
        if own := [stored for stored in usable if stored.key == key]:
            return own[0]
    return None


def stands(stored: Stored, exact: bool, reference: Result) -> bool:
    """An outdated run stands unless it stopped at, or proved, more than the reference bears out."""
    run = stored.result
    if not stored.outdated or reference.status == "infeasible" or not (exact or run.status == "optimal"):
        return True
    if run.bound is None or reference.bound is None:
        return False
    return not OBJECTIVES[reference.objective].beats(reference.bound, run.bound)
