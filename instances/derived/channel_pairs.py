"""Equalities that pair the channels. On CELAR's spectrum, a link's channel leaves its reverse link no choice.

Two cells on one channel then have their partners on one channel too, so more must differ than the separations say.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import objective_of, per_problem


class Pairing(NamedTuple):
    """`rivals[cell]` are the cells with which it cannot share a channel.

    If every cell with a demand has a `partner` at one distance, `whole` is that distance, and else it is 0.
    """

    partner: dict[int, int]
    rivals: Sequence[Collection[int]]
    whole: int


@per_problem
def pairing(problem: Problem) -> Pairing:
    net, offered, objective = network(problem), set(network(problem).channels or ()), objective_of(problem)
    distances = {distance for _, _, distance in net.equalities}
    forcing = {d for d in distances if offered.isdisjoint(f + 2 * d for f in offered if f + d in offered)}
    links = [(a, b, d) for a, b, d in net.equalities if d in forcing]
    if not links or not objective.hard_separations or objective.least_channels is not None:
        return Pairing({}, net.neighbours, 0)
    partner = {one: two for a, b, _ in links for one, two in ((a, b), (b, a))}
    distance = {cell: d for a, b, d in links for cell in (a, b)}
    rivals = [set(row) for row in net.neighbours]
    for a, other in partner.items():
        rivals[a].add(other)
        for b, separation in net.neighbours[a].items():
            if b != other and distance.get(b) == distance[a]:
                rivals[other].add(partner[b])
                if separation > distance[a]:
                    rivals[a].add(partner[b])
                    rivals[partner[b]].add(a)
    every = {distance.get(cell, 0) for cell, demand in enumerate(net.demand) if demand}
    return Pairing(partner, rivals, every.pop() if len(every) == 1 else 0)
