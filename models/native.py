"""What `CpsatModel` and `HighsModel` have in common for a user. No part of a formulation is here."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar

from freqbench.instances.derived.first_plans.first_fit import useful_channels
from freqbench.instances.errors import InputError
from freqbench.instances.problem import Problem, require_problem
from freqbench.instances.problem.fields import usable_channels
from freqbench.instances.runtime.method import Method, Run

from .isolation.parent import run_isolated
from .size import ASSIGNMENT_SUPPORT, assignment_obstacle


class NativeModel(ABC):
    """A solver's own model of a problem, over `channels`. Add constraints to it, then `solve(model)`."""

    _backend: ClassVar[str]
    _target: ClassVar[str]  # "module:function" that solves it, pickled, in the child process

    def __init__(self, problem: Problem, _channels: Sequence[int] | None = None) -> None:
        require_problem(problem)
        reason = assignment_obstacle(problem)
        if reason:
            raise InputError(f"{self._backend} cannot take {problem.name}: {reason}")
        self.problem = problem
        self.channels = tuple(_channels or usable_channels(problem) or useful_channels(problem))

    @abstractmethod
    def _objective_changed(self) -> bool: ...

    def _as_method(self) -> Method:
        """A method that solves this model, with all that the user has added, in the child process."""
        import cloudpickle

        if self._objective_changed():
            raise InputError("the model's objective was changed; values come from the checker, so add constraints only")

        def solve(run: Run, _: object) -> None:
            run_isolated(run, self._target, cloudpickle.dumps(self))

        return Method(f"{self._backend} (user's model)", "", ASSIGNMENT_SUPPORT, solve, exact=True)

    def _report(self, run: Run, solver: str, lower_bound: float) -> None:
        """Pass a bound on the model's cost to the findings. An infinite one says that the model has no solution."""
        if self.problem.channels is None:  # the spectrum goes on past the model, and the best plan may lie there
            lower_bound = min(lower_bound, self.channels[-1] + 1)
        if lower_bound == math.inf:
            run.findings.refute(solver)
        elif lower_bound > -math.inf:
            run.findings.prove(run.findings.objective.sign * lower_bound, solver)
