"""What an export says of pairs of cells: neighbours, measured interference and separations."""

import logging
import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

from freqbench.instances.errors import InputError, first_few

from .cells.amounts import INTERFERENCE_FIELDS, amount_in
from .cells.names import CellNames
from .cells.records import CellRecord
from .choices import ImportChoices, column_flag
from .headings import plain, words_of
from .mapped_tables import MappedTable

_AMOUNT_FIELDS = ("handovers", "measurements", *INTERFERENCE_FIELDS, "level", "separation")
_DECIBELS = re.compile(r"\b(db|c i|c a|cir|sir)\b")
_SHARE = re.compile(r"%|<|\b(prob\w*|percent\w*|share|below|under)\b")
_NEIGHBOUR_TABLE = re.compile(r"neighbou?r|relation|ncell|\b(nrt|ncl|nbrs?)\b")
_MINUS_SIGNS = ("-", "\u2212")

CellPair = tuple[str, str]
RatioRow = tuple[str, str, float | None, float | None]  # two cells, the co-channel and the adjacent ratio in dB

_log = logging.getLogger("freqbench")


def says_decibels(text: str) -> bool:
    """Whether a heading or title announces ratios in dB, and not the share of ratios below some level."""
    words = words_of(text)
    return _DECIBELS.search(words) is not None and _SHARE.search(words) is None


