"""The band of each cell. A radio is built for one band, so no retune leaves it, and bands do not interfere."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping

from freqbench.instances.errors import first_few
from freqbench.instances.formats.exports.cells import channels_of
from freqbench.instances.formats.exports.choices import ignore_flag, where_flag
from freqbench.instances.formats.exports.export import Export
from freqbench.instances.formats.exports.positions import Record
from freqbench.instances.formats.spreadsheets.channel_lists import channels_text, stretches
from freqbench.instances.problem.cautions import name_key

Numbering = Mapping[str, Collection[int]]  # the channel numbers of each standard band

# 3GPP TS 45.005. The 900 band has its extensions E, R and ER, and PCS 1900 has the numbers of DCS 1800.
GSM_BANDS: Numbering = {
    "GSM 450": range(259, 294),
    "GSM 480": range(306, 341),
    "GSM 850": range(128, 252),
    "GSM 900": frozenset([*range(125), *range(940, 1024)]),
    "DCS 1800": range(512, 886),
}
WIFI_BANDS: Numbering = {"2.4 GHz": range(1, 15), "5 GHz": range(32, 178)}

_LABELS = {
    "GSM 450": r"(?<!\d)450(?!\d)",
    "GSM 480": r"(?<!\d)480(?!\d)",
    "GSM 850": r"(?<!\d)850(?!\d)",
    "GSM 900": r"(?<!\d)900(?!\d)|^[epr]\W?gsm$",
    "DCS 1800": r"(?<!\d)1800(?!\d)|^dcs$",
    "PCS 1900": r"(?<!\d)1900(?!\d)|^pcs$",
    "2.4 GHz": r"^2([.,]4)? ?(g|ghz)?$|^2400",
    "5 GHz": r"^5([.,]\d)? ?(g|ghz)?$|^5000",
    "6 GHz": r"^6 ?(g|ghz|e)$",
}


def _standard_name(label: str) -> str:
    """The standard band that a label such as `EGSM900` names, or else the label's key."""
    key = name_key(label)
    names = [name for name, pattern in _LABELS.items() if re.search(pattern, key)]
    return names[0] if len(names) == 1 else key


def _standard_bands(numbering: Numbering, offered: Collection[int], in_use: Collection[int]) -> dict[int, str]:
    """The standard band of each channel. Empty if the export has numbers of its own, such as 1 to 200."""
    band_of = {channel: name for name, numbers in numbering.items() for channel in numbers}
    bands_in_use = {band_of.get(channel) for channel in in_use}
    has_several_in_use = len(bands_in_use) > 1 and None not in bands_in_use
    return band_of if has_several_in_use or all(channel in band_of for channel in offered) else {}


