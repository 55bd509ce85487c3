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
RETRY_SECONDS = 0.05
STORE_APPLICATION = 0x46524551  # "FREQ", the mark of a store in its SQLite header
APPLICATION_BYTES = slice(68, 72)  # where the header has that mark


@contextmanager
def naming(source: PathLike) -> Iterator[None]:
    """Put a file's name before the errors that come from reading or writing it."""
    try:
        yield
    except InputError as error:
        message = str(error)
        if os.path.isfile(source):  # a table that is one file has that file's name, which need not stand twice
            file_name = re.escape(Path(source).name)
            message = re.sub(rf"(?<!\S){file_name}: ", "", message)
        raise InputError(f"{source}: {message}") from None
    except OSError as error:
        cause = error.strerror or str(error)
        raise InputError(f"{source}: {cause.lower()}") from None


@dataclass
class _CommandFiles:
    """The inputs of a command so far and the outputs that it has announced, each by what `_identities` gives."""

    inputs: dict[object, PathLike] = field(default_factory=dict)
    outputs: dict[object, PathLike] = field(default_factory=dict)


_COMMAND_FILES: ContextVar[_CommandFiles | None] = ContextVar("command_files", default=None)


@contextmanager
def protecting_inputs() -> Iterator[None]:
    """Refuse, within this block, to replace a file that has been read, or any file in a folder that has been read."""
    token = _COMMAND_FILES.set(_CommandFiles())
    try:
        yield
    finally:
        _COMMAND_FILES.reset(token)


def _identities(path: Path) -> list[object]:
    """A file's full path and, as letter case may not matter, its number on the disk. A stream has neither."""
    if _is_stream(path):
        return []
    status = path.stat() if path.exists() else None
    identities: list[object] = [path.resolve()]
    if status and status.st_ino:
        identities.append((status.st_dev, status.st_ino))
    return identities


def note_input(path: PathLike) -> None:
    """Record a file or folder that the command reads. Fails if an output that was announced would replace it."""
    files = _COMMAND_FILES.get()
    if files is None:
        return
    for identity in _identities(Path(path)):
        files.inputs[identity] = path
        if identity in files.outputs:
            raise InputError(f"the output would overwrite the input {files.outputs[identity]}")


def _replaced_by(target: Path) -> list[object]:
    """The identities of a file and, if it is there already, of the folders that it is in."""
    # A link may lead out of its folder, so both its own folders and those of its destination count.
    link = target.absolute().parent.resolve() / target.name
    identities = _identities(target)
    if target.is_file():
        for folder in {*target.resolve().parents, *link.parents}:
            identities += _identities(folder)
    return identities


def _refuse_inputs_and_stores(target: Path) -> None:
    files = _COMMAND_FILES.get()
    if files is not None:
        for identity in _replaced_by(target):
            if identity in files.inputs:
                raise InputError(f"the output would overwrite the input {files.inputs[identity]}")
    if is_store(target):
        raise InputError("the output would overwrite a store; give another name")


def is_store(path: Path) -> bool:
    """Whether the file has the header of a study's store."""
    if not path.is_file() or not os.access(path, os.R_OK):
        return False
    with path.open("rb") as file:
        header = file.read(APPLICATION_BYTES.stop)
    application = int.from_bytes(header[APPLICATION_BYTES])
    return header.startswith(b"SQLite format 3\0") and application == STORE_APPLICATION


def _is_stream(path: Path) -> bool:
    """Whether it is a pipe or a device, such as `/dev/stdout`."""
    return path.exists() and not path.is_file() and not path.is_dir()


def require_writable(path: PathLike) -> None:
    """Fail now, not after a long solve, if `write_text` would. It also announces the output to `note_input`."""
    with naming(path):
        target = Path(path)
        if target.is_dir():
            raise InputError("is a folder; give a file name")
        _refuse_inputs_and_stores(target)
        files = _COMMAND_FILES.get()
        if files is not None:
            files.outputs |= dict.fromkeys(_replaced_by(target), path)
        if target.exists() and not os.access(path, os.W_OK):
            raise InputError("it is read-only")
        if not _is_stream(target):
            try_writing_in(target.resolve().parent)
            _retry_while_held(target, partial(_open_alone, target))


def try_writing_in(folder: Path) -> None:
    """Make and remove a file in the folder, which raises `OSError` if nothing can be written there.

    `tempfile` will not do: on Windows it takes a refusal for a name in use, and tries others without end.
    """
    draft = _draft_in(folder)
    draft.touch()
    draft.unlink()


def _draft_in(folder: Path) -> Path:
    """A new name in the folder, for a file or folder that is not yet whole."""
    return folder / f".freqbench-{os.urandom(6).hex()}.tmp"


def _open_alone(path: Path) -> None:
    """Open and close the file, unshared. On Windows that fails, as replacing it would, while a program has it open."""
    if sys.platform == "win32" and path.is_file():
        import _winapi

        handle = _winapi.CreateFile(str(path), _winapi.GENERIC_WRITE, 0, 0, _winapi.OPEN_EXISTING, 0, 0)
        _winapi.CloseHandle(handle)


def _retry_while_held(path: Path, action: Callable[[], object]) -> None:
    """Do the action. On Windows, try again for `HELD_SECONDS` while another program holds the file."""
    deadline = time.monotonic() + HELD_SECONDS
    while True:
        try:
            action()
            return
        except PermissionError:
            if sys.platform != "win32":
                raise
            if time.monotonic() > deadline:
                if path.is_file() and os.access(path, os.W_OK):
                    raise InputError("it is open in another program, such as Excel; close it") from None
                raise
        time.sleep(RETRY_SECONDS)


def write_text(path: PathLike, text: str) -> None:
    write_bytes(path, text.encode("utf-8"))


def write_bytes(path: PathLike, content: bytes) -> None:
    """Write beside the target and then rename, so that a failure leaves the old file whole."""
    with naming(path):
        target = Path(path)
        _refuse_inputs_and_stores(target)
        if _is_stream(target):
            target.write_bytes(content)
            return
        target = target.resolve()
        draft = _draft_in(target.parent)
        try:
            with draft.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if target.is_file():
                draft.chmod(target.stat().st_mode)
            _retry_while_held(target, partial(draft.replace, target))
        finally:
            with suppress(OSError):
                draft.unlink()


def write_folder(path: PathLike, files: Mapping[str, bytes]) -> None:
    """Write all of the files or none. The folder must be new or empty: an older file would be read with these."""
    with naming(path):
        target = Path(path).resolve()
        exists = target.exists()
        if exists and (not target.is_dir() or any(target.iterdir())):
            raise InputError("it is there already; give a new or empty folder")
        # An empty folder is filled, not replaced: Windows would refuse, and it may be a shell's or a mount point.
        draft = _draft_in(target if exists else target.parent)
        draft.mkdir()
        placed = []
        try:
            for name, content in files.items():
                (draft / name).write_bytes(content)
            if exists:
                for name in files:
                    move = partial((draft / name).replace, target / name)
                    _retry_while_held(target, move)
                    placed.append(target / name)
            else:
                _retry_while_held(target, partial(draft.replace, target))
        except BaseException:
            for file in placed:
                file.unlink()
            raise
        finally:
            shutil.rmtree(draft, ignore_errors=True)
