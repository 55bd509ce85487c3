"""What `CpsatModel` and `HighsModel` have in common for a user. No part of a formulation is here."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar

from ..instances.errors import InputError
from ..instances.method import Method, Run
from ..instances.problem import Problem
from ..instances.spectrum import useful_channels
from .backends import too_large
from .isolation import run_isolated


class NativeModel(ABC):
    """A solver's own model of a problem, over `channels`. Add constraints to it, then `solve(model)`."""

    _backend: ClassVar[str]

    def __init__(self, problem: Problem, _channels: Sequence[int] | None = None) -> None:
        if reason := too_large(problem):
            raise InputError(f"{self._backend} cannot take {problem.name}: {reason}")
        self.problem = problem
        self.channels = tuple(_channels or problem.channels or useful_channels(problem))

    @abstractmethod
    def _objective_changed(self) -> bool: ...

    def _as_method(self) -> Method:
        import cloudpickle

        if self._objective_changed():
            raise InputError("the model's objective was changed; values come from the checker, so add constraints only")

        def run(run: Run, _: object) -> None:
            run_isolated(run, f".{self._backend}.solving:solve_pickled", cloudpickle.dumps(self))

        return Method(f"{self._backend} (user's model)", "", [self.problem.objective], run, exact=True)

    def _report_bound(self, run: Run, bound: float) -> None:
        """An open spectrum goes on past the model's channels, and the best plan may lie there."""
        run.findings.prove(bound if self.problem.channels else min(bound, self.channels[-1] + 1), self._backend)

    def _report_no_plan(self, run: Run) -> None:
        if self.problem.channels:
            run.findings.refute(self._backend)
        else:
            self._report_bound(run, math.inf)
