"""Fitting a table's columns to the page: the size of type, where to cut the table, and which columns wrap."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from freqbench.harness.reports.report_table import ReportTable

from .text import width_in_ems

# In points. The article class gives 345 by 598 on A4, and 345 by 550 on letter paper.
PAGE_WIDTH = 340
PAGE_HEIGHT = 500
PADDING = 3  # points on each side of a column
POINTS_IN_EM = {9: 8.2, 8: 7.5, 7: 7.0}  # by the size of type: small type is cut wider

# In ems. A longer word may be broken.
NARROWEST_NAME = 8.0
LONGEST_HEADING_WORD = 5.8


class ColumnWidths(NamedTuple):
    """The widths of the column at `place`, in ems.

    `natural` is with nothing wrapped, `body` with only its heading wrapped, and `least` the least that wrapping leaves.
    """

    place: int
    natural: float
    body: float
    least: float


def _measured_columns(table: ReportTable) -> list[ColumnWidths]:
    rows = [row for group in table.groups for row in group.rows]
    columns = []
    for place, heading in enumerate(table.headings):
        widest_field = max((width_in_ems(row[place]) for row in rows), default=0)
        widest_word = max(map(width_in_ems, heading.split()), default=0)
        wrapped_heading = min(widest_word, LONGEST_HEADING_WORD)
        wrapped_field = widest_field
        if place in table.text_columns:
            wrapped_field = min(widest_field, NARROWEST_NAME)
        column = ColumnWidths(
            place,
            natural=max(widest_field, width_in_ems(heading)),
            body=max(widest_field, wrapped_heading),
            least=max(wrapped_heading, wrapped_field),
        )
        columns.append(column)
    return columns


def _room(columns: Sequence[ColumnWidths], size: int) -> float:
    """The ems that the page has for the text of these columns."""
    padding = 2 * PADDING * (len(columns) - 1)
    return (PAGE_WIDTH - padding) / POINTS_IN_EM[size]


def _least_width(columns: Sequence[ColumnWidths]) -> float:
    return sum(column.least for column in columns)


def fit_to_page(table: ReportTable) -> tuple[int, list[list[ColumnWidths]]]:
    """The size of type, and the columns of each part into which the table is cut."""
    columns = _measured_columns(table)
    natural_width = sum(column.natural for column in columns)
    body_width = sum(column.body for column in columns)
    preferred = [(9, natural_width), (8, natural_width), (8, body_width), (7, body_width)]
    for size, width in preferred:
        if width <= _room(columns, size):
            return size, [columns]

    repeated = columns[: table.repeated_columns]
    others = columns[table.repeated_columns :]
    for part_count in range(1, len(others) + 1):
        per_part = math.ceil(len(others) / part_count)
        starts = range(0, len(others), per_part)
        parts = [repeated + others[start : start + per_part] for start in starts]
        for size in (8, 7):
            if all(_least_width(part) <= _room(part, size) for part in parts):
                return size, parts
    return 7, parts


def wrapped_widths(columns: list[ColumnWidths], size: int, text_columns: Sequence[int]) -> dict[int, float]:
    """The widths of the columns that wrap, by place.

    Spare room goes to the columns of names first, as every row gains by it.
    """
    spare = max(0, _room(columns, size) - _least_width(columns))
    name_columns = [column for column in columns if column.place in text_columns]
    figure_columns = [column for column in columns if column.place not in text_columns]
    widths = {}
    for group in (name_columns, figure_columns):
        # Each may take an equal share of what is left, so those that need least go first.
        group.sort(key=_room_to_unwrap)
        for served, column in enumerate(group):
            equal_share = spare / (len(group) - served)
            added = min(_room_to_unwrap(column), equal_share)
            spare -= added
            width = column.least + added
            if width < column.natural - 1e-9:
                widths[column.place] = width
    return widths


def _room_to_unwrap(column: ColumnWidths) -> float:
    return column.natural - column.least
