"""No weight, attribute or column that may be a rule is dropped unasked."""

import networkx as nx
import pytest

from freqbench.instances import InputError, from_graph, read
from tests.instances.formats.graphs.test_graphs import edges_of, lines
from tests.instances.formats.test_reading import saved

PLAIN = [(0, 1, 1), (1, 2, 1)]
SEPARATED = [(0, 1, 3), (1, 2, 1)]
MATRIX_MARKET = "%%MatrixMarket matrix coordinate {} symmetric\n3 3 2\n2 1 {}\n3 2 1\n"


def path_graph(node=None, **edge):
    graph = nx.Graph([("a", "b", edge), ("b", "c")])
    graph.add_node("a", **node or {})
    return graph


def graphml(graph):
    return lines(nx.generate_graphml(graph))


@pytest.mark.parametrize(
    ("text", "plain_format"),
    [
        ("a b 3\nb c 1\n", "edges"),
        ("source,target,weight\na,b,3\nb,c,1\n", "edges"),
        ("source,target,label,min_separation\na,b,x,3\nb,c,y,1\n", "edges"),
        ("source,target,Abstand\na,b,3\nb,c,\n", "edges"),
        ("a b {'distance': 3, 'color': 'red'}\nb c {}\n", "edges"),
        (MATRIX_MARKET.format("integer", 3), "edges"),
        (graphml(path_graph(weight=3)), "edges"),
        (graphml(path_graph(weight=3.0)), "edges"),
        (",A,B,C\nA,0,3,0\nB,3,0,1\nC,0,1,0\n", "adjacency"),
        ("0 3 0\n3 0 1\n0 1 0\n", "adjacency"),
    ],
    ids=range(10),
)
def test_weights_are_refused_with_both_flags(tmp_path, caplog, text, plain_format):
    with pytest.raises(InputError, match=f"--format separations.*--format {plain_format}"):
        read(path := saved(tmp_path, "g.txt", text))
    assert (edges_of(read(path, format="separations")), caplog.text) == (SEPARATED, "")
    assert edges_of(read(path, format=plain_format)) == PLAIN
    assert "left out" in caplog.text


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("a b 0.5\nb c 1\n", PLAIN),
        ("source,target,separation,weight\na,b,3,5\nb,c,1,5\n", SEPARATED),
        ("source,target,gap,load\na,b,3,5\nb,c,1,5\n", PLAIN),
        ("source,target,constraint\na,b,same\nb,c,apart\n", PLAIN),
        (MATRIX_MARKET.format("real", 0.5), PLAIN),
        (MATRIX_MARKET.format("integer", -1), PLAIN),
        (graphml(path_graph({"trx": 2})), PLAIN),
        (graphml(path_graph(separation=3, penalty=1)), SEPARATED),
    ],
    ids=range(8),
)
def test_what_cannot_be_a_separation_can_only_be_left_out(tmp_path, text, edges):
    with pytest.raises(InputError, match="give --format edges to leave") as refusal:
        read(path := saved(tmp_path, "g.txt", text))
    assert "--format separations" not in str(refusal.value)
    assert edges_of(read(path, format="edges")) == edges


@pytest.mark.parametrize(
    "text",
    [
        "Source,Target,Type,Id,Label,Weight,# km\na,b,Undirected,7,12,1.0,3\nb,c,Undirected,8,,1.0,4\n",
        "source,target,road,colour,remark\na,b,north,3,seen in 2020\nb,c,south,4,5\n",
        "a b {'color': 3, 'weight': 1}\nb c {'label': '7'}\n",
        graphml(path_graph({"label": "7", "x": "1.5", "y": 2.0, "r": 255, "size": 10.0, "club": "Hi"}, color=2)),
    ],
    ids=range(4),
)
def test_labels_colours_positions_and_remarks_are_no_rules(tmp_path, caplog, text):
    assert (edges_of(read(saved(tmp_path, "g.txt", text))), caplog.text) == (PLAIN, "")


def test_a_matrix_of_linear_algebra_gives_its_pattern(tmp_path):
    assert edges_of(read(saved(tmp_path, "g.mtx", MATRIX_MARKET.format("real", -2.5)))) == PLAIN


@pytest.mark.parametrize(("field", "value"), [("pattern", 3), ("integer", 1.5)])
def test_values_that_the_banner_denies(tmp_path, field, value):
    with pytest.raises(InputError, match=r"line 3: .* is no entry of the kind"):
        read(saved(tmp_path, "g.mtx", MATRIX_MARKET.format(field, value)))


@pytest.mark.parametrize("scope", ['for="all"', "", 'for="edge"'])
def test_a_graphml_default_holds_whatever_its_key_is_for(tmp_path, scope):
    text = f"""<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
    <key id="s" {scope} attr.name="separation" attr.type="int"><default>3</default></key>
    <key id="d" {scope.replace("edge", "node")} attr.name="demand" attr.type="int"><default>2</default></key>
    <graph edgedefault="undirected"><node id="a"><data key="d">1</data></node><node id="b"/><node id="c"/>
    <edge source="a" target="b"/><edge source="b" target="c"><data key="s">1</data></edge></graph></graphml>"""
    problem = read(saved(tmp_path, "g.graphml", text))
    assert (problem.demands().tolist(), edges_of(problem)) == ([1, 2, 2], SEPARATED)


@pytest.mark.parametrize(
    ("node", "edge", "name", "remedy"),
    [
        ({}, {"weight": 3}, "weight", "separation='weight'"),
        ({}, {"Separation": 3}, "Separation", "separation='Separation'"),
        ({}, {"cost": 1}, "cost", "ignore="),
        ({"demands": 2}, {}, "demands", "name it 'demand'"),
        ({"weight": 2}, {}, "weight", "name it 'demand'"),
        ({"Site": "north"}, {}, "Site", "name it 'site'"),
        ({"forbidden_colours": [1]}, {}, "forbidden_colours", "ignore="),
    ],
)
def test_from_graph_refuses_what_it_would_drop(node, edge, name, remedy):
    with pytest.raises(InputError, match=f"attribute '{name}' may be a rule.*{remedy}"):
        from_graph(graph := path_graph(node, **edge))
    assert from_graph(graph, ignore=[name]) == from_graph(path_graph())


def test_from_graph_takes_the_attribute_that_is_named():
    assert edges_of(from_graph(path_graph(weight=3), separation="weight")) == SEPARATED
    assert edges_of(from_graph(path_graph({"pos": (0, 1), "label": 7}, weight=1, colour="red"))) == PLAIN
    with pytest.raises(InputError, match="no edge has the attribute 'wieght'"):
        from_graph(path_graph(), separation="wieght")
    with pytest.raises(InputError, match="attribute 'separation' may be a rule"):
        from_graph(path_graph(weight=3, separation=2), separation="weight")
