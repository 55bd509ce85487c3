"""Counting what a large text holds before it is parsed, so that a file past a limit takes little time and memory.

An edge counts each time that it is listed. In a matrix a pair counts once.
"""

import re
from collections.abc import Iterator, Sequence

from freqbench.instances.errors import InputError
from freqbench.instances.formats.spreadsheets.delimited_text import SheetRow
from freqbench.instances.problem.validation import MAX_CELLS, MAX_RELATIONS

from .edge_lists import header_of
from .rows import COMMENTS, NUMBER, WHOLE, below_title, graph_delimiter, leading_lines, require_size, rows_in

PIECE_LENGTH = 1 << 20
_ANY_START = bytes(sign for sign in range(256) if sign not in b"\n#%/")
_FIELDS_AND_GAPS = bytes(ord(" " if sign in b" \t,;|" else "x") for sign in range(256))


def require_at_most(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"it has over {limit:,} {what}, the limit")


def _pieces(text: str) -> Iterator[str]:
    """The text in pieces of whole lines."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + PIECE_LENGTH) + 1 or len(text)
        yield text[start:end]
        start = end


def lines_in(text: str) -> Iterator[str]:
    """The lines, made as they are needed, so that a fault in the first is found at once."""
    for piece in _pieces(text):
        yield from piece.splitlines()


def count_lines(text: str, starts: bytes = _ANY_START, skipped: bytes = b" \t") -> int:
    """The number of lines whose first sign, after any `skipped`, is one of `starts`. By default, all but comments."""
    marks = bytes(sign if sign == ord("\n") else ord("x" if sign in starts else "-") for sign in range(256))
    pieces = (f"\n{piece}".encode(errors="replace") for piece in _pieces(text))
    return sum(piece.translate(marks, skipped).count(b"\nx") for piece in pieces)


def require_short_lines(text: str, most_fields: int) -> None:
    for piece in _pieces(text):
        for line in piece.split("\n") if len(piece) > 2 * most_fields else ():
            field_count = f" {line}".encode(errors="replace").translate(_FIELDS_AND_GAPS).count(b" x")
            require_at_most(field_count, most_fields, "fields in a line")


def require_within_limits(text: str) -> None:
    """Refuse a list or a matrix with too many cells or edges. Its first lines show which of them it is."""
    if len(text) < 2 * MAX_CELLS:
        return
    require_short_lines(text, MAX_CELLS + 1)
    try:
        sample = rows_in(leading_lines(text))
    except InputError:  # those lines end within a quoted field
        return
    if not sample:
        return
    delimiter = graph_delimiter(text)
    header = header_of(sample)
    body = below_title(sample) if header is None else sample[header[0] + 1 :]
    row_count = count_lines(text) - (len(sample) - len(body))
    widths = {len(row.fields) for row in body[1:]}
    if header is not None or widths in ({2}, {3}):
        _limit_edge_list(text, delimiter, body, row_count, (0, 1) if header is None else header[1:])
    elif any(2 * len(set(row.fields)) < len(row.fields) for row in body):
        _limit_matrix(text, delimiter, sample, row_count + len(sample) - len(body))
    else:
        _limit_adjacency_list(text, delimiter, row_count)


def _spaced_pieces(text: str, delimiter: str | None, first_line: int = 1) -> Iterator[str]:
    """Pieces with no comments, in which white space alone is between the fields."""
    signs: dict[str, str | None] = dict.fromkeys('"[](){}')
    if delimiter is not None:
        signs |= {" ": None, delimiter: " "}
    table = str.maketrans(signs)
    for number, piece in enumerate(_pieces(text)):
        if number == 0:
            piece = piece.split("\n", first_line - 1)[-1]
        if "#" in piece or "%" in piece or "//" in piece:
            piece = re.sub(rf"{COMMENTS}|[ \t]#.*", "", piece)
        yield piece.translate(table)


def _limit_edge_list(
    text: str, delimiter: str | None, body: Sequence[SheetRow], count: int, ends: Sequence[int]
) -> None:
    if not body:
        return
    first_line, first = body[0]
    if len(first) == 2 and all(map(WHOLE.fullmatch, first)) and count - 1 in (int(first[1]), 2 * int(first[1])):
        require_size(max(1, int(first[0])))  # Coursera's counts
        first_line += 1
        count -= 1
    require_at_most(count, MAX_RELATIONS, "edges")
    if 2 * count <= MAX_CELLS:
        return
    vertices: set[str] = set()
    for piece in _spaced_pieces(text, delimiter, first_line):
        words = piece.split()
        if len(first) == 2 and len(words) == 2 * piece.count("\n"):
            vertices.update(words)
        else:
            rows = map(str.split, piece.split("\n"))
            vertices.update(fields[end] for fields in rows if len(fields) > max(ends) for end in ends)
        require_at_most(len(vertices), MAX_CELLS, "vertices")


def _limit_adjacency_list(text: str, delimiter: str | None, row_count: int) -> None:
    require_at_most(row_count, MAX_RELATIONS, "lines")
    vertices: set[str] = set()
    edge_count = -row_count
    for piece in _spaced_pieces(text, delimiter):
        names = piece.replace(": ", " ").split()
        vertices.update(names)
        edge_count += len(names)
        require_at_most(len(vertices), MAX_CELLS, "vertices")
        require_at_most(edge_count, MAX_RELATIONS, "edges")


def _limit_matrix(text: str, delimiter: str | None, sample: Sequence[SheetRow], row_count: int) -> None:
    """Count the entries that are not 0 in each triangle, as either may be left empty."""
    require_at_most(row_count - len(sample), MAX_CELLS, "rows")
    words = {field for row in sample for field in row.fields}
    zeros = [word for word in words if word in ("-", "False", "FALSE") or (NUMBER.fullmatch(word) and not float(word))]
    size = min(row_count, max(len(row.fields) for row in sample))
    if len(set(sample[0].fields)) == len(sample[0].fields):  # a header, a count, or the top of a triangle
        size = row_count - 1
    place = size - row_count  # of a row in the matrix; those above it are negative
    above = below = 0
    for piece in _spaced_pieces(text, delimiter):
        for fields in filter(None, map(str.split, piece.split("\n"))):
            if place >= 0 and len(fields) >= size:
                entries = fields[-size:]
                below += _count_others(entries[:place], zeros)
                above += _count_others(entries[place + 1 :], zeros)
            elif place >= 0:
                below += _count_others(fields[1:], zeros)
            place += 1
        require_at_most(max(above, below), MAX_RELATIONS, "edges")


def _count_others(words: list[str], zeros: list[str]) -> int:
    return len(words) - sum(map(words.count, zeros))
