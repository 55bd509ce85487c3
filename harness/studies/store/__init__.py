"""The SQLite store of a study. Each run goes in once, in a transaction of its own, under its key."""

import json
import logging
import os
import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import fields
from pathlib import Path
from typing import Any, NamedTuple

from freqbench.harness.assurance import rests_on
from freqbench.harness.limits import Limits
from freqbench.harness.machine import is_local
from freqbench.harness.results import Result
from freqbench.instances.errors import InputError
from freqbench.instances.files import PathLike
from freqbench.instances.formats import native
from freqbench.instances.problem import Problem

from .design import Trial
from .local import Finished

APPLICATION, VERSION = 0x46524551, 1  # "FREQ"
# Raised by a release that mends a fault in a solver's proofs, so that no stored one outlives it. A run with none has 0.
PROOF_REVISION = 1
BUSY_SECONDS = 60

_SCHEMA = f"""
BEGIN IMMEDIATE;
CREATE TABLE IF NOT EXISTS instances (digest TEXT PRIMARY KEY, document TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS environments (id INTEGER PRIMARY KEY, description TEXT UNIQUE NOT NULL);
CREATE TABLE IF NOT EXISTS runs (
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
);
CREATE INDEX IF NOT EXISTS runs_by_instance ON runs (instance, is_reference);
CREATE TABLE IF NOT EXISTS trials (position INTEGER PRIMARY KEY, layout TEXT NOT NULL);
PRAGMA application_id = {APPLICATION};
PRAGMA user_version = {VERSION};
COMMIT;
"""
# Made on first use. Earlier releases pass over it, so the version stays.
_CANDIDATES = """CREATE TABLE IF NOT EXISTS candidates (
    key TEXT PRIMARY KEY, outcome TEXT NOT NULL, instance TEXT REFERENCES instances
)"""


class Stored(NamedTuple):
    """A run is `outdated` if its bound or refutation rests on a solver of an earlier release."""

    result: Result
    environment: dict[str, Any] | None
    outdated: bool = False
    key: str = ""
    limits: dict[str, Any] | None = None


