"""Finding the plans in what a program prints, line by line, among its log lines."""

import ast
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from freqbench.instances.errors import InputError
from freqbench.instances.formats.cost259 import scenarios
from freqbench.instances.formats.syntax import parse_json, require_format
from freqbench.instances.problem import Plan

from .blocks import blocks_in
from .lines import (
    announces_other_numbers,
    are_numbers,
    classified,
    columns_under,
    is_labelled_row,
    is_plainly_a_log,
    may_label_a_plan,
    says_plan,
)
from .translation import UNCOLOURED, Numbering, is_strict

FORMAT = "freqbench-plan/1"
FORMS = (
    'JSON such as {"plan": {"A": [1, 4]}}, all channels on one line, a line of channels for each cell, '
    "or lines such as 'CELL CHANNEL'"
)
MOST_PLANS_PENDING, MOST_LOG_SHAPES = 8, 1000
_ESCAPES = re.compile(r"\x1b\[[0-?]*[ -/]*[@-~]")
_NUMPY = re.compile(r"\bnp\.\w+\(([^()]*)\)")
_LITERAL = re.compile(r"\[\s*[\[({]|\{\s*['\d]")
_NO_DIGITS = str.maketrans("", "", "0123456789")
_STRING = re.compile(r'"(?:[^"\\]|\\.)*"')

Place = tuple[int, float]  # a line's number, and the seconds at which it was printed


class Found(NamedTuple):
    """A plan, or the `fault` that keeps it from being one. With neither, the program has said that it found none.

    It is `labelled` if words say that it is a plan. Those before it that are not were then a log.
    """

    place: Place
    plan: Plan | None
    fault: str | None = None
    labelled: bool = True


