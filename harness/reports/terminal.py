"""A report in the terminal: the summary of each method, and the gap table."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from rich import box
from rich.console import Console, ConsoleOptions, Group, RenderableType, RenderResult
from rich.table import Table
from rich.text import Text

from freqbench.harness.engine.summaries import Comparison, StudyResults
from freqbench.harness.text_tables import UNWRAPPED, plain_table

from .figures import goal, in_one_line, reference_lines
from .report_table import RowGroup, each_note_once
from .tables import gap_table, summary_table

# With so many columns to print in, the tables of most instances get the same widths.
ALIGNED_COLUMNS = 140
WIDTHS = {"Instance": 33, "Heuristic": 19, "Best": 11, "Mean": 11, "Gap": 14}
WIDEST_METHOD = 60


def rendered(report: StudyResults) -> RenderableType:
    """The whole report: the summary, the gap table and their notes."""
    parts: list[RenderableType] = []
    summary = _summary(report)
    if summary is not None:
        parts += [summary, Text()]
    return Group(*parts, _gaps(report), _notes(report))


class RunningTable:
    """The report of a study that is under way: each instance's rows as it finishes, and the summary at the end."""

    def __init__(self, columns: int) -> None:
        self._aligned = columns >= ALIGNED_COLUMNS
        self._shown: set[str] = set()

    def rows(self, report: StudyResults) -> RenderableType:
        """A table for each instance that was not shown yet."""
        unshown = [comparison for comparison in report.results if comparison.instance not in self._shown]
        parts: list[RenderableType] = []
        for comparison in unshown:
            self._shown.add(comparison.instance)
            one_instance = replace(report, results=(comparison,))
            parts += [_gaps(one_instance, self._aligned), Text()]
        return Group(*parts)

    def end(self, report: StudyResults) -> RenderableType:
        """The rows that are left, the summary and the notes."""
        parts = [self.rows(report)]
        summary = _summary(report)
        if summary is not None:
            parts.append(summary)
        return Group(*parts, _notes(report))


@dataclass(frozen=True)
class _WideOrNarrow:
    """The wide form where it fits the terminal, or nearly so, and else the narrow one."""

    wide: Table
    narrow: Callable[[], RenderableType]
    spare: int = 0  # columns that the wide form may lose

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        unlimited = options.update_width(10 * UNWRAPPED)
        needed = console.measure(self.wide, options=unlimited).maximum
        if needed - self.spare <= options.max_width:
            yield self.wide
        else:
            yield self.narrow()


def _summary(report: StudyResults) -> RenderableType | None:
    """The summary of each method, or None if it has no rows."""
    summary = summary_table(report)
    rows = summary.groups[0].rows
    if not rows:
        return None
    name_count = len(summary.text_columns)

    def narrow() -> Table:
        stacked_headings = [heading.replace(" ", "\n") for heading in summary.headings]
        table = plain_table(stacked_headings, rows, name_count)
        table.padding = (0, 0, 0, 0)
        return table

    return _WideOrNarrow(plain_table(summary.headings, rows, name_count), narrow)


def _gaps(report: StudyResults, aligned: bool = False) -> RenderableType:
    """The gap table. Each instance stands to the left of its rows, or above them where that leaves too little room."""
    gaps = gap_table(report)
    method_heading, *figure_headings = gaps.headings
    descriptions = [_description(comparison) for comparison in report.results]
    stacked_rows = [_stacked(group) for group in gaps.groups]

    widths = WIDTHS if aligned else {}
    wide = _empty_table(["Instance", method_heading], figure_headings, widths)
    for description, fields in zip(descriptions, stacked_rows):
        wide.add_row(Text("\n").join(description), *fields)

    def narrow() -> Group:
        parts: list[RenderableType] = []
        for (name, *facts), fields in zip(descriptions, stacked_rows):
            table = _empty_table([method_heading], figure_headings, {})
            table.add_row(*fields)
            facts_line = in_one_line([fact.plain for fact in facts])
            if parts:
                parts.append(Text())
            parts += [name, Text(facts_line), table]
        return Group(*parts)

    line_lengths = [len(line) for description in descriptions for line in description]
    longest = max(line_lengths, default=0)
    return _WideOrNarrow(wide, narrow, spare=max(0, longest - WIDTHS["Instance"]))


def _description(comparison: Comparison) -> list[Text]:
    """The lines that stand for an instance: its name, its objective, and what we know of its optimum."""
    name = Text.assemble((comparison.instance, "bold"))
    facts = [goal(comparison), *reference_lines(comparison.reference)]
    return [name, *map(Text, facts)]


def _stacked(group: RowGroup) -> list[Text]:
    """The group as one row, whose fields have a line for each method."""
    return [Text("\n".join(column)) for column in zip(*group.rows)]


def _empty_table(name_headings: Sequence[str], figure_headings: Sequence[str], widths: dict[str, int]) -> Table:
    """A table with its columns and no rows. The first column of names gives way where room is short."""
    table = Table(box=box.HORIZONTALS, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0), show_lines=True)
    first, *others = name_headings
    table.add_column(first, overflow="fold", min_width=widths.get(first))
    for heading in others:
        table.add_column(heading, overflow="fold", no_wrap=True, min_width=widths.get(heading), max_width=WIDEST_METHOD)
    for heading in figure_headings:
        table.add_column(heading, justify="right", no_wrap=True, min_width=widths.get(heading))
    return table


def _notes(report: StudyResults) -> Text:
    summary, gaps = each_note_once([summary_table(report), gap_table(report)])
    return Text("\n".join(["", *gaps.notes, *summary.notes]))
