"""Equalities that pair the channels. On CELAR's spectrum, a link's channel leaves its reverse link no choice.

Two cells on one channel then have their partners on one channel too, so more must differ than the separations say.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from freqbench.instances.pair_model.network import Network, network
from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import objective_of, per_problem


class Pairing(NamedTuple):
    """What the equalities that pair the channels imply.

    Attributes:
        partner: The other cell of each such equality.
        rivals: For each cell, the cells with which it cannot share a channel.
        whole: The distance, if every cell with a demand has a partner at one and the same. Otherwise 0.
    """

    partner: dict[int, int]
    rivals: Sequence[Collection[int]]
    whole: int


@per_problem
def pairing(problem: Problem) -> Pairing:
    net = network(problem)
    objective = objective_of(problem)
    links = _pairing_equalities(net)
    if not links or not objective.hard_separations or objective.least_channels is not None:
        return Pairing({}, net.neighbours, 0)
    partner = {}
    distance = {}
    for a, b, link_distance in links:
        partner[a] = b
        partner[b] = a
        distance[a] = distance[b] = link_distance
    distances = {distance.get(cell, 0) for cell, demand in enumerate(net.demand) if demand}
    whole = distances.pop() if len(distances) == 1 else 0
    return Pairing(partner, _rivals(net, partner, distance), whole)


def _pairing_equalities(net: Network) -> list[tuple[int, int, int]]:
    """The equalities at whose distance no channel has another both above and below it."""
    offered = set(net.channels or ())
    pairing_distances = set()
    for distance in {distance for _, _, distance in net.equalities}:
        with_one_below = (f for f in offered if f - distance in offered)
        if not any(f + distance in offered for f in with_one_below):
            pairing_distances.add(distance)
    return [(a, b, distance) for a, b, distance in net.equalities if distance in pairing_distances]


def _rivals(net: Network, partner: dict[int, int], distance: dict[int, int]) -> list[set[int]]:
    """The cells with which each cannot share a channel: its neighbours, and those that partners add."""
    rivals = [set(row) for row in net.neighbours]
    for a, partner_of_a in partner.items():
        rivals[a].add(partner_of_a)
        for b, separation in net.neighbours[a].items():
            if b == partner_of_a or distance.get(b) != distance[a]:
                continue
            rivals[partner_of_a].add(partner[b])
            if separation > distance[a]:
                rivals[a].add(partner[b])
                rivals[partner[b]].add(a)
    return rivals
