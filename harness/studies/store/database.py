"""A store's SQLite file: its tables, its journal, and its errors in one line each."""

import os
import sqlite3
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from freqbench.harness.engine.machine import is_local
from freqbench.instances.errors import InputError
from freqbench.instances.files import STORE_APPLICATION, PathLike

VERSION = 2
BUSY_SECONDS = 60

_RUN_TABLES = (
    "CREATE TABLE instances (digest TEXT PRIMARY KEY, document TEXT NOT NULL)",
    "CREATE TABLE environments (id INTEGER PRIMARY KEY, description TEXT UNIQUE NOT NULL)",
    """CREATE TABLE runs (
        key TEXT PRIMARY KEY,
        instance TEXT NOT NULL REFERENCES instances,
        method TEXT NOT NULL,
        seed INTEGER NOT NULL,
        limits TEXT NOT NULL,
        status TEXT NOT NULL,
        value REAL,
        is_reference INTEGER NOT NULL,
        result TEXT NOT NULL,
        environment INTEGER REFERENCES environments,
        finished TEXT NOT NULL DEFAULT CURRENT_TIMESTAMP
    )""",
    "CREATE INDEX runs_by_instance ON runs (instance, is_reference)",
)
# Those that version 1 lacks, or may lack.
_STUDY_TABLES = (
    """studies (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        number INTEGER UNIQUE NOT NULL,
        design TEXT NOT NULL,
        begun TEXT NOT NULL DEFAULT CURRENT_TIMESTAMP,
        finished INTEGER NOT NULL DEFAULT 0
    )""",
    "study_trials (study INTEGER, position INTEGER, layout TEXT NOT NULL, PRIMARY KEY (study, position))",
    "study_runs (study INTEGER, job TEXT, run TEXT NOT NULL, PRIMARY KEY (study, job)) WITHOUT ROWID",
)
_CANDIDATES = "candidates (key TEXT PRIMARY KEY, outcome TEXT NOT NULL, instance TEXT REFERENCES instances)"
_DAMAGE = ("SQLITE_CORRUPT", "SQLITE_CORRUPT_INDEX", "SQLITE_ERROR")  # the last is a missing table or column


def has_safe_wal(version: tuple[int, ...]) -> bool:
    """Whether this SQLite has the fix for the WAL-reset fault, by which two writers can lose commits."""
    return version >= (3, 51, 3) or (3, 50, 7) <= version < (3, 51) or (3, 44, 6) <= version < (3, 45)


class Database:
    """With no path, it lives in memory. Unless it is `writable`, its file stays as it is."""

    def __init__(self, path: PathLike | None, writable: bool) -> None:
        self.path, self.writable = path, writable
        self._has_wal = False
        if path is not None and not writable and not os.path.isfile(path):
            raise InputError(f"{path}: no such store")
        if path is not None and Path(path).suffix.lower() == ".toml":
            raise InputError(f"{path}: this names a study; its store is {Path(path).with_suffix('.sqlite')} by default")
        with self.naming():
            place = ":memory:" if path is None else Path(path).absolute()
            self._connection = sqlite3.connect(place, timeout=BUSY_SECONDS, isolation_level=None)

    def version(self) -> int | None:
        """That of the store, or None if the file is empty."""
        # In one query, since another study may be making the same store.
        tables, application, version = self.one(
            "SELECT (SELECT count(*) FROM sqlite_master), * FROM pragma_application_id, pragma_user_version"
        )
        if self.writable and not tables:
            return None
        if application != STORE_APPLICATION:
            raise InputError(f"{self.path}: this is not a freqbench store")
        if not 1 <= version <= VERSION:
            raise InputError(f"{self.path}: this release reads stores up to version {VERSION}, not {version}; upgrade")
        return version

    def require_whole(self) -> None:
        """SQLite reads the missing end of a page as zeros, and a broken index only as missing rows."""
        journal, page = self.one("SELECT * FROM pragma_journal_mode, pragma_page_size")
        if self.path is not None and journal != "wal" and os.path.getsize(self.path) % page:
            raise self.damaged("it is cut short")
        if (finding := self.one("PRAGMA integrity_check(1)")[0]) != "ok":
            raise self.damaged(finding.splitlines()[-1])

    def add_tables(self, version: int | None) -> None:
        """Those that a store of this version lacks. If it is only read, they are temporary."""
        for statement in _RUN_TABLES if version is None else ():
            self.execute(statement)
        for table in _STUDY_TABLES:
            self.execute(f"CREATE TABLE {table}" if self.writable else f"CREATE TEMPORARY TABLE {table}")
        if self.writable:
            self.execute(f"CREATE TABLE IF NOT EXISTS {_CANDIDATES}")
            self.execute(f"PRAGMA application_id = {STORE_APPLICATION}")
            self.execute(f"PRAGMA user_version = {VERSION}")

    def choose_journal(self) -> None:
        """With a write-ahead log a commit waits for no disk, and still survives the end of this process.

        That log needs shared memory, which a network file system cannot give.
        """
        wal = self.path is not None and has_safe_wal(sqlite3.sqlite_version_info) and is_local(self.path)
        end = time.monotonic() + BUSY_SECONDS
        with self.naming():
            while True:
                try:
                    self._connection.executescript(
                        "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL"
                        if wal
                        else "PRAGMA journal_mode = DELETE"
                    )
                    break
                except sqlite3.OperationalError as error:  # for this change, SQLite does not wait by itself
                    if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or time.monotonic() > end:
                        raise
                    time.sleep(0.02)
        self._has_wal = wal

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """It takes the lock for writing at its start, so two studies cannot wait for each other."""
        with self.naming(), self._connection:
            self._connection.execute("BEGIN IMMEDIATE" if self.writable else "BEGIN")
            yield

    def execute(self, statement: str, *values: Any) -> list[Any]:
        with self.naming():
            return self._connection.execute(statement, values).fetchall()

    def execute_many(self, statement: str, rows: Iterable[Iterable[Any]]) -> None:
        with self.naming():
            self._connection.executemany(statement, map(tuple, rows))

    def one(self, query: str, *values: Any) -> Any:
        """The first row, or None."""
        return next(iter(self.execute(query, *values)), None)

    @contextmanager
    def naming(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            code = getattr(error, "sqlite_errorname", None)  # an error has none if a text is not UTF-8
            if code is None or code in _DAMAGE:
                raise self.damaged("a text in it cannot be read" if code is None else str(error)) from None
            if isinstance(error, sqlite3.OperationalError):
                advice = "the stored runs are safe, and the same command goes on once this is mended"
                raise InputError(f"{self.path}: {error}; {advice}") from None
            raise InputError(f"{self.path}: {error}") from None

    @contextmanager
    def decoding(self, what: str) -> Iterator[None]:
        """Around the reading of a row's JSON."""
        try:
            yield
        except (ValueError, KeyError, TypeError, AttributeError, IndexError) as error:
            if isinstance(error, InputError) and str(error).startswith(f"{self.path}: "):
                raise
            raise self.damaged(f"{what} cannot be read") from None

    def damaged(self, cause: str) -> InputError:
        return InputError(f"{self.path}: the store is damaged ({cause}); go back to a copy of it, or start a new one")

    def close(self) -> None:
        """Back to one file that can be read from a read-only place, unless another process has it open."""
        with suppress(sqlite3.Error):
            if self._has_wal:
                self._connection.executescript("PRAGMA busy_timeout = 0; PRAGMA journal_mode = DELETE")
        self._connection.close()
