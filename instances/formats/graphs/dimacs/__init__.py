"""DIMACS graphs: `p edge`, `p band` with separations and demands, and the binary `.col.b`.

`f V C1 C2 ...` lists the colours that a vertex may take. `d`, `v` and `x` lines say how a graph was made.

The fixed-spectrum benchmark has a dialect of `p band`: vertices count from 0, and `e U V D PENALTY` costs the
penalty unless the two channels are more than D apart.

It imports the counting of `sizes`.
"""

import re
from typing import Any

from freqbench.instances.errors import InputError
from freqbench.instances.formats.graphs.sizes import PIECE_LENGTH, require_at_most
from freqbench.instances.formats.syntax import require_few_blocked
from freqbench.instances.problem import spectrum_of
from freqbench.instances.problem.consistency import require_few_transceivers
from freqbench.instances.problem.validation import MAX_CHANNEL, MAX_RELATIONS

from .lines import KINDS, DimacsGraph, parse_lines

COMMENTS = r"(?im)^\s*c.*"

_P_LINE = rf"(?im)^[ \t]*p[ \t]+({'|'.join(KINDS)})[ \t]+\d"
_ANY_LINE = r"(?im)^[ \t]*[cpe]\s"
_TWO_E_LINES = r"(?im)^[ \t]*e[ \t]+\d+[ \t]+\d+(?=[^\n]*\n\s*e\s)"


def is_dimacs(text: str, ending: str) -> bool:
    """Whether the text has DIMACS lines. A `p` line of another kind, such as `p cnf`, is not ours."""
    if re.search(_P_LINE, text):
        return True
    weaker_sign = _ANY_LINE if ending == ".col" else _TWO_E_LINES
    return re.search(weaker_sign, text) is not None


def parse(text: str, overrides: dict[str, Any], must_be_whole: bool = True) -> dict[str, Any]:
    graph = parse_lines(text)
    if must_be_whole:
        _require_whole(graph, text)
    return _arguments(graph, overrides)


def _require_whole(graph: DimacsGraph, text: str) -> None:
    finding = _missing_edges(graph) or _missing_demands(graph, text)
    if finding:
        last_line = text.rstrip().count("\n") + 1
        raise InputError(
            f"line {last_line}: the file is cut short: {finding}. If it is whole, give --format dimacs-as-is"
        )


def _missing_edges(graph: DimacsGraph) -> str | None:
    """What shows that e lines are missing. Some writers list each edge once and count it from both ends."""
    is_counted_twice = graph.announced_edges == 2 * graph.edge_lines and not graph.repeats_edges
    if graph.edge_lines >= graph.announced_edges or is_counted_twice:
        return None
    return f"the p line announces {graph.announced_edges} edges, but the file has {graph.edge_lines}"


def _missing_demands(graph: DimacsGraph, text: str) -> str | None:
    """What shows that n lines are missing at the end. A writer that states a demand of 1 states every demand."""
    count = len(graph.demands)
    if count >= graph.size or 1 not in graph.demands.values():
        return None
    is_in_order = list(graph.demands) == list(graph.vertices[:count])
    last_line = text.rstrip().rpartition("\n")[2]
    ends_in_demand = last_line.lstrip().lower().startswith("n")
    if is_in_order and ends_in_demand:
        return f"the n lines end after {count} of {graph.size} vertices"
    return None


def _arguments(graph: DimacsGraph, overrides: dict[str, Any]) -> dict[str, Any]:
    """The arguments of a `Problem`. A list of colours holds under any `channels`, and blocks all others."""
    if "demand" in overrides:
        transceiver_count = graph.size * overrides["demand"]
    else:
        unstated_count = graph.size - len(graph.demands)
        transceiver_count = sum(graph.demands.values()) + unstated_count
    require_few_transceivers(transceiver_count, place=None)
    if not graph.lists:
        return graph.arguments()

    spectrum = spectrum_of(overrides.get("channels"))
    if spectrum is None:
        spectrum = _spectrum_for_lists(graph, overrides)
    require_few_blocked(len(graph.lists), len(spectrum))
    arguments = graph.arguments()
    arguments["channels"] = spectrum
    for vertex, cell in zip(graph.vertices, arguments["cells"]):
        if vertex in graph.lists:
            colours = graph.lists[vertex]
            cell["blocked"] = [channel for channel in spectrum if channel not in colours]
    return arguments


def _spectrum_for_lists(graph: DimacsGraph, overrides: dict[str, Any]) -> tuple[int, ...]:
    """The listed colours, and enough room above them for any vertex that has no list."""
    demands = {}
    for vertex in graph.vertices:
        stated = graph.demands.get(vertex, 1)
        demands[vertex] = overrides.get("demand", stated)
    room = dict(demands)
    for (a, b), distance in graph.separations.items():
        ruled_out = 2 * distance - 1  # by each channel of the other end
        room[a] += demands[b] * ruled_out
        room[b] += demands[a] * ruled_out
    needed = [room[vertex] for vertex in graph.vertices if vertex not in graph.lists]
    listed = {1}.union(*graph.lists.values())
    highest = max(listed) + max(needed, default=0)
    highest = min(highest, MAX_CHANNEL)
    return tuple(range(min(listed), highest + 1))


def is_binary(data: bytes) -> bool:
    return re.match(rb"\d{1,9}\r?\n[cp]\s", data) is not None


def parse_binary(data: bytes, overrides: dict[str, Any]) -> dict[str, Any]:
    """The graph in a line with the preamble's length, the text preamble, then the lower triangle as bits."""
    first_line, _, rest = data.partition(b"\n")
    if not first_line.strip().isdigit() or len(first_line) > 10:
        raise InputError("line 1: a binary DIMACS file starts with the length of its preamble")
    preamble_length = int(first_line)
    preamble = rest[:preamble_length].decode("latin-1")
    graph = parse_lines(preamble, first_line=2)
    bits = rest[preamble_length:]
    expected = sum(map(_bytes_in_row, range(graph.size)))
    require_at_most(_count_bits(bits, expected), MAX_RELATIONS, "edges")
    if len(bits) < expected or bits[expected:].strip(b"\0\r\n"):
        raise InputError(f"{graph.size} vertices take {expected} bytes after the preamble, found {len(bits)}")
    _add_triangle(graph, bits)
    return _arguments(graph, overrides)


def _bytes_in_row(row: int) -> int:
    """The length of a row of the triangle, which has a bit for each column up to the diagonal."""
    return row // 8 + 1


def _count_bits(bits: bytes, length: int) -> int:
    """The number of bits that are set, in the pieces that cover the first `length` bytes."""
    count = 0
    for start in range(0, min(length, len(bits)), PIECE_LENGTH):
        piece = bits[start : start + PIECE_LENGTH]
        count += int.from_bytes(piece).bit_count()
    return count


def _add_triangle(graph: DimacsGraph, bits: bytes) -> None:
    """Add an edge for each bit below the diagonal. A byte's highest bit is its first column."""
    start = 0
    for row in range(graph.size):
        end = start + _bytes_in_row(row)
        for offset, byte in enumerate(bits[start:end]):
            if not byte:
                continue
            first_column = 8 * offset
            for column in range(first_column, min(first_column + 8, row)):
                if byte & (0x80 >> (column % 8)):
                    graph.separations[column + 1, row + 1] = 1
        start = end
