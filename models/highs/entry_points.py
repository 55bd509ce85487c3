"""The entry points of the HiGHS back end in the child process."""

import math
import pickle
from collections.abc import Sequence
from functools import partial

import pyomo.environ as pyo

from freqbench.instances.derived.first_plans.first_fit import useful_channels
from freqbench.instances.pair_model.network import network
from freqbench.instances.runtime.method import Run
from freqbench.models.counting_rows import CountingRow, counting_rows
from freqbench.models.formulations import Formulations, solve_with
from freqbench.models.goal import held_to_the_best_value, solve_and_refine, whole_bound

from . import convex, revenue, selection
from .counting_rows import add_counting_rows
from .demands import new_channels
from .engine import optimise, rounds
from .method import HighsOptions
from .model import HighsModel
from .other_solvers import SOLVER, chosen_solver


def _solve_model(run: Run, model: HighsModel, hinted: bool) -> None:
    def hint() -> bool:
        plan = run.findings.plan if hinted else None
        if plan:
            model._hint(plan)
        return bool(plan)

    report = partial(model._report, run, SOLVER.get())
    solve = rounds(run, model.native, model._plan, hint)
    solve_and_refine(run, model._goal, solve, report)


def solve_assignment(run: Run) -> None:
    solve_with_rows(run, counting_rows(run))


def solve_with_rows(run: Run, rows: Sequence[CountingRow]) -> None:
    """Solve the assignment model with these counting rows, from the best plan known."""
    model = HighsModel(run.problem, useful_channels(run.problem, run.findings.plan))
    if rows:
        add_counting_rows(model.native.counter, run.problem, rows)
    _solve_model(run, model, hinted=True)


def solve_problem(run: Run, options: HighsOptions | None = None) -> None:
    options = options or HighsOptions()
    formulations = Formulations(
        name=options.solver,
        assignment=solve_assignment,
        patterns=convex.solve_patterns,
        sets=revenue.solve_sets,
        packing=selection.heaviest,
    )
    with chosen_solver(options.solver):
        solve_with(run, formulations, options.reduce)


def fewest_at_the_best_value(run: Run, options: HighsOptions) -> float | None:
    """Offer plans with fewer changes and no higher value than the run's. Returns a bound on the changes of all such."""
    model = HighsModel(run.problem)
    native = model.native
    net = network(run.problem)
    expression, limit = held_to_the_best_value(model._goal, run.findings)
    if not pyo.is_constant(expression):
        native.no_worse = pyo.Constraint(expr=expression <= limit + convex.BOUND_MARGIN)
    native.del_component("objective")
    native.objective = pyo.Objective(expr=pyo.quicksum(new_channels(native, net, cell) for cell in range(len(net))))
    with chosen_solver(options.solver):
        bound = optimise(run, native, lambda value_of: run.findings.offer(model._plan(value_of)))
    return whole_bound(bound) if math.isfinite(bound) else None


def solve_pickled(run: Run, pickled_model: bytes) -> None:
    """Solve a user's `HighsModel`."""
    from .additions import make_linear

    model = pickle.loads(pickled_model)
    make_linear(model.native)
    _solve_model(run, model, hinted=False)
