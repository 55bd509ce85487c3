"""The technology of an export, and those of its rules that a network cannot state. Each stops the import."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from itertools import pairwise
from typing import Any

from freqbench.instances.formats.exports.cells import channels_of
from freqbench.instances.formats.exports.choices import ignore_flag
from freqbench.instances.formats.exports.export import Export
from freqbench.instances.formats.exports.headings import words_of
from freqbench.instances.formats.spreadsheets.channel_lists import channels_text

from .bands import GSM_BANDS, WIFI_BANDS, Numbering

ARFCNS = 1024
WIFI_STEP = 4  # channel numbers in 20 MHz

_WIFI_WORDS = re.compile(r"\b(aps?|apname|access ?points?|b?ssid|wi ?fi|wlan|g ?hz|rssi)\b")
_WIFI_5_GHZ = frozenset([*range(32, 145, WIFI_STEP), *range(149, 178, WIFI_STEP)])


def has_roles(export: Export) -> bool:
    return export.has("bcch") or export.has("role")


def _counts_in_arfcns(export: Export) -> bool:
    return has_roles(export) or "arfcn" in export.heading("current").lower()


def is_wifi(export: Export, offered: Collection[int]) -> bool:
    """Whether headings, names or channels are those of Wi-Fi."""
    if _counts_in_arfcns(export):
        return False
    names = [name for placed in export.used for name in [placed.table.name, *placed.table.header.fields]]
    names += [*list(export.records)[:1], *{record.get("band", "") for record in export.records.values()}]
    above = {channel for channel in offered if channel not in WIFI_BANDS["2.4 GHz"]}
    has_5_ghz = len(above) > 1 and above <= _WIFI_5_GHZ
    has_2_ghz = [1, 6, 11] in (sorted(offered), export.channels_in_use())
    return has_5_ghz or has_2_ghz or any(_WIFI_WORDS.search(words_of(name)) for name in names)


def numbering_of(export: Export, offered: Collection[int]) -> Numbering:
    """The standard bands that the channel numbers may belong to."""
    if is_wifi(export, offered):
        return WIFI_BANDS
    reaches_1800 = any(channel in GSM_BANDS["DCS 1800"] for channel in offered)
    return GSM_BANDS if _counts_in_arfcns(export) or export.has("band") or reaches_1800 else {}


def unstatable_rules(export: Export, offered: Collection[int], rules: Mapping[str, Any]) -> Iterator[str]:
    """A fault for each way in which the distance of two channel numbers is not that of their frequencies."""
    held = (channels_of(record) for record in export.records.values() if record.get("fixed"))
    usable = sorted({*offered, *(channel for channels in held for channel in channels)})
    if is_wifi(export, offered):
        yield from _overlap(usable, rules)
        yield from _bonding(export)
    elif _counts_in_arfcns(export):
        yield from _wrap(export, usable, rules)
        yield from _hopping_lists(export)


def _overlap(usable: list[int], rules: Mapping[str, Any]) -> Iterator[str]:
    low_band = [channel for channel in usable if channel in WIFI_BANDS["2.4 GHz"]]
    overlapping = [(a, b) for a in low_band for b in low_band if 1 < b - a < WIFI_STEP]
    if overlapping and "adjacent_distance" not in rules:
        a, b = overlapping[0]
        yield (
            f"at 2.4 GHz the Wi-Fi channels {a} and {b} overlap, but would cost nothing together. Give channels that "
            "do not overlap, such as --channels 1,6,11, or count all that do as adjacent with "
            "--parameter adjacent_distance=4. If this is no Wi-Fi, give --parameter adjacent_distance=1"
        )


def _bonding(export: Export) -> Iterator[str]:
    for record in export.records.values():
        channels = channels_of(record)
        is_block = any(high - low == WIFI_STEP for low, high in pairwise(sorted(channels)))
        if is_block or {20, 80, 160}.intersection(channels[1:]):  # as in 36/80
            yield (
                f"{record['place']}: {record['id']!r} seems to hold a bonded channel, {channels_text(channels)}, which "
                "must move as one block. freqbench cannot plan that yet. If these are separate radios, give each a "
                "row and a name of its own"
            )
            return


def _wrap(export: Export, usable: list[int], rules: Mapping[str, Any]) -> Iterator[str]:
    """In E-GSM, ARFCN 0 follows on 1023."""
    if not all(any(channel in band for band in GSM_BANDS.values()) for channel in usable):
        return
    separations = [rules.get("co_cell_separation", 1), rules.get("co_site_separation", 0)]
    separations += [*rules.get("handover_separation", ()), *(row[2] for row in export.pairs.separations)]
    reach = max(*separations, rules.get("adjacent_distance", 1) + 1)
    too_near = [channel for channel in usable if usable[0] + ARFCNS - channel < reach]
    if too_near and len(usable) > len(too_near):
        yield (
            f"ARFCN {usable[-1]} and {usable[0]} are only {usable[0] + ARFCNS - usable[-1]} apart in frequency, which "
            f"a network cannot state yet. Leave {channels_text(too_near)} out of --channels, or add {ARFCNS} to the "
            "ARFCNs from 0 to 124, in the export and in --channels"
        )


def _hopping_lists(export: Export) -> Iterator[str]:
    """Cells of one site that share a list of more channels than they have transceivers hop over it."""
    lists: Counter[tuple[Any, ...]] = Counter()
    for record in export.records.values():
        channels = channels_of(record)
        if "site" in record and len(channels) > record.get("demand", len(channels)):
            shared = (record["site"], *channels[1:])
            lists[shared] += 1
            if lists[shared] > 1:
                heading = export.heading("tch") or export.heading("current")
                flags = ignore_flag(heading, export.heading("demand"))
                yield (
                    f"{record['place']}: the column {heading!r} looks like a hopping list, as cells of one site share "
                    "it and it is longer than they have transceivers. freqbench cannot plan a hopping layer yet. "
                    f"To plan the BCCHs alone, give only their channels, and {flags}"
                )
                return
