"""Why a problem has no plan: a small set of cells and rules that cannot hold together. Runs in the child process.

Cells, and then rules, are dropped in ever smaller chunks for as long as the rest is still proved infeasible.
It may import the bounds, the back ends and `presolve`.
"""

from collections.abc import Callable
from typing import TypeVar

from freqbench.instances.checking.certificates.rules import listed
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import usable_channels
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.subproblems import on_its_own
from freqbench.models.bounds.registry import QUICK, prove_bounds
from freqbench.models.cpsat.entry_points import solve_problem as solve_by_cpsat
from freqbench.models.presolve.easy_cells import peel
from freqbench.models.sat.entry_points import solve_problem as solve_by_sat
from freqbench.models.sat.method import SAT
from freqbench.models.size import assignment_obstacle

from .rules import HardRule, conflict_problem, hard_rules, rules_among

MOST_RULES_SHOWN = 40
TRIAL_SHARE = 1 / 8  # of the time left, for each attempt to drop something

Item = TypeVar("Item")


def explain(run: Run) -> str:
    """A smallest conflict in words, with a line for each rule."""
    cells, rules = smallest_conflict(run)
    net = network(run.problem)
    demand = dict(zip(net.ids, net.demand))
    lines = []
    for cell in cells:
        if demand[cell] > 1:
            lines.append(f"cell {cell} needs {demand[cell]} channels")
    lines += map(str, rules)
    not_shown = len(lines) - MOST_RULES_SHOWN
    if not_shown > 0:
        lines[MOST_RULES_SHOWN:] = [f"and {not_shown} more"]
    channel_count = len(usable_channels(run.problem) or ())
    heading = f"{listed(cells)} cannot keep these rules on the {channel_count} channels on offer:"
    return "\n".join([heading, *lines])


def smallest_conflict(run: Run) -> tuple[list[str], list[HardRule]]:
    """Cells and rules that leave no plan. Given the time, none of them can be dropped."""
    problem = run.problem
    rules = hard_rules(problem)
    ids = network(problem).ids
    everything = conflict_problem(problem, ids, rules)
    core, _ = peel(everything, usable_channels(problem) or ())

    def cells_conflict(some_cells: list[str]) -> bool:
        return bool(some_cells) and _is_refuted(run, conflict_problem(problem, some_cells, rules))

    cells = _shrunk(run, [ids[cell] for cell in core], cells_conflict)

    def rules_conflict(some_rules: list[HardRule]) -> bool:
        return _is_refuted(run, conflict_problem(problem, cells, some_rules))

    return cells, _shrunk(run, rules_among(cells, rules), rules_conflict)


def _is_refuted(run: Run, problem: Problem) -> bool:
    """Whether a bound or a solver proves, in a share of the run's time, that this problem has no plan."""
    trial = on_its_own(run, problem, seconds=run.seconds_left() * TRIAL_SHARE)
    prove_bounds(trial, QUICK)
    if not trial.interrupted():
        most_demand = max(network(problem).demand)
        if most_demand == 1 and not SAT.refusal(problem):
            solve_by_sat(trial)
        elif assignment_obstacle(problem) is None:
            solve_by_cpsat(trial)
    return trial.findings.infeasible


def _shrunk(run: Run, items: list[Item], still_conflict: Callable[[list[Item]], bool]) -> list[Item]:
    """The items that are left once each chunk that the conflict can spare is dropped."""
    chunk_size = max(1, len(items) // 2)
    while chunk_size:
        for end in range(len(items), 0, -chunk_size):
            if run.interrupted():
                return items
            start = max(0, end - chunk_size)
            fewer = items[:start] + items[end:]
            if still_conflict(fewer):
                items = fewer
        chunk_size //= 2
    return items
