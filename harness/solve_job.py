"""`solve`: one method on one problem."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace

from freqbench.instances.errors import InputError
from freqbench.instances.files import PathLike
from freqbench.instances.formats.sources import as_problem
from freqbench.instances.problem import Problem
from freqbench.instances.problem.cautions import warn_before_solving
from freqbench.instances.runtime.findings import Findings
from freqbench.models.native import NativeModel

from .engine.attempt import run_method
from .engine.limits import Limits
from .engine.registry import Choice
from .engine.results import Result
from .plugins.lookup import Heuristic, choose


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
    certify: bool = False,
) -> Result:
    """Find a plan, and prove it optimal where the method can.

    Args:
        problem: A `Problem`, a file or folder, a built-in name, or a `CpsatModel` or `HighsModel` with added
            constraints.
        method: `name` or `name:key=value,...`, or a heuristic of your own as `gap` takes it.
        time_limit: Wall seconds, building the model included. With no limit of either kind a run takes 60 s at most,
            and a search stops once it stalls.
        iterations: The iteration limit of a search. With one worker, it and the seed fix the plan.
        seed: The random seed.
        workers: The number of threads; by default one a core, up to 16, and 1 if `iterations` is given.
        start: A valid plan. The result is never worse.
        confirm: Whether the time that one solver's proof leaves goes to a second solver.
        certify: Whether it goes to a `certificate`, which `freqbench.instances.check_result` verifies with no solver.

    Returns:
        The best `plan` with the checker's `value`, the strongest `bound`, and the `status`.

    Raises:
        InputError: An argument cannot be used, the start plan is invalid, or the method does not take the problem.
        Contradiction: Two results cannot both be true, such as a checked plan and a bound that it beats.
        Interrupted: Ctrl-C. Its `result` holds the best so far.
    """
    limits = Limits.checked(time_limit, iterations, seed, workers)
    limits = replace(limits, confirm=bool(confirm), certify=bool(certify))
    if isinstance(problem, NativeModel):
        if method not in ("auto", problem._backend) or start is not None:
            raise InputError("a model is solved by its own solver, and takes no start plan")
        if confirm or certify:
            what = "confirmed, since no other solver" if confirm else "certified, since no checker"
            raise InputError(f"a model's proof cannot be {what} knows its added constraints")
        model_method = problem._as_method()
        choice = Choice(model_method.name, model_method, None)
        problem = problem.problem
    else:
        choice = choose(method)
        problem = as_problem(problem)
    warn_before_solving(problem)
    if (confirm or certify) and not choice.method.exact:
        what = "confirm" if confirm else "certify"
        logging.getLogger("freqbench").warning("%s proves nothing, so there is nothing to %s", choice.spec, what)
    result = run_method(choice, Findings(problem), limits, start)
    if certify and choice.method.exact:
        from .engine.solver_certificates import warn_if_uncertified

        warn_if_uncertified(result)
    return result
