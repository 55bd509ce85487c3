"""Interference estimated from handover counts, and from distance and azimuth. docs/replanning.md states the model.

Both give the share of a cell's traffic that another cell disturbs, on the same channel and on an adjacent one.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from scipy.spatial import KDTree
from scipy.special import ndtr

from freqbench.instances.parts import Cell

Shares = dict[tuple[str, str], tuple[float, float]]

PATH_LOSS = 3.5
RANGE = 2 / 3  # of the mean distance to the three nearest sites
BEAM_DEGREES, BACK_DB = 65.0, 25.0
NEEDED_DB = (9.0, -9.0)  # the carrier-to-interference ratios that GSM needs: co-channel and adjacent
SHADOWING_DB = 8.0  # the deviation of that ratio
ADJACENT_SHARE = 0.1  # of a handover's co-channel share
LEAST_SHARE = 0.001
NEAREST, RINGS, RAYS = 60, 8, 36


def from_handovers(counts: Mapping[tuple[str, str], float]) -> Shares:
    """A neighbour disturbs its share of a cell's handovers, and a neighbour's neighbour the product of the two."""
    outward: dict[str, dict[str, float]] = defaultdict(dict)
    for (a, b), count in counts.items():
        outward[a][b] = count
    parts = {a: {b: count / (sum(row.values()) or 1) for b, count in row.items()} for a, row in outward.items()}
    found: dict[tuple[str, str], float] = defaultdict(float)
    for a, row in parts.items():
        for b, share in row.items():
            found[a, b] += share
            for c in (c for c in parts.get(b, ()) if c != a and c not in row):
                found[a, c] += share * parts[b][c]
    return {pair: (share, share * ADJACENT_SHARE) for pair, share in found.items()}


def _levels(points: np.ndarray, places: np.ndarray, azimuths: np.ndarray, nearest: float) -> np.ndarray:
    """[point, cell], in dB. A cell with no azimuth sends alike in all directions."""
    east, north = np.moveaxis(points[:, None] - places, 2, 0)
    off = (np.degrees(np.arctan2(east, north)) - azimuths + 180) % 360 - 180
    pattern = np.nan_to_num(np.minimum(12 * (off / BEAM_DEGREES) ** 2, BACK_DB))
    return -pattern - 10 * PATH_LOSS * np.log10(np.maximum(np.hypot(east, north), nearest))


def from_places(cells: Sequence[Cell]) -> Shares:
    """A cell serves the points around its site where it is strongest, out to its range."""
    places = np.array([(cell.x, cell.y) for cell in cells], float)
    azimuths = np.array([cell.azimuth for cell in cells], float)
    sites = np.unique(places, axis=0)
    others = list(range(2, min(len(sites), 4) + 1))
    ranges = RANGE * KDTree(sites).query(places, k=others)[0].mean(axis=1) if others else np.ones(len(cells))
    around = KDTree(places).query(places, k=list(range(1, min(len(cells), NEAREST) + 1)))[1]
    turns = np.radians((np.arange(RAYS) + 0.5) * 360 / RAYS)
    disc = np.sqrt((np.arange(RINGS) + 0.5) / RINGS)[:, None, None] * np.c_[np.sin(turns), np.cos(turns)]
    found: Shares = {}
    for own, (radius, near) in enumerate(zip(ranges, around)):
        near = np.r_[own, near[near != own]]
        levels = _levels(places[own] + radius * disc.reshape(-1, 2), places[near], azimuths[near], radius / 100)
        ratios = levels[:, :1] - levels
        served = ratios[ratios.min(axis=1) >= min(0, ratios.min(axis=1).max()) - 1e-9]
        co, adjacent = (ndtr((needed - served) / SHADOWING_DB).mean(axis=0).tolist() for needed in NEEDED_DB)
        found |= {(cells[own].id, cells[b].id): shares for b, shares in zip(near[1:], zip(co[1:], adjacent[1:]))}
    return found


def interference(cells: Sequence[Cell], estimates: Sequence[Shares]) -> Iterator[tuple[str, str, float, float]]:
    """The larger of the shares, times the traffic of one transceiver: the mean where none is given, or else 1."""
    known = [cell.load / cell.demand for cell in cells if cell.load is not None and cell.demand]
    usual = sum(known) / len(known) if known else 1
    traffic = {cell.id: usual if cell.load is None else cell.load / max(1, cell.demand) for cell in cells}
    for a, b in dict.fromkeys(pair for each in estimates for pair in each):
        shares = (max(own) for own in zip(*(each.get((a, b), (0, 0)) for each in estimates)))
        co, adjacent = (float(f"{traffic[a] * share:.4g}") if share >= LEAST_SHARE else 0 for share in shares)
        if co or adjacent:
            yield a, b, co, adjacent
