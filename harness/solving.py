"""`solve`: one method on one problem."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace

from freqbench.instances.errors import InputError
from freqbench.instances.files import PathLike
from freqbench.instances.formats.reading import as_problem
from freqbench.instances.problem import Problem
from freqbench.instances.runtime.findings import Findings
from freqbench.models.native import NativeModel

from .attempt import run_method
from .limits import Limits
from .plugins.choosing import Heuristic, choose
from .registry import Choice
from .results import Result


def solve(
    problem: Problem | PathLike | NativeModel,
    method: Heuristic = "auto",
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    start: Mapping[str, Sequence[int]] | None = None,
    confirm: bool = False,
) -> Result:
    """Solve a problem, a file, a built-in instance, or a `CpsatModel` or `HighsModel` with added constraints.

    `method` is `name` or `name:key=value,...`, or a heuristic of your own as `gap` takes it.
    With no limit given, a run takes 60 s at most and a search
    stops once it stalls. The result is never worse than the valid plan `start`. With `confirm`, the time
    that one solver's proof leaves goes to a second one. Ctrl-C raises `Interrupted`.
    """
    limits = replace(Limits.checked(time_limit, iterations, seed, workers), confirm=bool(confirm))
    if isinstance(problem, NativeModel):
        if method not in ("auto", problem._backend) or start is not None:
            raise InputError("a model is solved by its own solver, and takes no start plan")
        if confirm:
            raise InputError("a model's proof cannot be confirmed, since no other solver knows its added constraints")
        own = problem._as_method()
        choice, problem = Choice(own.name, own, None), problem.problem
    else:
        choice, problem = choose(method), as_problem(problem)
    if confirm and not choice.method.exact:
        logging.getLogger("freqbench").warning("%s proves nothing, so there is nothing to confirm", choice.spec)
    return run_method(choice, Findings(problem), limits, start)
