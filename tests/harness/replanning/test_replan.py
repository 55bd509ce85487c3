"""`replan` against every plan, and what it delivers."""

from collections import Counter
from dataclasses import replace

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from freqbench.harness import replan
from freqbench.harness.replanning import workbook
from freqbench.heuristics.best.interference.budget_search import BudgetSearch
from freqbench.heuristics.best.interference.capped_search import CappedSearch
from freqbench.instances import Cell, InputError, Problem, check, read, read_plan, write
from freqbench.instances.checking.retunes import Tally, current_plan, retunes, tally
from freqbench.instances.derived.live import clear_channels
from freqbench.instances.derived.live.budgets import narrowed, unavoidable
from freqbench.instances.derived.projections.distance_table import DistanceTable
from freqbench.instances.runtime.findings import Findings
from freqbench.models.bounds.live.kept_channels import KeptChannels
from freqbench.models.presolve.needless_changes import without_idle_changes
from tests.further_rules import without_moduli
from tests.harness.replanning.support import TINY, least, priced, ring, scored
from tests.support import cli, cli_json, close_to, new_run


@pytest.mark.slow
@given(TINY, st.booleans(), st.sampled_from([None, None, 0, 1, 2, 3]))
def test_against_every_plan(problem, keep_bcch, max_changes):
    plans, found = scored(problem), replan(problem, max_changes=max_changes, keep_bcch=keep_bcch, workers=2)
    if not plans:
        assert (found.status, found.plan) == ("infeasible", None)
        return
    fewest = min((used for used, _, _ in plans), key=lambda used: used[::-1] if keep_bcch else used)
    assert (found.fewest.status, found.fewest.changes) == ("optimal", fewest.changes)
    if max_changes is not None and max_changes < fewest.changes:
        assert (found.status, found.plan) == ("infeasible", None)
        return
    if max_changes is None:
        assert (found.chosen.changes, found.chosen.bcch_changes) == fewest
    for point in found.curve or [found.chosen]:
        assert point.max_bcch_changes is None or point.max_bcch_changes == fewest.bcch_changes
        assert (point.status, point.value) == (
            "optimal",
            close_to(least(plans, point.max_changes, point.max_bcch_changes)),
        )
        assert check(problem, point.plan).valid and point.changes <= point.max_changes
    assert sum(retune.after is not None for retune in found.retunes) == found.chosen.changes


