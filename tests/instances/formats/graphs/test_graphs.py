"""Graphs as NetworkX, NumPy, pandas, SciPy and courses write them."""

import bz2
import io
import lzma
import re
import zipfile

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st

from freqbench.harness import solve
from freqbench.instances import InputError, from_graph, read, read_plan, write
from freqbench.instances.formats.output import FORMATS
from freqbench.instances.formats.readers import FORMAT_NAMES
from freqbench.instances.pair_model.network import network
from tests.instances.formats.test_reading import saved
from tests.instances.formats.test_writing import SAVED_AS, through
from tests.strategies import damaged
from tests.support import cli, cli_json, truth


def written(save, *arguments, **keywords):
    save(page := io.BytesIO(), *arguments, **keywords)
    return page.getvalue().decode()


def lines(rows):
    return "".join(f"{row}\n" for row in rows)


def named(graph):
    return nx.relabel_nodes(graph, {node: f"N {node}" for node in graph})


# By file name. Edge lists cannot hold a vertex with no edge.
LISTS = {
    "snap.txt": lambda g: "# Nodes: 5 Edges: 5\n# FromNodeId\tToNodeId\n" + lines(f"{a}\t{b}" for a, b in g.edges),
    "g.edgelist": lambda g: lines(nx.generate_edgelist(g)),
    "both-ways.edges": lambda g: lines(nx.generate_edgelist(g.to_directed(), data=False)),
    "g.csv": lambda g: nx.to_pandas_edgelist(g).to_csv(index=False),
    "indexed.csv": lambda g: nx.to_pandas_edgelist(g).to_csv(sep=";"),
    "pairs.csv": lambda g: pd.DataFrame([*g.edges] * 3).to_csv(),
    "tuples.txt": lambda g: lines([*g.edges] * 3),
    "numpy.edges": lambda g: written(np.savetxt, list(g.edges)),
}
WHOLE = {
    "gc_5": lambda g: lines([f"{len(g)} {g.size()}", *(f"{a} {b}" for a, b in g.edges)]),
    "g.mtx": lambda g: written(scipy.io.mmwrite, nx.to_scipy_sparse_array(g)),
    "dense.mtx": lambda g: written(scipy.io.mmwrite, nx.to_numpy_array(g)),
    "g.graphml": lambda g: lines(nx.generate_graphml(g)),
    "g.g6": lambda g: nx.to_graph6_bytes(g).decode(),
    "graph6": lambda g: nx.to_graph6_bytes(g, header=False).decode(),
    "numpy.txt": lambda g: written(np.savetxt, nx.to_numpy_array(g)),
    "counted.txt": lambda g: f"{len(g)}\n" + written(np.savetxt, nx.to_numpy_array(g), fmt="%d"),
    "pandas.csv": lambda g: nx.to_pandas_adjacency(g).to_csv(),
    "booleans.csv": lambda g: nx.to_pandas_adjacency(g, dtype=bool).to_csv(),
    "names.csv": lambda g: nx.to_pandas_adjacency(named(g), dtype=int).to_csv(),
    "no-index.csv": lambda g: nx.to_pandas_adjacency(named(g), dtype=int).to_csv(index=False),
    "printed.txt": lambda g: nx.to_pandas_adjacency(g, dtype=int).to_string() + "\n",
}
EVERY = LISTS | WHOLE
GRAPHS = st.builds(nx.gnp_random_graph, st.integers(2, 9), st.sampled_from([0.2, 0.5, 1]), st.integers(0, 999)).filter(
    nx.number_of_edges
)
LISTED = "c the ends are fixed\np edge 4 3\nd 2 L2\nv 1 0.5 0.5\nx SEED 4\ne 1 2\ne 2 3\ne 3 4\nf 1 1\nf 4 1\n"


def edges_of(problem):
    return sorted(network(problem).pairs())