class Bands:
    """`channels` has the offered channels of each band, and `of_cell` each cell's. Both are empty with one band."""

    def __init__(self, export: Export, offered: Collection[int], numbering: Numbering) -> None:
        self.channels: dict[str, list[int]] = {}
        self.of_cell: dict[str, str] = {}
        self.faults: list[str] = []
        self._export = export
        self._labels = {name: _standard_name(own["band"]) for name, own in export.records.items() if "band" in own}
        if export.choices.columns.get("band") == []:
            return
        labels = set(self._labels.values())
        if "PCS 1900" in labels and "DCS 1800" not in labels:
            numbering = {"PCS 1900" if name == "DCS 1800" else name: numbers for name, numbers in numbering.items()}
        if "6 GHz" in labels:  # its numbers start anew at 1
            numbering = {}
        in_use = export.channels_in_use()
        self._band_of = _standard_bands(numbering, offered, in_use)
        bands = {self._band_of[channel] for channel in [*offered, *in_use] if channel in self._band_of}
        if len(labels) > max(1, len(bands)) and not self._labels_fit_numbers():
            self._divide_as_today(offered)
            if not self.faults:
                self._place_cells(known=set(self._labels.values()))
        elif len(bands) > 1 or len(labels) > 1:
            for channel in sorted(self._band_of.keys() & offered):
                self.channels.setdefault(self._band_of[channel], []).append(channel)
            self._place_cells(known=set(numbering))

    def _labels_fit_numbers(self) -> bool:
        """Whether each label names a standard band, and is not at odds with the channels of all its cells."""
        standard = set(self._band_of.values())
        fitting = defaultdict(list)
        for name, label in self._labels.items():
            if held := self._bands_held(self._export.records[name]):
                fitting[label].append(label in held)
        return standard.issuperset(self._labels.values()) and all(map(any, fitting.values()))

    def _bands_held(self, record: Record) -> list[str]:
        return list(dict.fromkeys(self._band_of[each] for each in channels_of(record) if each in self._band_of))

    def _divide_as_today(self, offered: Collection[int]) -> None:
        """Where the numbers are no standard ones, each stretch of them belongs to the label whose cells hold it."""
        records = self._export.records
        spelling = {label: records[name]["band"] for name, label in reversed(self._labels.items())}
        self._labels = {name: spelling[label] for name, label in self._labels.items()}
        holders = defaultdict(set)
        for name, label in self._labels.items():
            for channel in channels_of(records[name]):
                holders[channel].add(label)
        self._band_of = {}
        for stretch in stretches(offered):
            labels = sorted({label for channel in stretch for label in holders.get(channel, ())})
            if len(labels) != 1:
                heading = self._export.heading("band")
                holding = f"cells of {' and '.join(labels)} hold" if labels else "no cell holds"
                self.faults.append(
                    f"the column {heading!r} names several bands, and it is not clear which has the channels "
                    f"{channels_text(stretch)}, as {holding} them. Import one band at a time, as with "
                    f"{where_flag(heading, min(spelling.values()))}, or plan them as one with {ignore_flag(heading)}"
                )
                return
            self.channels.setdefault(labels[0], []).extend(stretch)
            self._band_of |= dict.fromkeys(stretch, labels[0])

    def _place_cells(self, known: Collection[str]) -> None:
        """Find each cell's band, from its label if that is among the `known` ones, and from today's channels."""
        records = self._export.records
        held_under = defaultdict(set)  # by a label that names no band, such as GSM
        for name, label in self._labels.items():
            held_under[label].update(self._bands_held(records[name]))
        for name, record in records.items():
            label = self._labels.get(name, "")
            held = self._bands_held(record)
            if len(held) > 1:
                self.faults.append(
                    f"{record['place']}: {name!r} holds channels of {' and '.join(held)}; "
                    "give the transceivers of each band a row and a name of their own"
                )
            elif label in known and held and held != [label]:
                self.faults.append(
                    f"{record['place']}: {name!r} is in the band {record['band']}, but holds channels of {held[0]}"
                )
            elif label in known:
                self.of_cell[name] = label
            elif len(bands := held or list(held_under.get(label) or self.channels)) == 1:
                self.of_cell[name] = bands[0]
            else:
                self.faults.append(
                    f"{record['place']}: {name!r} may be in {' or '.join(sorted(bands))}; "
                    "name its band in a column Band, or in the one that --column band=HEADING gives"
                )
        self._require_channels()

    def _require_channels(self) -> None:
        """A cell that is fixed on all its channels needs none on offer."""
        lacking = defaultdict(list)
        for name, band in self.of_cell.items():
            record = self._export.records[name]
            is_fixed = record.get("fixed") is True and record.get("demand", 0) <= len(channels_of(record))
            if band not in self.channels and not is_fixed:
                lacking[band].append(name)
        for band, cells in lacking.items():
            with_channels = (self._export.records[name] for name, own in self.of_cell.items() if own in self.channels)
            label = next((record["band"] for record in with_channels if "band" in record), None)
            picking = f", or leave them out with {where_flag(self._export.heading('band'), label)}" if label else ""
            self.faults.append(
                f"{len(cells)} of the cells ({first_few(cells)}) are in the band {band}, of which --channels has none. "
                f"Add its channels{picking}. With --column band= any cell may move to any band"
            )

    def are_apart(self, a: str, b: str) -> bool:
        return self.of_cell.get(a) != self.of_cell.get(b)
