"""A list or a matrix is read as the graph that was written, or refused with a flag that gives that graph."""

import random
import re

import networkx as nx
import pytest

from freqbench.instances import InputError, read
from tests.instances.formats.graphs.test_graphs import edges_of
from tests.instances.formats.test_reading import saved

RING = "0 1 0 1\n1 0 1 0\n0 1 0 1\n1 0 1 0\n"


def shuffled_edges(graph, rng, start):
    edges = [[end + start for end in rng.sample(edge, 2)] for edge in graph.edges]
    rng.shuffle(edges)
    return edges


def matrix_rows(graph, weight=None):
    return nx.to_numpy_array(graph, weight=weight, dtype=int).tolist()


def forms_of(graph, rng):
    """Each way to write a graph: its rows, the number of the first vertex, and the flags that may name it."""
    size, plain, weighted = len(graph), matrix_rows(graph), matrix_rows(graph, "weight")
    for start in (0, 1):
        edges = shuffled_edges(graph, rng, start)
        yield "edges", edges, start, ["edges"]
        yield "edges", [*edges, *(edge[::-1] for edge in edges)], start, ["edges"]
        yield "edges", [[*edge, 1] for edge in edges], start, ["edges"]
        separations = [[a, b, weighted[a - start][b - start]] for a, b in edges]
        yield "weighted edges", separations, start, ["separation-list", "separations", "edges"]
        if start == 0 or graph[size - 1]:
            yield "whole", [[size, len(edges)], *edges], start, ["coursera"]
        numbered = nx.relabel_nodes(graph, {node: node + start for node in graph})
        yield "whole", [line.split() for line in nx.generate_adjlist(numbered)], start, ["adjacency-list"]
        yield "whole", [[node, *numbered[node]] for node in numbered], start, ["adjacency-list", "edges"]
        yield "whole", [list(numbered), *plain], start, ["adjacency"]
        yield "whole", [list(numbered), *([n, *row] for n, row in zip(numbered, plain))], start, ["adjacency"]
    yield "whole", plain, 1, ["adjacency"]
    yield "whole", [[size], *plain], 1, ["adjacency"]
    yield "whole", [row[: place + 1] for place, row in enumerate(plain)], 1, ["adjacency"]
    yield "whole", [[0] * place + row[place:] for place, row in enumerate(plain)], 1, ["adjacency"]
    yield "weighted", weighted, 1, ["separation-matrix", "separations", "adjacency"]
    yield "demands", [[graph.nodes[node]["demand"] for node in graph], *weighted], 1, ["matrix"]


def expected_of(graph, kind, start):
    nodes = [node for node in graph if graph[node] or "edges" not in kind]
    cells = [(str(node + start), graph.nodes[node]["demand"] if kind == "demands" else 1) for node in nodes]
    has_weights = kind in ("weighted", "weighted edges", "demands")
    pairs = [
        (nodes.index(a), nodes.index(b), weight if has_weights else 1) for a, b, weight in graph.edges(data="weight")
    ]
    return cells, sorted(pairs)


def sweep(folder, seeds):
    """The numbers of files that were read and refused. It fails on one that is misread."""
    read_count = refused_count = 0
    for seed in seeds:
        rng = random.Random(seed)
        graph = nx.gnp_random_graph(rng.choice([2, 3, 3, 4, 4, 5, 6, 9]), rng.choice([0.3, 0.6, 1]), seed)
        for *_, data in graph.edges(data=True):
            data["weight"] = rng.randint(1, 3)
        for _, data in graph.nodes(data=True):
            data["demand"] = rng.randint(1, 4)
        for kind, rows, start, formats in forms_of(graph, rng) if graph.edges else ():
            gap, title = rng.choice([" ", " ", ",", "\t"]), rng.choice(["", "", "", "% made up\n"])
            text = title + "".join(gap.join(map(str, row)) + "\n" for row in rows)
            path = saved(folder, "graph.txt", text)
            try:
                problem = read(path)
                read_count += 1
            except InputError as error:
                named = re.findall(r"--format ([a-z-]+)", str(error))
                problems = {format: read(path, format=format) for format in named}
                problem = next((problems[format] for format in formats if format in named), None)
                problem = problem or read(path, format=formats[0])
                refused_count += 1
            cells = [(cell.id, cell.demand) for cell in problem.cells]
            assert (cells, edges_of(problem)) == expected_of(graph, kind, start), text
    return read_count, refused_count


@pytest.mark.slow
def test_no_small_graph_is_misread(tmp_path):
    read_count, refused_count = sweep(tmp_path, range(60))
    assert read_count > refused_count > 0


@pytest.mark.parametrize(
    ("text", "cells_by_format"),
    [
        ("5 4\n4 3\n3 2\n2 1\n1 5\n", {"edges": 5, "coursera": 5}),
        ("3 2\n1 2\n1 3\n", {"edges": 3, "coursera": 3}),
        ("3 2\n0 1\n1 2\n", {"edges": 4, "coursera": 3, "adjacency": 2, "matrix": 2}),
        ("1 2\n2 3\n3 1\n", {"edges": 3, "matrix": 2}),
        ("My graph\n1 2\n2 3\n3 1\n", {"edges": 3, "matrix": 2}),
        ("# no demands here\n1 2\n2 3\n3 1\n", {"edges": 3, "matrix": 2}),
        ("1 2 3 4\n" + RING, {"adjacency": 4, "matrix": 4}),
        ("4 1 7 2\n" + RING, {"adjacency": 4, "matrix": 4}),
        ("1 2 3\n2 1 3\n3 3 2\n", {"separation-list": 3, "separation-matrix": 3}),
    ],
)
def test_a_file_with_two_readings_is_refused_with_the_flag_of_each(tmp_path, text, cells_by_format):
    with pytest.raises(InputError, match=r"g.txt: line \d: this may be") as refusal:
        read(path := saved(tmp_path, "g.txt", text))
    for format, cell_count in cells_by_format.items():
        assert f"--format {format}" in str(refusal.value)
        assert len(read(path, format=format).cells) == cell_count


