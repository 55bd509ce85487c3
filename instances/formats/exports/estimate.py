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

PATH_LOSS = 3.5
RANGE = 2 / 3  # of the mean distance to the three nearest sites
BEAM_DEGREES, BACK_DB = 65.0, 25.0
NEEDED_DB = (9.0, -9.0)  # the carrier-to-interference ratios that GSM needs: co-channel and adjacent
SHADOWING_DB = 8.0  # the deviation of that ratio
ADJACENT_SHARE = 0.1  # of a handover's co-channel share
LEAST_SHARE = 0.001
NEAREST, RINGS, RAYS = 60, 8, 36

Row = tuple[str, str, tuple[float], tuple[float]]


class Shares(NamedTuple):
    """Two sparse matrices by [disturbed cell, other cell], with the cells in the network's order."""

    co: csr_array
    adjacent: csr_array


def from_handovers(cells: Sequence[Cell], counts: Mapping[tuple[str, str], float]) -> Shares:
    """A neighbour disturbs its share of a cell's handovers, and a neighbour's neighbour the product of the two."""
    number = {cell.id: place for place, cell in enumerate(cells)}
    shape = (len(cells), len(cells))
    sources = np.array([number[a] for a, _ in counts], int)
    targets = np.array([number[b] for _, b in counts], int)
    handovers = np.array(list(counts.values()), float)
    totals = np.bincount(sources, handovers, len(cells))
    direct = csr_array((handovers / np.where(totals, totals, 1)[sources], (sources, targets)), shape)
    is_direct = csr_array((np.ones(len(counts)), (sources, targets)), shape) + eye_array(len(cells))
    second = direct @ direct
    shares = direct + (second - second * is_direct)
    return Shares(shares, shares * ADJACENT_SHARE)


def _disc() -> np.ndarray:
    """Points that divide the disc of radius 1 into parts of equal area, as [point, east or north]."""
    turns = np.radians((np.arange(RAYS) + 0.5) * 360 / RAYS)
    radii = np.sqrt((np.arange(RINGS) + 0.5) / RINGS)
    return (radii[:, None, None] * np.c_[np.sin(turns), np.cos(turns)]).reshape(-1, 2)


def _levels(
    points: np.ndarray, places: np.ndarray, place_of: np.ndarray, azimuths: np.ndarray, least: float
) -> np.ndarray:
    """The signal in dB by [cell, point]. A cell with no azimuth sends alike in all directions."""
    east = points[:, 0] - places[:, :1]
    north = points[:, 1] - places[:, 1:]
    loss = 5 * PATH_LOSS * np.log10(np.maximum(east * east + north * north, least * least))
    off = np.degrees(np.arctan2(east, north))[place_of] - azimuths[:, None]
    off -= 360 * np.rint(off / 360)
    pattern = np.minimum(12 / BEAM_DEGREES**2 * off * off, BACK_DB)
    pattern[np.isnan(azimuths)] = 0
    return -pattern - loss[place_of]


def _chances_below(needed: float, ratios: np.ndarray) -> np.ndarray:
    """For each row of ratios the mean chance to fall below what is needed, or 0 where that is surely too small."""
    harmless = needed - SHADOWING_DB * ndtri(LEAST_SHARE)
    matters = ratios.min(axis=1) <= harmless
    chances = np.zeros(len(ratios))
    chances[matters] = ndtr((needed - ratios[matters]) / SHADOWING_DB).mean(axis=1)
    return chances


