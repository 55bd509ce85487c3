"""The files of the folder `evidence`."""

import json
import logging
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from freqbench.harness.engine.results import Result, Status
from freqbench.harness.engine.summaries import StudyResults
from freqbench.harness.reports.folder import Copying, file_name
from freqbench.harness.studies.environment import environment, software_in
from freqbench.harness.studies.jobs import digest_of
from freqbench.instances.errors import first_few
from freqbench.instances.formats import native, plans
from freqbench.instances.problem import Problem

from .checksums import checksums_text
from .origins import Origin, source_files
from .recipes import may_not_be_copied, recipe_of
from .records import (
    CHECKSUMS,
    FOLDER,
    FORMAT,
    INDEX,
    EvidenceIndex,
    IndexedMethod,
    IndexedTrial,
    ShownSettings,
    TrialRuns,
)


@dataclass(frozen=True)
class StudyEvidence:
    """The runs behind a report. `problem_of` gives the instance with a digest."""

    trials: tuple[TrialRuns, ...]
    problem_of: Callable[[str], Problem]
    origin: Origin
    store_folder: Path

    def files(self, report: StudyResults, beside: Mapping[str, bytes], copy: Copying, source: bool) -> dict[str, bytes]:
        """The content of each file by its name, with the checksums of these and of the files `beside` them."""
        folder = _EvidenceFolder()
        indexed = []
        for number, trial in enumerate(self.trials, 1):
            is_copied = copy == "all" or (copy == "free" and not may_not_be_copied(trial.source_name))
            indexed.append(folder.add_trial(number, trial, self.problem_of(trial.digest), is_copied))
        _say_what_is_not_copied(indexed)
        if self.origin.get("study_file"):
            folder.add("study.toml", self.origin["study_file"].encode())
        index = EvidenceIndex(
            format=FORMAT,
            versions=software_in(environment()),
            environments=report.environments,
            settings=ShownSettings(**report.settings),
            notes=report.notes,
            finished=report.finished,
            instances=tuple(indexed),
            sources=self._add_sources(folder) if source else {},
        )
        files = folder.files | {INDEX: json.dumps(asdict(index), indent=1).encode() + b"\n"}
        return files | {CHECKSUMS: checksums_text({**beside, **files}).encode()}

    def _add_sources(self, folder: "_EvidenceFolder") -> dict[str, str]:
        places = {}
        for number, (method, files) in enumerate(source_files(self.origin, self.store_folder), 1):
            places[method] = f"source/{number}-{file_name(method)}"
            for name, content in files.items():
                folder.add(f"{places[method]}/{name}", content)
        return places


class _EvidenceFolder:
    """The files so far, by their names from the report's folder."""

    def __init__(self) -> None:
        self.files: dict[str, bytes] = {}

    def add(self, name: str, content: bytes) -> str:
        self.files[f"{FOLDER}/{name}"] = content
        return name

    def _add_json(self, name: str, document: dict[str, Any]) -> str:
        return self.add(f"{name}.json", json.dumps(document).encode() + b"\n")

    def _add_run(self, name: str, result: Result) -> str:
        return self._add_json(name, result.to_dict() | {"bound_assurance": result.bound_assurance})

    def add_trial(self, number: int, trial: TrialRuns, problem: Problem, is_copied: bool) -> IndexedTrial:
        """Add the files of one instance, in a folder of their own. The user's own columns are left out."""
        name = trial.reference.instance
        place = f"{number}-{file_name(name)}"
        instance = None
        if is_copied:
            bare = problem.replace(name=name, cells=[replace(cell, columns=None) for cell in problem.cells])
            instance = self.add(f"{place}/instance.json", native.dumps(bare).encode())
        methods = []
        for position, (method, runs) in enumerate(trial.methods, 1):
            stem = f"{place}/{position}-{file_name(method['name'])}"
            shown_runs = runs if method["exact"] else map(_without_bound, runs)
            names = tuple(self._add_run(f"{stem}-seed-{run.seed}", run) for run in shown_runs)
            methods.append(IndexedMethod(method["name"], method["spec"], method["exact"], names))
        earlier_plans = []
        for position, plan in enumerate(trial.plans, 1):
            document = {"format": plans.FORMAT, "plan": plan}
            earlier_plans.append(self._add_json(f"{place}/earlier-plan-{position}", document))
        return IndexedTrial(
            name=name,
            checksum=digest_of(problem),
            instance=instance,
            recipe=None if is_copied else recipe_of(problem, trial.source_name),
            reference=self._add_run(f"{place}/reference", trial.reference),
            taken=self._add_run(f"{place}/taken", trial.taken) if trial.taken else None,
            plans=tuple(earlier_plans),
            methods=tuple(methods),
            skipped=trial.skipped,
            published=trial.published,
        )


def _without_bound(run: Result) -> Result:
    """A heuristic's run without the bound that it was told, which is no claim of its own."""
    status: Status = "unknown" if run.value is None else "feasible"
    return replace(run, status=status, bound=None, proof=None, explanation=None, assurance=None, bound_assurance=None)


def _say_what_is_not_copied(indexed: list[IndexedTrial]) -> None:
    sources = list(dict.fromkeys(trial.recipe.source for trial in indexed if trial.recipe))
    if sources:
        logging.getLogger("freqbench").warning(
            "the instances from %s go by name and checksum, so 'check' will need --instances. "
            "If you may pass them on, give --copy all",
            first_few(sources),
        )
