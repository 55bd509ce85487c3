import networkx as nx
from hypothesis import given, settings
from hypothesis import strategies as st

from freqbench.instances.derived.heavy_cliques import heavy_clique


@given(st.integers(0, 10**6), st.lists(st.integers(0, 9), min_size=1, max_size=25), st.floats(0, 1))
@settings(max_examples=settings.default.max_examples // 2)
def test_the_clique_is_a_heaviest_one(seed, weights, density):
    graph = nx.gnp_random_graph(len(weights), density, seed)
    nx.set_node_attributes(graph, dict(enumerate(weights)), "weight")
    clique = heavy_clique([set(graph[v]) for v in graph], weights)
    assert all(graph.has_edge(a, b) for a in clique for b in clique if a < b)
    assert sum(weights[v] for v in clique) == nx.max_weight_clique(graph)[1]
