"""The network that an export makes, with the usual rules and, where it has none, an estimate of the interference."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from typing import Any, NamedTuple

from freqbench.instances.errors import InputError
from freqbench.instances.formats.spreadsheets.channel_lists import MOST_RANGE_CHANNELS, channels_text
from freqbench.instances.problem import Problem, spectrum_of

from . import estimate, remarks
from .cells import CHANNELS, cell_of
from .export import Export
from .rules import technologies
from .rules.bands import Bands
from .rules.bsic import BsicRule, with_bsic_rule
from .rules.unread_columns import unread_rules

# No export states these. Neighbours only keep off each other's channels, as a wider rule would move live cells.
GSM_RULES = {"co_cell_separation": 3, "co_site_separation": 2, "handover_separation": (1, 1, 1, 1)}
MOST_FAULTS = 40


class Network(NamedTuple):
    """`rules` has a sentence for each rule that the import has made, beside the problem's parameters."""

    problem: Problem
    rules: list[str]


def network_of(export: Export, channels: Any, parameters: Mapping[str, Any]) -> Network:
    """The network on these channels, or an InputError that lists all faults. With no channels, that is one."""
    offered = spectrum_of(channels) or ()
    stated = {
        key: value for key, value in export.settings.items() if key not in ("name", "objective", "channels", "format")
    }
    has_roles = technologies.has_roles(export)
    rules: dict[str, Any] = (GSM_RULES if has_roles else {}) | stated | dict(parameters)
    _drop_empty_tchs(export, offered)
    bands = _require_sound(export, offered, rules)
    pairs = export.pairs
    neighbours = {pair: count for pair, count in pairs.neighbours.items() if not bands.are_apart(*pair)}
    _keep_in_bands(export, bands)
    apart = [] if "handover_separation" in rules else list(neighbours)
    separations = [*pairs.separations, *((a, b, 1) for a, b in apart)]
    try:
        problem = Problem(
            [cell_of(record, has_roles) for record in export.records.values()],
            [row for row in separations if not bands.are_apart(*row[:2])],
            objective="interference",
            channels=offered,
            parameters=rules,
            interference=[row for row in pairs.interference if not bands.are_apart(*row[:2])],
            handovers=list(neighbours) if any(rules.get("handover_separation", ())) else (),
            name=export.settings.get("name", export.path.resolve().stem),
        )
    except InputError as error:
        places = [record["place"] for record in export.records.values()]
        raise InputError(re.sub(r"^cells\[(\d+)\][.:] ?", lambda at: f"{places[int(at[1])]}: ", str(error))) from None
    remarks.warn(export, problem)
    bsics = BsicRule()
    if has_roles:
        problem, bsics = with_bsic_rule(problem, export.records, pairs.neighbours, bands)
    if pairs.ratios:
        measured = estimate.from_ratios(problem.cells, [row for row in pairs.ratios if not bands.are_apart(*row[:2])])
        problem = problem.replace(interference=[*problem.interference, *measured])
    elif not pairs.interference:
        problem = _estimated(export, problem, neighbours, bands)
    return Network(problem, list(remarks.made_rules(export, problem, bands, bsics, len(apart))))


def _require_sound(export: Export, offered: Collection[int], rules: Mapping[str, Any]) -> Bands:
    """Raise an InputError with every fault of the export, or else return its bands."""
    faults = list(export.faults)
    in_use = export.channels_in_use()
    if not offered:
        today = f'; today\'s plan uses "{channels_text(in_use)}"' if in_use else ""
        faults.insert(0, f'give the licensed band, as in --channels "1-24 60-75"{today}')
    if export.records:
        faults += unread_rules(export, frozenset(offered or in_use))
    else:
        faults += [f"{name} is not read: {reason}" for name, reason in export.reasons_unread().items()]
    if offered and export.records:
        bands = Bands(export, offered, technologies.numbering_of(export, offered))
        faults += [
            *bands.faults,
            *technologies.unstatable_rules(export, offered, rules),
            *_run_together(export, offered),
        ]
        if not faults:
            return bands
    if len(faults) > MOST_FAULTS:
        faults[MOST_FAULTS:] = [f"and {len(faults) - MOST_FAULTS:,} more"]
    raise InputError(faults[0] if len(faults) == 1 else "\n  ".join(["these need mending:", *faults]))


def _drop_empty_tchs(export: Export, offered: Collection[int]) -> None:
    """Some tools write 0 where a cell has no TCH. It is a fault if it may as well be a transceiver on 0."""
    with_zero = [record for record in export.records.values() if 0 in record.get("tch", ())]
    if not with_zero or not offered or 0 in offered:
        return
    if not export.has("demand") and all(record["tch"].count(0) == 1 for record in with_zero):
        export.faults.append(
            f"{with_zero[0]['place']}: a TCH is 0, which is not on offer, and may stand for none. "
            "Leave the field empty, or add a column TRX with the number of transceivers"
        )
    for record in with_zero:
        record["tch"] = [channel for channel in record["tch"] if channel]


def _run_together(export: Export, offered: Collection[int]) -> Iterator[str]:
    """A fault for each number that is two or more channels with no comma, as a spreadsheet makes of 512,513."""
    least = max(10_000, 100 * max(offered))
    for record in export.records.values():
        for name in (*CHANNELS, "blocked", "allowed"):
            if len(channels := record.get(name, ())) == 1 and channels[0] >= least:
                yield (
                    f"{record['place']}: {export.heading(name)} is {channels[0]}, far above all channels. If it is the "
                    f"list {channels[0]:,}, which a spreadsheet has made one number, type it with spaces"
                )


def _keep_in_bands(export: Export, bands: Bands) -> None:
    """Allow each cell only the channels of its band."""
    if sum(len(bands.channels.get(band, ())) for band in bands.of_cell.values()) > MOST_RANGE_CHANNELS:
        raise InputError(
            f"the cells' bands have over {MOST_RANGE_CHANNELS:,} channels in all, which is the limit; "
            "import one band at a time, with --where"
        )
    for name, band in bands.of_cell.items():
        record = export.records[name]
        channels = bands.channels.get(band, [])
        record["allowed"] = set(channels).intersection(record["allowed"]) if "allowed" in record else channels


def _estimated(export: Export, problem: Problem, neighbours: Mapping[tuple[str, str], float], bands: Bands) -> Problem:
    cells = problem.cells
    located = defaultdict(list)  # the numbers of the cells with a position, by band
    for number, cell in enumerate(cells):
        if remarks.is_located(cell):
            located[bands.of_cell.get(cell.id)].append(number)
    sources = []
    estimates = []
    if neighbours and (export.has("handovers") or not located):
        sources.append("handover counts" if export.has("handovers") else "the neighbour list")
        estimates.append(estimate.from_handovers(cells, neighbours))
    if by_place := [estimate.from_places(cells, among) for among in located.values() if len(among) > 1]:
        sources.append("distance and azimuth" if export.has("azimuth") else "distance")
        estimates += by_place
    if not estimates:
        remarks.warn_of_no_interference(export)
        return problem
    return problem.replace(
        interference=estimate.interference(cells, estimates),
        parameters=vars(problem.parameters) | {"estimated_from": ", and ".join(sources)},
    )
