"""A map of the sites, with a wedge for each sector."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.patches import Patch, Wedge
from scipy.spatial import KDTree

from freqbench.harness.reports.canvas import short
from freqbench.instances.checking.verdicts import Breach
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.cells import Cell
from freqbench.instances.problem.fields import has_bcch

from .graph import apart
from .marks import BLUE, ORANGE, RED, Held, bcch_in

MOST_LABELLED_SITES = 32  # with more, only those with a change or a fault are named, where there is room
MOST_CHANNELS_SHOWN = 4
_FILL = {BLUE: "#cfe3f0", ORANGE: "#f7d58a", RED: "#f3b6b6"}

Sites = dict[tuple[float, float], list[Cell]]


def sites_of(problem: Problem) -> Sites:
    """None unless cells have places, and directions or a place in common. A cell with no place is left off the map."""
    sites: Sites = defaultdict(list)
    for cell in problem.cells:
        if cell.x is not None and cell.y is not None:
            sites[cell.x, cell.y].append(cell)
    located = [cell for cells in sites.values() for cell in cells]
    has_sectors = len(located) > len(sites) or any(cell.azimuth is not None for cell in located)
    return sites if has_sectors and 2 * len(located) > len(problem.cells) else {}


def _directions(cells: list[Cell]) -> list[tuple[float, float]]:
    """Each sector's azimuth and width. With no azimuths, or two alike, they are spread evenly."""
    given = [cell.azimuth % 360 for cell in cells if cell.azimuth is not None]
    if len(set(given)) < len(cells):
        order = sorted(range(len(cells)), key=lambda place: (cells[place].azimuth or 0) % 360)
        width = 360 / len(cells)
        return [(min(given, default=0) + width * order.index(place), width) for place in range(len(cells))]
    gaps = np.diff([*sorted(given), min(given) + 360])
    return [(azimuth, float(np.clip(gaps.min(), 20, 120))) for azimuth in given]


def _names(cells: list[Cell]) -> tuple[str, list[str]]:
    """The site's name, and what tells its sectors apart."""
    ids = [cell.id for cell in cells]
    site = cells[0].site or ""
    rest = [name.removeprefix(site).lstrip("_-/ .") or name for name in ids]
    return short(site, 18), [short(name, 9) for name in rest]


def draw_sites(
    axes: Any, problem: Problem, sites: Sites, plan: Plan, changed: Held, breaches: Sequence[Breach]
) -> None:
    places, labelled = np.array(list(sites), float), len(sites) <= MOST_LABELLED_SITES
    places = apart(places) if labelled else places
    nearest = KDTree(places).query(places, k=[2])[0] if len(places) > 1 else np.ones(1)
    radius = 0.4 * float(nearest.min() if labelled else np.median(nearest))
    colour = dict.fromkeys((name for name, _ in changed), ORANGE) | {c: RED for b in breaches for c in b.cells}
    wedges, colours, middles = [], [], {}
    named, room = list[np.ndarray](), np.ptp(places, axis=0).max() / 22
    for place, cells in zip(places, sites.values()):
        site, sectors = _names(cells)
        for cell, sector, (azimuth, width) in zip(cells, sectors, _directions(cells)):
            wedges.append(Wedge(place, radius, 90 - azimuth - width / 2, 90 - azimuth + width / 2))
            colours.append(colour.get(cell.id, BLUE))
            turn = math.radians(azimuth)
            middles[cell.id] = place + 0.57 * radius * (width < 360) * np.array([math.sin(turn), math.cos(turn)])
            if labelled:
                _label(axes, middles[cell.id], sector, plan.get(cell.id, []), bool(bcch_in(problem, cell, plan)))
        if labelled or (any(cell.id in colour for cell in cells) and all(math.dist(place, p) > room for p in named)):
            named.append(place)
            axes.text(place[0], place[1] - 1.04 * radius, site, ha="center", va="top", fontsize=8, zorder=5)
    fills = [_FILL[each] if labelled or each == BLUE else each for each in colours]
    axes.add_collection(
        PatchCollection(wedges, facecolors=fills, edgecolors=colours, linewidths=0.7 if labelled else 0.3)
    )
    pairs = [[middles[name] for name in b.cells] for b in breaches if len(set(b.cells) & middles.keys()) == 2]
    axes.add_collection(LineCollection(pairs, colors=RED, linewidths=1.2, alpha=0.6, zorder=2))
    keys = {"changed": ORANGE, "breaks a rule": RED}
    if handles := [Patch(fc=_FILL[each], ec=each, label=name) for name, each in keys.items() if each in colours]:
        axes.legend(handles=handles, loc="lower center", bbox_to_anchor=(0.5, -0.03), ncols=2, frameon=False)
    left_off = len(problem.cells) - len(middles)
    key = (": sector, BCCH in bold, TCHs" if has_bcch(problem) else ": sector, channels") * labelled
    axes.set_title(f"Sites{key}" + f" ({left_off} cells have no place)" * bool(left_off))
    axes.update_datalim([places.min(axis=0) - 1.25 * radius, places.max(axis=0) + 1.25 * radius])
    axes.set_aspect("equal", "datalim")
    axes.margins(0.01)
    axes.autoscale_view()
    axes.set_axis_off()


def _label(axes: Any, place: np.ndarray, sector: str, channels: list[int], has_roles: bool) -> None:
    first, others = channels[:has_roles], channels[has_roles:]
    shown = " ".join(map(str, others[: MOST_CHANNELS_SHOWN - 1])) + " …" * (len(others) >= MOST_CHANNELS_SHOWN)
    lines: list[tuple[str, dict[str, Any]]] = [(sector, {"color": "#555555", "style": "italic"})]
    lines += [(str(f), {"weight": "bold"}) for f in first] + [(shown, {})] * bool(shown)
    for row, (text, style) in enumerate(lines):
        offset = 0, 8 * ((len(lines) - 1) / 2 - row)
        axes.annotate(text, place, offset, textcoords="offset points", ha="center", va="center", fontsize=7, **style)
