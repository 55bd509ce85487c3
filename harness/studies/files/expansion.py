"""The instances and methods that an entry of a study file stands for, by its grid and its pattern of files."""

import glob
import json
import os
from collections.abc import Iterator
from itertools import product
from math import prod
from pathlib import Path
from typing import Any

from freqbench.harness.plugins.lookup import choose
from freqbench.harness.sampling.folders import pieces_or_itself
from freqbench.harness.studies.design import StudyMethod, run_limits
from freqbench.harness.studies.layouts.published_values import stem_of
from freqbench.harness.studies.overrides import in_words, read_labelled
from freqbench.instances.errors import InputError
from freqbench.instances.files import PathLike
from freqbench.instances.problem import Problem

from .entries import InstanceEntry, MethodEntry, StudyFile

MOST_COMBINATIONS = 100_000


def problems_of(entry: InstanceEntry, folder: Path) -> Iterator[tuple[str | None, Problem]]:
    """The label and the problem of each instance of an entry. `folder` is that of the study file."""
    overrides = {key: getattr(entry, key) for key in ("objective", "channels", "demand", "format")}
    for name, label in _combinations(entry):
        sources = _sources(name, folder)
        if label and len(sources) > 1 and "{name}" not in label:
            raise InputError(f"{name} stands for {len(sources)} instances, so its label needs {{name}}")
        for source in sources:
            source_label = label and label.replace("{name}", stem_of(str(source)))
            yield source_label, read_labelled(source, **overrides)


def _sources(name: str, folder: Path) -> list[PathLike]:
    """The files that a name or a pattern stands for, with a folder's pieces in its place. A built-in name stays."""
    is_exact_name = os.path.exists(folder / name)
    matches = [name] if is_exact_name else sorted(glob.glob(name, root_dir=folder, recursive=True))
    if not matches:
        if any(sign in name for sign in "*?["):
            raise InputError(f"no file matches {name!r}")
        is_file = os.path.exists(name) or "/" in name
        if not is_file:
            return [name]
        matches = [name]  # reading it says that the study's folder lacks it
    sources = []
    for match in matches:
        sources += pieces_or_itself(folder.absolute() / match)
    return sources


def methods_of(entry: MethodEntry, study: StudyFile, folder: Path) -> Iterator[StudyMethod]:
    """The methods of an entry. If it has a time limit or an iteration limit, it takes neither from the study."""
    own_limits = in_words({"time_limit": entry.time_limit, "iterations": entry.iterations})
    if own_limits:
        limits = run_limits(entry.time_limit, entry.iterations, study.memory_limit)
    else:
        limits = run_limits(study.time_limit, study.iterations, study.memory_limit)
    for spec, label in _combinations(entry):
        yield StudyMethod(choose(spec, folder), limits, own_limits, label)


def _combinations(entry: InstanceEntry | MethodEntry) -> Iterator[tuple[str, str | None]]:
    """A name and a label for each combination. A value fills its `{key}` where there is one, and is otherwise added."""
    grid = entry.grid
    if prod(map(len, grid.values())) > MOST_COMBINATIONS:
        raise InputError(f"{entry.name}: its grid has over {MOST_COMBINATIONS:,} combinations, the limit")
    for values in product(*grid.values()):
        settings = {key: _as_text(value) for key, value in zip(grid, values)}
        yield _filled_name(entry.name, settings), _filled_label(entry, settings)


def _as_text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, default=str)


def _placeholder(key: str) -> str:
    return "{" + key + "}"


def _filled_name(name: str, settings: dict[str, str]) -> str:
    """The name with the settings in their places. One that has no place is added as an option."""
    filled = name
    separator = "," if "=" in name else ":"
    for key, text in settings.items():
        placeholder = _placeholder(key)
        if placeholder in name:
            filled = filled.replace(placeholder, text)
        elif name.startswith("cmd:"):
            raise InputError(f"{name}: the command has no {placeholder} for its grid")
        else:
            filled += f"{separator}{key}={text}"
            separator = ","
    return filled


def _filled_label(entry: InstanceEntry | MethodEntry, settings: dict[str, str]) -> str | None:
    """The label with the settings in their places. Those that vary and have no place follow in brackets."""
    label = entry.label
    if not label:
        return label
    unplaced = []
    for key, text in settings.items():
        placeholder = _placeholder(key)
        if placeholder in label:
            label = label.replace(placeholder, text)
        elif len(entry.grid[key]) > 1:
            unplaced.append(f"{key}={text}")
    if unplaced:
        label += f" ({', '.join(unplaced)})"
    return label
