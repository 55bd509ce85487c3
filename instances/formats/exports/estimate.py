"""Interference from handover counts, from distance and azimuth, or from ratios in dB. docs/importing.md has the model.

Each gives the share of a cell's traffic that another cell disturbs, on the same channel and on an adjacent one.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, eye_array
from scipy.spatial import KDTree
from scipy.special import ndtr, ndtri

from freqbench.instances.problem.cells import Cell

from .pairs import RatioRow

PATH_LOSS = 3.5  # the exponent of the distance
RANGE = 2 / 3  # of a cell, as a part of the mean distance to the nearest sites
NEAREST_SITES = 3
BEAM_DEGREES = 65.0  # the width of an antenna's beam, down to 3 dB
BACK_DB = 25.0  # the most that an antenna's pattern takes away
NEEDED_CO_DB = 9.0  # the carrier-to-interference ratio that GSM needs on the same channel
NEEDED_ADJACENT_DB = -9.0  # and on an adjacent channel
SHADOWING_DB = 8.0  # the deviation of that ratio
ADJACENT_SHARE = 0.1  # of a handover's co-channel share
LEAST_SHARE = 0.001
NEAREST_CELLS = 60  # the cells that are heard around a site
RINGS = 8  # of the points around a site at which the levels are compared
RAYS = 36
_TIE_DB = 1e-9

InterferenceRow = tuple[str, str, tuple[float], tuple[float]]  # two cells, the co-channel and the adjacent cost


class DisturbedShares(NamedTuple):
    """Two sparse matrices by [disturbed cell, other cell], with the cells in the network's order."""

    co: csr_array
    adjacent: csr_array


def from_handovers(cells: Sequence[Cell], counts: Mapping[tuple[str, str], float]) -> DisturbedShares:
    """The shares by handover counts.

    A neighbour disturbs its share of a cell's handovers, and a neighbour's neighbour the product of the two.
    """
    cell_count = len(cells)
    shape = (cell_count, cell_count)
    number_of = _numbers_by_id(cells)
    sources = np.array([number_of[a] for a, _ in counts], int)
    targets = np.array([number_of[b] for _, b in counts], int)
    pairs = (sources, targets)
    handovers = np.array(list(counts.values()), float)
    totals = np.bincount(sources, handovers, cell_count)
    divisors = np.where(totals, totals, 1)
    direct = csr_array((handovers / divisors[sources], pairs), shape)
    ones = np.ones(len(counts))
    is_neighbour_or_self = csr_array((ones, pairs), shape) + eye_array(cell_count)
    two_steps = direct @ direct
    shares = direct + (two_steps - two_steps * is_neighbour_or_self)
    return DisturbedShares(shares, shares * ADJACENT_SHARE)


def from_places(cells: Sequence[Cell], among: Sequence[int]) -> DisturbedShares:
    """The shares by distance and azimuth, between the cells with the numbers `among`.

    A cell serves the points around its site where it is the strongest of these, out to its range.
    Cells at one place have the same points and the same cells around them, so they share one table of levels.
    """
    numbers = np.array(among)
    located = [cells[number] for number in among]
    places = np.array([(cell.x, cell.y) for cell in located], float)
    azimuths = np.array([cell.azimuth for cell in located], float)
    sites, site_of = np.unique(places, axis=0, return_inverse=True)
    site_of = site_of.ravel()
    radii = _ranges(sites)
    nearest_cells = _nearest_cells(sites, places)
    disc = _disc()

    sources = []
    targets = []
    co = []
    adjacent = []
    for site, radius, near, members in zip(sites, radii, nearest_cells, _cells_by_site(site_of)):
        heard = np.concatenate([members, near])
        heard_sites, place_of = np.unique(site_of[heard], return_inverse=True)
        points = site + radius * disc
        least_distance = radius / 100
        levels = _levels(points, sites[heard_sites], place_of, azimuths[heard], least_distance)
        near_levels = levels[len(members) :]
        strongest = near_levels.max(axis=0)
        for cell, cell_levels in zip(members, levels):
            # A cell that is nowhere the strongest serves the points where it comes closest.
            margin = np.minimum(cell_levels - strongest, 0)
            served = margin >= margin.max() - _TIE_DB
            is_other = near != cell
            ratios = cell_levels[served] - near_levels[is_other][:, served]
            sources.append(np.full(len(ratios), numbers[cell]))
            targets.append(numbers[near[is_other]])
            co.append(_chances_below(NEEDED_CO_DB, ratios))
            adjacent.append(_chances_below(NEEDED_ADJACENT_DB, ratios))

    pairs = (np.concatenate(sources), np.concatenate(targets))
    shape = (len(cells), len(cells))
    return DisturbedShares(
        co=csr_array((np.concatenate(co), pairs), shape),
        adjacent=csr_array((np.concatenate(adjacent), pairs), shape),
    )


def _ranges(sites: np.ndarray) -> np.ndarray:
    """How far the cells of each site serve. A lone site has the range 1."""
    other_count = min(len(sites) - 1, NEAREST_SITES)
    if not other_count:
        return np.ones(len(sites))
    ranks = list(range(2, other_count + 2))  # the nearest is the site itself
    distances, _ = KDTree(sites).query(sites, k=ranks)
    return RANGE * distances.mean(axis=1)


def _nearest_cells(sites: np.ndarray, places: np.ndarray) -> np.ndarray:
    """The cells that are heard around each site, by [site, rank]. `places` has the position of each cell."""
    count = min(len(places), NEAREST_CELLS)
    ranks = list(range(1, count + 1))
    _, nearest = KDTree(places).query(sites, k=ranks)
    return nearest


