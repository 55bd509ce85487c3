"""A report in the terminal: the summary of each method, and the gap table."""

from rich import box
from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from freqbench.harness.results import Comparison, StudyResults
from freqbench.harness.text_tables import plain_table

from . import tables
from .figures import reference_lines


def rendered(report: StudyResults) -> RenderableType:
    summary, gaps = tables.each_note_once([tables.summary_table(report), tables.gap_table(report)])
    table = Table(box=box.HORIZONTALS, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0), show_lines=True)
    table.add_column("Instance", overflow="fold")
    table.add_column(gaps.headings[0], no_wrap=True, max_width=60)
    for heading in gaps.headings[1:]:
        table.add_column(heading, justify="right", no_wrap=True)
    for (rows, _), comparison in zip(gaps.groups, report.results):
        table.add_row(_about(comparison), *(Text("\n".join(column)) for column in zip(*rows)))
    top = [plain_table(summary.headings, rows), Text()] if (rows := summary.groups[0].rows) else []
    return Group(*top, table, Text("\n".join(["", *gaps.notes, *summary.notes])))


def _about(comparison: Comparison) -> Text:
    lines = [f"{comparison.reference.sense} {comparison.objective}", *reference_lines(comparison.reference)]
    return Text.assemble((comparison.instance, "bold"), "\n", "\n".join(lines))
