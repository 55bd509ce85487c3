"""The assignment model as a file for other solvers. It may import the back ends and the bounds.

A file has its objective in the problem's own units, and the problem's optimum under its solver's default settings.
Where that cannot be shown, it is refused.
"""

import logging
import tempfile
from pathlib import Path
from typing import Annotated

from pydantic import Field

from freqbench.instances.errors import InputError
from freqbench.instances.files import PathLike, naming, write_bytes
from freqbench.instances.formats.sources import as_problem
from freqbench.instances.problem import Problem
from freqbench.instances.problem.validation import validated

PYOMO_ENDINGS = (".lp", ".mps")
ENDINGS = (*PYOMO_ENDINGS, ".pb", ".pbtxt", ".pb.txt")
DEFAULT_SECONDS = 60.0

_COMMENT_MARKS = {".lp": "\\", ".mps": "*", ".pbtxt": "#", ".pb.txt": "#"}
_NEGATED = "an MPS file is minimised, so its objective is minus the reward"
_RELAXED = "this is a relaxation, whose optimum is only a bound on the problem's"


def export(
    problem: Problem | PathLike, path: PathLike, *, time_limit: float | None = None, relaxation: bool = False
) -> None:
    """Write the exact model for another solver.

    The variable `uses_C_F` says that the C-th cell, counted from 1, uses channel F. The file's optimum is the
    problem's, within a relative 1e-6 for a real objective. Where that takes knowledge of the optimum, the problem is
    solved first, and a comment in the file says what was made of it.

    Args:
        problem: A `Problem`, a file or folder, or a built-in name.
        path: Ending in `.lp` or `.mps` for the Pyomo model, or `.pb` or `.pbtxt` for the CP-SAT one.
        time_limit: Wall seconds for solving first; 60 by default.
        relaxation: Solve nothing first, and write a model whose optimum is only a bound on the problem's.

    Raises:
        InputError: The ending is none of these, the model would be too large, its solver might give a false optimum,
            or the file cannot be written.
    """
    ending = _ending_of(path)
    seconds = DEFAULT_SECONDS
    if time_limit is not None:
        seconds = validated(Annotated[float, Field(gt=0)], time_limit, "time limit")
    problem = as_problem(problem)
    with tempfile.TemporaryDirectory() as folder, naming(path):
        draft = Path(folder, "model" + ending)
        if relaxation:
            _write_relaxation(problem, draft)
            notes = [_RELAXED]
        else:
            notes = _write_exact(problem, draft, seconds)
        content = draft.read_bytes()
    is_negated = problem.objective == "reward" and ending == ".mps"
    if is_negated:
        notes.append(_NEGATED)
    write_bytes(path, _comments(notes, ending) + content)
    if is_negated:
        logging.getLogger("freqbench").warning("%s: %s", path, _NEGATED)


def _ending_of(path: PathLike) -> str:
    name = Path(path).name.lower()
    for ending in ENDINGS:
        if name.endswith(ending):
            return ending
    raise InputError(f"{path}: the name should end in one of {', '.join(ENDINGS)}, which picks the format")


def _comments(notes: list[str], ending: str) -> bytes:
    """The notes as the head of a file. A binary format has no comments."""
    if ending not in _COMMENT_MARKS:
        return b""
    mark = _COMMENT_MARKS[ending]
    lines = [f"{mark} Note: {note}.\n" for note in notes]
    return "".join(lines).encode()


def _write_exact(problem: Problem, path: Path, seconds: float) -> list[str]:
    """Write the file, and return the notes for its head. Solvers load on use."""
    if path.suffix not in PYOMO_ENDINGS:
        from . import cpsat_file

        return cpsat_file.write_exact(problem, path, seconds)
    if problem.objective == "reward":
        from . import reward_file

        return reward_file.write_exact(problem, path, seconds)
    from . import pyomo_file

    return pyomo_file.write_exact(problem, path, seconds)


def _write_relaxation(problem: Problem, path: Path) -> None:
    if path.suffix in PYOMO_ENDINGS:
        from .pyomo_file import write_relaxation
    else:
        from .cpsat_file import write_relaxation
    write_relaxation(problem, path)