@pytest.mark.parametrize("name", EVERY)
@given(GRAPHS)
def test_what_others_write_is_read(tmp_path, name, graph):
    path = saved(tmp_path, name, EVERY[name](graph))
    try:
        problem = read(path)
    except InputError as error:
        format = "coursera" if name == "gc_5" else "edges" if name in LISTS else "adjacency"
        assert f"--format {format}" in str(error) and (name in ("gc_5", "tuples.txt") or len(graph) == 2)
        problem = read(path, format=format)
    if name in LISTS:
        graph = graph.subgraph(node for node in graph if graph[node])
        assert [cell.id for cell in problem.cells] == list(map(str, sorted(graph)))
    place = {node: number for number, node in enumerate(sorted(graph))}
    assert (len(problem.cells), edges_of(problem)) == (
        len(graph),
        sorted((*sorted((place[a], place[b])), 1) for a, b in graph.edges),
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "format", ["edges", "separations", "adjacency", "adjacency-list", "matrix-market", "graphml", "graph6"]
)
@given(GRAPHS)
def test_round_trip(format, graph):
    problem = from_graph(graph)
    copy, lost = through(problem, format, allow_loss=True)
    if format == "edges" and nx.number_of_isolates(graph):
        assert "the cells' id" in lost
    else:
        assert (edges_of(copy), lost) == (edges_of(problem), ["the cells' id"] * (format == "matrix-market"))


@given(GRAPHS)
def test_round_trip_with_counts(tmp_path, graph):
    assert write(problem := from_graph(graph), tmp_path / "g.txt", "coursera") == []
    assert read(tmp_path / "g.txt", format="coursera") == problem


