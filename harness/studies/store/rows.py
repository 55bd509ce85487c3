"""The stored runs. A job that is made again gets another row, and no row is ever changed."""

import json
import os
from dataclasses import fields, replace
from typing import Any, NamedTuple

from freqbench.harness.engine.limits import Limits
from freqbench.harness.engine.results import Result
from freqbench.harness.plugins.dependencies import Dependencies
from freqbench.harness.studies.environment import is_of_today
from freqbench.harness.studies.local import Finished
from freqbench.instances.checking.certificates import CERTIFIED_PROOFS
from freqbench.instances.display import number
from freqbench.instances.runtime.evidence import STRONGEST_FIRST, Assurance

from .database import Database


class Stored(NamedTuple):
    """A run. Its `row` is the key of its job, with a space and a suffix if the job was made before."""

    result: Result
    environment: dict[str, Any] | None
    row: str = ""
    limits: dict[str, Any] | None = None
    dependencies: Dependencies | None = None

    @property
    def job(self) -> str:
        return self.row.partition(" ")[0]

    @property
    def outdated(self) -> bool:
        """Whether its bound or refutation rests on a solver, and freqbench or a solver has changed since."""
        return self.result.bound_assurance == "one solver" and not is_of_today(self.environment)


def best_proof(references: list[Stored]) -> Stored | None:
    """The best assured of those that are proved, under whatever limits it was made."""
    proofs = (stored for level in STRONGEST_FIRST for stored in references if stored.result.assurance == level)
    return next(proofs, None)


def insert_run(database: Database, finished: Finished, is_reference: bool) -> str:
    """Returns its row."""
    job, result, machine = finished.job, finished.result, json.dumps(finished.environment)
    is_taken = database.one("SELECT 1 FROM runs WHERE key = ?", job.key)
    row = f"{job.key} {os.urandom(4).hex()}" if is_taken else job.key
    document = result.to_dict() | {"bound_assurance": result.bound_assurance}
    if finished.dependencies:
        document["dependencies"] = finished.dependencies
    database.execute("INSERT OR IGNORE INTO environments (description) VALUES (?)", machine)
    database.execute(
        """INSERT INTO runs (key, instance, method, seed, limits, status, value, is_reference, result, environment)
        VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, (SELECT id FROM environments WHERE description = ?))""",
        *(row, job.digest, result.method, result.seed, json.dumps(vars(job.limits))),
        *(result.status, result.value, is_reference, json.dumps(document), machine),
    )
    return row


def select_runs(database: Database, condition: str, *values: str) -> list[Stored]:
    """In the order in which they were made."""
    query = f"""SELECT key, result, limits, description FROM runs LEFT JOIN environments ON id = environment
        WHERE {condition} ORDER BY runs.rowid"""
    rows = database.execute(query, *values)
    with database.decoding("a run"):
        return [_stored(row, *map(json.loads, texts)) for row, *texts in rows]


def _stored(row: str, document: dict[str, Any], limits: dict[str, Any], environment: dict[str, Any] | None) -> Stored:
    """What an earlier release did not note is derived from the rest."""
    is_proved = document["status"] in ("optimal", "infeasible")
    run_limits = Limits(limits["time_limit"], limits["iterations"], 0, 1)
    bound_assurance = _assurance_by_name(document["proof"], document["explanation"])
    derived = {
        "bound_assurance": bound_assurance,
        "assurance": bound_assurance if is_proved else None,
        "late": not document["error"] and run_limits.is_late(document["seconds"]),
    }
    document = derived | document | {"trace": tuple(map(tuple, document["trace"]))}
    result = Result(**{field.name: document[field.name] for field in fields(Result) if field.name in document})
    return Stored(result, environment, row, limits, dict(document.get("dependencies", {})))


def _assurance_by_name(proof: str | None, explanation: str | None) -> Assurance | None:
    """What a bound rests on, in the row of a release that stored only its proof's name."""
    if proof is None:
        return None
    # A network too large for the checker gets a pattern bound with neither a certificate nor words.
    if proof in CERTIFIED_PROOFS and (explanation or proof != "pattern bound"):
        return "certificate"
    return "one solver"


def without_late_plan(run: Stored) -> Stored:
    """A study's run as it counts. Release 0.1 stored a late plan as the run's own, and kept no earlier one."""
    result, limits = run.result, run.limits
    if not result.trace or limits is None:
        return run
    seconds, value = result.trace[-1]
    if not Limits(limits["time_limit"], limits["iterations"], 0, 1).is_late(seconds):
        return run
    why = f"late: its plan of {number(value)} came after {seconds:.2f} s"
    return run._replace(result=replace(result, status="unknown", value=None, assurance=None, error=why, trace=()))
