"""The band of each cell. A radio is built for one band, so no retune leaves it, and bands do not interfere."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from freqbench.instances.errors import first_few
from freqbench.instances.formats.exports.cells.records import CellRecord, channels_of
from freqbench.instances.formats.exports.choices import ignore_flag, where_flag
from freqbench.instances.formats.exports.export import Export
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


def standard_name(label: str) -> str:
    """The standard band that a label such as `EGSM900` names, or else the label's key."""
    key = name_key(label)
    bands = [band for band, pattern in _LABELS.items() if re.search(pattern, key)]
    return bands[0] if len(bands) == 1 else key


def _numbering_under(labels: set[str], numbering: Numbering) -> Numbering:
    """The numbering, adjusted to the bands that the cells' labels name."""
    if "PCS 1900" in labels and "DCS 1800" not in labels:
        renamed = dict(numbering)
        if "DCS 1800" in renamed:
            renamed["PCS 1900"] = renamed.pop("DCS 1800")
        return renamed
    return numbering


def _standard_bands(numbering: Numbering, offered: Collection[int], in_use: Collection[int]) -> dict[int, str]:
    """The standard band of each channel. Empty if the export has numbers of its own, such as 1 to 200."""
    band_of: dict[int, str] = {}
    for band, channels in numbering.items():
        band_of |= dict.fromkeys(channels, band)
    bands_in_use = {band_of.get(channel) for channel in in_use}
    has_several_in_use = len(bands_in_use) > 1 and None not in bands_in_use
    are_offered_standard = all(channel in band_of for channel in offered)
    return band_of if has_several_in_use or are_offered_standard else {}


