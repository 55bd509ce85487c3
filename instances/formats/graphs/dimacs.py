"""DIMACS graphs: `p edge`, `p band` with separations and demands, and the binary `.col.b`.

`f V C1 C2 ...` lists the colours that a vertex may take. `d`, `v` and `x` lines say how a graph was made.

The fixed-spectrum benchmark has a dialect of `p band`: vertices count from 0, and `e U V D PENALTY` costs the
penalty unless the two channels are more than D apart.
"""

import re
from dataclasses import dataclass, field
from typing import Any

from freqbench.instances.errors import InputError, suggest
from freqbench.instances.formats.syntax import require_few_blocked, whole_number
from freqbench.instances.problem import spectrum_of
from freqbench.instances.problem.consistency import require_few_transceivers
from freqbench.instances.problem.validation import MAX_AMOUNT, MAX_CELLS, MAX_CHANNEL, MAX_DEMAND, MAX_RELATIONS

from .sizes import PIECE_LENGTH, count_lines, lines_in, require_at_most

COMMENTS = r"(?im)^\s*c.*"
KINDS = ("edge", "edges", "col", "band")


@dataclass
class _Graph:
    size: int
    announced_edges: int
    banded: bool
    edge_lines: int = 0
    repeats_edges: bool = False
    separations: dict[tuple[int, int], int] = field(default_factory=dict)
    demands: dict[int, int] = field(default_factory=dict)
    lists: dict[int, set[int]] = field(default_factory=dict)
    penalties: list[tuple[int, int, int, int]] | None = None  # in the fixed-spectrum dialect alone

    @property
    def vertices(self) -> range:
        return range(1, self.size + 1) if self.penalties is None else range(self.size)

    def arguments(self) -> dict[str, Any]:
        ids = [str(vertex) for vertex in range(self.size + 1)]
        cells = [{"id": ids[v], "demand": self.demands.get(v, 1)} for v in self.vertices]
        if self.penalties is not None:
            soft = [(ids[a], ids[b], distance, penalty) for a, b, distance, penalty in self.penalties]
            return {"cells": cells, "soft_separations": soft, "objective": "interference"}
        return {
            "cells": cells,
            "separations": [(ids[a], ids[b], distance) for (a, b), distance in self.separations.items()],
        }


def is_dimacs(text: str, ending: str) -> bool:
    """A `p` line of another kind, such as `p cnf`, is not ours."""
    if re.search(rf"(?im)^[ \t]*p[ \t]+({'|'.join(KINDS)})[ \t]+\d", text):
        return True
    return (
        re.search(
            r"(?im)^[ \t]*" + (r"[cpe]\s" if ending == ".col" else r"e[ \t]+\d+[ \t]+\d+(?=[^\n]*\n\s*e\s)"), text
        )
        is not None
    )


def parse(text: str, overrides: dict[str, Any], must_be_whole: bool = True) -> dict[str, Any]:
    graph = _parse_lines(text)
    if must_be_whole and (finding := _missing_edges(graph) or _missing_demands(graph, text)):
        last_line = text.rstrip().count("\n") + 1
        raise InputError(
            f"line {last_line}: the file is cut short: {finding}. If it is whole, give --format dimacs-as-is"
        )
    return _arguments(graph, overrides)


def _missing_edges(graph: _Graph) -> str | None:
    """What shows that e lines are missing. Some writers list each edge once and count it from both ends."""
    is_counted_twice = graph.announced_edges == 2 * graph.edge_lines and not graph.repeats_edges
    if graph.edge_lines >= graph.announced_edges or is_counted_twice:
        return None
    return f"the p line announces {graph.announced_edges} edges, but the file has {graph.edge_lines}"


def _missing_demands(graph: _Graph, text: str) -> str | None:
    """What shows that n lines are missing at the end. A writer that states a demand of 1 states every demand."""
    count = len(graph.demands)
    is_in_order = list(graph.demands) == list(graph.vertices[:count])
    ends_in_demand = text.rstrip().rpartition("\n")[2].lstrip().lower().startswith("n")
    if 1 in graph.demands.values() and count < graph.size and is_in_order and ends_in_demand:
        return f"the n lines end after {count} of {graph.size} vertices"
    return None


