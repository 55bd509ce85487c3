"""What a proof rests on, and so how far it can be trusted."""

from typing import Literal

from freqbench.instances.checking.certificates import CERTIFIED_PROOFS

Assurance = Literal["certificate", "two solvers", "one solver"]

STRONGEST_FIRST: tuple[Assurance, ...] = ("certificate", "two solvers", "one solver")


def rests_on(proof: str | None, explanation: str | None, confirmed_by: str | None = None) -> Assurance | None:
    """Of a bound or a refutation. It goes by what a stored result holds, so it serves those of any release."""
    if proof is None:
        return None
    # A network too large for the checker gets a pattern bound with neither a certificate nor words.
    if proof in CERTIFIED_PROOFS and (explanation or proof != "pattern bound"):
        return "certificate"
    return "two solvers" if confirmed_by else "one solver"
