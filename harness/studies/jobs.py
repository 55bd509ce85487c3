"""One run of a study as a worker gets it, and the key under which it is stored."""

import hashlib
import json
import os
import sys
from dataclasses import replace
from typing import Any, NamedTuple

from freqbench.harness.engine.limits import Limits
from freqbench.harness.engine.registry import Choice
from freqbench.instances.formats import native
from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import has_bcch, per_problem
from freqbench.instances.runtime.processes.parent_side import child_environment

KEY_LENGTH = 32  # hexadecimal digits


class StudyJob(NamedTuple):
    """One run, in a form that can go to another machine."""

    key: str
    digest: str  # of the problem
    problem: Problem | None  # None if the worker has it
    method: tuple[str, Any]  # its name, and its options or plug-in
    limits: Limits
    bound: tuple[float, str] | None = None  # at which the run ends, with the name of its proof
    is_reference: bool = False


class Surroundings(NamedTuple):
    """What a user's heuristic inherits. A worker gets it anew for each study, as it may have served an earlier one."""

    variables: dict[str, str]
    search_path: list[str]

    @classmethod
    def of_this_process(cls) -> "Surroundings":
        search_path = [str(entry) for entry in sys.path if entry]
        return cls(child_environment(), search_path)

    def adopt(self) -> None:
        """Give this process these environment variables and no others, and this search path for modules."""
        for name in os.environ.keys() - self.variables.keys():
            del os.environ[name]
        for name, value in self.variables.items():
            if os.environ.get(name) != value:
                os.environ[name] = value
        sys.path[:] = self.search_path


@per_problem
def digest_of(problem: Problem) -> str:
    """The hash of a problem's content alone: a renamed or moved instance is the same."""
    if any(cell.columns for cell in problem.cells):
        bare_cells = [replace(cell, columns=None) for cell in problem.cells]
        problem = problem.replace(cells=bare_cells)
    text = native.dumps(problem.replace(name="instance"))

    # A store may hold runs from before a new BCCH counted as a change, which must not be reused.
    has_move_costs = any(cell.move_cost is not None for cell in problem.cells)
    prices_changes = problem.objective == "changes" or has_move_costs
    if prices_changes and has_bcch(problem):
        text += "BCCH"
    return hashlib.sha256(text.encode()).hexdigest()


def key_for(identity: list[Any]) -> str:
    """The key in a store of what these values identify. Stores of earlier releases rely on its staying the same."""
    text = json.dumps(identity)
    return hashlib.sha256(text.encode()).hexdigest()[:KEY_LENGTH]


def new_job(problem: Problem, choice: Choice, limits: Limits) -> StudyJob:
    digest = digest_of(problem)
    identity = [
        digest,
        choice.identity,
        limits.seed,
        limits.time_limit,
        limits.iterations,
        limits.memory_limit,
    ]
    method = (choice.method.name, choice.options)
    return StudyJob(key_for(identity), digest, problem, method, limits)