@given(TINY)
@settings(max_examples=2 * settings.default.max_examples)
def test_the_bound_the_narrowing_and_the_undoing_lose_no_plan(problem):
    if not (plans := scored(problem := priced(problem))):
        return
    relaxation, highest = KeptChannels(problem), max(value for _, value, _ in plans)
    for budget in {used for used, _, _ in plans}:
        assert unavoidable(problem).within(budget)
        relaxation.price_new_channels(budget.changes)
        for quickly in (False, True):
            bound = relaxation.bound(budget.changes, highest, quickly=quickly)
            assert bound <= least(plans, budget.changes) * (1 + 1e-9)
        left = narrowed(problem, budget)
        assert all(check(left, plan).valid for used, _, plan in plans if used.within(budget))
    for used, value, plan in plans[:: 1 + len(plans) // 10]:
        undone = without_idle_changes(problem, plan)
        assert check(problem, undone).value <= value * (1 + 1e-9) and tally(problem, undone).within(used)
        assert without_idle_changes(problem, undone) == undone


def worst_plan_of_each_budget(problem, plans):
    found = {budget: Findings(problem) for budget in sorted({used for used, _, _ in plans})}
    for budget, known in found.items():
        known.offer(max((each for each in plans if each[0].within(budget)), key=lambda each: each[1])[2])
    return found


@given(TINY.filter(lambda problem: not problem.equalities).map(without_moduli))
def test_the_search_alone_finds_the_best_plan_of_each_budget(problem):
    if not (plans := scored(problem := priced(problem))):
        return
    found = worst_plan_of_each_budget(problem, plans)
    run = new_run(problem, iteration_limit=3000 * len(found))
    BudgetSearch(DistanceTable(problem), found, Counter(), seed=0).search(run)
    for budget, known in found.items():
        assert known.confirm().value == close_to(least(plans, *budget))
        assert tally(problem, known.plan).within(budget)


@given(TINY.filter(lambda problem: not problem.equalities))
def test_the_capped_search_offers_valid_plans_within_each_budget_at_their_true_value(problem):
    if not (plans := scored(problem := priced(problem))):
        return
    found = worst_plan_of_each_budget(problem, plans)
    CappedSearch(DistanceTable(problem), found, Counter(), seed=0).make_round(new_run(problem), list(found))
    for budget, known in found.items():
        assert known.value == close_to(check(problem, known.plan).value)
        assert tally(problem, known.plan).within(budget)


def test_the_capped_search_spends_its_changes_where_they_gain_and_keeps_each_cell_in_its_band():
    """Ten cells have ten times the weight, so the best ten changes are all in those."""
    network = ring(channels=40)
    heavy = {f"C{n}" for n in range(0, 120, 12)}
    problem = priced(
        network.replace(
            cells=[replace(cell, allowed=tuple(range(1, 21)), blocked=(9, 10)) for cell in network.cells],
            interference=[(a, b, co[0] * (10 if a in heavy else 1), 0) for a, b, co, _ in network.interference],
        )
    )
    found = {budget: Findings(problem) for budget in (Tally(10, 0), Tally(10, 120))}
    for known in found.values():
        known.offer(current_plan(problem))
    sweeps = Counter()
    CappedSearch(DistanceTable(problem), found, sweeps, seed=0).make_round(new_run(problem), list(found), 200)
    for budget, known in found.items():
        edits = retunes(problem, known.confirm().plan)
        assert len(edits) == 10 and {edit.cell for edit in edits} <= heavy
        assert tally(problem, known.plan).within(budget) and sweeps[budget] >= 200


def test_an_undoing_can_make_room_for_another():
    cells = [Cell("A", current=(1,)), Cell("B", current=(2,))]
    problem = priced(Problem(cells, [("A", "B", 1)], objective="interference", channels=3))
    assert without_idle_changes(problem, {"A": [3], "B": [1]}) == {"A": [1], "B": [2]}


def test_the_quick_bound_is_near_the_linear_program_for_few_changes():
    problem = priced(ring())
    relaxation, today = KeptChannels(problem), check(problem, current_plan(problem)).value
    exact = relaxation.bound(10, today)
    assert 0.99 * exact <= relaxation.bound(10, today, quickly=True) <= exact * (1 + 1e-9)


def test_cutting_a_wide_spectrum_loses_no_optimum(monkeypatch):
    monkeypatch.setattr(clear_channels, "WIDE_SPECTRUM", 0)
    cells = [Cell("A", current=(2,), allowed=(2, 3)), Cell("B", current=(2,), blocked=(6,)), Cell("C", current=(3,))]
    interference = [("A", "B", 4, 1), ("B", "C", 5, 2), ("C", "A", 7, 3)]
    problem = Problem(cells, [("B", "C", 3)], objective="interference", channels=16, interference=interference)
    cut = clear_channels.with_fewer_channels(problem)
    assert cut.channels == (2, 3, 7, 10, 13)
    plans, fewer_plans = scored(problem), scored(cut)
    assert [least(fewer_plans, changes) for changes in range(4)] == [least(plans, changes) for changes in range(4)]
    too_narrow = problem.replace(channels=12)
    assert clear_channels.with_fewer_channels(too_narrow) is too_narrow


def gsm(**changes):
    """A and B share a channel, which is A's BCCH and B's TCH. Moving the BCCH would cost less."""
    cells = [
        Cell("=A", demand=2, current=(9, 1), columns={"Name": "=A", "LAC": "0042", "Tilt": 2.5}),
        Cell("007", demand=2, current=(5, 9), columns={"Name": "007", "LAC": "1-2", "Tilt": ""}),
        Cell("C", current=(9,), columns={"Name": "C"}),
    ]
    return Problem(
        cells,
        objective="interference",
        channels=9,
        interference=[("=A", "C", 4, 0), ("007", "C", 1, 0)],
        handovers=[("=A", "007")],
        parameters={"handover_separation": (1, 1, 1, 1), "estimated_from": "a guess"},
    ).replace(**changes)


def test_a_tch_moves_before_a_bcch_unless_a_limit_is_given():
    found = replan(gsm())
    assert [(each.cell, each.role, each.before) for each in found.retunes] == [("007", "TCH", 9)]
    assert [(p.max_changes, p.max_bcch_changes, p.value) for p in found.curve[:3]] == [
        (1, 0, 4),
        (1, None, 1),
        (2, None, 0),
    ]
    assert replan(gsm(), max_changes=1).chosen.value == 1
    spared = replan(gsm(), max_changes=5, keep_bcch=True).chosen
    assert (spared.value, spared.changes, spared.bcch_changes) == (4, 1, 0)


def test_a_new_bcch_that_was_a_tch_changes_both():
    plan = {"=A": [1, 9], "007": [5], "C": [9, 2]}
    assert [tuple(each)[1:] for each in retunes(gsm(), plan)] == [
        ("BCCH", 9, 1),
        ("TCH", 1, 9),
        ("TCH", 9, None),
        ("TCH", None, 2),
    ]


@pytest.mark.slow
def test_the_workbook_keeps_text_and_reads_back_as_a_plan(here):
    write(gsm(), "net.xlsx")
    printed = cli_json("replan", "net.xlsx", "-o", "result.xlsx")
    book = openpyxl.load_workbook("result.xlsx")
    assert book.sheetnames == ["summary", "retunes", "plan", "curve"]
    header, first, second, _ = book["plan"].values
    assert header == ("Name", "LAC", "Tilt", "BCCH before", "TCH before", "BCCH after", "TCH after", "Changes")
    assert first == ("=A", "0042", 2.5, 9, "1", 9, "1", 0) and book["plan"]["A2"].data_type == "s"
    assert second[:6] == ("007", "1-2", None, 5, "9", 5)
    assert list(book["retunes"].values)[1:] == [("007", None, "TCH", 9, printed["plan"]["007"][1], "retune")]
    summary = dict(book["summary"].values)
    assert summary["Interference after"] == 4 == pytest.approx(summary["Bound"], rel=1e-5)
    assert summary["Bound proved by"] and "ESTIMATE from a guess" in summary["The interference is"]
    assert (here / "result-curve.png").read_bytes().startswith(b"\x89PNG")
    assert read_plan("result.xlsx") == printed["plan"]
    assert cli_json("check", "net.xlsx", "result.xlsx")["value"] == 4
    assert cli_json("replan", "net.xlsx", "--current", "result.xlsx", "--max-changes", 0)["retunes"] == []
    assert "--current" in cli("import", "result.xlsx", "-o", "again.json", "--channels", 9).stderr
    write(gsm(), "other.xlsx")
    assert "holds no plan" in cli("replan", "net.xlsx", "-o", "other.xlsx").stderr
    assert "should end in" in cli("replan", "net.xlsx", "-o", "result.xls").stderr
    book["plan"]["F3"] = "5 6"
    book.save("edited.xlsx")
    assert "row 3: cell '007' should have one BCCH" in cli("check", "net.xlsx", "edited.xlsx").stderr


def test_too_few_changes_or_no_plan_at_all_leave_the_output_alone(here):
    write(gsm(), "net.json")
    (here / "old.json").write_text("kept")
    outcome = cli("replan", "net.json", "--max-changes", 0, "-o", "old.json")
    assert (
        outcome.exit_code == 1 and "Fewest changes: 1" in outcome.stdout and (here / "old.json").read_text() == "kept"
    )
    write(gsm(cells=[replace(cell, fixed=True) for cell in gsm().cells]), "stuck.json")
    outcome = cli("replan", "stuck.json", "-o", "result.xlsx")
    assert outcome.exit_code == 1 and "are fixed, yet cell" in outcome.stdout and not (here / "result.xlsx").exists()


@pytest.mark.parametrize(
    ("source", "words"), [("P1", "no current plan"), ("retune", "max changes"), ("tzifa", "no current plan")]
)
def test_what_cannot_be_replanned(source, words):
    with pytest.raises(InputError, match=words):
        replan(source, max_changes=-1 if source == "retune" else None)


def test_the_long_sheets_keep_odd_text_and_mark_the_changes(here):
    note = '<a> & "b"\n \u00e9'
    cells = [replace(cell, columns={"Name": cell.id, "Note": note}) for cell in gsm().cells]
    (here / "result.xlsx").write_bytes(workbook.dumps(replan(gsm(cells=cells), max_changes=1, keep_bcch=True)))
    sheet = openpyxl.load_workbook("result.xlsx")["plan"]
    assert sheet["B2"].value == note and sheet["B2"].number_format == "@"
    assert sheet.auto_filter.ref == "A1:G4"
    assert [cell.coordinate for row in sheet["A2:G4"] for cell in row if cell.fill.fill_type] == ["A3", "F3"]
    assert openpyxl.load_workbook("result.xlsx", read_only=True)["plan"].max_row == 4
    cells[1] = replace(cells[1], columns={"Note": "x" * 40_000})
    with pytest.raises(InputError, match="sheet plan, row 3"):
        workbook.dumps(replan(gsm(cells=cells), max_changes=1))


def test_an_id_that_a_workbook_would_lose_is_refused_before_the_search(here):
    write(gsm(cells=[*gsm().cells, Cell("D\x01")]), "net.json")
    assert "cannot be written in a table" in cli("replan", "net.json", "-o", "result.xlsx").stderr


@pytest.mark.slow
def test_three_cleared_sites_of_siemens1_get_their_best_channels_and_no_other_cell_is_touched(data):
    network = read(data / "cost259/siemens1.scen", current=data / "cost259/plans/siemens1.MaOrRi02.ass")
    sites = list(dict.fromkeys(cell.site for cell in network.cells))[10::60]
    cells = [replace(cell, current=None) if cell.site in sites else cell for cell in network.cells]
    cleared = sum(cell.demand for cell in cells if cell.current is None)
    found = replan(network.replace(cells=cells), max_changes=cleared, time_limit=120)
    assert found.status == "optimal" and found.chosen.value <= 2.20013
    assert all(found.plan[cell.id] == list(cell.current) for cell in cells if cell.current)
