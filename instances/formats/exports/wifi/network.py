"""The network of a Wi-Fi export. Each radio is a cell, and its channel is the centre of its block."""

from collections.abc import Collection, Iterator
from functools import partial

import numpy as np

from freqbench.instances.errors import InputError
from freqbench.instances.formats.exports.assembly import frequencies, remarks
from freqbench.instances.formats.exports.assembly.request import (
    ImportedNetwork,
    NetworkRequest,
    faults_in,
    require_none,
)
from freqbench.instances.formats.exports.cells.records import demand_of
from freqbench.instances.formats.exports.choices import ignore_flag, where_flag
from freqbench.instances.formats.exports.export import Export
from freqbench.instances.formats.exports.headings import plain
from freqbench.instances.formats.exports.rules.bands import CellBands, Numbering
from freqbench.instances.formats.plans.wifi_blocks import CHANNEL_MHZ, LOW_BAND
from freqbench.instances.formats.spreadsheets.channel_lists import channels_text
from freqbench.instances.problem import Problem

from . import levels, radios
from .sentences import about_costs

JAPANESE_CHANNEL = 14
_BAND_HEADINGS = ("band", "radio", "radioband", "frequencyband")


def wifi_network(export: Export, request: NetworkRequest) -> ImportedNetwork:
    rules = request.rules(export) | {"channel_kind": "wifi"}
    faults = faults_in(export, request.offered())
    numbering = radios.numbering_of(export, request.offered(), faults)
    offered = _standard_channels(request.offered(), numbering)
    radios.settle_blocks(export, numbering, faults)
    require_none([*faults, *_scans_of_several_bands(export)])
    bands = CellBands(export, offered, numbering)
    has_wide_radios = any(map(radios.is_wide, export.records.values()))
    # Such costs are the user's own model of overlap, so ours is not laid over them.
    states_adjacency = "adjacent_distance" in rules and not has_wide_radios and not export.pairs.levels
    may_overlap = has_wide_radios or levels.overlap_partly({*offered, *export.channels_in_use()})
    uses_overlap = may_overlap and not states_adjacency
    require_none([*bands.faults, *_faults_of_costs(export, offered, numbering, uses_overlap)])

    frequencies.keep_in_bands(export, bands)
    channels = radios.count_by_centres(export, offered, numbering) if has_wide_radios else offered
    require_none(list(radios.radios_with_no_block(export)))
    width_of = {cell_id: record["width"] for cell_id, record in export.records.items()}
    separations = []
    for a, b in frequencies.separated_neighbours(export, rules, bands):
        distance = levels.distance_without_overlap(width_of[a], width_of[b]) if uses_overlap else 1
        separations.append((a, b, distance))
    if uses_overlap and any(demand_of(record) > 1 for record in export.records.values()):
        rules.setdefault("co_cell_separation", levels.distance_without_overlap(CHANNEL_MHZ, CHANNEL_MHZ))
    problem = frequencies.stated_problem(export, sorted(channels), rules, bands, separations)
    _warn_of_radios(export, problem)

    problem = _with_costs(export, problem, bands, _only_band(offered, numbering), states_adjacency)
    if uses_overlap:
        costs = [(a, b, sum(co)) for a, b, co, _ in problem.interference]
        problem = problem.replace(interference=(), distance_costs=levels.costs_by_distance(costs, width_of))
    sentences = list(remarks.made_rules(export, problem, bands, 0))
    sentences += about_costs(export, problem, len(separations), uses_overlap)
    if len(offered) < len(request.offered()):
        sentences.append(f"Of --channels, only Wi-Fi's 20 MHz channels count: {channels_text(offered)}.")
    if "adjacent_distance" in rules and not states_adjacency:
        sentences.append("adjacent_distance has no effect here, as only channels that overlap cost anything.")
    return ImportedNetwork(problem, sentences)


def _standard_channels(offered: Collection[int], numbering: Numbering) -> list[int]:
    """The 20 MHz channels among these numbers, so that a range such as 36-64 can stand for them."""
    channels = [channel for channel in offered if any(channel in band for band in numbering.values())]
    if not channels:
        bands = " or ".join(numbering)
        raise InputError(f"--channels {channels_text(offered)} has no 20 MHz channel of Wi-Fi at {bands}")
    return channels


def _only_band(offered: Collection[int], numbering: Numbering) -> str:
    """The band of all radios, if there is only one."""
    return next(band for band, channels in numbering.items() if min(offered) in channels)


