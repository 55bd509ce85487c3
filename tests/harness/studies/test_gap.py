import subprocess
import time
from dataclasses import replace

import pytest

from freqbench.harness import Interrupted, assert_gap, gap, solve
from freqbench.harness.engine import registry
from freqbench.harness.engine.attempt import run_method
from freqbench.harness.plugins.lookup import choose
from freqbench.harness.studies import study_job
from freqbench.harness.studies.backlog import Backlog
from freqbench.harness.studies.comparisons.one_instance import compare
from freqbench.harness.studies.design import StudyMethod, design, run_limits
from freqbench.harness.studies.store.rows import StoredRun
from freqbench.instances import Cell, Contradiction, InputError, Problem, read
from freqbench.instances.pair_model.support import ANY_PROBLEM
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Method
from tests.support import CASES, COMMAND, FIRST_FIT, cli, hard_problem

ONE_CELL = Problem([Cell("A", blocked=(1,))], channels=9)


@pytest.mark.slow
def test_best_mean_gap_and_hit_rate():
    report = gap(ONE_CELL, lambda problem, seed, _: {"A": [2 + 3 * (seed == 2)]} if seed < 3 else None, seeds=4)
    (summary,) = report.results[0].heuristics
    assert (summary.best, summary.mean, summary.gap, summary.hit_rate) == (2, 3, None, 0.5)
    assert replace(summary, runs=summary.runs[:3]).gap == 0.5
    assert [(run.status, run.gap) for run in summary.runs] == [("optimal", 0)] * 2 + [
        ("feasible", 1.5),
        ("unknown", None),
    ]
    assert report.above(1) == [(report.results[0], summary)]
    assert "found no plan in 1 of 4 runs" in str(report)


def test_without_a_proof_the_gap_is_to_the_bound_and_there_is_no_hit_rate():
    report = gap(hard_problem("span"), "dsatur", seeds=1, exact_time_limit=0.5)
    reference, (summary,) = report.results[0].reference, report.results[0].heuristics
    assert (reference.status, summary.hit_rate) == ("feasible", None)
    assert summary.runs[0].gap == (summary.best - reference.bound) / reference.bound
    assert "optimum not proved" in str(report)


def test_a_heuristic_can_close_the_reference():
    reference = replace(solve(ONE_CELL), status="feasible", value=5, plan={"A": [5]})
    comparison = compare(ONE_CELL, reference, [({"name": "dsatur", "exact": False}, [solve(ONE_CELL, "dsatur")])], {})
    assert (comparison.reference.status, comparison.heuristics[0].hit_rate) == ("optimal", 1)


@pytest.mark.slow
def test_a_plan_that_beats_the_reference_is_an_error(monkeypatch):
    faulty = replace(solve(ONE_CELL), status="unknown", value=None, plan=None, bound=8, proof="a faulty bound")
    monkeypatch.setattr(study_job, "reference_of", lambda *_: StoredRun(faulty, None))
    with pytest.raises(Contradiction, match="beats the bound 8 from a faulty bound"):
        gap(ONE_CELL, "dsatur")
    outcome = cli("gap", CASES / "span-1.json", "--heuristic", "tabu", "--json")
    assert (outcome.exit_code, outcome.stdout) == (3, "")


@pytest.mark.slow
def test_the_helper_for_pytest():
    assert assert_gap("8.150.30", "tabu", seeds=2).results[0].heuristics[0].hit_rate == 1
    with pytest.raises(AssertionError, match=r"(?s)dsatur is not within a gap of 0.1 on 8.150.30.*optimum 8"):
        assert_gap("8.150.30", "dsatur", 0.1, seeds=2)


def test_an_infeasible_instance_runs_no_heuristic():
    report = gap(ONE_CELL.replace(channels=1))
    assert (report.results[0].reference.status, report.results[0].heuristics) == ("infeasible", ())
    assert [summary.method for _, summary in report.above(9)] == list(report.results[0].skipped) != []
    assert "no valid plan" in str(report)


def test_a_method_is_skipped_with_its_reason_unless_it_fits_nowhere():
    span, violations = gap([ONE_CELL, "gozupek"], "reactive", seeds=1).results
    assert (span.skipped, len(violations.heuristics)) == ({"reactive": "it handles violations, not span"}, 1)
    with pytest.raises(InputError, match="reactive cannot take"):
        gap(ONE_CELL, "reactive")


def test_a_gate_fails_on_what_was_skipped():
    outcome = cli("gap", "hex", "gozupek", "--heuristic", "reactive", "--seeds", 1, "--fail-above", 0.99)
    assert outcome.exit_code == 1 and "reactive was skipped on hex: it handles violations" in outcome.stderr
    with pytest.raises(AssertionError, match="reactive was skipped on hex"):
        assert_gap(["hex", "gozupek"], "reactive", 9, seeds=1)


def test_ctrl_c_keeps_the_finished_runs(monkeypatch):
    add = study_job.Store.add

    def interrupt_after_a_run(store, finished, is_reference):
        add(store, finished, is_reference)
        if not is_reference:
            raise KeyboardInterrupt

    monkeypatch.setattr(study_job.Store, "add", interrupt_after_a_run)
    with pytest.raises(Interrupted) as caught:
        gap(ONE_CELL, "dsatur", seeds=50, workers=1)
    (comparison,) = caught.value.result.results
    assert comparison.reference.value == comparison.heuristics[0].best == 2
    assert len(comparison.heuristics[0].runs) <= 2


