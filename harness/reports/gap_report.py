"""`GapReport`: a study's results, with the forms in which they are printed and saved."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from freqbench.harness.results import StudyResults
from freqbench.harness.text_tables import Tabular
from freqbench.instances.errors import InputError
from freqbench.instances.files import PathLike, require_writable, write_text

from . import exports
from .terminal import gap_table


def _page(report: StudyResults) -> str:
    from .page import html  # it needs Matplotlib and SciPy

    return html(report)


_WRITERS = {".html": _page, ".csv": exports.csv_text, ".md": exports.markdown, ".tex": exports.latex}


def writer_for(path: PathLike) -> Callable[[StudyResults], str]:
    """Fails now, and not after a long study, if the file cannot be written."""
    if (ending := Path(path).suffix.lower()) not in _WRITERS:
        raise InputError(f"{path}: the name should end in one of {', '.join(_WRITERS)}, which picks the format")
    require_writable(path)
    return _WRITERS[ending]


@dataclass(frozen=True)
class GapReport(StudyResults, Tabular):
    """A `Comparison` for each instance, in `results`. It prints as the gap table.

    `notes` concern the whole study, such as that it is not `finished`. `environments` are the versions and hardware.
    """

    def save(self, path: PathLike) -> None:
        """Write the report to a file.

        Args:
            path: By its ending a page (`.html`), the gap table (`.md`, `.tex`), or a row for each run (`.csv`).

        Raises:
            InputError: The ending is none of these, or the file cannot be written.
        """
        write_text(path, writer_for(path)(self))

    def to_frame(self) -> Any:
        """A pandas frame with a row for each run."""
        return exports.frame(self)

    def __rich__(self) -> Any:
        return gap_table(self)
