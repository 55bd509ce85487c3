import json
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from freqbench.instances import Cell, InputError, Problem, read, read_plan, write
from freqbench.instances.files import write_text
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem.objectives import OBJECTIVES
from tests.strategies import damaged, problems

BAND = "c a comment\np band 3 3\ne 1 1 3\ne 1 2 2\ne 3 2 1\nn 1 2\n"
PENALTIES = " p  band 3 2\n e  0  1  1  50\n e  1  2  0  7\n"
MATRIX = "Number of cells: 3\nDemand vector:\n2,1,1\n\nMatrix for P1:\n3,2,0\n2,0,1\n0,1,0\n"
NATIVE = """{"format": "freqbench/1", "cells": [{"id": "1", "demand": 2}, {"id": 2}, {"id": "3"}],
"separations": [["1", "1", 3], ["1", "2", 2], ["2", "3", 1]]}"""
BINARY = b"11\np edge 9 3\n" + bytes([0, 0x80, 0, 0, 0, 0, 0, 0x02, 0x01, 0])
EXPECTED = Problem([Cell("1", demand=2), Cell("2"), Cell("3")], [("1", "1", 3), ("1", "2", 2), ("2", "3", 1)])


def saved(folder, name, content):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name


@pytest.mark.parametrize("text", [BAND, MATRIX, NATIVE, "D = [2 1 1]\n3 2 0\n2 0 1 # row 2\n0 1 0"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_formats_are_told_by_content(tmp_path, text, encoding):
    assert read(saved(tmp_path, "network", text.replace("\n", "\r\n").encode(encoding))) == EXPECTED


@pytest.mark.parametrize("kind", ["edge", "edges", "col"])
def test_colouring_ignores_repeats_and_self_loops(tmp_path, kind):
    problem = read(saved(tmp_path, "g.col", f"p {kind} 4 1\ne 1 2\ne 2 1\ne 3 3\n"))
    assert (len(problem.cells), problem.separations) == (4, (("1", "2", 1),))


@pytest.mark.parametrize(
    ("text", "finding"),
    [
        ("p edge 3 3\ne 1 2\n", "announces 3 edges, but the file has 1"),
        ("p edge 3 4\ne 1 2\ne 2 1\n", "announces 4 edges, but the file has 2"),
        ("p band 3 1\ne 1 2 1\nn 1 1\nn 2 4\n", "the n lines end after 2 of 3 vertices"),
    ],
)
def test_a_file_that_is_cut_short_is_refused_unless_it_is_taken_as_it_is(tmp_path, text, finding):
    with pytest.raises(InputError, match=f"cut short: .*{finding}.*--format dimacs-as-is"):
        read(path := saved(tmp_path, "g.col", text))
    assert read(path, format="dimacs-as-is").separations == (("1", "2", 1),)


@pytest.mark.parametrize("count", [1, 2, 4])
def test_an_edge_count_may_be_too_low_or_count_both_ends(tmp_path, count):
    assert len(read(saved(tmp_path, "g.col", f"p edge 3 {count}\ne 1 2\ne 1 3\n")).separations) == 2


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_fixed_spectrum_penalties_are_soft_separations(tmp_path, encoding):
    path = saved(tmp_path, "a.ctr.txt", PENALTIES.replace("\n", " \r\n").encode(encoding))
    problem = read(path, channels=4)
    assert (problem.objective, [cell.id for cell in problem.cells]) == ("interference", ["0", "1", "2"])
    assert problem.soft_separations == (("0", "1", 2, 50), ("1", "2", 1, 7))
    with pytest.raises(InputError, match=r"a\.ctr\.txt.*give --channels N"):
        read(path)


def test_binary_dimacs(tmp_path):
    assert read(saved(tmp_path, "g.col.b", BINARY)).separations == (
        ("1", "2", 1),
        ("7", "8", 1),
        ("8", "9", 1),
    )


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.col", "", "the file is empty"),
        ("a.col", "c nothing\n", "there is no line 'p edge"),
        ("a.col", "e 1 2\n", "line 1: 'p edge VERTICES EDGES' must come first"),
        ("a.col", "p edge 2 1\ne 1 3\n", "line 2: vertex 3 is outside 1..2"),
        ("a.col", "p edge 2 1\ne 0 1\n", "line 2: vertex 0 is outside"),
        ("a.col", "p edge 2 1\ne 1 x\n", "line 2: a vertex should be a whole number"),
        ("a.col", "p edge 2 1\ne 1 2 3\n", "line 2: expected 'e U V'; separations need 'p band'"),
        ("a.col", "p band 2 1\ne 1 2 -1\n", "line 2: a separation should be"),
        ("a.col", "p band 2 0\nn 1 2\nn 1 3\n", "line 3: vertex 1 already has the demand 2"),
        ("a.ctr.txt", PENALTIES + "e 0 3 0 1\n", "line 4: vertex 3 is outside 0..2"),
        ("a.ctr.txt", PENALTIES + "e 0 2 0\n", "line 4: expected 'e U V DISTANCE PENALTY'"),
        ("a.ctr.txt", PENALTIES + "e 2 2 0 1\n", "line 4: a penalty is between two vertices"),
        ("a.ctr.txt", PENALTIES + "e 0 2 0 9999999999999\n", "line 4: a penalty is at most"),
        ("a.col", "p edge 20 5\ne 1 2\ne 1 1", "line 3: the file is cut short"),
        ("a.col", "p edge 2000000000 1\n", "line 1: a graph has 1 to"),
        ("a.col", b"p edge 1 0\ne \xff\n", "line 2: this is not UTF-8"),
        ("a.col.b", BINARY[:-1], "take 10 bytes after the preamble, found 9"),
        ("a.txt", "D = 1 1\n0 1\n", "line 2: 2 demands need 2 matrix rows, found 1"),
        ("a.txt", "D = 1 1\n0 1\n1\n", "line 3: 1 numbers"),
        ("a.txt", "D = 1 1\n0 1\n2 0\n", "asymmetric"),
        ("a.txt", "hello\n", "not a known format"),
        ("a.json", '{"format": "freqbench/1",\n"cells": [}', "line 2, column 11: not valid JSON"),
        ("a.json", "[]", "expected a JSON object"),
        ("a.json", '{"cells": []}', 'expected "format": "freqbench/1"'),
        ("a.json", '{"format": "freqbench/2", "new": 1}', "upgrade freqbench"),
        ("a.json", '{"format": "freqbench/1", "cels": []}', "did you mean 'cells'?"),
        ("a.json", '{"format": "freqbench/1", "cells": [], "cells": []}', "stands twice"),
        ("a.json", '{"plan": {}}', "this is a plan"),
    ],
)
def test_errors_name_file_place_and_cause(tmp_path, name, content, message):
    with pytest.raises(InputError, match=f"{name}: .*{re.escape(message)}"):
        read(saved(tmp_path, name, content))


