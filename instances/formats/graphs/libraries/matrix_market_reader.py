"""A graph from a Matrix Market file, which SciPy reads once we have checked what it would misread."""

import io
import logging
import re
from typing import Any

from freqbench.instances.errors import InputError
from freqbench.instances.formats.graphs.arguments import Arguments, graph_arguments, require_size, widest
from freqbench.instances.formats.graphs.number_words import are_numbers
from freqbench.instances.formats.graphs.sizes import count_lines, require_at_most
from freqbench.instances.formats.graphs.weights import UnreadWeights, WeightPolicy
from freqbench.instances.problem.validation import MAX_CHANNEL, MAX_RELATIONS

from .errors import as_input_errors

_SIZE_LINE = re.compile(r"(?m)^[ \t]*(?P<rows>\d{1,18})[ \t]+\d+(?:[ \t]+(?P<entries>\d{1,18}))?[ \t]*$")
_WORD = re.compile(r"[^ \t]+")
_VALUE_WORDS = {"pattern": 0, "complex": 2}  # any other kind of value is one word

_log = logging.getLogger("freqbench")


def parse_matrix_market(text: str, source: str, weights: WeightPolicy) -> Arguments:
    """The graph with an edge for each entry off the diagonal that is not 0.

    Negative values and fractions together are neither separations nor costs. Of such a matrix the pattern is meant.
    """
    matrix = _sparse_matrix(text)
    size = matrix.shape[0]
    ids = [str(number + 1) for number in range(size)]
    entries = _entries(matrix)
    if weights is WeightPolicy.SEPARATIONS:
        edges = ((ids[a], ids[b], _separation(a, b, value)) for a, b, value in entries)
        return graph_arguments(ids, widest(edges))
    if weights is WeightPolicy.UNSETTLED:
        if _has_negatives_and_fractions(matrix.data.real):
            _log.warning("%s: its values are no separations, so each entry is an edge", source)
        else:
            _require_ones(entries)
    separations = {}
    for a, b, _ in entries:
        if a != b:
            separations[ids[a], ids[b]] = 1
    return graph_arguments(ids, separations)


def _entries(matrix: Any) -> list[tuple[int, int, Any]]:
    """The lower index, the higher index and the value of each entry that is not 0, in the order of the indices."""
    entries = []
    rows = matrix.row.tolist()
    columns = matrix.col.tolist()
    values = matrix.data.tolist()
    for row, column, value in zip(rows, columns, values):
        if not value:
            continue
        if row <= column:
            entries.append((row, column, value))
        else:
            entries.append((column, row, value))
    entries.sort(key=lambda entry: entry[:2])
    return entries


def _has_negatives_and_fractions(values: Any) -> bool:
    return (values < 0).any() and (values % 1 != 0).any()


def _require_ones(entries: list[tuple[int, int, Any]]) -> None:
    for a, b, value in entries:
        if value != 1:
            raise UnreadWeights(f"the entry for {a + 1} and {b + 1} has the value {value:g}")


def _separation(a: int, b: int, value: Any) -> int:
    is_in_range = not isinstance(value, complex) and 0 <= value <= MAX_CHANNEL
    if not is_in_range or value != int(value):
        place = f"the entry for {a + 1} and {b + 1}"
        raise InputError(f"{place}: a separation is a whole number from 0 to {MAX_CHANNEL:,}, got {value:g}")
    return int(value)


def _require_within_limits(text: str) -> None:
    sizes = _SIZE_LINE.search(text)
    if not sizes:
        return
    require_size(int(sizes["rows"]))
    # Each count of lines includes the line of sizes.
    if sizes["entries"] is None:  # a dense matrix, whose zeros do not count
        non_zero_lines = count_lines(text, starts=b"123456789", skipped=b" \t+-.0")
        require_at_most(non_zero_lines - 1, MAX_RELATIONS, "entries")
    else:
        require_at_most(int(sizes["entries"]), MAX_RELATIONS, "entries")
        require_at_most(count_lines(text) - 1, MAX_RELATIONS, "entries")


def _sparse_matrix(text: str) -> Any:
    _require_within_limits(text)
    from scipy import io as files
    from scipy import sparse

    banner, *lines = map(str.strip, text.strip().split("\n"))
    leading_space = len(text) - len(text.lstrip())
    blank_lines = text.count("\n", 0, leading_space)
    first_line = blank_lines + 2  # of those below the banner
    _require_numbers(lines, first_line)
    data = _cleaned(banner, lines, blank_lines)
    with as_input_errors("Matrix Market"):
        size, column_count, entry_count, layout, field, symmetry = files.mminfo(io.BytesIO(data))
        if size != column_count:
            raise InputError(f"the matrix has {size} rows and {column_count} columns; that of a graph is square")
        require_size(size)
        if layout == "array" and symmetry != "general":  # SciPy would fill in what is missing of these
            entry_count = size * (size - 1) // 2
            if symmetry != "skew-symmetric":
                entry_count += size
        entry_lines = _entry_lines(lines, first_line)
        if entry_count > len(entry_lines):
            raise InputError(
                f"it announces {entry_count:,} entries, and has {len(entry_lines):,}; the file is cut short"
            )
        _require_stated_form(entry_lines, layout, field)
        return sparse.coo_array(files.mmread(io.BytesIO(data)))


def _require_numbers(lines: list[str], first_line: int) -> None:
    """Refuse any other word outside comments. SciPy would read "1x" as 1, and can crash on a NUL."""
    for line, content in enumerate(lines, first_line):
        if not content.startswith("%") and not are_numbers(_WORD.findall(content)):
            raise InputError(f"line {line}: expected numbers, got {content[:40]!r}")


def _cleaned(banner: str, lines: list[str], blank_lines: int) -> bytes:
    """The file with a plain banner at the top and no comments. The other lines keep their numbers."""
    banner = re.sub(r"[^ -~]", " ", banner).lower()
    banner = banner.replace("%%matrixmarket", "%%MatrixMarket")
    padding = [""] * blank_lines
    body = ("" if content.startswith("%") else content for content in lines)
    return "\n".join([banner, *padding, *body, ""]).encode()


def _entry_lines(lines: list[str], first_line: int) -> list[tuple[int, str]]:
    """The lines below that of the sizes, with their numbers. Empty lines and comments are left out."""
    numbered = enumerate(lines, first_line)
    data_lines = []
    for line, content in numbered:
        if content and content[0] != "%":
            data_lines.append((line, content))
    return data_lines[1:]


def _require_stated_form(entry_lines: list[tuple[int, str]], layout: str, field: str) -> None:
    """Refuse entries unlike the banner's. SciPy would drop values in a `pattern`, and fractions among `integer`s."""
    index_words = 2 if layout == "coordinate" else 0
    width = index_words + _VALUE_WORDS.get(field, 1)
    for line, content in entry_lines:
        words = content.split()
        fits = len(words) == width
        if fits and field == "integer":
            fits = words[-1].lstrip("+-").isdecimal()
        if not fits:
            raise InputError(
                f"line {line}: {content[:40]!r} is no entry of the kind '{layout} {field}' that line 1 states"
            )
