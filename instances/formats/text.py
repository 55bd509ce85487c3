"""Every reader starts here: a file's bytes, unpacked and within the limit, and its text, however it was saved."""

import bz2
import codecs
import gzip
import lzma
import re
import zlib
from collections.abc import Callable
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from freqbench.instances.errors import InputError
from freqbench.instances.files import PathLike
from freqbench.instances.validation import MAX_FILE_BYTES

ENCODING: ContextVar[str | None] = ContextVar("encoding", default=None)  # of files that are not Unicode

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_PACKED: dict[str, tuple[bytes, Callable[..., Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "xz": (rb"\xfd7zXZ\0", lzma.open),
    "bzip2": (rb"BZh[1-9](1AY&SY|\x17rE8P\x90)", bz2.open),
}
_UNDECODED = re.compile("[\udc80-\udcff]")


def ending_of(path: PathLike) -> str:
    """In lower case, and without `.gz`, `.xz` or `.bz2`."""
    name = re.sub(r"\.(gz|xz|bz2)$", "", Path(path).name.lower())
    return ".col.b" if name.endswith(".col.b") else Path(name).suffix


def read_bytes(path: PathLike) -> bytes:
    with open(path, "rb") as file:
        packing = next((name for name, (mark, _) in _PACKED.items() if re.match(mark, file.peek(10))), None)
        try:
            data = (_PACKED[packing][1](file) if packing else file).read(MAX_FILE_BYTES + 1)
        except (EOFError, OSError, zlib.error, lzma.LZMAError) as error:
            if packing is None:
                raise
            raise InputError(f"the {packing} file is damaged or cut short: {error}") from None
    require_size(len(data))
    return data


def require_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"it holds over {MAX_FILE_BYTES // 10**6} MB, unpacked, which is the limit")


def read_text(path: PathLike) -> str:
    return require_decoded(decode(read_bytes(path)))


def decode(data: bytes) -> str:
    """With plain line ends. Bytes that are not UTF-8 stay as surrogates, for `require_decoded` to judge."""
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if encoding is None and (bare := re.match(rb"((?:[^\0]\0){4})|(?:\0[^\0]){4}", data)):
        encoding = "utf-16-le" if bare[1] else "utf-16-be"
    try:
        text = data.decode(encoding) if encoding else data.decode("utf-8", "surrogateescape")
        if (legacy := ENCODING.get()) and _UNDECODED.search(text):
            text = data.decode(encoding := legacy)
    except UnicodeError:
        raise InputError(f"this is not valid {encoding} text; it may be cut short") from None
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}; cp1252 is that of Windows in western Europe") from None
    return text.lstrip("\ufeff").rstrip("\0\x1a").replace("\r\n", "\n").replace("\r", "\n")


def require_decoded(text: str, comments: str = "(?!)") -> str:
    """A code page cannot be told from its bytes, and a wrong guess would change names. In comments it is harmless."""
    if _UNDECODED.search(text):
        kept = re.sub(comments, lambda found: "\n" * found[0].count("\n"), text)
        if found := _UNDECODED.search(kept):
            raise InputError(
                f"line {kept.count(chr(10), 0, found.start()) + 1}: this is not UTF-8 text; "
                "save it as UTF-8, or run freqbench convert with --encoding, such as cp1252"
            )
    return text
