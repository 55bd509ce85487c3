"""A table of an export, with the columns that our fields come from."""

from collections.abc import Iterable
from typing import NamedTuple

from freqbench.instances.formats.spreadsheets.fields import flag_in
from freqbench.instances.formats.spreadsheets.sheets import SheetTable

from .headings import FieldColumns


class MappedTable(NamedTuple):
    """A table, and the columns of each of our fields that it has. Some are read in their `technology`'s way."""

    table: SheetTable
    columns: FieldColumns
    technology: str | None = None

    @property
    def name(self) -> str:
        return self.table.name

    @property
    def headings(self) -> list[str]:
        return self.table.header.fields

    @property
    def lists_pairs(self) -> bool:
        return "to" in self.columns

    def has_any(self, fields: Iterable[str]) -> bool:
        return not self.columns.keys().isdisjoint(fields)

    def first_column(self, field: str) -> int:
        return self.columns[field][0]

    def text(self, texts: list[str], field: str) -> str:
        """The text of a field among those of a row. It is empty if the table lacks that field."""
        if field not in self.columns:
            return ""
        return texts[self.columns[field][0]]

    def texts(self, field: str) -> list[str]:
        """The text of a field in each row."""
        return [self.text(row.fields, field) for row in self.table.rows]

    def heading(self, field: str) -> str:
        """The heading of a field's column, or those of all its columns with commas."""
        headings = self.table.header.fields
        return ", ".join(headings[column] for column in self.columns[field])

    def marks_bcch(self, role: str) -> bool:
        """Whether a transceiver's role is the BCCH: by that word, or by a yes under a heading with that word."""
        if "bcch" in role.lower():
            return True
        heading = self.heading("role")
        return "bcch" in heading.lower() and flag_in(role) is True

    def unread_columns(self) -> list[int]:
        """The columns that none of our fields comes from."""
        read = set().union(*self.columns.values())
        column_count = len(self.headings)
        return [column for column in range(column_count) if column not in read]

    def values(self, column: int) -> list[str]:
        """The different texts of a column, in their order."""
        texts = (row.fields[column] for row in self.table.rows)
        return list(dict.fromkeys(texts))

    def field_values(self, field: str) -> list[str]:
        """The different texts of a field's first column, in their order."""
        return self.values(self.first_column(field))


def all_headings(tables: Iterable[MappedTable]) -> list[str]:
    return [heading for mapped in tables for heading in mapped.headings]


def names_and_headings(tables: Iterable[MappedTable]) -> list[str]:
    """The name of each table, followed by its headings."""
    names = []
    for mapped in tables:
        names.append(mapped.name)
        names += mapped.headings
    return names
