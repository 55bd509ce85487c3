"""The bounds that count channels. They need no solver and take milliseconds."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

from freqbench.instances.derived.channel_pairs import pairing
from freqbench.instances.derived.heavy_cliques import heavy_clique
from freqbench.instances.pair_model.network import Network, network
from freqbench.instances.runtime.method import Run

from .certification import certify

MOST_DISTANCES = 6
MOST_CENTRES = 40
MOST_TIED_BANDS = 8
BAND_SEARCH_BUDGET = 3000


class _BandCandidate(NamedTuple):
    """A centre, and a clique whose cells all keep a guard distance from it. Wider ones compare as greater."""

    width: int
    centre: int
    clique: list[int]


def co_cell(run: Run) -> None:
    """Certify what each cell needs alone. Of cells with the same demand, separation and closed channels, one does."""
    net = network(run.problem)
    is_hard = run.findings.objective.hard_separations
    kinds = zip(net.demand, net.co_cell, net.blocked)
    name_by_kind = dict(zip(kinds, net.ids))
    for (_, separation, _), name in name_by_kind.items():
        if not run.interrupted():
            _certify_clique(run, [name], separation if is_hard else 1)


def sites(run: Run) -> None:
    """Certify each site that is kept whole as a clique, the busiest first. It lists no pairs."""
    net = network(run.problem)
    co_site = net.pair_rules.co_site
    for members in sorted(net.pair_rules.sites, key=lambda members: -_total_demand(net, members)):
        busy = [cell for cell in members if net.demand[cell]]
        if not busy or run.interrupted():
            return
        names = _names(net, busy)
        _certify_clique(run, names, co_site)
        separations = [net.co_cell[cell] for cell in busy if net.demand[cell] > 1]
        closest = min(separations, default=co_site)
        if closest < co_site:
            _certify_clique(run, names, closest)
            certify(run, {"kind": "packing", "cells": names, "distance": co_site})


def cliques(run: Run) -> None:
    for names, distance in _heavy_cliques(run, network(run.problem)):
        _certify_clique(run, names, distance)


def counting(run: Run) -> None:
    """Certify the violations that the fullest cell forces, and those that each heavy clique does."""
    net = network(run.problem)
    fullest = max(range(len(net)), key=lambda cell: _spread(net, cell))
    crowds = [([net.ids[fullest]], net.co_cell[fullest])]
    crowds += _heavy_cliques(run, net)
    for names, distance in crowds:
        crowd = {"cells": names, "weight": 1}
        certify(run, {"kind": "crowds", "crowds": [crowd], "distance": distance})


def guard_bands(run: Run) -> None:
    """Certify the widest band of any busy centre, and those that tie with it, also two and three at a time."""
    net = network(run.problem)
    widths = [_estimated_width(net, cell) for cell in range(len(net))]
    centres = [cell for cell, width in enumerate(widths) if width]
    centres.sort(key=widths.__getitem__, reverse=True)
    del centres[MOST_CENTRES:]
    bands = [_best_band(net, centre) for centre in centres if not run.interrupted()]
    if not bands:
        return
    bands.sort(reverse=True)
    least_width = bands[0].width - 1
    tied = [band for band in bands[:MOST_TIED_BANDS] if band.width >= least_width]
    for count in (1, 2, 3):
        for chosen in combinations(tied, count):
            _certify_bands(run, net, chosen)


def _certify_bands(run: Run, net: Network, bands: Sequence[_BandCandidate]) -> None:
    """Certify these bands together, if each two of their centres must be apart."""
    centres = [band.centre for band in bands]
    for a, b in combinations(centres, 2):
        if b not in net.neighbours[a]:
            return
    listed = []
    for band in bands:
        listed.append({"centre": net.ids[band.centre], "clique": _names(net, band.clique)})
    certify(run, {"kind": "guard-band", "bands": listed})


def _certify_clique(run: Run, names: list[str], distance: int) -> None:
    certify(run, {"kind": "clique", "cells": names, "distance": distance})


def _heavy_cliques(run: Run, net: Network) -> Iterator[tuple[list[str], int]]:
    """A heavy clique among the pairs at least d apart, with that d, for each of the smallest separations d."""
    separations: set[int] = set()
    for row in net.neighbours:
        separations.update(row.values())
    wider = sorted(separations - {1})
    for distance in [1, *wider[: MOST_DISTANCES - 1]]:
        if run.interrupted():
            return
        weights = list(net.demand)
        for cell, separation in enumerate(net.co_cell):
            if separation < distance:  # its own channels may be closer, so only one of them counts
                weights[cell] = min(weights[cell], 1)
        neighbours = pairing(run.problem).rivals
        if distance > 1:
            neighbours = [_at_least_apart(row, distance) for row in net.neighbours]
        clique = heavy_clique(neighbours, weights, run.interrupted)
        if clique:
            yield _names(net, clique), distance


def _estimated_width(net: Network, centre: int) -> int:
    """A guess at the width of the cell's band; 0 if it has none."""
    guarded_demand = _total_demand(net, _at_least_apart(net.neighbours[centre], 2))
    if not guarded_demand or not net.demand[centre]:
        return 0
    return guarded_demand + _spread(net, centre)


def _best_band(net: Network, centre: int) -> _BandCandidate:
    row = net.neighbours[centre]
    guards = {distance for cell, distance in row.items() if net.demand[cell]}
    guards.discard(1)
    bands = []
    for guard in sorted(guards)[:MOST_DISTANCES]:
        clique = _heavy_clique_among(net, sorted(_at_least_apart(row, guard)))
        step = min(net.co_cell[centre], 2 * guard - 1)
        gaps = net.demand[centre] - 1
        width = _total_demand(net, clique) + gaps * step
        bands.append(_BandCandidate(width, centre, clique))
    return max(bands)


def _heavy_clique_among(net: Network, cells: list[int]) -> list[int]:
    place = {cell: index for index, cell in enumerate(cells)}
    neighbours = []
    for cell in cells:
        neighbours.append([place[other] for other in net.neighbours[cell] if other in place])
    demands = [net.demand[cell] for cell in cells]
    return [cells[index] for index in heavy_clique(neighbours, demands, budget=BAND_SEARCH_BUDGET)]


def _at_least_apart(separations: Mapping[int, int], distance: int) -> list[int]:
    return [cell for cell, separation in separations.items() if separation >= distance]


def _spread(net: Network, cell: int) -> int:
    """The least distance from the cell's lowest channel to its highest."""
    return (net.demand[cell] - 1) * net.co_cell[cell]


def _total_demand(net: Network, cells: Iterable[int]) -> int:
    return sum(net.demand[cell] for cell in cells)


def _names(net: Network, cells: Iterable[int]) -> list[str]:
    return [net.ids[cell] for cell in cells]
