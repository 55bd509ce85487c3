"""Counting rows in the Pyomo model, on the numbers of pairs that share a channel or are adjacent.

    pairs[a, b, d] = sum over f of near[a, b, f] at distance d,   whole, so that the solver can branch on it
    sum over windows of load^2 >= (2q + 1) * sum of loads - q * (q + 1) * number of windows

The second line adds up (load - q)(load - q - 1) >= 0, which holds for whole numbers, with q the mean load rounded
down. `counting_rows` says what windows and loads are. Every plan keeps these rows with `near` at its true counts.
"""

from collections.abc import Sequence
from functools import cache
from itertools import combinations_with_replacement
from typing import Any

import pyomo.environ as pyo

from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import objective_of
from freqbench.models.counting_rows import CountingRow

from .interference import Counter


def add_counting_rows(counter: Counter, problem: Problem, rows: Sequence[CountingRow]) -> None:
    model, net, hard = counter.model, counter.net, objective_of(problem).hard_separations
    model.pairs = pyo.VarList(domain=pyo.NonNegativeIntegers)
    variables: dict[tuple[int, int, int], Any] = {}

    @cache
    def possible(a: int, b: int, distance: int) -> bool:
        """Whether a plan may have such a pair; if so, it has a variable from now on."""
        if hard and distance < (net.co_cell[a] if a == b else net.neighbours[a].get(b, 0)):
            return False
        if (a == b and net.demand[a] < 2) or not counter.counts(a, b, distance, distance + 1):
            return False
        total, (fewer, more) = counter.total(a, b, distance, distance + 1), sorted((net.demand[a], net.demand[b]))
        variables[a, b, distance] = pairs = model.pairs.add()
        pairs.setub(fewer * min(more, 2 if distance else 1))
        model.counting.add(pairs == total)
        model.derived.append((pairs, lambda used: pyo.value(total)))
        return True

    for row in rows:
        terms = [
            row.signs[a] * row.signs[b] * (row.width - distance) * variables[a, b, distance]
            for a, b in combinations_with_replacement(sorted(row.signs), 2)
            for distance in range(row.width)
            if possible(a, b, distance)
        ]
        if terms:  # Pyomo refuses a row with no variable
            model.counting.add(pyo.quicksum(terms) >= _least(counter, row))
    # A cost on several distances has variables of its own, which the rows must reach.
    for (a, b, low, high), near in counter.counted.items():
        parts = [variables[a, b, distance] for distance in range(low, 2) if (a, b, distance) in variables]
        if high > low + 1 and parts:
            model.counting.add(pyo.quicksum(near.values()) >= pyo.quicksum(parts))


def _least(counter: Counter, row: CountingRow) -> float:
    """The squares hold each pair of transceivers twice, and each transceiver with itself once for each window."""
    net = counter.net
    starts = {f - step for cell in row.signs for f in net.allowed(cell, counter.channels) for step in range(row.width)}
    loads = row.width * sum(sign * net.demand[cell] for cell, sign in row.signs.items())
    own = row.width * sum(sign * sign * net.demand[cell] for cell, sign in row.signs.items())
    q = loads // max(1, len(starts))
    return ((2 * q + 1) * loads - q * (q + 1) * len(starts) - own) / 2
