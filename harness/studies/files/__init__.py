"""Study files: TOML that names instances, methods, seeds and limits. It may import all else in `studies`."""

import tomllib
from collections.abc import Mapping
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
from freqbench.instances.errors import InputError
from freqbench.instances.files import PathLike, naming
from freqbench.instances.formats.syntax import require_format
from freqbench.instances.formats.text import read_text
from freqbench.instances.problem import Problem
from freqbench.instances.problem.validation import validated

from .entries import FORMAT, InstanceEntry, MethodEntry, SampleEntry, StudyFile, validated_entries
from .expansion import methods_of, problems_of
from .sampled_pieces import sampled_pieces

# A label, and an instance or the request for pieces of one.
_LabelledSource = tuple[str | None, Problem | SampleRequest]


class PreparedStudy(NamedTuple):
    """What a study file asks for."""

    trials: list[Trial]
    store: PathLike
    known: Path | None  # the table of published values


def run_study(
    path: PathLike,
    *,
    store: PathLike | None = None,
    reuse: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    confirm: bool = False,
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
        study = read_study(path, confirm, store, workers)
    except KeyboardInterrupt:
        empty_report = GapReport((), notes=("Interrupted before the first run.",), finished=False)
        raise Interrupted(empty_report) from None
    return run_trials(study.trials, study.store, workers, scheduler, labels, known or study.known, reuse)


def read_study(
    path: PathLike, confirm: bool = False, store: PathLike | None = None, workers: int | None = None
) -> PreparedStudy:
    """Read a study file. Pieces that the store lacks are sampled here, once the whole file is checked."""
    with naming(path):
        study = _parse(path)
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
        labels, problems = zip(*_instances(sources, store))
        trials = design(problems, methods or limits, seeds, exact_time_limit, confirm or study.confirm)
        trials = [replace(trial, label=label) for trial, label in zip(trials, labels)]
        known = folder / study.known if study.known else None
        return PreparedStudy(trials, store, known)


def _parse(path: PathLike) -> StudyFile:
    try:
        document = tomllib.loads(read_text(path))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"not valid TOML: {error}") from None
    require_format(document.get("format", FORMAT), FORMAT)
    return validated(StudyFile, document, "study")


def _sources(study: StudyFile, folder: Path, workers: int | None) -> list[_LabelledSource]:
    """Read all instances. Where pieces of one are wanted, the request is checked, and nothing is sampled yet."""
    sources: list[_LabelledSource] = []
    entries = validated_entries(InstanceEntry, study.instances, "instances")
    for position, entry in enumerate(entries):
        for label, problem in problems_of(entry, folder):
            if entry.sample is None:
                sources.append((label, problem))
            else:
                request = _sample_request(problem, entry.sample, f"instances[{position}].sample", workers)
                sources.append((label, request))
    return sources


def _sample_request(problem: Problem, table: Any, place: str, workers: int | None) -> SampleRequest:
    entry = validated(SampleEntry, table, place)
    with naming(place):
        return SampleRequest.checked(problem, entry.cells, entry.count, entry.seed, entry.time_limit, workers)


def _instances(sources: list[_LabelledSource], store_path: PathLike) -> list[tuple[str | None, Problem]]:
    """The label and the problem of each instance, with its pieces in the place of each request."""
    instances = []
    for label, source in sources:
        if isinstance(source, Problem):
            instances.append((label, source))
            continue
        with closing(Store(store_path)) as store:
            pieces = sampled_pieces(source, store)
        for number, piece in enumerate(pieces, 1):
            piece_label = label and f"{label} #{number}"
            instances.append((piece_label, piece))
    return instances