def _arguments(graph: _Graph, overrides: dict[str, Any]) -> dict[str, Any]:
    """A list holds under any `channels`. With none given, a vertex with no list gets room above the listed colours."""
    if "demand" in overrides:
        require_few_transceivers(graph.size * overrides["demand"], place=None)
    else:
        require_few_transceivers(sum(graph.demands.values()) + graph.size - len(graph.demands), place=None)
    if not graph.lists:
        return graph.arguments()
    if (spectrum := spectrum_of(overrides.get("channels"))) is None:
        demands = {vertex: overrides.get("demand", graph.demands.get(vertex, 1)) for vertex in graph.vertices}
        room = dict(demands)
        for (a, b), distance in graph.separations.items():
            room[a] += demands[b] * (2 * distance - 1)
            room[b] += demands[a] * (2 * distance - 1)
        listed = set().union(*graph.lists.values(), [1])
        top = max(listed) + max((own for vertex, own in room.items() if vertex not in graph.lists), default=0)
        spectrum = tuple(range(min(listed), min(top, MAX_CHANNEL) + 1))
    require_few_blocked(len(graph.lists), len(spectrum))
    arguments: dict[str, Any] = graph.arguments() | {"channels": spectrum}
    for vertex, cell in zip(graph.vertices, arguments["cells"]):
        if vertex in graph.lists:
            cell["blocked"] = [channel for channel in spectrum if channel not in graph.lists[vertex]]
    return arguments


def is_binary(data: bytes) -> bool:
    return re.match(rb"\d{1,9}\r?\n[cp]\s", data) is not None


