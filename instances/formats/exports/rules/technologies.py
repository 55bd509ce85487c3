"""The technology of an export, and those of its rules that a network cannot state. Each stops the import."""

import re
from collections.abc import Collection, Iterator, Mapping
from itertools import combinations, islice, pairwise
from typing import Any

from freqbench.instances.formats.exports.cells.records import channels_of
from freqbench.instances.formats.exports.choices import ignore_flag
from freqbench.instances.formats.exports.export import Export
from freqbench.instances.formats.exports.headings import words_of
from freqbench.instances.formats.exports.mapped_tables import names_and_headings
from freqbench.instances.formats.spreadsheets.channel_lists import channels_text

from .bands import GSM_BANDS, WIFI_BANDS, Numbering

ARFCNS = 1024
WIFI_STEP = 4  # channel numbers in 20 MHz

_WIFI_WORDS = re.compile(r"\b(aps?|apname|access ?points?|b?ssid|wi ?fi|wlan|g ?hz|rssi)\b")
_WIFI_5_GHZ = frozenset(range(32, 145, WIFI_STEP)) | frozenset(range(149, 178, WIFI_STEP))
_WIFI_USUAL_2_GHZ = [1, 6, 11]
_WIFI_WIDTHS_MHZ = frozenset([20, 80, 160])  # as in 36/80; 40 is a channel too


def has_roles(export: Export) -> bool:
    """Whether the export tells BCCHs from TCHs, as one of GSM does."""
    return export.has("bcch") or export.has("role")


def _counts_in_arfcns(export: Export) -> bool:
    return has_roles(export) or "arfcn" in export.heading("current").lower()


def is_wifi(export: Export, offered: Collection[int]) -> bool:
    """Whether headings, names or channels are those of Wi-Fi."""
    if _counts_in_arfcns(export):
        return False
    above_2_ghz = set(offered).difference(WIFI_BANDS["2.4 GHz"])
    if len(above_2_ghz) > 1 and above_2_ghz <= _WIFI_5_GHZ:
        return True
    if _WIFI_USUAL_2_GHZ in (sorted(offered), export.channels_in_use()):
        return True
    names = names_and_headings(export.used)
    names += islice(export.records, 1)  # the first cell's id
    names += {record.get("band", "") for record in export.records.values()}
    return any(_WIFI_WORDS.search(words_of(name)) for name in names)


def numbering_of(export: Export, offered: Collection[int]) -> Numbering:
    """The standard bands that the channel numbers may belong to."""
    if is_wifi(export, offered):
        return WIFI_BANDS
    reaches_1800 = any(channel in GSM_BANDS["DCS 1800"] for channel in offered)
    if reaches_1800 or _counts_in_arfcns(export) or export.has("band"):
        return GSM_BANDS
    return {}


def unstatable_rules(export: Export, offered: Collection[int], rules: Mapping[str, Any]) -> Iterator[str]:
    """A fault for each way in which the distance of two channel numbers is not that of their frequencies."""
    channels = set(offered)
    for record in export.records.values():
        if record.get("fixed"):
            channels.update(channels_of(record))
    usable = sorted(channels)
    if is_wifi(export, offered):
        yield from _overlap_fault(usable, rules)
        yield from _bonding_fault(export)
    elif _counts_in_arfcns(export):
        yield from _wrap_fault(export, usable, rules)
        yield from _hopping_fault(export)


def _overlap_fault(usable: list[int], rules: Mapping[str, Any]) -> Iterator[str]:
    """A fault if two Wi-Fi channels overlap, and are too far apart to count as adjacent."""
    if "adjacent_distance" in rules:
        return
    low_band = [channel for channel in usable if channel in WIFI_BANDS["2.4 GHz"]]
    for f, g in combinations(low_band, 2):
        if 1 < g - f < WIFI_STEP:
            yield (
                f"at 2.4 GHz the Wi-Fi channels {f} and {g} overlap, but would cost nothing together. Give channels "
                "that do not overlap, such as --channels 1,6,11, or count all that do as adjacent with "
                "--parameter adjacent_distance=4. If this is no Wi-Fi, give --parameter adjacent_distance=1"
            )
            return


def _bonding_fault(export: Export) -> Iterator[str]:
    """A fault if a cell lists neighbouring Wi-Fi channels, or a channel and a width."""
    for record in export.records.values():
        channels = channels_of(record)
        steps = [high - low for low, high in pairwise(sorted(channels))]
        is_block = WIFI_STEP in steps
        has_width = not _WIFI_WIDTHS_MHZ.isdisjoint(channels[1:])
        if is_block or has_width:
            yield (
                f"{record['place']}: {record['id']!r} seems to hold a bonded channel, {channels_text(channels)}, which "
                "must move as one block. freqbench cannot plan that yet. If these are separate radios, give each a "
                "row and a name of its own"
            )
            return


def _wrap_fault(export: Export, usable: list[int], rules: Mapping[str, Any]) -> Iterator[str]:
    """A fault if a rule reaches from the highest ARFCNs to the lowest. In E-GSM, ARFCN 0 follows on 1023."""
    if not all(map(_is_arfcn, usable)):
        return
    reach = _widest_separation(export, rules)
    lowest = usable[0]
    highest = usable[-1]
    too_near = [channel for channel in usable if lowest + ARFCNS - channel < reach]
    if too_near and len(usable) > len(too_near):
        yield (
            f"ARFCN {highest} and {lowest} are only {lowest + ARFCNS - highest} apart in frequency, which "
            f"a network cannot state yet. Leave {channels_text(too_near)} out of --channels, or add {ARFCNS} to the "
            "ARFCNs from 0 to 124, in the export and in --channels"
        )


def _is_arfcn(channel: int) -> bool:
    return any(channel in band for band in GSM_BANDS.values())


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


def _hopping_fault(export: Export) -> Iterator[str]:
    """A fault if cells of one site share a list of more channels than they have transceivers, and so hop over it."""
    site_lists = set()
    for record in export.records.values():
        channels = channels_of(record)
        has_surplus = "demand" in record and len(channels) > record["demand"]
        if "site" not in record or not has_surplus:
            continue
        site_list = (record["site"], *channels[1:])
        if site_list in site_lists:
            heading = export.heading("tch") or export.heading("current")
            flags = ignore_flag(heading, export.heading("demand"))
            yield (
                f"{record['place']}: the column {heading!r} looks like a hopping list, as cells of one site share "
                "it and it is longer than they have transceivers. freqbench cannot plan a hopping layer yet. "
                f"To plan the BCCHs alone, give only their channels, and {flags}"
            )
            return
        site_lists.add(site_list)
