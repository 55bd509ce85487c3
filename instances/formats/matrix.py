"""A demand vector followed by a separation matrix, as papers print them."""

import re
from typing import Any

from ..build import from_matrix
from ..errors import InputError
from .files import whole_number

COMMENTS = r"(?m)#.*|^\s*[^\W\d].*"
_CELL_COUNT = re.compile(r"\s*(number of )?cells\s*[:=]\s*(?P<count>\d{1,9})\s*$", re.IGNORECASE)
_LABELLED_ROW = re.compile(r"\s*(demands?( vector)?|[dm])\s*[:=]", re.IGNORECASE)


def parse(text: str) -> dict[str, Any]:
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
    return {"cells": problem.cells, "separations": problem.separations}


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
