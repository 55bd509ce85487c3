"""Matrix Market, GraphML and graph6, which SciPy and NetworkX read and write. Sizes are checked before they do."""

import io
import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from freqbench.instances.build import from_graph
from freqbench.instances.errors import InputError
from freqbench.instances.problem import Problem
from freqbench.instances.validation import MAX_RELATIONS

from .rows import NUMBER, arguments, require_size

_GRAPH6 = re.compile(r"(?:>>graph6<<)?([?-~]+)")


@contextmanager
def _complaints(format: str) -> Iterator[None]:
    """These libraries raise errors of many kinds on a damaged file."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        cause = f"{error} is missing or unknown" if isinstance(error, KeyError) else str(error)
        raise InputError(f"not valid {format}: {cause[:200]}") from None


def parse_matrix_market(text: str, source: str) -> dict[str, Any]:
    """Each entry off the diagonal that is not 0 is an edge."""
    import numpy as np
    from scipy import io as files
    from scipy import sparse

    banner, *lines = (line.strip() for line in text.strip().split("\n"))
    first = text[: len(text) - len(text.lstrip())].count("\n") + 2
    for line, content in enumerate(lines, first):  # SciPy would read "1x" as 1, and can crash on a NUL
        if not content.startswith("%") and not all(map(NUMBER.fullmatch, re.findall(r"[^ \t]+", content))):
            raise InputError(f"line {line}: expected numbers, got {content[:40]!r}")
    banner = re.sub(r"[^ -~]", " ", banner).lower().replace("%%matrixmarket", "%%MatrixMarket")
    body = ("" if line.startswith("%") else line for line in lines)
    data = "\n".join([banner, *[""] * (first - 2), *body, ""]).encode()
    with _complaints("Matrix Market"):
        rows, columns, entries, layout, _, symmetry = files.mminfo(io.BytesIO(data))
        if rows != columns:
            raise InputError(f"the matrix has {rows} rows and {columns} columns; that of a graph is square")
        require_size(rows)
        if layout == "array" and symmetry != "general":  # SciPy would fill in what is missing of these
            entries = rows * (rows + (-1 if symmetry == "skew-symmetric" else 1)) // 2
        if entries > (count := sum(line[:1] not in "%" for line in lines) - 1):
            raise InputError(f"it announces {entries:,} entries, and has {count:,}; the file is cut short")
        matrix = sparse.coo_array(files.mmread(io.BytesIO(data)))
    kept = (matrix.row != matrix.col) & (matrix.data != 0)
    if (matrix.data[kept] != 1).any():
        logging.getLogger("freqbench").warning("%s: each entry is read as an edge, whatever its value", source)
    pairs = np.unique(np.sort(np.c_[matrix.row[kept], matrix.col[kept]], axis=1), axis=0).tolist()
    ids = [str(number + 1) for number in range(rows)]
    return arguments(ids, {(ids[a], ids[b]): 1 for a, b in pairs})


def parse_graphml(text: str, source: str) -> dict[str, Any]:
    """Attributes count as in `from_graph`, with the defaults that their keys state."""
    import networkx as nx
    from defusedxml import ElementTree

    text = re.sub(r"^\s*<\?xml[^>]*\?>", lambda found: "\n" * found[0].count("\n"), text)  # it is decoded already
    with _complaints("GraphML"):
        root = ElementTree.fromstring(text)
        if (count := len(root.findall(".//{*}graph"))) != 1:
            raise InputError(f"it holds {count} graphs; expected one")
        declared = {node.get("id") for node in root.findall(".//{*}node")}
        for end in (edge.get(side) for edge in root.findall(".//{*}edge") for side in ("source", "target")):
            if end not in declared:
                raise InputError(f"an edge ends at {end!r}, and there is no such node")
        if None in declared:
            raise InputError("a node has no id")
        graph = nx.parse_graphml(text)
    for key, parts in (("node_default", graph.nodes(data=True)), ("edge_default", graph.edges(data=True))):
        for *_, data in parts:
            data.update(graph.graph.get(key, {}) | data)
    problem = from_graph(graph, name=source)
    return {"cells": problem.cells, "separations": problem.separations}


def _graph6_size(word: str) -> tuple[int, int]:
    """The number of vertices that it states, and the length that it then has."""
    start, digits = (2, 6) if word.startswith("~~") else (1, 3) if word[0] == "~" else (0, 1)
    size = sum((ord(sign) - 63) << 6 * place for place, sign in enumerate(word[start : start + digits][::-1]))
    return size, start + digits + (size * (size - 1) // 2 + 5) // 6


def is_graph6(text: str) -> bool:
    found = _GRAPH6.fullmatch(text.strip().partition("\n")[0].strip())
    return found is not None and (found[0][0] == ">" or 1 < len(found[1]) == _graph6_size(found[1])[1])


def parse_graph6(text: str) -> dict[str, Any]:
    import networkx as nx

    if len(words := text.split()) > 1:
        raise InputError(f"it holds {len(words):,} graphs, or is no graph6; give one graph in a file")
    if not (found := _GRAPH6.fullmatch(words[0])):
        raise InputError("line 1: graph6 has only the characters from ? to ~")
    size, length = _graph6_size(word := found[1])
    if len(word) != length:
        raise InputError(f"line 1: {size:,} vertices take {length:,} characters, found {len(word):,}")
    if sum(word.count(chr(63 + bits)) * bits.bit_count() for bits in range(64)) > MAX_RELATIONS:
        raise InputError(f"it has over {MAX_RELATIONS:,} edges, the limit")
    require_size(size)
    edges = nx.from_graph6_bytes(word.encode()).edges
    return arguments(map(str, range(size)), {(str(a), str(b)): 1 for a, b in edges})


def matrix_market(problem: Problem) -> bytes:
    import networkx as nx
    from scipy import io as files

    matrix = nx.to_scipy_sparse_array(problem.graph(), format="coo")
    files.mmwrite(page := io.BytesIO(), matrix, field="pattern", symmetry="symmetric")
    return page.getvalue()


def graphml(problem: Problem) -> bytes:
    """GraphML has no lists."""
    import networkx as nx

    graph = problem.graph()
    for _, data in graph.nodes(data=True):
        for key in [key for key, value in data.items() if isinstance(value, tuple)]:
            del data[key]
    return "".join(f"{line}\n" for line in nx.generate_graphml(graph)).encode()


def graph6(problem: Problem) -> bytes:
    import networkx as nx

    return nx.to_graph6_bytes(problem.graph(numbered=True), header=False)
