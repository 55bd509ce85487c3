"""Any other solver that Pyomo knows, in place of HiGHS. This runs in the child process.

Its bound counts only once it reports the model solved, and then it is the bound that it states: a solver that
stops at a relative gap proves no more than that. Its "infeasible" counts only if HiGHS says the same.
"""

import logging
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import pyomo.environ as pyo

from freqbench.instances.errors import InputError, suggest
from freqbench.instances.runtime.method import Run

SOLVER = ContextVar("solver", default="highs")

# By the start of a solver's name: its options for the relative gap and for the time limit.
_OPTIONS = {
    "appsi_highs": ("mip_rel_gap", "time_limit"),
    "cbc": ("ratio", "sec"),
    "cplex": ("mip_tolerances_mipgap", "timelimit"),
    "glpk": ("mipgap", "tmlim"),
    "gurobi": ("MIPGap", "TimeLimit"),
    "scip": ("limits/gap", "limits/time"),
    "xpress": ("miprelstop", "maxtime"),
}

# GLPK drops each branch that could gain less than 1e-7 * (1 + |value|), and still states its value as the bound.
GLPK_ALLOWANCE = 2e-7
WHOLE_TOLERANCE = 1e-4  # on the value of an integer variable
TIME_SHARE = 0.9
MOST_SECONDS = 1e6


@contextmanager
def chosen_solver(name: str) -> Iterator[None]:
    """A context in which this solver takes every model. Raises an `InputError` if it is not there."""
    logging.getLogger("pyomo").setLevel(logging.ERROR)
    if name not in pyo.SolverFactory:
        suggestion = suggest(name, list(pyo.SolverFactory))
        raise InputError(f"Pyomo knows no solver {name!r}{suggestion}")
    if name != "highs" and not pyo.SolverFactory(name).available(exception_flag=False):
        raise InputError(f"Pyomo knows the solver {name!r} but cannot find it; install it, or put it on PATH")
    token = SOLVER.set(name)
    try:
        yield
    finally:
        SOLVER.reset(token)


def _solver_options(name: str, run: Run) -> dict[str, Any]:
    """The options for a relative gap of 0 and for the time limit, where their names are known."""
    options: dict[str, Any] = {}
    for prefix, (gap_option, time_option) in _OPTIONS.items():
        if name.startswith(prefix):
            seconds = TIME_SHARE * min(run.seconds_left(), MOST_SECONDS)
            options[gap_option] = 0
            options[time_option] = max(1, int(seconds))
            break
    if "highs" in name:
        options["presolve"] = "off"  # see `may_presolve`
    return options


def _has_fractions(native: Any) -> bool:
    """Whether an integer variable has a value that is not whole."""
    variables = native.component_data_objects(pyo.Var)
    values = (variable.value or 0 for variable in variables if variable.is_integer())
    return any(abs(value - round(value)) > WHOLE_TOLERANCE for value in values)


def optimise_elsewhere(run: Run, native: Any, on_solution: Callable[[Callable[[Any], float]], None]) -> float:
    """Minimise with the chosen solver, and pass on its solution. Returns its bound, +inf if it says infeasible."""
    name = SOLVER.get()
    solver = pyo.SolverFactory(name)
    options = _solver_options(name, run)
    try:
        if hasattr(solver, "set_instance"):
            solver.set_instance(native)
        results = solver.solve(native, load_solutions=False, options=options)
    except Exception as error:
        raise InputError(f"{name} failed on the model: {error}") from None
    ending = str(results.solver.termination_condition)
    if ending in ("infeasible", "infeasibleOrUnbounded"):
        return math.inf
    if len(results.solution) and ending in ("optimal", "feasible", "maxTimeLimit"):
        native.solutions.load_from(results)
        if _has_fractions(native):
            return -math.inf  # it stopped in a relaxation, or it does not solve integer programs
        on_solution(lambda variable: variable.value or 0)
    bound = results.problem.lower_bound
    is_number = isinstance(bound, int | float) and math.isfinite(bound)
    if ending != "optimal" or not is_number:
        return -math.inf
    if name.startswith("glpk"):
        return bound - GLPK_ALLOWANCE * (1 + abs(bound))
    return bound
