"""Solving a Pyomo model with HiGHS and reporting what it finds. This runs in the child process."""

import math
import pickle
from collections.abc import Callable, Sequence
from typing import Any

import highspy
from pyomo.contrib.solver.common.results import TerminationCondition
from pyomo.contrib.solver.common.util import IncompatibleModelError
from pyomo.contrib.solver.solvers.highs import Highs

from ...instances.errors import InputError
from ...instances.method import Run
from ...instances.spectrum import useful_channels
from .model import HighsModel

_NO_PLAN = (TerminationCondition.provenInfeasible, TerminationCondition.infeasibleOrUnbounded)
_SOUND_BOUND = (TerminationCondition.convergenceCriteriaSatisfied, TerminationCondition.maxTimeLimit)


def optimise(
    run: Run,
    native: Any,
    on_plan: Callable[[Callable[[Any], float]], None],
    on_bound: Callable[[float], None],
) -> bool:
    """Solve a bounded integer model, passing on each solution and bound. False if it is infeasible."""
    highspy.Highs.resetGlobalScheduler(True)  # or a second thread count in one process gives "unknown"
    solver = Highs(treat_fixed_vars_as_params=False)
    solver.set_instance(native)  # first, since Pyomo's time limit leaves out this translation
    # Pyomo has no public way to its solver's callbacks.
    highs, column = solver._solver_model, solver._pyomo_var_to_solver_var_map

    def solution(values: Sequence[float]) -> None:
        on_plan(lambda variable: values[column[id(variable)]])

    def bound(value: float | None) -> None:
        if value is not None and math.isfinite(value):
            on_bound(value)

    highs.cbMipImprovingSolution.subscribe(lambda event: solution(event.data_out.mip_solution))
    highs.cbMipLogging.subscribe(lambda event: bound(event.data_out.mip_dual_bound))
    results = solver.solve(
        native,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
        warmstart_discrete_vars=True,
        time_limit=min(run.seconds_left(), 1e9),
        threads=run.workers,
        rel_gap=0,
        solver_options={"random_seed": run.seed % (1 << 31), "mip_min_logging_interval": 1.0},
    )
    if results.incumbent_objective is not None:
        solution(highs.getSolution().col_value)
    if results.termination_condition in _SOUND_BOUND:
        bound(results.objective_bound)
    return results.termination_condition not in _NO_PLAN


def solve_model(run: Run, model: HighsModel) -> None:
    # On an open spectrum, the best plan under a user's constraints may lie past the model's channels.
    limit = model.channels[-1] + 1 if run.problem.channels is None else math.inf
    feasible = optimise(
        run,
        model.native,
        lambda value_of: run.findings.offer(model._plan(value_of)),
        lambda bound: run.findings.prove(min(math.ceil(bound - 1e-3), limit), "highs"),
    )
    if not feasible:
        model._report_no_plan(run)


def solve_problem(run: Run) -> None:
    plan = run.findings.plan
    model = HighsModel(run.problem, useful_channels(run.problem, plan))
    if plan:
        model._hint(plan)
    solve_model(run, model)


def solve_pickled(run: Run, model: bytes) -> None:
    try:
        solve_model(run, pickle.loads(model))
    except IncompatibleModelError as error:
        raise InputError(f"HiGHS refuses the model: {error}") from None
