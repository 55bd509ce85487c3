"""`solve`: one method on one problem."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace

from freqbench.instances.checking.plans import as_plan, check_briefly
from freqbench.instances.errors import InputError
from freqbench.instances.files import PathLike
from freqbench.instances.formats.reading import as_problem
from freqbench.instances.problem import Problem
from freqbench.instances.runtime.clock import CLOCK
from freqbench.instances.runtime.findings import Findings
from freqbench.models.native import NativeModel

from .attempt import Attempt
from .limits import Limits
from .progress import progress
from .registry import Choice, Heuristic, choose
from .results import Interrupted, Result, number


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


def run_method(
    choice: Choice, findings: Findings, limits: Limits, start: Mapping[str, Sequence[int]] | None = None
) -> Result:
    began = CLOCK.now()
    choice.require_fit(findings.problem)
    if start is not None:
        _offer_start(findings, start)
    attempt = Attempt(choice, findings, limits, began)
    try:
        with progress() as show:
            attempt.complete(
                lambda run: show(f"{choice.spec}: best {number(findings.value)}, bound {number(findings.bound)}")
            )
        return attempt.result()
    except KeyboardInterrupt:
        raise Interrupted(attempt.result()) from None


def _offer_start(findings: Findings, start: Mapping[str, Sequence[int]]) -> None:
    plan = as_plan(start)
    verdict = check_briefly(findings.problem, plan)
    if not verdict.valid:
        raise InputError(f"the start plan is not valid for {findings.problem.name}: {verdict.broken[0].message}")
    findings.offer({cell.id: plan.get(cell.id, []) for cell in findings.problem.cells}, verdict)
