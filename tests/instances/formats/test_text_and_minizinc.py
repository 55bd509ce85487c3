"""The `text` format and MiniZinc's CELAR data."""

import random
import re

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from freqbench.instances import Cell, InputError, Problem, check, read
from freqbench.instances.formats import numbers_only
from freqbench.instances.problem.objectives import OBJECTIVES
from tests.instances.formats.test_reading import saved
from tests.instances.formats.test_writing import SAVED_AS
from tests.strategies import damaged, link_problems, problems
from tests.support import CASES, truth

DZN = """% three links
costs = [1000, 100, 10, 1]; num_categories = 2;
categories = [{1, 2, 11, 12}, {2, 12}];
min_freq = 1; max_freq = 12; num_variables = 3; domains = [1, 1, 2];
num_hardconstraints = 1; hardctrx = [1]; hardctry = [2]; hardctrk = [10];
num_softconstraints = 2;
softctrx = [1, 2]; softctry = [3, 3]; softctrk = [1, 0]; softctrw = [1, 3];
"""


@given(problems(list(OBJECTIVES)), st.randoms(use_true_random=False))
def test_text_keeps_every_rule_and_cost(tmp_path, problem, rng):
    assume(not numbers_only.beyond_numbers(problem))
    text = numbers_only.dumps(problem).decode()
    assert re.fullmatch(r"[-+\d.e\s]+", text)
    try:
        copy = read(saved(tmp_path, "p.txt", text))
    except InputError as error:  # a weight times its period's
        assert "less than or equal to 1000000000000" in str(error)
        return
    channels = list(problem.channels or range(1, 9))
    plans = [{c.id: rng.sample(channels, min(c.demand, len(channels))) for c in problem.cells} for _ in range(10)]
    for plan in filter(None, [truth(problem).plan, *plans]):
        ours, theirs = check(problem, plan), check(copy, {str(n): plan[c.id] for n, c in enumerate(problem.cells)})
        assert theirs.value == (None if ours.value is None else pytest.approx(ours.value, rel=1e-9))


def test_text_cannot_state_the_bcch_of_a_cell_that_may_not_move():
    cells = [Cell("A", demand=2, current=(4, 5), move_cost=1)]
    problem = Problem(cells, channels=5, parameters={"handover_separation": (1, 1, 1, 1)})
    assert numbers_only.beyond_numbers(problem) == ["fixed channels"]
    assert not numbers_only.beyond_numbers(problem.replace(parameters={}))


def test_the_layout_of_text_is_that_of_the_manual():
    cells = [Cell("A", demand=2, site="s", blocked=(3,)), Cell("B", site="s", current=(1,), move_cost=2.5)]
    given = {"co_site_separation": 2, "period_weights": (1, 2)}
    rows = {"interference": [("B", "A", (4, 4), (1, 0))], "soft_separations": [("A", "B", 3, 7)]}
    problem = Problem(cells, objective="robust", channels=[1, 3, 5], parameters=given, **rows)
    assert numbers_only.dumps(problem).decode().split("\n") == [
        *["1", "4 2 3 2", "1 3 5", "2 1 1 3", "1 1 0", "1", "0 1 2", "0 0 0 0", "0", "0", "1", "1 0 4 8 1 0"],
        *["1", "0 1 3 7", "0 0 0 0 0 0", "0 0 0 0 2.5 1 1", "1 1 1 1 1 3 20 1 0.5 10 50", ""],
    ]
    assert list(numbers_only.OBJECTIVE_NAMES) == list(OBJECTIVES)


def test_a_soft_constraint_costs_up_to_and_with_its_distance(tmp_path):
    problem = read(saved(tmp_path, "data", DZN))
    values = [
        check(problem, {"1": [a], "2": [b], "3": [c]}).value
        for a, b, c in [(1, 11, 2), (12, 2, 2), (1, 2, 12), (1, 11, 1)]
    ]
    assert values == [1000, 10, None, None]
    assert all(read(saved(tmp_path, "a.dzn", save(DZN))) == problem for save in SAVED_AS.values())


def test_other_channels_lift_no_domain(tmp_path):
    problem = read(saved(tmp_path, "a.dzn", DZN), channels=20)
    assert check(problem, {"1": [1], "2": [11], "3": [2]}).valid
    assert not check(problem, {"1": [1], "2": [11], "3": [20]}).valid


@given(link_problems(), st.integers(0, 99))
def test_minizinc_round_trip(tmp_path, links, seed):
    rng, number = random.Random(seed), {cell.id: place for place, cell in enumerate(links.cells, 1)}
    soft = [(number[a], number[b], distance - 1, rng.randint(1, 2)) for a, b, distance in links.separations]
    hard = [(number[a], number[b], distance) for a, b, distance in links.equalities]
    domains = [set(links.channels), *(set(links.channels) - set(cell.blocked) for cell in links.cells)]
    given = {"costs": [7, 3], "categories": domains, "domains": [place + 1 for place in number.values()]}
    given |= {f"hardctr{letter}": [row[at] for row in hard] for at, letter in enumerate("xyk")}
    given |= {f"softctr{letter}": [row[at] for row in soft] for at, letter in enumerate("xykw")}
    problem = read(saved(tmp_path, "a.dzn", "".join(f"{k} = {v};\n" for k, v in given.items()).replace("set()", "{}")))
    assert problem == Problem(
        [Cell(str(number[cell.id]), blocked=cell.blocked) for cell in links.cells],
        objective="interference",
        channels=links.channels,
        equalities=hard,
        soft_separations=[(a, b, k + 1, [7, 3][w - 1]) for a, b, k, w in soft],
    )


@given(st.sampled_from(["a.dzn", "a.txt"]), st.data())
def test_a_damaged_file_is_read_or_refused(tmp_path, name, data):
    clean = DZN.encode() if name == "a.dzn" else numbers_only.dumps(read(CASES / "robust-1.json"))
    junk = st.binary(max_size=2) | st.sampled_from([b"0", b"9" * 12, b";", b"}", b"]", b"1e999"])
    try:
        assert read(
            saved(tmp_path, name, data.draw(damaged(clean, junk))), format=None if name == "a.dzn" else "text"
        ).cells
    except InputError as error:
        assert name in str(error)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("softctry = [3, 3]", "softctry = [3]", "line 7: softctry has 1 entries"),
        ("domains = [1, 1, 2]", "domains = [1, 0, 2]", "line 4: domains holds 0"),
        ("[1, 3];", "[1, 3", "line 7: softctrw should be a list"),
        ("hardctrk = [10];", "", "hardctrk is missing"),
    ],
)
def test_errors_in_minizinc_data(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        read(saved(tmp_path, "a.dzn", DZN.replace(old, new)))


def test_the_public_file(data):
    problem = read(data / "other-formats/CELAR7-SUB3.dzn")
    assert (len(problem.cells), len(problem.equalities), len(problem.soft_separations)) == (36, 18, 421)
