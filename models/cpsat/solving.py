"""Solving a CP-SAT model and reporting what it finds. This runs in the child process."""

import math
import pickle

from ortools.sat.python import cp_model

from ...instances.errors import InputError
from ...instances.method import Run
from ...instances.spectrum import useful_channels
from .model import CpsatModel


class _Reporter(cp_model.CpSolverSolutionCallback):
    def __init__(self, run: Run, model: CpsatModel) -> None:
        super().__init__()
        self._run, self._model = run, model

    def on_solution_callback(self) -> None:
        self._run.findings.offer(self._model._plan(list(self.response_proto.solution)))

    def on_bound(self, bound: float) -> None:
        if math.isfinite(bound):
            self._model._report_bound(self._run, math.ceil(bound - 1e-6))


def solve_model(run: Run, model: CpsatModel) -> None:
    solver, reporter = cp_model.CpSolver(), _Reporter(run, model)
    solver.parameters.max_time_in_seconds = run.seconds_left()
    solver.parameters.num_workers = run.workers
    solver.parameters.random_seed = run.seed % (1 << 31)
    solver.parameters.absolute_gap_limit = 0
    solver.parameters.catch_sigint_signal = False
    solver.best_bound_callback = reporter.on_bound
    status = solver.solve(model.native, reporter)
    if status == cp_model.MODEL_INVALID:
        raise InputError(f"CP-SAT refuses the model: {model.native.validate()}")
    if status == cp_model.INFEASIBLE:
        model._report_no_plan(run)
    # Under any other status the solver's bound may be a placeholder.
    elif status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        run.findings.offer(model._plan(list(solver.response_proto.solution)))
        reporter.on_bound(solver.best_objective_bound)


def solve_problem(run: Run) -> None:
    plan = run.findings.plan
    model = CpsatModel(run.problem, useful_channels(run.problem, plan))
    if plan:
        model._hint(plan)
    solve_model(run, model)


def solve_pickled(run: Run, model: bytes) -> None:
    solve_model(run, pickle.loads(model))
