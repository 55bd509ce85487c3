"""Plans as other solvers print them."""

import json
import re

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from freqbench.instances import Cell, InputError, Problem, from_graph, read_plan, write
from freqbench.instances.formats.plans.program_output import Scanner, plans_in
from freqbench.instances.formats.plans.translation import Numbering
from tests.instances.formats.test_reading import saved
from tests.instances.formats.test_writing import SAVED_AS
from tests.strategies import damaged
from tests.support import cli, cli_json

RING = from_graph(nx.relabel_nodes(nx.cycle_graph(5), lambda node: node + 1))
PLAN = {"1": [1], "2": [2], "3": [1], "4": [2], "5": [3]}
LOGS = [
    "reading the graph",
    "c best: 3 colours after 0.25 s",
    "iteration 1 colors 5",
    "Order: 3 1 2 5 4",
    "=====",
    "time 0.5",
]


def spaced(values, sign=" "):
    return sign.join(map(str, values))


def each(form):
    return lambda plan: [form.format(cell, spaced(own)) for cell, own in plan.items()]


def flat(plan):
    return [channel for own in plan.values() for channel in own]


# Each gives the lines of a plan. These hold any demands.
FORMS = {
    "json": lambda plan: [json.dumps({"value": 3, "plan": plan})],
    "indented json": lambda plan: json.dumps({"plan": plan}, indent=1).split("\n"),
    "python": lambda plan: [str(plan)],
    "nested list": lambda plan: [str(list(plan.values()))],
    "lines": each("{1}"),
    "counted lines": lambda plan: [len(plan), *each("{1}")(plan)],
    "pairs": each("{} {}"),
    "colons": each("{}: {}"),
    "sentences": each("Cell {} has channels {}"),
    "dimacs": lambda plan: ["s col 3", *(f"l {cell} {f}" for cell, own in plan.items() for f in own)],
    "table": lambda plan: ["node,color", *(f"{cell},{f}" for cell, own in plan.items() for f in own)],
    "labelled": lambda plan: [f"best colouring (3 colours): {flat(plan)}"],
    "classes": lambda plan: [f"Colour {f}: {spaced(c for c in plan if f in plan[c])}" for f in sorted(set(flat(plan)))],
}


@st.composite
def problems_and_plans(draw):
    demands = draw(st.lists(st.integers(1, draw(st.sampled_from([1, 1, 3]))), min_size=1, max_size=7))
    ids = draw(st.sampled_from(["1234567", "0123456", "ABCDEFG", ["N1", "N2", "N3", "x-4", "007", "ü", "7a"]]))
    channels = [st.lists(st.integers(1, 9), min_size=n, max_size=n, unique=True).map(sorted) for n in demands]
    plans = draw(st.lists(st.tuples(*channels).map(lambda rows: dict(zip(ids, rows))), min_size=1, max_size=3))
    return Problem([Cell(name, demand=n) for name, n in zip(ids, demands)]), plans


@pytest.mark.slow
@pytest.mark.parametrize("form", FORMS)
@given(problems_and_plans(), st.sampled_from(LOGS))
def test_each_plan_is_found_among_log_lines(form, case, log):
    problem, plans = case
    text = spaced([*(line for plan in plans for line in [log, *FORMS[form](plan)]), log], "\n")
    found = [each.plan for each in plans_in(text, Scanner(Numbering(problem)))]
    if form == "counted lines" and len(problem.cells) == 1:  # the count is a plan of its own
        found = [plan for plan in found if plan in plans][-len(plans) :]
    assert found[-1:] == plans[-1:] and (found == plans or len(problem.cells) == 1)


@pytest.mark.parametrize("form", FORMS)
def test_plans_with_nothing_between_them_and_no_end(form):
    scanner, other = Scanner(Numbering(RING)), PLAN | {"5": [4]}
    found = [each for plan in [PLAN, other] * 20 for line in FORMS[form](plan) for each in scanner.feed(str(line))]
    assert len(found) > 20 and [each.plan for each in [*found, *scanner.settle()]] == [PLAN, other] * 20
    assert not list(scanner.finish())


