"""The compiled searches for heavy sets, against NetworkX."""

import networkx as nx
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from freqbench.instances import from_graph
from freqbench.models.cliques.searches import clashes, heavier_sets, improved, maximal_sets
from tests.support import new_run


@st.composite
def cases(draw):
    """Sizes on both sides of a word's 64 bits."""
    size, seed = draw(st.sampled_from([1, 2, 9, 16, 63, 64, 65, 130])), draw(st.integers(0, 10**6))
    graph = nx.gnp_random_graph(size, draw(st.floats(0 if size < 20 else 0.7, 1)), seed)
    weights = np.random.default_rng(seed).integers(1, draw(st.sampled_from([2, 5, 10**6])), size)
    sets = {frozenset(cells): weights[cells].sum() for cells in nx.find_cliques(nx.complement(graph))}
    problem = from_graph(graph)
    return new_run(problem), clashes(problem, list(range(size))), weights, sets


@given(cases(), st.floats(0, 1.1))
def test_the_listing_has_every_maximal_set_that_is_heavy_enough_once(case, share):
    run, clash, weights, sets = case
    least = int(share * max(sets.values()))
    found = [frozenset(np.flatnonzero(row).tolist()) for row in maximal_sets(run, clash, weights, least, 10**5)]
    assert sorted(map(sorted, found)) == sorted(sorted(own) for own, weight in sets.items() if weight >= least)
    assert len(found) < 2 or maximal_sets(run, clash, weights, least, len(found) - 1) is None


@given(cases())
def test_the_heaviest_set(case):
    run, clash, weights, sets = case
    most = max(sets.values())
    assert (heavier_sets(run, clash, weights, 1) @ weights).max() == most
    assert len(heavier_sets(run, clash, weights, most + 1)) == 0
    found = improved(np.eye(len(weights), dtype=bool), clash, weights, 300, np.random.default_rng(0))
    assert (found @ weights).max() == most
    assert not any(clash[np.ix_(row, row)].any() for row in found)
