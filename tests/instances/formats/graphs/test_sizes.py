"""What a file holds is counted before it is parsed. The limits are made small here."""

import pytest

from freqbench.instances import InputError, Problem, read, read_plan
from tests.instances.formats.test_cost259_and_celar import links
from tests.instances.formats.test_reading import saved
from tests.instances.formats.test_text_and_minizinc import DZN

PAIRS = [(a, b) for a in range(1, 10) for b in range(1, a)]
ROWS = [[int(a != b) for b in range(9)] for a in range(9)]


def table(rows, gap=" "):
    return "".join(gap.join(map(str, row)) + "\n" for row in rows)


# The complete graph on 9 vertices, which has 36 edges.
COMPLETE = {
    "g.col": "c e\np edge 9 36\n" + table((" E", *pair) for pair in PAIRS),
    "g.edges": "# a comment\n" + table(PAIRS),
    "g.csv": "a title\nid,source,target\n" + table(((f"e{a}{b}", a, b) for a, b in PAIRS), ", "),
    "attributes.txt": table((*pair, {"color": "red"}) for pair in PAIRS),
    "coursera": table([(9, 36), *PAIRS]),
    "g.adjlist": table(range(a, 0, -1) for a in range(1, 10)),
    "square.txt": table(ROWS),
    "upper.txt": table([0] * place + row[place:] for place, row in enumerate(ROWS)),
    "named.csv": table([["", *"ABCDEFGHI"], *([name, *row] for name, row in zip("ABCDEFGHI", ROWS))], ","),
    "demands.txt": table([[2] * 9, *ROWS]),
    "g.mtx": "%%MatrixMarket matrix coordinate pattern symmetric\n9 9 36\n" + table(PAIRS),
    "dense.mtx": "%%MatrixMarket matrix array real symmetric\n9 9\n"
    + table([f"{entry}.0e+00"] for place, row in enumerate(ROWS) for entry in row[place:]),
    "g.g6": "H~~~~~~\n",
}
LIMITING_MODULES = (
    "graphs.sizes",
    "graphs.layouts.limits",
    "graphs.dimacs",
    "graphs.dimacs.lines",
    "graphs.libraries.graph6_reader",
    "graphs.libraries.graphml_reader",
    "graphs.libraries.matrix_market_reader",
    "celar.folders",
    "celar.minizinc",
    "plans.limits",
)


@pytest.fixture
def limit(monkeypatch):
    def set_limit(name, value):
        for module in LIMITING_MODULES:
            monkeypatch.setattr(f"freqbench.instances.formats.{module}.{name}", value, raising=False)

    set_limit("PIECE_LENGTH", 40)
    set_limit("MAX_CELLS", 9)
    return set_limit


@pytest.mark.parametrize("name", COMPLETE)
def test_edges_up_to_the_limit_and_one_more(tmp_path, limit, name):
    path = saved(tmp_path, name, COMPLETE[name])
    limit("MAX_RELATIONS", 36)
    assert len(read(path).separations) == 36
    limit("MAX_RELATIONS", 35)
    with pytest.raises(InputError, match=r"it has over 35 (edges|entries), the limit"):
        read(path)


@pytest.mark.parametrize("name", ["g.edges", "g.csv", "attributes.txt", "g.adjlist"])
def test_one_vertex_too_many(tmp_path, limit, name):
    limit("MAX_CELLS", 8)
    with pytest.raises(InputError, match="it has over 8 vertices"):
        read(saved(tmp_path, name, COMPLETE[name]))


def test_the_first_lines_may_end_within_a_quoted_field(tmp_path, limit):
    text = "source,target,note\na,b,\na,b,\n" + 'a,b,"one\ntwo\nthree"\n' * 100
    assert read(saved(tmp_path, "g.csv", text)).separations == (("a", "b", 1),)


def test_demands_are_added_up_before_the_cells_are_made(tmp_path):
    with pytest.raises(InputError, match=r"g\.col: the demands add up to 3,000,000"):
        read(saved(tmp_path, "g.col", "p edge 1000000 0\n"), demand=3)


@pytest.mark.parametrize(("name", "what"), [("MAX_CELLS", "links"), ("MAX_RELATIONS", "(constraints|entries)")])
def test_radio_links(tmp_path, limit, name, what):
    limit(name, 1)
    with pytest.raises(InputError, match=f"it has over 1 {what}"):
        links(tmp_path)
    with pytest.raises(InputError, match=f"it has over 1 {what}"):
        read(saved(tmp_path, "a.dzn", DZN))


def test_links_times_the_channels_on_offer(tmp_path):
    with pytest.raises(InputError, match="the limit of their product"):
        links(tmp_path, {"var.txt": table((link, 0) for link in range(400))}, channels=100_000)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("p.csv", "id,channels\nA,1-6\nB,1-6\n"),
        ("p.csv", "id,Channels after\nA,1-6\nB,1-6\n"),
        ("p.json", '{"plan": {"A": [1, 2, 3, 4, 5, 6], "B": [1, 2, 3, 4, 5, 6]}}'),
        ("p.txt", "1 " * 30),
    ],
)
def test_the_channels_of_a_plan(tmp_path, limit, name, text):
    limit("MAX_TRANSCEIVERS", 11)
    with pytest.raises(InputError, match=r"it has over \d+ (channels|fields)"):
        read_plan(saved(tmp_path, name, text), Problem([{"id": "A"}, {"id": "B"}]))
