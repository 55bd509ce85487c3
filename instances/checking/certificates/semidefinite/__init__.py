"""The semidefinite bound: sums over a window that slides along the band, each of which has a least value.

Give each cell a whole coefficient at each offset in the window. At one position, let y be the sum of the coefficients
of the cells that hold the channel at that offset. Over the m positions at which the window meets the band, the sum of
y depends on the demands alone, and the sum of y * y is linear in the numbers of pairs of channels at each distance.

- A column of a factor has the coefficients column[cell] * filter[offset], and m * sum(y * y) >= sum(y) ** 2.
- A cut lists its coefficients, and sum((y - level) * (y - level - 1)) >= 0, as y is whole.

Added up, they charge each pair of channels, and the charges of any plan reach a known total. Where a charge passes
what the pair costs, the excess is given back for as many such pairs as a plan can have. Parts share no cell, so their
bounds add up. Rules that this leaves out, such as equalities and move costs, can only raise a plan's value.

It imports the rules of `certificates`, and NumPy on use.
"""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Annotated

from pydantic import Field, with_config

from freqbench.instances.checking.certificates.rules import Proof, StatedRules, TooMuchToCheck, Whole
from freqbench.instances.problem.validation import CHECKED, Name

# These limits bound the checker's time and memory.
MOST_PARTS = 100
MOST_CELLS = 12_000
MOST_CELLS_IN_A_PART = 1_500
MOST_FACTORS = 10
WIDEST_WINDOW = 8

Packed = Annotated[str, Field(strict=True)]
Sign = Annotated[int, Field(ge=-1, le=1, strict=True)]


@with_config(CHECKED)
@dataclass(frozen=True)
class Factor:
    filter: Annotated[tuple[Sign, ...], Field(min_length=1, max_length=WIDEST_WINDOW)]
    columns: Packed


@with_config(CHECKED)
@dataclass(frozen=True)
class PackedCuts:
    weights: Packed
    levels: Packed
    sizes: Packed
    terms: Packed


@with_config(CHECKED)
@dataclass(frozen=True)
class SemidefinitePart:
    cells: Annotated[tuple[Name, ...], Field(max_length=MOST_CELLS_IN_A_PART)]
    exponent: Annotated[int, Field(ge=-1200, le=400, strict=True)]  # charges are in units of 2 ** exponent
    factors: Annotated[tuple[Factor, ...], Field(max_length=MOST_FACTORS)]
    cuts: PackedCuts


@with_config(CHECKED)
@dataclass(frozen=True)
class Semidefinite:
    parts: Annotated[tuple[SemidefinitePart, ...], Field(min_length=1, max_length=MOST_PARTS)]
    periods: tuple[Whole, ...] = ()
    stations: dict[Name, Whole] = field(default_factory=dict)


def semidefinite(rules: StatedRules, certificate: Semidefinite) -> Proof:
    from .pair_tables import ExactPairTables  # NumPy loads on use
    from .windows import Charges

    rules.require_objective("violations", "interference", "robust")
    groups = [rules.named(part.cells) for part in certificate.parts]
    cells = rules.named(cell for group in groups for cell in group)
    if len(cells) > MOST_CELLS:
        raise TooMuchToCheck(f"it has {len(cells):,} cells; the limit is {MOST_CELLS:,}")
    tables = ExactPairTables(rules, groups, certificate.periods, certificate.stations)
    bound = Fraction(0)
    cuts = 0
    products = 0
    for group, part in enumerate(certificate.parts):
        charges = Charges(rules, groups[group], WIDEST_WINDOW, products)
        for factor in part.factors:
            charges.add_factor(factor.filter, factor.columns)
        cuts += charges.add_cuts(**vars(part.cuts))
        products = charges.products
        unit = Fraction(2) ** part.exponent
        costs = tables.costs(group, charges.distances, unit)
        most_pairs = tables.most_pairs(group, charges.distances)
        bound += unit * max(Fraction(0), charges.least_cost(costs, most_pairs))
    where = f"{len(cells)} cells"
    if len(groups) > 1:
        where += f" in {len(groups)} parts"
    words = f"{where} cannot spread more evenly over the channels than sums of squares and {cuts} cuts allow"
    return Proof(bound, "semidefinite bound", words)
