"""`replan` when the time is short or Ctrl-C comes. The clock moves only where a test moves it."""

import _thread
import json
import pkgutil
import signal
from collections import Counter
from dataclasses import replace
from itertools import pairwise
from types import SimpleNamespace

import openpyxl
import pytest

from freqbench.harness import Interrupted, replan
from freqbench.harness.cli import _terminate
from freqbench.harness.engine.scheduling.budget_searches import CurveSearches
from freqbench.harness.replanning import checked_plans
from freqbench.harness.replanning.budgets import by_importance, spread_out
from freqbench.harness.replanning.curve import Curve
from freqbench.harness.replanning.fewest import Repair
from freqbench.heuristics.best.interference import capped_kernel
from freqbench.heuristics.best.interference.capped_search import FIRST_LENGTH, CappedSearch
from freqbench.instances import Cell, Problem, check, check_result, read_plan, write
from freqbench.instances.checking.retunes import Tally, current_plan
from freqbench.instances.clock import CLOCK
from freqbench.instances.derived.projections.distance_table import DistanceTable
from freqbench.instances.runtime.findings import Findings
from tests.harness.replanning.support import priced, ring
from tests.support import cli, cli_json, new_run


def before_each_call(monkeypatch, target, action):
    """Have `action` run before each call of the function with this dotted name."""
    original = pkgutil.resolve_name(target)

    def wrapped(*arguments, **keywords):
        action()
        return original(*arguments, **keywords)

    monkeypatch.setattr(target, wrapped)


@pytest.fixture
def world(monkeypatch):
    """A clock on which a check takes 1 s and a sweep 0.002 s. No solver runs. `checked` lists the plans checked."""
    world = SimpleNamespace(now=0.0, checked=[], sweep_seconds=0.002)
    sweep = capped_kernel.sweep

    def slow_check(problem, plan):
        world.now += 1
        world.checked.append(plan)
        return check(problem, plan)

    def slow_sweep(*arguments):
        world.now += world.sweep_seconds
        sweep(*arguments)

    monkeypatch.setattr(CLOCK, "now", lambda: world.now)
    monkeypatch.setattr(checked_plans, "check", slow_check)
    monkeypatch.setattr(capped_kernel, "sweep", slow_sweep)
    monkeypatch.setattr("freqbench.harness.engine.scheduling.budget_searches.TRANSCEIVERS_PER_SECOND", 0)
    monkeypatch.setattr(Curve, "has_time", lambda self, run, checks: not checks)
    return world


def is_accepted(problem, document):
    return check_result(problem, json.loads(json.dumps(document)), require_certificate=False).broken == ()


@pytest.mark.slow
@pytest.mark.parametrize("time_limit", [5, 10, 30])
def test_slow_checks_cost_points_and_not_time(world, time_limit):
    problem = ring(new=[7])
    found = replan(problem, time_limit=time_limit, workers=1)
    assert 0.8 * time_limit <= world.now <= 1.05 * time_limit
    limits = [point.max_changes for point in found.curve]
    assert sorted([*limits, *found.left_out]) == spread_out(2, 240)
    assert bool(found.left_out) == (time_limit < 30)
    assert all(point.searched and point.plan in world.checked for point in found.curve)
    assert all(tighter.value > looser.value for tighter, looser in pairwise(found.curve))
    assert is_accepted(problem, found.to_dict())


def test_the_time_to_write_is_measured_and_kept_free(world, here, monkeypatch):
    def take_four_seconds():
        world.now += 4

    before_each_call(monkeypatch, "freqbench.harness.replanning.workbook.dumps", take_four_seconds)
    write(ring(new=[7]), "net.json")
    assert len(cli_json("replan", "net.json", "--time-limit", 20, "--workers", 1, "-o", "result.xlsx")["curve"]) > 1
    assert 16 <= world.now <= 21


