"""The scheduler, with stand-ins for the components. Each is judged by the turns that it gets."""

import math
import threading
import time
from collections import Counter
from dataclasses import replace

import psutil
import pytest

from freqbench.harness.engine.scheduling import scheduler
from freqbench.harness.engine.scheduling.scheduler import schedule
from freqbench.harness.engine.scheduling.tasks import Component, Gives, Task
from freqbench.instances import Cell, Problem
from freqbench.instances.clock import CLOCK
from freqbench.instances.runtime.method import side_by_side
from freqbench.models.isolation import parent
from freqbench.models.size import count_rows
from tests.support import eventually, new_run

PROBLEM = Problem([Cell("A"), Cell("B")], objective="interference", channels=2, interference=[("A", "B", 10**9, 0)])


class Bench:
    """Stand-ins that work in steps. Only their steps move the clock, so the machine's speed plays no part."""

    STEP = 0.005

    def __init__(self, monkeypatch, workers, seconds):
        self.now = 0.0
        self.steps = Counter()
        self.starts = Counter()
        self.most_at_work = 0
        self._at_work = 0
        self._lock = threading.Lock()
        monkeypatch.setattr(CLOCK, "now", lambda: self.now)
        monkeypatch.setattr(scheduler, "POLL_SECONDS", 0.001)
        self.run = new_run(PROBLEM, workers=workers, deadline=seconds, began=0.0)

    def task(self, name, weight=1, threads=1, steps=math.inf, gains=False, gives=Gives.BOUNDS, wait=0, megabytes=0):
        def work(run):
            self.starts[name] += 1
            while self.steps[name] < steps and not run.interrupted():
                self._step(name, run.workers_now())
                if gains:
                    run.findings.prove(self.steps[name], name)

        weight_of = weight if callable(weight) else lambda run: weight
        sizes = {"threads": lambda run: threads, "megabytes": lambda run: megabytes}
        return Task(Component(name, gives, work, weight_of, **sizes), self.run, wait=wait)

    def _step(self, name, threads):
        with self._lock:
            self._at_work += threads
            self.most_at_work = max(self.most_at_work, self._at_work if self.now < self.run.deadline else 0)
        time.sleep(0.0005)
        with self._lock:
            self._at_work -= threads
            self.steps[name] += 1
            self.now += self.STEP * threads / self.run.workers


def test_time_is_shared_by_weight_and_no_task_starts_twice(monkeypatch):
    bench = Bench(monkeypatch, workers=1, seconds=3)
    schedule(bench.run, [bench.task("heavy", 4), bench.task("light", 1)])
    assert 2.5 < bench.steps["heavy"] / bench.steps["light"] < 6.5
    assert (bench.starts, bench.most_at_work) == ({"heavy": 1, "light": 1}, 1)
    assert len(bench.run.turns) > 4


def test_what_moves_the_gap_gets_more_time_and_its_turns_say_what_it_gained(monkeypatch):
    bench = Bench(monkeypatch, workers=1, seconds=3)
    schedule(bench.run, [bench.task("stalled"), bench.task("gaining", gains=True)])
    assert bench.steps["gaining"] > 2.5 * bench.steps["stalled"] > 0
    turns = bench.run.turns
    assert {turn.bound for turn in turns if turn.component == "stalled"} == {None}
    assert max(turn.bound or 0 for turn in turns) == bench.run.findings.bound
    assert sum(turn.seconds for turn in turns) == pytest.approx(3, rel=0.05)


def test_a_component_that_fades_gets_less_the_longer_it_gains_nothing(monkeypatch):
    monkeypatch.setattr("freqbench.harness.engine.scheduling.tasks.FADING_SECONDS", 0.02)
    bench = Bench(monkeypatch, workers=1, seconds=3)
    fading = bench.task("fading")
    fading.component = replace(fading.component, fades=True)
    schedule(bench.run, [bench.task("patient"), fading])
    assert bench.steps["patient"] > 3 * bench.steps["fading"] > 0


def test_a_task_that_needs_all_workers_is_not_kept_out_by_one_that_cannot_start(monkeypatch):
    bench = Bench(monkeypatch, workers=2, seconds=3)
    searches = [bench.task(name, gives=Gives.PLANS) for name in ("one", "two")]
    schedule(bench.run, [*searches, bench.task("waiting", 100, wait=math.inf), bench.task("wide", 8, threads=2)])
    assert bench.steps["wide"] > 3 * bench.steps["one"] and bench.most_at_work == 2


