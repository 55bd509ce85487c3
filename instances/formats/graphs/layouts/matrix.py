"""A demand vector followed by a separation matrix, as papers print them and as C source states them."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from freqbench.instances.errors import InputError
from freqbench.instances.formats.graphs.arguments import Arguments
from freqbench.instances.formats.graphs.number_words import is_whole_real
from freqbench.instances.formats.graphs.sizes import lines_in
from freqbench.instances.formats.spreadsheets.delimited_text import SheetRow
from freqbench.instances.formats.syntax import whole_number
from freqbench.instances.problem.builders import from_matrix

COMMENTS = r"(?m)(?:#|%|//).*|^\s*[^\W\d].*"
_REMARK = re.compile(r"(?:#|%|//).*|/\*.*?\*/")
_CELL_COUNT = re.compile(r"(?im)^[ \t]*(?:number of )?cells[ \t]*[:=][ \t]*(\d{1,9})[ \t]*(?:#.*)?$")
_LABEL = re.compile(r"(?i)\s*(?:(?:demands?(?: vector)?|[dm])\s*[:=]|[a-z_][\w ]*(?:\[\w*\])+\s*=)")
_WORD = re.compile(r'[^\s,;|"\[\](){}]+')


def is_mostly_one(rows: Sequence[SheetRow]) -> bool:
    """Whether the rows are near enough to this layout for `parse` to say what is wrong with them."""
    widths: Counter[int] = Counter()
    for _, fields in rows:
        if all(map(str.isdecimal, fields)):
            widths[len(fields)] += 1
    if not widths:
        return False
    width, row_count = widths.most_common(1)[0]
    return width > 3 and width / 2 <= row_count <= width + 2


def parse(text: str) -> Arguments:
    rows = _rows(text)
    first_line, demands = next(rows, (0, []))
    if not demands:
        raise InputError("expected a row of demands, and then a matrix")
    size = len(demands)
    announced = _CELL_COUNT.search(text[:20_000])
    if announced and int(announced[1]) != size:
        raise InputError(f"line {first_line}: {size} demands, but the file announces {announced[1]} cells")
    matrix: list[list[int]] = []
    line = first_line
    for line, row in rows:
        if len(row) != size:
            raise InputError(f"line {line}: {len(row)} numbers, but line {first_line} has {size} demands")
        if len(matrix) == size:
            raise InputError(f"line {line}: {size} demands need {size} matrix rows, and this is one more")
        matrix.append(row)
    if len(matrix) < size:
        raise InputError(f"line {line}: {size} demands need {size} matrix rows, found {len(matrix)}")
    problem = from_matrix(matrix, demands)
    cells = [{"id": cell.id, "demand": cell.demand} for cell in problem.cells]
    return {"cells": cells, "separations": problem.separations}


def _rows(text: str) -> Iterator[tuple[int, list[int]]]:
    """The lines of numbers, each with its line number. A line that starts with a word is a heading."""
    for line, content in enumerate(lines_in(text), 1):
        content = _REMARK.sub("", content)
        if label := _LABEL.match(content):
            content = content[label.end() :]
        words = _WORD.findall(content)
        if words and not words[0][0].isalpha():
            yield line, [_entry(word, line) for word in words]


def _entry(word: str, line: int) -> int:
    if "." in word and is_whole_real(word):
        return int(float(word))
    return whole_number(word, line, "an entry")
