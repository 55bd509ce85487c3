"""An export as it was read: its cells, their relations, and all that is wrong with it."""

import logging
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from freqbench.instances.errors import InputError, first_few, suggest
from freqbench.instances.formats.plans import replan_sheet
from freqbench.instances.formats.spreadsheets import relations
from freqbench.instances.formats.spreadsheets.cell_table import spell_sites_alike
from freqbench.instances.formats.spreadsheets.network_tables import stem_of
from freqbench.instances.formats.spreadsheets.parameter_table import settings_in
from freqbench.instances.formats.spreadsheets.sheets import Sheet, first_rows
from freqbench.instances.problem.cautions import name_key

from .cells import CHANNELS, LISTS, by_key, channels_of, noting
from .choices import Choices, ignore_flag
from .headings import PAIR_FIELDS
from .names import CellNames
from .pairs import Pairs, says_decibels
from .positions import Record, locate, sites_by_place
from .row_filters import Picks, drop_rows, picks_of
from .tables import Placed, Tables, tables_of

_STATED_ONCE = (*CHANNELS, "demand", "fixed")  # two tables that give a cell one of these must agree

_log = logging.getLogger("freqbench")


class Export:
    """`used` has the tables that were read, `unread` the others with the reason, and `faults` all that is wrong.

    `records` has the cells that take part. `off_air` and `not_picked` name the others.
    """

    def __init__(self, path: Path, choices: Choices) -> None:
        self.path = path
        self.choices = choices
        self.faults: list[str] = []
        self.used: list[Placed] = []
        self.unread: list[tuple[Sheet | Placed, str]] = []
        self.records: dict[str, Record] = {}
        self.off_air: dict[str, None] = {}
        self.not_picked: dict[str, None] = {}
        self.settings: dict[str, Any] = {}
        tables = tables_of(path, choices, self.faults)
        if any(replan_sheet.is_header(placed.table.header.fields) for placed in tables.cells):
            raise InputError("this is a result of replan, with no neighbours; go on with replan NETWORK --current FILE")
        picks = picks_of([*tables.cells, *tables.pairs], choices, self.faults)
        if tables.cells and "id" in tables.cells[0].columns:
            self._read_cells(tables.cells, picks)
        elif not self.faults:
            self.unread += [(each, f"it has {', '.join(each.table.header.fields)}") for each in tables.cells]
            self.faults.append("no sheet has a column that names the cells; give --column id=HEADING")
        self.pairs = Pairs(path, self.records, self._names(), self.faults)
        self.pairs.read_listed_neighbours(self.records)
        for placed, own_picks in zip(tables.pairs, picks[len(tables.cells) :]):
            self.used.append(placed)
            drop_rows(placed, own_picks, self.faults)
            if self.records:
                self.pairs.read_table(placed, choices)
        others = {stem_of(Path(sheet.name)): sheet for sheet, _ in tables.others}
        for sheet, reason in tables.others:
            with noting(self.faults):
                self._read_other(sheet, reason, others)
        if self.records:
            self._require_choices_to_apply(tables)

    def has(self, field: str) -> bool:
        return any(field in placed.columns for placed in self.used)

    def heading(self, field: str) -> str:
        """The heading of a field, in the first table that has it."""
        return next((placed.heading(field) for placed in self.used if field in placed.columns), "")

    def reasons_unread(self) -> dict[str, str]:
        """Why each of the unread tables is not read, by its name."""
        return {(each.table if isinstance(each, Placed) else each).name: reason for each, reason in self.unread}

    def channels_in_use(self) -> list[int]:
        return sorted({channel for record in self.records.values() for channel in channels_of(record)})

    def _names(self) -> CellNames:
        return CellNames([*self.records, *self.off_air, *self.not_picked])

    def _read_cells(self, tables: list[Placed], picks: list[Picks]) -> None:
        first = tables[0]
        self.used.append(first)
        had_rows = bool(first.table.rows)
        sites = {name_key(first.field(row.fields, "site")) for row in first.table.rows} - {""}
        dropped = drop_rows(first, picks[0], self.faults)
        self.records = by_key(first, "id", self.faults)
        for rows, left_out in zip(dropped, (self.off_air, self.not_picked)):
            names = (str(first.field(row.fields, "id")) for row in rows)
            left_out.update(dict.fromkeys(name for name in names if name not in self.records))
        for placed, own_picks in zip(tables[1:], picks[1:]):
            sites |= {name_key(record["site"]) for record in self.records.values() if "site" in record}
            if key := self._key_of(placed, sites):
                self._add_columns(placed, key, own_picks)
        if not self.records and not self.faults:
            cause = "no cell is left: all are off air, or not picked" if had_rows else "it has a header and no cells"
            self.faults.append(f"{first.table.name}: {cause}")
        records = list(self.records.values())
        spell_sites_alike(records)
        locate(records)
        if joined := sites_by_place(records):
            _log.warning(
                "%s: %d cells have no site, and are taken to be on one with those at their place", self.path, joined
            )

    def _key_of(self, placed: Placed, sites: set[str]) -> str | None:
        """Whether a further table is about cells (`id`) or about their sites (`site`). None if it is not read."""
        table = placed.table
        cells = self._names()
        names = {name_key(placed.field(row.fields, "id")) for row in table.rows}
        if any(cells.id_of(placed.field(row.fields, "id")) for row in table.rows):
            if len(names) == len(table.rows) or placed.columns.keys() - {"id", "site"}:
                return "id"
            hint = "if it lists neighbours, give --column from=HEADING --column to=HEADING"
            self.unread.append((placed, f"it has several rows for a cell; {hint}"))
            return None
        if "site" not in placed.columns and names & sites:
            placed.columns["site"] = placed.columns.pop("id")
        names_sites = any(name_key(placed.field(row.fields, "site")) in sites for row in table.rows)
        of_cells = {*CHANNELS, "demand", *(() if names_sites else LISTS)}
        if "id" in placed.columns and table.rows and placed.columns.keys() & of_cells:
            self.faults.append(
                f"{table.name}: it lists other cells than {self.used[0].table.name}, and would not be read; "
                f"put all cells in one table, or set it aside with {ignore_flag(table.name)}"
            )
            return None
        if names_sites:
            placed.columns.pop("id", None)
            return "site"
        self.unread.append((placed, f"it names none of the cells or sites of {self.used[0].table.name}"))
        return None

    def _add_columns(self, placed: Placed, key: str, picks: Picks) -> None:
        """Add a further table's columns to the cells that it names, or to the cells of the sites that it names."""
        self.used.append(placed)
        outside = self._spell_as_ids(placed) if key == "id" else []
        key_of = str if key == "id" else name_key
        dropped = drop_rows(placed, picks, self.faults)
        additions = by_key(placed, key, self.faults)
        off_air = {key_of(placed.field(row.fields, key)) for row in dropped.off_air} - {""}
        for name, record in list(self.records.items()):
            own = key_of(record.get(key, ""))
            if own in additions:
                self._merge(record, additions[own], placed, key)
            elif own in off_air or picks:
                left_out = self.off_air if own in off_air else self.not_picked
                left_out[name] = None
                del self.records[name]
        if outside:
            _log.warning(
                "%s: %s: left out %d cells that %s lacks (%s)",
                *(self.path, placed.table.name, len(set(outside)), self.used[0].table.name, first_few(outside)),
            )

    def _spell_as_ids(self, placed: Placed) -> list[str]:
        """Write the names in a further table as the first one does. Returns those that it lacks."""
        names = self._names()
        column = placed.columns["id"][0]
        outside = []
        for _, fields in placed.table.rows:
            if (name := names.id_of(fields[column])) is None:
                outside.append(fields[column])
            else:
                fields[column] = name
        return outside

    def _merge(self, record: Record, addition: Record, placed: Placed, key: str) -> None:
        for name in (name for name in _STATED_ONCE if key == "id" and name in placed.columns):
            if name in record and name in addition and record[name] != addition[name]:
                self.faults.append(
                    f"{addition['place']}: {placed.heading(name)} of {record['id']!r} is not as at {record['place']}; "
                    f"make them agree, or set the table aside with {ignore_flag(placed.table.name)}"
                )
        if "allowed" in record and "allowed" in addition:
            record["allowed"] = sorted(set(record["allowed"]).intersection(addition["allowed"]))
        for name in (name for name in ("blocked", "neighbours") if name in record and name in addition):
            record[name] = list(dict.fromkeys(record[name] + addition[name]))
        for name, value in addition.items():
            record.setdefault(name, value)
        for heading, value in addition["columns"].items():
            if heading != placed.heading(key):
                record["columns"].setdefault(heading, value)

    def _read_other(self, sheet: Sheet, reason: str, others: Mapping[str, Sheet]) -> None:
        """Read a matrix or `parameters` as in a network of our own."""
        name = stem_of(Path(sheet.name))
        if name == "parameters":
            self.settings = dict(settings_in(sheet))
        elif name in ("interference", "separations") and self.records:
            self._read_matrix(name, sheet, others.get("adjacent") if name == "interference" else None)
        elif name != "adjacent" or "interference" not in others:
            self.unread.append((sheet, reason))

    def _read_matrix(self, name: str, sheet: Sheet, adjacent: Sheet | None) -> None:
        everyone = self.records | self.off_air | self.not_picked
        headings = (field for fields in first_rows(sheet) for field in fields[:2] if field not in everyone)
        if unit := next(filter(says_decibels, headings), None):
            raise InputError(
                f"{sheet.name}: {unit[:40]!r} speaks of dB, but a matrix holds costs or separations; "
                "list such ratios in rows, under the headings From, To and C/I"
            )
        rows = (row for _, row in relations.rows_of(name, sheet, self.records, adjacent, unused=everyone))
        relation = self.pairs.interference if name == "interference" else self.pairs.separations
        relation += (row for row in rows if row[0] in self.records and row[1] in self.records)

    def _require_choices_to_apply(self, tables: Tables) -> None:
        headings = [heading for placed in [*tables.cells, *tables.pairs] for heading in placed.table.header.fields]
        for field, names in self.choices.columns.items():
            taken = [placed.heading(field).casefold() for placed in self.used if field in placed.columns]
            for name in (name for name in names if not any(name.casefold() in heading for heading in taken)):
                needs = " beside both from and to" if field in PAIR_FIELDS and field != "status" else ""
                self.faults.append(f"--column {field}={name}: no sheet has that column{needs}{suggest(name, headings)}")
