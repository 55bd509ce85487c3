"""The SQLite store of studies. Each run goes in as it finishes, in a transaction of its own.

It may import a study's layouts, its environment and the form of a finished run.
"""

from collections.abc import Iterable
from typing import Any

from freqbench.harness.studies.layouts.labels import TrialLayout, job_keys
from freqbench.harness.studies.local import Finished
from freqbench.instances.errors import InputError
from freqbench.instances.files import PathLike, note_input
from freqbench.instances.formats import native
from freqbench.instances.problem import Problem

from .database import VERSION, Database, damage_to
from .records import StudyRecord, insert_layouts, insert_rows, insert_study, select_rows, select_studies
from .rows import StoredRun, insert_run, select_runs
from .version_1 import studies_of_version_1


def stored_problem(document: str, store: PathLike | None) -> Problem:
    """The instance that a store has as this text."""
    try:
        return Problem(**native.parse(document))
    except (InputError, TypeError):
        raise damage_to(store, "an instance cannot be read") from None


class Store:
    """The studies and runs in a file, or with no path in memory. `study` is the one that this process has begun."""

    def __init__(self, path: PathLike | None, writable: bool = True) -> None:
        self.path = path
        self.study = StudyRecord("")
        if path is not None:
            note_input(path)
        self._database = Database(path, writable)
        try:
            self._open()
        except BaseException:
            self._database.close()
            raise

    def _open(self) -> None:
        database = self._database
        version = database.version()
        if version is not None:
            database.require_whole()
        if version != VERSION:
            with database.transaction():
                self._migrate(database.version())  # another study may have come first
        if database.writable:
            database.choose_journal()

    def _migrate(self, version: int | None) -> None:
        """Bring a store of that version, or an empty file, to the version of this release."""
        database = self._database
        if version != VERSION:
            database.add_tables(version)
        if version == 1:
            for study in studies_of_version_1(database):
                insert_study(database, study)
            if database.writable:
                database.execute("DROP TABLE trials")

    def close(self) -> None:
        self._database.close()

    def studies(self) -> list[StudyRecord]:
        """All studies, without their rows. The one last begun comes last."""
        return select_studies(self._database)

    def with_rows(self, study: StudyRecord) -> StudyRecord:
        """The same study, with its rows read into it."""
        study.rows = select_rows(self._database, study)
        return study

    def last_study(self, design: str) -> StudyRecord | None:
        """The study of that design that was last begun."""
        studies = select_studies(self._database, "id = (SELECT max(id) FROM studies WHERE design = ?)", design)
        return self.with_rows(studies[0]) if studies else None

    def begin(self, study: StudyRecord, instances: Iterable[tuple[str, Problem]] = ()) -> None:
        """Record a study, and its instances by their digests. If it has a number, it goes on with that study."""
        self.study = study
        with self._database.transaction():
            self._add_instances(instances)
            insert_study(self._database, study)

    def extend(
        self, layouts: list[TrialLayout], rows: dict[str, str], instances: Iterable[tuple[str, Problem]]
    ) -> None:
        """Add trials to the study, with the stored runs that they reuse."""
        study = self.study
        first_new = len(study.layouts)
        with_methods = [layout for layout in layouts if layout["methods"]]
        study.layouts += [layout for layout in with_methods if layout not in study.layouts]
        # A job that has a row and is not reused is to be made again.
        for layout in layouts:
            for key in job_keys(layout):
                study.rows.pop(key, None)
        study.rows |= rows
        with self._database.transaction():
            self._add_instances(instances)
            insert_layouts(self._database, study, first_new)
            insert_rows(self._database, study, rows)

    def finish(self) -> None:
        """Mark the study as finished. If a like one has taken its number meanwhile, it gets one of its own."""
        database = self._database
        study = self.study
        study.finished = True
        with database.transaction():
            if database.first_row("SELECT 1 FROM studies WHERE id = ?", study.id):
                database.execute("UPDATE studies SET finished = 1 WHERE id = ?", study.id)
            else:
                study.number = None
                insert_study(database, study)

    def add(self, finished: Finished, is_reference: bool) -> None:
        """Store a run of the study."""
        key = finished.job.key
        with self._database.transaction():
            row = insert_run(self._database, finished, is_reference)
            insert_rows(self._database, self.study, {key: row})
        self.study.rows[key] = row

    def add_taken(self, taken: Finished) -> None:
        """Store a checked plan or bound from a file as a reference, unless it is there. Its row is its key."""
        job = taken.job
        assert job.problem is not None
        with self._database.transaction():
            self._add_instances([(job.digest, job.problem)])
            if not self._database.first_row("SELECT 1 FROM runs WHERE key = ?", job.key):
                insert_run(self._database, taken, is_reference=True)

    def run(self, row: str | None) -> StoredRun | None:
        """The run in that row, if there is one."""
        if not row:
            return None
        runs = select_runs(self._database, "key = ?", row)
        return runs[0] if runs else None

    def runs_of(self, key: str) -> list[StoredRun]:
        """A run for each time that the job with this key was made."""
        # A later run's row is the key, a space and a suffix. "!" is the character after the space.
        return select_runs(self._database, "key >= ? AND key < ?", key, f"{key}!")

    def references(self, digest: str) -> list[StoredRun]:
        """The references of an instance, from all studies."""
        return select_runs(self._database, "instance = ? AND is_reference", digest)

    def _add_instances(self, instances: Iterable[tuple[str, Problem]]) -> None:
        for digest, problem in instances:
            if not self._database.first_row("SELECT 1 FROM instances WHERE digest = ?", digest):
                document = native.dumps(problem) if self.path else ""
                self._database.execute("INSERT INTO instances VALUES (?, ?)", digest, document)

    def problem(self, digest: str) -> Problem:
        """The instance with that digest. A store in memory does not keep it."""
        return stored_problem(self.document(digest), self.path)

    def document(self, digest: str) -> str:
        """The text of that instance, which is empty if the store lacks it."""
        record = self._database.first_row("SELECT document FROM instances WHERE digest = ?", digest)
        return record[0] if record else ""

    def add_candidate(self, key: str, outcome: str, proof: Finished | None) -> None:
        """Store what came of a candidate for a sample. Its proof becomes the piece's reference."""
        digest = None if proof is None else proof.job.digest
        with self._database.transaction():
            if proof is not None and proof.job.problem is not None:
                self._add_instances([(proof.job.digest, proof.job.problem)])
                insert_run(self._database, proof, is_reference=True)
            self._database.execute("INSERT OR IGNORE INTO candidates VALUES (?, ?, ?)", key, outcome, digest)

    def candidate(self, key: str) -> tuple[Any, Problem | None] | None:
        """The outcome and the piece of a candidate, or None if it has not been tried."""
        record = self._database.first_row("SELECT outcome, instance FROM candidates WHERE key = ?", key)
        if record is None:
            return None
        outcome, digest = record
        piece = self.problem(digest) if digest else None
        return outcome, piece