class Store:
    """With no path, it lives in memory."""

    def __init__(self, path: PathLike | None, create: bool = True) -> None:
        self.path, self._logging = path, False
        if path is not None and not create and not os.path.isfile(path):
            raise InputError(f"{path}: no such store")
        if path is not None and Path(path).suffix.lower() == ".toml":
            raise InputError(f"{path}: this names a study; its store is {Path(path).with_suffix('.sqlite')} by default")
        with self._naming():
            self._db = sqlite3.connect(":memory:" if path is None else Path(path).absolute(), timeout=BUSY_SECONDS)
            try:
                self._open(create)
            except BaseException:
                self._db.close()
                raise

    def _open(self, create: bool) -> None:
        # In one query, since another study may be making the same store.
        tables, application, version = self._one(
            "SELECT (SELECT count(*) FROM sqlite_master), * FROM pragma_application_id, pragma_user_version"
        )
        if create and not tables:
            self._db.executescript(_SCHEMA)
        elif application != APPLICATION:
            raise InputError(f"{self.path}: this is not a freqbench store")
        elif version != VERSION:
            raise InputError(f"{self.path}: this release reads stores of version {VERSION}, not {version}; upgrade")

    @contextmanager
    def _naming(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            mendable = isinstance(error, sqlite3.OperationalError)
            advice = "; the stored runs are safe, and the same command goes on once this is mended" if mendable else ""
            raise InputError(f"{self.path}: {error}{advice}") from None

    def _one(self, query: str, *values: Any) -> Any:
        with self._naming():
            return self._db.execute(query, values).fetchone()

    def begin(self, trials: list[Trial], layouts: list[dict[str, Any]]) -> None:
        """These become the trials that a report shows. The runs of earlier ones stay, for when they come back."""
        self._start_log()
        if {each["digest"] for each in self.layouts()} - {each["digest"] for each in layouts}:
            logging.getLogger("freqbench").warning(
                "%s: its report is now of these instances alone. Other runs stay, for when their study is run again",
                self.path,
            )
        with self._naming(), self._db:
            for trial in trials:
                self._add_instance(trial.reference.digest, trial.problem)
            self._db.execute("DELETE FROM trials")
            self._db.executemany("INSERT INTO trials (layout) VALUES (?)", ([json.dumps(each)] for each in layouts))

    def extend(self, trials: list[Trial], layouts: list[dict[str, Any]]) -> None:
        """A report shows these trials too, if they have runs."""
        self._start_log()
        with self._naming(), self._db:
            for trial in trials:
                self._add_instance(trial.reference.digest, trial.problem)
            self._db.executemany(
                "INSERT INTO trials (layout) SELECT ?1 WHERE NOT EXISTS (SELECT 1 FROM trials WHERE layout = ?1)",
                ([json.dumps(each)] for each in layouts if each["methods"]),
            )

    def _add_instance(self, digest: str, problem: Problem) -> None:
        if not self._one("SELECT 1 FROM instances WHERE digest = ?", digest):
            row = digest, native.dumps(problem) if self.path else ""
            self._db.execute("INSERT OR IGNORE INTO instances VALUES (?, ?)", row)

    def _start_log(self) -> None:
        """With a write-ahead log a commit waits for no disk, and still survives the end of this process.

        That log needs shared memory, which a network file system cannot give.
        """
        if self._logging:
            return
        mode = "WAL; PRAGMA synchronous = NORMAL" if self.path and is_local(self.path) else "DELETE"
        end = time.monotonic() + BUSY_SECONDS
        with self._naming():
            while not self._logging:
                try:
                    self._db.executescript(f"PRAGMA journal_mode = {mode}")
                    self._logging = True
                except sqlite3.OperationalError as error:  # for this change, SQLite does not wait by itself
                    if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or time.monotonic() > end:
                        raise
                    time.sleep(0.02)

    def add(self, finished: Finished, is_reference: bool) -> None:
        """An outdated run that it replaces stays, under another key."""
        job, result, machine = finished.job, finished.result, json.dumps(finished.environment)
        row = [job.key, job.digest, result.method, result.seed, json.dumps(vars(job.limits)), result.status]
        row += [result.value, is_reference, json.dumps(result.to_dict() | {"proof_revision": PROOF_REVISION}), machine]
        with self._naming(), self._db:
            if (before := self.run(job.key)) and before.outdated:
                self._db.execute("UPDATE runs SET key = key || ' replaced ' || rowid WHERE key = ?", [job.key])
            self._db.execute("INSERT OR IGNORE INTO environments (description) VALUES (?)", [machine])
            self._db.execute(
                """INSERT OR IGNORE INTO runs
                (key, instance, method, seed, limits, status, value, is_reference, result, environment)
                VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, (SELECT id FROM environments WHERE description = ?))""",
                row,
            )

    def add_candidate(self, key: str, outcome: str, proof: Finished | None) -> None:
        """What came of a candidate for a sample. Its proof becomes the piece's reference."""
        self._start_log()
        if proof is not None and proof.job.problem is not None:
            with self._naming(), self._db:
                self._add_instance(proof.job.digest, proof.job.problem)
            self.add(proof, is_reference=True)
        with self._naming(), self._db:
            self._db.execute(_CANDIDATES)
            row = key, outcome, proof and proof.job.digest
            self._db.execute("INSERT OR IGNORE INTO candidates VALUES (?, ?, ?)", row)

    def candidate(self, key: str) -> tuple[Any, Problem | None] | None:
        """Its outcome and its piece."""
        if not self._one("SELECT 1 FROM sqlite_master WHERE name = 'candidates'"):
            return None
        row = self._one("SELECT outcome, instance FROM candidates WHERE key = ?", key)
        return row and (row[0], row[1] and self.problem(row[1]))

    def run(self, key: str) -> Stored | None:
        return next(iter(self._runs("key = ?", key)), None)

    def references(self, digest: str) -> list[Stored]:
        return self._runs("instance = ? AND is_reference", digest)

    def _runs(self, condition: str, value: str) -> list[Stored]:
        query = f"""SELECT result, limits, description, key FROM runs JOIN environments ON id = environment
            WHERE {condition} ORDER BY runs.rowid"""
        with self._naming():
            rows = self._db.execute(query, [value]).fetchall()
        return [_stored(key, *map(json.loads, texts)) for *texts, key in rows]

    def layouts(self) -> list[dict[str, Any]]:
        with self._naming():
            return [json.loads(row[0]) for row in self._db.execute("SELECT layout FROM trials ORDER BY position")]

    def problem(self, digest: str) -> Problem:
        return Problem(**native.parse(self._one("SELECT document FROM instances WHERE digest = ?", digest)[0]))

    def close(self) -> None:
        """Back to one file that can be read from a read-only place, unless another process has it open."""
        with suppress(sqlite3.Error):
            if self._logging:
                self._db.executescript("PRAGMA busy_timeout = 0; PRAGMA journal_mode = DELETE")
        self._db.close()


def _stored(key: str, document: dict[str, Any], limits: dict[str, Any], environment: dict[str, Any] | None) -> Stored:
    """What an earlier release did not note is derived from the rest."""
    basis = rests_on(document["proof"], document["explanation"])
    derived = {
        "assurance": basis if document["status"] in ("optimal", "infeasible") else None,
        "late": not document["error"]
        and Limits(limits["time_limit"], limits["iterations"], 0, 1).is_late(document["seconds"]),
    }
    document = derived | document | {"trace": tuple(map(tuple, document["trace"]))}
    result = Result(**{field.name: document[field.name] for field in fields(Result) if field.name in document})
    return Stored(
        result, environment, basis == "one solver" and document.get("proof_revision", 0) < PROOF_REVISION, key, limits
    )
