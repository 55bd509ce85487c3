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
BUSY_SECONDS = 60  # how long to wait for another process's lock
RETRY_SECONDS = 0.02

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
    is_mended_3_44 = (3, 44, 6) <= version < (3, 45)
    is_mended_3_50 = (3, 50, 7) <= version < (3, 51)
    return version >= (3, 51, 3) or is_mended_3_50 or is_mended_3_44


def damage_to(path: PathLike | None, cause: str) -> InputError:
    return InputError(f"{path}: the store is damaged ({cause}); go back to a copy of it, or start a new one")


class Database:
    """The connection to a store's file, or with no path to memory. Unless it is `writable`, the file stays as it is."""

    def __init__(self, path: PathLike | None, writable: bool) -> None:
        self.path = path
        self.writable = writable
        self._has_wal = False
        if path is not None:
            if not writable and not os.path.isfile(path):
                raise InputError(f"{path}: no such store")
            if Path(path).suffix.lower() == ".toml":
                default_store = Path(path).with_suffix(".sqlite")
                raise InputError(f"{path}: this names a study; its store is {default_store} by default")
        with self._explaining_errors():
            place = ":memory:" if path is None else Path(path).absolute()
            self._connection = sqlite3.connect(place, timeout=BUSY_SECONDS, isolation_level=None)

    def version(self) -> int | None:
        """The version of the store, or None if the file is empty."""
        # In one query, since another study may be making the same store.
        table_count, application, version = self.first_row(
            "SELECT (SELECT count(*) FROM sqlite_master), * FROM pragma_application_id, pragma_user_version"
        )
        if self.writable and not table_count:
            return None
        if application != STORE_APPLICATION:
            raise InputError(f"{self.path}: this is not a freqbench store")
        if not 1 <= version <= VERSION:
            raise InputError(f"{self.path}: this release reads stores up to version {VERSION}, not {version}; upgrade")
        return version

    def require_whole(self) -> None:
        """Raise an `InputError` if the file is damaged.

        By itself, SQLite reads the missing end of a page as zeros, and a broken index only as missing rows.
        """
        journal, page_size = self.first_row("SELECT * FROM pragma_journal_mode, pragma_page_size")
        if self.path is not None and journal != "wal" and os.path.getsize(self.path) % page_size:
            raise self.damaged("it is cut short")
        (finding,) = self.first_row("PRAGMA integrity_check(1)")
        if finding != "ok":
            raise self.damaged(finding.splitlines()[-1])

    def add_tables(self, version: int | None) -> None:
        """Add the tables that a store of this version lacks. If it is only read, they are temporary."""
        if version is None:
            for statement in _RUN_TABLES:
                self.execute(statement)
        create = "CREATE TABLE" if self.writable else "CREATE TEMPORARY TABLE"
        for table in _STUDY_TABLES:
            self.execute(f"{create} {table}")
        if self.writable:
            self.execute(f"CREATE TABLE IF NOT EXISTS {_CANDIDATES}")
            self.execute(f"PRAGMA application_id = {STORE_APPLICATION}")
            self.execute(f"PRAGMA user_version = {VERSION}")

    def choose_journal(self) -> None:
        """Use a write-ahead log where that is safe.

        With it a commit waits for no disk, and still survives the end of this process. It needs shared memory, which a
        network file system cannot give.
        """
        use_wal = self.path is not None and has_safe_wal(sqlite3.sqlite_version_info) and is_local(self.path)
        with self._explaining_errors():
            if use_wal:
                self._set_journal("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL")
            else:
                self._set_journal("PRAGMA journal_mode = DELETE")
        self._has_wal = use_wal

    def _set_journal(self, script: str) -> None:
        """Run the script once the file is free. For a change of journal, SQLite does not wait by itself."""
        deadline = time.monotonic() + BUSY_SECONDS
        while True:
            try:
                self._connection.executescript(script)
                return
            except sqlite3.OperationalError as error:
                is_busy = error.sqlite_errorcode == sqlite3.SQLITE_BUSY
                if not is_busy or time.monotonic() > deadline:
                    raise
                time.sleep(RETRY_SECONDS)

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """A transaction that takes the lock for writing at its start, so two studies cannot wait for each other."""
        with self._explaining_errors(), self._connection:
            self._connection.execute("BEGIN IMMEDIATE" if self.writable else "BEGIN")
            yield

    def execute(self, statement: str, *values: Any) -> list[Any]:
        with self._explaining_errors():
            return self._connection.execute(statement, values).fetchall()

    def execute_many(self, statement: str, rows: Iterable[Iterable[Any]]) -> None:
        with self._explaining_errors():
            self._connection.executemany(statement, map(tuple, rows))

    def first_row(self, query: str, *values: Any) -> Any:
        """The first row of the answer, or None."""
        rows = self.execute(query, *values)
        return rows[0] if rows else None

    @contextmanager
    def _explaining_errors(self) -> Iterator[None]:
        """Turn an error of SQLite into an `InputError` that names the store."""
        try:
            yield
        except sqlite3.Error as error:
            code = getattr(error, "sqlite_errorname", None)  # an error has none if a text is not UTF-8
            if code is None:
                raise self.damaged("a text in it cannot be read") from None
            if code in _DAMAGE:
                raise self.damaged(str(error)) from None
            if isinstance(error, sqlite3.OperationalError):
                advice = "the stored runs are safe, and the same command goes on once this is mended"
                raise InputError(f"{self.path}: {error}; {advice}") from None
            raise InputError(f"{self.path}: {error}") from None

    @contextmanager
    def decoding(self, what: str) -> Iterator[None]:
        """Report a failure to read a row's JSON as damage to the store."""
        try:
            yield
        except (ValueError, KeyError, TypeError, AttributeError, IndexError) as error:
            names_the_store = isinstance(error, InputError) and str(error).startswith(f"{self.path}: ")
            if names_the_store:
                raise
            raise self.damaged(f"{what} cannot be read") from None

    def damaged(self, cause: str) -> InputError:
        """The error to raise for a damaged store."""
        return damage_to(self.path, cause)

    def close(self) -> None:
        """Close the store. Unless another process has it open, it is one file again, readable in a read-only place."""
        with suppress(sqlite3.Error):
            if self._has_wal:
                self._connection.executescript("PRAGMA busy_timeout = 0; PRAGMA journal_mode = DELETE")
        self._connection.close()
