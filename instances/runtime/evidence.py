"""Why a bound holds, and so how far it can be trusted."""

from typing import Any, Literal, NamedTuple

Assurance = Literal["certificate", "two solvers", "one solver"]

STRONGEST_FIRST: tuple[Assurance, ...] = ("certificate", "two solvers", "one solver")


class Evidence(NamedTuple):
    """Why a bound holds or why there is no plan.

    Attributes:
        words: The argument in words.
        certificate: What the checker has derived the bound from, if it needs no search.
        unchecked: A certificate that came with a solver's proof, and that the checker has yet to see.
        was_certified: Whether the checker derived it from a certificate that is no longer at hand, as in a stored run.
    """

    words: str
    certificate: dict[str, Any] | None = None
    unchecked: dict[str, Any] | None = None
    was_certified: bool = False

    @property
    def assurance(self) -> Assurance:
        return "certificate" if self.certificate or self.was_certified else "one solver"


class CertifiedBound(NamedTuple):
    """A bound whose evidence has a certificate."""

    bound: float
    proof: str
    evidence: Evidence


TRIVIAL_EVIDENCE = Evidence("no value is below 0", {"kind": "trivial"})
