"""The entry points of the HiGHS back end in the child process."""

import pickle

from ...instances.method import Run
from ...instances.spectrum import useful_channels
from ..goal import pursue
from ..routes import Backend, solve_with
from . import convex, revenue, selection
from .engine import rounds
from .model import HighsModel


def _solve_model(run: Run, model: HighsModel, hinted: bool) -> None:
    def hint() -> bool:
        if plan := hinted and run.findings.plan:
            model._hint(plan)
        return bool(plan)

    pursue(run, model._goal, rounds(run, model.native, model._plan, hint), lambda floor: model._report(run, floor))


def _assignment(run: Run) -> None:
    _solve_model(run, HighsModel(run.problem, useful_channels(run.problem, run.findings.plan)), hinted=True)


def solve_problem(run: Run) -> None:
    solve_with(run, Backend("highs", _assignment, convex.solve_patterns, revenue.solve_shortlist, selection.heaviest))


def solve_pickled(run: Run, model: bytes) -> None:
    _solve_model(run, pickle.loads(model), hinted=False)
