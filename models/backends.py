"""`cpsat` and `highs` as methods. The solvers themselves are imported in the child process alone."""

from functools import partial

from ..instances.method import Method, Run
from ..instances.objectives import OBJECTIVES
from ..instances.problem import Problem
from ..instances.spectrum import opening_plan
from .isolation import run_isolated
from .size import too_large

MOST_SHARING_CELLS = 2000


def _obstacle(problem: Problem) -> str | None:
    """`reward` has formulations far smaller than its assignment model."""
    return None if problem.objective == "reward" and len(problem.cells) <= MOST_SHARING_CELLS else too_large(problem)


def _run(target: str, run: Run, _: object) -> None:
    if plan := opening_plan(run.problem):
        run.findings.offer(plan)
    run_isolated(run, target)


def _method(name: str, summary: str) -> Method:
    run = partial(_run, f".{name}.solving:solve_problem")
    return Method(name, summary, tuple(OBJECTIVES), run, obstacle=_obstacle, exact=True)


CPSAT = _method("cpsat", "Exact: an OR-Tools CP-SAT model")
HIGHS = _method("highs", "Exact: a Pyomo model solved by HiGHS")
