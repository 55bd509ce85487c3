"""What a compiled program or library may use, as far as its file shows."""

import os
import re
import subprocess
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from .places import stamp_of

MOST_BYTES, MOST_NAMES = 200_000_000, 200
LISTING_SECONDS = 10
# Functions with which it could run code that we have not seen, or read files that it does not name.
_REACHES_FURTHER = re.compile(
    rb"\0(f?exec[lv]p?e?|system|popen|posix_spawnp?|dlm?open|connect|(fd)?opendir|scandir|glob)(64)?\0"
)
# The runtimes of C, C++ and Fortran offer those functions, and do not call them unasked.
_RUNTIME = re.compile(r"(ld-.*|lib(c|m|dl|rt|mvec|pthread|gcc_s|stdc\+\+|c\+\+|g?omp|gfortran|quadmath))\.so")
_LIBRARY = re.compile(r"=> (/.*) \(0x")
_TEXT = re.compile(rb"(?<![\w./+-])[\w./+-]{2,200}(?=\0)")
_FILE_NAME = re.compile(r"[\w./+-]*\w\w\.[a-z]{2,4}")
_SOURCE_ENDINGS = (".c", ".cc", ".cpp", ".cxx", ".h", ".hpp", ".tcc", ".rs", ".go", ".f90")  # in debugging symbols
_VARIABLE = re.compile(r"[A-Z][A-Z0-9_]+")


class Binary(NamedTuple):
    """The libraries that it is linked to, and the texts in it that may name files and environment variables."""

    libraries: list[str]
    files: list[str]
    variables: list[str]


def inspect_binary(path: Path) -> Binary | None:
    """None if we cannot tell what it runs: it is a script, is linked statically, or can start other programs.

    It takes `ldd`, so that is always so on macOS and Windows.
    """
    try:
        libraries = _libraries(path, stamp_of(path), os.environ.get("LD_LIBRARY_PATH"))
        if libraries is None:
            return None
        parts = [_texts(file, stamp_of(file)) for file in (path, *map(Path, libraries))]
    except (OSError, subprocess.SubprocessError):
        return None
    if None in parts:
        return None
    files = sorted({name for part in parts if part for name in part.files})
    variables = sorted({name for part in parts if part for name in part.variables})
    return Binary(libraries, files, variables) if len(files) + len(variables) <= MOST_NAMES else None


@lru_cache(maxsize=256)
def _libraries(path: Path, stamp: tuple[int, ...], search_path: str | None) -> list[str] | None:
    with path.open("rb") as file:
        if file.read(4) != b"\x7fELF":
            return None
    listed = subprocess.run(["ldd", path], capture_output=True, text=True, errors="replace", timeout=LISTING_SECONDS)
    if listed.returncode or "statically linked" in listed.stdout:
        return None
    return [library for library in _LIBRARY.findall(listed.stdout) if not _RUNTIME.match(Path(library).name)]


@lru_cache(maxsize=256)
def _texts(path: Path, stamp: tuple[int, ...]) -> Binary | None:
    """Of this one file, without its libraries."""
    if path.stat().st_size > MOST_BYTES:
        return None
    content = path.read_bytes()
    if _REACHES_FURTHER.search(content):
        return None
    texts = {text.decode() for text in _TEXT.findall(content)}
    files = [text for text in texts if _FILE_NAME.fullmatch(text) and not text.endswith(_SOURCE_ENDINGS)]
    variables = [text for text in texts if _VARIABLE.fullmatch(text)] if b"getenv\0" in content else []
    return Binary([], files, variables)
