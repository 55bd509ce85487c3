"""The steps that GSM and Wi-Fi share: bands, stated relations, and interference where the export has none."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from freqbench.instances.errors import InputError
from freqbench.instances.formats.exports import estimate
from freqbench.instances.formats.exports.cells.records import CHANNEL_FIELDS
from freqbench.instances.formats.exports.export import Export
from freqbench.instances.formats.exports.pairs import CellPair
from freqbench.instances.formats.exports.rules.bands import CellBands
from freqbench.instances.formats.spreadsheets.channel_lists import MOST_RANGE_CHANNELS
from freqbench.instances.problem import Problem

from . import remarks
from .request import problem_of


def channels_run_together(export: Export, offered: Collection[int]) -> Iterator[str]:
    """A fault for each number that is two or more channels with no comma, as a spreadsheet makes of 512,513."""
    suspiciously_high = max(10_000, 100 * max(offered))
    for record in export.records.values():
        for field in (*CHANNEL_FIELDS, "blocked", "allowed"):
            channels = record.get(field, ())
            if len(channels) == 1 and channels[0] >= suspiciously_high:
                number = channels[0]
                yield (
                    f"{record['place']}: {export.heading(field)} is {number}, far above all channels. If it is the "
                    f"list {number:,}, which a spreadsheet has made one number, type it with spaces"
                )


def keep_in_bands(export: Export, bands: CellBands) -> None:
    """Allow each cell only the channels of its band."""
    band_channels = {}
    for cell_id, band in bands.of_cell.items():
        band_channels[cell_id] = bands.channels.get(band, [])
    if sum(map(len, band_channels.values())) > MOST_RANGE_CHANNELS:
        raise InputError(
            f"the cells' bands have over {MOST_RANGE_CHANNELS:,} channels in all, which is the limit; "
            "import one band at a time, with --where"
        )
    for cell_id, channels in band_channels.items():
        record = export.records[cell_id]
        if "allowed" in record:
            record["allowed"] = set(channels).intersection(record["allowed"])
        else:
            record["allowed"] = channels


def neighbours_within_bands(export: Export, bands: CellBands) -> dict[CellPair, float]:
    """The handovers of each pair of neighbours in one band."""
    return {pair: count for pair, count in export.pairs.neighbours.items() if not bands.are_apart(*pair)}


def stated_problem(
    export: Export,
    channels: Collection[int],
    rules: Mapping[str, Any],
    bands: CellBands,
    separations: Sequence[tuple[str, str, int]],
    confusions: Sequence[CellPair] = (),
) -> Problem:
    """The problem with the export's own separations, neighbours and interference, and these further rules."""
    pairs = export.pairs
    has_handover_rule = any(rules.get("handover_separation", ()))
    problem = problem_of(
        export,
        channels=channels,
        parameters=rules,
        interference=bands.within_bands(pairs.interference),
        handovers=list(neighbours_within_bands(export, bands)) if has_handover_rule else (),
        separations=[*bands.within_bands(pairs.separations), *separations],
        confusions=confusions,
    )
    if not pairs.ratios:
        return problem
    measured = estimate.from_ratios(problem.cells, bands.within_bands(pairs.ratios))
    return problem.replace(interference=[*problem.interference, *measured])


def separated_neighbours(export: Export, rules: Mapping[str, Any], bands: CellBands) -> list[CellPair]:
    """The neighbours that must share no channel, as there is no rule for handovers."""
    return [] if "handover_separation" in rules else list(neighbours_within_bands(export, bands))


def located_groups(problem: Problem, bands: CellBands) -> list[list[int]]:
    """The numbers of the cells with a position, for each band and floor."""
    groups = defaultdict(list)
    for number, cell in enumerate(problem.cells):
        if remarks.is_located(cell):
            groups[bands.of_cell.get(cell.id), cell.floor].append(number)
    return list(groups.values())


def with_estimate(export: Export, problem: Problem, bands: CellBands) -> Problem:
    """The problem with interference from its neighbours and positions, as far as it has those."""
    cells = problem.cells
    neighbours = neighbours_within_bands(export, bands)
    located = located_groups(problem, bands)

    sources = []
    estimates = []
    has_counts = export.has("handovers")
    if neighbours and (has_counts or not located):
        sources.append("handover counts" if has_counts else "the neighbour list")
        estimates.append(estimate.from_handovers(cells, neighbours))
    groups = [numbers for numbers in located if len(numbers) > 1]
    if groups:
        sources.append("distance and azimuth" if export.has("azimuth") else "distance")
        estimates += [estimate.from_places(cells, numbers) for numbers in groups]
    if not estimates:
        remarks.warn_of_no_interference(export)
        return problem
    return problem.replace(
        interference=estimate.interference(cells, estimates),
        parameters=vars(problem.parameters) | {"estimated_from": ", and ".join(sources)},
    )
