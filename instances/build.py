"""Problems from NetworkX graphs and NumPy matrices."""

import dataclasses
import logging
import numbers
from collections.abc import Sequence
from difflib import get_close_matches
from typing import Any

from .cautions import warn_of_rules
from .errors import InputError
from .parts import Cell
from .problem import Problem

_LIKE_RULES = ("weight", "distance", "cost", "interference", "sep")


def from_graph(graph: Any, **settings: Any) -> Problem:
    """Make a problem with a cell for each node and a separation for each edge.

    Args:
        graph: A NetworkX graph. Node attributes named like the fields of `Cell` are taken over, `fixed` only beside
            `current`. An edge's `separation` defaults to 1, and a self loop or a node's `co_cell_separation` gives that
            within a cell. Other attributes are dropped, with a warning if they may be rules, as a `weight` may be.
        **settings: The keyword arguments of `Problem`, such as `objective` and `channels`.

    Returns:
        The problem. A cell's id is its node as text.

    Raises:
        InputError: An attribute or setting is invalid, or two nodes have the same text.
    """
    fields = {field.name for field in dataclasses.fields(Cell)} - {"columns"}
    nodes = list(graph.nodes(data=True))
    cells = [{key: value for key, value in data.items() if key in fields} | {"id": str(node)} for node, data in nodes]
    for cell in (cell for cell in cells if "current" not in cell):
        cell.pop("fixed", None)  # layouts use that name too
    separations = [(str(a), str(b), distance) for a, b, distance in graph.edges(data="separation", default=1)]
    separations += [
        (str(node), str(node), own) for node, own in graph.nodes(data="co_cell_separation") if own not in (None, 1)
    ]
    problem = Problem(cells, separations, **settings)
    _warn_of_dropped(problem, "node", [data for _, data in nodes], {*fields, "co_cell_separation"}, "demand")
    _warn_of_dropped(problem, "edge", [data for *_, data in graph.edges(data=True)], {"separation"}, "separation")
    warn_of_rules(problem, problem.name)
    return problem


def _warn_of_dropped(
    problem: Problem, kind: str, attributes: list[dict[Any, Any]], taken: set[str], likely: str
) -> None:
    """A weight of 1 says no more than the default, and one beside a separation means something else."""
    dropped = {key for data in attributes if likely not in data for key, value in data.items() if not _is_one(value)}
    for key in sorted(map(str, dropped - taken)):
        close = [name for name in get_close_matches(key.lower(), taken, n=1, cutoff=0.8) if name != "id"]
        if close or key.lower() in _LIKE_RULES:
            logging.getLogger("freqbench").warning(
                "%s: dropped the %s attribute %r; name it %r if it is that",
                problem.name,
                kind,
                key,
                (*close, likely)[0],
            )


def _is_one(value: Any) -> bool:
    return isinstance(value, numbers.Number) and value == 1


def from_matrix(
    matrix: Any, demand: int | Sequence[int] = 1, *, ids: Sequence[str] | None = None, **settings: Any
) -> Problem:
    """Make a problem from a matrix of separations.

    Args:
        matrix: Square and symmetric, with the co-cell separations on its diagonal. Lists, NumPy or SciPy.
        demand: One demand for all cells, or one for each.
        ids: The cells' ids; 1, 2, ... by default.
        **settings: The keyword arguments of `Problem`, such as `objective` and `channels`.

    Returns:
        The problem.

    Raises:
        InputError: The matrix is not symmetric or not of whole numbers, the sizes differ, or a setting is invalid.
    """
    entries = _separation_matrix(matrix)
    size = len(entries)
    demands: Any = [demand] * size if isinstance(demand, numbers.Number) else demand
    names = [str(number + 1) for number in range(size)] if ids is None else list(ids)
    for what, given in (("demands", demands), ("ids", names)):
        if len(given) != size:
            raise InputError(f"the matrix has {size} rows, but there are {len(given)} {what}")
    separations = [(names[a], names[b], entries[a, b]) for a, b in zip(*entries.nonzero()) if a <= b]
    return Problem([Cell(name, demand=need) for name, need in zip(names, demands)], separations, **settings)


def _separation_matrix(matrix: Any) -> Any:
    import numpy as np

    try:
        entries = np.asarray(matrix.toarray() if hasattr(matrix, "toarray") else matrix, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError("the matrix should hold numbers, in rows of equal length") from None
    if entries.ndim != 2 or entries.shape[0] != entries.shape[1]:
        raise InputError(f"the matrix should be square, got the shape {entries.shape}")
    for row, column in np.argwhere(~np.isfinite(entries) | (entries < 0) | (entries != entries.round()))[:1]:
        raise InputError(
            f"matrix row {row + 1}, column {column + 1}: "
            f"a separation is a whole number, 0 or more, got {entries[row, column]:g}"
        )
    for row, column in np.argwhere(entries != entries.T)[:1]:
        raise InputError(
            f"the matrix is asymmetric: row {row + 1}, column {column + 1} holds {entries[row, column]:g}, "
            f"but row {column + 1}, column {row + 1} holds {entries[column, row]:g}"
        )
    return entries