def _faults_of_costs(
    export: Export, offered: Collection[int], numbering: Numbering, uses_overlap: bool
) -> Iterator[str]:
    """A fault for each way in which the costs could not be those of the channels' overlap."""
    pairs = export.pairs
    may_use_14 = LOW_BAND in numbering and JAPANESE_CHANNEL in (*offered, *export.channels_in_use())
    if may_use_14 and uses_overlap:
        yield (
            "channel 14 lies 12 MHz above 13, and not 5, so its overlap cannot be stated. "
            "Leave it out of --channels, and leave out the radios that hold it"
        )
    if pairs.levels and (pairs.interference or pairs.ratios):
        yield "there are both levels and costs, which have different units; set one aside with --ignore"
    elif uses_overlap and any(np.any(row[3]) for row in pairs.interference):
        heading = export.heading("adjacent") or "adjacent"
        yield (
            "some channels overlap in part, and the adjacent costs do not say how far they reach. For costs that fall "
            f"with the overlap, give {ignore_flag(heading)}. If all radios are 20 MHz wide, you can instead count "
            "all channels that overlap as adjacent, with --parameter adjacent_distance=4"
        )


def _scans_of_several_bands(export: Export) -> Iterator[str]:
    """A fault if a scan has rows of several bands for one pair, as one that names access points and not radios does."""
    for mapped in export.used:
        if "level" not in mapped.columns:
            continue
        pairs = list(zip(mapped.texts("from"), mapped.texts("to")))
        for column in mapped.unread_columns():
            heading = mapped.headings[column]
            if plain(heading) not in _BAND_HEADINGS or export.choices.ignores(heading):
                continue
            labels = [row.fields[column] for row in mapped.table.rows]
            if len(set(zip(pairs, labels))) > len(set(pairs)):
                yield (
                    f"{mapped.name}: a pair has rows with different values of {heading!r}. Pick those of one band, "
                    f"as with {where_flag(heading, labels[0])}, or take the strongest with {ignore_flag(heading)}"
                )


def _with_costs(export: Export, problem: Problem, bands: CellBands, only_band: str, states_adjacency: bool) -> Problem:
    """The problem with its costs on one channel: stated, from a scan, or estimated."""
    pairs = export.pairs
    if pairs.interference or pairs.ratios:
        return problem
    groups = frequencies.located_groups(problem, bands)
    if not pairs.levels and (states_adjacency or export.has("handovers") or not groups):
        problem = frequencies.with_estimate(export, problem, bands)
        if states_adjacency:
            return problem
        return problem.replace(interference=[(a, b, co, (0,)) for a, b, co, _ in problem.interference])

    measured = [(pair, level) for pair, level in pairs.levels.items() if not bands.are_apart(*pair)]
    scanned = {cell_id for pair in pairs.levels for cell_id in pair}
    estimated = []
    for numbers in groups:
        group = [problem.cells[number] for number in numbers]
        band = bands.of_cell.get(group[0].id, only_band)
        for pair, level in levels.estimated_levels(group, band if band in levels.DBM_AT_ONE_METRE else only_band):
            if not scanned.issuperset(pair):
                estimated.append((pair, level))
    parameters = vars(problem.parameters)
    if not scanned:
        parameters = parameters | {"estimated_from": "distance"}
    elif estimated:
        unscanned = {cell_id for pair, _ in estimated for cell_id in pair} - scanned
        source = f"distance, but only for the radios in no row of the scan ({len(unscanned):,})"
        parameters = parameters | {"estimated_from": source}
    rows = [(a, b, cost, 0) for a, b, cost in levels.in_milliwatts(measured + estimated)]
    return problem.replace(interference=rows, parameters=parameters)


def _warn_of_radios(export: Export, problem: Problem) -> None:
    warn = partial(remarks.warn_of_some, export, problem)
    offered = set(problem.channels or ())
    warn(
        "hold channels that are not on offer, which replan will move unless they are fixed",
        lambda cell: not cell.fixed and not offered.issuperset(cell.current or ()),
    )
    warn("have no channel, and get one", lambda cell: not cell.current)
    scanned = {cell_id for pair in export.pairs.levels for cell_id in pair}
    if scanned:
        warn(
            "are in no row of the scan and have no position, so no channel costs anything there",
            lambda cell: cell.id not in scanned and not remarks.is_located(cell),
        )
    if any(cell.floor for cell in problem.cells):
        warn("have no floor, and are taken to share one of their own", lambda cell: not cell.floor)
    remarks.warn_of_cells(export, problem)
