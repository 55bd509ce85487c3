"""An export as it was read: its cells, their relations, and all that is wrong with it."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from freqbench.instances.errors import InputError, suggest
from freqbench.instances.formats.plans import replan_sheet
from freqbench.instances.formats.spreadsheets import relations
from freqbench.instances.formats.spreadsheets.network_tables import stem_of
from freqbench.instances.formats.spreadsheets.parameter_table import settings_in
from freqbench.instances.formats.spreadsheets.sheets import Sheet, first_rows
from freqbench.instances.problem import spectrum_of

from .cells.cell_list import CellList
from .cells.records import channels_of
from .choices import ImportChoices
from .faults import noting
from .files import read_sheets
from .mapped_tables import MappedTable, all_headings
from .pairs import PairRelations, says_decibels
from .row_filters import Picks, drop_rows, picks_of
from .tables import ExportTables, draft_tables, tables_of
from .technologies import technology_of
from .vocabularies import GSM, TECHNOLOGY_NAMES, vocabulary_of


class Export:
    """A planning tool's export, read from a workbook, a CSV file or a folder.

    `used` has the tables that were read, `unread` the others with the reason, and `faults` all that is wrong.
    `records` has the cells that take part. `off_air` and `not_picked` name the others.
    `settings` has the rows of a table `parameters`, and `spared` the headings of another network's columns.
    `channels` are those that the user offers, if any. They help to tell the `technology`.
    """

    def __init__(self, path: Path, choices: ImportChoices, channels: Collection[int] = ()) -> None:
        self.path = path
        self.choices = choices
        self.faults: list[str] = []
        self.used: list[MappedTable] = []
        self.unread: list[tuple[Sheet | MappedTable, str]] = []
        self.settings: dict[str, Any] = {}

        tables = self._read_tables(channels)
        self.spared = tables.spared
        picks = picks_of(tables.cells + tables.pairs, choices, self.faults)
        cell_picks = picks[: len(tables.cells)]
        pair_picks = picks[len(tables.cells) :]

        cells = self._read_cells(tables.cells, cell_picks)
        self.records = cells.records
        self.off_air = cells.off_air
        self.not_picked = cells.not_picked

        self.pairs = PairRelations(path, self.records, cells.names(), self.not_picked, self.faults)
        self._read_pairs(tables.pairs, pair_picks)
        self._read_others(tables.others)
        if self.records:
            self._note_unused_choices(tables)

    def has(self, field: str) -> bool:
        """Whether one of the tables that were read has this field."""
        return any(field in mapped.columns for mapped in self.used)

    def has_roles(self) -> bool:
        """Whether the export tells BCCHs from TCHs. One of GSM does, unless it lists today's channels with no roles."""
        if self.has("bcch") or self.has("role"):
            return True
        lists_channels = self.has("current") or self.has("tch") or self.choices.leaves_out("bcch")
        return self.technology.name == GSM and not lists_channels

    def heading(self, field: str) -> str:
        """The heading of a field, in the first table that has it. Empty if none has."""
        for mapped in self.used:
            if field in mapped.columns:
                return mapped.heading(field)
        return ""

    def reasons_unread(self) -> dict[str, str]:
        """Why each of the unread tables is not read, by its name."""
        return {table.name: reason for table, reason in self.unread}

    def channels_in_use(self) -> list[int]:
        """The channels of today's plan, in ascending order."""
        channels: set[int] = set()
        for record in self.records.values():
            channels.update(channels_of(record))
        return sorted(channels)

    def _read_tables(self, channels: Collection[int]) -> ExportTables:
        """Tell the technology, and map the sheets to its fields."""
        choices = self.choices
        sheets = read_sheets(self.path, choices, self.faults)
        drafts = draft_tables(sheets, choices)
        if any(replan_sheet.is_header(draft.headings) for draft in drafts):
            raise InputError("this is a result of replan, with no neighbours; go on with replan NETWORK --current FILE")
        offered = channels or _channels_among_parameters(sheets)
        self.technology = technology_of(drafts, choices, offered)
        name, _, identity = self.technology
        self.vocabulary = vocabulary_of(name, identity)
        if identity and "current" in choices.columns:
            choices.columns.setdefault(identity, choices.columns.pop("current"))
        return tables_of(sheets, self.technology, choices, offered, self.faults)

    def _read_cells(self, tables: list[MappedTable], picks: list[Picks]) -> CellList:
        cells = CellList(self.path, self.faults)
        if tables and "id" in tables[0].columns:
            cells.read(tables, picks)
            self.used += cells.used
            self.unread += cells.unread
        elif not self.faults:
            for mapped in tables:
                reason = f"it has {', '.join(mapped.headings)}"
                self.unread.append((mapped, reason))
            self.faults.append("no sheet has a column that names the cells; give --column id=HEADING")
        return cells

    def _read_pairs(self, tables: list[MappedTable], picks: list[Picks]) -> None:
        self.pairs.read_listed_neighbours(self.records)
        for mapped, table_picks in zip(tables, picks):
            self.used.append(mapped)
            drop_rows(mapped, table_picks, self.faults)
            if self.records:
                self.pairs.read_table(mapped, self.choices)

    def _read_others(self, others: list[tuple[Sheet, str]]) -> None:
        by_stem = {stem_of(Path(sheet.name)): sheet for sheet, _ in others}
        for sheet, reason in others:
            with noting(self.faults):
                self._read_other(sheet, reason, by_stem)

    def _read_other(self, sheet: Sheet, reason: str, by_stem: Mapping[str, Sheet]) -> None:
        """Read a matrix or `parameters` as in a network of our own. Any other sheet stays unread, for `reason`."""
        stem = stem_of(Path(sheet.name))
        if stem == "adjacent" and "interference" in by_stem:
            return  # it is read together with the interference
        if stem == "parameters":
            self.settings = dict(settings_in(sheet))
        elif stem == "interference" and self.records:
            self._read_matrix(stem, sheet, by_stem.get("adjacent"), self.pairs.interference)
        elif stem == "separations" and self.records:
            self._read_matrix(stem, sheet, None, self.pairs.separations)
        else:
            self.unread.append((sheet, reason))

    def _read_matrix(self, stem: str, sheet: Sheet, adjacent: Sheet | None, relation: list[tuple[Any, ...]]) -> None:
        """Add the entries between cells that take part to `relation`."""
        records = self.records
        all_cells = records | self.off_air | self.not_picked
        for texts in first_rows(sheet):
            for text in texts[:2]:
                if text not in all_cells and says_decibels(text):
                    raise InputError(
                        f"{sheet.name}: {text[:40]!r} speaks of dB, but a matrix holds costs or separations; "
                        "list such ratios in rows, under the headings From, To and C/I"
                    )
        for _, row in relations.rows_of(stem, sheet, records, adjacent, unused=all_cells):
            if row[0] in records and row[1] in records:
                relation.append(row)

    def _note_unused_choices(self, tables: ExportTables) -> None:
        """Note each `--column` whose heading no table has given to its field."""
        headings = all_headings(tables.cells + tables.pairs)
        for field, chosen in self.choices.columns.items():
            tables_with_field = [mapped for mapped in self.used if field in mapped.columns]
            taken = [mapped.heading(field).casefold() for mapped in tables_with_field]
            taken += [heading.casefold() for heading in self.spared]
            is_of_pairs = field not in self.vocabulary.cells
            condition = " beside both from and to" if is_of_pairs else ""
            for name in chosen:
                if any(name.casefold() in heading for heading in taken):
                    continue
                if not self.vocabulary.knows(field):
                    technology = TECHNOLOGY_NAMES.get(self.technology.name or "", "an export of no known technology")
                    self.faults.append(f"--column {field}={name}: {technology} has no such field; see --technology")
                    continue
                hint = suggest(name, headings)
                self.faults.append(f"--column {field}={name}: no sheet has that column{condition}{hint}")


def _channels_among_parameters(sheets: list[Sheet]) -> Collection[int]:
    """The channels that a table `parameters` offers. Its faults are noted when it is read as a whole."""
    for sheet in sheets:
        if stem_of(Path(sheet.name)) == "parameters":
            with suppress(InputError):
                return spectrum_of(dict(settings_in(sheet)).get("channels")) or ()
    return ()
