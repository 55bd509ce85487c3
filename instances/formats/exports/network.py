"""The network that an export makes, with the usual rules and, where it has none, an estimate of the interference."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from typing import Any, NamedTuple

from freqbench.instances.errors import InputError
from freqbench.instances.formats.spreadsheets.channel_lists import MOST_RANGE_CHANNELS, channels_text
from freqbench.instances.problem import Problem, spectrum_of

from . import estimate, remarks
from .cells.records import CHANNEL_FIELDS, cell_arguments
from .export import Export
from .faults import error_listing
from .rules import technologies
from .rules.bands import CellBands
from .rules.bsic import BsicRule, with_bsic_rule
from .rules.unread_columns import unread_rules

# No export states these. Neighbours only keep off each other's channels, as a wider rule would move live cells.
GSM_RULES = {"co_cell_separation": 3, "co_site_separation": 2, "handover_separation": (1, 1, 1, 1)}
_SETTINGS_BESIDE_RULES = ("name", "objective", "channels", "format")

HandoverCounts = Mapping[tuple[str, str], float]


class ImportedNetwork(NamedTuple):
    """A problem, and a sentence for each rule that the import has made beside the problem's parameters."""

    problem: Problem
    rules: list[str]


def network_of(export: Export, channels: Any, parameters: Mapping[str, Any]) -> ImportedNetwork:
    """The network on these channels, or an InputError that lists all faults. With no channels, that is one."""
    offered = spectrum_of(channels) or ()
    has_roles = technologies.has_roles(export)
    rules = _rules(export, parameters, has_roles)
    _drop_empty_tchs(export, offered)
    bands = _require_sound(export, offered, rules)
    _keep_in_bands(export, bands)

    pairs = export.pairs
    neighbours = _neighbours_within_bands(pairs.neighbours, bands)
    # With no rule for handovers, neighbours get a separation of 1.
    separated = [] if "handover_separation" in rules else list(neighbours)
    separations = pairs.separations + [(a, b, 1) for a, b in separated]
    try:
        has_handover_rule = any(rules.get("handover_separation", ()))
        problem = Problem(
            [cell_arguments(record, has_roles) for record in export.records.values()],
            bands.within_bands(separations),
            objective="interference",
            channels=offered,
            parameters=rules,
            interference=bands.within_bands(pairs.interference),
            handovers=list(neighbours) if has_handover_rule else (),
            name=export.settings.get("name", export.path.resolve().stem),
        )
    except InputError as error:
        raise InputError(_with_place_in_export(str(error), export)) from None
    remarks.warn_of_cells(export, problem)

    bsic_rule = BsicRule()
    if has_roles:
        problem, bsic_rule = with_bsic_rule(problem, export.records, pairs.neighbours, bands)
    if pairs.ratios:
        measured = estimate.from_ratios(problem.cells, bands.within_bands(pairs.ratios))
        problem = problem.replace(interference=[*problem.interference, *measured])
    elif not pairs.interference:
        problem = _with_estimate(export, problem, neighbours, bands)
    sentences = remarks.made_rules(export, problem, bands, bsic_rule, len(separated))
    return ImportedNetwork(problem, list(sentences))


def _rules(export: Export, parameters: Mapping[str, Any], has_roles: bool) -> dict[str, Any]:
    """The problem's parameters. The user's count before the export's, and those before GSM's usual ones."""
    rules: dict[str, Any] = dict(GSM_RULES) if has_roles else {}
    for name, value in export.settings.items():
        if name not in _SETTINGS_BESIDE_RULES:
            rules[name] = value
    rules.update(parameters)
    return rules


def _neighbours_within_bands(neighbours: HandoverCounts, bands: CellBands) -> HandoverCounts:
    kept = {}
    for pair, count in neighbours.items():
        if not bands.are_apart(*pair):
            kept[pair] = count
    return kept


def _with_place_in_export(message: str, export: Export) -> str:
    """A message of `Problem`, with the cell's sheet and line in place of a leading `cells[NUMBER]`."""
    prefix = re.match(r"cells\[(\d+)\][.:] ?", message)
    if not prefix:
        return message
    records = list(export.records.values())
    record = records[int(prefix[1])]
    return f"{record['place']}: {message[prefix.end() :]}"


def _require_sound(export: Export, offered: Collection[int], rules: Mapping[str, Any]) -> CellBands:
    """Raise an InputError with every fault of the export, or else return its bands."""
    in_use = export.channels_in_use()
    faults = []
    if not offered:
        today = f'; today\'s plan uses "{channels_text(in_use)}"' if in_use else ""
        faults.append(f'give the licensed band, as in --channels "1-24 60-75"{today}')
    faults += export.faults
    if not export.records:
        for name, reason in export.reasons_unread().items():
            faults.append(f"{name} is not read: {reason}")
        raise error_listing(faults)

    faults += unread_rules(export, frozenset(offered or in_use))
    if not offered:
        raise error_listing(faults)

    numbering = technologies.numbering_of(export, offered)
    bands = CellBands(export, offered, numbering)
    faults += bands.faults
    faults += technologies.unstatable_rules(export, offered, rules)
    faults += _channels_run_together(export, offered)
    if faults:
        raise error_listing(faults)
    return bands


def _drop_empty_tchs(export: Export, offered: Collection[int]) -> None:
    """Drop the 0 that some tools write where a cell has no TCH. It is a fault if it may be a transceiver on 0."""
    if not offered or 0 in offered:
        return
    records = export.records.values()
    with_zero = [record for record in records if 0 in record.get("tch", ())]
    if not with_zero:
        return
    has_single_zeros = all(record["tch"].count(0) == 1 for record in with_zero)
    if has_single_zeros and not export.has("demand"):
        export.faults.append(
            f"{with_zero[0]['place']}: a TCH is 0, which is not on offer, and may stand for none. "
            "Leave the field empty, or add a column TRX with the number of transceivers"
        )
    for record in with_zero:
        record["tch"] = [channel for channel in record["tch"] if channel]


def _channels_run_together(export: Export, offered: Collection[int]) -> Iterator[str]:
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


def _keep_in_bands(export: Export, bands: CellBands) -> None:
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


def _with_estimate(export: Export, problem: Problem, neighbours: HandoverCounts, bands: CellBands) -> Problem:
    """The problem with interference from its neighbours and positions, as far as it has those."""
    cells = problem.cells
    located = defaultdict(list)  # the numbers of the cells with a position, by band
    for number, cell in enumerate(cells):
        if remarks.is_located(cell):
            band = bands.of_cell.get(cell.id)
            located[band].append(number)

    sources = []
    estimates = []
    has_counts = export.has("handovers")
    if neighbours and (has_counts or not located):
        sources.append("handover counts" if has_counts else "the neighbour list")
        estimates.append(estimate.from_handovers(cells, neighbours))
    groups = [numbers for numbers in located.values() if len(numbers) > 1]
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
