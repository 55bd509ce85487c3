"""Errors that name their file, and writing a file or folder whole or not at all."""

import os
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from .errors import InputError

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


def _is_stream(path: Path) -> bool:
    return path.exists() and not path.is_file() and not path.is_dir()


def require_writable(path: PathLike) -> None:
    """Fail now, not after a long solve, if `write_text` would."""
    with naming(path):
        if Path(path).is_dir():
            raise InputError("is a folder; give a file name")
        if Path(path).exists() and not os.access(path, os.W_OK):
            raise InputError("it is read-only")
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
            with draft.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if target.is_file():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            with suppress(OSError):
                draft.unlink()


def write_folder(path: PathLike, files: Mapping[str, bytes]) -> None:
    """All or nothing, and only into a new or empty folder: a file left from before would be read with these."""
    with naming(path):
        target = Path(path).resolve()
        if target.exists() and (not target.is_dir() or any(target.iterdir())):
            raise InputError("it is there already; give a new or empty folder")
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".freqbench-") as scratch:
            (draft := Path(scratch, "draft")).mkdir()
            for name, content in files.items():
                (draft / name).write_bytes(content)
            draft.replace(target)
