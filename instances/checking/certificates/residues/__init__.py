"""A bound from the residues alone, for a network with rules modulo a number.

Take one channel of each cell in any valid plan, modulo k. These residues are a valid plan of the *problem of the
residues*, which has k channels, and they cost no more there:

- two cells that must differ modulo a divisor of k have a separation of 1;
- a cost modulo a divisor of k is a co-channel cost;
- a cell may use the residues of the channels that it may use;
- a cell with one transceiver pays its move cost for a residue that none of today's channels has.

All other rules and costs are left out. The certificate holds another one, which is about that problem.
It imports the rules of `certificates`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import Field, with_config

from freqbench.instances.checking.certificates.rules import Proof, Refused, StatedRules
from freqbench.instances.problem import Problem
from freqbench.instances.problem.validation import CHECKED

from .problem import problem_of_residues

KIND = "residues"
MOST_RESIDUES = 128


@with_config(CHECKED)
@dataclass(frozen=True)
class Residues:
    modulus: Annotated[int, Field(ge=1, le=MOST_RESIDUES, strict=True)]
    certificate: dict[str, Any]


def residues(rules: StatedRules, certificate: Residues, verify: Callable[[Problem, Any], Proof]) -> Proof:
    """What the inner certificate proves of the residues. `verify` is the checker of all kinds."""
    problem = rules.problem
    modulus = certificate.modulus
    if all(row[2] != modulus for row in (*problem.modular_separations, *problem.modular_costs)):
        raise Refused(f"the instance has no rule and no cost modulo {modulus}")
    if problem.channels is None:
        raise Refused("the instance has no set of channels")
    proof = verify(problem_of_residues(problem, modulus), certificate.certificate)
    if proof.bound is not None:
        rules.require_objective("interference", "robust")
    return proof._replace(words=about_residues(modulus, proof.words))


def about_residues(modulus: int, words: str) -> str:
    """An argument about the problem of the residues, as one about the network."""
    return f"with only the residues modulo {modulus} as channels, {words}"
