"""Errors that name their file, and writing a file or folder whole or not at all, and never over an input or a store."""

import os
import re
import shutil
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from .errors import InputError

PathLike = str | os.PathLike[str]
HELD_SECONDS = 0.5  # for which a virus scanner or an indexer may hold a file on Windows
STORE_APPLICATION = 0x46524551  # "FREQ", the mark of a store at byte 68 of its SQLite header


@contextmanager
def naming(source: PathLike) -> Iterator[None]:
    """Put a file's name before the errors that come from reading or writing it."""
    try:
        yield
    except InputError as error:
        message = str(error)
        if os.path.isfile(source):  # a table that is one file has that file's name, which need not stand twice
            message = re.sub(rf"(?<!\S){re.escape(Path(source).name)}: ", "", message)
        raise InputError(f"{source}: {message}") from None
    except OSError as error:
        raise InputError(f"{source}: {(error.strerror or str(error)).lower()}") from None


@dataclass
class _CommandFiles:
    """The inputs of a command so far, by what `_identities` gives, and the outputs that it has announced."""

    inputs: dict[object, PathLike] = field(default_factory=dict)
    outputs: dict[object, PathLike] = field(default_factory=dict)


_COMMAND_FILES: ContextVar[_CommandFiles | None] = ContextVar("command_files", default=None)


@contextmanager
def protecting_inputs() -> Iterator[None]:
    """Within this, nothing that has been read can be replaced, nor any file in a folder that has been read."""
    token = _COMMAND_FILES.set(_CommandFiles())
    try:
        yield
    finally:
        _COMMAND_FILES.reset(token)


def _identities(path: Path) -> list[object]:
    """Its full path and, as letter case may not matter, its number on the disk. A stream has none."""
    if _is_stream(path):
        return []
    about = path.stat() if path.exists() else None
    return [path.resolve(), *([(about.st_dev, about.st_ino)] if about and about.st_ino else [])]


def note_input(path: PathLike) -> None:
    """Of a file or folder that the command reads. Fails if an output that was announced would replace it."""
    if (files := _COMMAND_FILES.get()) is None:
        return
    for identity in _identities(Path(path)):
        files.inputs[identity] = path
        if identity in files.outputs:
            raise InputError(f"the output would overwrite the input {files.outputs[identity]}")


def _replaced_by(target: Path) -> list[object]:
    """The identities of a file and, if it is there already, of the folders that it is in."""
    link = target.absolute().parent.resolve() / target.name  # which may lead out of its folder
    folders = {*target.resolve().parents, *link.parents} if target.is_file() else ()
    return [identity for place in (target, *folders) for identity in _identities(place)]


def _refuse_inputs_and_stores(path: PathLike) -> None:
    if (files := _COMMAND_FILES.get()) is not None:
        for identity in _replaced_by(Path(path)):
            if identity in files.inputs:
                raise InputError(f"the output would overwrite the input {files.inputs[identity]}")
    if _is_store(Path(path)):
        raise InputError("the output would overwrite a store; give another name")


def _is_store(path: Path) -> bool:
    if not path.is_file() or not os.access(path, os.R_OK):
        return False
    with path.open("rb") as file:
        header = file.read(72)
    return header.startswith(b"SQLite format 3\0") and int.from_bytes(header[68:]) == STORE_APPLICATION


def _is_stream(path: Path) -> bool:
    return path.exists() and not path.is_file() and not path.is_dir()


def require_writable(path: PathLike) -> None:
    """Fail now, not after a long solve, if `write_text` would. It also announces the output to `note_input`."""
    with naming(path):
        if Path(path).is_dir():
            raise InputError("is a folder; give a file name")
        _refuse_inputs_and_stores(path)
        if (files := _COMMAND_FILES.get()) is not None:
            files.outputs |= dict.fromkeys(_replaced_by(Path(path)), path)
        if Path(path).exists() and not os.access(path, os.W_OK):
            raise InputError("it is read-only")
        if not _is_stream(Path(path)):
            try_writing_in(Path(path).resolve().parent)
            _once_free(Path(path), lambda: _open_alone(Path(path)))


def try_writing_in(folder: Path) -> None:
    """Not by `tempfile`, which on Windows takes a refusal for a name in use, and tries others without end."""
    (draft := _draft_in(folder)).touch()
    draft.unlink()


def _draft_in(folder: Path) -> Path:
    return folder / f".freqbench-{os.urandom(6).hex()}.tmp"


def _open_alone(path: Path) -> None:
    """On Windows a file cannot be replaced while any program has it open, and then this fails too."""
    if sys.platform == "win32" and path.is_file():
        import _winapi

        _winapi.CloseHandle(_winapi.CreateFile(str(path), _winapi.GENERIC_WRITE, 0, 0, _winapi.OPEN_EXISTING, 0, 0))


def _once_free(path: Path, action: Callable[[], object]) -> None:
    end = time.monotonic() + HELD_SECONDS
    while True:
        try:
            action()
            return
        except PermissionError:
            if sys.platform != "win32":
                raise
            if time.monotonic() > end:
                if path.is_file() and os.access(path, os.W_OK):
                    raise InputError("it is open in another program, such as Excel; close it") from None
                raise
        time.sleep(0.05)


def write_text(path: PathLike, text: str) -> None:
    write_bytes(path, text.encode("utf-8"))


def write_bytes(path: PathLike, content: bytes) -> None:
    """Write beside the target and then rename, so that a failure leaves the old file whole."""
    with naming(path):
        _refuse_inputs_and_stores(path)
        if _is_stream(Path(path)):
            Path(path).write_bytes(content)
            return
        target = Path(path).resolve()
        draft = _draft_in(target.parent)
        try:
            with draft.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if target.is_file():
                draft.chmod(target.stat().st_mode)
            _once_free(target, lambda: draft.replace(target))
        finally:
            with suppress(OSError):
                draft.unlink()


def write_folder(path: PathLike, files: Mapping[str, bytes]) -> None:
    """All or nothing, and only into a new or empty folder: a file left from before would be read with these."""
    with naming(path):
        target = Path(path).resolve()
        if target.exists() and (not target.is_dir() or any(target.iterdir())):
            raise InputError("it is there already; give a new or empty folder")
        # An empty folder is filled, not replaced: Windows would refuse, and it may be a shell's or a mount point.
        exists, placed = target.exists(), []
        (draft := _draft_in(target if exists else target.parent)).mkdir()
        try:
            for name, content in files.items():
                (draft / name).write_bytes(content)
            if not exists:
                _once_free(target, lambda: draft.replace(target))
            for name in files if exists else ():
                _once_free(target, partial((draft / name).replace, target / name))
                placed.append(target / name)
        except BaseException:
            for file in placed:
                file.unlink()
            raise
        finally:
            shutil.rmtree(draft, ignore_errors=True)
