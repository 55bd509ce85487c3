"""The bounds that count channels. They need no solver and take milliseconds."""

from collections.abc import Iterator
from itertools import combinations

from freqbench.instances.derived.channel_pairs import pairing
from freqbench.instances.derived.heavy_cliques import heavy_clique
from freqbench.instances.pair_model.network import Network, network
from freqbench.instances.runtime.method import Run

from .certification import certify

MOST_DISTANCES = 6
MOST_CENTRES = 40


def co_cell(run: Run) -> None:
    net, hard = network(run.problem), run.findings.objective.hard_separations
    for (_, distance, _), name in dict(zip(zip(net.demand, net.co_cell, net.blocked), net.ids)).items():
        if not run.interrupted():
            certify(run, {"kind": "clique", "cells": [name], "distance": distance if hard else 1})


def sites(run: Run) -> None:
    """Each site that is kept whole as a clique, the busiest first. It lists no pairs."""
    net = network(run.problem)
    co_site = net.pair_rules.co_site
    for members in sorted(net.pair_rules.sites, key=lambda members: -sum(net.demand[cell] for cell in members)):
        busy = [cell for cell in members if net.demand[cell]]
        if not busy or run.interrupted():
            return
        cells = [net.ids[cell] for cell in busy]
        certify(run, {"kind": "clique", "cells": cells, "distance": co_site})
        closest = min((net.co_cell[cell] for cell in busy if net.demand[cell] > 1), default=co_site)
        if closest < co_site:
            certify(run, {"kind": "clique", "cells": cells, "distance": closest})
            certify(run, {"kind": "packing", "cells": cells, "distance": co_site})


def _heavy_cliques(run: Run, net: Network) -> Iterator[tuple[list[str], int]]:
    """A heavy clique among the pairs at least d apart, for each of the smallest separations d."""
    wider = {distance for row in net.neighbours for distance in row.values()} - {1}
    for distance in [1, *sorted(wider)[: MOST_DISTANCES - 1]]:
        if run.interrupted():
            return
        weights = [need if own >= distance else min(need, 1) for need, own in zip(net.demand, net.co_cell)]
        neighbours = pairing(run.problem).rivals
        if distance > 1:
            neighbours = [[cell for cell, apart in row.items() if apart >= distance] for row in net.neighbours]
        if clique := heavy_clique(neighbours, weights, run.interrupted):
            yield [net.ids[cell] for cell in clique], distance


def cliques(run: Run) -> None:
    for cells, distance in _heavy_cliques(run, network(run.problem)):
        certify(run, {"kind": "clique", "cells": cells, "distance": distance})


def counting(run: Run) -> None:
    net = network(run.problem)
    fullest = max(range(len(net)), key=lambda cell: (net.demand[cell] - 1) * net.co_cell[cell])
    for cells, distance in [([net.ids[fullest]], net.co_cell[fullest]), *_heavy_cliques(run, net)]:
        certify(run, {"kind": "crowds", "crowds": [{"cells": cells, "weight": 1}], "distance": distance})


def guard_bands(run: Run) -> None:
    """The best band of each busy centre, and then those that tie with the best, two and three at a time."""
    net = network(run.problem)

    def estimated_width(cell: int) -> int:
        wide = sum(net.demand[other] for other, distance in net.neighbours[cell].items() if distance > 1)
        return wide and net.demand[cell] and wide + (net.demand[cell] - 1) * net.co_cell[cell]

    centres = sorted(filter(estimated_width, range(len(net))), key=estimated_width, reverse=True)[:MOST_CENTRES]
    found = sorted((_best_band(net, centre) for centre in centres if not run.interrupted()), reverse=True)
    close = [(centre, clique) for width, centre, clique in found[:8] if width >= found[0][0] - 1]
    for chosen in (chosen for count in (1, 2, 3) for chosen in combinations(close, count)):
        if all(b in net.neighbours[a] for (a, _), (b, _) in combinations(chosen, 2)):
            bands = [{"centre": net.ids[centre], "clique": [net.ids[c] for c in clique]} for centre, clique in chosen]
            certify(run, {"kind": "guard-band", "bands": bands})


def _best_band(net: Network, centre: int) -> tuple[int, int, list[int]]:
    row, bands = net.neighbours[centre], []
    for guard in sorted({distance for cell, distance in row.items() if net.demand[cell]} - {1})[:MOST_DISTANCES]:
        place = {cell: i for i, cell in enumerate(c for c, distance in sorted(row.items()) if distance >= guard)}
        among = [[place[other] for other in net.neighbours[cell] if other in place] for cell in place]
        cells = list(place)
        clique = [cells[i] for i in heavy_clique(among, [net.demand[cell] for cell in cells], budget=3000)]
        step = min(net.co_cell[centre], 2 * guard - 1)
        bands.append((sum(net.demand[cell] for cell in clique) + (net.demand[centre] - 1) * step, centre, clique))
    return max(bands)
