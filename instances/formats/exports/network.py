"""The network that an export makes, with the usual rules and, where it has none, an estimate of the interference."""

import logging
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from freqbench.instances.errors import InputError, some
from freqbench.instances.parts import Cell
from freqbench.instances.problem import Problem

from . import estimating
from .cells import cell_of
from .export import Export

# No export states these. Neighbours only keep off each other's channels, as a wider rule would move live cells.
GSM_RULES = {"co_cell_separation": 3, "co_site_separation": 2, "handover_separation": (1, 1, 1, 1)}
FAR_KM, FAR_TIMES = 100, 30  # a site is astray if the next is so far away, and so many times farther than is usual

_log = logging.getLogger("freqbench")


def network_of(export: Export, channels: Any, parameters: Mapping[str, Any]) -> Problem:
    is_gsm = export.has("bcch") or export.has("role")
    stated = {key: value for key, value in export.settings.items() if key not in ("name", "objective", "channels")}
    rules = (GSM_RULES if is_gsm else {}) | stated | dict(parameters)
    has_roles = "handover_separation" in rules and rules["handover_separation"] not in ([0] * 4, (0,) * 4)
    apart = [] if "handover_separation" in rules else [(a, b, 1) for a, b in export.neighbours]
    try:
        problem = Problem(
            [cell_of(record, is_gsm) for record in export.records.values()],
            [*export.rows["separations"], *apart],
            objective="interference",
            channels=channels,
            parameters=rules,
            interference=export.rows["interference"],
            handovers=list(export.neighbours) if has_roles else (),
            name=export.settings.get("name", export.path.resolve().stem),
        )
    except InputError as error:
        places = [record["place"] for record in export.records.values()]
        raise InputError(re.sub(r"^cells\[(\d+)\][.:] ?", lambda at: f"{places[int(at[1])]}: ", str(error))) from None
    _warn(export, problem)
    return problem if problem.interference else _estimated(export, problem)


def _warn(export: Export, problem: Problem) -> None:
    band, related = set(problem.channels or ()), {name for pair in export.neighbours for name in pair}
    located = list(filter(_is_located, problem.cells))
    astray, lists_tchs = _astray(located), export.has("tch") or export.has("current")
    remarks: dict[str, Any] = {
        "hold channels outside the band, which replan will move unless they are fixed": (
            lambda cell: not cell.fixed and not band.issuperset(cell.current)
        ),
        "have more channels than transceivers, and will give some up": lambda cell: len(cell.current) > cell.demand,
        "state neither channels nor a number of transceivers, and get one": (
            lambda cell: not cell.current and "demand" not in export.records[cell.id]
        ),
        "are in no row of the neighbour list": lambda cell: related and cell.id not in related,
        "have no site, so no co-site separation holds for them": (
            lambda cell: problem.parameters.co_site_separation and cell.site is None and not _is_located(cell)
        ),
        "lie far from all other sites; are latitude and longitude swapped?": lambda cell: (cell.x, cell.y) in astray,
        "get new TCHs, as no column of today's was found; give --column tch=HEADING if there is one": (
            lambda cell: not lists_tchs and cell.current and cell.demand > 1
        ),
        "have no position": lambda cell: located and not _is_located(cell),
    }
    for remark, holds in remarks.items():
        if cells := [cell.id for cell in problem.cells if holds(cell)]:
            _log.warning("%s: %d of the cells (%s) %s", export.path, len(cells), some(cells), remark)


def _estimated(export: Export, problem: Problem) -> Problem:
    located, sources = list(filter(_is_located, problem.cells)), {}
    if export.neighbours and (export.has("handovers") or not located):
        name = "handover counts" if export.has("handovers") else "the neighbour list"
        sources[name] = estimating.from_handovers(export.neighbours)
    if len(located) > 1:
        sources["distance and azimuth" if export.has("azimuth") else "distance"] = estimating.from_places(located)
    if not sources:
        _log.warning("%s: there is no interference, and no neighbours or positions to estimate it from", export.path)
        return problem
    return problem.replace(
        interference=list(estimating.interference(problem.cells, list(sources.values()))),
        parameters=vars(problem.parameters) | {"estimated_from": ", and ".join(sources)},
    )


def _is_located(cell: Cell) -> bool:
    return cell.x is not None and cell.y is not None


def _astray(cells: list[Cell]) -> set[tuple[float, ...]]:
    sites = np.unique(np.array([(cell.x, cell.y) for cell in cells], float), axis=0)
    if len(sites) < 3:
        return set()
    nearest = KDTree(sites).query(sites, k=[2])[0][:, 0]
    return set(map(tuple, sites[nearest > max(FAR_KM, FAR_TIMES * np.median(nearest))].tolist()))
