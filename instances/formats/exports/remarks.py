"""What an import tells its user: the rules that it has made, and warnings about the cells."""

import logging
from collections import Counter
from collections.abc import Callable, Iterator

import numpy as np
from scipy.spatial import KDTree

from freqbench.instances.errors import first_few
from freqbench.instances.formats.spreadsheets.channel_lists import channels_text
from freqbench.instances.problem import Problem
from freqbench.instances.problem.cells import Cell

from .choices import ignore_flag
from .estimate import NEEDED_DB, SHADOWING_DB
from .export import Export
from .rules.bands import Bands
from .rules.bsic import BsicRule

FAR_KM, FAR_TIMES = 100, 30  # a site is astray if the next is so far away, and so many times farther than is usual

_log = logging.getLogger("freqbench")


def made_rules(export: Export, problem: Problem, bands: Bands, bsics: BsicRule, apart: int) -> Iterator[str]:
    """A sentence for each rule that the export does not state. `apart` counts the neighbours that must differ."""
    if apart:
        yield (
            f"Neighbours must not share a channel: a hard separation of 1 for each of the {apart:,} pairs listed. "
            "To make them costs, give their table a column co."
        )
    elif problem.handovers:
        is_least = set(problem.parameters.handover_separation) == {1}
        yield (
            f"Neighbours must {'not share a channel' if is_least else 'keep their channels apart'}: "
            f"handover_separation is a hard rule for each of the {len(problem.handovers):,} pairs listed."
        )
    if bands.of_cell:
        counts = Counter(bands.of_cell.values())
        each = (
            f"{count:,} in {band} ({channels_text(bands.channels.get(band, ())) or 'fixed'})"
            for band, count in counts.items()
        )
        yield f"Each cell stays in its band, and bands do not interfere: {', '.join(each)}."
    yield from _bsic_rules(export, bsics)
    if headings := export.pairs.ratio_headings:
        yield (
            f"{' and '.join(map(repr, dict.fromkeys(headings)))}: read as C/I in dB, where more is better. "
            f"A pair costs the chance that it is under {NEEDED_DB[0]:g} dB, or {NEEDED_DB[1]:g} dB on an adjacent "
            f"channel, with a deviation of {SHADOWING_DB:g} dB, times the traffic of a transceiver."
        )
    if export.off_air:
        yield f"Cells that are off air take no part: {len(export.off_air):,} ({first_few(export.off_air)})."
    if export.not_picked:
        yield (
            f"Cells that --where does not pick take no part, and nothing keeps a retune off their channels: "
            f"{len(export.not_picked):,} ({first_few(export.not_picked)})."
        )


def _bsic_rules(export: Export, rule: BsicRule) -> Iterator[str]:
    if rule.is_placeholder:
        yield "All cells have the same BSIC, which is taken for a placeholder and makes no rule."
    if not rule.apart and not rule.sharing:
        return
    sentences = ["Two neighbours of a cell that have one BSIC must not share a channel."]
    sentences.append(f"Such pairs: {len(rule.apart):,}.")
    if rule.confused:
        a, b = rule.confused[0]
        more = ", ..." if len(rule.confused) > 1 else ""
        sentences.append(f"With one BCCH today: {len(rule.confused):,} ({a} and {b}{more}).")
    if rule.sharing:
        sentences.append(f"Pairs that go on sharing a TCH, while one keeps its BCCH: {len(rule.sharing):,}.")
    flag = ignore_flag(export.heading("bsic") or export.heading("ncc"))
    yield " ".join([*sentences, f"No BSIC is chosen or changed. To do that yourself afterwards, give {flag}."])


def warn(export: Export, problem: Problem) -> None:
    band = set(problem.channels or ())
    related = {name for pair in export.pairs.neighbours for name in pair}
    measured = {name for row in [*export.pairs.interference, *export.pairs.ratios] for name in row[:2]}
    located = list(filter(is_located, problem.cells))
    astray = _astray(located)
    lists_tchs = export.has("tch") or export.has("current")
    remarks: dict[str, Callable[[Cell], object]] = {
        "hold channels outside the band, which replan will move unless they are fixed": (
            lambda cell: not cell.fixed and not band.issuperset(cell.current or ())
        ),
        "have more channels than transceivers, and will give some up": (
            lambda cell: len(cell.current or ()) > cell.demand
        ),
        "state neither channels nor a number of transceivers, and get one": (
            lambda cell: not cell.current and "demand" not in export.records[cell.id]
        ),
        "are in no row of the neighbour list": lambda cell: related and cell.id not in related,
        "are in no row of the interference, so no channel costs anything there": (
            lambda cell: measured and cell.id not in measured
        ),
        "have no site, so no co-site separation holds for them": (
            lambda cell: problem.parameters.co_site_separation and cell.site is None and not is_located(cell)
        ),
        "lie far from all other sites; are latitude and longitude swapped?": lambda cell: (cell.x, cell.y) in astray,
        "get new TCHs, as no column of today's was found; give --column tch=HEADING if there is one": (
            lambda cell: not lists_tchs and cell.current and cell.demand > 1
        ),
        "have no position": lambda cell: located and not is_located(cell),
    }
    for remark, holds in remarks.items():
        if cells := [cell.id for cell in problem.cells if holds(cell)]:
            _log.warning("%s: %d of the cells (%s) %s", export.path, len(cells), first_few(cells), remark)


def warn_of_no_interference(export: Export) -> None:
    _log.warning("%s: there is no interference, and no neighbours or positions to estimate it from", export.path)


def is_located(cell: Cell) -> bool:
    return cell.x is not None and cell.y is not None


def _astray(cells: list[Cell]) -> set[tuple[float, ...]]:
    sites = np.unique(np.array([(cell.x, cell.y) for cell in cells], float), axis=0)
    if len(sites) < 3:
        return set()
    nearest = KDTree(sites).query(sites, k=[2])[0][:, 0]
    return set(map(tuple, sites[nearest > max(FAR_KM, FAR_TIMES * np.median(nearest))].tolist()))
