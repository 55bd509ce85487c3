"""A report as a folder: a file for each table and chart, a LaTeX document that holds them all, and the evidence."""

import re
import unicodedata
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Literal, Protocol

from freqbench.harness.engine.summaries import StudyResults
from freqbench.instances.errors import InputError
from freqbench.instances.files import PathLike, naming, require_writable, write_bytes

from . import exports
from .latex import latex, latex_document
from .tables import tables

if TYPE_CHECKING:
    from .charts import Chart

PAGE = "report.html"
MANIFEST = ".freqbench-report"  # it lists the files that are ours to replace or remove
LONGEST_NAME = 60  # characters of an instance's name in that of a file

Copying = Literal["all", "free", "none"]  # which instances a folder gets. `free` are those whose terms allow it


class FolderEvidence(Protocol):
    """The instances, plans and certificates behind a report."""

    def files(self, report: StudyResults, beside: Mapping[str, bytes], copy: Copying, source: bool) -> dict[str, bytes]:
        """The content of each file by its name, with the checksums of these and of the files `beside` them."""


def is_folder(path: PathLike) -> bool:
    """Whether it is a folder, or a new name with no ending."""
    target = Path(path)
    if target.is_dir():
        return True
    return not target.suffix and not target.exists()


def require_writable_folder(path: PathLike, page: str = PAGE) -> None:
    """Fail now if a report cannot be written there. `page` is the one file that every report of this kind has."""
    folder = Path(path)
    if folder.is_file():
        raise InputError(f"{path}: this is a file; give a folder")
    require_writable(folder / MANIFEST if folder.is_dir() else path)
    with naming(path):
        earlier_files = _written_earlier(folder)
        if page not in earlier_files:
            _refuse_other_pages(folder, earlier_files)
    for name in earlier_files:
        if (folder / name).parent.is_dir():
            require_writable(folder / name)


def _refuse_other_pages(folder: Path, earlier_files: set[str]) -> None:
    for name in earlier_files:
        if name.endswith(".html") and (folder / name).exists():
            raise InputError(f"it holds {name}, the work of another command, which would be lost; give another folder")


def _written_earlier(folder: Path) -> set[str]:
    """The files in the folder's manifest, but for names that would lead out of it."""
    manifest = folder / MANIFEST
    if not manifest.exists():
        return set()
    names = manifest.read_text("utf-8", "replace").splitlines()
    return {name for name in names if name.isprintable() and name and _stays_within(folder, name)}


def _stays_within(folder: Path, name: str) -> bool:
    """Whether the file's own folder is this one or below it, even by way of links."""
    return (folder / name).parent.resolve().is_relative_to(folder.resolve()) and Path(name).name != ".."


def save_folder(
    report: StudyResults, path: PathLike, evidence: FolderEvidence | None, copy: Copying, source: bool
) -> None:
    files = _files(report)
    if evidence is not None:
        files |= evidence.files(report, files, copy, source)
    write_report_folder(files, path, PAGE)


def write_report_folder(files: Mapping[str, bytes], path: PathLike, page: str) -> None:
    """Write the files, and remove those of an earlier report. It may be the folder of a paper, so others stay."""
    require_writable_folder(path, page)
    folder = Path(path)
    with naming(path):
        folder.mkdir(exist_ok=True)
        earlier_files = _written_earlier(folder)
        for name in files:
            if name not in earlier_files and (folder / name).exists():
                raise InputError(f"{name} is there already, and no report wrote it; move it, or give another folder")
            if not _stays_within(folder, name):
                raise InputError(f"{name} would lie outside it; give another folder")
        for name in earlier_files - files.keys():
            _remove(folder, name)
        for name in files:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
    manifest = "".join(f"{name}\n" for name in sorted(files))
    write_bytes(folder / MANIFEST, manifest.encode())
    for name, content in files.items():
        write_bytes(folder / name, content)


def _remove(folder: Path, name: str) -> None:
    """Remove a file, and the folders below this one that it leaves empty."""
    (folder / name).unlink(missing_ok=True)
    with suppress(OSError):
        for parent in Path(name).parents[:-1]:
            (folder / parent).rmdir()


def derived_texts(report: StudyResults) -> dict[str, str]:
    """The text of each file that holds figures, by its name. The page has no pictures."""
    charts = _charts(report)
    return _texts(report, charts, dict.fromkeys(charts, b" "))


def _files(report: StudyResults) -> dict[str, bytes]:
    """The content of each table and chart, by its file's name."""
    charts = _charts(report)
    files = {}
    svgs = {}
    for name, chart in charts.items():
        contents = chart.draw(("pdf", "svg"))
        svgs[name] = contents["svg"]
        for ending, content in contents.items():
            files[f"{name}.{ending}"] = content
    return files | {name: text.encode() for name, text in _texts(report, charts, svgs).items()}


def _charts(report: StudyResults) -> dict[str, "Chart"]:
    """The charts, by the names of their files without an ending."""
    from .charts import Charts  # it needs Matplotlib

    charts = {}
    taken: set[str] = set()
    for chart in Charts(report).every():
        stem = chart.kind
        if chart.instance:
            stem += f"-{file_name(chart.instance)}"
        name = _unused_name(stem, taken)
        taken.add(name.lower())
        charts[name] = chart
    return charts


def _texts(report: StudyResults, charts: Mapping[str, "Chart"], svgs: Mapping[str, bytes]) -> dict[str, str]:
    from .page import html

    texts = {}
    report_tables = tables(report)
    for table in report_tables:
        texts[f"{table.name}.tex"] = latex(table)
        texts[f"{table.name}.md"] = exports.markdown_of(table)
        texts[f"{table.name}.csv"] = exports.csv_of(table)
    pictures = {(chart.kind, chart.instance): svgs[name] for name, chart in charts.items()}
    captions = {name: chart.caption for name, chart in charts.items()}
    texts[PAGE] = html(report, report_tables, pictures)
    texts["report.tex"] = latex_document(report_tables, captions)
    texts["runs.csv"] = exports.runs_csv(report)
    return texts


def file_name(instance: str) -> str:
    """The instance's name in a form that LaTeX and every file system take."""
    decomposed = unicodedata.normalize("NFKD", instance)
    in_ascii = decomposed.encode("ascii", "ignore").decode()
    hyphenated = re.sub(r"[^A-Za-z0-9]+", "-", in_ascii)
    return hyphenated[:LONGEST_NAME].strip("-") or "instance"


def _unused_name(stem: str, taken: set[str]) -> str:
    """The stem, with a number if it is taken. `taken` is in lower case, as a file system may ignore case."""
    name = stem
    number = len(taken)
    while name.lower() in taken:
        name = f"{stem}-{number}"
        number += 1
    return name
