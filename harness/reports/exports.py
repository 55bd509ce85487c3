"""Tables as Markdown and CSV, and a row for each run as CSV and as a pandas frame."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from freqbench.harness.engine.summaries import StudyResults
from freqbench.instances.formats.spreadsheets.csv_files import csv_text
from freqbench.instances.problem.objectives import OBJECTIVES

from .report_table import Bold, ReportTable, each_note_once
from .tables import tables, with_instances

# The attributes of a run's `Result` that have a column.
RUN_COLUMNS = [
    "instance",
    "objective",
    "method",
    "seed",
    "status",
    "value",
    "bound",
    "gap",
    "seconds",
    "iterations",
    "error",
    "late",
    "assurance",
]
COLUMNS = [*RUN_COLUMNS, "notes", "best_known", "distance_to_best_known", "published"]
_FLOAT_COLUMNS = ("value", "bound", "gap", "seconds", "best_known", "distance_to_best_known", "published")
_MARKDOWN_SIGN = re.compile(r"([\\`*_\[\]<>|&~$])")


def _run_rows(report: StudyResults) -> Iterator[list[Any]]:
    """A row under `COLUMNS` for each run. The notes on the whole study stand in each, so that they outlast a filter."""
    notes = " ".join(report.notes) or None
    for comparison in report.results:
        published = comparison.published.value if comparison.published else None
        for summary in comparison.heuristics:
            for run in summary.runs:
                fields = [getattr(run, column) for column in RUN_COLUMNS]
                distance = OBJECTIVES[run.objective].gap(run.value, summary.best_known)
                yield [*fields, notes, summary.best_known, distance, published]


def frame(report: StudyResults) -> Any:
    """A pandas frame with a row for each run."""
    import pandas as pd

    column_types = dict.fromkeys(_FLOAT_COLUMNS, "float64")
    column_types["iterations"] = "Int64"
    rows = list(_run_rows(report))
    return pd.DataFrame(rows, columns=COLUMNS).astype(column_types)


def runs_csv(report: StudyResults) -> str:
    return csv_text([COLUMNS, *_run_rows(report)])


def csv_of(table: ReportTable) -> str:
    """The table without its notes, and with an empty field for each dash."""
    table = with_instances(table)
    rows = [table.headings]
    for row in table.groups[0].rows:
        rows.append(["" if text == "-" else text for text in row])
    return csv_text(rows)


def _markdown_text(text: str) -> str:
    """The text on one line, with Markdown's own signs escaped."""
    one_line = " ".join(text.split())
    escaped = _MARKDOWN_SIGN.sub(r"\\\1", one_line)
    return f"**{escaped}**" if isinstance(text, Bold) else escaped


def _markdown_row(fields: Iterable[str]) -> str:
    return f"| {' | '.join(fields)} |\n"


def markdown_of(table: ReportTable) -> str:
    """The table, and its notes as a list below it."""
    table = with_instances(table)
    places = range(len(table.headings))
    alignments = ["---" if place in table.text_columns else "--:" for place in places]
    lines = [_markdown_row(map(_markdown_text, table.headings)), _markdown_row(alignments)]
    for row in table.groups[0].rows:
        lines.append(_markdown_row(map(_markdown_text, row)))
    if table.notes:
        lines.append("\n")
    for note in table.notes:
        lines.append(f"- {_markdown_text(note)}\n")
    return "".join(lines)


def markdown(report: StudyResults) -> str:
    """All of the report's tables, each under its title."""
    sections = []
    for table in each_note_once(tables(report)):
        sections.append(f"## {table.title}\n\n{markdown_of(table)}")
    return "\n".join(sections)
