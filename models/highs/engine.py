"""Calling HiGHS through Pyomo. This runs in the child process."""

import logging
import math
from collections.abc import Callable, Sequence
from typing import Any

import highspy
import numpy as np
import pyomo.environ as pyo
from pyomo.contrib.solver.common.results import TerminationCondition
from pyomo.contrib.solver.common.util import IncompatibleModelError
from pyomo.contrib.solver.solvers.highs import Highs

from freqbench.instances.errors import InputError
from freqbench.instances.problem import Plan
from freqbench.instances.runtime.method import Run
from freqbench.models.goal import Goal, Round

from .other_solvers import SOLVER, optimise_elsewhere

Values = Callable[[Any], float]

_NO_PLAN = (TerminationCondition.provenInfeasible, TerminationCondition.infeasibleOrUnbounded)
_SOUND_BOUND = (TerminationCondition.convergenceCriteriaSatisfied, TerminationCondition.maxTimeLimit)


def may_presolve(program: Any) -> bool:
    """Only where all numbers are whole. HiGHS's presolve takes two that differ by less than its tolerance
    for equal, and has cut off the optimum that way."""
    numbers = np.r_[program.a_matrix_.value_, program.col_cost_, program.row_lower_, program.row_upper_]
    return bool((numbers == numbers.round()).all())


def optimise(run: Run, native: Any, on_solution: Callable[[Values], None], start: bool = False) -> float:
    """Minimise a bounded integer model, passing on each solution. Returns its bound, +inf if infeasible.

    With `start`, the variables' values are a first solution, if every integer one has a value. HiGHS
    completes a partial start by solving with the given values fixed, and reports the bounds of that
    smaller problem as if they were the model's. For the same reason no bound is taken from a callback.
    """
    if (name := SOLVER.get()) == "highs":
        return _by_highs(run, native, on_solution, start)
    if (bound := optimise_elsewhere(run, native, on_solution)) < math.inf:
        return bound
    if _by_highs(run, native, on_solution, False) == math.inf:  # CBC has called models with a plan infeasible
        return math.inf
    logging.getLogger("freqbench").warning("%s calls a model infeasible and HiGHS does not, so that is no proof", name)
    return -math.inf


def _by_highs(run: Run, native: Any, on_solution: Callable[[Values], None], start: bool) -> float:
    highspy.Highs.resetGlobalScheduler(True)  # or a second thread count in one process gives "unknown"
    solver = Highs(treat_fixed_vars_as_params=False)
    try:
        solver.set_instance(native)  # first, since Pyomo's time limit leaves out this translation
    except IncompatibleModelError as error:
        raise InputError(f"HiGHS refuses the model: {error}") from None
    # Pyomo has no public way to its solver's callbacks.
    highs, column = solver._solver_model, solver._pyomo_var_to_solver_var_map

    def solution(values: Sequence[float]) -> None:
        on_solution(lambda variable: values[column[id(variable)]] if id(variable) in column else 0)

    highs.cbMipImprovingSolution.subscribe(lambda event: solution(event.data_out.mip_solution))
    # At the deadline HiGHS stops by itself, and only then does it hand in a bound.
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(run.interrupted() and run.seconds_left() > 0))
    complete = all(v.value is not None for v in native.component_data_objects(pyo.Var) if v.is_integer())
    left = min(run.seconds_left(), 1e9)
    results = solver.solve(
        native,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
        warmstart_discrete_vars=start and complete,
        time_limit=left - min(0.05 * left, 2),  # HiGHS looks at the clock rarely, and its bound comes last
        threads=run.workers,
        rel_gap=0,
        solver_options={
            "random_seed": run.seed % (1 << 31),
            "presolve": "choose" if may_presolve(highs.getLp()) else "off",
        },
    )
    if results.incumbent_objective is not None:
        solution(highs.getSolution().col_value)
    if results.termination_condition in _NO_PLAN:
        return math.inf
    sound = results.termination_condition in _SOUND_BOUND and results.objective_bound is not None
    return results.objective_bound if sound and math.isfinite(results.objective_bound) else -math.inf


def rounds(run: Run, native: Any, read: Callable[[Values], Plan], hint: Callable[[], bool] = lambda: False) -> Round:
    """`hint` sets the variables to a start before each round, and says whether it did."""

    def solve(goal: Goal) -> tuple[Plan | None, float]:
        plans: list[Plan | None] = [None]

        def offer(values: Values) -> None:
            plans.append(plan := read(values))
            run.findings.offer(plan)

        native.del_component("objective")
        native.objective = pyo.Objective(expr=goal.expression)
        bound = optimise(run, native, offer, hint())
        return plans[-1], goal.lower_bound(bound) if math.isfinite(bound) else bound

    return solve
