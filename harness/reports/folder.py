"""A report as a folder: each table and chart in a file of its own, and a LaTeX document that holds them all."""

import re
import unicodedata
from collections.abc import Mapping
from pathlib import Path

from freqbench.harness.engine.summaries import StudyResults
from freqbench.instances.errors import InputError
from freqbench.instances.files import PathLike, naming, require_writable, write_bytes

from . import exports
from .latex import latex, latex_document
from .tables import tables

PAGE = "report.html"
MANIFEST = ".freqbench-report"  # it lists the files that are ours to replace or remove
LONGEST_NAME = 60  # characters of an instance's name in that of a file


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
    names = manifest.read_text("utf-8", "replace").split()
    return {name for name in names if Path(name).name == name}


def save_folder(report: StudyResults, path: PathLike) -> None:
    write_report_folder(_files(report), path, PAGE)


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
        for name in earlier_files - files.keys():
            (folder / name).unlink(missing_ok=True)
    manifest = "".join(f"{name}\n" for name in sorted(files))
    write_bytes(folder / MANIFEST, manifest.encode())
    for name, content in files.items():
        write_bytes(folder / name, content)


def _files(report: StudyResults) -> dict[str, bytes]:
    """The content of each file, by its name."""
    from .charts import Charts  # these need Matplotlib
    from .page import html

    files = {}
    report_tables = tables(report)
    for table in report_tables:
        files[f"{table.name}.tex"] = latex(table).encode()
        files[f"{table.name}.md"] = exports.markdown_of(table).encode()
        files[f"{table.name}.csv"] = exports.csv_of(table).encode()

    captions = {}
    svgs = {}
    taken: set[str] = set()
    for chart in Charts(report).every():
        stem = chart.kind
        if chart.instance:
            stem += f"-{_file_name(chart.instance)}"
        name = _unused_name(stem, taken)
        taken.add(name.lower())
        contents = chart.draw(("pdf", "svg"))
        captions[name] = chart.caption
        svgs[chart.kind, chart.instance] = contents["svg"]
        for ending, content in contents.items():
            files[f"{name}.{ending}"] = content

    files[PAGE] = html(report, report_tables, svgs).encode()
    files["report.tex"] = latex_document(report_tables, captions).encode()
    files["runs.csv"] = exports.runs_csv(report).encode()
    return files


def _file_name(instance: str) -> str:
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
