"""The assignment model as a file for other solvers, with its objective in the problem's own units."""

import tempfile
from itertools import count
from pathlib import Path
from typing import Any

from ..instances.errors import InputError
from ..instances.formats.files import PathLike, naming, write_bytes
from ..instances.problem import Problem, objective_of
from ..instances.reading import as_problem

ENDINGS = (".lp", ".mps", ".pb", ".pbtxt", ".pb.txt")


def export(problem: Problem | PathLike, path: PathLike) -> None:
    """Write `.lp` or `.mps` from the Pyomo model, or `.pb` or `.pbtxt` from the CP-SAT one.

    The variable `uses_C_F` says that the C-th cell, counted from 1, uses channel F.
    """
    ending = next((ending for ending in ENDINGS if Path(path).name.lower().endswith(ending)), None)
    if ending is None:
        raise InputError(f"{path}: the name should end in one of {', '.join(ENDINGS)}, which picks the format")
    problem = as_problem(problem)
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, "model" + ending)
        (_write_pyomo if ending in (".lp", ".mps") else _write_cpsat)(problem, draft)
        with naming(path):
            content = draft.read_bytes()
    write_bytes(path, content)


def _names(model: Any) -> list[tuple[Any, str]]:
    number = {cell.id: position for position, cell in enumerate(model.problem.cells, 1)}
    return [(variable, f"uses_{number[cell]}_{channel}") for (cell, channel), variable in model.uses.items()]


def _write_pyomo(problem: Problem, path: Path) -> None:
    import pyomo.environ as pyo

    from .highs.model import HighsModel

    model, sign = HighsModel(problem), objective_of(problem).sign
    goal, names, serial = model._goal, {id(variable): name for variable, name in _names(model)}, count(1)
    model.native.one = pyo.Var(bounds=(1, 1))  # the formats disagree on constants in an objective
    model.native.objective.set_value(sign * (goal.offset * model.native.one + goal.unit * goal.expression))
    model.native.objective.set_sense(pyo.minimize if sign > 0 else pyo.maximize)

    def label(component: Any) -> str:
        return names.setdefault(id(component), f"{'x' if component.ctype is pyo.Var else 'r'}{next(serial)}")

    layout = {"skip_objective_sense": sign > 0} if path.suffix == ".mps" else {}
    model.native.write(str(path), io_options={"labeler": label, **layout})


def _write_cpsat(problem: Problem, path: Path) -> None:
    from .cpsat.model import CpsatModel

    model = CpsatModel(problem)
    for variable, name in _names(model):
        variable.name = name
    objective = model.native.proto.objective
    objective.offset += model._goal.offset / model._goal.unit
    objective.scaling_factor = objective_of(problem).sign * model._goal.unit
    if not model.native.export_to_file(str(path)):
        raise InputError(f"{path}: CP-SAT could not write its model")