class CellBands:
    """The bands of an export.

    `channels` has the offered channels of each band, and `of_cell` each cell's band. Both are empty with one band.
    """

    def __init__(self, export: Export, offered: Collection[int], numbering: Numbering) -> None:
        self.channels: dict[str, list[int]] = {}
        self.of_cell: dict[str, str] = {}
        self.faults: list[str] = []
        self._records = export.records
        self._heading = export.heading("band")
        self._label_of: dict[str, str] = {}  # by cell
        self._band_of: dict[int, str] = {}  # by channel
        if not export.choices.leaves_out("band"):
            self._divide(offered, export.channels_in_use(), numbering)

    def are_apart(self, a: str, b: str) -> bool:
        """Whether two cells are in different bands."""
        return self.of_cell.get(a) != self.of_cell.get(b)

    def within_bands(self, rows: Iterable[tuple[Any, ...]]) -> list[tuple[Any, ...]]:
        """The rows of a relation whose two cells are in one band."""
        return [row for row in rows if not self.are_apart(row[0], row[1])]

    def _divide(self, offered: Collection[int], in_use: Collection[int], numbering: Numbering) -> None:
        """Divide the channels and the cells into bands, if there are several."""
        for cell_id, record in self._records.items():
            if "band" in record:
                self._label_of[cell_id] = standard_name(record["band"])
        labels = set(self._label_of.values())
        numbering = _numbering_under(labels, numbering)
        self._band_of = _standard_bands(numbering, offered, in_use)
        bands = self._bands_of([*offered, *in_use])
        has_more_labels = len(labels) > max(1, len(bands))
        if has_more_labels and not self._labels_fit_numbers():
            self._divide_as_today(offered)
            if not self.faults:
                self._place_cells(known_bands=set(self._label_of.values()))
        elif len(bands) > 1 or len(labels) > 1:
            for channel in sorted(self._band_of.keys() & offered):
                band = self._band_of[channel]
                self.channels.setdefault(band, []).append(channel)
            self._place_cells(known_bands=set(numbering))

    def _bands_of(self, channels: Iterable[int]) -> list[str]:
        """The different bands that these channels are in."""
        bands = (self._band_of[channel] for channel in channels if channel in self._band_of)
        return list(dict.fromkeys(bands))

    def _bands_held(self, cell_id: str) -> list[str]:
        """The bands of the channels that a cell holds today."""
        return self._bands_of(channels_of(self._records[cell_id]))

    def _bands_held_by_label(self) -> dict[str, set[str]]:
        """The bands of the channels that the cells with each label hold today."""
        held: dict[str, set[str]] = defaultdict(set)
        for cell_id, label in self._label_of.items():
            held[label].update(self._bands_held(cell_id))
        return held

    def _labels_fit_numbers(self) -> bool:
        """Whether each label names a standard band, and is not at odds with the channels of all its cells."""
        standard_bands = set(self._band_of.values())
        for label, held in self._bands_held_by_label().items():
            if label not in standard_bands:
                return False
            if held and label not in held:
                return False
        return True

    def _divide_as_today(self, offered: Collection[int]) -> None:
        """Give each stretch of channels to the label whose cells hold it, as the numbers are no standard ones."""
        spellings: dict[str, str] = {}  # each label as its first cell has it
        holders = defaultdict(set)  # the labels of the cells that hold each channel
        for cell_id, label in self._label_of.items():
            record = self._records[cell_id]
            spelling = spellings.setdefault(label, record["band"])
            self._label_of[cell_id] = spelling
            for channel in channels_of(record):
                holders[channel].add(spelling)
        self._band_of = {}
        for stretch in stretches(offered):
            labels: set[str] = set()
            for channel in stretch:
                labels.update(holders.get(channel, ()))
            if len(labels) != 1:
                named = " and ".join(sorted(labels))
                holding = f"cells of {named} hold" if labels else "no cell holds"
                picking = where_flag(self._heading, min(spellings.values()))
                self.faults.append(
                    f"the column {self._heading!r} names several bands, and it is not clear which has the channels "
                    f"{channels_text(stretch)}, as {holding} them. Import one band at a time, as with "
                    f"{picking}, or plan them as one with {ignore_flag(self._heading)}"
                )
                return
            band = labels.pop()
            self.channels.setdefault(band, []).extend(stretch)
            self._band_of |= dict.fromkeys(stretch, band)

    def _place_cells(self, known_bands: Collection[str]) -> None:
        """Find each cell's band, from its label if that is among `known_bands`, and from today's channels."""
        held_under = self._bands_held_by_label()  # for a label that names no band, such as GSM
        for cell_id, record in self._records.items():
            label = self._label_of.get(cell_id, "")
            held = self._bands_held(cell_id)
            subject = f"{record['place']}: {cell_id!r}"
            if len(held) > 1:
                picking = f", or pick one band with {where_flag(self._heading, record['band'])}" if label else ""
                self.faults.append(
                    f"{subject} holds channels of {' and '.join(held)}; "
                    f"give the transceivers of each band a row and a name of their own{picking}"
                )
            elif label in known_bands:
                if held and held != [label]:
                    self.faults.append(f"{subject} is in the band {record['band']}, but holds channels of {held[0]}")
                else:
                    self.of_cell[cell_id] = label
            else:
                possible = sorted(held or held_under.get(label) or self.channels)
                if len(possible) == 1:
                    self.of_cell[cell_id] = possible[0]
                else:
                    self.faults.append(
                        f"{subject} may be in {' or '.join(possible)}; "
                        "name its band in a column Band, or in the one that --column band=HEADING gives"
                    )
        self._note_bands_without_channels()

    def _note_bands_without_channels(self) -> None:
        """Note each band with cells and no channel on offer. A cell that is fixed on all its channels needs none."""
        lacking = defaultdict(list)
        for cell_id, band in self.of_cell.items():
            if band not in self.channels and not _is_wholly_fixed(self._records[cell_id]):
                lacking[band].append(cell_id)
        for band, cells in lacking.items():
            label = self._label_with_channels()
            picking = f", or leave them out with {where_flag(self._heading, label)}" if label else ""
            self.faults.append(
                f"{len(cells)} of the cells ({first_few(cells)}) are in the band {band}, of which --channels has none. "
                f"Add its channels{picking}. With --column band= any cell may move to any band"
            )

    def _label_with_channels(self) -> str | None:
        """The first label, as the export spells it, of a cell whose band has channels on offer."""
        for cell_id, band in self.of_cell.items():
            record = self._records[cell_id]
            if band in self.channels and "band" in record:
                return record["band"]
        return None


def _is_wholly_fixed(record: CellRecord) -> bool:
    """Whether a cell keeps all its channels, and needs no further one."""
    if record.get("fixed") is not True:
        return False
    return record.get("demand", 0) <= len(channels_of(record))
