"""The messages between the supervisor and a host.

A host first gets its plug-in. For each run it then gets a `Preparation` and a `RunOrder`, and ends each of the two
with `HostReady`. After a `FunctionPlan` or a `ProgramReport` it waits for the answer `Proceed` or `Stop`.
"""

import math
from typing import NamedTuple

from freqbench.instances.problem import Plan, Problem


class Preparation(NamedTuple):
    """What earlier runs of a function have imported and compiled, for the host to do ahead of the next."""

    modules: tuple[str, ...]
    signatures: tuple[bytes, ...]


class RunRequest(NamedTuple):
    """The seed and the limits of one run. A program that has given no plan is stopped at `first_plan_by`."""

    seed: int
    seconds: float
    first_plan_by: float


class RunOrder(NamedTuple):
    problem: Problem | None  # None if it is that of the last run
    request: RunRequest


class Proceed(NamedTuple):
    """The answer to a plan that lets the run go on. A program is stopped at `stop_at`, if that is before its limit."""

    stop_at: float = math.inf


class Used(NamedTuple):
    """Something that the heuristic uses, in the form of `dependencies.py`."""

    use: str


class ModuleImported(NamedTuple):
    """A module that a run has imported."""

    name: str


class CompilingBegan:
    """Numba has begun to compile, or to load from its cache."""


class CompilingEnded(NamedTuple):
    signatures: list[bytes]  # the new ones, pickled


class RunStarted(NamedTuple):
    """The heuristic's clock runs."""

    fork: int | None  # the process that may be killed to end the run, if there is one


class FunctionPlan(NamedTuple):
    """What a function has returned or yielded, when it did, and how its numbers were read."""

    seconds: float
    plan: Plan | None
    assumed: tuple[str, ...]


class FunctionReturned(NamedTuple):
    seconds: float


class ProgramReport(NamedTuple):
    """A program's plan, or the `fault` of what was meant as one. The last has neither, and tells when the run ended.

    `labelled` says that the program has labelled a plan, with this report or before it.
    """

    seconds: float
    labelled: bool
    plan: Plan | None = None
    fault: str | None = None
    line: int = 0
    assumed: tuple[str, ...] = ()
    quote: str = ""  # the end of its output, for messages


class RunFailed(NamedTuple):
    reason: str


class HostReady(NamedTuple):
    """The end of a preparation or of a run."""

    is_fit: bool  # whether the host can take another run
