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
from freqbench.instances.runtime.turns import Turn

from .database import Database

_INSERT_RUN = """
    INSERT INTO runs (key, instance, method, seed, limits, status, value, is_reference, result, environment)
    VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, (SELECT id FROM environments WHERE description = ?))"""
_RESULT_FIELDS = [field.name for field in fields(Result)]


class StoredRun(NamedTuple):
    """A run in a store. Its `row` is the key of its job, with a space and a suffix if the job was made before."""

    result: Result
    environment: dict[str, Any] | None
    row: str = ""
    limits: dict[str, Any] | None = None
    dependencies: Dependencies | None = None

    @property
    def outdated(self) -> bool:
        """Whether its bound or refutation rests on a solver, and freqbench or a solver has changed since."""
        return self.result.bound_assurance == "one solver" and not is_of_today(self.environment)


def best_proof(references: list[StoredRun]) -> StoredRun | None:
    """The first of the best assured references that are proved, under whatever limits it was made."""
    with_certificate_first = sorted(references, key=lambda stored: stored.result.certificate is None)
    for assurance in STRONGEST_FIRST:
        for stored in with_certificate_first:
            if stored.result.assurance == assurance:
                return stored
    return None


def insert_run(database: Database, finished: Finished, is_reference: bool) -> str:
    """Add a run, and return its row."""
    job = finished.job
    result = finished.result
    row = job.key
    if database.first_row("SELECT 1 FROM runs WHERE key = ?", job.key):
        row += f" {os.urandom(4).hex()}"
    document = result.to_dict() | {"bound_assurance": result.bound_assurance}
    if finished.dependencies:
        document["dependencies"] = finished.dependencies

    environment = json.dumps(finished.environment)
    database.execute("INSERT OR IGNORE INTO environments (description) VALUES (?)", environment)
    database.execute(
        _INSERT_RUN,
        row,
        job.digest,
        result.method,
        result.seed,
        json.dumps(vars(job.limits)),
        result.status,
        result.value,
        is_reference,
        json.dumps(document),
        environment,
    )
    return row


def select_runs(database: Database, condition: str, *values: str) -> list[StoredRun]:
    """The runs that meet an SQL condition, in the order in which they were made."""
    query = f"""SELECT key, result, limits, description FROM runs LEFT JOIN environments ON id = environment
        WHERE {condition} ORDER BY runs.rowid"""
    records = database.execute(query, *values)
    runs = []
    with database.decoding("a run"):
        for row, *texts in records:
            document, limits, environment = map(json.loads, texts)
            result = _result_in(document, limits)
            dependencies = dict(document.get("dependencies", {}))
            runs.append(StoredRun(result, environment, row, limits, dependencies))
    return runs


def _result_in(document: dict[str, Any], limits: dict[str, Any]) -> Result:
    """The result that a row's JSON holds. What an earlier release did not note is derived from the rest."""
    is_proved = document["status"] in ("optimal", "infeasible")
    run_limits = _limits_in(limits)
    bound_assurance = _assurance_by_name(document["proof"], document["explanation"])
    derived: dict[str, Any] = {
        "bound_assurance": bound_assurance,
        "assurance": bound_assurance if is_proved else None,
        "late": not document["error"] and run_limits.is_late(document["seconds"]),
    }
    complete = derived | document
    complete["trace"] = tuple(map(tuple, document["trace"]))
    complete["turns"] = tuple(Turn(**turn) for turn in document.get("turns", ()))
    return Result(**{name: complete[name] for name in _RESULT_FIELDS if name in complete})


def _limits_in(limits: dict[str, Any]) -> Limits:
    """The part of a row's limits that says whether a plan is late."""
    return Limits(limits["time_limit"], limits["iterations"], seed=0, workers=1)


def _assurance_by_name(proof: str | None, explanation: str | None) -> Assurance | None:
    """What a bound rests on, in the row of a release that stored only its proof's name."""
    if proof is None:
        return None
    # A network too large for the checker gets a pattern bound with neither a certificate nor words.
    if proof == "pattern bound" and not explanation:
        return "one solver"
    return "certificate" if proof in CERTIFIED_PROOFS else "one solver"


def without_late_plan(run: StoredRun) -> StoredRun:
    """A study's run as it counts. Release 0.1 stored a late plan as the run's own, and kept no earlier one."""
    trace = run.result.trace
    if not trace or run.limits is None:
        return run
    seconds, value = trace[-1]
    if not _limits_in(run.limits).is_late(seconds):
        return run
    error = f"late: its plan of {number(value)} came after {seconds:.2f} s"
    result = replace(run.result, status="unknown", value=None, assurance=None, error=error, trace=())
    return run._replace(result=result)
