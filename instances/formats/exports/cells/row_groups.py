"""One record for each cell or site of a table, in which it may have several rows."""

from collections import defaultdict
from typing import Any

from freqbench.instances.formats.exports.choices import column_flag
from freqbench.instances.formats.exports.headings import plain
from freqbench.instances.formats.exports.mapped_tables import MappedTable
from freqbench.instances.problem.cautions import name_key

from .fields import row_records
from .numbers import POSITION_RANGES
from .records import LIST_FIELDS, CellRecord

_SHARED_BY_TRANSCEIVERS = ("site", "sector", *POSITION_RANGES, "allowed", "floor")  # the rows of a cell agree in these

RowGroup = list[CellRecord]  # the rows that name one cell or site


def records_by_key(mapped: MappedTable, key_field: str, faults: list[str]) -> dict[str, CellRecord]:
    """A record for each cell by its id, if `key_field` is `id`, or for each site by its `name_key`, if it is `site`.

    A table may have a row for each transceiver, or for each entry of a list such as the forbidden channels.
    """
    groups: dict[str, RowGroup] = defaultdict(list)
    for record in row_records(mapped, faults):
        if key_field in record:
            name = record[key_field]
            key = name if key_field == "id" else name_key(name)
            groups[key].append(record)
    repeated = [group for group in groups.values() if len(group) > 1]

    if key_field == "id" and _lists_transceivers(mapped, repeated):
        fault = _fault_of_mixed_cells(mapped, repeated)
        if fault:
            faults.append(fault)
        varying = _varying_headings(repeated)
        if "demand" in mapped.columns and mapped.heading("demand") in varying:  # it numbers the transceivers
            del mapped.columns["demand"]
        return {key: _from_transceivers(mapped, group, varying) for key, group in groups.items()}
    if _has_only_lists(mapped):
        varying = _varying_headings(repeated)
        return {key: _joined(group, varying) for key, group in groups.items()}
    if repeated:
        faults.append(_fault_of_repeats(mapped, key_field, repeated))
    return {key: group[0] for key, group in groups.items()}


def _lists_transceivers(mapped: MappedTable, repeated: list[RowGroup]) -> bool:
    """Whether each row is a transceiver: it has a role, or the rows of some cell have different channels."""
    if "current" not in mapped.columns:
        return False
    if "role" in mapped.columns:
        return True
    for first, *others in repeated:
        channels = first.get("current")
        if any(row.get("current") != channels for row in others):
            return True
    return False


def _has_only_lists(mapped: MappedTable) -> bool:
    """Whether the table states nothing but lists, whose entries may have a row each."""
    other_fields = mapped.columns.keys() - {"id", "site", "status", *LIST_FIELDS}
    return mapped.has_any(LIST_FIELDS) and not other_fields


def _varying_headings(groups: list[RowGroup]) -> set[str]:
    """The headings of the carried columns in which the rows of some group differ."""
    varying = set()
    for first, *others in groups:
        first_values = first["columns"]
        for row in others:
            for heading, value in row["columns"].items():
                if value != first_values[heading]:
                    varying.add(heading)
    return varying


def _fault_of_repeats(mapped: MappedTable, key_field: str, repeated: list[RowGroup]) -> str:
    first, second = repeated[0][:2]
    name = first[key_field]
    fault = f"{second['place']}: {name!r} has a row already, at {first['place']}"
    if len(repeated) > 1:
        fault += f", and so have {len(repeated) - 1} more"
    if key_field == "id":
        fault += f"; {_advice_on_ids(mapped)}"
    return fault


def _fault_of_mixed_cells(mapped: MappedTable, groups: list[RowGroup]) -> str | None:
    """The first sign that rows with one name are not the transceivers of one cell, or None."""
    for group in groups:
        for field in _SHARED_BY_TRANSCEIVERS:
            stating = [row for row in group if field in row]
            for row in stating[1:]:
                first = stating[0]
                if _comparable(row, field) != _comparable(first, field):
                    return (
                        f"{row['place']}: {row['id']!r} has another {mapped.heading(field)} than at "
                        f"{first['place']}, so these rows are not the transceivers of one cell; "
                        f"{_advice_on_ids(mapped)}"
                    )
    return None


def _comparable(row: CellRecord, field: str) -> Any:
    """The row's value, in a form that is equal for all ways to write it."""
    value = row[field]
    if field == "site":
        return name_key(value)
    if field == "azimuth":
        return value % 360
    return value


def _advice_on_ids(mapped: MappedTable) -> str:
    """How to name the cells otherwise, with a column that has another value in each row if there is one."""
    headings = mapped.headings

    def is_unlike_an_id(column: int) -> bool:
        return not plain(headings[column]).endswith("id")

    for column in sorted(mapped.unread_columns(), key=is_unlike_an_id):
        if not headings[column]:
            continue
        values = set(mapped.values(column)) - {""}
        if len(values) == len(mapped.table.rows):
            return f"if each row is a cell, give {column_flag('id', headings[column])}"
    return "--column id=HEADING names another column"


def _joined(rows: RowGroup, varying: set[str]) -> CellRecord:
    """One record from several rows: each field from the first row that has it, and each list from all.

    The carried columns with a heading in `varying` are dropped.
    """
    record: CellRecord = {}
    for row in reversed(rows):
        record |= row
    for field in LIST_FIELDS:
        if field in record:
            entries = (entry for row in rows for entry in row.get(field, ()))
            record[field] = list(dict.fromkeys(entries))
    carried = rows[0]["columns"]
    record["columns"] = {}
    for heading, value in carried.items():
        if heading not in varying:
            record["columns"][heading] = value
    return record


def _from_transceivers(mapped: MappedTable, rows: RowGroup, varying: set[str]) -> CellRecord:
    """The record of a cell that has a row for each transceiver."""
    cell = _joined(rows, varying)
    bcch_row = _bcch_row(mapped, rows)
    cell["current"] = []
    for row in rows:
        if row is bcch_row:
            cell["bcch"] = row.get("current", [])
        else:
            cell["current"] += row.get("current", ())
    if any(row.get("fixed") for row in rows):
        cell["fixed"] = _fixed_channels(rows)
    if "demand" not in mapped.columns:
        cell["demand"] = len(rows)
    return cell


def _bcch_row(mapped: MappedTable, rows: RowGroup) -> CellRecord | None:
    for row in rows:
        if "role" in row and mapped.marks_bcch(row["role"]):
            return row
    return None


def _fixed_channels(rows: RowGroup) -> list[int]:
    """The channels of the transceivers that are marked as fixed, and the channels that are listed as such."""
    channels: list[int] = []
    for row in rows:
        fixed = row.get("fixed")
        if fixed is True:
            channels += row.get("current", ())
        elif fixed:
            channels += fixed
    return list(dict.fromkeys(channels))
