"""A report as a folder: each table and chart in a file of its own, and a LaTeX document that holds them all."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from itertools import chain, count
from pathlib import Path
from typing import Any

from freqbench.harness.engine.summaries import StudyResults
from freqbench.instances.errors import InputError
from freqbench.instances.files import PathLike, naming, require_writable, write_bytes

from . import exports
from .latex import LONGEST_WORD, escaped, latex
from .tables import Table, tables

PAGE = "report.html"
WRITTEN = ".freqbench-report"  # it lists the files that are ours to replace or remove


def is_folder(path: PathLike) -> bool:
    return Path(path).is_dir() or (not Path(path).suffix and not Path(path).exists())


def require_writable_folder(path: PathLike, page: str = PAGE) -> None:
    """`page` is the one file that every report of this kind has."""
    if Path(path).is_file():
        raise InputError(f"{path}: this is a file; give a folder")
    require_writable(Path(path, WRITTEN) if Path(path).is_dir() else path)
    with naming(path):
        earlier = _written_earlier(path)
        others = (name for name in earlier if name.endswith(".html") and Path(path, name).exists())
        if page not in earlier and (other := next(others, None)):
            raise InputError(f"it holds {other}, the work of another command, which would be lost; give another folder")
    for name in earlier:
        require_writable(Path(path, name))


def _written_earlier(path: PathLike) -> set[str]:
    record = Path(path, WRITTEN)
    names = record.read_text("utf-8", "replace").split() if record.exists() else []
    return {name for name in names if Path(name).name == name}


def save_folder(report: StudyResults, path: PathLike) -> None:
    write_folder(dict(_files(report)), path, PAGE)


def write_folder(files: Mapping[str, bytes], path: PathLike, page: str) -> None:
    """No file of an earlier report stays. It may be the folder of a paper, so no other file is touched."""
    require_writable_folder(path, page)
    with naming(path):
        Path(path).mkdir(exist_ok=True)
        earlier = _written_earlier(path)
        if taken := [name for name in files if name not in earlier and Path(path, name).exists()]:
            raise InputError(f"{taken[0]} is there already, and no report wrote it; move it, or give another folder")
        for name in earlier - files.keys():
            Path(path, name).unlink(missing_ok=True)
    write_bytes(Path(path, WRITTEN), "".join(f"{name}\n" for name in sorted(files)).encode())
    for name, content in files.items():
        write_bytes(Path(path, name), content)


def _files(report: StudyResults) -> Iterator[tuple[str, bytes]]:
    from .charts import Charts  # these need Matplotlib
    from .page import html

    made, captions = tables(report), {}
    drawn: dict[str, Any] = {}
    for table in made:
        yield f"{table.name}.tex", latex(table).encode()
        yield f"{table.name}.md", exports.markdown_of(table).encode()
        yield f"{table.name}.csv", exports.csv_of(table).encode()
    for chart in Charts(report).every():
        stem = "-".join(filter(None, [chart.kind, chart.instance and _file_name(chart.instance)]))
        names = chain([stem], (f"{stem}-{number}" for number in count(len(drawn))))
        name = next(name for name in names if name.lower() not in drawn)
        contents = chart.draw(("pdf", "svg"))
        captions[name], drawn[name.lower()] = chart.caption, ((chart.kind, chart.instance), contents["svg"])
        yield from ((f"{name}.{kind}", content) for kind, content in contents.items())
    yield PAGE, html(report, made, dict(drawn.values())).encode()
    yield "report.tex", _document(made, captions).encode()
    yield "runs.csv", exports.runs_csv(report).encode()


def _file_name(name: str) -> str:
    """One that LaTeX and every file system take."""
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return re.sub(r"[^A-Za-z0-9]+", "-", plain)[:60].strip("-") or "instance"


def _document(made: list[Table], captions: dict[str, str]) -> str:
    lines = [
        r"\documentclass[a4paper]{article}",
        r"\usepackage{booktabs,graphicx}",
        r"\raggedbottom",
        r"\begin{document}",
    ]
    for table in made:
        lines += [rf"\section*{{{table.title}}}", rf"\input{{{table.name}}}"]
    lines += [r"\clearpage", r"\section*{Charts}"] * bool(captions)
    for name, caption in captions.items():
        picture = rf"\includegraphics[width=\linewidth]{{{name}.pdf}}"
        text = escaped(caption, LONGEST_WORD)
        lines.append(rf"\noindent\parbox{{\linewidth}}{{\raggedright{picture}\par\small {text}}}\par\bigskip")
    return "\n".join([*lines, r"\end{document}", ""])