@pytest.mark.parametrize(
    ("name", "text", "assumed"),
    [
        ("course.txt", "3 0\n0 1 0 1 2\n", "channels are counted from 0"),
        ("lines.txt", "0\n1\n0\n1\n2", "channels are counted from 0"),
        ("lines.csv", "1\n2\n1\n2\n3\n", ""),
        ("column.csv", "color\n1\n2\n1\n2\n3\n", ""),
        ("colours.csv", "Node;Colour\n1;1\n2;2\n3;1\n4;2\n5;3\n", ""),
        ("zero.csv", "node,color\n0,0\n1,1\n2,0\n3,1\n4,2\n", "cells are numbered from 0.*channels are counted from 0"),
        ("pandas.csv", ",0\n0,1\n1,2\n2,1\n3,2\n4,3\n", "cells are numbered from 0"),
        ("scalar.json", '{"plan": {"1":1,"2":2,"3":1,"4":2,"5":3}}', ""),
        ("list.json", "[\n 1,\n 2,\n 1,\n 2,\n 3\n]\n", ""),
        ("networkx.json", '{"1":0,"2":1,"3":0,"4":1,"5":2}', "channels are counted from 0"),
        ("numpy.txt", "1.000e+00\n2.000e+00\n1.000e+00\n2.000e+00\n3.000e+00\n", ""),
        ("index.csv", ",node,color\n0,1,1\n1,2,2\n2,3,1\n3,4,2\n4,5,3\n", ""),
        ("items.txt", "[(1, np.int64(1)), (2, 2), (3, 1), (4, 2), (5, 3)]\n", ""),
        ("nested.txt", "best: [[1, 3], [2, 4], [5]]\n", "the cells are listed by colour"),
        ("sets.txt", "{1: {1, 3}, 2: {2, 4}, 3: {5}}\n", "the cells are listed by colour"),
        ("classes.json", '{"1": [1, 3], "2": [2, 4], "3": [5]}', "the cells are listed by colour"),
        ("classes.txt", "3\n0 2\n1 3\n4\n", "the cells are listed by colour; cells are numbered from 0"),
        (
            "cut.log",
            "colouring: 1 2 1 2 3\ncolouring: 1 2 1\n",
            "what follows line 1 is no plan, as line 2 has 3 numbers",
        ),
        ("count-last.txt", "1\n2\n1\n2\n3\n5\n", ""),
        (
            "arrows.txt",
            spaced((f"Vertex {v} --->  Color {c}" for v, c in enumerate([0, 1, 0, 1, 2])), "\n"),
            "cells are",
        ),
        ("array.txt", spaced((f"color[{v}] = {c}" for v, c in enumerate([1, 2, 1, 2, 3], 1)), "\n"), ""),
        ("v.sol", "s OPTIMUM FOUND\nv 1 2 1 2 3\n", ""),
        ("columns.txt", "Node\tColor\tNeighbours\n---\n1\t1\t2 5 4\n2\t2\t1\n3\t1\t2 4\n4\t2\t3 5\n5\t3\t4 1\n", ""),
        (
            "two.log",
            "Degrees:\n2 2 2 2 2\n\n1 2 3 4 5\nbetter\n\x1b[1m1 2 1 2 3\x1b[0m\n",
            "the last of its 2 plans.*line 6",
        ),
    ],
)
def test_files(tmp_path, caplog, name, text, assumed):
    assert read_plan(saved(tmp_path, name, text), RING) == PLAN
    assert [
        record.getMessage()
        for record in caplog.records
        if not re.search(f"assumed that {assumed}", record.getMessage())
    ] == []
    assert bool(caplog.records) == bool(assumed)
    assert all(read_plan(saved(tmp_path, name, save(text)), RING) == PLAN for save in SAVED_AS.values())


@given(st.lists(st.integers(1, 8), min_size=2, max_size=8), st.randoms(use_true_random=False))
def test_colour_classes_are_never_taken_for_channels(sizes, rng):
    cells = iter(rng.sample(range(sum(sizes) + 1), sum(sizes) + 1))
    classes = [[next(cells) for _ in range(size)] for size in [sizes[0] + 1, *sizes[1:]]]
    for text in (f"best: {classes}", spaced(map(spaced, classes), "\n")):
        (found,) = plans_in(text, Scanner(Numbering(from_graph(nx.empty_graph(sum(sizes) + 1)))))
        assert found.plan == {str(cell): [colour] for colour, own in enumerate(classes, 1) for cell in own}


