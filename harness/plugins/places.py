"""Whose a file is, and what it holds."""

import hashlib
import os
import sysconfig
from functools import lru_cache
from pathlib import Path

PACKAGE_FOLDERS = {"site-packages", "dist-packages"}
DIGEST_LENGTH = 32  # hexadecimal digits

_FREQBENCH_ROOT = Path(__file__).parents[2]
_FREQBENCH_FOLDERS = [_FREQBENCH_ROOT / name for name in ("instances", "models", "heuristics", "harness")]
_INSTALLED_FOLDERS = [sysconfig.get_path("stdlib"), *map(str, _FREQBENCH_FOLDERS)]
_INSTALLED_PREFIXES = tuple(os.path.join(folder, "") for folder in _INSTALLED_FOLDERS)  # each ends in a separator


def is_installed(path: str) -> bool:
    """Whether it belongs to Python, to freqbench or to an installed package."""
    if path.startswith(_INSTALLED_PREFIXES):
        return True
    return not PACKAGE_FOLDERS.isdisjoint(path.split(os.sep))


def stamp_of(path: Path) -> tuple[int, ...]:
    """Numbers that change whenever the file does."""
    status = path.stat()
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def digest_of_file(path: Path) -> str | None:
    """The hash of its content, or None if it is no regular file."""
    if not path.is_file():
        return None
    return _cached_digest(path, stamp_of(path))


@lru_cache(maxsize=4096)
def _cached_digest(path: Path, stamp: tuple[int, ...]) -> str:
    """The hash of a file. The stamp is only part of the cache's key."""
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256")
    return digest.hexdigest()[:DIGEST_LENGTH]
