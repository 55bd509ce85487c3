"""Calling CP-SAT. This runs in the child process."""

import math
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from ortools.sat.python import cp_model

from freqbench.instances.errors import InputError
from freqbench.instances.problem import Plan
from freqbench.instances.runtime.method import Run
from freqbench.models.goal import SolverGoal, SolverRound

Values = Sequence[int]  # by variable index

WATCH_SECONDS = 0.03  # between two looks at whether the run is over
HINT_SHARE = 0.1  # of the time left

# The presolve steps that compare a constraint with those it includes cut off optima once coefficients pass 2^31, as
# our scaled costs and a user's may.
SAFE = {"presolve_inclusion_work_limit": 0}
LINEAR = {"linearization_level": 2}  # for models whose strength is their linear relaxation
_TUNING: dict[str, dict[str, Any]] = {
    "blocking": LINEAR,
    "changes": LINEAR,
    "robust": {"linearization_level": 0},  # a linear program would lower the maxima a unit at a time
    # Any other search raises the earnings of one plan a unit at a time, for ever.
    "reward": LINEAR | {"search_branching": cp_model.FIXED_SEARCH, "cp_model_presolve": False, "num_workers": 1},
}


class _SolutionCallback(cp_model.CpSolverSolutionCallback):
    def __init__(self, on_solution: Callable[[Values], None]) -> None:
        super().__init__()
        self._on_solution = on_solution

    def on_solution_callback(self) -> None:
        self._on_solution(list(self.response_proto.solution))


@contextmanager
def _watched(run: Run, solver: cp_model.CpSolver) -> Iterator[None]:
    """Stop the solver once the run is over, as it is when a result from elsewhere closes the gap."""
    done = threading.Event()

    def watch() -> None:
        while not done.wait(WATCH_SECONDS):
            if run.interrupted():
                solver.stop_search()

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        done.set()


def complete_hint(run: Run, native: cp_model.CpModel) -> None:
    """Give the other variables the values that the hinted ones imply. Only a complete hint is a first solution."""
    solutions: list[Values] = []
    tuning = {"fix_variables_to_their_hinted_value": True, "num_workers": 1}
    brief_run = run.part(seconds=run.seconds_left() * HINT_SHARE)
    optimise(brief_run, native, solutions.append, tuning=tuning)
    if solutions:
        values = solutions[-1]
        native.clear_hints()
        native.proto.solution_hint.vars.extend(range(len(values)))
        native.proto.solution_hint.values.extend(values)


def optimise(
    run: Run,
    native: cp_model.CpModel,
    on_solution: Callable[[Values], None],
    on_bound: Callable[[float], None] = lambda bound: None,
    tuning: Mapping[str, Any] | None = None,
) -> float:
    """Minimise, passing on each solution and bound. Returns the last bound, +inf if infeasible."""
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = run.seconds_left()
    solver.parameters.num_workers = run.workers
    solver.parameters.random_seed = run.seed % (1 << 31)
    solver.parameters.absolute_gap_limit = 0
    solver.parameters.catch_sigint_signal = False
    settings = {**SAFE, **(tuning or {})}
    for name, value in settings.items():
        setattr(solver.parameters, name, value)

    def on_any_bound(bound: float) -> None:
        if math.isfinite(bound):
            on_bound(bound)

    solver.best_bound_callback = on_any_bound
    with _watched(run, solver):
        status = solver.solve(native, _SolutionCallback(on_solution))
    if status == cp_model.MODEL_INVALID:
        raise InputError(f"CP-SAT refuses the model: {native.validate()}")
    if status == cp_model.INFEASIBLE:
        return math.inf
    if status == cp_model.UNKNOWN:  # its bound may be a placeholder
        return -math.inf
    on_solution(list(solver.response_proto.solution))
    return solver.best_objective_bound


def rounds(
    run: Run,
    native: cp_model.CpModel,
    read_plan: Callable[[Values], Plan],
    on_lower_bound: Callable[[float], None] = lambda lower_bound: None,
    tuning: Mapping[str, Any] | None = None,
) -> SolverRound:
    """The function that solves this model for one goal. `tuning` overrides the objective's own settings."""
    objective_tuning = _TUNING.get(run.problem.objective, {})
    settings = {**objective_tuning, **(tuning or {})}

    def solve(goal: SolverGoal) -> tuple[Plan | None, float]:
        last_plan: Plan | None = None

        def offer(values: Values) -> None:
            nonlocal last_plan
            last_plan = read_plan(values)
            run.findings.offer(last_plan)

        def report(bound: float) -> None:
            on_lower_bound(goal.lower_bound(bound))

        native.minimize(goal.expression)
        bound = optimise(run, native, offer, report, settings)
        if math.isfinite(bound):
            bound = goal.lower_bound(bound)
        return last_plan, bound

    return solve
