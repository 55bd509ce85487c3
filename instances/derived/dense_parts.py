"""Where a network is tightest: the places at which the slower bounds look."""

from freqbench.instances.pair_model.network import Network

MOST_SEEDS = 150


def coupling(net: Network, a: int, b: int) -> int:
    return net.demand[a] * net.demand[b] * net.neighbours[a].get(b, 0)


def tight_cliques(net: Network) -> list[list[int]]:
    """Different maximal cliques of cells with a demand, those that seem to need the most spectrum first."""
    busy = [cell for cell, demand in enumerate(net.demand) if demand]
    busy.sort(key=lambda a: -sum(coupling(net, a, b) for b in net.neighbours[a]))
    found = {tuple(sorted(_clique_from(net, seed))): None for seed in busy[:MOST_SEEDS]}
    return sorted(map(list, found), key=lambda clique: -_spectrum_needed(net, clique))


def _clique_from(net: Network, seed: int) -> list[int]:
    clique, coupled = [seed], {cell: coupling(net, seed, cell) for cell in net.neighbours[seed] if net.demand[cell]}
    while coupled:
        clique.append(new := max(coupled, key=coupled.__getitem__))
        coupled = {cell: own + coupling(net, new, cell) for cell, own in coupled.items() if cell in net.neighbours[new]}
    return clique


def _spectrum_needed(net: Network, clique: list[int]) -> float:
    """Each transceiver takes about its mean separation from the others."""
    size = sum(net.demand[cell] for cell in clique)
    own = sum(net.demand[cell] * (net.demand[cell] - 1) * net.co_cell[cell] for cell in clique)
    return (own + sum(coupling(net, a, b) for a in clique for b in clique)) / size


def grown(net: Network, start: list[int], size: int) -> list[int]:
    """`start`, and then again and again the cell most strongly coupled to those so far."""
    members: dict[int, None] = {}
    coupled: dict[int, int] = {}
    waiting = start[::-1]
    while len(members) < size and (waiting or coupled):
        new = waiting.pop() if waiting else max(coupled, key=coupled.__getitem__)
        members[new] = None
        coupled.pop(new, None)
        for cell in net.neighbours[new]:
            if cell not in members and net.demand[cell]:
                coupled[cell] = coupled.get(cell, 0) + coupling(net, new, cell)
    return list(members)
