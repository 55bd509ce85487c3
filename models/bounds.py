"""Combinatorial lower bounds: the co-cell bound and the weighted-clique bound.

Both count transceivers that must all be some distance apart. Packing them from the lowest channel up
bounds the span, their number bounds the order, and if they do not fit there is no plan. Under
`violations`, a clique spread as evenly as possible over its channels still has that many equal pairs.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from math import comb
from typing import NamedTuple

from ..instances.method import Run
from ..instances.network import Network, network
from .cliques import heavy_clique

MOST_DISTANCES = 6


class Crowd(NamedTuple):
    """`size` transceivers, all `distance` apart, none of which may use a channel in `blocked`."""

    size: int
    distance: int
    blocked: frozenset[int]
    proof: str


def prove_bounds(run: Run) -> None:
    problem, findings, net = run.problem, run.findings, network(run.problem)
    spectrum = problem.channels or range(1, 1 << 62)
    soft = problem.objective == "violations"
    if findings.objective.sense == "min":
        findings.prove(0, "trivial bound")
    for demand, distance, blocked in dict.fromkeys(zip(net.demand, net.co_cell, net.blocked)):
        _apply(run, spectrum, Crowd(demand, 1 if soft else distance, blocked, "co-cell bound"))
    for crowd in _cliques(run, net):
        if soft:
            findings.prove(_equal_pairs(crowd.size, len(set(spectrum) - crowd.blocked)), crowd.proof)
        else:
            _apply(run, spectrum, crowd)


def _apply(run: Run, spectrum: Sequence[int], crowd: Crowd) -> None:
    top = _packed_top(spectrum, crowd)
    if top is None:
        run.findings.refute(crowd.proof)
    elif run.problem.objective in ("span", "order"):
        run.findings.prove(top if run.problem.objective == "span" else crowd.size, crowd.proof)


def _cliques(run: Run, net: Network) -> Iterator[Crowd]:
    """A heavy clique among the pairs at least d apart, for each of the smallest separations d."""
    wider = {distance for row in net.neighbours for distance in row.values()} - {1}
    distances = [1, *sorted(wider)[: MOST_DISTANCES - 1]] if run.problem.objective != "violations" else [1]
    for distance in distances:
        if run.interrupted():
            return
        weights = [need if own >= distance else min(need, 1) for need, own in zip(net.demand, net.co_cell)]
        neighbours = [[cell for cell, apart in row.items() if apart >= distance] for row in net.neighbours]
        if clique := heavy_clique(neighbours, weights, run.interrupted):
            blocked = frozenset.intersection(*(net.blocked[cell] for cell in clique))
            yield Crowd(sum(weights[cell] for cell in clique), distance, blocked, "clique bound")


def _packed_top(spectrum: Sequence[int], crowd: Crowd) -> int | None:
    """The highest channel when each transceiver takes the lowest one it can; None if they run out."""
    top, index = 0, 0
    for _ in range(crowd.size):
        while index < len(spectrum) and spectrum[index] in crowd.blocked:
            index += 1
        if index == len(spectrum):
            return None
        top = spectrum[index]
        index = bisect_left(spectrum, top + crowd.distance, index, min(len(spectrum), index + crowd.distance))
    return top


def _equal_pairs(transceivers: int, channels: int) -> int:
    each, extra = divmod(transceivers, channels)
    return extra * comb(each + 1, 2) + (channels - extra) * comb(each, 2)
