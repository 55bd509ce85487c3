import networkx as nx
import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

from freqbench.instances import InputError
from freqbench.models import IndependentSetModel, MatchingModel

pytestmark = pytest.mark.parametrize("backend", ["cpsat", "highs"])


@given(st.lists(st.integers(-3, 30), max_size=12), st.floats(0, 1), st.integers(0, 999), st.sampled_from([1, 1e-9]))
def test_independent_sets_against_networkx(backend, weights, density, seed, unit):
    graph = nx.relabel_nodes(nx.gnp_random_graph(len(weights), density, seed), lambda v: ("node", v))
    complement = nx.complement(graph)
    nx.set_node_attributes(graph, {v: weights[v[1]] * unit for v in graph}, "weight")
    nx.set_node_attributes(complement, {v: max(0, weights[v[1]]) for v in graph}, "weight")
    found = IndependentSetModel(graph, backend).solve()
    assert (found.status, found.weight / unit) == ("optimal", pytest.approx(nx.max_weight_clique(complement)[1]))
    assert not graph.subgraph(found.chosen).edges


@given(st.integers(0, 6), st.integers(1, 6), st.integers(0, 999))
def test_matchings_against_scipy(backend, rows, columns, seed):
    weights = np.random.default_rng(seed).integers(0, 9, (rows, columns))
    found = MatchingModel(weights, backend).solve()
    assert (found.status, found.weight) == ("optimal", weights[linear_sum_assignment(weights, maximize=True)].sum())
    assert len({row for row, _ in found.chosen}) == len({column for _, column in found.chosen}) == len(found.chosen)


def test_a_self_loop_excludes_its_node_and_constraints_can_be_added(backend):
    model = IndependentSetModel(nx.MultiDiGraph([(0, 1), (1, 2), (1, 2), (3, 3)]), backend)
    assert model.solve().chosen == {0, 2}
    for node, status in ((1, "optimal"), (2, "infeasible")):
        rule = model.chosen[node] == 1
        model.native.add(rule) if backend == "cpsat" else model.native.add_component(
            f"n{node}", pyo.Constraint(expr=rule)
        )
        assert (model.solve().status, model.solve().chosen) == (status, {1} if node == 1 else None)


def test_a_changed_objective_is_refused(backend):
    model = IndependentSetModel(nx.path_graph(3), backend)
    model.native.minimize(model.chosen[0]) if backend == "cpsat" else model.native.objective.set_value(model.chosen[0])
    with pytest.raises(InputError, match="objective was changed"):
        model.solve()


def test_bad_weights(backend):
    with pytest.raises(InputError, match="weights"):
        MatchingModel([[1, float("nan")]], backend)
