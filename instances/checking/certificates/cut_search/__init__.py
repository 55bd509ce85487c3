"""A search that closes the gap of a semidefinite bound, for cells with one transceiver each on a few channels.

The sum that gives such a bound is exact but for its *slack*: a plan costs at least the bound, plus what each cut
exceeds its least value by, plus the uncharged cost of each pair that shares a channel. None of these is below
0. So a plan that costs at most `limit` has little slack, and few partial plans do. The checker tries them all, and
scores each whole plan that it reaches. All channels count as alike, which leaves out the closed ones.

It imports the `semidefinite` certificate. NumPy and Numba load on use.
"""

from dataclasses import dataclass
from fractions import Fraction

from pydantic import with_config

from freqbench.instances.checking.certificates.effort import require_at_most
from freqbench.instances.checking.certificates.rules import Proof, Refused, StatedRules, Whole
from freqbench.instances.checking.certificates.semidefinite import SemidefinitePart
from freqbench.instances.problem.validation import CHECKED, Name

KIND = "cut-search"
PROOF = "semidefinite search"
MOST_CELLS = 200
MOST_CHANNELS = 8


@with_config(CHECKED)
@dataclass(frozen=True)
class SearchedGap:
    part: SemidefinitePart
    limit: Whole  # in the part's units
    first: Name  # the cell at which the search begins. Any will do, and a good one makes it ten times shorter


def cut_search(rules: StatedRules, certificate: SearchedGap) -> Proof:
    """The least cost of a plan for the part's cells, or one unit above the limit if that is lower."""
    from freqbench.instances.checking.certificates.semidefinite.pair_tables import ExactPairTables
    from freqbench.instances.checking.certificates.semidefinite.windows import Charges

    from .search import least_cost

    rules.require_objective("interference")
    part = certificate.part
    cells = rules.named(part.cells)
    require_at_most(len(cells), MOST_CELLS, "cells")
    if any(rules.demand(cell) != 1 for cell in cells) or any(len(factor.filter) > 1 for factor in part.factors):
        raise Refused("it takes only cells with one transceiver, and only windows of one channel")
    if certificate.first not in cells:
        raise Refused(f"its first cell, {certificate.first}, is not among its cells")
    charges = Charges(rules, cells, widest=1, products=0)
    require_at_most(charges.positions[1], MOST_CHANNELS, "channels")
    for factor in part.factors:
        charges.add_factor(factor.filter, factor.columns)
    cut_count = charges.add_cuts(**vars(part.cuts))
    unit = Fraction(2) ** part.exponent
    tables = ExactPairTables(rules, [cells], periods=(), stations={})
    costs = tables.costs(0, 1, unit)
    most_pairs = tables.most_pairs(0, 1)
    bound = unit * least_cost(charges, part.cuts, costs, most_pairs, certificate.limit, cells.index(certificate.first))
    words = (
        f"sums of squares and {cut_count} cuts leave few plans for {len(cells)} cells that could cost less, "
        "and a search in whole numbers finds that none does"
    )
    return Proof(bound, PROOF, words)
