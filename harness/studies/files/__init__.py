"""Study files: TOML that names instances, methods, seeds and limits. It may import all else in `studies`."""

import tomllib
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from freqbench.harness.engine.limits import Seconds
from freqbench.harness.engine.results import Interrupted
from freqbench.harness.reports.gap_report import GapReport
from freqbench.harness.sampling.request import SampleRequest
from freqbench.harness.studies.design import StudyMethod, Trial, design, run_limits, seeds_of
from freqbench.harness.studies.store import Store
from freqbench.harness.studies.study_job import run_trials
from freqbench.harness.studies.taken import files_for, with_taken
from freqbench.instances.errors import InputError
from freqbench.instances.files import PathLike, naming
from freqbench.instances.formats.syntax import require_format
from freqbench.instances.formats.text import read_text
from freqbench.instances.problem import Problem
from freqbench.instances.problem.validation import validated

from .entries import FORMAT, InstanceEntry, MethodEntry, SampleEntry, StudyFile, validated_entries
from .expansion import methods_of, problems_of
from .sampled_pieces import sampled_pieces


class _StudyInstance(NamedTuple):
    label: str | None
    source: Any  # a problem, or the request for pieces of one
    taken_files: Sequence[Path] = ()


class PreparedStudy(NamedTuple):
    """What a study file asks for."""

    trials: list[Trial]
    store: PathLike
    known: Path | None  # the table of published values
    text: str


def run_study(
    path: PathLike,
    *,
    store: PathLike | None = None,
    reuse: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    confirm: bool = False,
    certify: bool = False,
    labels: Mapping[str, str] | None = None,
    known: PathLike | None = None,
) -> GapReport:
    """Run what the store lacks of a study.

    Args:
        path: A TOML file of instances, methods, seeds and limits.
        store: The SQLite file. By default the one that the study names, or else one beside it, ending in `.sqlite`.
        reuse: As in `gap`.
        workers: How many runs go at once; by default one a core, up to 16.
        scheduler: The address of a Dask cluster to run on.
        confirm: As in `gap`.
        certify: As in `gap`.
        labels: As in `gap`. They replace those in the file.
        known: As in `gap`, in place of the table that the study names.

    Returns:
        The report of the whole study.

    Raises:
        InputError: The file, the store or an argument cannot be used.
        Contradiction: Two results cannot both be true, such as a checked plan and a bound that it beats.
        Interrupted: Ctrl-C. Its `result` holds the report of the finished runs.
    """
    try:
        study = read_study(path, confirm, store, workers, certify)
    except KeyboardInterrupt:
        empty_report = GapReport((), notes=("Interrupted before the first run.",), finished=False)
        raise Interrupted(empty_report) from None
    return run_trials(study.trials, study.store, workers, scheduler, labels, known or study.known, reuse, study.text)


def read_study(
    path: PathLike,
    confirm: bool = False,
    store: PathLike | None = None,
    workers: int | None = None,
    certify: bool = False,
) -> PreparedStudy:
    """Read a study file. Pieces that the store lacks are sampled here, once the whole file is checked."""
    with naming(path):
        text = read_text(path)
        study = _parse(text)
        folder = Path(path).parent
        limits = run_limits(study.time_limit, study.iterations, study.memory_limit)
        seeds = seeds_of(study.seeds)
        sources = _sources(study, folder, workers)
        methods: list[StudyMethod] = []
        for entry in validated_entries(MethodEntry, study.methods or (), "methods"):
            methods += methods_of(entry, study, folder)
        exact_time_limit = validated(Seconds, study.exact_time_limit, "exact time limit")

        if not store:
            store = folder / study.store if study.store else Path(path).with_suffix(".sqlite")
        labels, problems, taken_files = zip(*_instances(sources, store))
        confirm = confirm or study.confirm
        trials = design(problems, methods or limits, seeds, exact_time_limit, confirm, certify or study.certify)
        trials = [replace(trial, label=label) for trial, label in zip(trials, labels)]
        trials = list(map(with_taken, trials, taken_files))
        known = folder / study.known if study.known else None
        return PreparedStudy(trials, store, known, text)


def _parse(text: str) -> StudyFile:
    try:
        document = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"not valid TOML: {error}") from None
    require_format(document.get("format", FORMAT), FORMAT)
    return validated(StudyFile, document, "study")


def _sources(study: StudyFile, folder: Path, workers: int | None) -> list[_StudyInstance]:
    """Read all instances. Where pieces of one are wanted, the request is checked, and nothing is sampled yet."""
    sources: list[_StudyInstance] = []
    entries = validated_entries(InstanceEntry, study.instances, "instances")
    for position, entry in enumerate(entries):
        if entry.take and entry.sample is not None:
            raise InputError(f"instances[{position}]: 'take' is for whole instances, and not for sampled pieces")
        problems = list(problems_of(entry, folder))
        files = files_for([folder / name for name in entry.take], [problem.name for _, problem in problems])
        for (label, problem), taken_files in zip(problems, files):
            if entry.sample is None:
                sources.append(_StudyInstance(label, problem, taken_files))
            else:
                request = _sample_request(problem, entry.sample, f"instances[{position}].sample", workers)
                sources.append(_StudyInstance(label, request))
    return sources


def _sample_request(problem: Problem, table: Any, place: str, workers: int | None) -> SampleRequest:
    entry = validated(SampleEntry, table, place)
    with naming(place):
        return SampleRequest.checked(problem, entry.cells, entry.count, entry.seed, entry.time_limit, workers)


def _instances(sources: list[_StudyInstance], store_path: PathLike) -> list[_StudyInstance]:
    """The instances, with its pieces in the place of each request."""
    instances = []
    for label, source, taken_files in sources:
        if isinstance(source, Problem):
            instances.append(_StudyInstance(label, source, taken_files))
            continue
        with closing(Store(store_path)) as store:
            pieces = sampled_pieces(source, store)
        for number, piece in enumerate(pieces, 1):
            piece_label = label and f"{label} #{number}"
            instances.append(_StudyInstance(piece_label, piece))
    return instances
