"""The technology of an export: as `--technology` names it, or as its headings and channels show it."""

import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from freqbench.instances.errors import InputError
from freqbench.instances.formats.plans import wifi_blocks

from .cells.fields import NOTHING
from .choices import ImportChoices, where_flag
from .headings import plain, words_of
from .mapped_tables import MappedTable
from .vocabularies import GSM, LTE, LTE_CARRIERS, NR, NR_CARRIERS, PCI, RSI, WIFI

PCI_COUNTS = {LTE: 504, NR: 1008}
LONG_CYCLE = 838  # the roots of a preamble of length 839
SHORT_CYCLE = 138  # and of length 139

_GSM_FIELDS = ("bcch", "tch", "bsic", "allowed_bcch", "allowed_tch", "ma_list", "hsn", "maio")
_WIFI_WORDS = re.compile(r"\b(aps?|apname|access ?points?|b?ssid|wi ?fi|wlan|g ?hz|rssi)\b")
_WIFI_USUAL_CHANNELS = {1, 6, 11}
_TECHNOLOGY_HEADINGS = ("rat", "technology", "tech", "system", "generation", "networktype")
_FAMILIES = {
    GSM: re.compile(r"(?i)(gsm|2g).*"),
    "umts": re.compile(r"(?i)(umts|wcdma|3g|utran)[ _-]?\d*"),
    LTE: re.compile(r"(?i)(lte|4g|e-?utran|4g[ _-]?lte)[ _-]?(fdd|tdd|\d*)"),
    NR: re.compile(r"(?i)(nr|5g|5g[ _-]?nr)[ _-]?(n?sa|\d*)"),
}
_CARRIER_WORDS = {LTE: LTE_CARRIERS.split(), NR: NR_CARRIERS.split()}
_BAND_LABELS = {LTE: re.compile(r"(?i)(b|l|lte) ?\d+"), NR: re.compile(r"(?i)(n|nr) ?\d+")}
_NODE_WORDS = {LTE: re.compile(r"enodeb|enb|eutran|eci$|ecgi"), NR: re.compile(r"gnodeb|gnb|nrcell|nrpci|nci$|ncgi")}

Signs = dict[str, str]  # what points to each technology, in words that follow "from"


class Technology(NamedTuple):
    """An export's technology, which is None if nothing shows one, and the `sign` by which it was chosen.

    `identity` is what is planned in LTE and NR: `pci` or `rsi`.
    """

    name: str | None = None
    sign: str = ""
    identity: str | None = None


def family_of(value: str) -> str | None:
    """The technology that a value such as `4G` or `GSM900` names."""
    for family, pattern in _FAMILIES.items():
        if pattern.fullmatch(value):
            return family
    return None


def technology_of(tables: list[MappedTable], choices: ImportChoices, offered: Collection[int]) -> Technology:
    """The technology of tables that are mapped to the fields of all technologies, and hold only the picked rows."""
    shown = _TechnologySigns(tables, choices)
    name = choices.technology
    sign = "--technology"
    if name is None:
        name, sign = shown.choose(offered) or (None, "")
    if name not in (LTE, NR):
        return Technology(name, sign)
    shown.require_one_generation()
    return Technology(name, sign, shown.identity())


