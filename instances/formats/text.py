"""Every reader starts here: a file's bytes, unpacked and within the limit, and its text, however it was saved."""

import io
import json
import re
import zlib
from contextvars import ContextVar
from importlib import import_module
from pathlib import Path
from typing import IO

from freqbench.instances.errors import InputError
from freqbench.instances.files import PathLike, note_input
from freqbench.instances.problem.validation import MAX_FILE_BYTES

ENCODING: ContextVar[str | None] = ContextVar("encoding", default=None)  # of files with no byte-order mark

# Each with its first bytes and its module, which is imported on use: a Python may be built without the last two.
_PACKED = {
    "gzip": (rb"\x1f\x8b", "gzip"),
    "xz": (rb"\xfd7zXZ\0", "lzma"),
    "bzip2": (rb"BZh[1-9](1AY&SY|\x17rE8P\x90)", "bz2"),
}
_UNDECODED = re.compile("[\udc80-\udcff]")


def ending_of(path: PathLike) -> str:
    """In lower case, and without `.gz`, `.xz` or `.bz2`."""
    name = re.sub(r"\.(gz|xz|bz2)$", "", Path(path).name.lower())
    return ".col.b" if name.endswith(".col.b") else Path(name).suffix


def read_bytes(path: PathLike) -> bytes:
    note_input(path)
    with open(path, "rb") as file:
        packing = next((name for name, (mark, _) in _PACKED.items() if re.match(mark, file.peek(10))), None)
        data = _unpacked(file, packing) if packing else file.read(MAX_FILE_BYTES + 1)
    require_size(len(data))
    return data


def _unpacked(file: IO[bytes], packing: str) -> bytes:
    module = import_module(_PACKED[packing][1])
    try:
        return module.open(file).read(MAX_FILE_BYTES + 1)
    except (EOFError, OSError, getattr(module, "LZMAError", zlib.error)) as error:
        raise InputError(f"the {packing} file is damaged or cut short: {error}") from None


def require_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"it holds over {MAX_FILE_BYTES // 10**6} MB, unpacked, which is the limit")


def read_text(path: PathLike) -> str:
    return require_decoded(decode(read_bytes(path)))


def decode(data: bytes) -> str:
    """The text, with plain line ends. Bytes that are not UTF-8 stay as surrogates, for `require_decoded` to judge."""
    encoding: str = json.detect_encoding(data)  # UTF-8, UTF-16 or UTF-32, by the first bytes
    if encoding == "utf-8":
        encoding = ENCODING.get() or encoding
    try:
        text = io.TextIOWrapper(io.BytesIO(data), encoding, "surrogateescape").read()
    except UnicodeError:
        raise InputError(f"this is not valid {encoding} text; it may be cut short") from None
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}; cp1252 is that of Windows in western Europe") from None
    return text.lstrip("\ufeff").rstrip("\0\x1a")


def without_comments(text: str, comments: str) -> str:
    """Lines keep their numbers."""
    return re.sub(comments, lambda found: "\n" * found[0].count("\n"), text)


def require_decoded(text: str, comments: str = "(?!)") -> str:
    """A code page cannot be told from its bytes, and a wrong guess would change names. In comments it is harmless."""
    if not text.isascii() and _UNDECODED.search(text):
        kept = without_comments(text, comments)
        if found := _UNDECODED.search(kept):
            raise InputError(
                f"line {kept.count(chr(10), 0, found.start()) + 1}: this is not UTF-8 text; "
                "save it as UTF-8, or run freqbench convert or import with --encoding, such as cp1252"
            )
    return text
