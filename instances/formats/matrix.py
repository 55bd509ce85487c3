"""A demand vector followed by a separation matrix, as papers print them."""

import logging
import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from freqbench.instances.build import from_matrix
from freqbench.instances.errors import InputError

from .parsing import whole_number

COMMENTS = r"(?m)#.*|^\s*[^\W\d].*"
_CELL_COUNT = re.compile(r"\s*(number of )?cells\s*[:=]\s*(?P<count>\d{1,9})\s*$", re.IGNORECASE)
_LABELLED_ROW = re.compile(r"\s*(demands?( vector)?|[dm])\s*[:=]", re.IGNORECASE)
_SAYS_DEMANDS = re.compile(r"(?im)demand|^\s*[dm]\s*[:=]")
_SAYS_EDGES = re.compile(r"(?i)edge|source|target|from|node")


def parse(text: str, source: str) -> dict[str, Any]:
    rows, announced = _rows(text)
    if not rows:
        raise InputError(
            "not a known format: expected native JSON, DIMACS, COST 259, .xlsx, a demand vector and a matrix, "
            "or a folder with cells.csv"
        )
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
    heading = "\n".join(text.splitlines()[:first_line])
    if announced is None and not _SAYS_DEMANDS.search(heading):
        says_edges = _SAYS_EDGES.search(heading + source.rpartition(".")[2][:10])
        _name_doubt([row for _, row in rows], first_line, source, bool(says_edges))
    return {"cells": problem.cells, "separations": problem.separations}


def other_reading(rows: Sequence[Sequence[int]]) -> str | None:
    """What else these numbers may be. Nothing marks the format, so every unknown text file comes here."""
    first, pairs = rows[0], [frozenset(row[:2]) for row in rows]
    edges = pairs[1:] if len(first) == 2 and first[1] == 2 else pairs  # "3 2" may count the nodes and edges
    if len(first) in (2, 3) and len(set(edges)) == len(edges) and all(len(edge) == 2 for edge in edges):
        return "a list of edges"
    steps = {after - before for before, after in pairwise(first)}
    numbered = steps == {1} and (first[0] <= 1 or len(first) > 3)
    return "a matrix under a header of column numbers" if numbered or (len(first) > 5 and min(steps) > 0) else None


def _name_doubt(rows: list[list[int]], line: int, source: str, says_edges: bool) -> None:
    """Papers print no demand of 0, and give a cell with several channels a co-cell separation."""
    if (other := other_reading(rows)) is None:
        return
    doubt = (
        f"line {line}: this may be {other}, and not demands and a matrix. If the line holds the demands, "
        "start it with 'demands:'; if not, write the graph as DIMACS, or put a line of demands above the matrix alone"
    )
    odd = any(not demand or (demand > 1 and not rows[1 + cell][cell]) for cell, demand in enumerate(rows[0]))
    if odd or (says_edges and len(rows) <= 4):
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