def test_a_row_in_lines_of_equal_length():
    problem, row = from_graph(nx.empty_graph(23)), [1 + node % 4 for node in range(23)]
    (found,) = plans_in(
        spaced(["CLRS 4", *(spaced(row[at : at + 10]) for at in (0, 10, 20))], "\n"), Scanner(Numbering(problem))
    )
    assert flat(found.plan) == row


@pytest.mark.parametrize(
    "text",
    [
        "Vertex order: 3 1 2 5 4\n",
        "Degrees:\n1\n2\n3\n4\n5\n",
        spaced((f"vertex {v} degree {v}" for v in range(1, 6)), "\n"),
        spaced((f"{step} {20 - step}" for step in range(1, 14)), "\n"),
        spaced((f"{step} {20 - step}" for step in range(14)), "\n"),
        "p edge 5 5\ne 1 2\ne 2 3\ne 3 4\ne 4 5\ne 5 1\n",
        "1\n2\n1\n2\n",
        "node\n1\n2\n3\n4\n5\n",
        "1\n2\n1\n2\n3\n1\n2\n",
        "solution: [1, 3] [2, 4] [5]\n",
        "solution: 1 3 | 2 4 | 5\n",
    ],
)
def test_other_numbers_are_no_plan(tmp_path, text):
    with pytest.raises(InputError, match=r"out\.txt: found no plan for the 5 cells"):
        read_plan(saved(tmp_path, "out.txt", text), RING)


def test_the_checker_says_what_a_near_plan_lacks(here):
    write(RING, "ring.json")
    saved(here, "short.txt", "l 1 1\nl 2 2\nl 3 1\nl 4 2\n")
    saved(here, "uncoloured.txt", "1 2 1 2 -1\n")
    assert "cell 5 needs 1 and has 0" in cli("check", "ring.json", "short.txt").stdout
    assert "line 1: cell 5 has no colour (-1)" in cli("check", "ring.json", "uncoloured.txt").stderr


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("v1 0\nv2 -1\nv3 0\nv4 1\nv5 -1\n", "line 2: v2 has no colour (-1)"),
        ("a log\n1\n2\n-1\n2\n3\n", "line 4: cell 3 has no colour (-1)"),
        (
            "l 1 -1\nl 2 2\nl 3 1\nl 4 2\nl 5 3\nl 1 1\nl 2 2\nl 3 1\nl 4 -1\nl 5 3\n",
            "line 9: cell 4 has no colour (-1)",
        ),
    ],
)
def test_an_uncoloured_vertex_is_named_with_its_line(tmp_path, text, message):
    with pytest.raises(InputError) as refusal:
        read_plan(saved(tmp_path, "plan.txt", text), RING)
    assert str(refusal.value).endswith(message)


def test_cells_beside_an_empty_column_are_not_their_own_channels(tmp_path):
    with pytest.raises(InputError, match="the second column is empty"):
        read_plan(saved(tmp_path, "plan.csv", "1,\n2,\n3,\n4,\n5,\n"), RING)


def test_where_the_count_of_channels_is_the_decision():
    problem = Problem([Cell(name, load=1) for name in "123"], objective="blocking", channels=4)
    for text in ("1 2\n\n3\n", "1 2\n-\n3", "1: 1 2\n2:\n3: 3\n", "cell 1 1 2\ncell 3 3\n", "[[1, 2], [], [3]]"):
        (found,) = plans_in(text, Scanner(Numbering(problem)))
        assert {cell: own for cell, own in found.plan.items() if own} == {"1": [1, 2], "3": [3]}


