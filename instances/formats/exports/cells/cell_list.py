"""The cells that an export's first table lists, with what its further tables add about them or their sites."""

import logging
from pathlib import Path

from freqbench.instances.errors import first_few
from freqbench.instances.formats.exports.choices import ignore_flag
from freqbench.instances.formats.exports.mapped_tables import MappedTable
from freqbench.instances.formats.exports.row_filters import Picks, drop_rows
from freqbench.instances.formats.exports.vocabularies import WIFI
from freqbench.instances.formats.spreadsheets.cell_table import spell_sites_alike
from freqbench.instances.formats.spreadsheets.delimited_text import SheetRow
from freqbench.instances.problem.cautions import name_key

from .names import CellNames
from .positions import assign_sites_by_position, name_floors, project_onto_plane
from .records import CHANNEL_FIELDS, LIST_FIELDS, POOL_FIELDS, CellRecord
from .row_groups import records_by_key

_STATED_ONCE = (*CHANNEL_FIELDS, "demand", "fixed")  # two tables that give a cell one of these must agree

_log = logging.getLogger("freqbench")


class CellList:
    """The cells of an export. There are none until `read` is called.

    `records` has the cells that take part, by id. `off_air` and `not_picked` name the others, in their order.
    `used` has the tables that were read, and `unread` the others with the reason.
    """

    def __init__(self, path: Path, faults: list[str]) -> None:
        self._path = path
        self._faults = faults
        self.records: dict[str, CellRecord] = {}
        self.off_air: dict[str, None] = {}
        self.not_picked: dict[str, None] = {}
        self.used: list[MappedTable] = []
        self.unread: list[tuple[MappedTable, str]] = []

    def names(self) -> CellNames:
        """The names of all cells, whether they take part or not."""
        return CellNames([*self.records, *self.off_air, *self.not_picked])

    def read(self, tables: list[MappedTable], picks: list[Picks]) -> None:
        """Read the cells from the first table, and more about them from the others. Each table has its `picks`."""
        first = tables[0]
        had_rows = bool(first.table.rows)
        site_keys = set(map(name_key, first.texts("site"))) - {""}
        self._read_first(first, picks[0])
        for mapped, table_picks in zip(tables[1:], picks[1:]):
            for record in self.records.values():
                if "site" in record:
                    site_keys.add(name_key(record["site"]))
            key_field = self._key_field(mapped, site_keys)
            if key_field:
                self._add_columns(mapped, key_field, table_picks)
        if not self.records and not self._faults:
            cause = "no cell is left: all are off air, or not picked" if had_rows else "it has a header and no cells"
            self._faults.append(f"{first.name}: {cause}")
        self._settle_sites()

    @property
    def _first_name(self) -> str:
        """The name of the table that lists the cells."""
        return self.used[0].name

    def _read_first(self, mapped: MappedTable, picks: Picks) -> None:
        self.used.append(mapped)
        dropped = drop_rows(mapped, picks, self._faults)
        self.records = records_by_key(mapped, "id", self._faults)
        self.off_air = self._absent_ids(mapped, dropped.off_air)
        self.not_picked = self._absent_ids(mapped, dropped.not_picked)

    def _absent_ids(self, mapped: MappedTable, dropped_rows: list[SheetRow]) -> dict[str, None]:
        """The ids in these rows, but for those of cells that take part through another row."""
        ids = (str(mapped.text(row.fields, "id")) for row in dropped_rows)
        return dict.fromkeys(cell_id for cell_id in ids if cell_id not in self.records)

    def _settle_sites(self) -> None:
        records = list(self.records.values())
        spell_sites_alike(records)
        project_onto_plane(records)
        name_floors(records)
        assigned = assign_sites_by_position(records)
        if assigned and self.used[0].technology != WIFI:
            message = "%s: %d cells have no site, and are taken to be on one with those at their place"
            _log.warning(message, self._path, assigned)

    def _key_field(self, mapped: MappedTable, site_keys: set[str]) -> str | None:
        """The field by which a further table joins: `id` if it is about cells, `site` if about their sites.

        None if it is not read. A column of ids that names sites is mapped to `site`.
        """
        columns = mapped.columns
        names = mapped.texts("id")
        keys = set(map(name_key, names))
        if any(map(self.names().id_of, names)):
            has_row_per_cell = len(keys) == len(names)
            if has_row_per_cell or columns.keys() - {"id", "site"}:
                return "id"
            hint = "if it lists neighbours, give --column from=HEADING --column to=HEADING"
            self.unread.append((mapped, f"it has several rows for a cell; {hint}"))
            return None

        if "site" not in columns and keys & site_keys:
            columns["site"] = columns.pop("id")
        named_site_keys = map(name_key, mapped.texts("site"))
        names_sites = not site_keys.isdisjoint(named_site_keys)
        fields_of_cells = [*CHANNEL_FIELDS, "demand"]
        if not names_sites:
            fields_of_cells += LIST_FIELDS
        if "id" in columns and mapped.table.rows and mapped.has_any(fields_of_cells):
            self._faults.append(
                f"{mapped.name}: it lists other cells than {self._first_name}, and would not be read; "
                f"put all cells in one table, or set it aside with {ignore_flag(mapped.name)}"
            )
            return None
        if names_sites:
            columns.pop("id", None)
            return "site"
        self.unread.append((mapped, f"it names none of the cells or sites of {self._first_name}"))
        return None

    def _add_columns(self, mapped: MappedTable, key_field: str, picks: Picks) -> None:
        """Add a further table's columns to the cells that it names, or to the cells of the sites that it names."""
        self.used.append(mapped)
        outside = self._spell_as_ids(mapped) if key_field == "id" else []
        key_of = str if key_field == "id" else name_key
        dropped = drop_rows(mapped, picks, self._faults)
        additions = records_by_key(mapped, key_field, self._faults)
        off_air_names = [mapped.text(row.fields, key_field) for row in dropped.off_air]
        off_air_keys = set(map(key_of, off_air_names)) - {""}
        for cell_id, record in list(self.records.items()):
            key = key_of(record.get(key_field, ""))
            if key in additions:
                if key_field == "id":
                    self._note_disagreements(record, additions[key], mapped)
                _merge(record, additions[key], mapped.heading(key_field))
            elif key in off_air_keys:
                self.off_air[cell_id] = None
                del self.records[cell_id]
            elif picks:
                self.not_picked[cell_id] = None
                del self.records[cell_id]
        if outside:
            _log.warning(
                "%s: %s: left out %d cells that %s lacks (%s)",
                self._path,
                mapped.name,
                len(set(outside)),
                self._first_name,
                first_few(outside),
            )

    def _spell_as_ids(self, mapped: MappedTable) -> list[str]:
        """Write the names in a further table as the first one does. Returns those that the first one lacks."""
        names = self.names()
        column = mapped.first_column("id")
        outside = []
        for _, texts in mapped.table.rows:
            cell_id = names.id_of(texts[column])
            if cell_id is None:
                outside.append(texts[column])
            else:
                texts[column] = cell_id
        return outside

    def _note_disagreements(self, record: CellRecord, addition: CellRecord, mapped: MappedTable) -> None:
        for field in _STATED_ONCE:
            is_stated_twice = field in mapped.columns and field in record and field in addition
            if is_stated_twice and record[field] != addition[field]:
                self._faults.append(
                    f"{addition['place']}: {mapped.heading(field)} of {record['id']!r} "
                    f"is not as at {record['place']}; "
                    f"make them agree, or set the table aside with {ignore_flag(mapped.name)}"
                )


def _merge(record: CellRecord, addition: CellRecord, key_heading: str) -> None:
    """Add to a record what it lacks. Where both have a list of rules, both lists hold."""
    for field in ("allowed", *POOL_FIELDS):
        if field in record and field in addition:
            allowed_by_both = set(record[field]) & set(addition[field])
            record[field] = sorted(allowed_by_both)
    for field in ("blocked", "neighbours", "ma_list", "hopping", "floor"):
        if field in record and field in addition:
            entries = record[field] + addition[field]
            record[field] = list(dict.fromkeys(entries))
    for field, value in addition.items():
        record.setdefault(field, value)
    for heading, value in addition["columns"].items():
        if heading != key_heading:
            record["columns"].setdefault(heading, value)
