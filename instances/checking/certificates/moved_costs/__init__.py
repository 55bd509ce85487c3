"""The certificate of moved costs, for radio links and other networks whose costs reach far.

A variable is a transceiver, or the two ends of an equality. A plan gives each variable a value, and pays an entry of
each variable's table and of each pair's. The certificate moves costs between those tables:

- from a pair (u, v) to its variables: one number for each value of u, and one for each value of v;
- from the pairs (u, w) and (v, w) to a triple (u, v, w): one number for each entry of the two. For each value of u and
  of v, the triple then gives the pair (u, v) the least that it holds for any value of w.

No plan costs more afterwards, whatever was moved. So the least entries of all tables add up to a bound. The pairs that
the certificate does not list are left out. It imports `whole_costs`, and nothing of the method.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field, with_config

from freqbench.instances.checking.certificates.effort import StepCount, require_at_most
from freqbench.instances.checking.certificates.packed_numbers import unpacked
from freqbench.instances.checking.certificates.rules import Proof, Refused, StatedRules, Whole
from freqbench.instances.checking.certificates.whole_costs import CellSplit, Exponent, Unit
from freqbench.instances.problem.validation import CHECKED

from .variables import STEPS_OF_A_CALL, VariableTables

PROOF = "moved costs"
MOST_PAIRS = 100_000
MOST_TRIPLES = 100_000
MOST_MOVED = 8_000_000  # numbers, to the variables and again to the triples
LARGEST_NUMBER = 10**12  # with the limits above, no sum passes 63 bits
MOST_STEPS = 2 * 10**10

VariablePair = tuple[int, int]


@with_config(CHECKED)
@dataclass(frozen=True, kw_only=True)
class MovedCosts(CellSplit):
    """Costs are in units of 10^exponent. The texts are packed lists of numbers."""

    exponent: Exponent
    ceiling: Annotated[Whole, Field(ge=1, le=LARGEST_NUMBER)]  # plans that cost so much are of no interest
    pairs: str
    to_variables: str
    triples: str
    to_triples: str


def moved_costs(rules: StatedRules, certificate: MovedCosts) -> Proof:
    """The sum of the least entries of all tables, once the costs are moved, or the ceiling if that is lower."""
    rules.require_objective("violations", "interference", "robust")
    unit = Unit(certificate.exponent, certificate.ceiling)
    work = StepCount(MOST_STEPS)
    tables = VariableTables(rules, certificate, unit, work)
    pairs = _ascending_rows(certificate.pairs, "pairs", MOST_PAIRS, 2, len(tables.sizes))
    triples = _ascending_rows(certificate.triples, "triples", MOST_TRIPLES, 3, len(tables.sizes))
    listed = set(pairs)
    if len(listed) < len(pairs):
        raise Refused("pairs: one is listed twice")
    if any(not listed.issuperset([(u, v), (u, w), (v, w)]) for u, v, w in triples):
        raise Refused("triples: every two variables of a triple should be a listed pair")

    least_entries = list(_least_entries(tables, certificate, pairs, triples, work))
    total = sum(entry for entry in least_entries if entry is not None)
    if None in least_entries:
        total = certificate.ceiling
    bound = max(0, min(total, certificate.ceiling)) * unit.size
    words = (
        f"once costs are moved among {len(tables.sizes):,} variables, {len(pairs):,} pairs and {len(triples):,} "
        "triples of them, the cheapest choices add up to this"
    )
    return Proof(bound, PROOF, words)


def _ascending_rows(text: str, name: str, most: int, width: int, variable_count: int) -> list[tuple[int, ...]]:
    """The pairs or triples of variables that the text holds."""
    numbers = unpacked(text, name, width * most, 0, variable_count - 1)
    if len(numbers) % width or (np.diff(numbers.reshape(-1, width)) <= 0).any():
        raise Refused(f"{name}: each should be {width} variables in rising order")
    return [tuple(row) for row in numbers.reshape(-1, width).tolist()]


def _moved(text: str, name: str, lengths: list[int]) -> Iterator[np.ndarray]:
    """The numbers that the text holds, in lists of these lengths."""
    require_at_most(sum(lengths), MOST_MOVED, "moved costs")
    numbers = unpacked(text, name, sum(lengths), -LARGEST_NUMBER, LARGEST_NUMBER)
    if len(numbers) != sum(lengths):
        raise Refused(f"{name}: it has {len(numbers):,} numbers, and the instance needs {sum(lengths):,}")
    return iter(np.split(numbers, np.cumsum(lengths[:-1], dtype=np.int64)))


def _least_entries(
    tables: VariableTables,
    certificate: MovedCosts,
    pairs: list[tuple[int, ...]],
    triples: list[tuple[int, ...]],
    work: StepCount,
) -> Iterator[int | None]:
    """The least entry of each table, among those that cost less than the ceiling. None if there is no such entry."""
    sizes = tables.sizes
    to_variables = _moved(certificate.to_variables, "to_variables", [sizes[u] for pair in pairs for u in pair])
    from_triples = _gains_from_triples(tables, certificate.to_triples, triples, work)
    alone = [costs.copy() for costs in tables.alone]
    for u, v in pairs:
        to_u = next(to_variables)
        to_v = next(to_variables)
        alone[u] += to_u
        alone[v] += to_v
        stated = tables.between(u, v)
        is_open = (stated < certificate.ceiling) & tables.is_open[u][:, None] & tables.is_open[v]
        yield _least(stated - to_u[:, None] - to_v + from_triples.pop((u, v), 0), is_open)
    for costs, is_open in zip(alone, tables.is_open):
        yield _least(costs, is_open)


def _least(costs: np.ndarray, is_open: np.ndarray) -> int | None:
    return int(costs[is_open].min()) if is_open.any() else None


def _gains_from_triples(
    tables: VariableTables, text: str, triples: list[tuple[int, ...]], work: StepCount
) -> dict[VariablePair, np.ndarray | int]:
    """What the triples add to each pair's table, less what they take from it."""
    sizes = tables.sizes
    to_triples = _moved(text, "to_triples", [sizes[end] * sizes[w] for u, v, w in triples for end in (u, v)])
    require_at_most(sum(sizes[u] * sizes[v] for u, v, _ in triples), MOST_MOVED, "moved costs")
    gains: dict[VariablePair, np.ndarray | int] = defaultdict(int)
    for u, v, w in triples:
        from_uw = next(to_triples).reshape(sizes[u], sizes[w])
        from_vw = next(to_triples).reshape(sizes[v], sizes[w])
        least = np.full((sizes[u], sizes[v]), 2 * LARGEST_NUMBER)
        for value in np.flatnonzero(tables.is_open[w]):
            np.minimum(least, from_uw[:, value, None] + from_vw[:, value], out=least)
        gains[u, w] -= from_uw
        gains[v, w] -= from_vw
        gains[u, v] += least
        work.add((sizes[w] + 10) * (least.size + STEPS_OF_A_CALL))
    return gains
