"""Where a network is tightest: the places at which the dearer bounds look."""

from .network import Network

MOST_SEEDS = 150


def tie(net: Network, a: int, b: int) -> int:
    return net.demand[a] * net.demand[b] * net.neighbours[a].get(b, 0)


def tight_cliques(net: Network) -> list[list[int]]:
    """Different maximal cliques of cells with a demand, those that seem to need the most spectrum first."""
    busy = [cell for cell, demand in enumerate(net.demand) if demand]
    busy.sort(key=lambda a: -sum(tie(net, a, b) for b in net.neighbours[a]))
    found = {tuple(sorted(_clique_from(net, seed))): None for seed in busy[:MOST_SEEDS]}
    return sorted(map(list, found), key=lambda clique: -_appetite(net, clique))


def _clique_from(net: Network, seed: int) -> list[int]:
    clique, pull = [seed], {cell: tie(net, seed, cell) for cell in net.neighbours[seed] if net.demand[cell]}
    while pull:
        clique.append(new := max(pull, key=pull.__getitem__))
        pull = {cell: own + tie(net, new, cell) for cell, own in pull.items() if cell in net.neighbours[new]}
    return clique


def _appetite(net: Network, clique: list[int]) -> float:
    """Each transceiver takes about its mean separation from the others."""
    size = sum(net.demand[cell] for cell in clique)
    own = sum(net.demand[cell] * (net.demand[cell] - 1) * net.co_cell[cell] for cell in clique)
    return (own + sum(tie(net, a, b) for a in clique for b in clique)) / size


def grown(net: Network, start: list[int], size: int) -> list[int]:
    """`start`, and then again and again the cell most tied to those so far."""
    members: dict[int, None] = {}
    pull: dict[int, int] = {}
    waiting = start[::-1]
    while len(members) < size and (waiting or pull):
        new = waiting.pop() if waiting else max(pull, key=pull.__getitem__)
        members[new] = None
        pull.pop(new, None)
        for cell in net.neighbours[new]:
            if cell not in members and net.demand[cell]:
                pull[cell] = pull.get(cell, 0) + tie(net, new, cell)
    return list(members)
