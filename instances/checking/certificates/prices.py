"""Certificates that put a price on each use of a channel. No channel earns more than its heaviest set of cells."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction

from pydantic import with_config

from freqbench.instances.problem.validation import CHECKED, Name

from .independent_sets import MOST_STEPS, HeaviestSet, neighbour_masks
from .rules import MOST_PAIRS, Price, Proof, Refused, Rules, Whole, listed, over_one_denominator, require_few_steps

MOST_SERVERS = 5000
MOST_BITS = 256
NEGLIGIBLE_INVERSE = 2**1200  # of a blocking that is far below the smallest float, and counts as 0


@with_config(CHECKED)
@dataclass(frozen=True)
class Colouring:
    weights: dict[Name, Whole]


@with_config(CHECKED)
@dataclass(frozen=True)
class Prices:
    """`holding` is a cell's price for any channel, and `keeping` what it adds for one that it holds today."""

    holding: dict[Name, Price]
    keeping: dict[Name, Price] = field(default_factory=dict)


def colouring(rules: Rules, given: Colouring) -> Proof:
    """The fractional chromatic number: the weight of all demands over the most that one channel carries."""
    cells = sorted(rules.named(given.weights), key=lambda cell: (given.weights[cell], cell))
    most = HeaviestSet(neighbour_masks(rules, cells), [given.weights[cell] for cell in cells]).weight
    needed = sum(given.weights[cell] * rules.demand(cell) for cell in cells)
    count = math.ceil(Fraction(needed, most or 1))
    words = (
        f"the demands of {listed(list(given.weights))} weigh {needed} and one channel carries {most} at most, "
        f"so they need {count} channels"
    )
    return rules.conclude_count(count, "fractional colouring", words)


def prices(rules: Rules, given: Prices) -> Proof:
    """A Lagrangian bound: each cell buys what is best for it, and the channels' earnings are paid back."""
    cells = list(rules.cells)
    rules.named([*given.holding.keys() | given.keeping.keys()] or cells)
    holding, keeping = ([Fraction(own.get(cell, 0)) for cell in cells] for own in (given.holding, given.keeping))
    words = "at these prices for a channel, the cells pay more than all channels can earn by that much"
    if rules.objective.name == "blocking" and not given.keeping:
        earnings = _earnings(rules, holding, keeping)
        total_load = sum(Fraction(cell.load or 0) for cell in rules.cells.values())
        paid = sum(_cheapest_service(rules, cell, price, total_load) for cell, price in zip(cells, holding))
        return Proof(max(0, paid - earnings), "pattern bound", words)
    if rules.objective.name != "changes":
        raise Refused(f"it says nothing about {rules.objective.name}")
    worst, paid = 0, Fraction(0)
    for cell, price, extra in zip(cells, holding, keeping):
        demand, today = rules.demand(cell), len(rules.cells[cell].current or ())
        worst += demand + today
        paid += price * demand + min(extra - 2, Fraction(0)) * min(demand, today)  # a kept channel saves two changes
    kept = math.floor((_earnings(rules, holding, keeping) - paid) / 2)
    if kept < 0:
        return Proof(None, "pattern bound", "at these prices, the demands cost more than all channels can earn")
    return Proof(max(0, worst - 2 * kept), "pattern bound", words)


def _cheapest_service(rules: Rules, cell: str, price: Fraction, total_load: Fraction | int) -> Fraction:
    """The least sum of a cell's part of the blocking and the price of its carriers."""
    load, per_carrier = Fraction(rules.cells[cell].load or 0), rules.problem.parameters.channels_per_carrier
    if not load:
        return Fraction(0)
    part = load / total_load
    least, inverse = part, Fraction(1)  # the inverse of Erlang B has the simpler recursion
    for carriers in range(1, len(rules.spectrum) + 1):
        if price * carriers >= least:
            break
        if carriers * per_carrier > MOST_SERVERS:
            return price * carriers
        for servers in range((carriers - 1) * per_carrier + 1, carriers * per_carrier + 1):
            inverse = _short(1 + inverse * servers / load, math.ceil)
            if inverse > NEGLIGIBLE_INVERSE:
                return price * carriers
        least = min(least, _short(part / inverse, math.floor) + price * carriers)
    return least


def _short(number: Fraction, rounded: Callable[[Fraction], int]) -> Fraction:
    """A positive number, rounded to its leading bits if it has many. Exact ones would grow with every server."""
    above, below = number.numerator.bit_length(), number.denominator.bit_length()
    if min(above, below) <= MOST_BITS:
        return number
    unit = Fraction(2) ** (above - below - MOST_BITS)
    return rounded(number / unit) * unit


def _earnings(rules: Rules, holding: list[Fraction], keeping: list[Fraction]) -> Fraction:
    cells = list(rules.cells)
    neighbours, (whole, denominator) = neighbour_masks(rules, cells), over_one_denominator([*holding, *keeping])
    require_few_steps(len(cells) * len(rules.spectrum), MOST_PAIRS)
    today = [set(rules.cells[cell].current or ()) for cell in cells]
    offers = list(zip(cells, whole, whole[len(cells) :], today))

    def weights_on(channel: int) -> Iterator[int]:
        for cell, price, extra, current in offers:
            if not rules.allows(cell, channel):
                yield 0
            else:
                yield price + extra if channel in current else price

    alike = Counter(tuple(weights_on(channel)) for channel in rules.spectrum)
    total, steps = 0, MOST_STEPS
    for weights, count in alike.items():
        search = HeaviestSet(neighbours, weights, steps)
        total, steps = total + count * search.weight, search.steps
    return Fraction(total, denominator)