@pytest.mark.slow
def test_a_method_that_ignores_its_deadline_is_left_behind(monkeypatch):
    deaf = Method("deaf", "", ANY_PROBLEM, lambda run, _: (run.findings.offer({"A": [4]}), run.stop.wait(60)))
    monkeypatch.setattr(registry, "load", lambda name: deaf)
    result = solve(ONE_CELL, "deaf", time_limit=0.05)
    assert result.value == 4 and result.seconds < 30


@pytest.mark.slow
@pytest.mark.parametrize(("in_time", "value"), [(True, 4), (False, None)])
def test_a_late_plan_of_one_of_our_methods_does_not_count(in_time, value):
    def search(run, _):
        if in_time:
            run.findings.offer({"A": [4]})
        time.sleep(0.7)
        run.findings.offer({"A": [2]})

    choice = registry.Choice("slow", Method("slow", "", ANY_PROBLEM, search, patience=60), None)
    result = run_method(choice, Findings(ONE_CELL), run_limits(time_limit=0.4))
    assert (result.value, result.late, [value for _, value in result.trace]) == (value, True, [4] * in_time)


def test_names_stay_text_in_the_table():
    assert "[bold]x" in str(gap(ONE_CELL.replace(name="[bold]x"), "dsatur", seeds=1))


@pytest.mark.slow
def test_the_default_suite_is_proved():
    report = gap(seeds=1, time_limit=0.05)
    assert {comparison.reference.status for comparison in report.results} == {"optimal"}
    assert not any(comparison.skipped for comparison in report.results)


def test_kunz_on_73_channels_runs_the_six_variants(data):
    comparison = gap(read(data / "kunz/kunz.col", objective="violations", channels=73), seeds=2).results[0]
    assert (comparison.reference.status, comparison.reference.value) == ("optimal", 0)
    assert sum(summary.method.startswith("reactive") for summary in comparison.heuristics) == 6


@pytest.mark.slow
def test_rows_are_printed_as_each_instance_finishes_and_small_ones_first(here):
    """The runs on the larger instance cannot end until the rows of the smaller have been read."""
    (here / "my.py").write_text(
        f"""import os, time
{FIRST_FIT}
def f(problem, *given):
    while len(problem.cells) > 7 and not os.path.exists("read"):
        time.sleep(0.01)
    return first_fit(problem, *given)"""
    )
    command = [*COMMAND, "gap", "hex", "hex:rings=1", "--heuristic", "my.py:f", "--seeds", "1", "--time-limit", "200"]
    with subprocess.Popen([*command, "--workers", "1"], stdout=subprocess.PIPE, text=True) as process:
        first = [process.stdout.readline() for _ in range(3)]
        (here / "read").touch()
        starts = [line.split()[0] for line in process.stdout if line.strip()]
    assert first[2].startswith("hex:rings=1 ") and "hex:rings=1" not in starts and process.returncode == 0
    assert [word for word in starts if word in ("hex", "Method", "Gap:")] == ["hex", "Method", "Gap:"]


@pytest.mark.parametrize("proves", [True, False])
def test_a_reference_gets_a_brief_try_on_one_worker_and_then_all(here, monkeypatch, proves):
    monkeypatch.setattr("freqbench.harness.engine.machine.cores", lambda: 2)
    monkeypatch.setattr(study_job, "BRIEF_SECONDS", 25)
    monkeypatch.setattr(study_job, "BRIEF_SHARE", proves)
    started, start = [], study_job.Local._start
    monkeypatch.setattr(study_job.Local, "_start", lambda *given: (started.append(given[2]), start(*given)))
    names = ["hex", "hex:rings=1", "hex:rings=1"]
    report = gap(names, "dsatur", seeds=2, workers=2, store="s.db")
    references = [(job.limits.time_limit, job.limits.workers) for job in started if job.is_reference]
    assert (references, len(started) - len(references)) == ([(25, 1)] * 2 + [(60, 2)] * 2 * (not proves), 4)
    assert [each.instance for each in report.results] == ["hex", "hex:rings=1", "hex:rings=1 #2"]
    assert report.finished and report.settings["exact_time_limit"] == 60
    started.clear()
    assert (gap(names, "dsatur", seeds=2, workers=2, store="s.db"), started) == (report, [])


def test_two_workers_do_not_start_on_the_same_kernels():
    dsatur = [StudyMethod(choose("dsatur"), limits := run_limits())]
    one, two, weighted = design([read("hex"), read("square")], dsatur, [0, 1]) + design([read("RGG_10")], limits, [0])
    backlog = Backlog([one.reference, two.reference, weighted.reference])
    assert (backlog.take(), backlog.take([one.reference])) == (one.reference, weighted.reference)
    backlog.note_finished(one.reference)
    backlog.add(runs := one.methods[0][1])
    assert [backlog.take(), backlog.take(runs[:1]), backlog.take(runs[:1])] == [runs[0], two.reference, runs[1]]
    assert not backlog


def test_the_last_reference_starts_while_runs_are_left():
    dsatur = [StudyMethod(choose("dsatur"), run_limits())]
    trials = design([read(name) for name in ("hex", "square", "8.150.30", "8.150.20")], dsatur, [0, 1])
    runs = [job for trial in trials[:2] for job in trial.methods[0][1]]
    for references, first in ((trials[2:], runs[1]), (trials[3:], trials[3].reference)):
        backlog = Backlog([*runs, *(trial.reference for trial in references)])
        backlog.note_finished(runs[0])
        assert [backlog.take(), backlog.take(runs[:1])] == [runs[0], first]
