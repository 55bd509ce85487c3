"""An upper bound on `reward`: for each number of blocks, every cell earns as if it had them all to itself.

Logarithms and exponentials are not fractions, so each is taken to 40 digits and moved to the safe side.
"""

from bisect import bisect_left
from decimal import Context, Decimal
from fractions import Fraction

from .cliques import Trivial
from .rules import Proof, Refused, Rules

_DIGITS = Context(prec=40)
_MARGIN = Fraction(1, 10**30)


def _decimal(number: Fraction) -> Decimal:
    return _DIGITS.divide(number.numerator, number.denominator)


def capacity(rules: Rules, _: Trivial) -> Proof:
    if rules.objective.name != "reward":
        raise Refused(f"it says nothing about {rules.objective.name}")
    given = rules.problem.parameters
    cir = _DIGITS.power(10, _decimal(Fraction(given.cir_cap_db) / 10))
    bits = Fraction(_DIGITS.ln(_DIGITS.add(1, cir))) / Fraction(_DIGITS.ln(2)) + _MARGIN
    comfort = Fraction(given.block_mhz) * bits / Fraction(given.comfort_mbps)
    users = [Fraction(cell.users) for cell in rules.cells.values() if cell.users]
    price, everything = Fraction(given.cost_per_mhz) * Fraction(given.block_mhz), sum(users)

    def earned(blocks: int) -> Fraction:
        unhappy = (own * Fraction(_DIGITS.exp(_decimal(-min(blocks * comfort / own, Fraction(99))))) for own in users)
        return (everything * (1 + _MARGIN) - sum(unhappy)) * Fraction(given.user_revenue) - blocks * price

    # The earnings are concave in the number of blocks, so the best is the first that one more does not improve.
    counts = range(1, len(rules.spectrum))
    best = earned(1 + bisect_left(counts, True, key=lambda blocks: earned(blocks + 1) <= earned(blocks)))
    return Proof(best, "capacity bound", "no cell earns more than if it had every leased block to itself")
