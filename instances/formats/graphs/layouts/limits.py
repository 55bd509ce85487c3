"""Counting what a large list or matrix holds before it is parsed, so that one past a limit takes little time.

An edge counts each time that it is listed. In a matrix a pair counts once.
"""

import re
from collections.abc import Iterator, Sequence

from freqbench.instances.errors import InputError
from freqbench.instances.formats.graphs.arguments import require_size
from freqbench.instances.formats.graphs.number_words import NUMBER, are_whole
from freqbench.instances.formats.graphs.rows import COMMENTS, below_title, graph_delimiter, leading_lines, rows_in
from freqbench.instances.formats.graphs.sizes import count_lines, pieces_of, require_at_most, require_short_lines
from freqbench.instances.formats.spreadsheets.delimited_text import SheetRow
from freqbench.instances.problem.validation import MAX_CELLS, MAX_RELATIONS

from .edge_headers import header_of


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
    if header is None:
        body = below_title(sample)
        end_columns = (0, 1)
    else:
        body = sample[header.row_index + 1 :]
        end_columns = (header.source_column, header.target_column)
    line_count = count_lines(text)
    title_count = len(sample) - len(body)
    row_count = line_count - title_count
    widths = {len(row.fields) for row in body[1:]}
    if header is not None or widths in ({2}, {3}):
        _limit_edge_list(text, delimiter, body, row_count, end_columns)
    elif any(map(_mostly_repeats, body)):
        _limit_matrix(text, delimiter, sample, line_count)
    else:
        _limit_adjacency_list(text, delimiter, row_count)


def _mostly_repeats(row: SheetRow) -> bool:
    """Whether most fields repeat others, as in a matrix and unlike in a list of neighbours."""
    return 2 * len(set(row.fields)) < len(row.fields)


def _spaced_pieces(text: str, delimiter: str | None, first_line: int = 1) -> Iterator[str]:
    """Pieces with no comments, in which white space alone is between the fields."""
    signs: dict[str, str | None] = dict.fromkeys('"[](){}')
    if delimiter is not None:
        signs |= {" ": None, delimiter: " "}
    table = str.maketrans(signs)
    for number, piece in enumerate(pieces_of(text)):
        if number == 0:
            piece = piece.split("\n", first_line - 1)[-1]
        if "#" in piece or "%" in piece or "//" in piece:
            piece = re.sub(rf"{COMMENTS}|[ \t]#.*", "", piece)
        yield piece.translate(table)


def _limit_edge_list(
    text: str, delimiter: str | None, body: Sequence[SheetRow], edge_count: int, end_columns: Sequence[int]
) -> None:
    """Count the edges and vertices. `body` has the first rows below any title or header."""
    if not body:
        return
    first_line, first = body[0]
    has_pairs = len(first) == 2
    if has_pairs and are_whole(first):
        stated_vertices, stated_edges = map(int, first)
        if edge_count - 1 in (stated_edges, 2 * stated_edges):  # the row has Coursera's counts, and is no edge
            require_size(max(1, stated_vertices))
            first_line += 1
            edge_count -= 1
    require_at_most(edge_count, MAX_RELATIONS, "edges")
    if 2 * edge_count <= MAX_CELLS:
        return
    last_column = max(end_columns)
    vertices: set[str] = set()
    for piece in _spaced_pieces(text, delimiter, first_line):
        words = piece.split()
        if has_pairs and len(words) == 2 * piece.count("\n"):
            vertices.update(words)
        else:
            for fields in map(str.split, piece.split("\n")):
                if len(fields) > last_column:
                    for column in end_columns:
                        vertices.add(fields[column])
        require_at_most(len(vertices), MAX_CELLS, "vertices")


def _limit_adjacency_list(text: str, delimiter: str | None, row_count: int) -> None:
    require_at_most(row_count, MAX_RELATIONS, "lines")
    vertices: set[str] = set()
    edge_count = -row_count  # the first name of each row is no neighbour
    for piece in _spaced_pieces(text, delimiter):
        names = piece.replace(": ", " ").split()
        vertices.update(names)
        edge_count += len(names)
        require_at_most(len(vertices), MAX_CELLS, "vertices")
        require_at_most(edge_count, MAX_RELATIONS, "edges")


def _limit_matrix(text: str, delimiter: str | None, sample: Sequence[SheetRow], row_count: int) -> None:
    """Count the entries that are not 0 in each triangle, as either may be left empty."""
    require_at_most(row_count - len(sample), MAX_CELLS, "rows")
    zeros = _spellings_of_zero(sample)
    top = sample[0].fields
    if len(set(top)) == len(top):  # a header, a count, or the top of a triangle
        size = row_count - 1
    else:
        widest_row = max(len(row.fields) for row in sample)
        size = min(row_count, widest_row)
    index = size - row_count  # of a row in the matrix; those above it are negative
    above_diagonal = 0
    below_diagonal = 0
    for piece in _spaced_pieces(text, delimiter):
        for line in piece.split("\n"):
            fields = line.split()
            if not fields:
                continue
            if index >= 0 and len(fields) >= size:
                entries = fields[-size:]
                below_diagonal += _count_non_zeros(entries[:index], zeros)
                above_diagonal += _count_non_zeros(entries[index + 1 :], zeros)
            elif index >= 0:
                below_diagonal += _count_non_zeros(fields[1:], zeros)
            index += 1
        require_at_most(max(above_diagonal, below_diagonal), MAX_RELATIONS, "edges")


def _spellings_of_zero(sample: Sequence[SheetRow]) -> list[str]:
    """The different words in these rows that stand for no edge."""
    words = {field for row in sample for field in row.fields}
    zeros = []
    for word in words:
        is_zero = NUMBER.fullmatch(word) and float(word) == 0
        if is_zero or word in ("-", "False", "FALSE"):
            zeros.append(word)
    return zeros


def _count_non_zeros(words: list[str], zeros: list[str]) -> int:
    return len(words) - sum(map(words.count, zeros))
