"""Matrix Market, GraphML and graph6, which SciPy and NetworkX read and write. Sizes are checked before they do."""

import io
import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

from freqbench.instances.errors import InputError
from freqbench.instances.problem import Problem
from freqbench.instances.problem.builders import cells_and_separations
from freqbench.instances.problem.graph_attributes import NODE_ATTRIBUTES, unread_attributes
from freqbench.instances.problem.validation import MAX_CELLS, MAX_CHANNEL, MAX_RELATIONS, Distance, validated

from .rows import NUMBER, Arguments, arguments, require_size, widest
from .sizes import count_lines, require_at_most
from .weights import UnreadWeights, Weights

_GRAPH6 = re.compile(r"(?:>>graph6<<)?([?-~]+)")
_GRAPH6_BITS = bytes((sign - 63) % 256 for sign in range(256))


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


def parse_matrix_market(text: str, source: str, weights: Weights) -> Arguments:
    """The graph with an edge for each entry off the diagonal that is not 0.

    Negative values and fractions together are neither separations nor costs. Of such a matrix the pattern is meant.
    """
    matrix = _sparse_matrix(text)
    ids = [str(number + 1) for number in range(matrix.shape[0])]
    entries = [entry for entry in zip(matrix.row.tolist(), matrix.col.tolist(), matrix.data.tolist()) if entry[2]]
    entries = sorted(((min(a, b), max(a, b), value) for a, b, value in entries), key=lambda entry: entry[:2])
    if weights is Weights.SEPARATIONS:
        return arguments(ids, widest((ids[a], ids[b], _separation(a, b, value)) for a, b, value in entries))
    is_numerical = (matrix.data.real < 0).any() and (matrix.data.real % 1 != 0).any()
    if weights is Weights.UNSETTLED and is_numerical:
        logging.getLogger("freqbench").warning("%s: its values are no separations, so each entry is an edge", source)
    elif weights is Weights.UNSETTLED:
        for a, b, value in entries:
            if value != 1:
                raise UnreadWeights(f"the entry for {a + 1} and {b + 1} has the value {value:g}")
    return arguments(ids, {(ids[a], ids[b]): 1 for a, b, _ in entries if a != b})


def _separation(a: int, b: int, value: Any) -> int:
    if isinstance(value, complex) or not (0 <= value <= MAX_CHANNEL and value == int(value)):
        place = f"the entry for {a + 1} and {b + 1}"
        raise InputError(f"{place}: a separation is a whole number from 0 to {MAX_CHANNEL:,}, got {value:g}")
    return int(value)


def _limit_matrix_market(text: str) -> None:
    if sizes := re.search(r"(?m)^[ \t]*(\d{1,18})[ \t]+\d+(?:[ \t]+(\d{1,18}))?[ \t]*$", text):
        require_size(int(sizes[1]))
        is_dense = sizes[2] is None
        entry_count = count_lines(text, b"123456789", b" \t+-.0") - 1 if is_dense else int(sizes[2])
        require_at_most(entry_count, MAX_RELATIONS, "entries")
        if not is_dense:
            require_at_most(count_lines(text) - 1, MAX_RELATIONS, "entries")


def _sparse_matrix(text: str) -> Any:
    _limit_matrix_market(text)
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
        rows, columns, entries, layout, field, symmetry = files.mminfo(io.BytesIO(data))
        if rows != columns:
            raise InputError(f"the matrix has {rows} rows and {columns} columns; that of a graph is square")
        require_size(rows)
        if layout == "array" and symmetry != "general":  # SciPy would fill in what is missing of these
            entries = rows * (rows + (-1 if symmetry == "skew-symmetric" else 1)) // 2
        entry_lines = [(line, content) for line, content in enumerate(lines, first) if content[:1] not in "%"][1:]
        if entries > len(entry_lines):
            raise InputError(f"it announces {entries:,} entries, and has {len(entry_lines):,}; the file is cut short")
        _require_stated_form(entry_lines, layout, field)
        return sparse.coo_array(files.mmread(io.BytesIO(data)))


