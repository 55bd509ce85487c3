"""Problems from NetworkX graphs and NumPy matrices."""

import dataclasses
import numbers
import re
from collections.abc import Collection, Iterator, Sequence
from difflib import get_close_matches
from functools import lru_cache
from typing import Any, NamedTuple

from freqbench.instances.errors import InputError

from . import Problem
from .cautions import warn_of_rules
from .cells import Cell
from .validation import MAX_CELLS, MAX_RELATIONS

CELL_FIELDS = frozenset(field.name for field in dataclasses.fields(Cell)) - {"columns"}
NODE_ATTRIBUTES = CELL_FIELDS | {"co_cell_separation"}

_WEIGHT_WORD = re.compile(r"weight|sep$|separat|dist$|distance|demand")
_RULE_WORD = re.compile(r"cost|penalt|interfer|channel|freq|forbid|allow|blocked|fixed|constraint|handover|objective")
_DESCRIPTIVE_WORD = re.compile(
    r"id|key|index|unnamed|name|label|title|type|kind|class|group|community|cluster|partition|bipartite|block|subset"
    r"|colou?r|fill|[rgb]|rgba?|alpha|size|width|height|shape|style"
    r"|[xyz]|pos|position|coord(inate)?s?|lat(itude)?|lon(gitude)?|lng|geometry"
    r"|notes?|remarks?|comments?|description|columns"
)
_NUMBERS = re.compile(r"[\s\[({]*+[-+]?\.?\d[\d\s.,;eE+\-\])}]*")


class Attribute(NamedTuple):
    """An attribute of a `node`, an `edge` or the `graph` that may be a rule, and the name under which it is read."""

    owner: str
    name: Any
    likely_name: str | None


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
    if separation != "separation" and not any(separation in data for *_, data in graph.edges(data=True)):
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
) -> tuple[list[dict[str, Any]], list[tuple[str, str, Any]]]:
    """The first two arguments of `Problem`, from the attributes that are read."""
    cells = []
    for node, data in graph.nodes(data=True):
        cell = {key: value for key, value in data.items() if key in CELL_FIELDS and key not in ignored}
        if "current" not in cell:
            cell.pop("fixed", None)  # layouts use that name too
        cells.append(cell | {"id": str(node)})
    separations = [
        (str(a), str(b), 1 if separation in ignored else distance)
        for a, b, distance in graph.edges(data=separation, default=1)
    ]
    for node, distance in graph.nodes(data="co_cell_separation"):
        if distance not in (None, 1) and "co_cell_separation" not in ignored:
            separations.append((str(node), str(node), distance))
    return cells, separations


def unread_attributes(graph: Any, separation: str = "separation") -> list[Attribute]:
    """The attributes that may be rules and are not read, each once."""
    return list(dict.fromkeys(_unread_attributes(graph, separation)))


def _unread_attributes(graph: Any, separation: str) -> Iterator[Attribute]:
    for *_, data in graph.edges(data=True):
        for name, value in data.items():
            if name != separation and may_be_rule(str(name), value):
                yield Attribute("edge", name, "separation")
    for _, data in graph.nodes(data=True):
        for name, value in data.items():
            if name in NODE_ATTRIBUTES:
                continue
            field = _misspelt_field(str(name))
            if may_be_rule(str(name), value) or (field in ("site", "current") and value):
                yield Attribute("node", name, field or "demand")
    for name, value in graph.graph.items():
        if _kind_of_name(str(name)) in ("rule", "weight") and may_be_rule(str(name), value):
            yield Attribute("graph", name, None)


@lru_cache(maxsize=1000)
def _misspelt_field(name: str) -> str | None:
    return next(iter(get_close_matches(name.lower(), sorted(NODE_ATTRIBUTES), n=1, cutoff=0.8)), None)


def may_be_rule(name: str, value: Any) -> bool:
    """Whether dropping an attribute or a column may change the answer.

    Under a name that says nothing, numbers may be a rule and other text is a label. A 1 says no more than the default.
    """
    kind = _kind_of_name(name)
    text = "" if value is None else str(value).strip()
    if kind == "description" or not text:
        return False
    if kind == "rule":
        return True
    is_one = re.fullmatch(r"1(\.0*)?([eE]\+?0+)?", text) is not None
    return not is_one and (kind == "weight" or _NUMBERS.fullmatch(text) is not None)


@lru_cache(maxsize=1000)
def _kind_of_name(name: str) -> str:
    """`rule`, `weight`, `description` or `unknown`, by the words in the name."""
    words = [word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", name)]
    if name.startswith("#"):
        return "description"
    if any(map(_RULE_WORD.match, words)):
        return "rule"
    if any(map(_WEIGHT_WORD.match, words)):
        return "weight"
    is_bound = not {"min", "max"}.isdisjoint(words)
    return "description" if not is_bound and any(map(_DESCRIPTIVE_WORD.fullmatch, words)) else "unknown"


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
    _require_size(size, int((entries != 0).sum() + (entries.diagonal() != 0).sum()) // 2)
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
