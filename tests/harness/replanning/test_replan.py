"""`replan` against every plan, and what it delivers."""

import json
from collections import Counter
from dataclasses import replace

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from freqbench.harness import replan
from freqbench.heuristics.best.interference.budgeted import BudgetSearch
from freqbench.instances import Cell, InputError, Problem, check, read, read_plan, write
from freqbench.instances.checking.retunes import Tally, retunes, tally
from freqbench.instances.derived.distance_costs import DistanceCosts
from freqbench.instances.derived.live.budgets import narrowed, unavoidable
from freqbench.instances.derived.live.restating import as_interference
from freqbench.instances.runtime.findings import Findings
from freqbench.models.bounds.kept_channels import KeptChannels
from freqbench.models.presolve.undoing import without_idle_changes
from tests.strategies import live_problems
from tests.support import cli, cli_json, close_to, every_plan, new_run

TINY = live_problems(["interference", "interference", "span"], cells=3, channels=5).filter(
    lambda problem: sum(cell.demand for cell in problem.cells) <= 5
)


def scored(problem):
    """Each valid plan, after its changes and its interference."""
    costs = as_interference(problem)
    return [(tally(problem, plan), check(costs, plan).value, plan) for plan, _ in every_plan(problem)]


def least(plans, changes, bcch_changes=None):
    budget = Tally(changes, changes if bcch_changes is None else bcch_changes)
    return min((value for used, value, _ in plans if used.within(budget)), default=None)


def priced(problem):
    """As `replan` hands it to its methods."""
    costs = as_interference(problem)
    return costs.replace(cells=[replace(cell, move_cost=cell.move_cost or 0) for cell in costs.cells])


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
        assert relaxation.bound(budget.changes, highest) <= least(plans, budget.changes) * (1 + 1e-9)
        left = narrowed(problem, budget)
        assert all(check(left, plan).valid for used, _, plan in plans if used.within(budget))
    for used, value, plan in plans[:: 1 + len(plans) // 10]:
        undone = without_idle_changes(problem, plan)
        assert check(problem, undone).value <= value * (1 + 1e-9) and tally(problem, undone).within(used)


@given(TINY.filter(lambda problem: not problem.equalities))
def test_the_search_alone_finds_the_best_plan_of_each_budget(problem):
    if not (plans := scored(problem := priced(problem))):
        return
    found = {budget: Findings(problem) for budget in sorted({used for used, _, _ in plans})}
    for budget, known in found.items():
        known.offer(max((each for each in plans if each[0].within(budget)), key=lambda each: each[1])[2])
    run = new_run(problem, iteration_limit=3000 * len(found))
    BudgetSearch(DistanceCosts(problem), found, Counter(), seed=0).search(run)
    for budget, known in found.items():
        assert known.confirm().value == close_to(least(plans, *budget))
        assert tally(problem, known.plan).within(budget)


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


def test_ctrl_c_delivers_the_best_plan_so_far(here, monkeypatch):
    def interrupt(attempt, watch):
        attempt.start()
        attempt.finished(wait=60)
        raise KeyboardInterrupt

    monkeypatch.setattr("freqbench.harness.attempt.Attempt.complete", interrupt)
    write(gsm(), "net.json")
    assert cli("replan", "net.json", "--max-changes", 1, "-o", "plan.json").exit_code == 130
    assert check(gsm(), json.loads((here / "plan.json").read_text())["plan"]).value == 1


def test_three_cleared_sites_of_siemens1_get_their_best_channels_and_no_other_cell_is_touched(data):
    network = read(data / "cost259/siemens1.scen", current=data / "cost259/plans/siemens1.MaOrRi02.ass")
    sites = list(dict.fromkeys(cell.site for cell in network.cells))[10::60]
    cells = [replace(cell, current=None) if cell.site in sites else cell for cell in network.cells]
    cleared = sum(cell.demand for cell in cells if cell.current is None)
    found = replan(network.replace(cells=cells), max_changes=cleared, time_limit=120)
    assert found.status == "optimal" and found.chosen.value <= 2.20013
    assert all(found.plan[cell.id] == list(cell.current) for cell in cells if cell.current)