def test_overrides_apply_before_the_checks(tmp_path):
    path = saved(tmp_path, "a.json", json.dumps(json.loads(NATIVE) | {"objective": "order"}))
    assert read(path, channels=4, demand=3) == EXPECTED.replace(objective="order", channels=4, demand=3)


@given(problems(list(OBJECTIVES)))
def test_native_round_trip(tmp_path, problem):
    write(problem, tmp_path / "p.json")
    assert read(tmp_path / "p.json") == problem


@given(st.sampled_from([BAND.encode(), MATRIX.encode(), NATIVE.encode(), PENALTIES.encode(), BINARY]), st.data())
def test_a_damaged_file_is_read_or_refused(tmp_path, clean, data):
    content = data.draw(damaged(clean, st.binary(max_size=2)))
    try:
        assert read(saved(tmp_path, "damaged", content), channels=9).cells
    except InputError as error:
        assert "damaged" in str(error)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"A": [1]}', "plan is missing"),
        ('{"plan": null}', "found no plan"),
        ('{"plan": {"A": "1"}}', "plan.A: should be a list"),
        ('{"format": "freqbench-plan/2", "plan": {}}', "upgrade"),
    ],
)
def test_bad_plan_files(tmp_path, content, message):
    with pytest.raises(InputError, match=f"p.json: .*{message}"):
        read_plan(saved(tmp_path, "p.json", content))


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    path = saved(tmp_path, "out", "old")
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(InputError, match="out: no space left"):
        write_text(path, "new")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("out", "old")]


def test_public_twins_agree(data):
    for one, other in [
        ("kunz/kunz.col", "kunz/kunz-matrix.txt"),
        ("dimacs/myciel3.col", "dimacs/myciel3.col.b"),
    ]:
        assert network(read(data / one)) == network(read(data / other))


@pytest.mark.slow
def test_every_public_instance_reads_without_a_warning(data, caplog):
    paths = [*data.glob("*/*.col"), *data.glob("*/*.scen"), *data.glob("celar/*/")]
    assert paths and all(read(path).cells for path in paths)
    assert not caplog.text
