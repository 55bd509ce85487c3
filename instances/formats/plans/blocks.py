"""The plans in a stretch of like rows: a row for each cell, with or without its name, or one for each colour."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, pairwise
from typing import Any, NamedTuple

from .lines import LONGEST_NUMBER, LineKind, are_numbers
from .translation import Numbering

Rows = Sequence[list[str]]

_MOST_STRAY_ROWS = 3  # before a table of cells, such as counts
_NARROWEST_WRAPPED_LINE = 5
_COURSERA_FLAGS = (["0"], ["1"])  # after the count: whether the plan is proved optimal


class RowBlock(NamedTuple):
    """A plan in some rows, the last of which has the place `end`.

    One that is not `whole` lacks some cells or channels, or has too many.
    """

    end: int
    plan: Any
    whole: bool = True


class _LineLayout(NamedTuple):
    """How plans with a line for each cell follow each other: the rows before each one's first, and its rows in all."""

    rows_before: int
    length: int


def blocks_in(kind: LineKind, rows: Rows, numbering: Numbering) -> list[RowBlock]:
    """The plans under the first reading that gives a whole one, or else what is nearly a plan."""
    if kind == "bare" and not all(are_numbers(row[:1]) for row in rows):
        kind = "cell"
    readings: list[Callable[[Rows, Numbering], Iterator[RowBlock]]]
    if kind == "cell":
        readings = [_keyed]
    elif kind == "class":
        readings = [_classes, _keyed]
    elif numbering.demands is None:  # nothing would tell a cell's number from its first channel
        readings = [_by_line]
    else:
        readings = [_coursera, _keyed, _by_line, _bare_classes, _wrapped]
    for reading in readings:
        blocks = list(reading(rows, numbering))
        if blocks:
            return blocks
    return list(_not_whole(kind, rows, numbering))


def _numbers(fields: Sequence[str]) -> list[int]:
    return list(map(int, fields))


def _coursera(rows: Rows, numbering: Numbering) -> Iterator[RowBlock]:
    """The number of colours and a flag, then the colours from 0. A tiny plan would otherwise pass for a table."""
    if not numbering.is_colouring:
        return
    for place, (head, row) in enumerate(pairwise(rows), 1):
        has_flag = head[1:] in _COURSERA_FLAGS
        if not has_flag or len(row) != len(numbering.ids):
            continue
        colours = _numbers(row)
        colour_counts = (len(set(colours)), max(colours) + 1)
        if min(colours) == 0 and int(head[0]) in colour_counts:
            yield RowBlock(place, colours)


def _keyed(rows: Rows, numbering: Numbering) -> Iterator[RowBlock]:
    """Tables whose rows start with a cell.

    A log that counts its steps from 1 looks the same, unless its count goes past the last cell.
    """
    start = 0
    while start < len(rows):
        end, plan = _table_from(start, rows, numbering)
        if plan is None:
            may_be_stray = start < _MOST_STRAY_ROWS
            start += 1
            if not may_be_stray:
                start = max(start, end)
            continue
        next_row = rows[end] if end < len(rows) else []
        if start == 0 and _counts_on(next_row, plan, len(numbering.ids)):
            return
        yield RowBlock(end - 1, plan)
        start = end


def _counts_on(row: list[str], plan: dict[str, list[int]], size: int) -> bool:
    """Whether the row after a table has the next number as its key, as in a log."""
    if len(row) < 2:
        return False
    key = row[0]
    return key in (str(size), str(size + 1)) and key not in plan


def _table_from(start: int, rows: Rows, numbering: Numbering) -> tuple[int, dict[str, list[int]] | None]:
    """The end of the table that begins at `start`, and its plan if that has every cell and enough channels."""
    demands = numbering.demands
    size = len(numbering.ids)
    channels_left = sum(demands or ())
    highest_demand = max(demands or [0])
    plan: dict[str, list[int]] = {}
    for place in range(start, len(rows)):
        key, *channels = rows[place] or [""]
        if demands is None:
            fits = key not in plan
        elif channels:
            fits = len(plan.get(key, ())) + len(channels) <= highest_demand
        else:
            fits = 0 in demands
        is_cell_row = _may_name_a_cell(key, numbering) and are_numbers(channels)
        if not fits or not is_cell_row:
            return place, None
        plan.setdefault(key, []).extend(_numbers(channels))
        channels_left -= len(channels)

        end = place + 1
        if demands is None:
            is_finished = len(plan) == size
        else:
            lone_key_follows = end < len(rows) and len(rows[end]) == 1
            idle_cell_follows = lone_key_follows and len(plan) < size and 0 in demands
            is_finished = channels_left <= 0 and not idle_cell_follows
        if is_finished:
            return end, plan if _has_every_cell(plan, numbering) else None
    return len(rows), None


def _may_name_a_cell(key: str, numbering: Numbering) -> bool:
    if key in numbering.names:
        return True
    is_number = key.isdecimal() and len(key) <= LONGEST_NUMBER
    return is_number and int(key) <= len(numbering.ids)


def _has_every_cell(plan: dict[str, list[int]], numbering: Numbering) -> bool:
    """Whether the plan names the cells, of which it may leave out as many as have no demand."""
    needed = len(numbering.ids)
    if numbering.demands is not None:
        needed -= numbering.demands.count(0)
    return len(plan) >= needed and numbering.names_cells(plan)


