"""Tables as Markdown and CSV, and a row for each run as CSV and as a pandas frame."""

import re
from collections.abc import Container, Iterable, Iterator, Sequence
from typing import Any

from freqbench.harness.engine.summaries import StudyResults
from freqbench.instances.formats.spreadsheets.sheets import csv_text
from freqbench.instances.problem.objectives import OBJECTIVES

from .tables import Bold, Table, each_note_once, tables, with_instances

RUN_COLUMNS = "instance objective method seed status value bound gap seconds iterations error late assurance".split()  # noqa: SIM905
COLUMNS = [*RUN_COLUMNS, "notes", "best_known", "distance_to_best_known", "published"]


def _runs(report: StudyResults) -> Iterator[list[Any]]:
    """The notes on the study as a whole stand in each row, so that they outlast any filter."""
    notes = " ".join(report.notes) or None
    for comparison in report.results:
        published = comparison.published and comparison.published.value
        for summary in comparison.heuristics:
            for run in summary.runs:
                distance = OBJECTIVES[run.objective].gap(run.value, summary.best_known)
                yield [
                    *(getattr(run, column) for column in RUN_COLUMNS),
                    notes,
                    summary.best_known,
                    distance,
                    published,
                ]


def frame(report: StudyResults) -> Any:
    import pandas as pd

    reals = ("value", "bound", "gap", "seconds", "best_known", "distance_to_best_known", "published")
    kinds = dict.fromkeys(reals, "float64") | {"iterations": "Int64"}
    return pd.DataFrame(list(_runs(report)), columns=COLUMNS).astype(kinds)


def runs_csv(report: StudyResults) -> str:
    return csv_text([COLUMNS, *_runs(report)])


def csv_of(table: Table) -> str:
    table = with_instances(table)
    return csv_text([table.headings, *(["" if text == "-" else text for text in row] for row in table.groups[0].rows)])


def markdown_text(text: str) -> str:
    plain = re.sub(r"([\\`*_\[\]<>|&~$])", r"\\\1", " ".join(text.split()))
    return f"**{plain}**" if isinstance(text, Bold) else plain


def markdown_table(headings: Sequence[str], rows: Iterable[Sequence[str]], names: Container[int]) -> str:
    rule = ["---" if place in names else "--:" for place in range(len(headings))]
    lines = [list(map(markdown_text, headings)), rule, *(list(map(markdown_text, row)) for row in rows)]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def markdown_of(table: Table) -> str:
    table = with_instances(table)
    notes = [f"- {markdown_text(note)}\n" for note in table.notes]
    text = markdown_table(table.headings, table.groups[0].rows, table.names)
    return text + "".join(["\n", *notes] if notes else [])


def markdown(report: StudyResults) -> str:
    return "\n".join(f"## {table.title}\n\n{markdown_of(table)}" for table in each_note_once(tables(report)))
