"""A map of the sites of an LTE or NR network, with each sector in the colour of its PCI modulo 3."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.collections import PatchCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Wedge

from freqbench.harness.reports.canvas import shortened
from freqbench.instances.checking.verdicts import Breach
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.cells import Cell
from freqbench.instances.problem.fields import channel_word

from .marks import DARK_GREY, ORANGE, RED, CellChannels
from .sites import (
    LABEL_REACH,
    NARROWEST_SECTOR,
    Beam,
    Sites,
    beams_of,
    draw_breaches,
    fit_view,
    label_sector,
    layout_of,
    marked_cells,
)

RESIDUE_COLOURS = ("#9ecae1", "#a1d99b", "#c9b3de")  # pale, so that changes and faults stand out
PLAIN_COLOUR = "#cfe3f0"
_MARKS = {"changed": ORANGE, "breaks a rule": RED}


def draw_identity_map(
    axes: Any, problem: Problem, sites: Sites, plan: Plan, changed: CellChannels, breaches: Sequence[Breach]
) -> None:
    """Draw each sector, with a thick edge if it changes or breaks a rule, and a red line between two that do so."""
    marked = marked_cells(changed, breaches)
    places, radius, is_labelled, has_names = layout_of(sites, marked)
    if not is_labelled:
        radius *= 1.25  # there are no names between the sites

    wedges = {}
    middles = {}
    for place, cells, has_name in zip(places, sites.values(), has_names):
        site = cells[0].site or ""
        for cell, beam, inner, outer in _rings(cells):
            wedge = wedges[cell.id] = beam.wedge(place, outer * radius)
            wedge.set_width((outer - inner) * radius)
            is_whole_sector = outer - inner == 1
            middle_radius = radius if is_whole_sector else radius * (inner + outer) / 2 / LABEL_REACH
            middles[cell.id] = beam.middle(place, middle_radius)
            if is_labelled:
                label_sector(axes, middles[cell.id], _label_lines(plan, cell, site, is_whole_sector))
        if has_name:
            x, y = place
            axes.text(x, y - 1.1 * radius, shortened(site, 18), ha="center", va="top", fontsize=8, zorder=5)

    _draw_sectors(axes, problem, plan, wedges, marked)
    draw_breaches(axes, breaches, middles)
    has_rings = any(wedge.r < radius for wedge in wedges.values())
    _add_legend(axes, problem, set(marked.values()), has_rings)
    left_off_count = len(problem.cells) - len(wedges)
    if left_off_count:
        axes.set_title(f"{left_off_count:,} cells have no place")
    fit_view(axes, places, margin=1.4 * radius)


def _rings(cells: list[Cell]) -> Iterator[tuple[Cell, Beam, float, float]]:
    """Each cell's beam, and its inner and outer radius from 0 to 1. A sector has a ring for each of its carriers."""
    sectors: list[list[Cell]] = []
    for cell in cells:
        alike = [members for members in sectors if _point_alike(cell, members[0])]
        if alike:
            alike[0].append(cell)
        else:
            sectors.append([cell])
    beams = beams_of([members[0] for members in sectors])
    for members, beam in zip(sectors, beams):
        # The innermost ring is twice as deep, as it is the narrowest.
        edges = [0, *np.linspace(0, 1, len(members) + 2)[2:].tolist()]
        for ring, cell in enumerate(members):
            yield cell, beam, edges[ring], edges[ring + 1]


def _point_alike(cell: Cell, other: Cell) -> bool:
    if cell.azimuth is None or other.azimuth is None:
        return False
    turn = abs(cell.azimuth - other.azimuth) % 360
    return min(turn, 360 - turn) < NARROWEST_SECTOR


def _label_lines(plan: Plan, cell: Cell, site: str, has_room: bool) -> list[tuple[str, dict[str, Any]]]:
    lines: list[tuple[str, dict[str, Any]]] = []
    if has_room:
        sector = cell.id.removeprefix(site).lstrip("_-/ .") or cell.id
        lines.append((shortened(sector, 9), {"color": DARK_GREY, "style": "italic"}))
    lines += [(str(identity), {"weight": "bold"}) for identity in plan.get(cell.id, [])[:1]]
    return lines


def _fill(problem: Problem, identities: list[int]) -> str:
    if not identities:
        return "white"
    if problem.parameters.channel_kind != "pci":
        return PLAIN_COLOUR
    return RESIDUE_COLOURS[identities[0] % len(RESIDUE_COLOURS)]


def _draw_sectors(axes: Any, problem: Problem, plan: Plan, wedges: dict[str, Wedge], marked: dict[str, str]) -> None:
    fills = [_fill(problem, plan.get(cell_id, [])) for cell_id in wedges]
    axes.add_collection(PatchCollection(list(wedges.values()), facecolors=fills, edgecolors="white", linewidths=0.3))
    on_map = [cell_id for cell_id in marked if cell_id in wedges]
    outlines = [wedges[cell_id] for cell_id in on_map]
    colours = [marked[cell_id] for cell_id in on_map]
    axes.add_collection(PatchCollection(outlines, facecolors="none", edgecolors=colours, linewidths=1.8, zorder=2))


def _add_legend(axes: Any, problem: Problem, mark_colours: set[str], has_rings: bool) -> None:
    handles: list[Any] = []
    if problem.parameters.channel_kind == "pci":
        for residue, colour in enumerate(RESIDUE_COLOURS):
            handles.append(Patch(facecolor=colour, label=f"{channel_word(problem)} modulo 3 is {residue}"))
    for label, colour in _MARKS.items():
        if colour in mark_colours:
            handles.append(Line2D([], [], color=colour, linewidth=1.8, label=label))
    if handles:
        title = "Rings: the cells of a sector, from the inside in the order of their rows" if has_rings else None
        place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0)}
        axes.legend(handles=handles, ncols=len(handles), frameon=False, title=title, **place)
