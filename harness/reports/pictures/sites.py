"""A map of the sites, with a wedge for each sector."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.patches import Patch, Wedge
from scipy.spatial import KDTree

from freqbench.harness.reports.canvas import shortened
from freqbench.harness.reports.identities import names_identities
from freqbench.instances.checking.verdicts import Breach
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.cells import Cell
from freqbench.instances.problem.fields import has_bcch

from .graph import spread_apart
from .marks import BLUE, DARK_GREY, ORANGE, RED, CellChannels, bcch_in

MOST_LABELLED_SITES = 32  # with more, only those with a change or a fault are named, where there is room
NAMES_ACROSS_MAP = 22  # that there is room for
MOST_CHANNELS_SHOWN = 4
NARROWEST_SECTOR = 20  # degrees
WIDEST_SECTOR = 120
LINE_POINTS = 8  # between the lines of a sector's label
LABEL_REACH = 0.57  # of a sector's middle, as a share of its radius
_PALE = {BLUE: "#cfe3f0", ORANGE: "#f7d58a", RED: "#f3b6b6"}
_LEGEND = {"changed": ORANGE, "breaks a rule": RED}

Sites = dict[tuple[float, float], list[Cell]]  # the cells at each place


class Beam(NamedTuple):
    """A sector's direction, clockwise from north, and the width that it is drawn with. Both are in degrees."""

    azimuth: float
    width: float

    def wedge(self, place: np.ndarray, radius: float) -> Wedge:
        angle = 90 - self.azimuth  # Matplotlib counts anticlockwise from east
        half_width = self.width / 2
        x, y = place
        return Wedge((x, y), radius, angle - half_width, angle + half_width)

    def middle(self, place: np.ndarray, radius: float) -> np.ndarray:
        """The middle of its wedge, which for a full circle is the site itself."""
        reach = LABEL_REACH * radius if self.width < 360 else 0.0
        turn = math.radians(self.azimuth)
        direction = np.array([math.sin(turn), math.cos(turn)])
        return place + reach * direction


class SiteLayout(NamedTuple):
    """Where and how large the sites are drawn, whether their sectors get labels, and which of them get their names."""

    places: np.ndarray
    radius: float
    is_labelled: bool
    has_names: list[bool]


def sites_of(problem: Problem) -> Sites:
    """The sites, or none unless most cells have places, and some have directions, identities or a place in common.

    A cell with no place is left off the map.
    """
    sites: Sites = defaultdict(list)
    located = []
    for cell in problem.cells:
        if cell.x is not None and cell.y is not None:
            sites[cell.x, cell.y].append(cell)
            located.append(cell)
    has_shared_places = len(located) > len(sites)
    has_azimuths = any(cell.azimuth is not None for cell in located)
    most_are_located = 2 * len(located) > len(problem.cells)
    if most_are_located and (has_shared_places or has_azimuths or names_identities(problem)):
        return sites
    return {}


def draw_sites(
    axes: Any, problem: Problem, sites: Sites, plan: Plan, changed: CellChannels, breaches: Sequence[Breach]
) -> None:
    """Draw each sector in the colour of its state, with a red line between two that break a rule."""
    marked = marked_cells(changed, breaches)
    places, radius, is_labelled, has_names = layout_of(sites, marked)

    wedges = []
    colours = []
    middles = {}
    for place, cells, has_name in zip(places, sites.values(), has_names):
        site = cells[0].site or ""
        for cell, beam in zip(cells, beams_of(cells)):
            wedges.append(beam.wedge(place, radius))
            colours.append(marked.get(cell.id, BLUE))
            middles[cell.id] = beam.middle(place, radius)
            if is_labelled:
                label_sector(axes, middles[cell.id], _label_lines(problem, plan, cell, site))
        if has_name:
            x, y = place
            axes.text(x, y - 1.04 * radius, shortened(site, 18), ha="center", va="top", fontsize=8, zorder=5)

    _draw_wedges(axes, wedges, colours, is_labelled)
    draw_breaches(axes, breaches, middles)
    _add_legend(axes, colours)
    cells_left_off = len(problem.cells) - len(middles)
    axes.set_title(_title(problem, is_labelled, cells_left_off))
    fit_view(axes, places, margin=1.25 * radius)


def layout_of(sites: Sites, marked: dict[str, str]) -> SiteLayout:
    is_labelled = len(sites) <= MOST_LABELLED_SITES
    places = np.array(list(sites), float)
    if is_labelled:
        places = spread_apart(places)
    radius = _site_radius(places, is_labelled)
    name_spacing = np.ptp(places, axis=0).max() / NAMES_ACROSS_MAP
    has_names = []
    named_places: list[np.ndarray] = []
    for place, cells in zip(places, sites.values()):
        is_marked = any(cell.id in marked for cell in cells)
        has_name = is_labelled or (is_marked and _is_clear_of(place, named_places, name_spacing))
        has_names.append(has_name)
        if has_name:
            named_places.append(place)
    return SiteLayout(places, radius, is_labelled, has_names)


