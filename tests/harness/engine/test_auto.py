"""Which schedule and which exact method `auto` takes, and how a step gets its time."""

import pytest

from freqbench.harness.engine import auto
from freqbench.harness.engine.auto import schedule_for
from freqbench.harness.engine.steps import ScheduleStep, StepContext
from freqbench.instances import Cell, Problem, read
from freqbench.instances.clock import CLOCK
from freqbench.instances.derived.first_plans.first_fit import first_fit
from tests.support import new_run

LINKS = Problem([Cell("A"), Cell("B")], objective="interference", channels=30, soft_separations=[("A", "B", 20, 1)])
MANY_LINKS = LINKS.replace(cells=[*LINKS.cells, *(Cell(str(number)) for number in range(100))])


@pytest.mark.parametrize(
    ("problem", "seconds", "planned", "kind", "method"),
    [
        (read("tzifa:size=7"), 1, True, "traffic", "highs"),
        (read("RGG_10"), 60, False, "small, under costs", "cpsat"),
        (read("RGG_10", objective="span"), 60, False, "few transceivers", "cpsat"),
        (LINKS, 60, True, "few transceivers", "toulbar2"),
        (read("15.300.30"), 60, True, "one channel a cell", "sat"),
        (read("8.75.25.3"), 60, True, "any other", "cpsat"),
        (MANY_LINKS, 60, True, "many radio links", "toulbar2"),
        (read("15.300.30", demand=2), 1, True, "no exact method fits", None),
        (read("15.300.30", objective="violations", channels=40), 60, True, "no exact method fits", None),
        (read("15.300.30", objective="violations", channels=40), 60, False, "any other", "cpsat"),
    ],
)
def test_the_schedule_for_each_kind_of_problem(problem, seconds, planned, kind, method):
    if method == "toulbar2":
        pytest.importorskip("pytoulbar2")
    with CLOCK.paused():
        run = new_run(problem, deadline=CLOCK.now() + seconds)
        if planned:
            run.findings.offer(first_fit(problem))
        schedule, exact = schedule_for(run)
    assert (schedule.kind, exact and exact.name) == (kind, method)


@pytest.mark.parametrize(("bounding", "workers"), [(False, 1), (True, 2)])
@pytest.mark.parametrize("plan_comes", [True, False])
def test_a_large_network_changes_its_schedule_with_a_late_first_plan(monkeypatch, plan_comes, bounding, workers):
    cells, interference = [Cell(str(n)) for n in range(120)], [(str(n), str(n + 1), 1, 1) for n in range(119)]
    problem, chosen = Problem(cells, objective="interference", channels=3, interference=interference), []

    def follow(log, searching, run):
        chosen.append((schedule_for(run)[0].kind, run.workers))
        if plan_comes and len(chosen) == 1:
            run.findings.offer(first_fit(problem))
            assert run.interrupted()

    monkeypatch.setattr(auto, "OPENINGS", [auto.Opening(lambda run, bounding: True, [])])
    monkeypatch.setattr(auto, "search", lambda run: None)
    monkeypatch.setattr(auto, "_follow_schedule", follow)
    with CLOCK.paused():
        auto.close_gap(new_run(problem, workers=2, deadline=CLOCK.now() + 60), [] if bounding else None)
    assert chosen == [("any other", 1), *[("no exact method fits", workers)] * plan_comes]


@pytest.mark.parametrize(("limits", "seconds"), [((), 6), ((0.25,), 2), ((0.25, 0.5), 0.5)])
def test_a_step_gets_its_share_within_its_own_limit_and_the_runs(limits, seconds):
    given = []
    with CLOCK.paused():
        run = new_run(LINKS, deadline=CLOCK.now() + 6)
        ScheduleStep(lambda part, _: given.append(part.seconds_left()), *limits).take(run, StepContext(None), 8)
    assert given == [pytest.approx(seconds)]
