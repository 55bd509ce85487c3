"""An instance as a file of any format. It imports the readers, since it reads each file back to see what is lost."""

import logging
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from freqbench.instances.errors import InputError, suggest
from freqbench.instances.files import PathLike, naming, write_bytes, write_folder
from freqbench.instances.problem import Problem, require_problem
from freqbench.instances.problem.relations import RELATIONS

from . import graph_writers, native, numbers_only
from .graphs import libraries
from .sources import load
from .spreadsheets import network_tables, workbooks
from .spreadsheets.sheets import csv_bytes

MOST_SQUARE_CELLS = 7000  # of the formats that hold every pair

# By name: its ending, none for a folder, and its content. Of several with one ending, the first is the default.
FORMATS: dict[str, tuple[str, Callable[[Problem], Any]]] = {
    "native": (".json", lambda problem: native.dumps(problem).encode()),
    "csv": (
        "",
        lambda problem: {f"{name}.csv": csv_bytes(rows) for name, rows in network_tables.rows_of(problem).items()},
    ),
    "xlsx": (".xlsx", lambda problem: workbooks.dumps(network_tables.rows_of(problem))),
    "dimacs": (".col", graph_writers.dimacs),
    "dimacs-binary": (".b", graph_writers.binary_dimacs),
    "matrix": (".txt", graph_writers.matrix),
    "cost259": (".scen", graph_writers.scenario),
    "celar": ("", graph_writers.celar),
    "edges": (".edges", graph_writers.edges),
    "matrix-market": (".mtx", libraries.matrix_market),
    "graphml": (".graphml", libraries.graphml),
    "graph6": (".g6", libraries.graph6),
    "coursera": (".txt", graph_writers.coursera),
    "text": (".txt", numbers_only.dumps),
    "separations": (".txt", graph_writers.separations),
    "adjacency": (".txt", graph_writers.adjacency),
    "adjacency-list": (".adjlist", graph_writers.adjacency_list),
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
        if format in ("matrix", "dimacs-binary", "adjacency", "graph6") and len(problem.cells) > MOST_SQUARE_CELLS:
            raise InputError(f"the format {format} is limited to {MOST_SQUARE_CELLS:,} cells")
        content = FORMATS[format][1](problem)
        lost = [] if format == "native" else list(_losses(problem, _read_back(format, content)))
        if lost and not allow_loss:
            raise InputError(f"the format {format} would lose {', '.join(lost)}; use .json, or --allow-loss")
    _save(path, content)
    if lost:
        logging.getLogger("freqbench").warning("%s: written without %s", path, ", ".join(lost))
    if format not in ("native", "csv", "xlsx") and any(cell.columns for cell in problem.cells):
        logging.getLogger("freqbench").warning("%s: written without your own columns", path)
    return lost


def _format_of(path: Path) -> str:
    if path.exists() and not path.is_dir() and not path.suffix:
        return "native"
    for name, (ending, _) in FORMATS.items():
        if ending == path.suffix.lower():
            return name
    endings = ", ".join(dict.fromkeys(ending.replace(".b", ".col.b") for ending, _ in FORMATS.values() if ending))
    raise InputError(f"the name should end in one of {endings}, or have no ending for a folder of CSV files")


def _save(path: PathLike, content: Any) -> None:
    write_folder(path, content) if isinstance(content, dict) else write_bytes(path, content)


def _read_back(format: str, content: Any) -> Problem:
    with tempfile.TemporaryDirectory() as folder:
        _save(draft := Path(folder, "draft" + FORMATS[format][0]), content)
        try:
            return load(draft, {}, format)
        except InputError as error:
            raise InputError(f"the format {format} cannot hold this instance ({error}); use .json") from None


def _losses(problem: Problem, copy: Problem) -> Iterator[str]:
    """A format may add what changes nothing, such as a site for each cell, or state a separation in another way."""
    if problem.objective != copy.objective:
        yield f"the objective {problem.objective}"
    if problem.channels != copy.channels:
        yield "the channels"
    for field in (field for field in vars(problem.cells[0]) if field != "columns"):
        pairs = zip(*([getattr(cell, field) for cell in each.cells] for each in (problem, copy)))
        if len(problem.cells) != len(copy.cells) or any(one not in (None, two) for one, two in pairs):
            yield f"the cells' {field}"
    for name, value in vars(problem.parameters).items():
        if value != getattr(copy.parameters, name) and name not in ("co_cell_separation", "co_site_separation"):
            yield f"the parameter {name}"
    ours, theirs = _relations(problem), _relations(copy)
    yield from (kind for kind in ours if ours[kind] != theirs[kind])


def _relations(problem: Problem) -> dict[str, Any]:
    number = {cell.id: place for place, cell in enumerate(problem.cells)}
    net = graph_writers.stated_separations(problem)

    def numbered(rows: Any) -> list[Any]:
        return sorted((number[row[0]], number[row[1]], *row[2:]) for row in rows)

    # A format may state these in another way. All other relations must come back row for row.
    restated = {
        "separations": (net.neighbours, net.co_cell),
        "handovers": net.roles,
        "interference": numbered((*pair, *own) for pair, own in graph_writers.summed_interference(problem).items()),
        "soft_separations": numbered(row for row in problem.soft_separations if row[2]),
    }
    as_stated = {key: numbered(getattr(problem, key)) for key in RELATIONS if key not in restated}
    return {RELATIONS[key].words: rows for key, rows in (restated | as_stated).items()}
