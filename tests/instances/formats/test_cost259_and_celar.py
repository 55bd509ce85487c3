"""COST 259 and CELAR files, and the rules that only they need."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from freqbench.instances import Cell, InputError, Problem, check, read, read_plan, second_busy_hour, write, write_plan
from tests.strategies import damaged

SCENARIO = """# made up for these tests
FORMAT { TYPE SCENARIO; VERSION 1.0; }
GENERAL_INFORMATION {
  SCENARIO_ID demo; ANNOTATION |free; text { # here|;
  SPECTRUM (10, 22); GLOBALLY_BLOCKED_CHANNELS 21;
  CO_SITE_SEPARATION 2; DEFAULT_CO_CELL_SEPARATION 3; HANDOVER_SEPARATION 4 3 2 0;
  MINIMAL_SIGNIFICANT_INTERFERENCE 0.01;
}
CELLS {
  007 { north; 1; 2; LOC (1.5, -2); LBC 11 12; }
  b { south; 1; 2; }
  c { south; 2; 1; }
  d { south; 3; 1; }
}
CELL_RELATIONS {
  007 b { H 1; DA 0.01 0.009; }
  b 007 { DA 0.005 0.5; }
  c d { S 1; H 1; }
}
"""
LINKS = {
    "dom.txt": "0 4 10 20 30 40\n1 2 10 30\n",
    "var.txt": "1 0\n2 0\n3 1 20 2\n4 0 40 0\n\0",
    "ctr.txt": "1 2 D = 20 0\n1 3 C > 10 1\n2 4 F > 9\n",
    "cst.txt": "Some prose.\n a1 = 100\n b2 = 7",
}


def scenario(folder, text=SCENARIO):
    (folder / "demo.scen").write_text(text, encoding="utf-8")
    return read(folder / "demo.scen")


def links(folder, changes=None, **overrides):
    for name, text in (LINKS | (changes or {})).items():
        (folder / name).write_text(text, encoding="utf-8")
    return read(folder, **overrides)


def test_a_scenario(tmp_path):
    problem = scenario(tmp_path)
    assert problem.channels == (*range(10, 21), 22)
    assert problem.cells[0] == Cell("007", demand=2, site="north", sector="1", x=1.5, y=-2, blocked=(11, 12))
    assert problem.interference == (("007", "b", (0.01,), (0,)), ("b", "007", (0,), (0.5,)))
    assert problem.handovers == (("007", "b"),)


@pytest.mark.parametrize(
    ("own", "other", "value"),
    [
        ([10, 18], [14, 18], 0.01),
        ([10, 18], [14, 17], 0.5),
        ([10, 20], [13, 17], None),  # BCCH to BCCH asks 4
        ([13, 20], [17, 11], None),  # BCCH to TCH asks 3
        ([10, 16], [14, 20], 0),  # TCH to BCCH asks 2
        ([18, 10], [14, 18], None),  # the order within a cell matters
    ],
)
def test_handovers_go_by_role_and_direction(tmp_path, own, other, value):
    problem = scenario(tmp_path)
    alone = problem.replace(cells=problem.cells[:2], separations=())
    assert check(alone, {"007": own, "b": other}).value == value


def test_s_replaces_the_co_site_and_handover_separation_of_its_pair_only(tmp_path):
    problem, plan = scenario(tmp_path), {"007": [10, 18], "b": [14, 18]}
    assert check(problem, plan | {"c": [10], "d": [11]}).valid
    assert [breach.cells for breach in check(problem, plan | {"c": [12], "d": [13]}).broken] == [("b", "d")]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("SPECTRUM (10, 22);", "", "SPECTRUM is missing"),
        ("SPECTRUM", "SPECTRM", "line 5: unknown key 'SPECTRM'; did you mean 'SPECTRUM'?"),
        ("4 3 2 0", "4 3", "line 6: HANDOVER_SEPARATION takes 4 whole numbers"),
        ("0.005 0.5", "0.005 nan", "line 17: DA takes 1 or 2 numbers"),
        ("b 007", "b 008", "line 17: a relation starts with two different cells"),
        ("b 007", "007 b", "line 17: a second relation"),
        ("1; 2; }", "1; 2 }", "line 11: a ';' is missing"),
        ("H 1; }\n}", "H", "line 17: CELL_RELATIONS does not close"),
        ("TYPE SCENARIO", "TYPE ASSIGNMENT", "line 2: expected TYPE SCENARIO"),
    ],
)
def test_bad_scenarios(tmp_path, old, new, message):
    with pytest.raises(InputError, match="demo.scen: .*" + re.escape(message)):
        scenario(tmp_path, SCENARIO.replace(old, new))


@given(st.dictionaries(st.text("aZ0ü-_", min_size=1), st.lists(st.integers(0, 999))), st.sampled_from(["ass", "json"]))
def test_plans_round_trip_in_order(tmp_path, plan, suffix):
    write_plan(plan, tmp_path / f"plan.{suffix}")
    assert read_plan(tmp_path / f"plan.{suffix}") == plan


def test_an_id_that_an_assignment_cannot_hold(tmp_path):
    with pytest.raises(InputError, match="cannot be written"):
        write_plan({"two words": [1]}, tmp_path / "plan.ass")


@pytest.mark.parametrize(
    ("plan", "value"),
    [
        ((10, 30, 30, 40), 7),
        ((30, 10, 30, 40), 107),
        ((40, 20, 30, 40), 107),  # > is strict
        ((20, 40, 10, 40), None),  # a hard separation
        ((10, 20, 30, 40), None),  # the equality
        ((10, 30, 20, 40), None),  # an initial value outside its domain
        ((30, 10, 10, 30), None),  # a fixed link
    ],
)
def test_radio_links(tmp_path, plan, value):
    assert check(links(tmp_path), {str(link): [f] for link, f in enumerate(plan, 1)}).value == value


def test_under_span_everything_is_hard(tmp_path):
    verdict = check(links(tmp_path, objective="span"), {"1": [30], "2": [10], "3": [30], "4": [40]})
    assert {breach.rule for breach in verdict.broken} == {"fixed channel", "separation"}


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("dom.txt", "0 4 10 20\n", "dom.txt: line 1"),
        ("var.txt", "1 5\n", "var.txt: line 1: dom.txt has no domain 5"),
        ("ctr.txt", "1 9 C > 1\n", "ctr.txt: line 1: expected two different links"),
        ("ctr.txt", "1 2 C < 1\n", "ctr.txt: line 1: expected LINK LINK"),
        ("ctr.txt", "1 2 C > 1 3\n", "needs a line 'a3 = ...'"),
        ("ctr.txt", "1 2 D = 20 1\n", "must be hard"),
        ("ctr.txt", "1 2 D = 20\n2 3 D = 20\n", "no other equality"),
    ],
)
def test_bad_folders(tmp_path, name, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        links(tmp_path, {name: text})


@given(st.sampled_from([None, *LINKS]), st.data())
def test_a_damaged_network_is_read_or_refused(tmp_path, name, data):
    text = data.draw(damaged(LINKS.get(name, SCENARIO), st.text("{};|#( 1-x\n", max_size=2)))
    try:
        assert (links(tmp_path, {name: text}) if name else scenario(tmp_path, text)).cells
    except InputError as error:
        assert str(tmp_path) in str(error)


def test_the_native_file_holds_all_of_both(tmp_path):
    for problem in (scenario(tmp_path), links(tmp_path)):
        write(problem, tmp_path / "native.json")
        assert read(tmp_path / "native.json") == problem


def test_the_three_criteria_and_their_weights():
    entries = [("A", "B", [1, 5], [0, 0]), ("B", "A", [2, 0], [0, 0]), ("B", "C", [9, 9], [6, 1])]
    problem = Problem([Cell(name) for name in "ABC"], objective="robust", channels=2, interference=entries)
    plan = {"A": [1], "B": [1], "C": [2]}
    assert check(problem, plan).details == {"F1": 15, "F2": 9, "F3": 9, "penalties": 0}
    weighted = problem.replace(parameters={"criteria_weights": [1, 10, 100], "period_weights": [1, 3]})
    assert check(weighted, plan).value == 27 + 10 * 18 + 100 * 16
    with pytest.raises(InputError, match="1 values, but the interference has 2 periods"):
        problem.replace(parameters={"period_weights": [1]})


def test_the_second_busy_hour_is_each_stations_own():
    cells = [Cell("A", period_loads=(1, 2, 4)), Cell("B", period_loads=(5, 1, 3)), Cell("C")]
    entries = [("A", "B", [50, 20, 120], [5, 2, 12]), ("A", "C", [1, 9, 4], [0, 0, 0])]
    static = second_busy_hour(Problem(cells, objective="robust", channels=3, interference=entries))
    assert static.interference == (("A", "B", (60,), (6,)), ("A", "C", (4,), (0,)))


def test_the_stand_ins_have_the_papers_sizes():
    city = read("B_63_2")
    assert (len(city.cells), sum(cell.demand for cell in city.cells), len(city.interference)) == (63, 225, 2 * 1100)
    assert len({cell.period_loads.index(max(cell.period_loads)) for cell in city.cells}) == 2


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "values"),
    [("siemens1", (2.2001, 2.3010)), ("siemens2", (14.2737, 14.7511)), ("siemens4", (77.2465, 80.9672))],
)
def test_the_published_plans_score_as_published(data, name, values):
    problem = read(data / f"cost259/{name}.scen")
    scores = [check(problem, read_plan(path)).value for path in sorted(data.glob(f"cost259/plans/{name}.*"))]
    assert scores == pytest.approx(values, abs=5e-5)


def test_every_celar_folder_reads(data):
    problems = [read(folder) for folder in (data / "celar").iterdir()]
    assert problems and all(2 * len(problem.equalities) == len(problem.cells) for problem in problems)


@pytest.mark.parametrize(
    ("changes", "why"),
    [({"ctr.txt": ""}, "empty"), ({"cst.txt": LINKS["cst.txt"] + "\nin the ctr-file is : 4"}, "cut short")],
)
def test_constraints_that_are_missing(tmp_path, changes, why):
    with pytest.raises(InputError, match=f"ctr.txt: .*{why}"):
        links(tmp_path, changes)


COURSE = {
    "dom": "2\n0 4 10 20 40 50\n1 2 10 40\n",
    "var": "4\n0 0\n1 0\n2 1\n3 1\n",
    "ctr": "3\n0 1 = 30\n2 3 = 30\n0 2 > 30\n",
}


def course(folder, label, **changes):
    for name, text in (COURSE | changes).items():
        (folder / f"{name}{label}.txt").write_text(text, newline="\r\n")


@pytest.mark.parametrize("label", ["", "7-w1-f4"])
def test_the_course_dialect(tmp_path, label):
    course(tmp_path, label)
    problem = read(tmp_path)
    assert (problem.objective, problem.separations) == ("order", (("0", "2", 31),))
    assert check(problem, {"0": [50], "1": [20], "2": [10], "3": [40]}).value == 4
    assert read(tmp_path / f"ctr{label}.txt") == problem


def test_one_of_many_instances_is_named_by_its_label_or_a_file(tmp_path):
    course(tmp_path, "2-f24")
    course(tmp_path, "11", ctr="1\n0 1 > 5\n")
    (tmp_path / "variables.txt").write_text("demands: 1\n1\n")
    with pytest.raises(InputError, match=r"holds the instances 11, 2-f24; name one, as in .*11"):
        read(tmp_path)
    assert [read(tmp_path / name).name for name in ("11", "var11.txt", "2-f24")] == ["11", "11", "2-f24"]
    assert (len(read(tmp_path / "11").equalities), len(read(tmp_path / "variables.txt").cells)) == (0, 1)
    (tmp_path / "dom11.txt").unlink()
    for name, why in [("11", r"dom11\.txt is missing"), ("12", "no such file")]:
        with pytest.raises(InputError, match=why):
            read(tmp_path / name)


@pytest.mark.parametrize(
    ("changes", "why"),
    [
        ({"ctr": "3\n0 1 = 30\n"}, "ctr3.txt: line 1: it counts 3 lines, and 1 follow; the file is cut short"),
        ({"var": "1\n0 0\n1 0\n"}, "var3.txt: line 1: it counts 1 lines, and 2 follow"),
        ({"dom": "two\n"}, "dom3.txt: line 1: the count of lines should be a whole number"),
        ({"ctr": "1\n0 1 C >\n"}, "ctr3.txt: line 2: expected LINK LINK"),
    ],
)
def test_bad_course_files(tmp_path, changes, why):
    course(tmp_path, "3", **changes)
    with pytest.raises(InputError, match=re.escape(why)):
        read(tmp_path)


@pytest.mark.parametrize(
    ("prose", "why"),
    [
        ("Break as few as you can.", r"var\.txt: line 3: .*needs a line 'b2 = \.\.\.' in cst\.txt"),
        ("b2 = 7", r"ctr\.txt: line 2: .*needs a line 'a1 = \.\.\.' in cst\.txt"),
        ("b2 = 7\na1 = 10^6", "line 2: a1 should be a plain number"),
        ("b2 = 7\na1 = 5k", "line 2: a1 should be a plain number"),
        ("b2 = 7\na1 = 1.000", "line 2: a1 should be a plain number"),
        ("a1 = 5\nb2 = 7\na1 = 6", "line 3: a1 is 6 here, and 5 above"),
    ],
)
def test_weights_that_are_not_known_are_refused(tmp_path, prose, why):
    with pytest.raises(InputError, match=why):
        links(tmp_path, {"cst.txt": prose})


@pytest.mark.parametrize(
    "prose", ["a_1 = 100\nb_2 = 7", "A1: 100, B2: 7.", "a(1) := 1e2; b[2]=7", "a1\t100\nb2  7", "a_{1} = 100.0 b 2 = 7"]
)
def test_the_usual_spellings_of_weights(tmp_path, prose):
    assert links(tmp_path, {"cst.txt": prose}) == links(tmp_path)


@pytest.mark.parametrize("channels", [50, [10, 11, 20, 30]])
def test_other_channels_lift_no_domain_and_move_no_immobile_link(tmp_path, channels):
    problem = links(tmp_path, channels=channels)
    plan = {"1": [30], "2": [10], "3": [10], "4": [40]}
    assert check(problem, plan).value == check(links(tmp_path), plan).value == 7
    assert not check(problem, plan | {"3": [11]}).valid
    assert not check(problem, plan | {"4": [20]}).valid


def test_round_trip_of_links_on_more_channels(tmp_path):
    problem = links(tmp_path, channels=50)
    assert write(problem, tmp_path / "copy", "celar") == []
    assert read(tmp_path / "copy").cells == problem.cells
