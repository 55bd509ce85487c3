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
from freqbench.models.goal import SolverGoal, SolverRound

from .other_solvers import SOLVER, optimise_elsewhere

Values = Callable[[Any], float]  # a variable's value in a solution

MOST_SECONDS = 1e9
# HiGHS looks at the clock rarely, and its bound comes last. So it gets this much less than the time left.
RESERVED_SHARE = 0.05
MOST_RESERVED_SECONDS = 2

_NO_PLAN = (TerminationCondition.provenInfeasible, TerminationCondition.infeasibleOrUnbounded)
_SOUND_BOUND = (TerminationCondition.convergenceCriteriaSatisfied, TerminationCondition.maxTimeLimit)


def may_presolve(program: Any) -> bool:
    """Whether all numbers of the program are whole.

    HiGHS's presolve takes two that differ by less than its tolerance for equal, and has cut off the optimum that way.
    """
    numbers = np.r_[program.a_matrix_.value_, program.col_cost_, program.row_lower_, program.row_upper_]
    return bool((numbers == numbers.round()).all())


def optimise(run: Run, native: Any, on_solution: Callable[[Values], None], start: bool = False) -> float:
    """Minimise a bounded integer model, passing on each solution. Returns its bound, +inf if infeasible.

    With `start`, the variables' values are a first solution, if every integer one has a value. HiGHS
    completes a partial start by solving with the given values fixed, and reports the bounds of that
    smaller problem as if they were the model's. For the same reason no bound is taken from a callback.
    """
    name = SOLVER.get()
    if name == "highs":
        return _optimise_by_highs(run, native, on_solution, start)
    bound = optimise_elsewhere(run, native, on_solution)
    if bound < math.inf:
        return bound
    # CBC has called models with a plan infeasible.
    if _optimise_by_highs(run, native, on_solution, start=False) == math.inf:
        return math.inf
    logging.getLogger("freqbench").warning("%s calls a model infeasible and HiGHS does not, so that is no proof", name)
    return -math.inf


def _optimise_by_highs(run: Run, native: Any, on_solution: Callable[[Values], None], start: bool) -> float:
    highspy.Highs.resetGlobalScheduler(True)  # or a second thread count in one process gives "unknown"
    solver = Highs(treat_fixed_vars_as_params=False)
    try:
        solver.set_instance(native)  # first, since Pyomo's time limit leaves out this translation
    except IncompatibleModelError as error:
        raise InputError(f"HiGHS refuses the model: {error}") from None
    # Pyomo has no public way to its solver's callbacks.
    highs = solver._solver_model
    column_of = solver._pyomo_var_to_solver_var_map

    def pass_on(values: Sequence[float]) -> None:
        def value_of(variable: Any) -> float:
            column = column_of.get(id(variable))
            return 0 if column is None else values[column]

        on_solution(value_of)

    def stop_if_interrupted(event: Any) -> None:
        # At the deadline HiGHS stops by itself, and only then does it hand in a bound.
        event.interrupt(run.interrupted() and run.seconds_left() > 0)

    highs.cbMipImprovingSolution.subscribe(lambda event: pass_on(event.data_out.mip_solution))
    highs.cbMipInterrupt.subscribe(stop_if_interrupted)
    results = solver.solve(
        native,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
        warmstart_discrete_vars=start and _has_complete_start(native),
        time_limit=_time_limit(run),
        threads=run.workers,
        rel_gap=0,
        solver_options={
            "random_seed": run.seed % (1 << 31),
            "presolve": "choose" if may_presolve(highs.getLp()) else "off",
        },
    )
    if results.incumbent_objective is not None:
        pass_on(highs.getSolution().col_value)
    return _sound_bound(results)


def _has_complete_start(native: Any) -> bool:
    variables = native.component_data_objects(pyo.Var)
    return all(variable.value is not None for variable in variables if variable.is_integer())


def _time_limit(run: Run) -> float:
    seconds = min(run.seconds_left(), MOST_SECONDS)
    return seconds - min(RESERVED_SHARE * seconds, MOST_RESERVED_SECONDS)


def _sound_bound(results: Any) -> float:
    """The bound in Pyomo's results: +inf if there is no plan, and -inf if it cannot be trusted."""
    if results.termination_condition in _NO_PLAN:
        return math.inf
    bound = results.objective_bound
    if results.termination_condition in _SOUND_BOUND and bound is not None and math.isfinite(bound):
        return bound
    return -math.inf


def rounds(
    run: Run, native: Any, read_plan: Callable[[Values], Plan], hint: Callable[[], bool] = lambda: False
) -> SolverRound:
    """The function that solves this model for one goal.

    `hint` sets the variables to a start before each round, and says whether it did.
    """

    def solve(goal: SolverGoal) -> tuple[Plan | None, float]:
        last_plan: Plan | None = None

        def offer(value_of: Values) -> None:
            nonlocal last_plan
            last_plan = read_plan(value_of)
            run.findings.offer(last_plan)

        native.del_component("objective")
        native.objective = pyo.Objective(expr=goal.expression)
        bound = optimise(run, native, offer, start=hint())
        if math.isfinite(bound):
            bound = goal.lower_bound(bound)
        return last_plan, bound

    return solve
