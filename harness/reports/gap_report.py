"""Reports as files, and pictures of plans. Names from users' files stay text in every form."""

from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from freqbench.harness.results import GapReport
from freqbench.instances.errors import InputError
from freqbench.instances.files import PathLike, require_writable, write_text

_WRITERS = {".html": "page:html", ".csv": "exports:csv_text", ".md": "exports:markdown", ".tex": "exports:latex"}


def writer_for(path: PathLike) -> Callable[[GapReport], str]:
    """Fails now, and not after a long study, if the file cannot be written."""
    if (ending := Path(path).suffix.lower()) not in _WRITERS:
        raise InputError(f"{path}: the name should end in one of {', '.join(_WRITERS)}, which picks the format")
    require_writable(path)
    module, _, name = _WRITERS[ending].partition(":")
    return getattr(import_module(f".{module}", __package__), name)


def save(report: GapReport, path: PathLike) -> None:
    write_text(path, writer_for(path)(report))
