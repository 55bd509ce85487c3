"""A demand vector followed by a separation matrix, as papers print them."""

import logging
import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from freqbench.instances.build import from_matrix
from freqbench.instances.errors import InputError
from freqbench.instances.formats.parsing import whole_number

COMMENTS = r"(?m)#.*|^\s*[^\W\d].*"
_CELL_COUNT = re.compile(r"\s*(number of )?cells\s*[:=]\s*(?P<count>\d{1,9})\s*$", re.IGNORECASE)
_LABELLED_ROW = re.compile(r"\s*(demands?( vector)?|[dm])\s*[:=]", re.IGNORECASE)
_SAYS_DEMANDS = re.compile(r"(?im)demand|^\s*[dm]\s*[:=]")
_SAYS_EDGES = re.compile(r"(?im)^[ \t]*[#%].*(edge|source\W+target|from\W*node|from\W+to\b)")


def _heading(text: str) -> str:
    """Up to the first line that starts with a number, and that line's comment."""
    first = re.search(r"(?m)^[ \t\[(]*\d.*", text)
    return text[: first.end()] if first else text[:2000]


def says_edges(text: str) -> bool:
    """As the comments above SNAP's lists do."""
    return bool(_SAYS_EDGES.search(_heading(text)))


def says_demands(text: str) -> bool:
    return bool(
        _SAYS_DEMANDS.search(_heading(text)) or re.search(r"(?im)^\s*(number of )?cells\s*[:=]", _heading(text))
    )


def fits(text: str, marked_as_edges: bool) -> bool:
    """Whether it has just this shape, and is unlikely to be a graph."""
    try:
        start = _rows(text[:100_000].rpartition("\n")[0])[0]
        if start and len(start) > len(start[0][1]) + 1:  # so that a long list of edges is not read for nothing
            return False
        rows = [row for _, row in _rows(text)[0]]
    except InputError:
        return False
    if not rows or any(len(row) != len(rows) - 1 for row in rows) or rows[1:] != list(map(list, zip(*rows[1:]))):
        return False
    if says_demands(text):
        return True
    return not other_reading(rows) or not (_is_odd(rows) or (marked_as_edges and len(rows) <= 4))


def parse(text: str, source: str, certain: bool) -> dict[str, Any]:
    rows, announced = _rows(text)
    if not rows:
        raise InputError("expected a row of demands, and then a matrix")
    (first_line, demands), *matrix = rows
    size = len(demands)
    if announced not in (None, size):
        raise InputError(f"line {first_line}: {size} demands, but the file announces {announced} cells")
    for line, row in matrix:
        if len(row) != size:
            raise InputError(f"line {line}: {len(row)} numbers, but line {first_line} has {size} demands")
    if len(matrix) != size:
        raise InputError(f"line {rows[-1][0]}: {size} demands need {size} matrix rows, found {len(matrix)}")
    problem = from_matrix([row for _, row in matrix], demands)
    if not certain and not says_demands(text):
        _name_doubt([row for _, row in rows], first_line, source)
    return {"cells": problem.cells, "separations": problem.separations}


def other_reading(rows: Sequence[Sequence[int]]) -> str | None:
    """What else these numbers may be. Nothing marks the format."""
    first, pairs = rows[0], [frozenset(row[:2]) for row in rows]
    edges = pairs[1:] if len(first) == 2 and first[1] == 2 else pairs  # "3 2" may count the nodes and edges
    if len(first) in (2, 3) and len(set(edges)) == len(edges) and all(len(edge) == 2 for edge in edges):
        return "a list of edges"
    steps = {after - before for before, after in pairwise(first)}
    numbered = steps == {1} and (first[0] <= 1 or len(first) > 3)
    return "a matrix under a header of column numbers" if numbered or (len(first) > 5 and min(steps) > 0) else None


def _is_odd(rows: list[list[int]]) -> bool:
    """Papers print no demand of 0, and give a cell with several channels a co-cell separation."""
    return any(not demand or (demand > 1 and not rows[1 + cell][cell]) for cell, demand in enumerate(rows[0]))


def _name_doubt(rows: list[list[int]], line: int, source: str) -> None:
    if (other := other_reading(rows)) is None:
        return
    format = "adjacency" if "edges" not in other else "coursera or edges" if rows[0][1:] == [2] else "edges"
    doubt = (
        f"line {line}: this may be {other}, and not demands and a matrix. If the line holds the demands, "
        f"start it with 'demands:' or give --format matrix; if not, give --format {format}"
    )
    if _is_odd(rows):
        raise InputError(doubt)
    logging.getLogger("freqbench").warning("%s: %s. It was read as demands and a matrix.", source, doubt)


def _rows(text: str) -> tuple[list[tuple[int, list[int]]], int | None]:
    """The lines of numbers with their line numbers, and the cell count if a heading gives one."""
    rows, announced = [], None
    for line, content in enumerate(text.splitlines(), 1):
        content = content.partition("#")[0]
        if heading := _CELL_COUNT.match(content):
            announced = int(heading["count"])
            continue
        if label := _LABELLED_ROW.match(content):
            content = content[label.end() :]
        words = re.findall(r"[^\s,;\[\]()]+", content)
        if words and not words[0][0].isalpha():
            rows.append((line, [whole_number(word, line, "an entry") for word in words]))
    return rows, announced
