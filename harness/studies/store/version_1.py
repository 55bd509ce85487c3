"""The studies in a store of version 1. It recorded only the one last begun, in its table `trials`."""

import json
from collections import Counter, defaultdict
from typing import NamedTuple

from freqbench.harness.engine.registry import METHODS, load
from freqbench.harness.studies.layouts.labels import MethodLayout, TrialLayout, job_keys

from .database import Database
from .records import StudyRecord, layout_in
from .rows import best_proof, select_runs

UNRECORDED = (
    "Release 0.1 kept these runs without their study, and so without the methods' options. "
    "Where a seed ran more than once, its runs are numbered in the order in which they were made."
)


class _InstanceAndLimits(NamedTuple):
    digest: str
    time_limit: float | None
    iterations: int | None
    memory_limit: float | None


class _UnrecordedRun(NamedTuple):
    row: str
    method: str
    seed: int


def studies_of_version_1(database: Database) -> list[StudyRecord]:
    """A study for each instance and set of limits among the unrecorded runs, and last the recorded study."""
    records = database.execute("SELECT layout FROM trials ORDER BY position")
    recorded_layouts = [layout_in(database, text) for (text,) in records]
    studies = []
    for group, runs in _unrecorded_runs(database, recorded_layouts).items():
        layout = _layout(database, group.digest, runs)
        studies.append(_study(database, [layout]))
    if recorded_layouts:
        studies.append(_study(database, recorded_layouts))
    return studies


def _unrecorded_runs(database: Database, layouts: list[TrialLayout]) -> dict[_InstanceAndLimits, list[_UnrecordedRun]]:
    """The runs that are no references and belong to none of the layouts, in the order in which they were made."""
    recorded_rows = set()
    for layout in layouts:
        for method in layout["methods"]:
            recorded_rows.update(method["runs"])
    runs_by_group = defaultdict(list)
    query = "SELECT key, instance, method, seed, limits FROM runs WHERE NOT is_reference ORDER BY rowid"
    for row, digest, method, seed, limits_text in database.execute(query):
        if row in recorded_rows:
            continue
        with database.decoding("a run"):
            limits = json.loads(limits_text)
            group = _InstanceAndLimits(
                digest=str(digest),
                time_limit=limits["time_limit"],
                iterations=limits["iterations"],
                memory_limit=limits.get("memory_limit"),
            )
        runs_by_group[group].append(_UnrecordedRun(row, method, seed))
    return runs_by_group


def _layout(database: Database, digest: str, runs: list[_UnrecordedRun]) -> TrialLayout:
    """A layout for runs on one instance. A method's second run with a seed counts as that of another method."""
    repeats: Counter[tuple[str, int]] = Counter()
    methods: dict[str, MethodLayout] = {}
    for row, method, seed in runs:
        repeats[method, seed] += 1
        repeat = repeats[method, seed]
        name = method if repeat == 1 else f"{method} #{repeat}"
        if name not in methods:
            is_exact = method in METHODS and load(method).exact
            methods[name] = {"name": name, "exact": is_exact, "runs": []}
        methods[name]["runs"].append(row)

    (first_run,) = select_runs(database, "key = ?", runs[0].row)
    query = "SELECT key FROM runs WHERE instance = ? AND is_reference ORDER BY rowid DESC"
    latest_reference = database.first_row(query, digest)
    return {
        "name": first_run.result.instance,
        "digest": digest,
        "reference": latest_reference[0] if latest_reference else "",
        "methods": list(methods.values()),
        "skipped": {},
        "note": UNRECORDED,
    }


def _study(database: Database, layouts: list[TrialLayout]) -> StudyRecord:
    """The study of these layouts. In version 1 a job's row is its key, and a proof serves all studies."""
    rows = {}
    finish_times = []
    for layout in layouts:
        for key in job_keys(layout):
            record = database.first_row("SELECT finished FROM runs WHERE key = ?", key)
            if record:
                rows[key] = key
                finish_times.append(record[0])
        references = select_runs(database, "instance = ? AND is_reference", layout["digest"])
        proof = best_proof(references[::-1])  # the latest, as it may have overturned an earlier one
        if proof:
            rows[layout["reference"]] = proof.row
    begun = min(finish_times, default="")
    return StudyRecord("version 1", layouts, rows, finished=True, begun=begun)
