"""Which components lead on each kind of problem, and what `auto` makes of them."""

import json
from dataclasses import replace

import pytest

from freqbench.harness import bound, solve
from freqbench.harness.engine.scheduling import scheduler
from freqbench.harness.engine.scheduling.components import PROVERS
from freqbench.harness.engine.scheduling.purposes import tasks_for_bounding, tasks_for_solving
from freqbench.harness.engine.scheduling.tasks import Gives
from freqbench.instances import Cell, Problem, check, check_result, read
from freqbench.instances.clock import CLOCK
from freqbench.instances.derived.first_plans.first_fit import first_fit
from freqbench.models.bounds.registry import EVERY_BOUND, QUICK, SITES
from tests.support import keep_components, new_run

LINKS = Problem([Cell("A"), Cell("B")], objective="interference", channels=30, soft_separations=[("A", "B", 20, 1)])
MANY_LINKS = LINKS.replace(cells=[*LINKS.cells, *(Cell(str(number)) for number in range(100))])
# Five cells on one channel today. Each must be 3 from the next, so only every second one can stay.
RETUNED_RING = Problem(
    [Cell(name, current=(1,)) for name in "abcde"],
    [(a, b, 3) for a, b in zip("abcde", "bcdea")],
    objective="changes",
    channels=9,
)


def weighed(tasks):
    for task in tasks:
        task.weigh()
    return [task for task in tasks if task.weight and task.is_able() and task.component.name != "brute"]


@pytest.mark.parametrize(
    ("problem", "seconds", "planned", "leader"),
    [
        (read("tzifa:size=7"), 1, True, "highs"),
        (RETUNED_RING, 60, True, "cpsat"),
        (read("RGG_10"), 60, False, "channelwise"),
        (read("RGG_10", objective="span"), 60, False, "cpsat"),
        (LINKS, 60, True, "toulbar2"),
        (MANY_LINKS, 60, True, "toulbar2"),
        (read("15.300.30"), 60, True, "sat"),
        (read("8.75.25.3"), 60, True, "cpsat"),
        (read("15.300.30", demand=4), 1, True, None),
        (read("15.300.30", objective="violations", channels=40), 60, True, None),
        (read("15.300.30", objective="violations", channels=40), 60, False, "cpsat"),
    ],
)
def test_the_leading_exact_method_for_each_kind_of_problem(problem, seconds, planned, leader):
    if leader == "toulbar2":
        pytest.importorskip("pytoulbar2")
    with CLOCK.paused():
        run = new_run(problem, deadline=CLOCK.now() + seconds)
        if planned:
            run.findings.offer(first_fit(problem))
        exact = [task for task in weighed(tasks_for_solving(run)) if task.component.gives is Gives.BOTH]
    heaviest = max(exact, key=lambda task: task.weight, default=None)
    assert (heaviest and heaviest.component.name) == leader


@pytest.mark.parametrize(
    ("cells", "channels", "leader"),
    [(300, 50, "semidefinite bound"), (300, 3, "sparse semidefinite bound"), (1300, 50, "sparse semidefinite bound")],
)
def test_the_semidefinite_form_that_starts_depends_on_the_cells_and_the_band(cells, channels, leader):
    ring = [(str(number), str((number + 1) % cells), 1, 0) for number in range(cells)]
    ring_cells = [Cell(str(number)) for number in range(cells)]
    run = new_run(Problem(ring_cells, objective="interference", channels=channels, interference=ring))
    forms = [task for task in weighed(tasks_for_solving(run)) if "semidefinite" in task.component.name]
    lighter, heavier = sorted(forms, key=lambda task: task.weight)
    assert (heavier.component.name, lighter.weight < heavier.weight) == (leader, True)


def test_every_bound_is_in_the_opening_or_is_a_component():
    in_opening = {each.name for each in [*SITES, *QUICK]}
    assert {each.name for each in EVERY_BOUND} <= in_opening | {component.name for component in PROVERS}


@pytest.mark.parametrize("bounding", [False, True])
def test_on_sixteen_workers_each_has_a_search_and_the_semidefinite_bound_can_use_all(bounding):
    problem = read("B_63_1")
    run = new_run(problem, workers=16)
    run.findings.offer(first_fit(problem))
    tasks = weighed(tasks_for_bounding(run, []) if bounding else tasks_for_solving(run))
    assert sum(not task.proves for task in tasks) == 16
    assert {task.component.name: task.most_threads for task in tasks}["semidefinite bound"] == 16


def test_a_result_lists_its_turns_and_its_file_passes_the_check():
    result = solve("RGG_10")
    assert min(turn.value for turn in result.turns if turn.value) == pytest.approx(result.value)
    assert max(turn.bound for turn in result.turns if turn.bound) == pytest.approx(result.bound)
    document = json.loads(json.dumps(result.to_dict()))
    assert list(document["turns"][0]) == ["component", "start", "seconds", "workers", "value", "bound"]
    assert check_result(read("RGG_10"), document, require_certificate=False).valid
    assert "turns" not in solve("RGG_10", "best", iterations=10).to_dict()


def test_solve_and_bound_have_the_bound_from_the_channels_that_can_stay(monkeypatch):
    keep_components(monkeypatch, "kept channels")
    result = solve(RETUNED_RING)
    assert (result.status, result.value, result.proof) == ("optimal", 6, "kept channels")
    assert {each.method: each.bound for each in bound(RETUNED_RING).bounds}["kept channels"] == 6


@pytest.mark.slow
def test_solve_starts_from_a_good_current_plan():
    problem = read("B_63_1", objective="interference")
    today = solve(problem, "best", iterations=3000).plan
    live = problem.replace(cells=[replace(cell, current=tuple(today[cell.id])) for cell in problem.cells])
    run = new_run(live, until=lambda: run.findings.value is not None)
    (from_today,) = [task for task in tasks_for_solving(run) if "today" in task.component.name]
    scheduler.schedule(run, [from_today])
    assert run.findings.confirm().value <= check(live, today).value


def test_with_no_free_memory_auto_still_searches_and_says_what_it_left_out(monkeypatch, caplog):
    monkeypatch.setattr(scheduler, "free_megabytes", lambda: 0)
    result = solve("8.75.25.3", iterations=100)
    assert result.status == "feasible" and {turn.component for turn in result.turns} == {"best 1"}
    assert "too little memory was free for" in caplog.text and "cpsat" in caplog.text


def test_an_iteration_limit_keeps_out_the_search_that_goes_by_the_clock():
    live = LINKS.replace(cells=[Cell("A", current=(1,)), Cell("B")])
    for limit, is_in in ((None, True), (100, False)):
        tasks = weighed(tasks_for_solving(new_run(live, iteration_limit=limit)))
        assert any("today" in task.component.name for task in tasks) == is_in
