"""The graph that the lines of a DIMACS file state."""

import re
from dataclasses import dataclass, field
from typing import Any

from freqbench.instances.errors import InputError, suggest
from freqbench.instances.formats.graphs.sizes import count_lines, lines_in, require_at_most
from freqbench.instances.formats.syntax import whole_number
from freqbench.instances.problem.validation import MAX_AMOUNT, MAX_CELLS, MAX_CHANNEL, MAX_DEMAND, MAX_RELATIONS

KINDS = ("edge", "edges", "col", "band")
_WORDS_WITH_PENALTY = 5  # e U V DISTANCE PENALTY


@dataclass
class DimacsGraph:
    """The content of a file. `lists` has the colours that a vertex may take, and `banded` stands for `p band`."""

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
        first = 1 if self.penalties is None else 0
        return range(first, first + self.size)

    def arguments(self) -> dict[str, Any]:
        """The arguments of a `Problem`, without the lists of colours."""
        ids = [str(vertex) for vertex in range(self.size + 1)]
        cells = []
        for vertex in self.vertices:
            demand = self.demands.get(vertex, 1)
            cells.append({"id": ids[vertex], "demand": demand})
        if self.penalties is not None:
            soft = []
            for a, b, distance, penalty in self.penalties:
                soft.append((ids[a], ids[b], distance, penalty))
            return {"cells": cells, "soft_separations": soft, "objective": "interference"}
        separations = []
        for (a, b), distance in self.separations.items():
            separations.append((ids[a], ids[b], distance))
        return {"cells": cells, "separations": separations}


def parse_lines(text: str, first_line: int = 1) -> DimacsGraph:
    require_at_most(count_lines(text, b"eE"), MAX_RELATIONS, "edges")
    graph = None
    for line, content in enumerate(lines_in(text), first_line):
        words = content.lower().split()
        if not words:
            continue
        kind = words.pop(0)
        if kind[0] == "c" or kind in ("d", "v", "x"):
            continue
        if kind == "p":
            if graph is not None:
                raise InputError(f"line {line}: a second p line")
            graph = _empty_graph(words, line)
            if graph.banded and _has_penalties(text):
                graph.penalties = []
        elif kind not in ("e", "n", "f"):
            raise InputError(f"line {line}: a DIMACS line starts with c, p, e, n, f, d, v or x, got {content[:40]!r}")
        elif graph is None:
            raise InputError(f"line {line}: 'p edge VERTICES EDGES' must come first")
        elif kind == "e" and graph.penalties is not None:
            graph.penalties.append(_penalty(graph, words, line))
            graph.edge_lines += 1
        elif kind == "e":
            _add_edge(graph, words, line)
        elif kind == "n":
            _add_demand(graph, words, line)
        else:
            _add_colour_list(graph, words, line)
    if graph is None:
        raise InputError("there is no line 'p edge VERTICES EDGES'")
    return graph


def _has_penalties(text: str) -> bool:
    """Whether the first e line is in the fixed-spectrum dialect."""
    first_edge = re.search(r"(?im)^[ \t]*e[ \t].*", text)
    return first_edge is not None and len(first_edge[0].split()) == _WORDS_WITH_PENALTY


def _empty_graph(words: list[str], line: int) -> DimacsGraph:
    """The graph that a p line announces."""
    if len(words) != 3:
        raise InputError(f"line {line}: expected 'p edge VERTICES EDGES' or 'p band VERTICES EDGES'")
    kind, vertices, edges = words
    if kind not in KINDS:
        raise InputError(f"line {line}: unknown kind of graph {kind!r}{suggest(kind, KINDS)}")
    size = whole_number(vertices, line, "the number of vertices")
    if not 0 < size <= MAX_CELLS:
        raise InputError(f"line {line}: a graph has 1 to {MAX_CELLS:,} vertices, got {size:,}")
    edge_count = whole_number(edges, line, "the number of edges")
    return DimacsGraph(size, edge_count, banded=kind == "band")


def _vertex(graph: DimacsGraph, word: str, line: int) -> int:
    vertex = whole_number(word, line, "a vertex")
    vertices = graph.vertices
    if vertex not in vertices:
        first = vertices[0]
        last = vertices[-1]
        raise InputError(f"line {line}: vertex {vertex} is outside {first}..{last}")
    return vertex


def _at_most(limit: int, word: str, line: int, what: str) -> int:
    number = whole_number(word, line, what)
    if number > limit:
        raise InputError(f"line {line}: {what} is at most {limit:,}, got {number:,}")
    return number


def _add_edge(graph: DimacsGraph, words: list[str], line: int) -> None:
    word_count = 3 if graph.banded else 2
    if len(words) != word_count:
        form = "'e U V SEPARATION'" if graph.banded else "'e U V'; separations need 'p band'"
        raise InputError(f"line {line}: expected {form}")
    a = _vertex(graph, words[0], line)
    b = _vertex(graph, words[1], line)
    distance = _at_most(MAX_CHANNEL, words[2], line, "a separation") if graph.banded else 1
    pair = (a, b) if a < b else (b, a)
    graph.edge_lines += 1
    if pair in graph.separations:
        graph.repeats_edges = True
    if a == b and not graph.banded:  # only under `p band` is a self loop a co-cell separation
        return
    if distance > graph.separations.get(pair, 0):
        graph.separations[pair] = distance


def _penalty(graph: DimacsGraph, words: list[str], line: int) -> tuple[int, int, int, int]:
    """The two vertices of an e line in the fixed-spectrum dialect, the separation that avoids the penalty, and that."""
    if len(words) != 4:
        raise InputError(f"line {line}: expected 'e U V DISTANCE PENALTY', as in the first e line")
    a = _vertex(graph, words[0], line)
    b = _vertex(graph, words[1], line)
    if a == b:
        raise InputError(f"line {line}: a penalty is between two vertices, but both are {a}")
    distance = _at_most(MAX_CHANNEL - 1, words[2], line, "a distance")
    penalty = _at_most(MAX_AMOUNT, words[3], line, "a penalty")
    return a, b, distance + 1, penalty


def _add_colour_list(graph: DimacsGraph, words: list[str], line: int) -> None:
    if len(words) < 2:
        raise InputError(f"line {line}: expected 'f VERTEX COLOUR ...'")
    vertex = _vertex(graph, words[0], line)
    colours = {_at_most(MAX_CHANNEL, word, line, "a colour") for word in words[1:]}
    if graph.lists.setdefault(vertex, colours) != colours:
        raise InputError(f"line {line}: vertex {vertex} already has another list of colours")


def _add_demand(graph: DimacsGraph, words: list[str], line: int) -> None:
    if len(words) != 2:
        raise InputError(f"line {line}: expected 'n VERTEX DEMAND'")
    vertex = _vertex(graph, words[0], line)
    demand = _at_most(MAX_DEMAND, words[1], line, "a demand")
    if graph.demands.setdefault(vertex, demand) != demand:
        raise InputError(f"line {line}: vertex {vertex} already has the demand {graph.demands[vertex]}")
