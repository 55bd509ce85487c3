"""Solving a Pyomo model with HiGHS and reporting what it finds. This runs in the child process."""

import math
import pickle
from collections.abc import Callable, Sequence
from typing import Any

import highspy
from pyomo.contrib.solver.common.results import TerminationCondition
from pyomo.contrib.solver.common.util import IncompatibleModelError
from pyomo.contrib.solver.solvers.highs import Highs
from pyomo.environ import Var

from ...instances.errors import InputError
from ...instances.method import Run
from ...instances.spectrum import useful_channels
from .model import HighsModel

Values = Callable[[Any], float]

_NO_PLAN = (TerminationCondition.provenInfeasible, TerminationCondition.infeasibleOrUnbounded)
_SOUND_BOUND = (TerminationCondition.convergenceCriteriaSatisfied, TerminationCondition.maxTimeLimit)


def optimise(run: Run, native: Any, on_plan: Callable[[Values], None], start: bool = False) -> float | None:
    """Minimise a bounded integer model, passing on each solution. Returns its bound, infinite if infeasible.

    With `start`, the variables' values are a first solution, if every integer one has a value. HiGHS
    completes a partial start by solving with the given values fixed, and reports the bounds of that
    smaller problem as if they were the model's. For the same reason no bound is taken from a callback.
    """
    highspy.Highs.resetGlobalScheduler(True)  # or a second thread count in one process gives "unknown"
    solver = Highs(treat_fixed_vars_as_params=False)
    solver.set_instance(native)  # first, since Pyomo's time limit leaves out this translation
    # Pyomo has no public way to its solver's callbacks.
    highs, column = solver._solver_model, solver._pyomo_var_to_solver_var_map

    def solution(values: Sequence[float]) -> None:
        on_plan(lambda variable: values[column[id(variable)]])

    highs.cbMipImprovingSolution.subscribe(lambda event: solution(event.data_out.mip_solution))
    complete = all(v.value is not None for v in native.component_data_objects(Var) if v.is_integer())
    left = min(run.seconds_left(), 1e9)
    results = solver.solve(
        native,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
        warmstart_discrete_vars=start and complete,
        time_limit=left - min(0.05 * left, 2),  # HiGHS looks at the clock rarely, and its bound comes last
        threads=run.workers,
        rel_gap=0,
        solver_options={"random_seed": run.seed % (1 << 31)},
    )
    if results.incumbent_objective is not None:
        solution(highs.getSolution().col_value)
    if results.termination_condition in _NO_PLAN:
        return math.inf
    sound = results.termination_condition in _SOUND_BOUND and results.objective_bound is not None
    return results.objective_bound if sound and math.isfinite(results.objective_bound) else None


def solve_model(run: Run, model: HighsModel, start: bool = False) -> None:
    bound = optimise(run, model.native, lambda value_of: run.findings.offer(model._plan(value_of)), start)
    if bound == math.inf:
        model._report_no_plan(run)
    elif bound is not None:
        model._report_bound(run, math.ceil(bound - 1e-3))


def solve_problem(run: Run) -> None:
    plan = run.findings.plan
    model = HighsModel(run.problem, useful_channels(run.problem, plan))
    if plan:
        model._hint(plan)
    solve_model(run, model, start=plan is not None)


def solve_pickled(run: Run, model: bytes) -> None:
    try:
        solve_model(run, pickle.loads(model))
    except IncompatibleModelError as error:
        raise InputError(f"HiGHS refuses the model: {error}") from None
