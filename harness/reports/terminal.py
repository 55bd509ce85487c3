"""A report in the terminal: the summary of each method, and the gap table."""

from dataclasses import replace

from rich import box
from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from freqbench.harness.results import Comparison, StudyResults
from freqbench.harness.text_tables import plain_table

from . import tables
from .figures import reference_lines

# With so many columns to print in, the tables of most instances get the same widths.
ALIGNED_COLUMNS = 140
WIDTHS = {"Instance": 33, "Heuristic": 19, "Best": 11, "Mean": 11, "Gap": 14}


def rendered(report: StudyResults) -> RenderableType:
    return Group(*_summary(report), _gaps(report), _notes(report))


class RunningTable:
    """For a study that is under way: each instance's rows as it finishes, and the summary at the end."""

    def __init__(self, columns: int) -> None:
        self._aligned, self._shown = columns >= ALIGNED_COLUMNS, set[str]()

    def rows(self, report: StudyResults) -> RenderableType:
        """Of its instances that were not shown yet."""
        new = [each for each in report.results if each.instance not in self._shown]
        self._shown.update(each.instance for each in new)
        made = (_gaps(replace(report, results=(each,)), self._aligned) for each in new)
        return Group(*(part for table in made for part in (table, Text())))

    def end(self, report: StudyResults) -> RenderableType:
        return Group(self.rows(report), *_summary(report)[:1], _notes(report))


def _summary(report: StudyResults) -> list[RenderableType]:
    summary = tables.summary_table(report)
    return [plain_table(summary.headings, rows), Text()] if (rows := summary.groups[0].rows) else []


def _gaps(report: StudyResults, aligned: bool = False) -> Table:
    gaps, widths = tables.gap_table(report), WIDTHS if aligned else {}
    table = Table(box=box.HORIZONTALS, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0), show_lines=True)
    table.add_column("Instance", overflow="fold", min_width=widths.get("Instance"))
    table.add_column(gaps.headings[0], no_wrap=True, max_width=60, min_width=widths.get(gaps.headings[0]))
    for heading in gaps.headings[1:]:
        table.add_column(heading, justify="right", no_wrap=True, min_width=widths.get(heading))
    for (rows, _), comparison in zip(gaps.groups, report.results):
        table.add_row(_about(comparison), *(Text("\n".join(column)) for column in zip(*rows)))
    return table


def _notes(report: StudyResults) -> Text:
    summary, gaps = tables.each_note_once([tables.summary_table(report), tables.gap_table(report)])
    return Text("\n".join(["", *gaps.notes, *summary.notes]))


def _about(comparison: Comparison) -> Text:
    lines = [f"{comparison.reference.sense} {comparison.objective}", *reference_lines(comparison.reference)]
    return Text.assemble((comparison.instance, "bold"), "\n", "\n".join(lines))