def _cells_by_site(site_of: np.ndarray) -> list[np.ndarray]:
    in_site_order = np.argsort(site_of, kind="stable")
    ends = np.cumsum(np.bincount(site_of))
    return np.split(in_site_order, ends[:-1])


def _disc() -> np.ndarray:
    """Points that divide the disc of radius 1 into parts of equal area, as [point, east or north]."""
    ray_middles = np.arange(RAYS) + 0.5
    bearings = np.radians(ray_middles * 360 / RAYS)
    directions = np.c_[np.sin(bearings), np.cos(bearings)]
    radii = np.sqrt((np.arange(RINGS) + 0.5) / RINGS)
    points = radii[:, None, None] * directions
    return points.reshape(-1, 2)


def _levels(
    points: np.ndarray, places: np.ndarray, place_of: np.ndarray, azimuths: np.ndarray, least_distance: float
) -> np.ndarray:
    """The signal in dB by [cell, point]. A cell with no azimuth sends alike in all directions."""
    east = points[:, 0] - places[:, :1]
    north = points[:, 1] - places[:, 1:]
    squared_distance = east * east + north * north
    squared_distance = np.maximum(squared_distance, least_distance * least_distance)
    path_loss = 5 * PATH_LOSS * np.log10(squared_distance)
    bearings = np.degrees(np.arctan2(east, north))
    off_beam = bearings[place_of] - azimuths[:, None]
    off_beam -= 360 * np.rint(off_beam / 360)
    steepness = 12 / BEAM_DEGREES**2  # so that half the beam's width costs 3 dB
    pattern_loss = np.minimum(steepness * off_beam * off_beam, BACK_DB)
    pattern_loss[np.isnan(azimuths)] = 0
    return -pattern_loss - path_loss[place_of]


def _chances_below(needed: float, ratios: np.ndarray) -> np.ndarray:
    """The mean chance that a row's ratios fall below what is needed, or 0 where that is surely too small."""
    harmless = needed - SHADOWING_DB * ndtri(LEAST_SHARE)
    matters = ratios.min(axis=1) <= harmless
    deviations = (needed - ratios[matters]) / SHADOWING_DB
    chances = np.zeros(len(ratios))
    chances[matters] = ndtr(deviations).mean(axis=1)
    return chances


def interference(cells: Sequence[Cell], estimates: Sequence[DisturbedShares]) -> list[InterferenceRow]:
    """The larger of the shares, times the traffic of one transceiver. Shares under `LEAST_SHARE` are dropped."""
    co = reduce(csr_array.maximum, [estimate.co for estimate in estimates])
    adjacent = reduce(csr_array.maximum, [estimate.adjacent for estimate in estimates])
    co.sort_indices()
    pairs = co.tocoo()
    if not pairs.nnz:
        return []
    adjacent_shares = np.ravel(adjacent[pairs.row, pairs.col])
    shares = np.array([pairs.data, adjacent_shares])
    shares[shares < LEAST_SHARE] = 0
    return list(_interference_rows(cells, pairs.row, pairs.col, shares))


def from_ratios(cells: Sequence[Cell], ratios: Sequence[RatioRow]) -> list[InterferenceRow]:
    """The interference of measured carrier-to-interference ratios in dB. However small, no share is dropped."""
    number_of = _numbers_by_id(cells)
    sources = np.array([number_of[row[0]] for row in ratios], int)
    targets = np.array([number_of[row[1]] for row in ratios], int)
    decibels = np.array([row[2:] for row in ratios], float)
    decibels = decibels.reshape(-1, 2)  # also if there is no row
    needed = np.array([NEEDED_CO_DB, NEEDED_ADJACENT_DB])
    shares = ndtr((needed - decibels) / SHADOWING_DB)
    shares = np.nan_to_num(shares).round(9)  # a missing ratio costs nothing
    return list(_interference_rows(cells, sources, targets, shares.T))


def _numbers_by_id(cells: Sequence[Cell]) -> dict[str, int]:
    return {cell.id: number for number, cell in enumerate(cells)}


def _interference_rows(
    cells: Sequence[Cell], sources: np.ndarray, targets: np.ndarray, shares: np.ndarray
) -> Iterator[InterferenceRow]:
    """The interference of the pairs that cost anything. `shares` is by [co-channel or adjacent, pair]."""
    costs = shares * _traffic(cells)[sources]
    kept = costs.any(axis=0)
    co, adjacent = map(_rounded, costs[:, kept])
    ids = np.array([cell.id for cell in cells], object)
    source_ids = ids[sources[kept]]
    target_ids = ids[targets[kept]]
    return zip(source_ids, target_ids, zip(co), zip(adjacent))


def _traffic(cells: Sequence[Cell]) -> np.ndarray:
    """The traffic of one of each cell's transceivers: the mean where none is given, or else 1."""
    known = []
    for cell in cells:
        if cell.load is not None and cell.demand:
            known.append(cell.load / cell.demand)
    usual = sum(known) / len(known) if known else 1
    traffic = np.full(len(cells), usual, float)
    for number, cell in enumerate(cells):
        if cell.load is not None:
            traffic[number] = cell.load / max(1, cell.demand)
    return traffic


def _rounded(costs: np.ndarray) -> list[float]:
    """The costs with four significant digits."""
    return [float(f"{cost:.4g}") if cost else cost for cost in costs.tolist()]
