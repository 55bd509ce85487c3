import hashlib
import math

import networkx as nx
import pytest

from freqbench.instances import InputError, channels_needed, erlang_b, read
from freqbench.instances.generators import GENERATORS
from freqbench.instances.pair_model.network import network


def graph_of(problem):
    return nx.Graph([(a, b) for a, b, _ in problem.separations])


@pytest.mark.parametrize("name", [name for name in GENERATORS if name != "D"])  # D is a large city
def test_every_name_builds_the_same_problem_twice(name):
    assert read(name) == read(name.upper())


def test_seeded_instances_never_change():
    text = repr([(read(name).separations, [c.demand for c in read(name).cells]) for name in SEEDED])
    assert hashlib.sha256(text.encode()).hexdigest()[:12] == "b4cdba3b165a"


SEEDED = ["8.150.30", "8.75.25.3", "hex:load=9,spread=0.5,seed=2"]


@pytest.mark.parametrize("number", range(1, 10))
def test_philadelphia_is_the_published_one(data, number):
    assert network(read(f"P{number}")) == network(read(data / f"philadelphia/P{number}.col"))


@pytest.mark.parametrize(("reuse", "neighbours"), [(1, 0), (1.5, 6), (2, 12), (math.sqrt(7), 18), (3, 30)])
def test_hexagonal_reuse_distance(reuse, neighbours):
    problem = read(f"hex:rings=4,reuse={reuse}")
    assert (len(problem.cells), len(network(problem).neighbours[0])) == (61, neighbours)


def test_square_reuse_counts_hops():
    problem = read("square:rows=5,columns=6,reuse=3,adjacent=2")
    around = network(problem).neighbours[14]
    assert (len(problem.cells), sorted(around.values())) == (30, [1] * 8 + [2] * 4)


def test_demand_from_traffic():
    assert {cell.demand for cell in read("hex:load=10,blocking=0.02").cells} == {17}
    assert {cell.demand for cell in read("hex:load=10,blocking=0.02,per_carrier=8").cells} == {3}


@pytest.mark.parametrize(("name", "clique", "pairs"), [("8.150.30", 8, 3352), ("5.40.25.2", 5, 195)])
def test_hao_families_hold_their_clique_and_density(name, clique, pairs):
    graph = graph_of(read(name))
    assert (nx.max_weight_clique(graph, weight=None)[1], graph.number_of_edges()) == (clique, pairs)
    assert read(f"{name}:seed=9").separations != read(name).separations


def test_gozupek_has_21_hexagons_on_12_channels():
    problem = read("gozupek:balanced=4")
    assert (len(problem.cells), len(problem.channels), problem.objective) == (21, 12, "violations")
    assert max(degree for _, degree in graph_of(problem).degree) == 6


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("hx", "did you mean 'hex'"),
        ("missing.col", "no such file"),
        ("hex:ring=2", "did you mean 'rings'"),
        ("hex:rings", "should be key=value"),
        ("hex:rings=-1", "greater than or equal to 0"),
        ("hex:load=nan", "finite"),
        ("hex:load=1,demand=1", "not both"),
        ("hex:rings=200,reuse=100", "separations"),
        ("P1:seed=1", "takes no options"),
        ("2.10.90", "density lies between"),
        ("8.4.30", "at least 8 cells"),
    ],
)
def test_bad_names(name, message):
    with pytest.raises(InputError, match=message):
        read(name)


@pytest.mark.parametrize(("load", "channels"), [(1, 1), (10, 17), (42, 48), (3000, 3100), (0, 3), (7, 0)])
def test_erlang_b_against_exact_arithmetic(load, channels):
    terms = [math.factorial(channels)]  # times load**k / k!, which keeps them whole
    for k in range(1, channels + 1):
        terms.append(terms[-1] * load // k)
    assert erlang_b(load, channels) == pytest.approx(terms[-1] / sum(terms), rel=1e-12)


def test_channels_needed():
    assert [channels_needed(load, 0.01) for load in (0, 1, 100)] == [0, 5, 117]
    with pytest.raises(InputError):
        channels_needed(-1, 0.01)
