"""The studies in a store: what each consists of, and which row stands for each of its jobs."""

import json
from dataclasses import dataclass, field

from freqbench.harness.studies.layouts.labels import Layout

from .database import Database

_LAYOUT_KEYS = {"name", "digest", "reference", "methods", "skipped"}
_METHOD_KEYS = {"name", "exact", "runs"}


@dataclass
class StudyRecord:
    """Studies with the same `design` have the same jobs. `rows` has the row of each job that is done, by its key.

    Users know a study by its `number`. Its `id` is new each time that it is begun, and so gives their order.
    """

    design: str
    layouts: list[Layout] = field(default_factory=list)
    rows: dict[str, str] = field(default_factory=dict)
    number: int | None = None
    finished: bool = False
    begun: str = ""
    id: int | None = None


def insert_study(database: Database, study: StudyRecord) -> None:
    """It takes the place of the study with its number. With no number, it gets the next."""
    for table in ("study_trials", "study_runs"):
        database.execute(f"DELETE FROM {table} WHERE study IN (SELECT id FROM studies WHERE number = ?)", study.number)
    database.execute("DELETE FROM studies WHERE number = ?", study.number)
    study.number = study.number or database.one("SELECT coalesce(max(number), 0) + 1 FROM studies")[0]
    study.begun = study.begun or database.one("SELECT CURRENT_TIMESTAMP")[0]
    statement = "INSERT INTO studies (number, design, begun, finished) VALUES (?, ?, ?, ?)"
    database.execute(statement, study.number, study.design, study.begun, study.finished)
    (study.id,) = database.one("SELECT last_insert_rowid()")
    insert_layouts(database, study, first=0)
    insert_rows(database, study, study.rows)


def insert_layouts(database: Database, study: StudyRecord, first: int) -> None:
    """Those from that position on."""
    layouts = enumerate(study.layouts[first:], first)
    rows = ((study.id, position, json.dumps(layout)) for position, layout in layouts)
    database.execute_many("INSERT INTO study_trials VALUES (?, ?, ?)", rows)


def insert_rows(database: Database, study: StudyRecord, rows: dict[str, str]) -> None:
    entries = ((study.id, job, row) for job, row in rows.items())
    database.execute_many("INSERT OR REPLACE INTO study_runs VALUES (?, ?, ?)", entries)


def select_studies(database: Database, condition: str = "1", *values: object) -> list[StudyRecord]:
    """In the order in which they were last begun, with their layouts and without their rows."""
    query = f"SELECT id, number, design, begun, finished FROM studies WHERE {condition} ORDER BY id"
    return [
        StudyRecord(design, _layouts(database, id), {}, number, bool(finished), begun, id)
        for id, number, design, begun, finished in database.execute(query, *values)
    ]


def select_rows(database: Database, study: StudyRecord) -> dict[str, str]:
    return dict(database.execute("SELECT job, run FROM study_runs WHERE study = ?", study.id))


def _layouts(database: Database, study: int) -> list[Layout]:
    rows = database.execute("SELECT layout FROM study_trials WHERE study = ? ORDER BY position", study)
    return [layout_in(database, text) for (text,) in rows]


def layout_in(database: Database, text: str) -> Layout:
    with database.decoding("a study"):
        layout = json.loads(text)
        if not layout.keys() >= _LAYOUT_KEYS or not all(each.keys() >= _METHOD_KEYS for each in layout["methods"]):
            raise KeyError
        return layout
