"""The sparse semidefinite bound: the argument of `semidefinite`, with sparse matrices in place of their factors.

Slide a filter along the band. At each of the m positions at which it meets the band, let z hold each cell's sum of the
filter's signs on the channels that the cell holds. The sum s of z over the positions depends on the demands alone.

- A semidefinite matrix Z has m * sum(z' Z z) >= s' Z s. `envelope.py` shows that a stated matrix is semidefinite
  once a small allowance is added to its diagonal.
- A cut gives signs to cells at the offsets 0 and 1. Their sum y at a position is whole, so that
  sum((y - level) * (y - level - 1)) >= 0. The level is the mean of y, rounded down.

Added up, they charge pairs of channels at the distances 0 and 1, and the charges of any plan reach a known total. Only
the listed pairs of cells are charged. Where a charge passes what the pair costs, the excess is given back for as many
such pairs as a plan can have. Rules and costs that this leaves out can only raise a plan's value.

It imports the rules of `certificates`, some field types and sums of `semidefinite`, and NumPy on use.
"""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Annotated

from pydantic import Field, with_config

from freqbench.instances.checking.certificates.rules import Proof, Refused, StatedRules, Whole
from freqbench.instances.checking.certificates.semidefinite import Packed, Sign
from freqbench.instances.problem.validation import CHECKED, Name

# These limits bound the checker's time and memory.
MOST_CELLS = 50_000
MOST_LISTED_PAIRS = 3_000_000
MOST_MATRICES = 3


@with_config(CHECKED)
@dataclass(frozen=True)
class SparseMatrix:
    filter: Annotated[tuple[Sign, ...], Field(min_length=1, max_length=2)]
    entries: Packed  # one for each listed pair


@with_config(CHECKED)
@dataclass(frozen=True)
class SparseCuts:
    weights: Packed
    sizes: Packed
    terms: Packed


@with_config(CHECKED)
@dataclass(frozen=True)
class SparseSemidefinite:
    cells: Annotated[tuple[Name, ...], Field(min_length=1, max_length=MOST_CELLS)]
    exponent: Annotated[int, Field(ge=-1200, le=400, strict=True)]  # charges are in units of 2 ** exponent
    pairs: Packed
    matrices: Annotated[tuple[SparseMatrix, ...], Field(max_length=MOST_MATRICES)]
    cuts: SparseCuts
    periods: tuple[Whole, ...] = ()
    stations: dict[Name, Whole] = field(default_factory=dict)


def sparse_semidefinite(rules: StatedRules, certificate: SparseSemidefinite) -> Proof:
    from .charges import SparseCharges  # NumPy loads on use
    from .listed_pairs import ListedPairs
    from .pair_costs import ExactPairCosts

    rules.require_objective("violations", "interference", "robust")
    cells = rules.named(certificate.cells)
    if not all(map(rules.demand, cells)):
        raise Refused("it lists a cell that has no demand")
    pairs = ListedPairs(certificate.pairs, len(cells), MOST_LISTED_PAIRS)
    unit = Fraction(2) ** certificate.exponent
    pair_costs = ExactPairCosts(rules, cells, pairs)
    costs = pair_costs.costs(unit, certificate.periods, certificate.stations)
    charges = SparseCharges(rules, cells, pairs)
    cuts = charges.add_cuts(**vars(certificate.cuts))
    for matrix in certificate.matrices:
        charges.add_matrix(matrix.filter, matrix.entries)
    least_cost = charges.least_cost(costs, pair_costs.most_pairs())
    words = (
        f"{len(cells)} cells cannot spread more evenly over the channels "
        f"than sparse semidefinite matrices and {cuts} cuts allow"
    )
    return Proof(unit * max(Fraction(0), least_cost), "sparse semidefinite bound", words)