def test_the_time_of_a_check_includes_the_scoring_that_an_invalid_plan_is_spared(world, monkeypatch):
    def take_two_seconds():
        world.now += 2

    before_each_call(monkeypatch, "freqbench.harness.replanning.checked_plans.interference_of", take_two_seconds)
    cells = [Cell("A", current=(1,)), Cell("B", current=(1,))]
    network = Problem(cells, [("A", "B", 1)], objective="interference", channels=2, interference=[("A", "B", 5, 0)])
    checked = checked_plans.CheckedPlans(network)
    verdict, value = checked.audit(current_plan(network))
    assert (verdict.valid, value, checked.seconds_per_check) == (False, 5, 3)


def test_equal_plans_are_checked_once(world):
    cells = [Cell("A", current=(1,)), Cell("B", demand=3, current=(3, 4, 5))]
    found = replan(Problem(cells, objective="interference", channels=9, interference=[("A", "B", 1, 1)]))
    assert [point.status for point in found.curve] == ["optimal"] * 5
    assert len(world.checked) == 1


def test_the_most_important_points_span_the_curve():
    assert by_importance([5, 1, 4, 2, 3]) == [1, 5, 3, 2, 4]


def test_every_output_says_which_points_were_left_out(world, here):
    write(ring(new=[7]), "net.json")
    outcome = cli("replan", "net.json", "--time-limit", 8, "--workers", 1, "-o", "result.xlsx", "--plot", "curve.svg")
    assert "Left out of the curve: the time ran out before a full search with at most 3, " in outcome.stdout
    assert "left out: the time ran out" in (here / "curve.svg").read_text()
    book = openpyxl.load_workbook("result.xlsx")
    assert "the time ran out" in dict(book["summary"].values)["Caution"]
    assert (3, None, None, None, None, "left out: the time ran out", None) in book["curve"].values


def test_an_anneal_that_is_cut_short_makes_no_point(world):
    world.sweep_seconds = 60 / FIRST_LENGTH
    found = replan(ring(), time_limit=30, workers=1)
    assert [point.max_changes for point in found.curve] == [0]
    assert list(found.left_out) == spread_out(0, 240)[1:]


def test_a_round_that_falls_behind_still_ends_every_anneal(world):
    problem = priced(ring())
    findings = {Tally(changes, 120): Findings(problem) for changes in (30, 100, 240)}
    for each in findings.values():
        each.offer(current_plan(problem))
    sweeps = Counter()
    search = CappedSearch(DistanceTable(problem), findings, sweeps, seed=0)
    search.make_round(new_run(problem, deadline=1), list(findings), length=1000)  # which would take 6 s
    assert [100 < sweeps[budget] < 300 for budget in findings] == [True] * 3
    assert world.now < 1


def test_a_short_search_that_gains_nothing_makes_no_point(world, monkeypatch):
    def note_a_round(searches, run):
        searches.sweeps.update(dict.fromkeys(searches.findings, FIRST_LENGTH))

    monkeypatch.setattr(CurveSearches, "make_first_round", note_a_round)
    monkeypatch.setattr(CurveSearches, "search", lambda *_, **__: None)
    found = replan(ring(), time_limit=30, workers=1)
    assert len(found.curve) == 1 and list(found.left_out) == spread_out(0, 240)[1:]


def test_a_limit_on_the_changes_with_no_time_to_search_says_so(world):
    problem = ring(new=[7])
    found = replan(problem, max_changes=50, time_limit=1)
    assert (found.status, found.chosen.changes, found.to_dict()["searched"]) == ("feasible", 2, False)
    assert "The time ran out before a search for less interference" in str(found)
    assert is_accepted(problem, found.to_dict())


@pytest.mark.parametrize("keep_bcch", [False, True])
@pytest.mark.parametrize("max_changes", [None, 0, 3])
def test_a_valid_plan_of_today_is_an_answer_in_no_time(max_changes, keep_bcch):
    problem = ring()
    found = replan(problem, max_changes=max_changes, keep_bcch=keep_bcch, time_limit=1e-9)
    assert found.plan == current_plan(problem)
    assert (found.fewest.status, found.fewest.changes) == ("optimal", 0)
    assert found.status == ("feasible" if max_changes else "optimal")
    assert is_accepted(problem, found.to_dict())