class _TechnologySigns:
    """What the tables of an export show of its technology."""

    def __init__(self, tables: list[MappedTable], choices: ImportChoices) -> None:
        self.tables = tables
        self.cell_tables = [mapped for mapped in tables if not mapped.lists_pairs]
        self.choices = choices

    def choose(self, offered: Collection[int]) -> tuple[str, str] | None:
        """The technology and its sign. A column with values counts before one that is empty in the picked rows."""
        for filled in (True, False):
            if heading := self.heading_of(_GSM_FIELDS, filled) or self._role_heading():
                return GSM, f"the column {heading!r}"
            if heading := self.heading_of([PCI, RSI], filled):
                return self._generation(heading, offered)
        if self._carrier_signs():
            return self._generation("", offered)
        heading = self.heading_of(["current"])
        if "arfcn" in heading.lower():
            return GSM, f"the column {heading!r}"
        sign = self._wifi_sign(offered)
        return (WIFI, sign) if sign else None

    def identity(self) -> str:
        """What is planned in LTE or NR: the PCIs, unless the user says otherwise or there are only RSIs."""
        has_only_rsis = self.heading_of([RSI]) and not self.heading_of([PCI])
        return self.choices.identity or (RSI if has_only_rsis else PCI)

    def heading_of(self, fields: Collection[str], filled: bool = False) -> str:
        """The heading of the first of these fields that a table of cells has, or has a value of if `filled`."""
        for field in fields:
            for mapped in self.cell_tables:
                if field in mapped.columns and (not filled or _stated(mapped, mapped.first_column(field))):
                    return mapped.heading(field)
        return ""

    def _role_heading(self) -> str:
        for mapped in self.cell_tables:
            has_both = "role" in mapped.columns and "current" in mapped.columns
            if has_both and any(map(mapped.marks_bcch, mapped.field_values("role"))):
                return mapped.heading("role")
        return ""

    def _columns(self) -> Iterator[tuple[MappedTable, int, str]]:
        """The table, number and heading of each column about cells that is not set aside."""
        for mapped in self.cell_tables:
            for column, heading in enumerate(mapped.headings):
                if not self.choices.ignores(heading) and not heading.startswith("#"):
                    yield mapped, column, heading

    def _generation(self, identity_heading: str, offered: Collection[int]) -> tuple[str, str]:
        """LTE or NR, by the surest kind of sign that the export has."""
        self.require_one_generation()
        signs = self._named_signs() or self._carrier_signs() or self._band_signs() or self._node_signs()
        if len(signs) == 1:
            return signs.popitem()
        if signs:
            finding = f"{signs[LTE]} points to LTE, and {signs[NR]} to 5G NR"
        elif offered and (self.identity() == PCI or max(offered) >= SHORT_CYCLE):
            name = NR if self.identity() == PCI and max(offered) >= PCI_COUNTS[LTE] else LTE
            return name, f"the column {identity_heading!r} and --channels"
        else:
            finding = f"the column {identity_heading!r} may be of LTE or of 5G NR"
        raise InputError(f"{finding}; give --technology lte or --technology nr")

    def _named_signs(self) -> Signs:
        signs = {}
        for mapped, column, heading in self._columns():
            if plain(heading) in _TECHNOLOGY_HEADINGS:
                for family in {LTE, NR}.intersection(map(family_of, mapped.values(column))):
                    signs[family] = f"the column {heading!r}"
        return signs

    def _carrier_columns(self) -> Iterator[tuple[str, MappedTable, int]]:
        for mapped, column, heading in self._columns():
            for name, words in _CARRIER_WORDS.items():
                if plain(heading) in words and _stated(mapped, column):
                    yield name, mapped, column

    def _carrier_signs(self) -> Signs:
        return {name: f"the column {mapped.headings[column]!r}" for name, mapped, column in self._carrier_columns()}

    def _band_labels(self) -> dict[str, str]:
        """A band's label, such as B3 or n78, for each technology that has one."""
        labels = {}
        for label in self._values("band"):
            for name, pattern in _BAND_LABELS.items():
                if pattern.fullmatch(label):
                    labels[name] = label
        return labels

    def _band_signs(self) -> Signs:
        return {name: f"the band {label!r}" for name, label in self._band_labels().items()}

    def _node_signs(self) -> Signs:
        signs = {}
        for _, _, heading in self._columns():
            for name, pattern in _NODE_WORDS.items():
                if pattern.match(plain(heading)):
                    signs[name] = f"the column {heading!r}"
        return signs

    def require_one_generation(self) -> None:
        """Refuse an export with cells of both LTE and NR, as their identities have other ranges and never clash."""
        advice = "Import one technology at a time"
        for mapped, column, heading in self._columns():
            if plain(heading) in _TECHNOLOGY_HEADINGS:
                values = {family_of(value): value for value in mapped.values(column)}
                if LTE in values and NR in values:
                    finding = f"the column {heading!r} has {values[LTE]!r} and {values[NR]!r}"
                    raise InputError(f"{mapped.name}: {finding}. {advice}, as with {where_flag(heading, values[LTE])}")
        labels = self._band_labels()
        if len(labels) > 1:
            flag = where_flag(self.heading_of(["band"]), labels[LTE])
            raise InputError(f"the band {labels[LTE]!r} is of LTE, and {labels[NR]!r} of 5G NR. {advice}: {flag}")
        rows: dict[str, set[tuple[str, int]]] = {LTE: set(), NR: set()}  # those that state a carrier of each
        for name, mapped, column in self._carrier_columns():
            stating = (row for row in mapped.table.rows if not NOTHING.fullmatch(row.fields[column]))
            rows[name].update((mapped.name, row.line) for row in stating)
        if rows[LTE] - rows[NR] and rows[NR] - rows[LTE]:
            signs = self._carrier_signs()
            finding = f"some cells are of LTE, by {signs[LTE]}, and others of 5G NR, by {signs[NR]}"
            raise InputError(f"{finding}. {advice}, with --where or from a sheet of its own")

    def _values(self, field: str) -> list[str]:
        tables = [mapped for mapped in self.cell_tables if field in mapped.columns]
        return [value for mapped in tables for value in mapped.field_values(field)]

    def _wifi_sign(self, offered: Collection[int]) -> str | None:
        middle_band = wifi_blocks.CHANNELS[wifi_blocks.MIDDLE_BAND]
        above_low_band = set(offered) - wifi_blocks.CHANNELS[wifi_blocks.LOW_BAND]
        if set(offered) == _WIFI_USUAL_CHANNELS or (len(above_low_band) > 1 and above_low_band <= middle_band):
            return "the channels"
        in_use = {int(number) for text in self._values("current") for number in re.findall(r"\d{1,7}", text)}
        if in_use == _WIFI_USUAL_CHANNELS or (in_use and in_use <= middle_band and self.heading_of(["width"])):
            return "today's channels"
        names = self._values("id")[:1] + self._values("band")
        for mapped in self.tables:
            names += [heading for heading in mapped.headings if not self.choices.ignores(heading)]
            names.append(mapped.name)
        for name in names:
            if _WIFI_WORDS.search(words_of(name)):
                return f"the name {name!r}"
        return None


def _stated(mapped: MappedTable, column: int) -> bool:
    """Whether some row has a value in the column."""
    return not all(NOTHING.fullmatch(row.fields[column]) for row in mapped.table.rows)