def from_places(cells: Sequence[Cell], among: Sequence[int]) -> Shares:
    """A cell serves the points around its site where it is the strongest of those `among`, out to its range.

    Cells at one place have the same points and the same cells around them, so they share one table of levels.
    """
    numbers = np.array(among)
    places = np.array([(cells[cell].x, cells[cell].y) for cell in among], float)
    azimuths = np.array([cells[cell].azimuth for cell in among], float)
    sites, site_of = np.unique(places, axis=0, return_inverse=True)
    site_of = site_of.ravel()
    others = list(range(2, min(len(sites), 4) + 1))
    radii = RANGE * KDTree(sites).query(sites, k=others)[0].mean(axis=1) if others else np.ones(len(sites))
    nearest = KDTree(places).query(sites, k=list(range(1, min(len(among), NEAREST) + 1)))[1]
    members = np.split(np.argsort(site_of, kind="stable"), np.cumsum(np.bincount(site_of))[:-1])
    disc = _disc()
    rows, columns, co, adjacent = [], [], [], []
    for place, radius, near, own_cells in zip(sites, radii, nearest, members):
        heard = np.concatenate([own_cells, near])
        heard_sites, place_of = np.unique(site_of[heard], return_inverse=True)
        levels = _levels(place + radius * disc, sites[heard_sites], place_of, azimuths[heard], radius / 100)
        near_levels = levels[len(own_cells) :]
        strongest = near_levels.max(axis=0)
        for cell, own_levels in zip(own_cells, levels):
            margin = np.minimum(own_levels - strongest, 0)
            served = margin >= margin.max() - 1e-9
            ratios = own_levels[served] - near_levels[near != cell][:, served]
            rows.append(np.full(len(ratios), numbers[cell]))
            columns.append(numbers[near[near != cell]])
            co.append(_chances_below(NEEDED_DB[0], ratios))
            adjacent.append(_chances_below(NEEDED_DB[1], ratios))
    pairs = (np.concatenate(rows), np.concatenate(columns))
    shape = (len(cells), len(cells))
    return Shares(csr_array((np.concatenate(co), pairs), shape), csr_array((np.concatenate(adjacent), pairs), shape))


def _traffic(cells: Sequence[Cell]) -> np.ndarray:
    """The traffic of one of each cell's transceivers: the mean where none is given, or else 1."""
    known = [cell.load / cell.demand for cell in cells if cell.load is not None and cell.demand]
    usual = sum(known) / len(known) if known else 1
    return np.array([usual if cell.load is None else cell.load / max(1, cell.demand) for cell in cells], float)


def _rounded(weights: np.ndarray) -> list[float]:
    return [weight and float(f"{weight:.4g}") for weight in weights.tolist()]


def _rows(cells: Sequence[Cell], sources: np.ndarray, targets: np.ndarray, shares: np.ndarray) -> Iterator[Row]:
    """The interference of pairs with these shares, by [co-channel or adjacent, pair]."""
    weights = shares * _traffic(cells)[sources]
    kept = weights.any(axis=0)
    ids = np.array([cell.id for cell in cells], object)
    co, adjacent = map(_rounded, weights[:, kept])
    return zip(ids[sources[kept]], ids[targets[kept]], zip(co), zip(adjacent))


def interference(cells: Sequence[Cell], estimates: Sequence[Shares]) -> list[Row]:
    """The larger of the shares, times the traffic of one transceiver. Shares under `LEAST_SHARE` are dropped."""
    co, adjacent = (reduce(csr_array.maximum, matrices) for matrices in zip(*estimates))
    co.sort_indices()
    pairs = co.tocoo()
    if not pairs.nnz:
        return []
    shares = np.array([pairs.data, np.ravel(adjacent[pairs.row, pairs.col])])
    shares[shares < LEAST_SHARE] = 0
    return list(_rows(cells, pairs.row, pairs.col, shares))


def from_ratios(cells: Sequence[Cell], ratios: Sequence[tuple[str, str, float | None, float | None]]) -> list[Row]:
    """The interference of measured carrier-to-interference ratios in dB. However small, no share is dropped."""
    number = {cell.id: place for place, cell in enumerate(cells)}
    sources = np.array([number[row[0]] for row in ratios], int)
    targets = np.array([number[row[1]] for row in ratios], int)
    decibels = np.array([row[2:] for row in ratios], float).reshape(-1, 2)
    shares = np.nan_to_num(ndtr((np.array(NEEDED_DB) - decibels) / SHADOWING_DB)).round(9)
    return list(_rows(cells, sources, targets, shares.T))
