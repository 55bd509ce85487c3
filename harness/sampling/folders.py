"""A folder of pieces: a native file for each."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from freqbench.instances.errors import InputError
from freqbench.instances.files import PathLike, naming, note_input, require_writable


def piece_file(folder: PathLike, number: int) -> Path:
    return Path(folder, f"piece-{number}.json")


def pieces_or_itself(source: PathLike) -> list[PathLike]:
    """The pieces in a folder that has any, in their order. Any other source stands for itself."""
    with naming(source):
        names = os.listdir(source) if os.path.isdir(source) else []
    found = sorted((int(match[1]), name) for name in names if (match := re.fullmatch(r"piece-(\d+)\.json", name)))
    if found:
        note_input(source)
    return [Path(source, name) for _, name in found] or [source]


@contextmanager
def empty_folder(folder: PathLike) -> Iterator[None]:
    """Fail now, and not after the first proof. A folder made here is removed again if nothing went into it."""
    path = Path(folder)
    with naming(folder):
        if (existed := path.exists()) and (not path.is_dir() or any(path.iterdir())):
            raise InputError("it is there already; give a new or empty folder")
        path.mkdir(parents=True, exist_ok=True)
    try:
        require_writable(piece_file(folder, 1))
        yield
    finally:
        if not existed:
            with suppress(OSError):
                path.rmdir()
