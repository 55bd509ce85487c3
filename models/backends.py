"""What the back ends have in common as methods. A solver itself is imported in the child process alone."""

from typing import Any

from freqbench.instances.clock import CLOCK
from freqbench.instances.derived.first_plans.first_fit import initial_plan
from freqbench.instances.pair_model.support import Support
from freqbench.instances.problem import Problem
from freqbench.instances.problem.cells import Cell
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Method, Run

from .isolation.parent import SOLVERS, run_isolated
from .size import assignment_obstacle, cpsat_model_obstacle

MOST_SHARING_CELLS = 2000
WARMING_SECONDS = 10.0
REDUCE_HELP = "first remove easy cells, split into components and break symmetry"


def model_obstacle(problem: Problem) -> str | None:
    """Why no formulation of the CP-SAT and HiGHS back ends fits the problem; None if one does."""
    if problem.objective == "reward" and len(problem.cells) <= MOST_SHARING_CELLS:
        return None  # it has formulations far smaller than its assignment model
    return assignment_obstacle(problem)


def cpsat_obstacle(problem: Problem) -> str | None:
    return cpsat_model_obstacle(problem) and model_obstacle(problem)


def backend(name: str, summary: str, support: Support, target: str, **method_fields: Any) -> Method:
    """The method of a back end. It offers a first plan, and then runs the solver in a child process.

    `target` is "module:function". It is called in the child process, with the run and the options.
    """

    def solve(run: Run, options: object) -> None:
        plan = initial_plan(run.problem)
        if plan:
            run.findings.offer(plan)
        run_isolated(run, target, options)

    return Method(name, summary, support, solve, exact=True, isolated=True, **method_fields)


def warm_up(method: Method) -> None:
    """Start a back end's process and load its solver, by a tiny solve. Any other method is left alone."""
    if not method.isolated:
        return
    if any(child.holds == method.name for child in SOLVERS.idle[-1:]):
        return
    run = Run(Findings(_odd_ring()), deadline=CLOCK.now() + WARMING_SECONDS)
    method.run(run, method.options())
    for child in SOLVERS.idle[-1:]:
        child.holds = method.name


def _odd_ring() -> Problem:
    """A tiny problem for which no bound makes the solver needless."""
    cells = [Cell(name) for name in "abcde"]
    separations = [(a, b, 1) for a, b in zip("abcde", "bcdea")]
    return Problem(cells, separations, objective="violations", channels=2)
