"""Certificates that put a price on each use of a channel. No channel earns more than its heaviest set of cells."""

import math
from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction

from pydantic import with_config

from freqbench.instances.validation import CHECKED, Name

from .independent_sets import MOST_STEPS, HeaviestSet, neighbour_masks
from .rules import Price, Proof, Refused, Rules, Whole, listed, over_one_denominator

MOST_SERVERS = 5000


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
        paid = sum(_cheapest_service(rules, cell, price) for cell, price in zip(cells, holding))
        return Proof(max(0, paid - _earnings(rules, holding, keeping)), "pattern bound", words)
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


def _cheapest_service(rules: Rules, cell: str, price: Fraction) -> Fraction:
    """The least sum of a cell's part of the blocking and the price of its carriers."""
    load, per_carrier = Fraction(rules.cells[cell].load or 0), rules.problem.parameters.channels_per_carrier
    if not load:
        return Fraction(0)
    part = load / sum(Fraction(other.load or 0) for other in rules.cells.values())
    least, inverse = part, Fraction(1)  # the inverse of Erlang B has the simpler recursion
    for carriers in range(1, len(rules.spectrum) + 1):
        if price * carriers >= least:
            break
        if carriers * per_carrier > MOST_SERVERS:
            return price * carriers
        for servers in range((carriers - 1) * per_carrier + 1, carriers * per_carrier + 1):
            inverse = 1 + inverse * servers / load
        least = min(least, part / inverse + price * carriers)
    return least


def _earnings(rules: Rules, holding: list[Fraction], keeping: list[Fraction]) -> Fraction:
    cells = list(rules.cells)
    neighbours, (whole, denominator) = neighbour_masks(rules, cells), over_one_denominator([*holding, *keeping])
    alike = Counter(
        tuple(
            (price + extra * (f in (rules.cells[cell].current or ()))) * rules.allows(cell, f)
            for cell, price, extra in zip(cells, whole, whole[len(cells) :])
        )
        for f in rules.spectrum
    )
    total, steps = 0, MOST_STEPS
    for weights, count in alike.items():
        search = HeaviestSet(neighbours, weights, steps)
        total, steps = total + count * search.weight, search.steps
    return Fraction(total, denominator)
