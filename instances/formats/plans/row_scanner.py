"""The plans in the plain lines of a program's output, which are neither JSON nor Python's lists and dictionaries."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from .blocks import blocks_in
from .lines import (
    LineKind,
    OutputLine,
    announces_other_numbers,
    are_numbers,
    classified,
    columns_under,
    is_labelled_row,
    is_plainly_a_log,
    says_plan,
)
from .printed_plans import OutputPlace, PrintedPlan, translated, without_plan
from .translation import UNCOLOURED, Numbering

MOST_PLANS_PENDING = 8
MOST_LOG_SHAPES = 1000

_NO_DIGITS = str.maketrans("", "", "0123456789")


class NearPlan(NamedTuple):
    """Numbers that were not quite a plan. They may be a log, so they count only if nothing else does."""

    place: OutputPlace
    stated: Any
    labelled: bool


class SizeMiss(NamedTuple):
    """The line of numbers that looked like a plan but had another size, and that size in words."""

    line: int
    words: str


class RowScanner:
    """A reader of plain lines. Like rows give their plans once a line of another kind follows, or at `settle`.

    `heading` is the last line that was no row. `near_plan` and `miss` are the last of their kinds.
    """

    def __init__(self, numbering: Numbering) -> None:
        self.numbering = numbering
        self.heading = ""
        self.near_plan: NearPlan | None = None
        self.miss: SizeMiss | None = None

        demands = numbering.demands
        self._total_demand = sum(demands or ())
        widest_cell_row = max(demands or [0]) + 1
        self._plan_is_no_cell_row = self._total_demand > widest_cell_row
        self._keeps_empty_rows = demands is None or 0 in demands
        most_rows_of_plan = max(self._total_demand, len(numbering.ids)) + 1
        self._most_rows = MOST_PLANS_PENDING * most_rows_of_plan

        self._columns: tuple[int, int] | None = None  # of the cell and its channel, if the heading tells them
        self._log_shapes: set[str] = set()  # of lines that held no plan, without their digits
        self._kind: LineKind = "bare"  # of the pending rows
        self._rows: list[list[str]] = []
        self._places: list[OutputPlace] = []
        self._negative_rows: dict[int, str] = {}  # the text of the rows with a negative number, by line
        self._rows_labelled = False
        self._last_plan_line = 0  # of the plans that were given out
        self._last_settled_line = 0  # of the rows that were looked at

    def skip_log_line(self, text: str) -> bool:
        """Pass over a line that differs from an earlier log line only in its digits, and say whether it was one."""
        if self._rows or text.translate(_NO_DIGITS) not in self._log_shapes:
            return False
        self.heading = text
        self._columns = None
        return True

    def feed(self, text: str, place: OutputPlace) -> Iterator[PrintedPlan]:
        """Take one more line, and give the plans that it completes."""
        line = classified(text, self.numbering.names)
        if line is None:
            self._note_log_shape(text)
            yield from self._take_heading(text)
        elif line.kind == "labelled" and len(line.fields) != self._total_demand:
            yield from self._take_labelled_miss(text, line.fields, place)
            yield from self._take_heading(text)
        else:
            yield from self._take_numbers(text, line, place)

    def _note_log_shape(self, text: str) -> None:
        if len(self._log_shapes) < MOST_LOG_SHAPES and is_plainly_a_log(text, self.numbering.names):
            self._log_shapes.add(text.translate(_NO_DIGITS))

    def _take_heading(self, text: str) -> Iterator[PrintedPlan]:
        yield from self.end_rows()
        if re.search(r"\w", text):  # a rule under a header changes nothing
            self.heading = text
            self._columns = columns_under(text)

    def _take_labelled_miss(self, text: str, fields: list[str], place: OutputPlace) -> Iterator[PrintedPlan]:
        """Take a label before too few or too many numbers. After bare plans, it shows that those were a log."""
        yield from self.end_rows()
        self._note_miss(place.line, [fields])
        count = len(fields)
        total = self._total_demand
        if count == len(self.numbering.ids):
            self.near_plan = NearPlan(place, list(map(int, fields)), labelled=True)
        has_most_channels = total > 0 and 2 * count > max(total, 2)
        if has_most_channels and says_plan(text) and not self.numbering.has_label:
            fault = f"it has {count:,} channels, and the instance needs {total:,}"
            yield without_plan(self.numbering, place, fault)

    def _take_numbers(self, text: str, line: OutputLine, place: OutputPlace) -> Iterator[PrintedPlan]:
        """Take a whole plan on one line, a row of a plan, or an empty line."""
        kind, fields = line
        is_needless_empty_row = not fields and not self._keeps_empty_rows
        is_other_numbers = kind == "bare" and announces_other_numbers(self.heading)
        if is_needless_empty_row or is_other_numbers:
            if not fields:
                self.heading = ""
            return
        if self._columns and kind == "bare" and len(fields) > max(self._columns):
            kind = "cell"
            fields = [fields[column] for column in self._columns]
        if kind == "labelled" or self._is_plan_on_one_line(text, kind, fields):
            yield from self.end_rows()
            labelled = kind == "labelled" or is_labelled_row(text, self.heading)
            yield from translated(self.numbering, place, list(map(int, fields)), labelled)
            return
        if fields and kind != self._kind:
            yield from self.end_rows()
        self._add_row(text, kind, fields, place)
        if len(self._rows) > self._most_rows:
            yield from self.settle()
            self._drop_old_rows()

    def _is_plan_on_one_line(self, text: str, kind: LineKind, fields: list[str]) -> bool:
        if not self._plan_is_no_cell_row or len(fields) != self._total_demand:
            return False
        is_bare = kind == "bare" or re.match(r"\s*v\s", text) is not None
        return is_bare and are_numbers(fields)

    def _add_row(self, text: str, kind: LineKind, fields: list[str], place: OutputPlace) -> None:
        if not fields and self._rows and self._kind != "bare":
            return  # only among bare rows can an empty line be a cell
        if fields and not any(self._rows):
            self._rows_labelled = is_labelled_row(text, self.heading)
        self._kind = kind
        self._rows.append(fields)
        self._places.append(place)
        if any(field.startswith("-") for field in fields):
            self._negative_rows[place.line] = text

    def _drop_old_rows(self) -> None:
        """Forget the rows of the plans that were given out or, if there are none, the older half."""
        used = sum(place.line <= self._last_plan_line for place in self._places)
        dropped = used or len(self._rows) // 2
        del self._rows[:dropped]
        del self._places[:dropped]

    def settle(self) -> Iterator[PrintedPlan]:
        """The plans in the rows so far. More rows may follow."""
        if not self._rows:
            return
        last_line = self._places[-1].line
        if last_line == self._last_settled_line:
            return
        self._last_settled_line = last_line
        blocks = blocks_in(self._kind, self._rows, self.numbering)
        if blocks and blocks[-1].whole:
            rest = self._rows[blocks[-1].end + 1 :]
            if len(rest) > 1:
                self._note_miss(last_line, rest)
        else:
            self._note_miss(last_line, self._rows)
        for block in blocks:
            place = self._places[block.end]
            if not block.whole:
                self.near_plan = NearPlan(place, block.plan, self._rows_labelled)
            elif place.line > self._last_plan_line:
                lines = range(self._last_plan_line + 1, place.line + 1)
                self._last_plan_line = place.line
                for printed in translated(self.numbering, place, block.plan, self._rows_labelled):
                    yield self._at_uncoloured_row(printed, lines)

    def end_rows(self) -> Iterator[PrintedPlan]:
        """The plans in the rows so far, which no more rows belong to."""
        yield from self.settle()
        self._rows = []
        self._places = []
        self._negative_rows.clear()

    def _at_uncoloured_row(self, printed: PrintedPlan, lines: range) -> PrintedPlan:
        """A fault, moved from the plan's last line to the first with a negative number, and in that line's words."""
        negative_lines = [line for line in self._negative_rows if line in lines]
        texts = [self._negative_rows.pop(line) for line in negative_lines]
        fault = UNCOLOURED.fullmatch(printed.fault or "")
        if not texts or not fault:
            return printed
        cell = re.escape(fault["cell"])
        name = re.search(rf"\b[^\W\d]+{cell}\b", texts[0])  # such as v2 for cell 2
        words = f"{name[0]} {fault['finding']}" if name else printed.fault
        place = printed.place._replace(line=negative_lines[0])
        return printed._replace(place=place, fault=words)

    def _note_miss(self, line: int, rows: list[list[str]]) -> None:
        width = len(rows[-1])
        if len(rows) > 2:
            self.miss = SizeMiss(line, f"{len(rows):,} like lines end in line {line}")
        elif width > 2:
            self.miss = SizeMiss(line, f"line {line} has {width:,} numbers")
