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
from .size import assignment_obstacle

MOST_SHARING_CELLS = 2000
WARMING_SECONDS = 10.0


def model_obstacle(problem: Problem) -> str | None:
    """`reward` has formulations far smaller than its assignment model."""
    return (
        None
        if problem.objective == "reward" and len(problem.cells) <= MOST_SHARING_CELLS
        else assignment_obstacle(problem)
    )


REDUCE_HELP = "first remove easy cells, split into components and break symmetry"


def backend(name: str, summary: str, support: Support, target: str, **more: Any) -> Method:
    """`target` is "module:function". It is called in the child process, with the run and the options."""

    def solve(run: Run, given: object) -> None:
        if plan := initial_plan(run.problem):
            run.findings.offer(plan)
        run_isolated(run, target, given)

    return Method(name, summary, support, solve, exact=True, isolated=True, **more)


def warm_up(method: Method) -> None:
    """If it is a back end, start its process and load its solver, by a tiny solve that no bound makes needless."""
    if not method.isolated or any(child.holds == method.name for child in SOLVERS.idle[-1:]):
        return
    ring = [(a, b, 1) for a, b in zip("abcde", "bcdea")]
    problem = Problem([Cell(name) for name in "abcde"], ring, objective="violations", channels=2)
    method.run(Run(Findings(problem), deadline=CLOCK.now() + WARMING_SECONDS), method.options())
    for child in SOLVERS.idle[-1:]:
        child.holds = method.name
