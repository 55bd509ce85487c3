"""The gap table as Markdown and LaTeX, and a row for each run as CSV and as a pandas frame."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from ...instances.formats.sheets import inert
from ..results import GapReport, number
from ..tables import notes_on, row_of

HEADINGS = ("Instance", "Optimum", "Heuristic", "Best", "Mean", "Gap", "Hits", "Time")
COLUMNS = "instance objective method seed status value bound gap seconds iterations error".split()  # noqa: SIM905

_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"}
_LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "[": "{[}", "*": "{*}", "≥": r"$\geq$", "≤": r"$\leq$"}
_LATEX |= {sign: "\\" + sign for sign in "&%$#_{}"}


def _runs(report: GapReport) -> Iterator[list[Any]]:
    for comparison in report.results:
        for summary in comparison.heuristics:
            yield from ([getattr(run, column) for column in COLUMNS] for run in summary.runs)


def frame(report: GapReport) -> Any:
    import pandas as pd

    kinds = dict.fromkeys(("value", "bound", "gap", "seconds"), "float64") | {"iterations": "Int64"}
    return pd.DataFrame(list(_runs(report)), columns=COLUMNS).astype(kinds)


def csv_text(report: GapReport) -> str:
    page = io.StringIO()
    csv.writer(page).writerows(
        [COLUMNS, *([inert(f) if isinstance(f, str) else f for f in row] for row in _runs(report))]
    )
    return page.getvalue()


def _blocks(report: GapReport) -> Iterator[list[list[str]]]:
    for comparison in report.results:
        reference = comparison.reference
        optimum = {"optimal": number(reference.value), "infeasible": "no plan"}.get(reference.status)
        if optimum is None:
            sign = "≥" if reference.sense == "min" else "≤"
            optimum = "-" if reference.bound is None else f"{sign} {number(reference.bound)}"
        rows = [row_of(summary) for summary in comparison.heuristics] or [["-"] * 6]
        yield [[*(["", ""] if place else [comparison.instance, optimum]), *row] for place, row in enumerate(rows)]


def markdown_text(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|&~$])", r"\\\1", " ".join(text.split()))


def markdown_table(headings: Sequence[str], rows: Iterable[Sequence[str]], left: int) -> str:
    rule = ["---" if place < left else "--:" for place in range(len(headings))]
    lines = [list(map(markdown_text, headings)), rule, *(list(map(markdown_text, row)) for row in rows)]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def markdown(report: GapReport) -> str:
    notes = [f"- {markdown_text(note)}\n" for comparison in report.results for note in notes_on(comparison)]
    table = markdown_table(HEADINGS, (row for block in _blocks(report) for row in block), left=3)
    return table + "".join(["\n", *notes] if notes else [])


def latex(report: GapReport) -> str:
    def line(row: Sequence[str]) -> str:
        return " & ".join("".join(_LATEX.get(sign, sign) for sign in " ".join(text.split())) for text in row) + r" \\"

    body = [text for block in _blocks(report) for text in (r"\midrule", *map(line, block))]
    start = [r"% Needs \usepackage{booktabs}", r"\begin{tabular}{lrlrrrrr}", r"\toprule", line(HEADINGS)]
    return "\n".join([*start, *body, r"\bottomrule", r"\end{tabular}", ""])