@pytest.mark.parametrize(
    ("name", "heading"),
    [("g.edges", ""), ("g.txt", "source target\n"), ("g.txt", "# FromNodeId\tToNodeId\n")],
)
@pytest.mark.parametrize("edges", ["5 4\n4 3\n3 2\n2 1\n1 5\n", "1 2\n2 3\n3 1\n"])
def test_a_mark_in_the_file_settles_a_doubt(tmp_path, name, heading, edges):
    problem = read(saved(tmp_path, name, heading + edges))
    assert len(problem.cells) == len(problem.separations) == edges.count("\n")


def test_a_word_in_the_path_settles_nothing(tmp_path):
    (tmp_path / "separations").mkdir()
    with pytest.raises(InputError, match="--format separations"):
        read(saved(tmp_path / "separations", "separation.txt", RING.replace("1", "7")))
    assert edges_of(read(saved(tmp_path, "g.csv", "separation,A,B\nA,0,7\nB,7,0\n"))) == [(0, 1, 7)]


def test_readings_that_agree_are_no_doubt(tmp_path):
    assert edges_of(read(saved(tmp_path, "g.csv", ",0,1\n0,0,1\n1,1,0\n"))) == [(0, 1, 1)]


def test_a_count_far_above_all_vertices_is_no_vertex(tmp_path):
    edges = "".join(f"{a} {b}\n" for a, b in nx.complete_graph(7).edges)
    assert len(read(saved(tmp_path, "g", f"7 21\n{edges}")).cells) == 7
    with pytest.raises(InputError, match=r"announces 21 edges, and 20 follow.*--format edges"):
        read(saved(tmp_path, "g", f"7 21\n{edges[4:]}"))


@pytest.mark.parametrize(
    "text",
    [
        "Isle\nNorth East West\nEast North West\nWest North East\n",
        "# as NetworkX writes it\nIsle\nNorth East West\nEast West\nWest\n",
        "Isle\nNorth East West # the coast\nEast West\n",
        "Isle:\nNorth: East, West\nEast: North, West\nWest: North, East\n",
        "Isle\nNorth,East,West\nEast,West\nWest\n",
    ],
)
def test_an_adjacency_list(tmp_path, text):
    problem = read(path := saved(tmp_path, "regions.txt", text))
    assert [cell.id for cell in problem.cells] == ["Isle", "North", "East", "West"]
    assert edges_of(problem) == [(1, 2, 1), (1, 3, 1), (2, 3, 1)]
    assert read(path, format="adjacency-list") == problem


@pytest.mark.parametrize("text", ["1 2\n2 3 5\n3 4\n", "4\n0 1\n1 2\n2 3\n3 0\n", "4 3\n0 1 2\n1 2\n2\n3\n"])
def test_counts_and_stray_weights_are_not_taken_for_neighbours(tmp_path, text):
    with pytest.raises(InputError):
        read(saved(tmp_path, "g.txt", text))


@pytest.mark.parametrize(
    "text",
    [
        "{ 2,1,2 };\n{ 3,1,0 },\n{ 1,3,2 },\n{ 0,2,3 }\n",
        "int demand[3] = {2, 1, 2};\nint c[3][3] = {\n  {3, 1, 0}, // first\n  {1, 3, 2},\n  {0, 2, 3}\n};\n",
        "{2,1,2}\n{{3,1,0},\n {1,3,2},\n {0,2,3}}\n",
    ],
)
def test_a_matrix_from_c_source(tmp_path, text):
    problem = read(saved(tmp_path, "net.txt", text))
    assert problem.demands().tolist() == [2, 1, 2]
    assert problem.separation_matrix().tolist() == [[3, 1, 0], [1, 3, 2], [0, 2, 3]]


def test_an_upper_triangle_keeps_its_columns_or_is_refused(tmp_path):
    text = "\tA\tB\tC\nA\t0\t1\t0\nB\t\t0\t1\nC\t\t\t0\n"
    assert edges_of(read(saved(tmp_path, "g.tsv", text))) == [(0, 1, 1), (1, 2, 1)]
    with pytest.raises(InputError, match="line 3: each row is shorter"):
        read(saved(tmp_path, "g.txt", text.replace("\t", " ")))


@pytest.mark.parametrize("row", ["#DIV/0!,2", "1,#N/A", "1,NaN", "１,2"])
def test_what_stands_in_place_of_a_vertex_is_refused(tmp_path, row):
    with pytest.raises(InputError, match="line 1: expected a vertex"):
        read(saved(tmp_path, "g.edges", f"{row}\n2,3\n3,4\n4,1\n"))


def test_a_vertex_is_the_same_with_and_without_a_decimal_point(tmp_path):
    problem = read(saved(tmp_path, "g.csv", "source,target\n1,2.0\n2,3.0\n3,1.0\n"))
    assert edges_of(problem) == [(0, 1, 1), (0, 2, 1), (1, 2, 1)]


def test_a_row_under_an_unknown_label_is_not_skipped_unasked(tmp_path):
    with pytest.raises(InputError, match="--format adjacency"):
        read(saved(tmp_path, "g.txt", f"needs 2 1 2 1\n{RING}"))


def test_a_quoted_remark_may_hold_a_line_break(tmp_path):
    text = 'source,target,note\na,b,"two\nlines"\nb,c,\n'
    assert edges_of(read(saved(tmp_path, "g.csv", text))) == [(0, 1, 1), (1, 2, 1)]
