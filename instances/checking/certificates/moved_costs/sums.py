"""Moving a certificate's costs, and the least entry of each table afterwards."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from freqbench.instances.checking.certificates.effort import STEPS_OF_A_CALL, StepCount, require_at_most
from freqbench.instances.checking.certificates.packed_numbers import unpacked
from freqbench.instances.checking.certificates.rules import Refused

from .fields import LARGEST_NUMBER, MOST_MOVED, MOST_PAIRS, MOST_TRIPLES, MovedCosts
from .variables import VariableTables

Rows = list[tuple[int, ...]]  # pairs or triples of variables


def pairs_and_triples(certificate: MovedCosts, variable_count: int) -> tuple[Rows, Rows]:
    pairs = _ascending_rows(certificate.pairs, "pairs", MOST_PAIRS, 2, variable_count)
    triples = _ascending_rows(certificate.triples, "triples", MOST_TRIPLES, 3, variable_count)
    listed = set(pairs)
    if len(listed) < len(pairs):
        raise Refused("pairs: one is listed twice")
    if any(not listed.issuperset([(u, v), (u, w), (v, w)]) for u, v, w in triples):
        raise Refused("triples: every two variables of a triple should be a listed pair")
    return pairs, triples


def _ascending_rows(text: str, name: str, most: int, width: int, variable_count: int) -> Rows:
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


def least_entries(
    tables: VariableTables, certificate: MovedCosts, pairs: Rows, triples: Rows, work: StepCount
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
    tables: VariableTables, text: str, triples: Rows, work: StepCount
) -> dict[tuple[int, int], np.ndarray | int]:
    """What the triples add to each pair's table, less what they take from it."""
    sizes = tables.sizes
    to_triples = _moved(text, "to_triples", [sizes[end] * sizes[w] for u, v, w in triples for end in (u, v)])
    require_at_most(sum(sizes[u] * sizes[v] for u, v, _ in triples), MOST_MOVED, "moved costs")
    gains: dict[tuple[int, int], np.ndarray | int] = defaultdict(int)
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
