"""Clausal proofs. The checker builds clauses that some plan would satisfy, and verifies that they have no solution.

It imports the rules of certificates. Numba loads only when there is a proof to check.
"""

from array import array
from collections.abc import Iterable, Iterator
from itertools import islice

from freqbench.instances.checking.certificates.rules import Proof, StatedRules, listed

from .channels import channel_clauses
from .claim import MOST_CLAUSES, Claim, Clausal, require_size
from .slots import slot_clauses

__all__ = ["Clausal", "clausal", "standard_files"]


def clausal(rules: StatedRules, given: Clausal) -> Proof:
    from .proofs import require_refutation, steps_of

    steps = steps_of(given.proof)
    literals = _literals(rules, given)
    require_refutation(literals, steps, len(given.proof))
    words = f"a proof on {literals.count(0):,} clauses shows that {listed(given.cells)} have no plan"
    if given.below is None:
        return Proof(None, "clausal proof", words)
    words += f" whose {rules.objective.name} is below {given.below}"
    return rules.conclude(given.below, given.below, "clausal proof", words)


def standard_files(rules: StatedRules, given: Clausal) -> tuple[bytes, bytes]:
    from .proofs import as_text, steps_of

    literals = _literals(rules, given)
    heading = f"p cnf {max(map(abs, literals), default=0)} {literals.count(0)}\n"
    return (heading + "".join(_lines(literals))).encode(), as_text(steps_of(given.proof))


def _literals(rules: StatedRules, given: Clausal) -> "array[int]":
    """Those of all clauses, with a 0 after each clause."""
    claim, literals = Claim(rules, given), array("i")
    clauses = slot_clauses(claim) if given.encoding == "slots" else channel_clauses(claim)
    for clause in islice(clauses, MOST_CLAUSES + 1):
        literals.extend(clause)
        literals.append(0)
    require_size(literals.count(0))
    return literals


def _lines(literals: Iterable[int]) -> Iterator[str]:
    return (f"{literal} " if literal else "0\n" for literal in literals)