def test_counting_from_0_is_assumed_only_where_it_is_certain(here):
    write(RING, "ring.json")
    saved(here, "zero.txt", "0 1 0 1 2\n")
    saved(here, "one.txt", "1 2 1 2 3\n")
    saved(here, "ours.json", json.dumps({"plan": PLAN | {"1": [0]}}))

    def value(*arguments):
        return json.loads(cli("check", "ring.json", *arguments, "--json").stdout)["value"]

    assert [value("zero.txt"), value("zero.txt", "--count-from", 1), value("ours.json")] == [3, None, None]
    assert [value("one.txt"), value("one.txt", "--count-from", 0), value("zero.txt", "--channels", "0-5")] == [3, 4, 2]
    assert [value("zero.txt", "--channels", "1,6,11", *more) for more in ([], ["--count-from", 0])] == [None, 11]
    started = cli_json("solve", "ring.json", "--start", "zero.txt", "--method", "tabu", "--iterations", 1)
    assert started["value"] == 3


@given(
    st.sampled_from(list(FORMS)), st.sampled_from(["p.txt", "p.csv", "p.json"]), st.sampled_from([0, 1, 2]), st.data()
)
def test_a_damaged_plan_is_read_or_refused(tmp_path, form, name, kind, data):
    clean = spaced(FORMS[form](PLAN), "\n").encode()
    junk = st.binary(max_size=2) | st.sampled_from([b"-1", b"9" * 12, b"\n", b"\n\n", b",", b'"', b"{", b"A", b" 1.0"])
    problem = [
        RING,
        RING.replace(demand=0),
        RING.replace(cells=[Cell(c, load=1) for c in PLAN], objective="blocking", channels=3),
    ][kind]
    try:
        plan = read_plan(saved(tmp_path, name, data.draw(damaged(clean, junk))), problem)
        assert all(type(channel) is int for channel in flat(plan))
    except InputError as error:
        assert name in str(error)


BARE = {
    "row": "1 2 3 4 5",
    "from 0": "0 1 2 3 4",
    "column": "1\n2\n3\n4\n5",
    "pairs": "1: 1\n2: 2\n3: 3\n4: 4\n5: 5",
    "list": "[[1], [2], [3], [4], [5]]",
    "dictionary": '{"1": 1, "2": 2, "3": 3, "4": 4, "5": 5}',
}
LABELLED = {
    **{
        form: spaced(FORMS[form](PLAN), "\n")
        for form in ("json", "sentences", "dimacs", "table", "labelled", "classes")
    },
    "heading": "Solution:\n1 2 1 2 3",
    "heading above a column": "final:\n1\n2\n1\n2\n3",
    "list": "plan = [[1], [2], [1], [2], [3]]",
    "v": "v 1 2 1 2 3",
}


@pytest.mark.parametrize("label", LABELLED)
def test_bare_numbers_do_not_count_beside_a_labelled_plan(label):
    for log in BARE.values():
        assert plans_in(log, Scanner(Numbering(RING)))
        text = f"{log}\nsearching\n{LABELLED[label]}\ndone\n{log}\n"
        assert [each.plan for each in plans_in(text, Scanner(Numbering(RING)))] == [PLAN]


@pytest.mark.parametrize("answer", ["colouring: 1 2 1 2", "l 1 1\nl 2 2\nl 3 1\nl 4 2", '{"plan": null}'])
def test_bare_numbers_do_not_stand_in_for_a_labelled_plan_that_is_short(here, answer):
    write(RING, "ring.json")
    saved(here, "out.txt", f"1 2 1 2 3\ndone\n{answer}\n")
    assert cli("check", "ring.json", "out.txt").exit_code in (1, 2)


@pytest.mark.parametrize(
    ("problem", "first", "value"),
    [
        (RING, "0 0 0 0 0", 3),
        (RING, "0 0 1 1 2", 3),
        (RING, "0 1 2 3 4", 4),
        (RING.replace(objective="violations", channels=3), "0 0 0 0 0", 0),
    ],
)
def test_only_a_valid_plan_shows_that_later_ones_count_from_0(here, problem, first, value):
    write(problem, "ring.json")
    saved(here, "out.txt", f"{first}\n1 2 1 2 3\n")
    outcome = cli("check", "ring.json", "out.txt", "--json")
    assert json.loads(outcome.stdout)["value"] == value
    assert ("counted from 0" in outcome.stderr) == (value == 4)
