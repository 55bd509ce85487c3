"""Certificates that put a price on each use of a channel. No channel earns more than its heaviest set of cells."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction

from pydantic import with_config

from freqbench.instances.problem.validation import CHECKED, Name

from .effort import MOST_PAIRS, over_one_denominator, require_few_steps
from .independent_sets import MOST_STEPS, HeaviestSet, neighbour_masks
from .rules import Price, Proof, StatedRules, Whole, listed

MOST_SERVERS = 5000
MOST_BITS = 256
NEGLIGIBLE_INVERSE = 2**1200  # of a blocking that is far below the smallest float, and counts as 0
_PAYING_MORE = "at these prices for a channel, the cells pay more than all channels can earn by that much"

CellPrices = list[Fraction]  # in the order of the cells


@with_config(CHECKED)
@dataclass(frozen=True)
class Colouring:
    weights: dict[Name, Whole]


@with_config(CHECKED)
@dataclass(frozen=True)
class ChannelPrices:
    """The prices. `holding` is a cell's price for any channel, and `keeping` what it adds for one of today's."""

    holding: dict[Name, Price]
    keeping: dict[Name, Price] = field(default_factory=dict)


def colouring(rules: StatedRules, certificate: Colouring) -> Proof:
    """The fractional chromatic number: the weight of all demands over the most that one channel carries."""
    weight_of = certificate.weights
    named_cells = rules.named(weight_of)
    cells = sorted(named_cells, key=lambda cell: (weight_of[cell], cell))
    weights = [weight_of[cell] for cell in cells]
    most = HeaviestSet(neighbour_masks(rules, cells), weights).weight
    needed = sum(weight_of[cell] * rules.demand(cell) for cell in cells)
    count = math.ceil(Fraction(needed, most or 1))
    words = (
        f"the demands of {listed(named_cells)} weigh {needed} and one channel carries {most} at most, "
        f"so they need {count} channels"
    )
    return rules.conclude_count(count, "fractional colouring", words)


def prices(rules: StatedRules, certificate: ChannelPrices) -> Proof:
    """A Lagrangian bound: each cell buys what is best for it, and the channels' earnings are paid back."""
    cells = list(rules.cells)
    priced_cells = list(certificate.holding.keys() | certificate.keeping.keys())
    rules.named(priced_cells or cells)
    holding = [Fraction(certificate.holding.get(cell, 0)) for cell in cells]
    keeping = [Fraction(certificate.keeping.get(cell, 0)) for cell in cells]
    if rules.objective.name == "blocking" and not certificate.keeping:
        return _least_blocking(rules, holding, keeping)
    rules.require_objective("changes")
    return _fewest_changes(rules, holding, keeping)


def _least_blocking(rules: StatedRules, holding: CellPrices, keeping: CellPrices) -> Proof:
    earnings = _earnings(rules, holding, keeping)
    loads = (cell.load or 0 for cell in rules.cells.values())
    total_load = sum(map(Fraction, loads))
    paid = Fraction(0)
    for cell, price in zip(rules.cells, holding):
        paid += _cheapest_service(rules, cell, price, total_load)
    return Proof(max(0, paid - earnings), "pattern bound", _PAYING_MORE)


def _fewest_changes(rules: StatedRules, holding: CellPrices, keeping: CellPrices) -> Proof:
    changes_if_none_is_kept = 0
    paid = Fraction(0)
    for cell, price, extra in zip(rules.cells, holding, keeping):
        demand = rules.demand(cell)
        held_today = len(rules.cells[cell].current or ())
        changes_if_none_is_kept += demand + held_today
        price_of_keeping = min(extra - 2, Fraction(0))  # a kept channel saves two changes
        paid += price * demand
        paid += price_of_keeping * min(demand, held_today)
    earnings = _earnings(rules, holding, keeping)
    most_kept = math.floor((earnings - paid) / 2)
    if most_kept < 0:
        return Proof(None, "pattern bound", "at these prices, the demands cost more than all channels can earn")
    changes = changes_if_none_is_kept - 2 * most_kept
    return Proof(max(0, changes), "pattern bound", _PAYING_MORE)


def _cheapest_service(rules: StatedRules, cell: str, price: Fraction, total_load: Fraction | int) -> Fraction:
    """The least sum of a cell's part of the blocking and the price of its carriers."""
    load = Fraction(rules.cells[cell].load or 0)
    per_carrier = rules.problem.parameters.channels_per_carrier
    if not load:
        return Fraction(0)
    part = load / total_load
    least = part
    inverse = Fraction(1)  # the inverse of Erlang B has the simpler recursion
    for carriers in range(1, len(rules.spectrum) + 1):
        if price * carriers >= least:
            break
        if carriers * per_carrier > MOST_SERVERS:
            return price * carriers
        servers_before = (carriers - 1) * per_carrier
        for servers in range(servers_before + 1, servers_before + per_carrier + 1):
            inverse = _short(1 + inverse * servers / load, math.ceil)
            if inverse > NEGLIGIBLE_INVERSE:
                return price * carriers
        blocking = _short(part / inverse, math.floor)
        least = min(least, blocking + price * carriers)
    return least


def _short(number: Fraction, rounded: Callable[[Fraction], int]) -> Fraction:
    """A positive number, rounded to its leading bits if it has many. Exact ones would grow with every server."""
    above = number.numerator.bit_length()
    below = number.denominator.bit_length()
    if min(above, below) <= MOST_BITS:
        return number
    unit = Fraction(2) ** (above - below - MOST_BITS)
    return rounded(number / unit) * unit


def _earnings(rules: StatedRules, holding: CellPrices, keeping: CellPrices) -> Fraction:
    """The most that all channels earn at these prices."""
    cells = list(rules.cells)
    neighbours = neighbour_masks(rules, cells)
    whole, denominator = over_one_denominator([*holding, *keeping])
    require_few_steps(len(cells) * len(rules.spectrum), MOST_PAIRS)
    today = [set(rules.cells[cell].current or ()) for cell in cells]
    whole_holding = whole[: len(cells)]
    whole_keeping = whole[len(cells) :]
    offers = list(zip(cells, whole_holding, whole_keeping, today))

    def weights_on(channel: int) -> Iterator[int]:
        for cell, price, extra, current in offers:
            if not rules.allows(cell, channel):
                yield 0
            elif channel in current:
                yield price + extra
            else:
                yield price

    alike = Counter(tuple(weights_on(channel)) for channel in rules.spectrum)
    total = 0
    steps = MOST_STEPS
    for weights, count in alike.items():
        search = HeaviestSet(neighbours, weights, steps)
        total += count * search.weight
        steps = search.steps
    return Fraction(total, denominator)
