"""A problem as plain NumPy and NetworkX objects, for users' heuristics. `Problem`'s methods describe them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from .cell_numbers import interference_entries, merged_separations
from .fields import ProblemFields

GraphListener = Callable[[ProblemFields], None]

_numbered_graph_listeners: list[GraphListener] = []


def demands(problem: ProblemFields) -> Any:
    import numpy as np

    return np.array([cell.demand for cell in problem.cells])


def separation_matrix(problem: ProblemFields) -> Any:
    import numpy as np

    merged = merged_separations(problem)
    matrix = np.diag(merged.co_cell)
    for cell, separations in enumerate(merged.neighbours):
        neighbours = list(separations)
        matrix[cell, neighbours] = list(separations.values())
    return matrix


def interference_matrix(problem: ProblemFields) -> Any:
    import numpy as np

    source, target, damage = interference_entries(problem)
    size = len(problem.cells)
    entry_shape = damage.shape[1:]
    matrix = np.zeros((size, size, *entry_shape))
    np.add.at(matrix, (source, target), damage)
    return matrix


def graph(problem: ProblemFields, numbered: bool) -> Any:
    import networkx as nx

    merged = merged_separations(problem)
    nodes: list[Any] = list(merged.number)
    if numbered:
        nodes = list(merged.number.values())
        for listener in _numbered_graph_listeners:
            listener(problem)
    separation_graph = nx.Graph()
    for node, cell, co_cell in zip(nodes, problem.cells, merged.co_cell):
        fields = {name: value for name, value in vars(cell).items() if value is not None}
        if not numbered:
            del fields["id"]
        separation_graph.add_node(node, **fields, co_cell_separation=co_cell)
    for a, separations in enumerate(merged.neighbours):
        separation_graph.add_edges_from(
            (nodes[a], nodes[b], {"separation": separation})
            for b, separation in separations.items()
            if a < b  # each pair stands in the rows of both its cells
        )
    return separation_graph


@contextmanager
def watching_numbered_graphs(listener: GraphListener) -> Iterator[None]:
    """Call the listener with each problem whose numbered graph is made within this context, on any thread.

    That tells the host of a user's function whether the key 0 in its plan means the first cell, or the cell "0".
    """
    _numbered_graph_listeners.append(listener)
    try:
        yield
    finally:
        _numbered_graph_listeners.remove(listener)
