"""The one way into a file and the one way out."""

import codecs
import json
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ..errors import InputError

PathLike = str | os.PathLike[str]


@contextmanager
def naming(source: PathLike) -> Iterator[None]:
    """Put a file's name before the errors that come from reading or writing it."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    except OSError as error:
        raise InputError(f"{source}: {(error.strerror or str(error)).lower()}") from None


def decode(data: bytes) -> str:
    encoding = "utf-16" if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"line {line}: this is not UTF-8 text; save the file as UTF-8") from None
    return text.rstrip("\0\x1a")


def whole_number(word: str, line: int, what: str) -> int:
    if not (word.isascii() and word.isdigit() and len(word) < 19):
        raise InputError(f"line {line}: {what} should be a whole number, 0 or more, got {word[:40]!r}")
    return int(word)


def parse_json(text: str) -> dict[str, Any]:
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("a number has too many digits") from None
    if not isinstance(document, dict):
        raise InputError("expected a JSON object, {...}")
    return document


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    document: dict[str, Any] = {}
    for key, value in pairs:
        if key in document:
            raise InputError(f"the key {key!r} stands twice in one object")
        document[key] = value
    return document


def require_format(found: Any, expected: str) -> None:
    if found == expected:
        return
    family = expected.rpartition("/")[0]
    if isinstance(found, str) and found.startswith(family + "/"):
        raise InputError(f"format: this release reads {expected!r}, not {found!r}; upgrade freqbench")
    raise InputError(f'format: expected "format": "{expected}", found {found!r}')


def _is_stream(path: Path) -> bool:
    return path.exists() and not path.is_file() and not path.is_dir()


def require_writable(path: PathLike) -> None:
    """Fail now, not after a long solve, if `write_text` would."""
    with naming(path):
        if Path(path).is_dir():
            raise InputError("is a folder; give a file name")
        if not _is_stream(Path(path)):
            tempfile.TemporaryFile(dir=Path(path).resolve().parent).close()


def write_text(path: PathLike, text: str) -> None:
    write_bytes(path, text.encode("utf-8"))


def write_bytes(path: PathLike, content: bytes) -> None:
    """Write beside the target and then rename, so that a failure leaves the old file whole."""
    with naming(path):
        if _is_stream(Path(path)):
            Path(path).write_bytes(content)
            return
        target = Path(path).resolve()
        draft = target.with_name(f".freqbench-{os.urandom(6).hex()}.tmp")
        try:
            draft.write_bytes(content)
            if target.is_file():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            with suppress(OSError):
                draft.unlink()
