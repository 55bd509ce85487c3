"""The `tabular` environments of a table, each of which fits a page."""

import math
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from freqbench.harness.engine.summaries import Comparison
from freqbench.harness.reports.figures import about_instance
from freqbench.harness.reports.report_table import ReportTable, RowGroup

from .columns import PAGE_HEIGHT, PAGE_WIDTH, POINTS_IN_EM, ColumnWidths, wrapped_widths
from .text import LONGEST_WORD, escaped, width_in_ems

LINE_SPACING = 1.2  # times the size of type
MOST_ROWS_TOGETHER = 12  # of one instance. With more, its name is repeated
RAGGED_FACTOR = 1.3  # wrapped text does not fill its lines
MIDRULE = r"\midrule"
RULE_HEIGHT = 0.5  # in lines


class _LineBlock(NamedTuple):
    """Lines of LaTeX that stay on one page, and their height in lines of text."""

    lines: list[str]
    height: float


class TablePart:
    """Some of a table's columns, in type of this size."""

    def __init__(self, table: ReportTable, columns: list[ColumnWidths], size: int) -> None:
        self.table = table
        self.size = size
        self.places = [column.place for column in columns]
        self.widths = wrapped_widths(columns, size, table.text_columns)

    def tabulars(self) -> Iterator[str]:
        """An environment for each page, with the headings repeated."""
        alignments = "".join("l" if place in self.table.text_columns else "r" for place in self.places)
        if any(group.comparison for group in self.table.groups):  # as wide as the lines that name the instances
            begin = rf"\begin{{tabular*}}{{{PAGE_WIDTH}pt}}{{@{{\extracolsep{{\fill}}}}{alignments}@{{}}}}"
            end = r"\end{tabular*}"
        else:
            begin = rf"\begin{{tabular}}{{@{{}}{alignments}@{{}}}}"
            end = r"\end{tabular}"
        headings = self._line(self.table.headings, align="b")
        for page in self._pages():
            lines = [begin, r"\toprule", headings, *page, r"\bottomrule", end]
            yield "\n".join(lines) + r"\par\medskip"

    def _pages(self) -> list[list[str]]:
        """The lines below the headings on each page."""
        lines_on_page = PAGE_HEIGHT / (LINE_SPACING * self.size)
        room = lines_on_page - self._row_height(self.table.headings)
        pages: list[list[str]] = [[]]
        used = 0.0
        for group in self.table.groups:
            for block in self._blocks(group):
                if used + block.height > room and pages[-1]:
                    starts_with_rule = block.lines[:1] == [MIDRULE]
                    pages.append([] if starts_with_rule else [MIDRULE])
                    used = 0
                pages[-1] += block.lines
                used += block.height
        return pages

    def _blocks(self, group: RowGroup) -> Iterator[_LineBlock]:
        """The group's rows in blocks. An instance's stay together under its name, and other rows stand alone."""
        if group.comparison is None:
            opening = _LineBlock([MIDRULE], RULE_HEIGHT)
            rows_together = 1
        else:
            opening = self._instance_heading(group.comparison)
            rows_together = MOST_ROWS_TOGETHER
        if not group.rows:
            yield opening
        for start in range(0, len(group.rows), rows_together):
            rows = group.rows[start : start + rows_together]
            lines = [self._line(row) for row in rows]
            height = sum(self._row_height(row) for row in rows)
            if start == 0 or group.comparison is not None:
                yield _LineBlock(opening.lines + lines, opening.height + height)
            else:
                yield _LineBlock(lines, height)

    def _instance_heading(self, comparison: Comparison) -> _LineBlock:
        """A rule, and a line across all columns that names the instance and its optimum."""
        name = comparison.instance
        about = about_instance(comparison)
        text = rf"\raggedright\textbf{{{escaped(name, LONGEST_WORD)}}}: {escaped(about)}\strut"
        box = rf"\rlap{{\parbox[t]{{{PAGE_WIDTH}pt}}{{{text}}}}}"  # of no width, or the last column would get it all
        line = rf"\multicolumn{{{len(self.places)}}}{{@{{}}l@{{}}}}{{{box}}} \\"
        points = width_in_ems(name + about) * POINTS_IN_EM[self.size]
        return _LineBlock([MIDRULE, line], RULE_HEIGHT + math.ceil(points / PAGE_WIDTH))

    def _line(self, row: Sequence[str], align: str = "t") -> str:
        """A row as LaTeX. Fields that wrap are aligned at the top, "t", or the bottom, "b"."""
        fields = [self._field(place, row[place], align) for place in self.places]
        return " & ".join(fields) + r" \\"

    def _field(self, place: int, text: str, align: str) -> str:
        width = self.widths.get(place, math.inf)
        if width_in_ems(text) <= width:
            return _with_minus_and_dash(escaped(text))
        side = r"\raggedright" if place in self.table.text_columns else r"\raggedleft"
        points = width * POINTS_IN_EM[self.size]
        breakable = escaped(text, width)
        return rf"\parbox[{align}]{{{points:.1f}pt}}{{{side}\strut {breakable}\strut}}"

    def _row_height(self, row: Sequence[str]) -> int:
        """An estimate of the lines that the row's tallest field takes."""
        height = 1
        for place, width in self.widths.items():
            full_lines = width_in_ems(row[place]) / width
            if full_lines > 1:
                height = max(height, math.ceil(RAGGED_FACTOR * full_lines))
        return height


def _with_minus_and_dash(field: str) -> str:
    """The field with a minus for the hyphen of a negative figure, and a dash for one that stands for no figure."""
    with_minus = re.sub(r"(^|\()-(?=\d)", r"\1$-$", field)
    return re.sub(r"^-(?=$|\{)", "--", with_minus)
