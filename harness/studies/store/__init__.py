"""The SQLite store of studies. Each run goes in as it finishes, in a transaction of its own.

It may import the design of a study and its layouts.
"""

from collections.abc import Iterable
from typing import Any

from freqbench.harness.studies.layouts.labels import Layout
from freqbench.harness.studies.local import Finished
from freqbench.instances.errors import InputError
from freqbench.instances.files import PathLike, note_input
from freqbench.instances.formats import native
from freqbench.instances.problem import Problem

from .database import VERSION, Database
from .records import StudyRecord, insert_layouts, insert_rows, insert_study, select_rows, select_studies
from .rows import Stored, insert_run, select_runs
from .version_1 import studies_of_version_1


class Store:
    """With no path, it lives in memory. `study` is the one that this process has begun on it."""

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
        """All of them, without their rows. The one last begun comes last."""
        return select_studies(self._database)

    def with_rows(self, study: StudyRecord) -> StudyRecord:
        study.rows = select_rows(self._database, study)
        return study

    def last_study(self, design: str) -> StudyRecord | None:
        """The one of that design that was last begun."""
        found = select_studies(self._database, "id = (SELECT max(id) FROM studies WHERE design = ?)", design)
        return self.with_rows(found[0]) if found else None

    def begin(self, study: StudyRecord, instances: Iterable[tuple[str, Problem]] = ()) -> None:
        """With its instances by their digests. If it has a number, it goes on with the study of that number."""
        self.study = study
        with self._database.transaction():
            self._add_instances(instances)
            insert_study(self._database, study)

    def extend(self, layouts: list[Layout], rows: dict[str, str], instances: Iterable[tuple[str, Problem]]) -> None:
        """Add trials to the study, with the stored runs that they reuse."""
        study, first = self.study, len(self.study.layouts)
        study.layouts += [layout for layout in layouts if layout["methods"] and layout not in study.layouts]
        for layout in layouts:  # a job that has a row and is not reused is to be made again
            for job in (layout["reference"], *(job for method in layout["methods"] for job in method["runs"])):
                study.rows.pop(job, None)
        study.rows |= rows
        with self._database.transaction():
            self._add_instances(instances)
            insert_layouts(self._database, study, first)
            insert_rows(self._database, study, rows)

    def finish(self) -> None:
        """Mark the study as finished. If a like one has taken its number meanwhile, it gets one of its own."""
        database, study = self._database, self.study
        study.finished = True
        with database.transaction():
            if database.one("SELECT 1 FROM studies WHERE id = ?", study.id):
                database.execute("UPDATE studies SET finished = 1 WHERE id = ?", study.id)
            else:
                study.number = None
                insert_study(database, study)

    def add(self, finished: Finished, is_reference: bool) -> None:
        """Store a run of the study."""
        with self._database.transaction():
            rows = {finished.job.key: insert_run(self._database, finished, is_reference)}
            insert_rows(self._database, self.study, rows)
        self.study.rows |= rows

    def run(self, row: str | None) -> Stored | None:
        return next(iter(select_runs(self._database, "key = ?", row)), None) if row else None

    def runs_of(self, job: str) -> list[Stored]:
        """Each time that the job was made."""
        return select_runs(self._database, "key >= ? AND key < ?", job, f"{job}!")  # "!" follows the space

    def references(self, digest: str) -> list[Stored]:
        return select_runs(self._database, "instance = ? AND is_reference", digest)

    def _add_instances(self, instances: Iterable[tuple[str, Problem]]) -> None:
        for digest, problem in instances:
            if not self._database.one("SELECT 1 FROM instances WHERE digest = ?", digest):
                document = native.dumps(problem) if self.path else ""
                self._database.execute("INSERT INTO instances VALUES (?, ?)", digest, document)

    def problem(self, digest: str) -> Problem:
        row = self._database.one("SELECT document FROM instances WHERE digest = ?", digest)
        try:
            return Problem(**native.parse(row[0]))
        except (InputError, TypeError):
            raise self._database.damaged("an instance cannot be read") from None

    def add_candidate(self, key: str, outcome: str, proof: Finished | None) -> None:
        """What came of a candidate for a sample. Its proof becomes the piece's reference."""
        with self._database.transaction():
            if proof is not None and proof.job.problem is not None:
                self._add_instances([(proof.job.digest, proof.job.problem)])
                insert_run(self._database, proof, is_reference=True)
            digest = proof and proof.job.digest
            self._database.execute("INSERT OR IGNORE INTO candidates VALUES (?, ?, ?)", key, outcome, digest)

    def candidate(self, key: str) -> tuple[Any, Problem | None] | None:
        """Its outcome and its piece."""
        row = self._database.one("SELECT outcome, instance FROM candidates WHERE key = ?", key)
        return row and (row[0], row[1] and self.problem(row[1]))
