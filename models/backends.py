"""`cpsat` and `highs` as methods. The solvers themselves are imported in the child process alone."""

from functools import partial
from importlib.util import find_spec
from typing import Literal

from freqbench.instances.derived.spectrum import opening_plan
from freqbench.instances.objectives import OBJECTIVES
from freqbench.instances.problem import Cell, Problem
from freqbench.instances.runtime.clock import CLOCK
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Method, Run
from freqbench.instances.runtime.options import option, options

from .isolation.running import SOLVERS, run_isolated
from .size import assignment_obstacle

MOST_SHARING_CELLS = 2000
WARMING_SECONDS = 10.0


def _obstacle(problem: Problem) -> str | None:
    """`reward` has formulations far smaller than its assignment model."""
    return (
        None
        if problem.objective == "reward" and len(problem.cells) <= MOST_SHARING_CELLS
        else assignment_obstacle(problem)
    )


_REDUCE = "first remove easy cells, split into components and break symmetry"


@options
class CpsatOptions:
    encoding: Literal["auto", "assignment", "order", "integer"] = option(
        "auto", "under span, the variables for channels: assignment, order or integer"
    )
    reduce: bool = option(True, _REDUCE)


@options
class HighsOptions:
    solver: str = option("highs", "another solver that Pyomo knows, such as cbc, glpk or gurobi")
    reduce: bool = option(True, _REDUCE)


def _run(target: str, run: Run, given: object) -> None:
    if plan := opening_plan(run.problem):
        run.findings.offer(plan)
    run_isolated(run, target, given)


def _method(name: str, summary: str, kind: type) -> Method:
    run = partial(_run, f"freqbench.models.{name}.solving:solve_problem")
    return Method(name, summary, tuple(OBJECTIVES), run, kind, _obstacle, exact=True)


CPSAT = _method("cpsat", "Exact: an OR-Tools CP-SAT model", CpsatOptions)
HIGHS = _method("highs", "Exact: a Pyomo model solved by HiGHS", HighsOptions)


def _toulbar2_obstacle(problem: Problem) -> str | None:
    from freqbench.instances.derived.cost_network import too_large

    if find_spec("pytoulbar2") is None:
        return "it is an extra; in the checkout, run: pip install '.[toulbar2]'"
    return too_large(problem)


TOULBAR2 = Method(
    "toulbar2",
    "Exact: toulbar2's cost function networks; an extra",
    ("interference", "violations"),
    partial(_run, "freqbench.models.toulbar2.solving:solve_problem"),
    obstacle=_toulbar2_obstacle,
    exact=True,
)


def warm_up(method: Method) -> None:
    """If it is a back end, start its process and load its solver, by a tiny solve that no bound makes needless."""
    if method not in (CPSAT, HIGHS, TOULBAR2) or any(child.holds == method.name for child in SOLVERS.idle[-1:]):
        return
    ring = [(a, b, 1) for a, b in zip("abcde", "bcdea")]
    problem = Problem([Cell(name) for name in "abcde"], ring, objective="violations", channels=2)
    method.run(Run(Findings(problem), deadline=CLOCK.now() + WARMING_SECONDS), method.options())
    for child in SOLVERS.idle[-1:]:
        child.holds = method.name
