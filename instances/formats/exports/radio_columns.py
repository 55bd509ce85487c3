"""The columns of the radio that is planned, where a Wi-Fi export has a column for each radio of an access point."""

import re
from collections.abc import Collection

from freqbench.instances.errors import InputError
from freqbench.instances.formats.plans.wifi_blocks import CHANNELS, HIGH_BAND, LOW_BAND, MIDDLE_BAND

from .choices import ImportChoices, column_flag
from .headings import plain
from .mapped_tables import MappedTable
from .vocabularies import Vocabulary

_BAND = re.compile(r"(?i)(?<![\d.,])(2[.,_]?4|2|5|6)[ _-]?g(hz)?(?![a-z])|2[.,]4")
_BAND_BY_FIRST_DIGIT = {"2": LOW_BAND, "5": MIDDLE_BAND, "6": HIGH_BAND}
_RADIO = re.compile(r"(?i)radio[ _-]?\d")


def band_named(text: str) -> str | None:
    """The band that a heading or a label names."""
    match = _BAND.search(text)
    return _BAND_BY_FIRST_DIGIT[match[0][0]] if match else None


class RadioColumns:
    """Picks the columns of one radio in each table, those of the cells first.

    `spared` collects the headings of the other radios' columns, which hold no rule of this network.
    """

    def __init__(self, vocabulary: Vocabulary, choices: ImportChoices, offered: Collection[int]) -> None:
        self.spared: list[str] = []
        self._words = vocabulary.cells | vocabulary.pairs
        self._choices = choices
        self._bands = _possible_bands(offered)
        self._radio: str | None = None  # such as "radio1", if the headings number them

    def pick(self, mapped: MappedTable) -> None:
        for field in ("level",) if mapped.lists_pairs else ("current", "width"):
            candidates = self._candidates(mapped, field)
            if field in self._choices.columns or len(candidates) == 1:
                picked = mapped.columns.get(field, [] if field in self._choices.columns else candidates)
            else:
                picked = self._fitting(mapped, field, candidates)
            if not picked:
                continue
            mapped.columns[field] = picked
            self.spared += [mapped.headings[column] for column in candidates if column not in picked]
            if field == "current":
                heading = mapped.heading(field)
                self._radio = _radio_named(heading)
                if len(candidates) > 1:
                    self._bands = {_band_of_channels(mapped, picked[0])}

    def _candidates(self, mapped: MappedTable, field: str) -> list[int]:
        """The columns whose heading is one of the field's, with or without the name of a band or a radio."""
        candidates = []
        for column, heading in enumerate(mapped.headings):
            bare = _RADIO.sub("", _BAND.sub("", heading))
            is_named = bare != heading and plain(bare) in self._words[field]
            if is_named and not self._choices.ignores(heading) and not heading.startswith("#"):
                candidates.append(column)
        if len(candidates) == 1 and field != "current":
            return candidates if self._fits(mapped, field, candidates[0]) else self._spare(mapped, field, candidates[0])
        return candidates

    def _spare(self, mapped: MappedTable, field: str, column: int) -> list[int]:
        """Leave out the field's only column, which is of another radio. No candidates are left."""
        if field not in self._choices.columns:
            self.spared.append(mapped.headings[column])
            if mapped.columns.get(field) == [column]:
                del mapped.columns[field]
        return []

    def _fits(self, mapped: MappedTable, field: str, column: int) -> bool:
        heading = mapped.headings[column]
        if field == "current":
            return _band_of_channels(mapped, column) in self._bands
        if band := band_named(heading):
            return band in self._bands
        return self._radio in (None, _radio_named(heading))

    def _fitting(self, mapped: MappedTable, field: str, candidates: list[int]) -> list[int]:
        fitting = [column for column in candidates if self._fits(mapped, field, column)]
        if len(fitting) == 1 or not candidates:
            return fitting
        headings = [mapped.headings[column] for column in candidates]
        raise InputError(
            f"the columns {' and '.join(map(repr, headings))} are of different radios. Plan one band at a time: "
            f"give --channels of that band alone, or name its column, as with {column_flag(field, headings[0])}"
        )


def _radio_named(heading: str) -> str | None:
    match = _RADIO.search(heading)
    return plain(match[0]) if match else None


def _possible_bands(offered: Collection[int]) -> set[str | None]:
    """The bands that these channels may be of. The numbers of 6 GHz are also those of the other two."""
    if not offered:
        return set(CHANNELS)
    bands: set[str | None] = {band for band in (LOW_BAND, MIDDLE_BAND) if not CHANNELS[band].isdisjoint(offered)}
    if CHANNELS[HIGH_BAND].issuperset(offered):
        is_only_high = not (CHANNELS[LOW_BAND] | CHANNELS[MIDDLE_BAND]).issuperset(offered)
        return {HIGH_BAND} if is_only_high else bands | {HIGH_BAND}
    lies_between_bands = any(max(CHANNELS[LOW_BAND]) < channel < min(CHANNELS[MIDDLE_BAND]) for channel in offered)
    return bands | {HIGH_BAND} if lies_between_bands else bands


def _band_of_channels(mapped: MappedTable, column: int) -> str | None:
    """The band of a column of channels, by its heading or else by its values. None if they are of several."""
    if band := band_named(mapped.headings[column]):
        return band
    bands = set()
    for text in mapped.values(column):
        if number := re.search(r"\d{1,7}", text):
            bands.add(LOW_BAND if int(number[0]) in CHANNELS[LOW_BAND] else MIDDLE_BAND)
    return bands.pop() if len(bands) == 1 else None
