"""Problems from NetworkX graphs and NumPy matrices."""

import numbers
from collections.abc import Collection, Sequence
from typing import Any

from freqbench.instances.errors import InputError

from . import Problem
from .cautions import warn_of_rules
from .cells import Cell
from .graph_attributes import CELL_FIELDS, unread_attributes
from .validation import MAX_CELLS, MAX_RELATIONS

CellFields = dict[str, Any]
UncheckedSeparation = tuple[str, str, Any]


def from_graph(graph: Any, *, separation: str = "separation", ignore: Collection[str] = (), **settings: Any) -> Problem:
    """Make a problem with a cell for each node and a separation for each edge.

    Args:
        graph: A NetworkX graph. Node attributes named like the fields of `Cell` are taken over, `fixed` only beside
            `current`. An edge's separation defaults to 1, and a self loop or a node's `co_cell_separation` gives that
            within a cell. Labels, colours, positions and remarks are dropped.
        separation: The attribute of an edge that is its separation, such as `"weight"`.
        ignore: The attributes to leave out, such as `["weight"]`.
        **settings: The keyword arguments of `Problem`, such as `objective` and `channels`.

    Returns:
        The problem. A cell's id is its node as text.

    Raises:
        InputError: An attribute that may be a rule, as a weight other than 1 may be, is neither read nor ignored.
            Or an attribute or setting is invalid, or two nodes have the same text.
    """
    _require_size(len(graph), graph.number_of_edges())
    ignored = {ignore} if isinstance(ignore, str) else set(ignore)
    for owner, name, likely_name in unread_attributes(graph, separation):
        if name in ignored or (owner == "graph" and name in settings):
            continue
        remedy = f"give ignore=[{name!r}] to leave it out"
        if owner == "edge":
            remedy = f"give separation={name!r} if it is the distance that two channels must keep, or {remedy}"
        elif likely_name:
            remedy = f"name it {likely_name!r} if it is that, or {remedy}"
        raise InputError(f"the {owner} attribute {name!r} may be a rule, and is not read; {remedy}")
    is_on_an_edge = (separation in data for *_, data in graph.edges(data=True))
    if separation != "separation" and not any(is_on_an_edge):
        raise InputError(f"separation: no edge has the attribute {separation!r}")
    problem = Problem(*cells_and_separations(graph, separation, ignored), **settings)
    warn_of_rules(problem, problem.name)
    return problem


def _require_size(cells: int, separations: int) -> None:
    for what, count, limit in (("cells", cells, MAX_CELLS), ("separations", separations, MAX_RELATIONS)):
        if count > limit:
            raise InputError(f"{what}: there are {count:,}; the limit is {limit:,}")


def cells_and_separations(
    graph: Any, separation: str, ignored: Collection[str] = ()
) -> tuple[list[CellFields], list[UncheckedSeparation]]:
    """The first two arguments of `Problem`, from the attributes that are read."""
    read_fields = CELL_FIELDS.difference(ignored)
    cells = []
    for node, data in graph.nodes(data=True):
        cell = {key: value for key, value in data.items() if key in read_fields}
        if "current" not in cell:
            cell.pop("fixed", None)  # layouts use that name too
        cells.append(cell | {"id": str(node)})
    separations = []
    for a, b, stated in graph.edges(data=separation, default=1):
        distance = 1 if separation in ignored else stated
        separations.append((str(a), str(b), distance))
    for node, distance in graph.nodes(data="co_cell_separation"):
        if distance not in (None, 1) and "co_cell_separation" not in ignored:
            separations.append((str(node), str(node), distance))
    return cells, separations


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
    if ids is None:
        ids = [str(number + 1) for number in range(size)]
    names = list(ids)
    for what, values in (("demands", demands), ("ids", names)):
        if len(values) != size:
            raise InputError(f"the matrix has {size} rows, but there are {len(values)} {what}")
    is_stated = entries != 0
    pairs_twice = is_stated.sum() + is_stated.diagonal().sum()
    _require_size(size, int(pairs_twice) // 2)
    separations = []
    for a, b in zip(*entries.nonzero()):
        if a <= b:
            separations.append((names[a], names[b], entries[a, b]))
    cells = [Cell(name, demand=need) for name, need in zip(names, demands)]
    return Problem(cells, separations, **settings)


def _separation_matrix(matrix: Any) -> Any:
    import numpy as np

    try:
        entries = np.asarray(matrix.toarray() if hasattr(matrix, "toarray") else matrix, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError("the matrix should hold numbers, in rows of equal length") from None
    if entries.ndim != 2 or entries.shape[0] != entries.shape[1]:
        raise InputError(f"the matrix should be square, got the shape {entries.shape}")
    is_whole = np.isfinite(entries) & (entries == entries.round())
    is_faulty = ~is_whole | (entries < 0)
    if is_faulty.any():
        row, column = np.argwhere(is_faulty)[0]
        raise InputError(
            f"matrix row {row + 1}, column {column + 1}: "
            f"a separation is a whole number, 0 or more, got {entries[row, column]:g}"
        )
    is_asymmetric = entries != entries.T
    if is_asymmetric.any():
        row, column = np.argwhere(is_asymmetric)[0]
        raise InputError(
            f"the matrix is asymmetric: row {row + 1}, column {column + 1} holds {entries[row, column]:g}, "
            f"but row {column + 1}, column {row + 1} holds {entries[column, row]:g}"
        )
    return entries
