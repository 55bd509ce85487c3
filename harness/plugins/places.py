"""Whose a file is, and what it holds."""

import hashlib
import os
import sysconfig
from functools import lru_cache
from pathlib import Path

PACKAGE_FOLDERS = {"site-packages", "dist-packages"}
_FREQBENCH = [str(Path(__file__).parents[2] / name) for name in ("instances", "models", "heuristics", "harness")]
_NOT_THE_USERS = tuple(os.path.join(folder, "") for folder in (sysconfig.get_path("stdlib"), *_FREQBENCH))


def is_installed(path: str) -> bool:
    """Whether it belongs to Python, to freqbench or to an installed package."""
    return path.startswith(_NOT_THE_USERS) or not PACKAGE_FOLDERS.isdisjoint(path.split(os.sep))


def stamp_of(path: Path) -> tuple[int, ...]:
    """Numbers that change whenever the file does."""
    about = path.stat()
    return about.st_ino, about.st_size, about.st_mtime_ns, about.st_ctime_ns


def digest_of_file(path: Path) -> str | None:
    """The hash of its content, or None if it is no regular file."""
    return _digest(path, stamp_of(path)) if path.is_file() else None


@lru_cache(maxsize=4096)
def _digest(path: Path, stamp: tuple[int, ...]) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:32]
