"""The assignment model as a file for other solvers, with its objective in the problem's own units."""

import logging
import tempfile
from itertools import count
from pathlib import Path
from typing import Any

from freqbench.instances.errors import InputError
from freqbench.instances.fields import objective_of
from freqbench.instances.files import PathLike, naming, write_bytes
from freqbench.instances.formats.reading import as_problem
from freqbench.instances.objectives import TOLERANCE
from freqbench.instances.problem import Problem

ENDINGS = (".lp", ".mps", ".pb", ".pbtxt", ".pb.txt")
FINEST = 1e-6  # solvers take smaller differences for none

_COMMENT = {".lp": "\\", ".mps": "*", ".pbtxt": "#", ".pb.txt": "#"}


def export(problem: Problem | PathLike, path: PathLike) -> None:
    """Write the exact model for another solver.

    The variable `uses_C_F` says that the C-th cell, counted from 1, uses channel F. Where the file's optimum may differ
    from the problem's, a warning and a comment in the file say how.

    Args:
        problem: A `Problem`, a file or folder, or a built-in name.
        path: Ending in `.lp` or `.mps` for the Pyomo model, or `.pb` or `.pbtxt` for the CP-SAT one.

    Raises:
        InputError: The ending is none of these, the model would be too large, or the file cannot be written.
    """
    ending = next((ending for ending in ENDINGS if Path(path).name.lower().endswith(ending)), None)
    if ending is None:
        raise InputError(f"{path}: the name should end in one of {', '.join(ENDINGS)}, which picks the format")
    problem = as_problem(problem)
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, "model" + ending)
        notes = (_write_pyomo if ending in (".lp", ".mps") else _write_cpsat)(problem, draft)
        with naming(path):
            content = draft.read_bytes()
    if problem.objective == "reward":
        notes.insert(0, "revenue is modelled from above, so the model gives an upper bound on the reward")
    comments = [f"{_COMMENT[ending]} Note: {note}.\n" for note in notes if ending in _COMMENT]
    write_bytes(path, "".join(comments).encode() + content)
    for note in notes:
        logging.getLogger("freqbench").warning("%s: %s", path, note)


def _names(model: Any) -> list[tuple[Any, str]]:
    number = {cell.id: position for position, cell in enumerate(model.problem.cells, 1)}
    return [(variable, f"uses_{number[cell]}_{channel}") for (cell, channel), variable in model.uses.items()]


def _write_pyomo(problem: Problem, path: Path) -> list[str]:
    import pyomo.environ as pyo

    from .highs.model import HighsModel

    model, notes = HighsModel(problem), []
    goal = model._goal.stated() if model._goal.stated else model._goal
    names, serial = {id(variable): name for variable, name in _names(model)}, count(1)
    # MPS has no sense that all solvers read: CBC ignores OBJSENSE, and GLPK refuses it.
    sign = 1 if path.suffix == ".mps" else objective_of(problem).sign
    model.native.one = pyo.Var(bounds=(1, 1))  # the formats disagree on constants in an objective
    model.native.objective.set_value(sign * (goal.offset * model.native.one + goal.unit * goal.expression))
    model.native.objective.set_sense(pyo.minimize if sign > 0 else pyo.maximize)
    if sign != objective_of(problem).sign:
        notes.append(f"an MPS file is minimised, so its objective is minus the {problem.objective}")
    if (costs := [cost for cost in goal.costs if cost]) and not FINEST <= min(costs) <= max(costs) <= 1 / FINEST**2:
        notes.append(
            f"its costs run from {min(costs):.3g} to {max(costs):.3g}, which is past a solver's usual tolerances; "
            "check the plan that it gives"
        )

    def label(component: Any) -> str:
        return names.setdefault(id(component), f"{'x' if component.ctype is pyo.Var else 'r'}{next(serial)}")

    layout = {"skip_objective_sense": True} if path.suffix == ".mps" else {}
    model.native.write(str(path), io_options={"labeler": label, **layout})
    return notes


def _write_cpsat(problem: Problem, path: Path) -> list[str]:
    from .cpsat.model import CpsatModel

    model = CpsatModel(problem)
    for variable, name in _names(model):
        variable.name = name
    objective = model.native.proto.objective
    objective.offset += model._goal.offset / model._goal.unit
    objective.scaling_factor = objective_of(problem).sign * model._goal.unit
    if not model.native.export_to_file(str(path)):
        raise InputError(f"{path}: CP-SAT could not write its model")
    unit = model._goal.unit
    if all(not cost or (cost / unit) % 1 <= TOLERANCE * cost / unit for cost in model._goal.costs):
        return []
    return [f"CP-SAT's costs are rounded down to multiples of {unit:.3g}, so the model's optimum may be too low"]