class PairRelations:
    """The relations between the cells that take part.

    `ids` are those cells, and `names` knows the others of the export too.
    `neighbours` has the handovers of each pair, or 1. A row of `ratios` has two cells, and the carrier-to-interference
    ratios in dB on the same and on an adjacent channel, or None where there is none.
    `measurements` has the counts of measurement reports, and `levels` the strongest signal of each pair, in dBm.
    `unpicked_neighbours` pairs each cell that `--where` has not picked with its neighbours that take part, and
    `unpicked_measured` with those that it has measurements with.
    """

    def __init__(
        self, path: Path, ids: Collection[str], names: CellNames, not_picked: Collection[str], faults: list[str]
    ) -> None:
        self.path = path
        self.faults = faults
        self.ids = ids
        self._cell_named = names.id_of
        self._not_picked = not_picked
        self.neighbours: dict[CellPair, float] = defaultdict(float)
        self.unpicked_neighbours: set[CellPair] = set()
        self.unpicked_measured: set[CellPair] = set()
        self.handovers: dict[CellPair, float] = defaultdict(float)
        self.measurements: dict[CellPair, float] = defaultdict(float)
        self.levels: dict[CellPair, float] = {}
        self.separations: list[tuple[Any, ...]] = []
        self.interference: list[tuple[Any, ...]] = []
        self.ratios: list[RatioRow] = []
        self.ratio_headings: list[str] = []

    def read_listed_neighbours(self, records: Mapping[str, CellRecord]) -> None:
        """Read the neighbours from columns of the cells' table."""
        outside = []
        for cell, record in records.items():
            for name in self._listed_names(record):
                neighbour = self._cell_named(name)
                if neighbour is None:
                    outside.append(name)
                elif neighbour != cell and neighbour in self.ids:
                    self.neighbours[cell, neighbour] += 1
                elif neighbour in self._not_picked:
                    self.unpicked_neighbours.add((neighbour, cell))
        if outside:
            _log.warning(
                "%s: left out %d neighbours outside the sheet (%s)", self.path, len(outside), first_few(outside)
            )

    def _listed_names(self, record: CellRecord) -> Iterator[str]:
        """The names of a cell's neighbours. A space separates two names, unless it is part of a cell's."""
        for text in record.get("neighbours", ()):
            for part in re.split("[,;|\n]", text):
                name = part.strip()
                if self._cell_named(name):
                    yield name
                else:
                    yield from name.split()

    def read_table(self, mapped: MappedTable, choices: ImportChoices) -> None:
        """Read a table with a row for each pair."""
        table = mapped.table
        amount_fields = [field for field in _AMOUNT_FIELDS if field in mapped.columns]
        table.learn_decimal_mark(map(mapped.first_column, amount_fields))
        in_decibels = self._settle_unit(mapped, choices)
        source_column = mapped.first_column("from")
        target_column = mapped.first_column("to")
        lists_neighbours = _lists_neighbours(mapped, amount_fields)
        outside = []
        for line, texts in table.rows:
            source = texts[source_column]
            target = texts[target_column]
            if not source:
                heading = mapped.heading("from")
                self.faults.append(f"{table.place(line)}: {heading} is empty; each row names both cells")
                continue
            if not target:  # a cell with no neighbour
                continue
            a = self._cell_named(source)
            b = self._cell_named(target)
            if a is None:
                outside.append(source)
            elif b is None:
                outside.append(target)
            elif a in self.ids and b in self.ids:
                try:
                    amounts = {field: amount_in(mapped, line, texts, field, in_decibels) for field in amount_fields}
                except InputError as error:
                    self.faults.append(str(error))
                else:
                    self._add(a, b, amounts, in_decibels, lists_neighbours)
            elif lists_neighbours:
                self.unpicked_neighbours.update(self._with_unpicked_first(a, b))
            elif "measurements" in amount_fields:
                self.unpicked_measured.update(self._with_unpicked_first(a, b))
        self._report_outside(mapped, outside)

    def _settle_unit(self, mapped: MappedTable, choices: ImportChoices) -> bool:
        """Whether the interference is given as carrier-to-interference ratios in dB. A doubt is noted as a fault."""
        fields = [field for field in INTERFERENCE_FIELDS if field in mapped.columns]
        if not fields:
            return False
        in_decibels = [field for field in fields if field == "cir" or says_decibels(mapped.heading(field))]
        chosen = [field for field in fields if field in choices.columns]
        if not in_decibels:
            if not chosen and _title_says_decibels(mapped):
                self._ask_for_unit(mapped, fields[0], "may hold ratios in dB, by the name or title of its table")
            return False

        headings = list(map(mapped.heading, fields))
        has_two_co_channel = "co" in fields and "cir" in fields
        may_mix_units = in_decibels != fields and chosen != fields
        if has_two_co_channel or may_mix_units:
            self.faults.append(
                f"{mapped.name}: {' and '.join(map(repr, headings))} are not plainly one "
                "co-channel and one adjacent-channel ratio in dB; set one aside with --ignore"
            )
        elif "co" in in_decibels and _may_be_level(mapped):
            self._ask_for_unit(mapped, "co", "is in dB, but may be a level or the ratio the other way round")
        self.ratio_headings += headings
        return True

    def _ask_for_unit(self, mapped: MappedTable, field: str, doubt: str) -> None:
        heading = mapped.heading(field)
        as_costs = "turn it into costs" if says_decibels(heading) else f"give {column_flag(field, heading)}"
        self.faults.append(
            f"{mapped.name}: the column {heading!r} {doubt}. If it is the carrier-to-interference ratio, where "
            f"more is better, give {column_flag('cir', heading)}; if not, {as_costs}, where more is worse"
        )

    def _with_unpicked_first(self, a: str, b: str) -> Iterator[CellPair]:
        """The pair, if one of its cells takes part and `--where` has not picked the other."""
        for cell, neighbour in ((a, b), (b, a)):
            if cell in self._not_picked and neighbour in self.ids:
                yield cell, neighbour

    def _add(
        self, a: str, b: str, amounts: Mapping[str, float | None], in_decibels: bool, lists_neighbours: bool
    ) -> None:
        """Add the relations of one row. An amount is None where the row leaves its column empty."""
        if "separation" in amounts:
            separation = amounts["separation"] or 0
            self.separations.append((a, b, separation))
        if a == b:
            return
        if in_decibels:
            co = amounts.get("cir", amounts.get("co"))
            adjacent = amounts.get("adjacent", co)
            self.ratios.append((a, b, co, adjacent))
        elif "co" in amounts or "adjacent" in amounts:
            co = amounts.get("co") or 0
            adjacent = amounts.get("adjacent") or 0
            self.interference.append((a, b, co, adjacent))
        if "measurements" in amounts:
            self.measurements[a, b] += amounts["measurements"] or 0
        if level := amounts.get("level"):
            self.levels[a, b] = max(level, self.levels.get((a, b), level))
        if "handovers" in amounts:
            handovers = amounts["handovers"] or 0
            # Beside interference, a pair with no handovers is listed for that, and is no pair of neighbours.
            if handovers or lists_neighbours:
                self.neighbours[a, b] += handovers
                self.handovers[a, b] += handovers
        elif lists_neighbours:
            self.neighbours[a, b] += 1

    def _report_outside(self, mapped: MappedTable, outside: list[str]) -> None:
        """Warn of the rows that name a cell outside the export. If all rows do, that is a fault."""
        if not outside:
            return
        row_count = len(mapped.table.rows)
        if len(outside) == row_count:
            self.faults.append(
                f"{mapped.name}: no row relates two of the cells, which have ids such as {first_few(self.ids)}, "
                f"and not {first_few(outside)}; --column id=HEADING or from=HEADING and to=HEADING name other columns"
            )
            return
        _log.warning(
            "%s: %s: left out %d of %d rows, for %d cells outside the sheet (%s)",
            self.path,
            mapped.name,
            len(outside),
            row_count,
            len(set(outside)),
            first_few(outside),
        )


def _lists_neighbours(mapped: MappedTable, amount_fields: list[str]) -> bool:
    """Whether each row of a table is a pair of neighbours. One of measurements alone may list any cells."""
    if amount_fields == ["measurements"]:
        return _NEIGHBOUR_TABLE.search(words_of(mapped.name)) is not None
    return set(amount_fields) <= {"handovers", "measurements"}


def _title_says_decibels(mapped: MappedTable) -> bool:
    """Whether the table's name, or a row above its header, announces ratios in dB."""
    titles = [mapped.name]
    for row in mapped.table.title:
        titles += row.fields
    return any(map(says_decibels, titles))


def _may_be_level(mapped: MappedTable) -> bool:
    """Whether the co-channel column in dB may be no C/I: it is just called interference, or is mostly negative."""
    if plain(mapped.heading("co")) == "interference":
        return True
    texts = mapped.texts("co")
    signed = (text for text in texts if text.startswith(_MINUS_SIGNS))
    negative_count = sum(len(text) > 1 for text in signed)  # a dash alone stands for no value
    return 2 * negative_count > len(texts)
