"""`ReportTable`: a table as text that no form has marked up yet."""

from typing import NamedTuple

from freqbench.harness.engine.summaries import Comparison


class Bold(str):
    """A figure that is the best of its row."""


class RowGroup(NamedTuple):
    """Rows that belong together. Those of the gap table are of one instance, whose `comparison` they have."""

    rows: list[list[str]]
    comparison: Comparison | None = None


class ReportTable(NamedTuple):
    """A table with its title and its notes. `name` is that of its files.

    `text_columns` are the places of the columns that hold text; the others hold figures. If the table must be cut
    into tables of fewer columns, each has the first `repeated_columns`.
    """

    name: str
    title: str
    headings: list[str]
    groups: list[RowGroup]
    notes: list[str]
    text_columns: tuple[int, ...] = (0,)
    repeated_columns: int = 1


def each_note_once(tables: list[ReportTable]) -> list[ReportTable]:
    """The tables, each without the notes of those before it, for a form that shows them all."""
    seen: set[str] = set()
    trimmed = []
    for table in tables:
        new_notes = [note for note in table.notes if note not in seen]
        trimmed.append(table._replace(notes=new_notes))
        seen.update(table.notes)
    return trimmed
