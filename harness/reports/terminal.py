"""A report in the terminal: the summary of each method, and the gap table."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from rich import box
from rich.console import Console, ConsoleOptions, Group, RenderableType, RenderResult
from rich.table import Table
from rich.text import Text

from freqbench.harness.engine.summaries import Comparison, StudyResults
from freqbench.harness.text_tables import UNWRAPPED, plain_table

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


@dataclass(frozen=True)
class _Either:
    """The first form where it fits the terminal, or nearly so, and else the second."""

    wide: Table
    narrow: Callable[[], RenderableType]
    spare: int = 0  # columns that the first may lose

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        needed = console.measure(self.wide, options=options.update_width(10 * UNWRAPPED)).maximum
        yield self.wide if needed - self.spare <= options.max_width else self.narrow()


def _summary(report: StudyResults) -> list[RenderableType]:
    summary = tables.summary_table(report)
    if not (rows := summary.groups[0].rows):
        return []

    def narrow() -> Table:
        table = plain_table([heading.replace(" ", "\n") for heading in summary.headings], rows, len(summary.names))
        table.padding = (0, 0, 0, 0)
        return table

    return [_Either(plain_table(summary.headings, rows, len(summary.names)), narrow), Text()]


def _gaps(report: StudyResults, aligned: bool = False) -> RenderableType:
    """Each instance stands to the left of its rows, or above them where that leaves it too little room."""
    gaps = tables.gap_table(report)
    abouts = [_about(comparison) for comparison in report.results]
    columns = [[Text("\n".join(column)) for column in zip(*rows)] for rows, _ in gaps.groups]
    method, *figures = gaps.headings
    wide = _empty_table(["Instance", method], figures, WIDTHS if aligned else {})
    for about, cells in zip(abouts, columns):
        wide.add_row(Text("\n").join(about), *cells)

    def narrow() -> Group:
        parts: list[RenderableType] = []
        for (name, *facts), cells in zip(abouts, columns):
            (table := _empty_table([method], figures, {})).add_row(*cells)
            parts += [Text(), name, Text(", ".join(text.plain for text in facts).replace(", (", " (")), table]
        return Group(*parts[1:])

    longest = max((len(line) for about in abouts for line in about), default=0)
    return _Either(wide, narrow, spare=max(0, longest - WIDTHS["Instance"]))


def _empty_table(names: Sequence[str], figures: Sequence[str], widths: dict[str, int]) -> Table:
    """The first column of names gives way where room is short."""
    table = Table(box=box.HORIZONTALS, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0), show_lines=True)
    table.add_column(names[0], overflow="fold", min_width=widths.get(names[0]))
    for heading in names[1:]:
        table.add_column(heading, overflow="fold", no_wrap=True, min_width=widths.get(heading), max_width=60)
    for heading in figures:
        table.add_column(heading, justify="right", no_wrap=True, min_width=widths.get(heading))
    return table


def _notes(report: StudyResults) -> Text:
    summary, gaps = tables.each_note_once([tables.summary_table(report), tables.gap_table(report)])
    return Text("\n".join(["", *gaps.notes, *summary.notes]))


def _about(comparison: Comparison) -> list[Text]:
    lines = [f"{comparison.reference.sense} {comparison.objective}", *reference_lines(comparison.reference)]
    return [Text.assemble((comparison.instance, "bold")), *map(Text, lines)]
