"""`.lp` and `.mps` files of `reward`. The revenue is concave, so the model is solved first, and gets a tangent cut at
each plan that it overrates, until its optimum is the problem's.
"""

import math
from pathlib import Path

from freqbench.instances.clock import CLOCK
from freqbench.instances.errors import InputError
from freqbench.instances.problem import Problem
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Run
from freqbench.models.highs.engine import rounds
from freqbench.models.highs.model import HighsModel
from freqbench.models.isolation.parent import run_isolated
from freqbench.models.size import assignment_obstacle

from .cost_scale import limit_note
from .pyomo_file import LIMIT_ROW, LIMIT_SLACK, add_limit, save, write_relaxation
from .trial import solve_by_default

_CUTS_NOTE = "the revenue is exact at the optimum; at other plans it may be too high"
_RELAXATION = "--relaxation for a model whose optimum is only an upper bound"


def write_exact(problem: Problem, path: Path, seconds: float) -> list[str]:
    """Write a file that has the problem's optimum, and return the notes for its head."""
    reason = assignment_obstacle(problem)
    if reason:
        raise InputError(f"highs cannot take {problem.name}: {reason}")
    run = Run(Findings(problem), deadline=CLOCK.now() + seconds)
    notes = run_isolated(run, "freqbench.models.model_files.reward_file:refine_and_write", path)
    if notes is None:
        raise InputError(
            f"a model of reward is exact only once it has been solved, and {problem.name} was not solved in "
            f"{seconds:g} s. Give a longer --time-limit, or {_RELAXATION}"
        )
    return notes


def refine_and_write(run: Run, path: Path) -> list[str] | None:
    """The child process's part of `write_exact`. Returns None if the time ends first."""
    model = HighsModel(run.problem)
    goal = model._goal
    solve = rounds(run, model.native, model._plan)
    while True:
        plan, least_cost = solve(goal)
        if least_cost == math.inf:  # there is no plan, whatever the cuts
            write_relaxation(run.problem, path)
            return []
        reward = run.findings.value
        if plan is None or reward is None or run.interrupted():
            return None
        if goal.refine(plan, reward) is None:
            break
    highest_cost = LIMIT_SLACK * abs(reward) - reward
    add_limit(model, goal.expression, highest_cost / goal.unit)
    save(model, goal.unit * goal.expression, path)
    # Revenue and cost may cancel, and then no tolerance on the cuts is fine enough. So the file itself is tried.
    optimum = solve_by_default(run, path)
    if optimum is None:
        return None
    findings = run.findings
    is_proved = findings.reaches(-least_cost)
    if not is_proved or not findings.objective.same(optimum, reward):
        raise InputError(
            f"a solver might give a false optimum for {run.problem.name}: its reward of about {reward:.3g} is past "
            f"the usual tolerances, beside the revenue and the cost that make it up. Give {_RELAXATION}"
        )
    return [_CUTS_NOTE, limit_note(f"the row {LIMIT_ROW}", reward)]
