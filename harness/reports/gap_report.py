"""`GapReport`: a study's results, with the forms in which they are printed and saved."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from freqbench.harness.engine.summaries import StudyResults
from freqbench.harness.text_tables import Tabular
from freqbench.instances.errors import InputError
from freqbench.instances.files import PathLike, require_writable, write_text
from freqbench.instances.problem.validation import validated

from . import exports, folder, terminal
from .latex import latex
from .report_table import each_note_once
from .standings import standings
from .tables import tables


def _page(report: StudyResults) -> str:
    from .page import html  # it needs Matplotlib and SciPy

    return html(report)


def _latex(report: StudyResults) -> str:
    parts = [latex(table) for table in each_note_once(tables(report))]
    return "\\par\\bigskip\n".join(parts)


_WRITERS = {".html": _page, ".csv": exports.runs_csv, ".md": exports.markdown, ".tex": _latex}


def writer_for(path: PathLike, copy: str = "free", source: bool = False) -> Callable[["GapReport"], None]:
    """A function that saves a report there. Fails now, and not after a long study, if nothing can be written."""
    copying = validated(folder.Copying, copy, "copy")
    if folder.is_folder(path):
        folder.require_writable_folder(path)
        return lambda report: folder.save_folder(report, path, report.evidence, copying, source)
    ending = Path(path).suffix.lower()
    if ending not in _WRITERS:
        raise InputError(f"{path}: the name should end in one of {', '.join(_WRITERS)}, or have no ending for a folder")
    if source or copying == "all":
        raise InputError(f"{path}: only a folder holds instances and source; give a name with no ending")
    require_writable(path)
    text_of = _WRITERS[ending]
    return lambda report: write_text(path, text_of(report))


@dataclass(frozen=True)
class GapReport(StudyResults, Tabular):
    """A `Comparison` for each instance, in `results`. It prints as a summary of each method and the gap table.

    `notes` concern the whole study, such as that it is not `finished`. `settings` are its seeds and limits, and
    `environments` the versions and hardware.
    """

    evidence: folder.FolderEvidence | None = field(default=None, repr=False, compare=False)

    def save(self, path: PathLike, *, copy: str = "free", source: bool = False) -> None:
        """Write the report to a file or a folder.

        Args:
            path: By its ending a page (`.html`), the tables (`.md`, `.tex`), or a row for each run (`.csv`). With no
                ending, a folder with each table and chart in files of its own, and all that `check_study` needs.
            copy: Which instances a folder gets: `all`, `none`, or the `free` ones, whose terms allow it. The others go
                by name and checksum.
            source: Whether a folder also gets the files of your own heuristics.

        Raises:
            InputError: The ending is none of these, the file cannot be written, or a heuristic has changed.
        """
        write = writer_for(path, copy, source)
        write(self)

    def to_dict(self) -> dict[str, Any]:
        methods = [standing._asdict() for standing in standings(self)]
        return {"methods": methods} | super().to_dict()

    def to_frame(self) -> Any:
        """A pandas frame with a row for each run."""
        return exports.frame(self)

    def __rich__(self) -> Any:
        return terminal.rendered(self)
