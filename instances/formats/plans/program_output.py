"""The plans in what a program prints, found line by line among its log lines."""

import ast
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from freqbench.instances.errors import InputError
from freqbench.instances.formats.cost259 import assignments
from freqbench.instances.formats.cost259.sections import is_cost259
from freqbench.instances.formats.syntax import parse_json, require_format

from .lines import is_labelled_row, may_label_a_plan
from .printed_plans import OutputPlace, PrintedPlan, translated, without_plan
from .row_scanner import RowScanner, SizeMiss
from .translation import FORMAT, Numbering, is_strict

FORMS = (
    'JSON such as {"plan": {"A": [1, 4]}}, all channels on one line, a line of channels for each cell, '
    "or lines such as 'CELL CHANNEL'"
)

_TERMINAL_ESCAPES = re.compile(r"\x1b\[[0-?]*[ -/]*[@-~]")
_NUMPY_SCALAR = re.compile(r"\bnp\.\w+\(([^()]*)\)")
_PYTHON_OPENING = re.compile(r"\[\s*[\[({]|\{\s*['\d]")
_JSON_OPENING = re.compile(r'\{\s*"|^\s*\{\s*$')
_JSON_STRING = re.compile(r'"(?:[^"\\]|\\.)*"')


class Scanner:
    """A reader of a program's output, one line at a time.

    It reads JSON, Python's lists and dictionaries, and a COST 259 assignment, and leaves other lines to a `RowScanner`.
    """

    def __init__(self, numbering: Numbering) -> None:
        self.numbering = numbering
        self._rows = RowScanner(numbering)
        self._line = 0
        self._json_lines: list[str] = []  # of a document that is still open
        self._json_depth = 0
        self._json_labelled = False
        self._assignment_lines: list[str] = []  # of COST 259, which runs to the end
        self._assignment_end = OutputPlace(0, 0)

    @property
    def miss(self) -> SizeMiss | None:
        """The last numbers that looked like a plan but had another size."""
        return self._rows.miss

    def feed(self, text: str, seconds: float = 0) -> Iterator[PrintedPlan]:
        """Take one more line, printed at these seconds, and give the plans that it completes."""
        self._line += 1
        is_within_document = self._json_lines or self._assignment_lines
        if not is_within_document and self._rows.skip_log_line(text):
            return  # at once, or a program that logs each step would wait for us
        place = OutputPlace(self._line, seconds)
        text = _TERMINAL_ESCAPES.sub("", text)
        text = _NUMPY_SCALAR.sub(r"\1", text)
        if self._assignment_lines or is_cost259(text) or text.strip() == "FORMAT":
            self._assignment_lines.append(text)
            self._assignment_end = place
            return
        opening = _JSON_OPENING.search(text)
        if opening and (not self._json_lines or text.startswith('{"')):
            yield from self.end_rows()
            self._open_json(label=text[: opening.start()].strip())
            text = text[opening.start() :]
        if opening or self._json_lines:
            yield from self._take_json_line(text, place)
            return
        literal = self._python_literal(text)
        if literal is None:
            yield from self._rows.feed(text, place)
            return
        yield from self.end_rows()
        has_label = not text.lstrip().startswith(("[", "{"))
        labelled = has_label or self._heading_labels_a_plan()
        yield from translated(self.numbering, place, literal, labelled)

    def _heading_labels_a_plan(self) -> bool:
        return is_labelled_row("", self._rows.heading)

    def _open_json(self, label: str) -> None:
        has_label = label != "" and may_label_a_plan(label)
        self._json_labelled = has_label or self._heading_labels_a_plan()
        self._json_lines = []
        self._json_depth = 0

    def _take_json_line(self, text: str, place: OutputPlace) -> Iterator[PrintedPlan]:
        self._json_lines.append(text)
        unquoted = _JSON_STRING.sub("", text)
        self._json_depth += unquoted.count("{") - unquoted.count("}")
        if self._json_depth > 0:
            return
        whole = "\n".join(self._json_lines)
        self._json_lines = []
        end = whole.rfind("}") + 1
        try:
            yield from self._plans_in_json(parse_json(whole[:end]), place)
        except InputError as error:
            if '"plan"' in whole:
                yield without_plan(self.numbering, place, str(error))

    def _plans_in_json(self, document: dict[str, Any], place: OutputPlace) -> Iterator[PrintedPlan]:
        numbering = self.numbering
        if "plan" in document:
            require_format(document.get("format", FORMAT), FORMAT)
            stated = document["plan"]
            if stated is None:
                yield without_plan(numbering, place)
            else:
                yield from translated(numbering, place, stated, labelled=True, strict=is_strict(stated))
        elif len(document) == len(numbering.ids) and numbering.names_cells(document):
            yield from translated(numbering, place, document, self._json_labelled)
        elif by_cell := numbering.from_classes(document):
            yield from translated(numbering, place, by_cell, self._json_labelled)

    def _python_literal(self, text: str) -> Any:
        """A list of lists, or a dictionary as Python prints it, with an entry for each cell or colour. Or else None."""
        opening = _PYTHON_OPENING.search(text)
        if not opening or not may_label_a_plan(text[: opening.start()]):
            return None
        numbering = self.numbering
        with suppress(SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
            literal = ast.literal_eval(text[opening.start() :].strip())
            is_by_cell = isinstance(literal, list) or numbering.names_cells(set(map(str, literal)))
            if is_by_cell and len(literal) == len(numbering.ids):
                return literal
            return numbering.from_classes(literal)
        return None

    def settle(self) -> Iterator[PrintedPlan]:
        """The plans in the rows so far. More rows may follow."""
        return self._rows.settle()

    def end_rows(self) -> Iterator[PrintedPlan]:
        """The plans in the rows so far, which no more rows belong to."""
        return self._rows.end_rows()

    def finish(self) -> Iterator[PrintedPlan]:
        """The plans that the end of the output completes, and the fault of one that it cuts short."""
        yield from self.end_rows()
        open_json = "\n".join(self._json_lines)
        try:
            if self._assignment_lines:
                plan = assignments.parse("\n".join(self._assignment_lines)).plan
                yield from translated(self.numbering, self._assignment_end, plan, labelled=True, strict=True)
            elif '"plan"' in open_json:
                parse_json(open_json)  # for its error
        except InputError as error:
            yield without_plan(self.numbering, OutputPlace(self._line, 0), str(error))

    def lacks(self) -> str:
        """What it has looked for in vain, as the end of a sentence that starts with "found no plan"."""
        size = len(self.numbering.ids)
        noun = "cells" if size > 1 else "cell"
        miss = f" ({self.miss.words})" if self.miss else ""
        return f"for the {size:,} {noun}{miss}"

    def nearly_found(self, has_plan: bool) -> Iterator[PrintedPlan]:
        """What was nearly a plan, at the end of an output that has no plan, or only bare ones beside this label."""
        near_plan = self._rows.near_plan
        if near_plan is None:
            return
        has_first_label = near_plan.labelled and not self.numbering.has_label
        if not has_plan or has_first_label:
            yield from translated(self.numbering, near_plan.place, near_plan.stated, near_plan.labelled)


def plans_in(text: str, scanner: Scanner) -> list[PrintedPlan]:
    """All the plans that count, in a text that is complete."""
    plans: list[PrintedPlan] = []
    for line in text.removesuffix("\n").split("\n"):
        plans += scanner.feed(line)
    plans += scanner.finish()
    plans += scanner.nearly_found(has_plan=bool(plans))
    return [printed for printed in plans if printed.labelled == scanner.numbering.has_label]
