"""The check of a report's folder: its checksums, its runs, and its tables."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from freqbench.harness.engine.results import Result
from freqbench.harness.engine.summaries import Comparison, StudyResults
from freqbench.harness.reports.folder import derived_texts
from freqbench.harness.studies.environment import environment
from freqbench.harness.studies.evidence import TrialRuns
from freqbench.harness.studies.evidence.checksums import has_checksum, parse_checksums
from freqbench.harness.studies.evidence.records import (
    CHECKSUMS,
    FOLDER,
    FORMAT,
    INDEX,
    EvidenceIndex,
    IndexedTrial,
    RunFile,
    ShownEnvironment,
)
from freqbench.harness.studies.jobs import digest_of
from freqbench.instances.checking.plans import as_plan
from freqbench.instances.errors import InputError
from freqbench.instances.files import naming
from freqbench.instances.formats import native
from freqbench.instances.formats.bounds import LIMITS
from freqbench.instances.formats.native.sizes import require_short_lists
from freqbench.instances.formats.syntax import parse_json, require_format
from freqbench.instances.formats.text import read_text
from freqbench.instances.problem import Problem
from freqbench.instances.problem.validation import MAX_FILE_BYTES, validated

from .audit import Audit
from .instances import InstanceFinder
from .tables import first_difference


def check_folder(audit: Audit, folder: Path, instance_places: list[Path]) -> None:
    """Verify the runs and then the tables. The checksums come last, since they say least of what is wrong."""
    index = _read_index(folder / INDEX)
    finder = InstanceFinder(instance_places)
    comparisons = []
    for done, indexed in enumerate(index.instances):
        audit.bar.show(indexed.name, done, len(index.instances))
        problem = None
        if indexed.instance is None and indexed.recipe is not None:
            problem = finder.find(indexed.checksum, indexed.recipe)
            if problem is None:
                continue
        comparisons.append(_TrialFiles(audit, folder, indexed).comparison(problem))
    verified = tuple(comparison for comparison in comparisons if comparison)
    if len(verified) == len(index.instances):
        report = StudyResults(verified, index.environments, index.notes, index.finished, asdict(index.settings))
        _check_tables(audit, folder, report, index)
    _check_checksums(audit, folder)
    if not index.finished:
        audit.notes.append("The study is unfinished, and its tables say so.")
    if finder.lacking and not audit.broken:
        raise InputError(
            f"{folder}: it gives some instances only by name and checksum. "
            f"Name these, or a folder that has them, with --instances: {', '.join(finder.lacking.values())}"
        )


def _read_index(path: Path) -> EvidenceIndex:
    with naming(path):
        document = parse_json(read_text(path))
        require_format(document.get("format"), FORMAT)
        index = validated(EvidenceIndex, document, "study")
        for place, description in enumerate(index.environments):
            validated(ShownEnvironment, description, f"environments[{place}]")
        if len({trial.name for trial in index.instances}) < len(index.instances):
            raise InputError("instances: two have the same name")
        return index


class _TrialFiles:
    """The files of one instance. One that cannot be read is a fault of the study, like one that is false."""

    def __init__(self, audit: Audit, folder: Path, indexed: IndexedTrial) -> None:
        self._audit = audit
        self._folder = folder
        self._indexed = indexed
        self._documents: dict[str, dict[str, Any]] = {}
        self._last_file = INDEX

    def comparison(self, problem: Problem | None) -> Comparison | None:
        """The instance's rows, or None if something in its files does not hold."""
        try:
            problem = problem or self._problem()
            trial = self._trial(problem)
        except InputError as error:
            self._audit.refute(self._last_file, str(error))
            return None
        except OSError as error:
            self._audit.refute(self._last_file, (error.strerror or str(error)).lower())
            return None
        return self._audit.check_trial(problem, trial, self._documents)

    def _text(self, name: str) -> str:
        self._last_file = f"{FOLDER}/{name}"
        return read_text(self._folder / self._last_file)

    def _problem(self) -> Problem:
        if self._indexed.instance is None:
            raise InputError(f"{self._indexed.name} has neither an instance nor a recipe")
        problem = Problem(**native.parse(self._text(self._indexed.instance)))
        if digest_of(problem) != self._indexed.checksum:
            raise InputError("it is not the instance that the study has the checksum of")
        return problem

    def _document(self, name: str) -> dict[str, Any]:
        text = self._text(name)
        require_short_lists(text, LIMITS)
        self._documents[self._last_file] = parse_json(text)
        return self._documents[self._last_file]

    def _run(self, name: str, problem: Problem) -> Result:
        run = validated(RunFile, self._document(name), "run")
        if run.objective != problem.objective:
            raise InputError(f"it is for {run.objective}, and the instance's objective is {problem.objective}")
        return Result(**vars(run) | {"instance": self._indexed.name})

    def _trial(self, problem: Problem) -> TrialRuns:
        indexed = self._indexed
        methods = []
        for method in indexed.methods:
            runs = [replace(self._run(name, problem), method=method.name) for name in method.runs]
            methods.append((asdict(method), runs))
        return TrialRuns(
            source_name=indexed.name,
            digest=indexed.checksum,
            reference=self._run(indexed.reference, problem),
            methods=methods,
            skipped=indexed.skipped,
            plans=[as_plan(self._document(name).get("plan")) for name in indexed.plans],
            taken=self._run(indexed.taken, problem) if indexed.taken else None,
            published=indexed.published,
        )


def _check_tables(audit: Audit, folder: Path, report: StudyResults, index: EvidenceIndex) -> None:
    hint = ""
    if index.versions.get("source") != environment()["source"]:
        hint = (
            f". Another freqbench wrote it, of version {index.versions.get('freqbench')}, which may word it otherwise"
        )
    for name, derived in derived_texts(report).items():
        content = _content(audit, folder, name)
        if content is None:
            continue
        audit.counts["tables"] += 1
        difference = first_difference(content.decode(errors="replace"), derived)
        if difference:
            audit.refute(name, difference + hint)


def _content(audit: Audit, folder: Path, name: str) -> bytes | None:
    """The bytes of a file. A table or a chart may have been removed, which is only noted."""
    path = folder / name
    if not path.is_file():
        if name.startswith(f"{FOLDER}/"):
            audit.refute(name, "it is missing")
        elif name not in audit.missing:
            audit.missing.append(name)
        return None
    with naming(path):
        if path.stat().st_size > 10 * MAX_FILE_BYTES:
            raise InputError(f"it has over {10 * MAX_FILE_BYTES:,} bytes, which is the limit")
        return path.read_bytes()


def _check_checksums(audit: Audit, folder: Path) -> None:
    """Find the changes that leave a study true, as in a certificate's hints, and those in charts."""
    listing = _content(audit, folder, CHECKSUMS)
    try:
        checksums = parse_checksums((listing or b"").decode(errors="replace"))
    except InputError as error:
        audit.refute(CHECKSUMS, str(error))
        return
    refuted = {breach.rule for breach in audit.broken}
    for name, checksum in checksums.items():
        content = None if name in refuted else _content(audit, folder, name)
        if content is not None and not has_checksum(content, checksum):
            audit.refute(name, f"it has changed since it was written: its checksum is not that in {CHECKSUMS}")
