"""The entry points of the CP-SAT back end in the child process."""

import pickle
from functools import partial

from ...instances.method import Run
from ...instances.spectrum import useful_channels
from ..goal import pursue
from ..routes import Backend, solve_with
from . import convex, revenue, selection
from .engine import rounds
from .model import CpsatModel


def _solve_model(run: Run, model: CpsatModel) -> None:
    report = partial(model._report, run)
    pursue(run, model._goal, rounds(run, model.native, model._plan, report), report)


def _assignment(run: Run) -> None:
    plan = run.findings.plan
    model = CpsatModel(run.problem, useful_channels(run.problem, plan))
    if plan:
        model._hint(plan)
    _solve_model(run, model)


def solve_problem(run: Run) -> None:
    solve_with(run, Backend("cpsat", _assignment, convex.solve_patterns, revenue.solve_shortlist, selection.heaviest))


def solve_pickled(run: Run, model: bytes) -> None:
    _solve_model(run, pickle.loads(model))
