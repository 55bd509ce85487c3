"""The gap table as Markdown and LaTeX, and a row for each run as CSV and as a pandas frame."""

import csv
import io
import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from freqbench.harness.results import StudyResults
from freqbench.harness.text_tables import number
from freqbench.instances.formats.spreadsheets.sheets import inert
from freqbench.instances.objectives import OBJECTIVES

from .terminal import TO_BEST_KNOWN, has_unproved, notes_on, row_of, to_best_known

HEADINGS = ("Instance", "Optimum", "Heuristic", "Best", "Mean", "Gap", "Hits", "Time", "Proof")
UNPROVED_HEADINGS = ("Best known", TO_BEST_KNOWN)
RUN_COLUMNS = "instance objective method seed status value bound gap seconds iterations error late assurance".split()  # noqa: SIM905
COLUMNS = [*RUN_COLUMNS, "notes", "best_known", "distance_to_best_known"]
NOTE_WIDTH = 100  # characters in a line under the LaTeX table

_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"}
_LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "[": "{[}", "*": "{*}", "≥": r"$\geq$", "≤": r"$\leq$"}
_LATEX |= {sign: "\\" + sign for sign in "&%$#_{}"}


def _runs(report: StudyResults) -> Iterator[list[Any]]:
    """The notes on the study as a whole stand in each row, so that they outlast any filter."""
    notes = " ".join(report.notes) or None
    for comparison in report.results:
        for summary in comparison.heuristics:
            for run in summary.runs:
                distance = OBJECTIVES[run.objective].gap(run.value, summary.best_known)
                yield [*(getattr(run, column) for column in RUN_COLUMNS), notes, summary.best_known, distance]


def frame(report: StudyResults) -> Any:
    import pandas as pd

    reals = ("value", "bound", "gap", "seconds", "best_known", "distance_to_best_known")
    kinds = dict.fromkeys(reals, "float64") | {"iterations": "Int64"}
    return pd.DataFrame(list(_runs(report)), columns=COLUMNS).astype(kinds)


def csv_text(report: StudyResults) -> str:
    page = io.StringIO()
    csv.writer(page).writerows(
        [COLUMNS, *([inert(f) if isinstance(f, str) else f for f in row] for row in _runs(report))]
    )
    return page.getvalue()


def _headings(report: StudyResults) -> tuple[str, ...]:
    return HEADINGS + UNPROVED_HEADINGS * has_unproved(report)


def _blocks(report: StudyResults) -> Iterator[list[list[str]]]:
    width = len(_headings(report))
    for comparison in report.results:
        reference = comparison.reference
        optimum = {"optimal": number(reference.value), "infeasible": "no plan"}.get(reference.status)
        if optimum is None:
            sign = "≥" if reference.sense == "min" else "≤"
            optimum = "-" if reference.bound is None else f"{sign} {number(reference.bound)}"
        rows = [row_of(summary) for summary in comparison.heuristics] or [["-"] * 6]
        distances = [to_best_known(summary) for summary in comparison.heuristics] or ["-"]
        best_known = number(reference.value) if reference.status == "feasible" else "-"
        block = [
            [comparison.instance, optimum, *rows[0], reference.assurance or "-", best_known, distances[0]],
            *(["", "", *row, "", "", distance] for row, distance in zip(rows[1:], distances[1:])),
        ]
        yield [row[:width] for row in block]


def markdown_text(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|&~$])", r"\\\1", " ".join(text.split()))


def markdown_table(headings: Sequence[str], rows: Iterable[Sequence[str]], left: int) -> str:
    rule = ["---" if place < left else "--:" for place in range(len(headings))]
    lines = [list(map(markdown_text, headings)), rule, *(list(map(markdown_text, row)) for row in rows)]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def markdown(report: StudyResults) -> str:
    notes = [f"- {markdown_text(note)}\n" for note in notes_on(report)]
    table = markdown_table(_headings(report), (row for block in _blocks(report) for row in block), left=3)
    return table + "".join(["\n", *notes] if notes else [])


def _latex_text(text: str) -> str:
    return "".join(_LATEX.get(sign, sign) for sign in " ".join(text.split()))


def latex(report: StudyResults) -> str:
    """The notes are rows of the table, so that they go wherever it is put."""

    def line(row: Sequence[str]) -> str:
        return " & ".join(map(_latex_text, row)) + r" \\"

    body = [text for block in _blocks(report) for text in (r"\midrule", *map(line, block))]
    headings = _headings(report)
    columns = "lrlrrrrrl".ljust(len(headings), "r")
    start = [r"% Needs \usepackage{booktabs}", rf"\begin{{tabular}}{{{columns}}}", r"\toprule", line(headings)]
    notes = (
        rf"\multicolumn{{{len(headings)}}}{{l}}{{\footnotesize {_latex_text(text)}}} \\"
        for note in notes_on(report)
        for text in textwrap.wrap(note, NOTE_WIDTH, break_on_hyphens=False)
    )
    return "\n".join([*start, *body, r"\bottomrule", *notes, r"\end{tabular}", ""])
