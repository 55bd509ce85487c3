"""The plans in a stretch of like rows: a row for each cell, with or without its name, or one for each colour."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from .lines import are_numbers
from .translation import Numbering

Rows = Sequence[list[str]]


class Block(NamedTuple):
    """`end` is the place of its last row. One that is not `whole` lacks some cells or channels, or has too many."""

    end: int
    plan: Any
    whole: bool = True


def blocks_in(kind: str, rows: Rows, numbering: Numbering) -> list[Block]:
    """The first reading that gives a whole plan wins."""
    kind = "cell" if kind == "bare" and not all(are_numbers(row[:1]) for row in rows) else kind
    readings = {
        "bare": (_coursera, _keyed, _by_line, _bare_classes, _wrapped),
        "cell": (_keyed,),
        "class": (_classes, _keyed),
    }[kind]
    if kind == "bare" and numbering.demands is None:  # nothing would tell a cell's number from its first channel
        readings = (_by_line,)
    for reading in readings:
        if found := list(reading(rows, numbering)):
            return found
    return list(_not_whole(kind, rows, numbering))


def _numbers(fields: Sequence[str]) -> list[int]:
    return list(map(int, fields))


def _coursera(rows: Rows, numbering: Numbering) -> Iterator[Block]:
    """The number of colours and a flag, then the colours from 0. A tiny plan would otherwise pass for a table."""
    for place, (head, row) in enumerate(pairwise(rows), 1) if set(numbering.demands or ()) == {1} else ():
        colours = _numbers(row) if head[1:] in (["0"], ["1"]) and len(row) == len(numbering.ids) else [1]
        if min(colours) == 0 and int(head[0]) in (len(set(colours)), max(colours) + 1):
            yield Block(place, colours)


def _keyed(rows: Rows, numbering: Numbering) -> Iterator[Block]:
    """A log that counts its steps from 1 looks the same, unless its count goes past the last cell."""
    start, size = 0, len(numbering.ids)
    while start < len(rows):
        end, plan = _table_from(start, rows, numbering)
        counts_on = end < len(rows) and rows[end][:1] in ([str(size)], [str(size + 1)]) and len(rows[end]) > 1
        if plan is not None and not (counts_on and rows[end][0] not in plan and start == 0):
            yield Block(end - 1, plan)
            start = end
        elif plan is not None:
            return
        else:
            start += 1 if start < 3 else max(1, end - start)


def _table_from(start: int, rows: Rows, numbering: Numbering) -> tuple[int, dict[str, list[int]] | None]:
    """Where it ends, and its plan if that has every cell and the right number of channels."""
    demands, size = numbering.demands, len(numbering.ids)
    left, most = (sum(demands), max(demands)) if demands else (0, 0)
    plan: dict[str, list[int]] = {}
    for place in range(start, len(rows)):
        key, *channels = rows[place] or [""]
        possible = key in numbering.names or (key.isdecimal() and len(key) < 12 and int(key) <= size)
        held = len(plan.get(key, ())) + len(channels)
        fits = (held <= most and (channels or 0 in demands)) if demands else key not in plan
        if not possible or not fits or not are_numbers(channels):
            return place, None
        plan.setdefault(key, []).extend(_numbers(channels))
        left -= len(channels)
        idle = demands is not None and place + 1 < len(rows) and len(rows[place + 1]) == 1 and 0 in demands
        if len(plan) == size if demands is None else left <= 0 and not (idle and len(plan) < size):
            needed = size if demands is None else sum(demand > 0 for demand in demands)
            return place + 1, plan if len(plan) >= needed and numbering.names_cells(plan) else None
    return len(rows), None


def _classes(rows: Rows, numbering: Numbering) -> Iterator[Block]:
    """A plan ends where a colour comes again."""
    starts = [0, *(place for place, row in enumerate(rows) if place and row[0] == rows[0][0]), len(rows)]
    for start, end in pairwise(starts):
        pairs = [[cell, row[0]] for row in rows[start:end] for cell in row[1:]]
        if pairs and (found := _table_from(0, pairs, numbering))[1] is not None and found[0] == len(pairs):
            yield Block(end - 1, found[1])


def _bare_classes(rows: Rows, numbering: Numbering) -> Iterator[Block]:
    """A line of cells for each colour, perhaps after their count."""
    for classes in (rows, rows[1:] if rows[0] == [str(len(rows) - 1)] else []):
        if len(classes) > 1 and (plan := numbering.from_classes(classes)):
            yield Block(len(rows) - 1, plan)


def _by_line(rows: Rows, numbering: Numbering) -> Iterator[Block]:
    """Each plan may have a line before or after it that counts its cells or colours."""
    size, count = len(numbering.ids), len(rows)
    plain, counted_first, counted_last = (0, size), (1, size + 1), (0, size + 1)  # rows before a plan, and in all
    layouts = [layout for layout in (plain, counted_first, counted_last) if count % layout[1] == 0]
    # Rows that are left over belong to a larger instance, unless several plans show that a program was stopped in one.
    layouts += [layout for layout in (counted_first, counted_last, plain) if count > 2 * layout[1]]
    for skipped, step in layouts:
        starts = range(skipped, count - step + 1 + skipped, step)
        plans = [list(map(_numbers, rows[start : start + size])) for start in starts]
        fitting = numbering.demands is None or all(list(map(len, plan)) == numbering.demands for plan in plans)
        beside = (rows[start - 1 if skipped else start + size] for start in starts)
        if fitting and (step == size or all(map(_counts, beside, plans))):
            yield from (Block(start + size - 1, plan) for start, plan in zip(starts, plans))
            return


def _counts(row: list[str], plan: list[list[int]]) -> bool:
    """Perhaps with Coursera's flag. An empty line may stand in its place."""
    used = {channel for own in plan for channel in own}
    counts = (len(plan), len(used), max(used, default=0), max(used, default=0) + 1)
    return not row or (int(row[0]) in counts and row[1:] in ([], ["0"], ["1"]))


def _wrapped(rows: Rows, numbering: Numbering) -> Iterator[Block]:
    """All channels in a row, which may be broken into lines of equal length."""
    total, start = sum(numbering.demands or ()), 0
    while start < len(rows):
        width = len(rows[start])
        end = start + (-(-total // width) if width > 4 else 1)
        lines = rows[start:end]
        if (
            total
            and end <= len(rows)
            and sum(map(len, lines)) == total
            and all(len(row) == width for row in lines[:-1])
        ):
            yield Block(end - 1, [int(field) for row in lines for field in row])
            start = end
        else:
            start += 1


def _not_whole(kind: str, rows: Rows, numbering: Numbering) -> Iterator[Block]:
    """What is nearly a plan, for the checker to say what it lacks."""
    size, keys = len(numbering.ids), {row[0] for row in rows if row}
    keyed = len(keys) == len(rows) and 2 * len(rows) >= size and numbering.names_cells(keys)
    if (
        keyed
        and all(are_numbers(row[1:]) for row in rows)
        and kind != "class"
        and (kind == "cell" or all(len(row) > 1 for row in rows))
    ):
        yield Block(len(rows) - 1, {row[0]: _numbers(row[1:]) for row in rows}, False)
    elif kind == "bare" and len(rows) == size:
        yield Block(size - 1, list(map(_numbers, rows)), False)
    elif kind == "bare" and len(rows[-1]) == size > 2:
        yield Block(len(rows) - 1, _numbers(rows[-1]), False)