def test_an_elastic_task_takes_the_workers_that_another_leaves(monkeypatch):
    bench = Bench(monkeypatch, workers=4, seconds=1)
    elastic = bench.task("elastic", 8, threads=4)
    elastic.component = replace(elastic.component, is_elastic=True)
    schedule(bench.run, [bench.task("other", 8, threads=2, steps=50), elastic])
    workers = [turn.workers for turn in bench.run.turns if turn.component == "elastic"]
    assert (workers[-2:], bench.starts["elastic"], bench.most_at_work) == ([2, 4], 1, 4)


@pytest.mark.parametrize(("set_up_seconds", "started"), [(0.01, {"first", "second"}), (2, {"first"})])
def test_no_further_search_starts_in_less_time_than_its_set_up_takes(monkeypatch, set_up_seconds, started):
    bench = Bench(monkeypatch, workers=1, seconds=1)
    monkeypatch.setattr(scheduler, "SET_UP_FOR_EACH_ROW", set_up_seconds / count_rows(PROBLEM))
    schedule(bench.run, [bench.task(name, steps=20, gives=Gives.PLANS) for name in ("first", "second")])
    assert set(bench.starts) == started


def test_an_elastic_task_starts_on_the_free_worker_before_a_lighter_task_does(monkeypatch):
    bench = Bench(monkeypatch, workers=2, seconds=0.3)
    elastic = bench.task("elastic", 8, threads=2, gives=Gives.PLANS)
    elastic.component = replace(elastic.component, is_elastic=True)
    schedule(bench.run, [bench.task("first", 8), bench.task("light", 0.5), elastic])
    assert [(turn.component, turn.workers) for turn in bench.run.turns[:2]] == [("first", 1), ("elastic", 1)]


def test_an_elastic_task_shares_in_what_heavier_tasks_cannot_use(monkeypatch):
    bench = Bench(monkeypatch, workers=8, seconds=0.3)
    elastic = bench.task("elastic", 1, threads=8)
    elastic.component = replace(elastic.component, is_elastic=True)
    schedule(bench.run, [bench.task("one", 100), bench.task("two", 100), elastic])
    assert [turn.workers for turn in bench.run.turns if turn.component == "elastic"][-1] == 6


def test_slices_double_within_their_limits():
    task = Task(Component("any", Gives.PLANS, print, lambda run: 1), new_run(PROBLEM))
    lengths = []
    for longest in (9, 9, 9, 3, 0.5):
        task.begin_slice(1, longest)
        lengths.append(task.slice_seconds)
    assert lengths == [1, 2, 4, 3, 0.5]


@pytest.mark.parametrize("wide_threads", [[], [8], [8, 8, 16], [3, 5, 7, 16]])
def test_no_worker_of_sixteen_waits_while_there_is_work(monkeypatch, wide_threads):
    """After each decision, every worker is held, or is promised to a task that waits for others to stand still."""
    bench = Bench(monkeypatch, workers=16, seconds=0.6)
    tasks = [bench.task(f"search {number}", 0.5 + number % 2, gives=Gives.PLANS) for number in range(16)]
    tasks += [bench.task(f"brief {number}", 8, steps=3 * number) for number in range(6)]
    tasks += [bench.task(f"wide {number}", 8, threads) for number, threads in enumerate(wide_threads)]
    choose = scheduler._Scheduler._choose
    promised = []

    def noting(self, in_queue):
        chosen = choose(self, in_queue)
        if in_queue and not bench.run.interrupted():
            promised.append(sum(task.threads for task in chosen))
        return chosen

    monkeypatch.setattr(scheduler._Scheduler, "_choose", noting)
    schedule(bench.run, tasks)
    assert set(promised) == {16}
    assert bench.most_at_work <= 16
    assert len(bench.starts) == len(tasks)


def test_sixteen_workers_are_all_at_work_at_once():
    """Each stand-in returns only once sixteen are at work, so the second sixteen show that freed workers go on."""
    meeting = threading.Barrier(16, timeout=60)
    run = new_run(PROBLEM, workers=16)
    component = Component("meet", Gives.BOUNDS, lambda run: meeting.wait(), lambda run: 1)
    schedule(run, [Task(component, run) for _ in range(32)])
    assert len(run.turns) == 32


