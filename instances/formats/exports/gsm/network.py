"""The network of a GSM export. One with no sign of any technology is made in the same way, with no roles."""

from collections.abc import Collection, Mapping
from typing import Any

from freqbench.instances.formats.exports.assembly import frequencies, remarks
from freqbench.instances.formats.exports.assembly.request import (
    ImportedNetwork,
    NetworkRequest,
    faults_in,
    require_none,
)
from freqbench.instances.formats.exports.cells.records import POOL_FIELDS, channels_of
from freqbench.instances.formats.exports.export import Export
from freqbench.instances.formats.exports.rules.bands import GSM_BANDS, CellBands, Numbering
from freqbench.instances.formats.exports.vocabularies import GSM
from freqbench.instances.problem.arfcns import ARFCNS

from .bsic import bsic_rule
from .hopping_layer import HoppingLayer

# No export states these. Neighbours only keep off each other's channels, as a wider rule would move live cells.
GSM_RULES = {"co_cell_separation": 3, "co_site_separation": 2, "handover_separation": (1, 1, 1, 1)}

_POOL_SENTENCE = "A BCCH or TCH that is not fixed must come from its cell's pool for that role."
_WRAP_SENTENCE = "ARFCN 0 follows on 1023, so distances count across them."


def gsm_network(export: Export, request: NetworkRequest) -> ImportedNetwork:
    offered = request.offered()
    rules = request.rules(export)
    if export.has_roles():
        rules = GSM_RULES | rules
    _drop_empty_tchs(export, offered)
    faults = faults_in(export, offered)
    hopping = HoppingLayer(export, faults)
    bands = CellBands(export, offered, _numbering(export, offered))
    require_none([*faults, *bands.faults, *frequencies.channels_run_together(export, offered)])

    frequencies.keep_in_bands(export, bands)
    if export.technology.name == GSM and _reaches_across_wrap(export, [*offered, *hopping.channels], rules):
        rules.setdefault("arfcn_wrap", True)
    hopping.close_channels(offered, rules)
    separated = frequencies.separated_neighbours(export, rules, bands)
    confusions, bsic_sentences = bsic_rule(export, bands)
    separations = [(a, b, 1) for a, b in separated]
    problem = frequencies.stated_problem(export, offered, rules, bands, separations, confusions)
    remarks.warn_of_channels(export, problem)
    remarks.warn_of_cells(export, problem)
    if not export.pairs.ratios and not export.pairs.interference:
        problem = frequencies.with_estimate(export, problem, bands)

    sentences = [*remarks.made_rules(export, problem, bands, len(separated)), *bsic_sentences, *hopping.sentences()]
    if any(map(export.has, POOL_FIELDS)):
        sentences.append(_POOL_SENTENCE)
    if problem.parameters.arfcn_wrap:
        sentences.append(_WRAP_SENTENCE)
    return ImportedNetwork(problem, sentences)


def _numbering(export: Export, offered: Collection[int]) -> Numbering:
    """The standard bands that the channel numbers may belong to."""
    reaches_1800 = any(channel in GSM_BANDS["DCS 1800"] for channel in offered)
    if reaches_1800 or export.technology.name == GSM or export.has("band"):
        return GSM_BANDS
    return {}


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


def _reaches_across_wrap(export: Export, channels: Collection[int], rules: Mapping[str, Any]) -> bool:
    """Whether a rule or a cost reaches from the highest ARFCNs to the lowest. In E-GSM, ARFCN 0 follows on 1023."""
    usable = set(channels)
    for record in export.records.values():
        usable.update(channels_of(record))
    if max(usable) >= ARFCNS:
        return False
    return min(usable) + ARFCNS - max(usable) < _widest_separation(export, rules)


def _widest_separation(export: Export, rules: Mapping[str, Any]) -> int:
    """The distance from which on two channels break no rule and cost nothing."""
    separations = [
        rules.get("co_cell_separation", 1),
        rules.get("co_site_separation", 0),
        *rules.get("handover_separation", ()),
    ]
    separations += (row[2] for row in export.pairs.separations)
    separations.append(rules.get("adjacent_distance", 1) + 1)
    return max(separations)
