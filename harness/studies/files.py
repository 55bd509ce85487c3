"""Study files: TOML that names instances, methods, seeds and limits."""

import glob
import json
import os
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass, field, replace
from itertools import product
from math import prod
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, with_config

from freqbench.harness.engine.limits import DEFAULT_SECONDS, Seconds
from freqbench.harness.engine.results import Interrupted
from freqbench.harness.plugins.lookup import choose
from freqbench.harness.reports.gap_report import GapReport
from freqbench.harness.sampling.candidates import PROOF_SECONDS, Request
from freqbench.harness.sampling.folders import pieces_or_itself
from freqbench.instances.errors import InputError
from freqbench.instances.files import PathLike, naming
from freqbench.instances.formats.syntax import require_format
from freqbench.instances.formats.text import read_text
from freqbench.instances.problem import Problem
from freqbench.instances.problem.validation import CHECKED, Name, validated

from .design import StudyMethod, Trial, design, in_words, read_labelled, run_limits, seeds_of
from .layouts.published_values import stem_of
from .sampled_pieces import sampled_pieces
from .store import Store
from .study_job import run_trials

FORMAT = "freqbench-study/1"
MOST_COMBINATIONS = 100_000

Entries = Annotated[tuple[Any, ...], Field(min_length=1)]


@with_config(CHECKED)
@dataclass(frozen=True)
class _File:
    instances: Entries
    methods: Entries | None = None
    seeds: Any = 5
    time_limit: Any = None
    iterations: Any = None
    memory_limit: Any = None
    exact_time_limit: Any = DEFAULT_SECONDS
    confirm: bool = False
    store: str | None = None
    known: str | None = None
    format: str = FORMAT


@with_config(CHECKED)
@dataclass(frozen=True)
class _Instances:
    name: str
    grid: dict[str, Entries] = field(default_factory=dict)
    objective: str | None = None
    channels: Any = None
    demand: Any = None
    format: str | None = None
    label: Name | None = None
    sample: Any = None


@with_config(CHECKED)
@dataclass(frozen=True)
class _Sample:
    cells: Any
    count: Any = 5
    seed: Any = 0
    time_limit: Any = PROOF_SECONDS


@with_config(CHECKED)
@dataclass(frozen=True)
class _Methods:
    name: str
    grid: dict[str, Entries] = field(default_factory=dict)
    time_limit: Any = None
    iterations: Any = None
    label: Name | None = None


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
        trials, store, named = read_study(path, confirm, store, workers)
    except KeyboardInterrupt:
        raise Interrupted(GapReport((), notes=("Interrupted before the first run.",), finished=False)) from None
    return run_trials(trials, store, workers, scheduler, labels, known or named, reuse)


def read_study(
    path: PathLike, confirm: bool = False, store: PathLike | None = None, workers: int | None = None
) -> tuple[list[Trial], PathLike, Path | None]:
    """The trials, their store, and the table of published values.

    Pieces that the store lacks are sampled here, once the whole file is checked.
    """
    with naming(path):
        try:
            document = tomllib.loads(read_text(path))
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise InputError(f"not valid TOML: {error}") from None
        require_format(document.get("format", FORMAT), FORMAT)
        given, folder = validated(_File, document, "study"), Path(path).parent
        limits = run_limits(given.time_limit, given.iterations, given.memory_limit)
        seeds = seeds_of(given.seeds)
        sources = [
            (
                label,
                problem
                if entry.sample is None
                else _request(problem, entry.sample, f"instances[{place}].sample", workers),
            )
            for place, entry in enumerate(_entries(_Instances, given.instances, "instances"))
            for label, problem in _problems(entry, folder)
        ]
        methods = [
            e for entry in _entries(_Methods, given.methods or (), "methods") for e in _methods(entry, given, folder)
        ]
        exact_time_limit = validated(Seconds, given.exact_time_limit, "exact time limit")
        store = store or (folder / given.store if given.store else Path(path).with_suffix(".sqlite"))
        labels, problems = zip(*(each for label, source in sources for each in _instances(label, source, store)))
        trials = design(problems, methods or limits, seeds, exact_time_limit, confirm or given.confirm)
        known = folder / given.known if given.known else None
        return [replace(trial, label=label) for trial, label in zip(trials, labels)], store, known


def _request(problem: Problem, entry: Any, place: str, workers: int | None) -> Request:
    given = validated(_Sample, entry, place)
    with naming(place):
        return Request.checked(problem, given.cells, given.count, given.seed, given.time_limit, workers)


def _instances(label: str | None, source: Problem | Request, store: PathLike) -> list[tuple[str | None, Problem]]:
    if isinstance(source, Problem):
        return [(label, source)]
    with closing(Store(store)) as opened:
        return [(label and f"{label} #{n}", piece) for n, piece in enumerate(sampled_pieces(source, opened), 1)]


def _entries(kind: type, entries: tuple[Any, ...], place: str) -> list[Any]:
    return [
        validated(kind, {"name": entry} if isinstance(entry, str) else entry, f"{place}[{position}]")
        for position, entry in enumerate(entries)
    ]


def _swept(entry: _Instances | _Methods) -> Iterator[tuple[str, str | None]]:
    """A name and a label for each combination. A value fills its `{key}` where there is one, and is otherwise added."""
    name, grid = entry.name, entry.grid
    if prod(map(len, grid.values())) > MOST_COMBINATIONS:
        raise InputError(f"{name}: its grid has over {MOST_COMBINATIONS:,} combinations, the limit")
    for values in product(*grid.values()):
        spec, separator, label, added = name, "," if "=" in name else ":", entry.label or "", []
        for key, value in zip(grid, values):
            text = value if isinstance(value, str) else json.dumps(value, default=str)
            added += [f"{key}={text}"] * (f"{{{key}}}" not in label and len(grid[key]) > 1)
            label = label.replace(f"{{{key}}}", text)
            if f"{{{key}}}" in name:
                spec = spec.replace(f"{{{key}}}", text)
            elif name.startswith("cmd:"):
                raise InputError(f"{name}: the command has no {{{key}}} for its grid")
            else:
                spec, separator = f"{spec}{separator}{key}={text}", ","
        yield spec, entry.label and label + f" ({', '.join(added)})" * bool(added)


def _problems(entry: _Instances, folder: Path) -> Iterator[tuple[str | None, Problem]]:
    overrides = {key: getattr(entry, key) for key in ("objective", "channels", "demand", "format")}
    for name, label in _swept(entry):
        sources = [name] if os.path.exists(folder / name) else sorted(glob.glob(name, root_dir=folder, recursive=True))
        if not sources and any(sign in name for sign in "*?["):
            raise InputError(f"no file matches {name!r}")
        is_file = bool(sources) or os.path.exists(name) or "/" in name
        every = [
            each
            for source in sources or [name]
            for each in (pieces_or_itself(folder.absolute() / source) if is_file else [source])
        ]
        if label and len(every) > 1 and "{name}" not in label:
            raise InputError(f"{name} stands for {len(every)} instances, so its label needs {{name}}")
        for each in every:
            yield label and label.replace("{name}", stem_of(str(each))), read_labelled(each, **overrides)


def _methods(entry: _Methods, given: _File, folder: Path) -> Iterator[StudyMethod]:
    own = in_words({"time_limit": entry.time_limit, "iterations": entry.iterations})
    source: Any = entry if own else given
    limits = run_limits(source.time_limit, source.iterations, given.memory_limit)
    for spec, label in _swept(entry):
        yield StudyMethod(choose(spec, folder), limits, own, label)