def parse_binary(data: bytes, overrides: dict[str, Any]) -> dict[str, Any]:
    """A line with the preamble's length, the text preamble, then the lower triangle as bits."""
    length, _, rest = data.partition(b"\n")
    if not length.strip().isdigit() or len(length) > 10:
        raise InputError("line 1: a binary DIMACS file starts with the length of its preamble")
    graph = _parse_lines(rest[: int(length)].decode("latin-1"), first_line=2)
    bits = rest[int(length) :]
    expected = sum(row // 8 + 1 for row in range(graph.size))
    pieces = (bits[start : start + PIECE_LENGTH] for start in range(0, min(expected, len(bits)), PIECE_LENGTH))
    require_at_most(sum(int.from_bytes(piece).bit_count() for piece in pieces), MAX_RELATIONS, "edges")
    if len(bits) < expected or bits[expected:].strip(b"\0\r\n"):
        raise InputError(f"{graph.size} vertices take {expected} bytes after the preamble, found {len(bits)}")
    start = 0
    for row in range(graph.size):
        for offset, byte in enumerate(bits[start : start + row // 8 + 1]):
            for column in range(8 * offset, min(8 * offset + 8, row)) if byte else ():
                if byte >> 7 - column % 8 & 1:
                    graph.separations[column + 1, row + 1] = 1
        start += row // 8 + 1
    return _arguments(graph, overrides)


def _parse_lines(text: str, first_line: int = 1) -> _Graph:
    require_at_most(count_lines(text, b"eE"), MAX_RELATIONS, "edges")
    graph, first_edge = None, re.search(r"(?im)^[ \t]*e[ \t].*", text)
    for line, content in enumerate(lines_in(text), first_line):
        kind, *words = content.lower().split() or ["c"]
        if kind[0] == "c" or kind in ("d", "v", "x"):
            continue
        if kind == "p" and graph is None:
            graph = _header(words, line)
            if graph.banded and first_edge and len(first_edge[0].split()) == 5:
                graph.penalties = []
        elif kind == "p":
            raise InputError(f"line {line}: a second p line")
        elif kind not in ("e", "n", "f"):
            raise InputError(f"line {line}: a DIMACS line starts with c, p, e, n, f, d, v or x, got {content[:40]!r}")
        elif graph is None:
            raise InputError(f"line {line}: 'p edge VERTICES EDGES' must come first")
        elif kind == "e" and graph.penalties is not None:
            graph.penalties.append(_penalty(graph, words, line))
            graph.edge_lines += 1
        elif kind == "e":
            _edge(graph, words, line)
        else:
            (_demand if kind == "n" else _colour_list)(graph, words, line)
    if graph is None:
        raise InputError("there is no line 'p edge VERTICES EDGES'")
    return graph


def _header(words: list[str], line: int) -> _Graph:
    if len(words) != 3:
        raise InputError(f"line {line}: expected 'p edge VERTICES EDGES' or 'p band VERTICES EDGES'")
    if words[0] not in KINDS:
        raise InputError(f"line {line}: unknown kind of graph {words[0]!r}{suggest(words[0], KINDS)}")
    size = whole_number(words[1], line, "the number of vertices")
    if not 0 < size <= MAX_CELLS:
        raise InputError(f"line {line}: a graph has 1 to {MAX_CELLS:,} vertices, got {size:,}")
    return _Graph(size, whole_number(words[2], line, "the number of edges"), words[0] == "band")


def _vertex(graph: _Graph, word: str, line: int) -> int:
    vertex = whole_number(word, line, "a vertex")
    if vertex not in graph.vertices:
        raise InputError(f"line {line}: vertex {vertex} is outside {graph.vertices[0]}..{graph.vertices[-1]}")
    return vertex


def _at_most(limit: int, word: str, line: int, what: str) -> int:
    number = whole_number(word, line, what)
    if number > limit:
        raise InputError(f"line {line}: {what} is at most {limit:,}, got {number:,}")
    return number


def _edge(graph: _Graph, words: list[str], line: int) -> None:
    if len(words) != 2 + graph.banded:
        form = "'e U V SEPARATION'" if graph.banded else "'e U V'; separations need 'p band'"
        raise InputError(f"line {line}: expected {form}")
    a, b = _vertex(graph, words[0], line), _vertex(graph, words[1], line)
    distance = _at_most(MAX_CHANNEL, words[2], line, "a separation") if graph.banded else 1
    pair = (a, b) if a < b else (b, a)
    graph.edge_lines += 1
    if pair in graph.separations:
        graph.repeats_edges = True
    if (a != b or graph.banded) and distance > graph.separations.get(pair, 0):
        graph.separations[pair] = distance


def _penalty(graph: _Graph, words: list[str], line: int) -> tuple[int, int, int, int]:
    if len(words) != 4:
        raise InputError(f"line {line}: expected 'e U V DISTANCE PENALTY', as in the first e line")
    a, b = _vertex(graph, words[0], line), _vertex(graph, words[1], line)
    if a == b:
        raise InputError(f"line {line}: a penalty is between two vertices, but both are {a}")
    distance = _at_most(MAX_CHANNEL - 1, words[2], line, "a distance")
    return a, b, distance + 1, _at_most(MAX_AMOUNT, words[3], line, "a penalty")


def _colour_list(graph: _Graph, words: list[str], line: int) -> None:
    if len(words) < 2:
        raise InputError(f"line {line}: expected 'f VERTEX COLOUR ...'")
    vertex, colours = _vertex(graph, words[0], line), {_at_most(MAX_CHANNEL, w, line, "a colour") for w in words[1:]}
    if graph.lists.setdefault(vertex, colours) != colours:
        raise InputError(f"line {line}: vertex {vertex} already has another list of colours")


def _demand(graph: _Graph, words: list[str], line: int) -> None:
    if len(words) != 2:
        raise InputError(f"line {line}: expected 'n VERTEX DEMAND'")
    vertex, demand = _vertex(graph, words[0], line), _at_most(MAX_DEMAND, words[1], line, "a demand")
    if graph.demands.setdefault(vertex, demand) != demand:
        raise InputError(f"line {line}: vertex {vertex} already has the demand {graph.demands[vertex]}")
