"""The tightest parts of a network, at which the slower bounds look."""

from freqbench.instances.pair_model.network import Network

MOST_SEEDS = 150


def coupling(net: Network, a: int, b: int) -> int:
    """The sum of the separations over all pairs of two cells' transceivers."""
    separation = net.neighbours[a].get(b, 0)
    return net.demand[a] * net.demand[b] * separation


def tight_cliques(net: Network) -> list[list[int]]:
    """Different maximal cliques of cells with a demand, those that seem to need the most spectrum first."""

    def total_coupling(cell: int) -> int:
        return sum(coupling(net, cell, other) for other in net.neighbours[cell])

    seeds = [cell for cell, demand in enumerate(net.demand) if demand]
    seeds.sort(key=total_coupling, reverse=True)
    cliques = []
    for seed in seeds[:MOST_SEEDS]:
        clique = sorted(_clique_from(net, seed))
        if clique not in cliques:
            cliques.append(clique)
    return sorted(cliques, key=lambda clique: -_spectrum_needed(net, clique))


def _clique_from(net: Network, seed: int) -> list[int]:
    """A maximal clique, which grows from the seed by the cell most strongly coupled to those so far."""
    clique = [seed]
    with_a_demand = (cell for cell in net.neighbours[seed] if net.demand[cell])
    candidates = {cell: coupling(net, seed, cell) for cell in with_a_demand}
    while candidates:
        new = max(candidates, key=candidates.__getitem__)
        clique.append(new)
        left = (cell for cell in candidates if cell in net.neighbours[new])
        candidates = {cell: candidates[cell] + coupling(net, new, cell) for cell in left}
    return clique


def _spectrum_needed(net: Network, clique: list[int]) -> float:
    """An estimate of the clique's span: each transceiver takes about its mean separation from the others."""
    demand = net.demand
    transceivers = sum(demand[cell] for cell in clique)
    within_cells = 0
    for cell in clique:
        ordered_pairs = demand[cell] * (demand[cell] - 1)
        within_cells += ordered_pairs * net.co_cell[cell]
    between_cells = sum(coupling(net, a, b) for a in clique for b in clique)
    return (within_cells + between_cells) / transceivers


def grown(net: Network, start: list[int], size: int) -> list[int]:
    """The cells of `start`, and then again and again the cell most strongly coupled to those so far."""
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
