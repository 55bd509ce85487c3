"""A file's bytes, unpacked and within the limit, and its text, however it was saved. Every reader starts here."""

import io
import json
import re
import zlib
from contextvars import ContextVar
from importlib import import_module
from pathlib import Path
from typing import IO, NamedTuple

from freqbench.instances.errors import InputError
from freqbench.instances.files import PathLike, note_input
from freqbench.instances.problem.validation import MAX_FILE_BYTES

ENCODING: ContextVar[str | None] = ContextVar("encoding", default=None)  # of files with no byte-order mark

NO_COMMENTS = "(?!)"  # a pattern that matches nothing


class _Packing(NamedTuple):
    """A kind of compressed file. Its module is imported on use, as a Python may be built without lzma or bz2."""

    name: str
    first_bytes: bytes  # a pattern
    module: str


_PACKINGS = [
    _Packing("gzip", rb"\x1f\x8b", "gzip"),
    _Packing("xz", rb"\xfd7zXZ\0", "lzma"),
    _Packing("bzip2", rb"BZh[1-9](1AY&SY|\x17rE8P\x90)", "bz2"),
]
_UNDECODED = re.compile("[\udc80-\udcff]")


def ending_of(path: PathLike) -> str:
    """The ending of a file's name, in lower case, and without `.gz`, `.xz` or `.bz2`."""
    name = re.sub(r"\.(gz|xz|bz2)$", "", Path(path).name.lower())
    return ".col.b" if name.endswith(".col.b") else Path(name).suffix


def read_bytes(path: PathLike) -> bytes:
    """The content of a file, unpacked. The file is marked as an input, which no output may replace."""
    note_input(path)
    with open(path, "rb") as file:
        packing = _packing_of(file.peek(10))
        data = _unpacked(file, packing) if packing else file.read(MAX_FILE_BYTES + 1)
    require_size(len(data))
    return data


def _packing_of(start: bytes) -> _Packing | None:
    for packing in _PACKINGS:
        if re.match(packing.first_bytes, start):
            return packing
    return None


def _unpacked(file: IO[bytes], packing: _Packing) -> bytes:
    module = import_module(packing.module)
    unpacking_error = getattr(module, "LZMAError", zlib.error)
    try:
        return module.open(file).read(MAX_FILE_BYTES + 1)
    except (EOFError, OSError, unpacking_error) as error:
        raise InputError(f"the {packing.name} file is damaged or cut short: {error}") from None


def require_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"it holds over {MAX_FILE_BYTES // 10**6} MB, unpacked, which is the limit")


def read_text(path: PathLike) -> str:
    """The text of a file, all of which must be decoded."""
    return require_decoded(decode(read_bytes(path)))


def decode(data: bytes) -> str:
    """The text, with plain line ends. Bytes that are not UTF-8 stay as surrogates, for `require_decoded` to judge."""
    encoding: str = json.detect_encoding(data)  # UTF-8, UTF-16 or UTF-32, by the first bytes
    if encoding == "utf-8":
        encoding = ENCODING.get() or encoding
    try:
        stream = io.TextIOWrapper(io.BytesIO(data), encoding, "surrogateescape")
        text = stream.read()
    except UnicodeError:
        raise InputError(f"this is not valid {encoding} text; it may be cut short") from None
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}; cp1252 is that of Windows in western Europe") from None
    return text.lstrip("\ufeff").rstrip("\0\x1a")


def without_comments(text: str, comments: str) -> str:
    """The text without what the pattern `comments` matches. Lines keep their numbers."""
    return re.sub(comments, _line_ends_of, text)


def _line_ends_of(comment: re.Match[str]) -> str:
    line_count = comment[0].count("\n")
    return "\n" * line_count


def require_decoded(text: str, comments: str = NO_COMMENTS) -> str:
    """The text, which is refused if it has undecoded bytes outside its comments.

    A code page cannot be told from its bytes, and a wrong guess would change names. In comments it is harmless.
    """
    if text.isascii() or not _UNDECODED.search(text):
        return text
    content = without_comments(text, comments)
    if undecoded := _UNDECODED.search(content):
        line = content.count("\n", 0, undecoded.start()) + 1
        raise InputError(
            f"line {line}: this is not UTF-8 text; "
            "save it as UTF-8, or run freqbench convert or import with --encoding, such as cp1252"
        )
    return text
