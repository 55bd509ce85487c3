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


@contextmanager
def chosen_solver(name: str) -> Iterator[None]:
    logging.getLogger("pyomo").setLevel(logging.ERROR)
    if name not in pyo.SolverFactory:
        raise InputError(f"Pyomo knows no solver {name!r}{suggest(name, list(pyo.SolverFactory))}")
    if name != "highs" and not pyo.SolverFactory(name).available(exception_flag=False):
        raise InputError(f"Pyomo knows the solver {name!r} but cannot find it; install it, or put it on PATH")
    token = SOLVER.set(name)
    try:
        yield
    finally:
        SOLVER.reset(token)


def optimise_elsewhere(run: Run, native: Any, on_solution: Callable[[Callable[[Any], float]], None]) -> float:
    name = SOLVER.get()
    solver, seconds = pyo.SolverFactory(name), max(1, int(0.9 * min(run.seconds_left(), 1e6)))
    keys = next((keys for start, keys in _OPTIONS.items() if name.startswith(start)), ())
    options = dict(zip(keys, (0, seconds))) | ({"presolve": "off"} if "highs" in name else {})  # see `may_presolve`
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
        whole = (v.value or 0 for v in native.component_data_objects(pyo.Var) if v.is_integer())
        if any(abs(value - round(value)) > 1e-4 for value in whole):
            return -math.inf  # it stopped in a relaxation, or it does not solve integer programs
        on_solution(lambda variable: variable.value or 0)
    bound = results.problem.lower_bound
    if ending != "optimal" or not isinstance(bound, int | float) or not math.isfinite(bound):
        return -math.inf
    return bound - GLPK_ALLOWANCE * (1 + abs(bound)) if name.startswith("glpk") else bound
