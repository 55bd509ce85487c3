"""What a compiled program or library may use, as far as its file shows."""

import os
import re
import subprocess
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from .places import stamp_of

MOST_BYTES = 200_000_000
MOST_NAMES = 200  # of files and variables
LISTING_SECONDS = 10

_ELF_MAGIC = b"\x7fELF"
# Functions with which it could run code that we have not seen, or read files that it does not name.
_REACHES_FURTHER = re.compile(
    rb"\0(f?exec[lv]p?e?|system|popen|posix_spawnp?|dlm?open|connect|(fd)?opendir|scandir|glob)(64)?\0"
)
# The runtimes of C, C++ and Fortran offer those functions, and do not call them unasked.
_RUNTIME = re.compile(r"(ld-.*|lib(c|m|dl|rt|mvec|pthread|gcc_s|stdc\+\+|c\+\+|g?omp|gfortran|quadmath))\.so")
_LIBRARY = re.compile(r"=> (/.*) \(0x")  # in a line of `ldd`
_TEXT = re.compile(rb"(?<![\w./+-])[\w./+-]{2,200}(?=\0)")
_FILE_NAME = re.compile(r"[\w./+-]*\w\w\.[a-z]{2,4}")
_SOURCE_ENDINGS = (".c", ".cc", ".cpp", ".cxx", ".h", ".hpp", ".tcc", ".rs", ".go", ".f90")  # in debugging symbols
_VARIABLE = re.compile(r"[A-Z][A-Z0-9_]+")


class BinaryUses(NamedTuple):
    """The libraries that a binary is linked to, and the texts in it that may name files and environment variables."""

    libraries: list[str]
    files: list[str]
    variables: list[str]


def inspect_binary(path: Path) -> BinaryUses | None:
    """What a binary and its libraries may use.

    None if we cannot tell what it runs: it is a script, is linked statically, or can start other programs.
    This takes `ldd`, so it is always None on macOS and Windows.
    """
    try:
        libraries = _libraries(path, stamp_of(path), os.environ.get("LD_LIBRARY_PATH"))
        if libraries is None:
            return None
        binaries = [path, *map(Path, libraries)]
        parts = [_names_in(binary, stamp_of(binary)) for binary in binaries]
    except (OSError, subprocess.SubprocessError):
        return None
    files: set[str] = set()
    variables: set[str] = set()
    for part in parts:
        if part is None:
            return None
        files.update(part.files)
        variables.update(part.variables)
    if len(files) + len(variables) > MOST_NAMES:
        return None
    return BinaryUses(libraries, sorted(files), sorted(variables))


@lru_cache(maxsize=256)
def _libraries(path: Path, stamp: tuple[int, ...], search_path: str | None) -> list[str] | None:
    """The libraries that it is linked to, but for the runtimes. The last two arguments only key the cache."""
    with path.open("rb") as file:
        if file.read(len(_ELF_MAGIC)) != _ELF_MAGIC:
            return None
    listing = subprocess.run(["ldd", path], capture_output=True, text=True, errors="replace", timeout=LISTING_SECONDS)
    if listing.returncode or "statically linked" in listing.stdout:
        return None
    libraries = _LIBRARY.findall(listing.stdout)
    return [library for library in libraries if not _RUNTIME.match(Path(library).name)]


@lru_cache(maxsize=256)
def _names_in(path: Path, stamp: tuple[int, ...]) -> BinaryUses | None:
    """The files and variables that this one file names, without its libraries. The stamp only keys the cache."""
    if path.stat().st_size > MOST_BYTES:
        return None
    content = path.read_bytes()
    if _REACHES_FURTHER.search(content):
        return None
    texts = {text.decode() for text in _TEXT.findall(content)}
    files = [text for text in texts if _may_name_a_data_file(text)]
    variables = []
    if b"getenv\0" in content:
        variables = [text for text in texts if _VARIABLE.fullmatch(text)]
    return BinaryUses([], files, variables)


def _may_name_a_data_file(text: str) -> bool:
    return _FILE_NAME.fullmatch(text) is not None and not text.endswith(_SOURCE_ENDINGS)
