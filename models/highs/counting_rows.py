"""Counting rows in the Pyomo model, on the numbers of pairs that share a channel or are adjacent.

    pairs[a, b, d] = sum over f of near[a, b, f] at distance d,   whole, so that the solver can branch on it
    sum over windows of load^2 >= (2q + 1) * sum of loads - q * (q + 1) * number of windows

The second line adds up (load - q)(load - q - 1) >= 0, which holds for whole numbers, with q the mean load rounded
down. `counting_rows` says what windows and loads are. Every plan keeps these rows with `near` at its true counts.
"""

from collections.abc import Sequence
from itertools import combinations_with_replacement
from typing import Any

import pyomo.environ as pyo

from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import objective_of
from freqbench.models.counting_rows import CountingRow

from .interference import PairCounter


def add_counting_rows(counter: PairCounter, problem: Problem, rows: Sequence[CountingRow]) -> None:
    model = counter.model
    is_hard = objective_of(problem).hard_separations
    model.pairs = pyo.VarList(domain=pyo.NonNegativeIntegers)
    pairs: dict[tuple[int, int, int], Any] = {}  # None where no plan has such a pair
    for row in rows:
        terms = []
        for a, b in combinations_with_replacement(sorted(row.signs), 2):
            for distance in range(row.width):
                key = (a, b, distance)
                if key not in pairs:
                    pairs[key] = _add_pair_count(counter, a, b, distance, is_hard)
                if pairs[key] is not None:
                    sign = row.signs[a] * row.signs[b]
                    shared_windows = row.width - distance
                    terms.append(sign * shared_windows * pairs[key])
        if terms:  # Pyomo refuses a row with no variable
            model.counting.add(pyo.quicksum(terms) >= _right_side(counter, row))
    # A cost on several distances has variables of its own, which the rows must reach.
    for (a, b, low, high), near in counter.counted.items():
        counts = [pairs.get((a, b, distance)) for distance in range(low, 2)]
        parts = [count for count in counts if count is not None]
        if high > low + 1 and parts:
            total = pyo.quicksum(near.values())
            model.counting.add(total >= pyo.quicksum(parts))


def _add_pair_count(counter: PairCounter, a: int, b: int, distance: int, is_hard: bool) -> Any:
    """A new variable for the pairs of the two cells' channels at this distance; None if no plan has such a pair."""
    model = counter.model
    net = counter.net
    if a != b:
        separation = net.neighbours[a].get(b, 0)
    elif net.demand[a] > 1:
        separation = net.co_cell[a]
    else:
        return None
    if is_hard and distance < separation:
        return None
    if not counter.counts(a, b, distance, distance + 1):
        return None
    total = counter.total(a, b, distance, distance + 1)
    fewer, more = sorted((net.demand[a], net.demand[b]))
    channels_in_reach = 2 if distance else 1
    count = model.pairs.add()
    count.setub(fewer * min(more, channels_in_reach))
    model.counting.add(count == total)
    model.derived.append((count, lambda used: pyo.value(total)))
    return count


def _right_side(counter: PairCounter, row: CountingRow) -> float:
    """The least that a row's terms add up to.

    The squares hold each pair of transceivers twice, and each transceiver with itself once for each window.
    """
    net = counter.net
    width, signs = row
    usable = {f for cell in signs for f in net.allowed(cell, counter.channels)}
    windows = len({f - step for f in usable for step in range(width)})
    loads = 0
    self_products = 0
    for cell, sign in signs.items():
        load_of_cell = width * sign * net.demand[cell]
        loads += load_of_cell
        self_products += sign * load_of_cell
    q = loads // max(1, windows)
    squares = (2 * q + 1) * loads - q * (q + 1) * windows
    return (squares - self_products) / 2