def _site_radius(places: np.ndarray, is_labelled: bool) -> float:
    """The radius of a site. Labelled sites never overlap; of many sites, those that stand closest may."""
    if len(places) == 1:
        return 0.4
    to_nearest, _ = KDTree(places).query(places, k=[2])  # the nearest of all is the site itself
    spacing = to_nearest.min() if is_labelled else np.median(to_nearest)
    return 0.4 * float(spacing)


def marked_cells(changed: CellChannels, breaches: Sequence[Breach]) -> dict[str, str]:
    """The colour of each cell that changes or breaks a rule, by its id."""
    colours = {name: ORANGE for name, _ in changed}
    for breach in breaches:
        colours |= dict.fromkeys(breach.cells, RED)
    return colours


def beams_of(cells: list[Cell]) -> list[Beam]:
    """The beams of a site's cells. If an azimuth is missing, or two are alike, they are spread evenly."""
    azimuths = [cell.azimuth % 360 for cell in cells if cell.azimuth is not None]
    if len(set(azimuths)) < len(cells):
        return _even_beams(cells, first_azimuth=min(azimuths, default=0))
    gaps = np.diff([*sorted(azimuths), min(azimuths) + 360])
    width = float(np.clip(gaps.min(), NARROWEST_SECTOR, WIDEST_SECTOR))
    return [Beam(azimuth, width) for azimuth in azimuths]


def _even_beams(cells: list[Cell], first_azimuth: float) -> list[Beam]:
    """Beams that share the circle equally, in the order of the cells' own azimuths."""
    azimuths = [(cell.azimuth or 0) % 360 for cell in cells]
    sectors = range(len(cells))
    clockwise = sorted(sectors, key=lambda sector: azimuths[sector])
    width = 360 / len(cells)
    return [Beam(first_azimuth + width * clockwise.index(sector), width) for sector in sectors]


def _is_clear_of(place: np.ndarray, others: list[np.ndarray], spacing: float) -> bool:
    return all(math.dist(place, other) > spacing for other in others)


def _label_lines(problem: Problem, plan: Plan, cell: Cell, site: str) -> list[tuple[str, dict[str, Any]]]:
    """A sector's label, each line with its style: what tells it from the site's others, its BCCH, and its TCHs."""
    sector = cell.id.removeprefix(site).lstrip("_-/ .") or cell.id
    lines = [(shortened(sector, 9), {"color": DARK_GREY, "style": "italic"})]
    channels = plan.get(cell.id, [])
    if bcch_in(problem, cell, plan):
        bcch, *channels = channels
        lines.append((str(bcch), {"weight": "bold"}))
    if channels:
        text = " ".join(map(str, channels[: MOST_CHANNELS_SHOWN - 1]))
        if len(channels) >= MOST_CHANNELS_SHOWN:
            text += " …"
        lines.append((text, {}))
    return lines


def label_sector(axes: Any, middle: np.ndarray, lines: list[tuple[str, dict[str, Any]]]) -> None:
    middle_row = (len(lines) - 1) / 2
    for row, (text, style) in enumerate(lines):
        offset = (0, LINE_POINTS * (middle_row - row))
        axes.annotate(text, middle, offset, textcoords="offset points", ha="center", va="center", fontsize=7, **style)


def _draw_wedges(axes: Any, wedges: list[Wedge], colours: list[str], is_labelled: bool) -> None:
    """Draw the sectors. They are pale behind a label; with no labels, those that are marked get their full colour."""
    fills = [_PALE[colour] if is_labelled or colour == BLUE else colour for colour in colours]
    line_width = 0.7 if is_labelled else 0.3
    axes.add_collection(PatchCollection(wedges, facecolors=fills, edgecolors=colours, linewidths=line_width))


def draw_breaches(axes: Any, breaches: Sequence[Breach], middles: dict[str, np.ndarray]) -> None:
    segments = []
    for breach in breaches:
        on_map = set(breach.cells) & middles.keys()
        if len(on_map) == 2:
            segments.append([middles[name] for name in breach.cells])
    axes.add_collection(LineCollection(segments, colors=RED, linewidths=1.2, alpha=0.6, zorder=2))


def _add_legend(axes: Any, colours: list[str]) -> None:
    handles = []
    for label, colour in _LEGEND.items():
        if colour in colours:
            handles.append(Patch(facecolor=_PALE[colour], edgecolor=colour, label=label))
    if handles:
        axes.legend(handles=handles, loc="lower center", bbox_to_anchor=(0.5, -0.03), ncols=2, frameon=False)


def _title(problem: Problem, is_labelled: bool, cells_left_off: int) -> str:
    title = "Sites"
    if is_labelled:
        title += ": sector, BCCH in bold, TCHs" if has_bcch(problem) else ": sector, channels"
    if cells_left_off:
        title += f" ({cells_left_off} cells have no place)"
    return title


def fit_view(axes: Any, places: np.ndarray, margin: float) -> None:
    lower_left = places.min(axis=0) - margin
    upper_right = places.max(axis=0) + margin
    axes.update_datalim([lower_left, upper_right])
    axes.set_aspect("equal", "datalim")
    axes.margins(0.01)
    axes.autoscale_view()
    axes.set_axis_off()
