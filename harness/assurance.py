"""What a proof rests on, and so how far it can be trusted."""

from typing import Literal

Assurance = Literal["certificate", "two solvers", "one solver"]

STRONGEST_FIRST: tuple[Assurance, ...] = ("certificate", "two solvers", "one solver")

# The checker of certificates gives these names, each with its argument in words.
_CERTIFIED = {
    "capacity bound",
    "channel-pattern bound",
    "clique bound",
    "clique LP",
    "co-cell bound",
    "counting bound",
    "fractional colouring",
    "guard-band bound",
    "path bound",
    "pattern bound",
    "trivial bound",
}


def rests_on(proof: str | None, explanation: str | None, confirmed_by: str | None = None) -> Assurance | None:
    """Of a bound or a refutation. It goes by what a stored result holds, so it serves those of any release."""
    if proof is None:
        return None
    # A network too large for the checker gets a pattern bound with neither a certificate nor words.
    if proof in _CERTIFIED and (explanation or proof != "pattern bound"):
        return "certificate"
    return "two solvers" if confirmed_by else "one solver"
