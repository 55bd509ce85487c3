"""An instance as a file of any format. It imports the readers, since it reads each file back to see what is lost."""

import logging
import tempfile
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from freqbench.instances.errors import InputError, suggest
from freqbench.instances.files import PathLike, naming, write_bytes, write_folder
from freqbench.instances.problem import Problem, require_problem
from freqbench.instances.problem.relations import RELATIONS

from . import graph_writers, native, numbers_only
from .celar import folder_writer
from .cost259 import scenario_writer
from .graphs import libraries
from .sources import load
from .spreadsheets import network_tables
from .writer_support import stated_separations, summed_interference

MOST_SQUARE_CELLS = 7000  # of the formats that hold every pair
_SQUARE_FORMATS = ("matrix", "dimacs-binary", "adjacency", "graph6")
_WITH_USER_COLUMNS = ("native", "csv", "xlsx")
_FOLDER = ""  # the ending of a format that is a folder

Content = bytes | dict[str, bytes]  # of a file, or of a folder's files by name

_log = logging.getLogger("freqbench")


class FormatWriter(NamedTuple):
    ending: str
    dumps: Callable[[Problem], Content]


# Of several formats with one ending, the first is the default.
FORMATS = {
    "native": FormatWriter(".json", lambda problem: native.dumps(problem).encode()),
    "csv": FormatWriter(_FOLDER, network_tables.csv_folder),
    "xlsx": FormatWriter(".xlsx", network_tables.workbook),
    "dimacs": FormatWriter(".col", graph_writers.dimacs),
    "dimacs-binary": FormatWriter(".b", graph_writers.binary_dimacs),
    "matrix": FormatWriter(".txt", graph_writers.matrix),
    "cost259": FormatWriter(".scen", scenario_writer.dumps),
    "celar": FormatWriter(_FOLDER, folder_writer.dumps),
    "edges": FormatWriter(".edges", graph_writers.edges),
    "matrix-market": FormatWriter(".mtx", libraries.matrix_market),
    "graphml": FormatWriter(".graphml", libraries.graphml),
    "graph6": FormatWriter(".g6", libraries.graph6),
    "coursera": FormatWriter(".txt", graph_writers.coursera),
    "text": FormatWriter(".txt", numbers_only.dumps),
    "separations": FormatWriter(".txt", graph_writers.separations),
    "adjacency": FormatWriter(".txt", graph_writers.adjacency),
    "adjacency-list": FormatWriter(".adjlist", graph_writers.adjacency_list),
}


def write(problem: Problem, path: PathLike, format: str | None = None, *, allow_loss: bool = False) -> list[str]:
    """Save a problem, whole or not at all.

    Args:
        problem: The problem.
        path: The file, or a new or empty folder.
        format: `native`, `csv`, `xlsx`, `dimacs`, `dimacs-binary`, `matrix`, `cost259`, `celar`, `edges`,
            `matrix-market`, `graphml`, `graph6`, `coursera`, `text`, `separations`, `adjacency` or `adjacency-list`.
            By default the one that the name's ending stands for; with no ending, a folder of CSV files.
        allow_loss: Whether to write even if the format cannot hold everything.

    Returns:
        What was left out, in words.

    Raises:
        InputError: The format is unknown or would lose something, or the path cannot be written.
    """
    require_problem(problem)
    with naming(path):
        format = format or _format_of(Path(path))
        if format not in FORMATS:
            raise InputError(f"unknown format {format!r}{suggest(format, FORMATS)}")
        if format in _SQUARE_FORMATS and len(problem.cells) > MOST_SQUARE_CELLS:
            raise InputError(f"the format {format} is limited to {MOST_SQUARE_CELLS:,} cells")
        content = FORMATS[format].dumps(problem)
        lost: list[str] = []
        if format != "native":
            lost.extend(_losses(problem, _read_back(format, content)))
        if lost and not allow_loss:
            raise InputError(f"the format {format} would lose {', '.join(lost)}; use .json, or --allow-loss")
    _save(path, content)
    if lost:
        _log.warning("%s: written without %s", path, ", ".join(lost))
    if format not in _WITH_USER_COLUMNS and any(cell.columns for cell in problem.cells):
        _log.warning("%s: written without your own columns", path)
    return lost


def _format_of(path: Path) -> str:
    """The format that a name's ending stands for."""
    if path.exists() and not path.is_dir() and not path.suffix:
        return "native"
    for name, writer in FORMATS.items():
        if writer.ending == path.suffix.lower():
            return name
    endings = dict.fromkeys(writer.ending for writer in FORMATS.values() if writer.ending)
    listed = ", ".join(endings).replace(".b", ".col.b")
    raise InputError(f"the name should end in one of {listed}, or have no ending for a folder of CSV files")


def _save(path: PathLike, content: Content) -> None:
    if isinstance(content, dict):
        write_folder(path, content)
    else:
        write_bytes(path, content)


def _read_back(format: str, content: Content) -> Problem:
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, "draft" + FORMATS[format].ending)
        _save(draft, content)
        try:
            return load(draft, {}, format)
        except InputError as error:
            raise InputError(f"the format {format} cannot hold this instance ({error}); use .json") from None


def _losses(problem: Problem, copy: Problem) -> Iterator[str]:
    """The names of what the copy lacks of the problem.

    A format may add what changes nothing, such as a site for each cell, or state a separation in another way.
    """
    if problem.objective != copy.objective:
        yield f"the objective {problem.objective}"
    if problem.channels != copy.channels:
        yield "the channels"
    for field in vars(problem.cells[0]):
        if field != "columns" and not _keeps_cell_field(problem, copy, field):
            yield f"the cells' {field}"
    for name, value in vars(problem.parameters).items():
        is_separation = name in ("co_cell_separation", "co_site_separation")  # those count among the relations
        if not is_separation and value != getattr(copy.parameters, name):
            yield f"the parameter {name}"
    relations = _comparable_relations(problem)
    copied_relations = _comparable_relations(copy)
    for key in relations:
        if relations[key] != copied_relations[key]:
            yield RELATIONS[key].words


def _keeps_cell_field(problem: Problem, copy: Problem, field: str) -> bool:
    """Whether each cell that has a value in this field has the same in the copy."""
    if len(problem.cells) != len(copy.cells):
        return False
    for cell, copied_cell in zip(problem.cells, copy.cells):
        value = getattr(cell, field)
        if value is not None and value != getattr(copied_cell, field):
            return False
    return True


def _comparable_relations(problem: Problem) -> dict[str, Any]:
    """Each kind of relation, in a form that does not depend on the cells' ids or the order of the rows."""
    number_of = {cell.id: number for number, cell in enumerate(problem.cells)}
    net = stated_separations(problem)

    def numbered(rows: Iterable[tuple[Any, ...]]) -> list[tuple[Any, ...]]:
        return sorted((number_of[a], number_of[b], *values) for a, b, *values in rows)

    interference = ((*pair, *weights) for pair, weights in summed_interference(problem).items())
    soft_separations = []
    for a, b, separation, cost in problem.soft_separations:
        if separation:
            soft_separations.append((a, b, separation, cost))
    # A format may state these in another way. All other relations must come back row for row.
    relations = {
        "separations": (net.neighbours, net.co_cell),
        "handovers": net.roles,
        "interference": numbered(interference),
        "soft_separations": numbered(soft_separations),
    }
    for key in RELATIONS:
        if key not in relations:
            relations[key] = numbered(getattr(problem, key))
    return relations
