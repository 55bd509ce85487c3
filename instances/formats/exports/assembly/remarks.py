"""What an import tells its user: the rules that it has made, and warnings about the cells."""

import logging
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain

import numpy as np
from scipy.spatial import KDTree

from freqbench.instances.errors import first_few
from freqbench.instances.formats.exports.estimate import NEEDED_ADJACENT_DB, NEEDED_CO_DB, SHADOWING_DB
from freqbench.instances.formats.exports.export import Export
from freqbench.instances.formats.exports.rules.bands import CellBands
from freqbench.instances.formats.spreadsheets.channel_lists import channels_text
from freqbench.instances.problem import Problem
from freqbench.instances.problem.cells import Cell

# A site is astray if the next is so far away, and so many times farther than is usual.
FAR_KM = 100
FAR_TIMES = 30

_log = logging.getLogger("freqbench")


def made_rules(export: Export, problem: Problem, bands: CellBands, separated_count: int) -> Iterator[str]:
    """A sentence for each rule that the export does not state.

    `separated_count` is the number of pairs of neighbours that got a separation of 1.
    """
    if separated_count:
        yield (
            "Neighbours must not share a channel: "
            f"a hard separation of 1 for each of the {separated_count:,} pairs listed. "
            "To make them costs, give their table a column co."
        )
    elif problem.handovers:
        yield _handover_sentence(problem)
    if bands.of_cell:
        yield _band_sentence(bands)
    if export.pairs.ratio_headings:
        yield _ratio_sentences(export.pairs.ratio_headings)


def absent_cells(export: Export) -> Iterator[str]:
    """A sentence on each group of cells that takes no part."""
    if export.off_air:
        count = len(export.off_air)
        yield f"Cells that are off air take no part: {count:,} ({first_few(export.off_air)})."
    if export.not_picked:
        identity = export.technology.identity
        held = f"{identity.upper()}s" if identity else "channels"
        yield (
            f"Cells that --where does not pick take no part, and nothing keeps a retune off their {held}: "
            f"{len(export.not_picked):,} ({first_few(export.not_picked)})."
        )


def _handover_sentence(problem: Problem) -> str:
    separations = set(problem.parameters.handover_separation)
    rule = "not share a channel" if separations == {1} else "keep their channels apart"
    pair_count = len(problem.handovers)
    return f"Neighbours must {rule}: handover_separation is a hard rule for each of the {pair_count:,} pairs listed."


def _band_sentence(bands: CellBands) -> str:
    parts = []
    for band, cell_count in Counter(bands.of_cell.values()).items():
        channels = channels_text(bands.channels.get(band, ())) or "fixed"
        parts.append(f"{cell_count:,} in {band} ({channels})")
    return f"Each cell stays in its band, and bands do not interfere: {', '.join(parts)}."


def _ratio_sentences(headings: list[str]) -> str:
    quoted = map(repr, dict.fromkeys(headings))
    return (
        f"{' and '.join(quoted)}: read as C/I in dB, where more is better. "
        f"A pair costs the chance that it is under {NEEDED_CO_DB:g} dB, or {NEEDED_ADJACENT_DB:g} dB on an adjacent "
        f"channel, with a deviation of {SHADOWING_DB:g} dB, times the traffic of a transceiver."
    )


def warn_of_some(export: Export, problem: Problem, remark: str, holds_for: Callable[[Cell], object]) -> None:
    """Warn of the cells that a remark holds for, if there are any."""
    ids = [cell.id for cell in problem.cells if holds_for(cell)]
    if ids:
        _log.warning("%s: %d of the cells (%s) %s", export.path, len(ids), first_few(ids), remark)


def warn_of_channels(export: Export, problem: Problem) -> None:
    """Warn of each group of cells whose channels look incomplete or mistaken."""
    warn = partial(warn_of_some, export, problem)
    offered = set(problem.channels or ())
    warn(
        "hold channels outside the band, which replan will move unless they are fixed",
        lambda cell: not cell.fixed and not offered.issuperset(cell.current or ()),
    )
    warn(
        "have more channels than transceivers, and will give some up",
        lambda cell: len(cell.current or ()) > cell.demand,
    )
    warn(
        "state neither channels nor a number of transceivers, and get one",
        lambda cell: not cell.current and "demand" not in export.records[cell.id],
    )
    if not export.has("tch") and not export.has("current"):
        warn(
            "get new TCHs, as no column of today's was found; give --column tch=HEADING if there is one",
            lambda cell: cell.current and cell.demand > 1,
        )


def warn_of_cells(export: Export, problem: Problem) -> None:
    """Warn of each group of cells that the relations leave out, or whose site or position is in doubt."""
    warn = partial(warn_of_some, export, problem)
    pairs = export.pairs
    related = {cell_id for pair in pairs.neighbours for cell_id in pair}
    if related:
        warn("are in no row of the neighbour list", lambda cell: cell.id not in related)
    measured: set[str] = set()
    for row in chain(pairs.interference, pairs.ratios):
        measured.update(row[:2])
    if measured:
        warn(
            "are in no row of the interference, so no channel costs anything there",
            lambda cell: cell.id not in measured,
        )

    if problem.parameters.co_site_separation:
        warn(
            "have no site, so no co-site separation holds for them",
            lambda cell: cell.site is None and not is_located(cell),
        )
    warn_of_positions(export, problem)


def warn_of_positions(export: Export, problem: Problem) -> None:
    warn = partial(warn_of_some, export, problem)
    located = list(filter(is_located, problem.cells))
    astray = _positions_astray(located)
    warn(
        "lie far from all other sites; are latitude and longitude swapped?",
        lambda cell: (cell.x, cell.y) in astray,
    )
    if located:
        warn("have no position", lambda cell: not is_located(cell))


def warn_of_no_interference(export: Export) -> None:
    _log.warning("%s: there is no interference, and no neighbours or positions to estimate it from", export.path)


def is_located(cell: Cell) -> bool:
    return cell.x is not None and cell.y is not None


def _positions_astray(located: list[Cell]) -> set[tuple[float, ...]]:
    """The positions that lie far from all others."""
    positions = np.array([(cell.x, cell.y) for cell in located], float)
    sites = np.unique(positions, axis=0)
    if len(sites) < 3:
        return set()
    distances, _ = KDTree(sites).query(sites, k=[2])  # the nearest is the site itself
    to_next_site = distances[:, 0]
    far = max(FAR_KM, FAR_TIMES * np.median(to_next_site))
    astray = sites[to_next_site > far]
    return set(map(tuple, astray.tolist()))
