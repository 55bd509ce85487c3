"""The studies in a store of version 1. It recorded only the one last begun, in its table `trials`."""

import json
from collections import Counter, defaultdict

from freqbench.harness.engine.registry import METHODS, load
from freqbench.harness.studies.layouts.labels import Layout

from .database import Database
from .records import StudyRecord, layout_in
from .rows import best_proof, select_runs

UNRECORDED = (
    "Release 0.1 kept these runs without their study, and so without the methods' options. "
    "Where a seed ran more than once, its runs are numbered in the order in which they were made."
)


def studies_of_version_1(database: Database) -> list[StudyRecord]:
    """The recorded study comes last. Before it, the other runs make a study for each instance and set of limits."""
    texts = database.execute("SELECT layout FROM trials ORDER BY position")
    layouts = [layout_in(database, text) for (text,) in texts]
    recorded = {job for layout in layouts for method in layout["methods"] for job in method["runs"]}
    others: dict[tuple[object, ...], list[tuple[str, str, int]]] = defaultdict(list)
    query = "SELECT key, instance, method, seed, limits FROM runs WHERE NOT is_reference ORDER BY rowid"
    for row, digest, method, seed, text in database.execute(query):
        if row not in recorded:
            with database.decoding("a run"):
                limits = json.loads(text)
                group = digest, limits["time_limit"], limits["iterations"], limits.get("memory_limit")
            others[group].append((row, method, seed))
    studies = [_study(database, [_layout(database, str(group[0]), runs)]) for group, runs in others.items()]
    return [*studies, _study(database, layouts)] if layouts else studies


def _layout(database: Database, digest: str, runs: list[tuple[str, str, int]]) -> Layout:
    """For runs that are each a row, a method and a seed."""
    repeats: Counter[tuple[str, int]] = Counter()
    methods: dict[str, Layout] = {}
    for row, method, seed in runs:
        repeats[method, seed] += 1
        name = method if repeats[method, seed] == 1 else f"{method} #{repeats[method, seed]}"
        exact = method in METHODS and load(method).exact
        methods.setdefault(name, {"name": name, "exact": exact, "runs": []})["runs"].append(row)
    (first,) = select_runs(database, "key = ?", runs[0][0])
    reference = database.one("SELECT key FROM runs WHERE instance = ? AND is_reference ORDER BY rowid DESC", digest)
    return {
        "name": first.result.instance,
        "digest": digest,
        "reference": reference[0] if reference else "",
        "methods": list(methods.values()),
        "skipped": {},
        "note": UNRECORDED,
    }


def _study(database: Database, layouts: list[Layout]) -> StudyRecord:
    """In that version a job's row is its key, and a proof served every study of its instance."""
    rows, finished_at = {}, []
    for layout in layouts:
        for job in (layout["reference"], *(job for method in layout["methods"] for job in method["runs"])):
            if found := database.one("SELECT finished FROM runs WHERE key = ?", job):
                rows[job] = job
                finished_at.append(found[0])
        references = select_runs(database, "instance = ? AND is_reference", layout["digest"])
        if proof := best_proof(references[::-1]):  # the latest, as it may have overturned an earlier one
            rows[layout["reference"]] = proof.row
    return StudyRecord("version 1", layouts, rows, finished=True, begun=min(finished_at, default=""))
