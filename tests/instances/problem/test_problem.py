import dataclasses
import pickle
import re

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

from freqbench.instances import Cell, InputError, Problem, from_graph, from_matrix
from freqbench.instances.pair_model.network import network

A = {"id": "A"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"cells": []}, "cells: a problem has 1 to"),
        ({"cells": "AB"}, "cells: should be a list"),
        ({"cells": [A, A]}, "cells[1]: the id 'A' is used twice"),
        ({"cells": [{"demand": 1}]}, "cells[0].id is missing"),
        ({"cells": [{"id": ""}]}, "cells[0].id: should be text"),
        ({"cells": [A | {"demnd": 2}]}, "cells[0]: unknown key 'demnd'; did you mean 'demand'?"),
        ({"cells": [Cell("A", demand=-1)]}, "cells[0].demand: should be greater than or equal to 0"),
        ({"cells": [Cell("A", demand=1.5)]}, "cells[0].demand: should be a whole number"),
        ({"cells": [Cell("A", demand=True)]}, "cells[0].demand: should be a number"),
        ({"cells": [Cell("A", demand="2")]}, "cells[0].demand: should be a number"),
        ({"cells": [Cell("A", x=float("nan"))]}, "cells[0].x: should be a finite number"),
        ({"cells": [A], "separations": [("A", "B", 1)]}, "separations[0]: unknown cell 'B'"),
        ({"cells": [A], "separations": [("A", "A")]}, "separations[0]: should be [cell, cell, separation]"),
        ({"cells": [A], "separations": [("A", "A", -1)]}, "separations[0][2]: should be greater"),
        ({"cells": [A], "channels": 0}, "channels: at least one"),
        ({"cells": [A], "channels": 10**12}, "channels: should be less than"),
        ({"cells": [A], "channels": [1, 1]}, "channels: lists a channel twice"),
        ({"cells": [A], "objective": "spam"}, "did you mean 'span'?"),
        ({"cells": [A], "objective": "order"}, "needs a set of channels"),
        ({"cells": [A], "parameters": {"co_cell": 1}}, "parameters: unknown key 'co_cell'"),
    ],
)
def test_bad_problems_name_place_and_cause(arguments, message):
    with pytest.raises(InputError, match=re.escape(message)):
        Problem(**arguments)


def test_a_problem_is_immutable_and_replace_makes_another():
    problem = Problem([Cell("A", demand=np.int64(2), blocked=[3, 1])], channels=np.arange(1, 5))
    with pytest.raises(dataclasses.FrozenInstanceError):
        problem.objective = "order"
    changed = problem.replace(objective="order", demand=3)
    assert (changed.objective, changed.cells) == ("order", (Cell("A", demand=3, blocked=(1, 3)),))
    assert (problem.objective, problem.cells[0].demand) == ("span", 2)


def test_a_problem_pickles_without_its_cached_views():
    problem = Problem([A])
    network(problem)
    assert pickle.loads(pickle.dumps(problem)) == problem


def test_the_largest_separation_from_any_source_holds():
    cells = [Cell("A", site="s"), Cell("B", site="s"), Cell("C", site="s")]
    stated = [("A", "B", 1), ("C", "A", 4), ("A", "C", 3), ("B", "B", 5), ("C", "C", 1)]
    net = network(Problem(cells, stated, parameters={"co_site_separation": 2, "co_cell_separation": 3}))
    assert sorted(net.pairs()) == [(0, 1, 2), (0, 2, 4), (1, 2, 2)]
    assert net.co_cell == [3, 5, 3]


def test_from_graph_takes_attributes_and_self_loops():
    graph = nx.Graph([(0, "b"), ("b", "b", {"separation": 3})])
    graph.add_node("b", demand=2, colour="red")
    problem = from_graph(graph, objective="order", channels=5)
    assert problem.cells == (Cell("0"), Cell("b", demand=2))
    assert problem.separations == (("0", "b", 1), ("b", "b", 3))


def test_from_graph_refuses_nodes_with_the_same_text():
    with pytest.raises(InputError, match="used twice"):
        from_graph(nx.Graph([(1, "1")]))


@pytest.mark.parametrize("kind", [list, np.array, sparse.csr_array])
def test_from_matrix(kind):
    problem = from_matrix(kind([[3, 1], [1, 0]]), np.array([2, 1]), ids=["x", "y"])
    assert problem.cells == (Cell("x", demand=2), Cell("y"))
    assert problem.separations == (("x", "x", 3), ("x", "y", 1))


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        ([[0, 1], [2, 0]], "asymmetric: row 1, column 2 holds 1"),
        ([[0, 1]], "square"),
        ([[0, 1], [1]], "equal length"),
        ([[0, 0.5], [0.5, 0]], "row 1, column 2"),
        ([[np.nan, 0], [0, 0]], "row 1, column 1"),
        ([[1]], "2 demands"),
    ],
)
def test_bad_matrices(matrix, message):
    with pytest.raises(InputError, match=message):
        from_matrix(matrix, [1, 1])