@pytest.mark.parametrize("name", [*EVERY, "lists.col"])
@given(st.data())
@settings(max_examples=settings.default.max_examples // 2)
def test_a_damaged_file_is_read_or_refused(tmp_path, name, data):
    clean = (EVERY[name](nx.wheel_graph(5)) if name in EVERY else LISTED).encode()
    junk = st.binary(max_size=2) | st.sampled_from([b"-1", b"9" * 12, b"\n", b",", b'"', b" ", b"{", b"nan", b"1e999"])
    format = data.draw(st.sampled_from([None] * 20 + list(FORMAT_NAMES)))
    try:
        assert read(saved(tmp_path, name, data.draw(damaged(clean, junk))), format=format).cells
    except InputError as error:
        assert name in str(error)


@pytest.mark.parametrize("name", WHOLE)
def test_a_file_that_states_its_size_is_not_read_when_cut_short(tmp_path, name):
    text = WHOLE[name](nx.wheel_graph(7)).rstrip()
    with pytest.raises(InputError):
        read(saved(tmp_path, name, text[:-1] if "6" in name else text.rpartition("\n")[0]))


@pytest.mark.parametrize("name", [*EVERY, "lists.col"])
def test_every_way_of_saving_gives_the_same_problem(tmp_path, name):
    text = EVERY[name](nx.wheel_graph(14)) if name in EVERY else LISTED
    ways = {"": text.encode()} | {
        ".xz": lzma.compress(text.encode()),
        ".bz2": bz2.compress(text.encode()),
    }
    found = [read(saved(tmp_path, name + ending, content)) for ending, content in ways.items()]
    found += [read(saved(tmp_path, name, save(text))) for save in SAVED_AS.values()]
    assert found == found[:1] * len(found)


@pytest.mark.parametrize("pack", [lzma.compress, bz2.compress])
def test_packed_files_that_are_damaged_or_too_large(tmp_path, pack, monkeypatch):
    with pytest.raises(InputError, match="damaged or cut short"):
        read(saved(tmp_path, "g", pack(LISTED.encode())[:-9]))
    monkeypatch.setattr("freqbench.instances.formats.text.MAX_FILE_BYTES", 1000)
    with pytest.raises(InputError, match="unpacked"):
        read(saved(tmp_path, "g", pack(b" " * 2000)))


def test_a_pair_that_is_listed_twice_keeps_its_wider_separation(tmp_path):
    assert edges_of(read(saved(tmp_path, "g.csv", "from,to,separation\n#a,b,3\nb,#a,2\n"))) == [(0, 1, 3)]


def test_a_graph_on_a_sheet(tmp_path):
    graph = named(nx.wheel_graph(5))
    for frame in (nx.to_pandas_adjacency(graph), nx.to_pandas_edgelist(graph)):
        frame.to_excel(tmp_path / "g.xlsx")
        assert edges_of(read(tmp_path / "g.xlsx")) == edges_of(from_graph(graph))
        assert cli("convert", tmp_path / "g.xlsx", tmp_path / "g.json").exit_code == 0
        assert read(tmp_path / "g.json") == read(tmp_path / "g.xlsx")


def test_a_plan_on_a_sheet_is_still_converted_as_one(tmp_path):
    pd.DataFrame({"id": ["A"], "channels": ["1 4"]}).to_excel(tmp_path / "p.xlsx", index=False)
    assert cli("convert", tmp_path / "p.xlsx", tmp_path / "p.json").exit_code == 0
    assert read_plan(tmp_path / "p.json") == {"A": [1, 4]}


def test_counts_and_vertices_from_1(tmp_path):
    assert [cell.id for cell in read(saved(tmp_path, "g", "4 2\n1 2\n3 4\n"), format="coursera").cells] == list("1234")
    path = saved(tmp_path, "g", "9 4\n1 2\n3 4\n")
    with pytest.raises(InputError, match=r"line 1: it announces 4 edges, and 2 follow.*--format edges"):
        read(path)
    assert len(read(path, format="edges").separations) == 3


def test_graphml_attributes_and_their_defaults(tmp_path):
    graph = nx.Graph([("a", "b", {"separation": 3}), ("b", "c", {"weight": 1.0})], node_default={"demand": 2})
    graph.add_node("a", demand=1)
    problem = read(saved(tmp_path, "g.xml", lines(nx.generate_graphml(graph))))
    assert (problem.demands().tolist(), edges_of(problem)) == ([1, 2, 2], [(0, 1, 3), (1, 2, 1)])


@pytest.mark.parametrize("overrides", [{}, {"channels": 9}, {"channels": [1, 6, 11]}])
def test_a_list_of_colours_holds_under_any_channels(tmp_path, overrides):
    plan = truth(read(saved(tmp_path, "g.col", LISTED), **overrides)).plan
    assert plan["1"] == plan["4"] == [1] and max(plan["2"] + plan["3"]) == (
        11 if overrides.get("channels") == [1, 6, 11] else 3
    )


@pytest.mark.slow
@given(st.integers(0, 999), st.integers(1, 2), st.integers(1, 3))
@settings(max_examples=settings.default.max_examples // 3)
def test_a_vertex_with_no_list_gets_room_enough(tmp_path, seed, demand, distance):
    edges = [f"e {a + 1} {b + 1} {distance}" for a, b in nx.gnp_random_graph(4, 0.7, seed).edges]
    path = saved(tmp_path, "g.col", lines([f"p band 4 {len(edges)}", *edges, f"e 2 2 {distance}", "f 1 2 5"]))
    assert (
        solve(read(path, demand=demand), "cpsat").value == solve(read(path, demand=demand, channels=40), "cpsat").value
    )


def test_a_table_of_separations_alone_and_beside_cells(tmp_path, caplog):
    for text in (",A,B,C\nA,0,2,0\nB,2,0,1\nC,0,1,0\n", "from,to,distance\nA,B,2\nB,C,1\n"):
        path = saved(tmp_path, "separations.csv", text)
        assert edges_of(read(tmp_path)) == edges_of(read(path)) == [(0, 1, 2), (1, 2, 1)]
    assert "each has demand 1" in caplog.text
    saved(tmp_path, "cells.csv", "id,demand\nA,2\nB,1\nC,1\n")
    with pytest.raises(InputError, match="give that folder"):
        read(path)


def zipped():
    with zipfile.ZipFile(page := io.BytesIO(), "w") as archive:
        archive.writestr("g.col", LISTED)
    return page.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        "Dear colleague,\nhere are 3 graphs.\n",
        "hello world\n",
        'echo "reading the graph"\necho done\n',
        "p cnf 3 2\n1 -3 0\n2 3 -1 0\n",
        "name,age\nAda,36\nAlan,41\n",
        "node,color\n1,1\n2,2\n",
        "NAME: berlin\nDIMENSION: 2\nNODE_COORD_SECTION\n1 565.0 575.0\n2 25.0 185.0\nEOF\n",
        "graph [\n node [\n id 0\n ]\n]\n",
        "<gexf><graph/></gexf>",
        '{"directed": false, "nodes": [], "links": []}',
        "0.5 0.25\n0.75 0.125\n0.5 0.5\n",
        b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\xff\xfe",
        zipped(),
    ],
    ids=range(13),
)
def test_a_file_that_cannot_be_placed(tmp_path, content):
    with pytest.raises(InputError, match=r"x\.dat: not a known format.*dimacs.*edges.*graphml.*--format"):
        read(saved(tmp_path, "x.dat", content))


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("g.edges", "0 1\n1\n1 2\n", "line 2: expected the two ends of an edge"),
        ("g.adjlist", "0 2\n1 {}\n2 {}\n1 0\n2 0\n", "line 2: expected a vertex and its neighbours"),
        ("g.csv", "source,target\nA,B\nC\n", "line 3: expected source, target"),
        ("g.csv", "from,to,co\nA,B,0.5\n", "line 1: the column 'co' is a cost"),
        ("g.csv", ",A,B,C\nA,0,1,x\nB,1,0,1\nC,0,1,0\n", "line 2: an entry should be a number"),
        ("g.csv", ",a,b,c\nA,0,1,0\nB,1,0,1\nC,0,1,0\n", "line 2: no column for 'A'"),
        ("g.txt", "0 1 0 0\n1 0 1 0\n0 1 0 1\n1 0 1 0\n", "line 4: the matrix is asymmetric: 4 to 1 is 1"),
        ("g.mtx", "%%MatrixMarket matrix coordinate pattern general\n2 3 1\n1 2\n", "that of a graph is square"),
        ("g.mtx", "%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 3\n", "Line 3"),
        ("g.mtx", "%%MatrixMarket matrix array real general\n99999 99999\n1\n", "cut short"),
        ("g.graphml", "<graphml><graph><node id='a'/><edge source='a' target='b'/></graph></graphml>", "ends at 'b'"),
        ("g.graphml", '<!DOCTYPE g [<!ENTITY a "b">]><graphml>&a;</graphml>', "not valid GraphML"),
        ("g.g6", "Dhc\nDhc\n", "it holds 2 graphs"),
        (
            "g.mtx",
            "%%MatrixMarket matrix array real general\n9 9\n" + "123456 " * 40 + "x\n",
            "line 3: expected numbers",
        ),
        ("g.g6", "Dh\n", "5 vertices take 3 characters"),
        ("g.col", "p edge 2 0\nf 1 1\nf 1 2\n", "line 3: vertex 1 already has another list"),
    ],
)
def test_errors_name_file_place_and_cause(tmp_path, name, content, message):
    with pytest.raises(InputError, match=f"{name}: .*{re.escape(message)}"):
        read(saved(tmp_path, name, content))


def test_the_flags(here):
    write(from_graph(nx.cycle_graph(5)), "ring.g6")
    assert cli_json("solve", "ring.g6", "--channels", "1,6,11", "--method", "brute")["value"] == 11
    assert cli_json("info", "ring.g6", "--channels", "2-4, 9")["channels"] == 4
    assert "--channels should be channels" in cli("info", "ring.g6", "--channels", "1,six").stderr
    assert "did you mean 'graph6'" in cli("info", "ring.g6", "--format", "graph").stderr
    only_read = {"minizinc", "dimacs-as-is", "separation-list", "separation-matrix", "pci", "rsi"}
    assert set(FORMAT_NAMES) == {*FORMATS, *only_read}


@pytest.mark.parametrize(
    ("name", "cells", "rules"),
    [("gc_50_3", 50, 350), ("bcsstk01.mtx", 48, 176), ("GEOM20.edgelist", 18, 20), ("lists/example1.col", 324, 5508)],
)
def test_public_files(data, name, cells, rules):
    problem = read(data / "other-formats" / name)
    assert (len(problem.cells), len(problem.separations)) == (cells, rules)
