"""A problem as plain NumPy and NetworkX objects, for users' heuristics. `Problem`'s methods describe them."""

from typing import Any

from .cell_numbers import interference_entries, merged_separations
from .fields import ProblemFields


def demands(problem: ProblemFields) -> Any:
    import numpy as np

    return np.array([cell.demand for cell in problem.cells])


def separation_matrix(problem: ProblemFields) -> Any:
    import numpy as np

    merged = merged_separations(problem)
    matrix = np.diag(merged.co_cell)
    for cell, row in enumerate(merged.neighbours):
        matrix[cell, list(row)] = list(row.values())
    return matrix


def interference_matrix(problem: ProblemFields) -> Any:
    import numpy as np

    (source, target, damage), size = interference_entries(problem), len(problem.cells)
    matrix = np.zeros((size, size, *damage.shape[1:]))
    np.add.at(matrix, (source, target), damage)
    return matrix


def gave_numbers(problem: ProblemFields) -> bool:
    """Whether it has made a numbered graph. Then a heuristic's key 0 means the first cell, and not the cell "0"."""
    return "_gave_numbers" in vars(problem)


def graph(problem: ProblemFields, numbered: bool) -> Any:
    import networkx as nx

    merged, made = merged_separations(problem), nx.Graph()
    ids = list(merged.number.values() if numbered else merged.number)
    if numbered:
        vars(problem)["_gave_numbers"] = True
    for node, cell, own in zip(ids, problem.cells, merged.co_cell):
        fields = {key: value for key, value in vars(cell).items() if value is not None and (numbered or key != "id")}
        made.add_node(node, **fields, co_cell_separation=own)
    for a, row in enumerate(merged.neighbours):
        made.add_edges_from((ids[a], ids[b], {"separation": distance}) for b, distance in row.items() if a < b)
    return made
