"""An upper bound on `reward`: for each number of blocks, every cell earns as if it had them all to itself.

Logarithms and exponentials are not fractions, so each is taken to 40 digits and moved to the safe side.
"""

from bisect import bisect_left
from decimal import Context, Decimal
from fractions import Fraction

from .cliques import Trivial
from .rules import Proof, StatedRules

_DIGITS = Context(prec=40)
_MARGIN = Fraction(1, 10**30)
_HIGHEST_COMFORT = Fraction(99)  # past it, the share that users leave unpaid is far below the margin


def _decimal(number: Fraction) -> Decimal:
    return _DIGITS.divide(number.numerator, number.denominator)


def _most_bits_per_hertz(cir_cap_db: float) -> Fraction:
    """Shannon's log2(1 + CIR) at the cap, rounded up."""
    bels = Fraction(cir_cap_db) / 10
    cir = _DIGITS.power(10, _decimal(bels))
    nats = _DIGITS.ln(_DIGITS.add(1, cir))
    return Fraction(nats) / Fraction(_DIGITS.ln(2)) + _MARGIN


def capacity(rules: StatedRules, _: Trivial) -> Proof:
    rules.require_objective("reward")
    parameters = rules.problem.parameters
    block_mhz = Fraction(parameters.block_mhz)
    mbps_of_a_block = block_mhz * _most_bits_per_hertz(parameters.cir_cap_db)
    comfort_of_a_block = mbps_of_a_block / Fraction(parameters.comfort_mbps)
    price_of_a_block = block_mhz * Fraction(parameters.cost_per_mhz)
    users_by_cell = [Fraction(cell.users) for cell in rules.cells.values() if cell.users]
    all_users = sum(users_by_cell)

    def earned(blocks: int) -> Fraction:
        unpaid = Fraction(0)
        for users in users_by_cell:
            comfort = min(blocks * comfort_of_a_block / users, _HIGHEST_COMFORT)
            unpaid_share = _DIGITS.exp(_decimal(-comfort))
            unpaid += users * Fraction(unpaid_share)
        paid = all_users * (1 + _MARGIN) - unpaid
        return paid * Fraction(parameters.user_revenue) - blocks * price_of_a_block

    def is_enough(blocks: int) -> bool:
        return earned(blocks + 1) <= earned(blocks)

    # The earnings are concave in the number of blocks, so the best is the first that one more does not improve.
    counts = range(1, len(rules.spectrum))
    best_count = 1 + bisect_left(counts, True, key=is_enough)
    return Proof(earned(best_count), "capacity bound", "no cell earns more than if it had every leased block to itself")
