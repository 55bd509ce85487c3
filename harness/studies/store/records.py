"""The studies in a store: what each consists of, and which row stands for each of its jobs."""

import json
from dataclasses import dataclass, field

from freqbench.harness.studies.layouts.labels import TrialLayout

from .database import Database

_LAYOUT_KEYS = {"name", "digest", "reference", "methods", "skipped"}
_METHOD_KEYS = {"name", "exact", "runs"}


@dataclass
class StudyRecord:
    """A study as a store keeps it."""

    design: str  # the same for studies that have the same jobs
    layouts: list[TrialLayout] = field(default_factory=list)
    rows: dict[str, str] = field(default_factory=dict)  # the row of each job that is done, by the job's key
    number: int | None = None  # by which users know the study
    finished: bool = False
    begun: str = ""
    id: int | None = None  # new each time that the study is begun, so it gives their order


def insert_study(database: Database, study: StudyRecord) -> None:
    """Add a study, in the place of the one with its number. With no number, it gets the next."""
    for table in ("study_trials", "study_runs"):
        database.execute(f"DELETE FROM {table} WHERE study IN (SELECT id FROM studies WHERE number = ?)", study.number)
    database.execute("DELETE FROM studies WHERE number = ?", study.number)

    if not study.number:
        (study.number,) = database.first_row("SELECT coalesce(max(number), 0) + 1 FROM studies")
    if not study.begun:
        (study.begun,) = database.first_row("SELECT CURRENT_TIMESTAMP")
    statement = "INSERT INTO studies (number, design, begun, finished) VALUES (?, ?, ?, ?)"
    database.execute(statement, study.number, study.design, study.begun, study.finished)
    (study.id,) = database.first_row("SELECT last_insert_rowid()")
    insert_layouts(database, study, first=0)
    insert_rows(database, study, study.rows)


def insert_layouts(database: Database, study: StudyRecord, first: int) -> None:
    """Add the study's layouts from the position `first` on."""
    layouts = enumerate(study.layouts[first:], first)
    records = ((study.id, position, json.dumps(layout)) for position, layout in layouts)
    database.execute_many("INSERT INTO study_trials VALUES (?, ?, ?)", records)


def insert_rows(database: Database, study: StudyRecord, rows: dict[str, str]) -> None:
    """Note which rows stand for these jobs of the study."""
    records = ((study.id, key, row) for key, row in rows.items())
    database.execute_many("INSERT OR REPLACE INTO study_runs VALUES (?, ?, ?)", records)


def select_studies(database: Database, condition: str = "1", *values: object) -> list[StudyRecord]:
    """The studies that meet an SQL condition, without their rows, in the order in which they were last begun."""
    query = f"SELECT id, number, design, begun, finished FROM studies WHERE {condition} ORDER BY id"
    studies = []
    for study_id, number, design, begun, finished in database.execute(query, *values):
        layouts = _select_layouts(database, study_id)
        study = StudyRecord(design, layouts, number=number, finished=bool(finished), begun=begun, id=study_id)
        studies.append(study)
    return studies


def select_rows(database: Database, study: StudyRecord) -> dict[str, str]:
    """The row of each job of the study that is done, by the job's key."""
    return dict(database.execute("SELECT job, run FROM study_runs WHERE study = ?", study.id))


def _select_layouts(database: Database, study_id: int) -> list[TrialLayout]:
    records = database.execute("SELECT layout FROM study_trials WHERE study = ? ORDER BY position", study_id)
    return [layout_in(database, text) for (text,) in records]


def layout_in(database: Database, text: str) -> TrialLayout:
    """The layout that a JSON text holds. One that lacks a key of every release counts as damage to the store."""
    with database.decoding("a study"):
        layout = json.loads(text)
        if not layout.keys() >= _LAYOUT_KEYS:
            raise KeyError
        for method in layout["methods"]:
            if not method.keys() >= _METHOD_KEYS:
                raise KeyError
        return layout
