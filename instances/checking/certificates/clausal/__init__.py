"""Clausal proofs. The checker builds clauses that some plan would satisfy, and verifies that they have no solution.

It imports the rules of certificates. Numba loads only when there is a proof to check.
"""

from array import array
from itertools import islice

from freqbench.instances.checking.certificates.rules import Proof, StatedRules, listed

from .channels import channel_clauses
from .claim import MOST_CLAUSES, Clausal, ClausalClaim, require_size
from .slots import slot_clauses

__all__ = ["Clausal", "clausal", "standard_files"]


def clausal(rules: StatedRules, certificate: Clausal) -> Proof:
    """What the certificate proves. It is refused unless its proof refutes the clauses of its claim."""
    from .proofs import require_refutation, steps_of

    steps = steps_of(certificate.proof)
    literals = _literals(rules, certificate)
    require_refutation(literals, steps, len(certificate.proof))
    cells = listed(certificate.cells)
    words = f"a proof on {literals.count(0):,} clauses shows that {cells} have no plan"
    below = certificate.below
    if below is None:
        return Proof(None, "clausal proof", words)
    words += f" whose {rules.objective.name} is below {below}"
    return rules.conclude(below, below, "clausal proof", words)


def standard_files(rules: StatedRules, certificate: Clausal) -> tuple[bytes, bytes]:
    """The clauses in DIMACS and the proof in DRAT, both as text, for another checker."""
    from .proofs import as_text, steps_of

    literals = _literals(rules, certificate)
    variable_count = max(map(abs, literals), default=0)
    heading = f"p cnf {variable_count} {literals.count(0)}\n"
    clauses = "".join(f"{literal} " if literal else "0\n" for literal in literals)
    steps = steps_of(certificate.proof)
    return (heading + clauses).encode(), as_text(steps)


def _literals(rules: StatedRules, certificate: Clausal) -> "array[int]":
    """The literals of all clauses, with a 0 after each clause."""
    claim = ClausalClaim(rules, certificate)
    encode = slot_clauses if certificate.encoding == "slots" else channel_clauses
    literals = array("i")
    for clause in islice(encode(claim), MOST_CLAUSES + 1):
        literals.extend(clause)
        literals.append(0)
    require_size(literals.count(0))
    return literals
