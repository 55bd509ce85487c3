"""The runs behind a report's rows, and the index that lists them in a folder, `freqbench-evidence/1`."""

from dataclasses import dataclass, field
from typing import Annotated, Any, NamedTuple

from pydantic import ConfigDict, Field, StrictFloat, StrictInt, with_config

from freqbench.harness.engine.limits import Count, Seed
from freqbench.harness.engine.results import Result
from freqbench.harness.engine.summaries import Published
from freqbench.harness.studies.layouts.labels import MethodLayout
from freqbench.instances.problem import Plan
from freqbench.instances.problem.validation import CHECKED, Channel, Demand, Name

FORMAT = "freqbench-evidence/1"
FOLDER = "evidence"
INDEX = f"{FOLDER}/study.json"
CHECKSUMS = f"{FOLDER}/checksums.txt"

MethodRuns = tuple[MethodLayout, list[Result]]


class TrialRuns(NamedTuple):
    """All that one instance's rows are made of. Its results have the names that the report shows."""

    source_name: str  # of the instance, before any label
    digest: str
    reference: Result
    methods: list[MethodRuns]
    skipped: dict[str, str]
    plans: list[Plan]  # of earlier references
    taken: Result | None  # from the user's files
    published: Published | None


# Each part of a file's name is plain, so that it cannot lead out of the folder.
FileName = Annotated[str, Field(pattern=r"^[\w-][\w.-]*(/[\w-][\w.-]*)*$", max_length=250)]


@with_config(CHECKED)
@dataclass(frozen=True)
class Recipe:
    """How an instance that is not copied follows from its source: its cells with their demands, and its settings."""

    source: Name
    objective: Name
    channels: tuple[Channel, ...] | None
    demands: dict[Name, Demand]


@with_config(CHECKED)
@dataclass(frozen=True)
class IndexedMethod:
    name: Name  # as it is shown
    spec: Name  # as it was run
    exact: bool
    runs: tuple[FileName, ...]


@with_config(CHECKED)
@dataclass(frozen=True)
class IndexedTrial:
    """An instance in the index. The names of files start from the folder `evidence`."""

    name: Name
    checksum: Name
    instance: FileName | None
    recipe: Recipe | None
    reference: FileName
    taken: FileName | None
    plans: tuple[FileName, ...]
    methods: tuple[IndexedMethod, ...]
    skipped: dict[Name, Name]
    published: Published | None


@with_config(ConfigDict(extra="ignore", allow_inf_nan=False))
@dataclass(frozen=True)
class ShownEnvironment:
    """What a table's note says of a machine."""

    processor: str
    cores: StrictInt
    memory_gb: StrictFloat
    system: str
    python: str
    freqbench: str | None
    cpu_quota: StrictFloat | None = None
    memory_quota_gb: StrictFloat | None = None


@with_config(CHECKED)
@dataclass(frozen=True)
class ShownSettings:
    seeds: list[Seed] = field(default_factory=list)
    time_limit: float | None = None
    iterations: Count | None = None
    memory_limit: float | None = None
    exact_time_limit: float | None = None


@with_config(CHECKED)
@dataclass(frozen=True)
class EvidenceIndex:
    format: str
    versions: dict[Name, str | None]  # of what wrote the folder
    environments: tuple[dict[Name, Any], ...]  # of the runs
    settings: ShownSettings
    notes: tuple[Name, ...]
    finished: bool
    instances: tuple[IndexedTrial, ...]
    sources: dict[Name, str] = field(default_factory=dict)  # the folder of each heuristic's files


@with_config(ConfigDict(extra="ignore", allow_inf_nan=False))
@dataclass(frozen=True, kw_only=True)
class RunFile(Result):
    """A `Result` as its file is read. The file's other keys follow from these."""