class Scanner:
    """Rows give their plan once a line of another kind follows, or at `settle`.

    `nearly` is the last stretch that was not quite a plan. It may be a log, so it counts only if nothing else does.
    `miss` has the line of the last that looked like one but had another size, and says so in words.
    """

    def __init__(self, numbering: Numbering) -> None:
        self.numbering = numbering
        self.nearly: tuple[Place, Any, bool] | None = None  # the arguments of `found`
        self.miss: tuple[int, str] | None = None
        demands = numbering.demands
        self._total = sum(demands or ())
        self._stands_alone = self._total > max(demands or [0]) + 1  # a line of that many numbers is no cell's row
        self._keeps_empty = demands is None or 0 in demands
        self._kind, self._heading, self._line = "", "", 0
        self._columns: tuple[int, int] | None = None
        self._rows: list[list[str]] = []
        self._places: list[Place] = []
        self._negative_rows: dict[int, str] = {}  # the text of the rows with a negative number, by line
        self._rows_labelled = False
        self._given = self._settled = 0  # the last line of a plan that was given out, and of the rows looked at
        self._document: list[str] = []
        self._document_labelled = False
        self._depth = 0
        self._log_shapes: set[str] = set()  # of lines that held no plan, without their digits
        self._assignment: list[str] = []  # of COST 259, which runs to the end
        self._last: Place = 0, 0

    def feed(self, text: str, seconds: float = 0) -> Iterator[Found]:
        self._line += 1
        if text.translate(_NO_DIGITS) in self._log_shapes and not (self._rows or self._document or self._assignment):
            self._heading, self._columns = text, None
            return  # at once, or a program that logs each step would wait for us
        place, text = (self._line, seconds), _NUMPY.sub(r"\1", _ESCAPES.sub("", text))
        if self._assignment or scenarios.is_cost259(text) or text.strip() == "FORMAT":
            self._assignment.append(text)
            self._last = place
            return
        opening = re.search(r'\{\s*"|^\s*\{\s*$', text)
        if opening and (not self._document or text.startswith('{"')):
            yield from self.end_rows()
            label = text[: opening.start()].strip()
            self._document_labelled = self._is_labelled(bool(label) and may_label_a_plan(label))
            self._document, self._depth, text = [], 0, text[opening.start() :]
        if opening or self._document:
            yield from self._in_document(text, place)
        elif (literal := self._literal(text)) is not None:
            yield from self.end_rows()
            yield from self.found(place, literal, labelled=self._is_labelled(text.lstrip()[0] not in "[{"))
        else:
            yield from self._in_rows(text, place)

    def _is_labelled(self, on_its_line: bool) -> bool:
        return on_its_line or is_labelled_row("", self._heading)

    def _in_document(self, text: str, place: Place) -> Iterator[Found]:
        self._document.append(text)
        bare = _STRING.sub("", text)
        self._depth += bare.count("{") - bare.count("}")
        if self._depth > 0:
            return
        whole, self._document = "\n".join(self._document), []
        try:
            yield from self._in_json(parse_json(whole[: whole.rfind("}") + 1]), place)
        except InputError as error:
            if '"plan"' in whole:
                yield self._without_plan(place, str(error))

    def _in_json(self, document: dict[str, Any], place: Place) -> Iterator[Found]:
        if "plan" in document:
            require_format(document.get("format", FORMAT), FORMAT)
            given = document["plan"]
            if given is None:
                yield self._without_plan(place)
            else:
                yield from self.found(place, given, labelled=True, strict=is_strict(given))
        elif len(document) == len(self.numbering.ids) and self.numbering.names_cells(document):
            yield from self.found(place, document, self._document_labelled)
        elif by_cell := self.numbering.from_classes(document):
            yield from self.found(place, by_cell, self._document_labelled)

    def _literal(self, text: str) -> Any:
        """A list of lists, or a dictionary as Python prints it, with an entry for each cell or each colour."""
        if (start := _LITERAL.search(text)) and may_label_a_plan(text[: start.start()]):
            with suppress(SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
                given, numbering = ast.literal_eval(text[start.start() :].strip()), self.numbering
                by_cell = isinstance(given, list) or numbering.names_cells(set(map(str, given)))
                return given if by_cell and len(given) == len(numbering.ids) else numbering.from_classes(given)
        return None

    def _in_rows(self, text: str, place: Place) -> Iterator[Found]:
        line = classified(text, self.numbering.names)
        if line is None and len(self._log_shapes) < MOST_LOG_SHAPES and is_plainly_a_log(text, self.numbering.names):
            self._log_shapes.add(text.translate(_NO_DIGITS))
        if line and line.kind == "labelled" and len(line.fields) != self._total:
            yield from self._in_labelled_miss(text, line.fields, place)
            line = None
        if line is None:
            yield from self.end_rows()
            if re.search(r"\w", text):  # a rule under a header changes nothing
                self._heading, self._columns = text, columns_under(text)
            return
        kind, fields = line
        if (not fields and not self._keeps_empty) or (kind == "bare" and announces_other_numbers(self._heading)):
            self._heading = self._heading if fields else ""
            return
        if self._columns and kind == "bare" and len(fields) > max(self._columns):
            kind, fields = "cell", [fields[column] for column in self._columns]
        is_row = self._stands_alone and len(fields) == self._total and (kind == "bare" or re.match(r"\s*v\s", text))
        if kind == "labelled" or (is_row and are_numbers(fields)):
            yield from self.end_rows()
            labelled = kind == "labelled" or is_labelled_row(text, self._heading)
            yield from self.found(place, list(map(int, fields)), labelled)
            return
        if kind != self._kind and fields:
            yield from self.end_rows()
        if fields and not any(self._rows):
            self._rows_labelled = is_labelled_row(text, self._heading)
        if fields or not self._rows or self._kind == "bare":
            self._kind = kind
            self._rows.append(fields)
            self._places.append(place)
            if any(field.startswith("-") for field in fields):
                self._negative_rows[place[0]] = text
        if len(self._rows) > MOST_PLANS_PENDING * (max(self._total, len(self.numbering.ids)) + 1):
            yield from self.settle()
            used = sum(line <= self._given for line, _ in self._places) or len(self._rows) // 2
            del self._rows[:used], self._places[:used]

    def _in_labelled_miss(self, text: str, fields: list[str], place: Place) -> Iterator[Found]:
        """A label before too few or too many numbers. After bare plans, it shows that those were a log."""
        yield from self.end_rows()
        self._note_miss(place, [fields])
        if len(fields) == len(self.numbering.ids):
            self.nearly = place, list(map(int, fields)), True
        if says_plan(text) and 2 * len(fields) > max(self._total, 2) and self._total and not self.numbering.has_label:
            yield self._without_plan(place, f"it has {len(fields):,} channels, and the instance needs {self._total:,}")

    def settle(self) -> Iterator[Found]:
        """The plans in the rows so far. More rows may follow."""
        if not self._rows or self._places[-1][0] == self._settled:
            return
        self._settled = self._places[-1][0]
        blocks = blocks_in(self._kind, self._rows, self.numbering)
        if not (blocks and blocks[-1].whole) or blocks[-1].end < len(self._rows) - 2:
            self._note_miss(self._places[-1], self._rows[blocks[-1].end + 1 if blocks and blocks[-1].whole else 0 :])
        for end, given, whole in blocks:
            if not whole:
                self.nearly = self._places[end], given, self._rows_labelled
            elif self._places[end][0] > self._given:
                lines = range(self._given + 1, self._places[end][0] + 1)
                self._given = lines[-1]
                for found in self.found(self._places[end], given, self._rows_labelled):
                    yield self._at_uncoloured_row(found, lines)

    def _at_uncoloured_row(self, found: Found, lines: range) -> Found:
        """A fault, moved from the plan's last line to the first with a negative number, and in that line's words."""
        negative_lines = [line for line in self._negative_rows if line in lines]
        texts = [self._negative_rows.pop(line) for line in negative_lines]
        if not texts or not (fault := UNCOLOURED.fullmatch(found.fault or "")):
            return found
        name = re.search(rf"\b[^\W\d]+{re.escape(fault['cell'])}\b", texts[0])  # such as v2 for cell 2
        words = f"{name[0]} {fault['finding']}" if name else fault[0]
        return found._replace(place=(negative_lines[0], found.place[1]), fault=words)

    def _note_miss(self, place: Place, rows: list[list[str]]) -> None:
        if len(rows) > 2:
            self.miss = place[0], f"{len(rows):,} like lines end in line {place[0]}"
        elif len(rows[-1]) > 2:
            self.miss = place[0], f"line {place[0]} has {len(rows[-1]):,} numbers"

    def end_rows(self) -> Iterator[Found]:
        yield from self.settle()
        self._rows, self._places = [], []
        self._negative_rows.clear()

    def finish(self) -> Iterator[Found]:
        """At the end of the output."""
        yield from self.end_rows()
        try:
            if self._assignment:
                assignment = scenarios.parse_assignment("\n".join(self._assignment))
                yield from self.found(self._last, assignment.plan, labelled=True, strict=True)
            elif '"plan"' in (rest := "\n".join(self._document)):
                parse_json(rest)
        except InputError as error:
            yield self._without_plan((self._line, 0), str(error))

    def lacks(self) -> str:
        """What it has looked for in vain."""
        size = len(self.numbering.ids)
        return f"for the {size:,} cell{'s' * (size > 1)}" + (f" ({self.miss[1]})" if self.miss else "")

    def found(self, place: Place, given: Any, labelled: bool, strict: bool = False) -> Iterator[Found]:
        """The plan that `given` stands for, unless it is bare numbers after a labelled plan."""
        if not self.numbering.admits(labelled):
            return
        try:
            plan = self.numbering.plan(given, strict)
        except InputError as error:
            yield Found(place, None, str(error), labelled)
        else:
            yield Found(place, plan, None, labelled)

    def _without_plan(self, place: Place, fault: str | None = None) -> Found:
        """What was labelled as a plan and is none."""
        self.numbering.admits(labelled=True)
        return Found(place, None, fault)

    def nearly_found(self, has_plan: bool) -> Iterator[Found]:
        """What was nearly a plan, at the end of an output that has no plan, or only bare ones beside this label."""
        if self.nearly is None:
            return
        place, given, labelled = self.nearly
        if not has_plan or (labelled and not self.numbering.has_label):
            yield from self.found(place, given, labelled)


def plans_in(text: str, scanner: Scanner) -> list[Found]:
    """All that count, in a text that is complete."""
    found = [each for line in text.removesuffix("\n").split("\n") for each in scanner.feed(line)]
    found += scanner.finish()
    found += scanner.nearly_found(has_plan=bool(found))
    return [each for each in found if each.labelled == scanner.numbering.has_label]
