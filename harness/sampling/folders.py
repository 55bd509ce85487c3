"""A folder of pieces: a native file for each."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from freqbench.instances.errors import InputError
from freqbench.instances.files import PathLike, naming, note_input, require_writable

_PIECE_NAME = re.compile(r"piece-(\d+)\.json")


def piece_file(folder: PathLike, number: int) -> Path:
    return Path(folder, f"piece-{number}.json")


def pieces_or_itself(source: PathLike) -> list[PathLike]:
    """The pieces in a folder that has any, in their order. Any other source stands for itself."""
    with naming(source):
        names = os.listdir(source) if os.path.isdir(source) else []
    numbered_names = []
    for name in names:
        if match := _PIECE_NAME.fullmatch(name):
            numbered_names.append((int(match[1]), name))
    if not numbered_names:
        return [source]
    note_input(source)
    return [Path(source, name) for _, name in sorted(numbered_names)]


@contextmanager
def empty_folder(folder: PathLike) -> Iterator[None]:
    """Make sure of an empty folder to write in, so that a fault shows at once and not after the first proof.

    A folder made here is removed again if nothing went into it.
    """
    path = Path(folder)
    with naming(folder):
        existed = path.exists()
        if existed and (not path.is_dir() or any(path.iterdir())):
            raise InputError("it is there already; give a new or empty folder")
        path.mkdir(parents=True, exist_ok=True)
    try:
        require_writable(piece_file(folder, 1))
        yield
    finally:
        if not existed:
            with suppress(OSError):
                path.rmdir()