def test_a_task_whose_weight_falls_to_nothing_ends_and_one_whose_weight_rises_starts(monkeypatch):
    bench = Bench(monkeypatch, workers=2, seconds=100)
    early = bench.task("early", lambda run: bench.now < 0.2)
    late = bench.task("late", lambda run: bench.now > 0.1, steps=5)
    schedule(bench.run, [early, late])
    assert bench.steps["late"] == 5 and bench.now < 50


def test_a_task_waits_for_the_other_provers_but_no_longer_than_it_says(monkeypatch):
    bench = Bench(monkeypatch, workers=3, seconds=100)
    tasks = [bench.task("last", wait=math.inf, steps=1), bench.task("soon", wait=0.1, steps=1)]
    schedule(bench.run, [*tasks, bench.task("first", steps=200)])
    first, soon, last = bench.run.turns
    assert [first.component, soon.component, last.component] == ["first", "soon", "last"]
    assert 0.1 <= soon.start < first.seconds <= last.start


def test_under_bound_it_ends_with_the_last_prover(monkeypatch):
    bench = Bench(monkeypatch, workers=2, seconds=100)
    schedule(bench.run, [bench.task("search", gives=Gives.PLANS), bench.task("bound", steps=5)], while_proving=True)
    assert bench.steps["bound"] == 5 and bench.now < 50


def test_no_model_starts_that_would_not_fit_beside_the_others(monkeypatch, caplog):
    monkeypatch.setattr(scheduler, "free_megabytes", lambda: 1000)
    bench = Bench(monkeypatch, workers=3, seconds=100)
    sizes = {"huge": 5000, "one": 600, "two": 600}
    schedule(bench.run, [bench.task(name, steps=20, megabytes=size) for name, size in sizes.items()])
    assert (bench.steps, bench.most_at_work) == ({"one": 20, "two": 20}, 1)
    assert "too little memory was free for huge (about 5,000 MB)" in caplog.text


def test_a_failure_stops_the_paused_tasks_too_and_is_raised(monkeypatch):
    def fail(run):
        raise ZeroDivisionError

    bench = Bench(monkeypatch, workers=1, seconds=100)
    failing = Task(Component("bad", Gives.BOTH, fail, lambda run: 1), bench.run)
    tasks = [bench.task("search", gives=Gives.PLANS), failing]
    with pytest.raises(ZeroDivisionError):
        schedule(bench.run, tasks)
    assert all(task.has_ended for task in tasks) and bench.now < 50


def test_a_gain_on_a_further_thread_is_credited_to_its_task():
    def work(run):
        side_by_side((lambda _: None, run), (lambda _: run.findings.prove(7, "thread"), run))

    run = new_run(PROBLEM)
    schedule(run, [Task(Component("team", Gives.BOUNDS, work, lambda run: 1), run)])
    assert [(turn.component, turn.bound) for turn in run.turns] == [("team", 7)]
    assert run.findings.on_change is None


def test_a_solver_is_suspended_in_a_pause_and_then_goes_on_and_its_start_is_not_charged(tmp_path, monkeypatch):
    (tmp_path / "counter.py").write_text(
        """import itertools, time
time.sleep(0.3)
def solver(run):
    for count in itertools.takewhile(lambda _: not run.interrupted(), itertools.count(1)):
        run.findings.prove(count, "counter")
        time.sleep(0.005)
    return count"""
    )
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(parent.SOLVERS, "idle", [])
    children = []
    take = parent.SOLVERS.take
    monkeypatch.setattr(parent.SOLVERS, "take", lambda: children.append(take()) or children[0])
    run = new_run(PROBLEM)
    thread = threading.Thread(target=parent.run_isolated, args=(run, "counter:solver"))
    thread.start()
    try:
        assert eventually(lambda: run.findings.bound)
        run.pause.request()
        assert eventually(lambda: psutil.Process(children[0].process.pid).status() == psutil.STATUS_STOPPED)
        assert run.pause.working_time() - run.pause.working_time(without_loading=True) >= 0.3
        count = run.findings.bound
        run.pause.release()
        assert eventually(lambda: run.findings.bound > count + 10)
    finally:
        run.stop.set()
        run.pause.release()
        thread.join()
        parent.SOLVERS.close()
    assert len(children) == 1
