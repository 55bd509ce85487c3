"""Tables as LaTeX that fits the page and needs only `booktabs`. It imports `report_table` and `figures`.

Widths are estimated here, so that the result is a plain `tabular` that its user can edit. A table gets the largest type
in which it fits; then its names wrap; and then it is cut into tables of fewer columns. A long one is cut into several
that a page can break between, since `longtable` works neither in a float nor in two columns.
"""

from freqbench.harness.reports.report_table import ReportTable

from .columns import PADDING, fit_to_page
from .tabulars import LINE_SPACING, TablePart
from .text import LONGEST_WORD, escaped


def latex(table: ReportTable) -> str:
    """The table with its notes, so that they go wherever it is put."""
    size, parts = fit_to_page(table)
    font = rf"\fontsize{{{size}}}{{{LINE_SPACING * size:g}}}\selectfont"
    lines = [
        rf"% {table.title}. Needs \usepackage{{booktabs}}",
        r"\begingroup",
        rf"\centering{font}\setlength{{\tabcolsep}}{{{PADDING}pt}}",
    ]
    for columns in parts:
        lines += TablePart(table, columns, size).tabulars()
    lines.append(r"\raggedright")
    for note in table.notes:
        lines.append(rf"{escaped(note, LONGEST_WORD)}\par")
    lines.append(r"\endgroup")
    return "\n".join(lines) + "\n"


def latex_document(tables: list[ReportTable], captions: dict[str, str]) -> str:
    """A document that reads each table and chart from a file beside it. `captions` are by a chart's file, less .pdf."""
    lines = [
        r"\documentclass[a4paper]{article}",
        r"\usepackage{booktabs,graphicx}",
        r"\raggedbottom",
        r"\begin{document}",
    ]
    for table in tables:
        lines.append(rf"\section*{{{table.title}}}")
        lines.append(rf"\input{{{table.name}}}")
    if captions:
        lines += [r"\clearpage", r"\section*{Charts}"]
    for name, caption in captions.items():
        picture = rf"\includegraphics[width=\linewidth]{{{name}.pdf}}"
        text = escaped(caption, LONGEST_WORD)
        lines.append(rf"\noindent\parbox{{\linewidth}}{{\raggedright{picture}\par\small {text}}}\par\bigskip")
    lines.append(r"\end{document}")
    return "\n".join(lines) + "\n"
