"""Input that can be read in two ways is refused, and what is written is whole."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from freqbench.instances import Cell, InputError, Problem, from_graph, from_matrix, read, read_plan, write, write_plan

RING = "0 1 0 1\n1 0 1 0\n0 1 0 1\n1 0 1 0\n"


def saved(folder, name, text):
    (folder / name).write_text(text)
    return folder / name


@pytest.mark.parametrize(
    ("name", "text", "cells", "edges"),
    [
        ("triangle.edges", "1 2\n2 3\n3 1\n", 3, 3),
        ("triangle.csv", "source,target\n1,2\n2,3\n3,1\n", 3, 3),
    ],
)
def test_a_graph_is_not_taken_for_demands_and_a_matrix(tmp_path, caplog, name, text, cells, edges):
    problem = read(saved(tmp_path, name, text))
    assert (problem.demands().tolist(), len(problem.separations)) == ([1] * cells, edges)
    assert not caplog.text


@pytest.mark.parametrize("heading", ["Separation from cell to cell\n", "# 3 edges\n"])
def test_words_about_edges_above_a_matrix(tmp_path, heading):
    assert read(saved(tmp_path, "a.txt", f"{heading}2 2 7\n2 1 0\n1 2 1\n0 1 2\n")).demands().tolist() == [2, 2, 7]


def test_the_format_settles_a_doubt(tmp_path, caplog):
    path = saved(tmp_path, "a.txt", "10 11 12 13\n" + RING)
    with pytest.raises(InputError, match=r"a.txt: line 1: this may be .*--format adjacency.*--format matrix"):
        read(path)
    assert read(path, format="matrix").demands().tolist() == [10, 11, 12, 13]
    assert [cell.id for cell in read(path, format="adjacency").cells] == ["10", "11", "12", "13"]
    assert not caplog.text


@pytest.mark.parametrize("heading", ["demands: ", "# the demands\n", "Number of cells: 4\n", "D = "])
def test_a_heading_removes_the_doubt(tmp_path, caplog, heading):
    assert read(saved(tmp_path, "a.txt", f"{heading}1 2 3 4\n{RING}")).demands().tolist() == [1, 2, 3, 4]
    assert not caplog.text


def test_a_first_row_with_a_number_twice_is_no_header(tmp_path):
    assert read(saved(tmp_path, "a.txt", "1 1 1 3\n" + RING)).demands().tolist() == [1, 1, 1, 3]


@given(st.lists(st.integers(0, 3), min_size=1, max_size=4), st.integers(0, 3), st.integers(1, 3))
def test_our_own_matrix_files_leave_no_doubt(tmp_path, caplog, demands, apart, own):
    size = len(demands)
    write(
        from_matrix([[own if a == b else apart for a in range(size)] for b in range(size)], demands), tmp_path / "a.txt"
    )
    assert (read(tmp_path / "a.txt").demands().tolist(), caplog.text) == (demands, "")


def test_sites_that_differ_only_in_letter_case(tmp_path, caplog):
    cells = [Cell("A", site="South"), Cell("B", site="SOUTH"), Cell("C", site="South")]
    write(Problem(cells, parameters={"co_site_separation": 2}), tmp_path / "net")
    assert not caplog.text
    assert [cell.site for cell in read(tmp_path / "net").cells] == ["South", "SOUTH", "South"]
    assert len(caplog.records) == 1 and "the sites 'South' and 'SOUTH' differ only in letter case" in caplog.text


def test_a_problem_s_own_graph_keeps_its_co_cell_separations():
    problem = Problem([Cell("A", demand=2), Cell("B")], [("A", "A", 3), ("A", "B", 2)])
    assert from_graph(problem.graph()).separation_matrix().tolist() == [[3, 2], [2, 1]]


@pytest.mark.slow
def test_a_workbook_keeps_every_channel_or_is_refused(tmp_path):
    many = list(range(19_999, 0, -2))
    write_plan(plan := {"A": many, "B": [], "C": [0]}, tmp_path / "plan.xlsx")
    assert read_plan(tmp_path / "plan.xlsx") == plan
    with pytest.raises(InputError, match=r"net.xlsx: sheet cells, row 2: .* 32,767 characters"):
        write(Problem([Cell("A", blocked=tuple(many))]), tmp_path / "net.xlsx", allow_loss=True)
