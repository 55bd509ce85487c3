"""The tables of a study file and their keys. A value of type `Any` is validated where it is used."""

from dataclasses import dataclass, field
from typing import Annotated, Any, TypeVar

from pydantic import BeforeValidator, Field, with_config

from freqbench.harness.engine.limits import DEFAULT_SECONDS
from freqbench.harness.sampling.request import PROOF_SECONDS
from freqbench.instances.problem.validation import CHECKED, Name, validated

FORMAT = "freqbench-study/1"

NonEmpty = Annotated[tuple[Any, ...], Field(min_length=1)]


def _one_or_more(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


@with_config(CHECKED)
@dataclass(frozen=True)
class StudyFile:
    """The top level of the file."""

    instances: NonEmpty
    methods: NonEmpty | None = None
    seeds: Any = 5
    time_limit: Any = None
    iterations: Any = None
    memory_limit: Any = None
    exact_time_limit: Any = DEFAULT_SECONDS
    confirm: bool = False
    certify: bool = False
    store: str | None = None
    known: str | None = None
    format: str = FORMAT


@with_config(CHECKED)
@dataclass(frozen=True)
class InstanceEntry:
    """An entry of `instances`. By its grid, a pattern of files or a sample it may stand for many."""

    name: str
    grid: dict[str, NonEmpty] = field(default_factory=dict)
    objective: str | None = None
    channels: Any = None
    demand: Any = None
    format: str | None = None
    label: Name | None = None
    sample: Any = None
    take: Annotated[tuple[Name, ...], BeforeValidator(_one_or_more)] = ()


@with_config(CHECKED)
@dataclass(frozen=True)
class SampleEntry:
    """The `sample` of an entry of `instances`."""

    cells: Any
    count: Any = 5
    seed: Any = 0
    time_limit: Any = PROOF_SECONDS


@with_config(CHECKED)
@dataclass(frozen=True)
class MethodEntry:
    """An entry of `methods`. By its grid it may stand for many."""

    name: str
    grid: dict[str, NonEmpty] = field(default_factory=dict)
    time_limit: Any = None
    iterations: Any = None
    label: Name | None = None


_Entry = TypeVar("_Entry", InstanceEntry, MethodEntry)


def validated_entries(kind: type[_Entry], entries: tuple[Any, ...], place: str) -> list[_Entry]:
    """The entries of the list at that place in the file. A text stands for a table with only that name."""
    checked = []
    for position, entry in enumerate(entries):
        table = {"name": entry} if isinstance(entry, str) else entry
        checked.append(validated(kind, table, f"{place}[{position}]"))
    return checked