def _require_stated_form(entry_lines: list[tuple[int, str]], layout: str, field: str) -> None:
    """SciPy would drop the values in a `pattern`, and the fractions among `integer`s."""
    width = (2 if layout == "coordinate" else 0) + {"pattern": 0, "complex": 2}.get(field, 1)
    for line, content in entry_lines:
        words = content.split()
        if len(words) != width or (field == "integer" and not words[-1].lstrip("+-").isdecimal()):
            raise InputError(
                f"line {line}: {content[:40]!r} is no entry of the kind '{layout} {field}' that line 1 states"
            )


def parse_graphml(text: str, weights: Weights) -> Arguments:
    """The graph. Attributes count as in `from_graph`, with the defaults that their keys state."""
    graph = _graphml_graph(text)
    unread = [] if weights is Weights.LEFT_OUT else unread_attributes(graph)
    separation = "separation"
    is_stated = any("separation" in data for *_, data in graph.edges(data=True))
    if weights is Weights.SEPARATIONS and not is_stated and unread and unread[0].owner == "edge":
        separation = unread.pop(0).name
    for owner, name, likely_name in unread:
        finding = f"the {owner} attribute {name!r} is not read"
        if likely_name:
            finding += f" unless it is named {likely_name!r}"
        if weights is Weights.UNSETTLED:
            raise UnreadWeights(finding)
        raise InputError(f"{finding}; --format edges leaves out all such attributes")
    cells, separations = cells_and_separations(graph, separation)
    for a, b, distance in separations:
        validated(Distance, distance, f"the separation of {a!r} and {b!r}")
    return {"cells": cells, "separations": separations}


def _graphml_graph(text: str) -> Any:
    nodes = islice(re.finditer(r"<(?:\w+:)?node\s", text), MAX_CELLS + 1)
    require_at_most(sum(1 for _ in nodes), MAX_CELLS, "nodes")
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
        _narrow_shared_keys(root)
        for edge in root.findall(".//{*}edge"):
            edge.attrib.pop("id", None)  # NetworkX would merge parallel edges of one id
        graph = nx.parse_graphml(ElementTree.tostring(root, encoding="unicode"))
    for key, parts in (("node_default", graph.nodes(data=True)), ("edge_default", graph.edges(data=True))):
        for *_, data in parts:
            data.update(graph.graph.get(key, {}) | data)
    for _, data in graph.nodes(data=True):
        for axis in ("x", "y"):
            if isinstance(data.get(axis), str) and NUMBER.fullmatch(data[axis]):  # as yEd's positions are
                data[axis] = float(data[axis])
    return graph


def _narrow_shared_keys(root: Any) -> None:
    """Give each key for `all` to the nodes or to the edges, whichever can use it. NetworkX would drop its default."""
    for key in root.findall("{*}key"):
        if key.get("for", "all") == "all":
            key.set("for", "node" if key.get("attr.name") in NODE_ATTRIBUTES else "edge")


def _graph6_size(word: str) -> tuple[int, int]:
    """The number of vertices that it states, and the length that it then has."""
    start, digits = (2, 6) if word.startswith("~~") else (1, 3) if word[0] == "~" else (0, 1)
    size = sum((ord(sign) - 63) << 6 * place for place, sign in enumerate(word[start : start + digits][::-1]))
    return size, start + digits + (size * (size - 1) // 2 + 5) // 6


def is_graph6(text: str) -> bool:
    found = _GRAPH6.fullmatch(text.strip().partition("\n")[0].strip())
    return found is not None and (found[0][0] == ">" or 1 < len(found[1]) == _graph6_size(found[1])[1])


def parse_graph6(text: str) -> Arguments:
    import networkx as nx

    if len(words := text.split()) > 1:
        raise InputError(f"it holds {len(words):,} graphs, or is no graph6; give one graph in a file")
    if not (found := _GRAPH6.fullmatch(words[0])):
        raise InputError("line 1: graph6 has only the characters from ? to ~")
    size, length = _graph6_size(word := found[1])
    if len(word) != length:
        raise InputError(f"line 1: {size:,} vertices take {length:,} characters, found {len(word):,}")
    bits = word.encode()[length - (size * (size - 1) // 2 + 5) // 6 :].translate(_GRAPH6_BITS)
    require_at_most(int.from_bytes(bits).bit_count(), MAX_RELATIONS, "edges")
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