def _classes(rows: Rows, numbering: Numbering) -> Iterator[RowBlock]:
    """Rows with a colour and its cells. A plan ends where the first colour comes again."""
    colours = [row[:1] for row in rows]
    starts = [place for place, colour in enumerate(colours) if colour == colours[0]]
    for start, end in pairwise([*starts, len(rows)]):
        cell_rows = []
        for row in rows[start:end]:
            cell_rows += [[cell, row[0]] for cell in row[1:]]
        if not cell_rows:
            continue
        table_end, plan = _table_from(0, cell_rows, numbering)
        if plan is not None and table_end == len(cell_rows):
            yield RowBlock(end - 1, plan)


def _bare_classes(rows: Rows, numbering: Numbering) -> Iterator[RowBlock]:
    """A line of cells for each colour, perhaps after their count."""
    last = len(rows) - 1
    candidates = [rows]
    if rows[0] == [str(last)]:
        candidates.append(rows[1:])
    for classes in candidates:
        plan = numbering.from_classes(classes) if len(classes) > 1 else None
        if plan:
            yield RowBlock(last, plan)


def _by_line(rows: Rows, numbering: Numbering) -> Iterator[RowBlock]:
    """A line of channels for each cell. Each plan may have a line before or after it that counts cells or colours."""
    size = len(numbering.ids)
    plain = _LineLayout(rows_before=0, length=size)
    counted_first = _LineLayout(rows_before=1, length=size + 1)
    counted_last = _LineLayout(rows_before=0, length=size + 1)
    layouts = [layout for layout in (plain, counted_first, counted_last) if len(rows) % layout.length == 0]
    # Rows that are left over belong to a larger instance, unless several plans show that a program was stopped in one.
    layouts += [layout for layout in (counted_first, counted_last, plain) if len(rows) > 2 * layout.length]
    for layout in layouts:
        blocks = _in_layout(layout, rows, numbering)
        if blocks is not None:
            yield from blocks
            return


def _in_layout(layout: _LineLayout, rows: Rows, numbering: Numbering) -> list[RowBlock] | None:
    """The plans in this layout, or None if one of them does not fit the demands or its count."""
    size = len(numbering.ids)
    blocks = []
    for number in range(len(rows) // layout.length):
        start = number * layout.length + layout.rows_before
        end = start + size
        plan = [_numbers(row) for row in rows[start:end]]
        if numbering.demands is not None and list(map(len, plan)) != numbering.demands:
            return None
        if layout.length > size:
            count_row = rows[start - 1] if layout.rows_before else rows[end]
            if not _is_count_of(count_row, plan):
                return None
        blocks.append(RowBlock(end - 1, plan))
    return blocks


def _is_count_of(row: list[str], plan: list[list[int]]) -> bool:
    """Whether the row counts the plan's cells or colours, perhaps with Coursera's flag, or is an empty line."""
    if not row:
        return True
    used = set(chain.from_iterable(plan))
    highest = max(used, default=0)
    counts = (len(plan), len(used), highest, highest + 1)
    count, *rest = row
    return int(count) in counts and (not rest or rest in _COURSERA_FLAGS)


def _wrapped(rows: Rows, numbering: Numbering) -> Iterator[RowBlock]:
    """All channels in a row, which may be broken into lines of equal length."""
    total = sum(numbering.demands or ())
    if not total:
        return
    start = 0
    while start < len(rows):
        width = len(rows[start])
        line_count = math.ceil(total / width) if width >= _NARROWEST_WRAPPED_LINE else 1
        end = start + line_count
        lines = rows[start:end]
        has_all_channels = end <= len(rows) and sum(map(len, lines)) == total
        if has_all_channels and all(len(row) == width for row in lines[:-1]):
            channels = list(chain.from_iterable(lines))
            yield RowBlock(end - 1, _numbers(channels))
            start = end
        else:
            start += 1


def _not_whole(kind: LineKind, rows: Rows, numbering: Numbering) -> Iterator[RowBlock]:
    """What is nearly a plan, for the checker to say what it lacks."""
    size = len(numbering.ids)
    last = len(rows) - 1
    if _is_partial_table(kind, rows, numbering):
        plan = {row[0]: _numbers(row[1:]) for row in rows}
        yield RowBlock(last, plan, whole=False)
    elif kind == "bare" and len(rows) == size:
        yield RowBlock(last, [_numbers(row) for row in rows], whole=False)
    elif kind == "bare" and size > 2 and len(rows[-1]) == size:
        yield RowBlock(last, _numbers(rows[-1]), whole=False)


def _is_partial_table(kind: LineKind, rows: Rows, numbering: Numbering) -> bool:
    """Whether at least half of the cells have one row each, with their channels."""
    keys = {row[0] for row in rows if row}
    has_distinct_keys = len(keys) == len(rows)
    has_half_the_cells = 2 * len(rows) >= len(numbering.ids)
    if kind == "class" or not has_distinct_keys or not has_half_the_cells:
        return False
    if kind == "bare" and any(len(row) < 2 for row in rows):
        return False
    return numbering.names_cells(keys) and all(are_numbers(row[1:]) for row in rows)