def test_a_million_channels_are_searched_like_a_few():
    found = replan(ring(size=20, new=[7], channels=1_000_000), max_changes=40, time_limit=100)
    assert (found.status, found.chosen.value) == ("optimal", 0)


def test_the_best_plan_for_changes_that_are_not_proved_the_fewest_is_not_called_optimal(here, monkeypatch):
    """A clashes with B and with C. Without a search those two move, where moving A would do."""
    cells = [Cell(name, current=(1,)) for name in "ABC"]
    problem = Problem(cells, [("A", "B", 1), ("A", "C", 1)], objective="interference", channels=3)
    monkeypatch.setattr(Repair, "search", lambda repair, run: None)
    write(problem, "net.json")
    document = cli_json("replan", "net.json", "-o", "result.xlsx")
    assert (document["status"], document["fewest"]["status"], document["value"]) == ("feasible", "feasible", 0)
    assert is_accepted(problem, document) and replan(problem, max_changes=2).status == "feasible"
    status = dict(openpyxl.load_workbook("result.xlsx")["summary"].values)["Status"]
    for headline in (status, cli("replan", "net.json").stdout):
        assert "proved optimal" not in headline and "may need fewer changes" in headline


def test_the_search_for_a_valid_plan_gets_the_time_that_no_curve_can_use(world, monkeypatch):
    def search_in_vain(repair, run):
        world.now = run.deadline

    monkeypatch.setattr(Repair, "search", search_in_vain)
    stuck = ring().replace(cells=[replace(cell, current=(1, 5)) for cell in ring().cells], channels=3)
    assert replan(stuck, time_limit=30).status == "unknown"
    assert 28 <= world.now <= 30


STAGES = [
    "freqbench.harness.replanning.checked_plans.check",
    "freqbench.harness.replanning.replan_job.draft_point",
    "freqbench.heuristics.best.interference.capped_kernel.sweep",
    "freqbench.harness.replanning.points.without_idle_changes",
    "freqbench.harness.cli.output._save",
    "freqbench.harness.cli.commands.replan._draw_and_advise",
]


@pytest.mark.slow
@pytest.mark.usefixtures("ctrl_c_raises", "world")
@pytest.mark.parametrize("stage", STAGES)
def test_ctrl_c_at_any_stage_saves_the_plan(here, monkeypatch, stage):
    before_each_call(monkeypatch, stage, _thread.interrupt_main)
    monkeypatch.setattr("freqbench.instances.runtime.interrupts.monotonic", lambda: 0)
    write(ring(), "net.json")
    document = cli_json("replan", "net.json", "--time-limit", 20, "--workers", 1, "-o", "result.xlsx", code=130)
    assert read_plan("result.xlsx") == document["plan"]
    assert is_accepted(ring(), document)


@pytest.mark.usefixtures("ctrl_c_raises")
def test_after_ctrl_c_the_best_plan_is_checked_and_no_other(world, monkeypatch):
    monkeypatch.setattr("freqbench.instances.runtime.interrupts.monotonic", lambda: world.now)
    before_each_call(monkeypatch, STAGES[3], _thread.interrupt_main)
    with pytest.raises(Interrupted) as interruption:
        replan(ring(new=[7]), time_limit=30, workers=1)
    found = interruption.value.result
    assert found.chosen.searched and world.checked[1:] == [found.plan]
    assert list(found.left_out) == spread_out(2, 240)[1:]


def test_sigterm_while_any_command_saves_loses_nothing(here, monkeypatch):
    before_each_call(monkeypatch, "freqbench.harness.cli.output._save", lambda: signal.raise_signal(signal.SIGTERM))
    before = signal.signal(signal.SIGTERM, _terminate)
    try:
        document = cli_json("solve", "P1", "--method", "dsatur", "-o", "plan.json", code=130)
        assert signal.getsignal(signal.SIGTERM) is signal.SIG_IGN  # by which `main` knows to exit with 143
    finally:
        signal.signal(signal.SIGTERM, before)
    assert read_plan("plan.json") == document["plan"]
