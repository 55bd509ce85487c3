"""A problem as plain NumPy and NetworkX objects, for users' heuristics. `Problem`'s methods describe them."""

from typing import Any

import numpy as np

from .derived.network import network
from .derived.weights import weights
from .problem import Problem


def demands(problem: Problem) -> np.ndarray:
    return np.array([cell.demand for cell in problem.cells])


def separation_matrix(problem: Problem) -> np.ndarray:
    net = network(problem)
    matrix = np.diag(net.co_cell)
    for cell, row in enumerate(net.neighbours):
        matrix[cell, list(row)] = list(row.values())
    return matrix


def interference_matrix(problem: Problem) -> np.ndarray:
    given, size = weights(problem), len(problem.cells)
    matrix = np.zeros((size, size, *given.damage.shape[1:]))
    np.add.at(matrix, (given.source, given.target), given.damage)
    return matrix


def graph(problem: Problem) -> Any:
    import networkx as nx

    net, made = network(problem), nx.Graph()
    for cell, own in zip(problem.cells, net.co_cell):
        fields = {key: value for key, value in vars(cell).items() if value is not None and key != "id"}
        made.add_node(cell.id, **fields, co_cell_separation=own)
    made.add_edges_from((net.ids[a], net.ids[b], {"separation": distance}) for a, b, distance in net.pairs())
    return made
