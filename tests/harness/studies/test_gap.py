from dataclasses import replace

import pytest

from freqbench.harness import Interrupted, assert_gap, gap, registry, solve
from freqbench.harness.studies import running
from freqbench.harness.studies.reporting import compare
from freqbench.harness.studies.store import Stored
from freqbench.instances import Cell, Contradiction, InputError, Problem, read
from freqbench.instances.runtime.method import Method
from tests.support import CASES, cli, hard_problem

ONE_CELL = Problem([Cell("A", blocked=(1,))], channels=9)


def test_best_mean_gap_and_hit_rate():
    report = gap(ONE_CELL, lambda problem, seed, _: {"A": [2 + 3 * (seed == 2)]} if seed < 3 else None, seeds=4)
    (summary,) = report.results[0].heuristics
    assert (summary.best, summary.mean, summary.gap, summary.hit_rate) == (2, 3, 0.5, 0.5)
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


def test_a_plan_that_beats_the_reference_is_an_error(monkeypatch):
    faulty = replace(solve(ONE_CELL), status="unknown", value=None, plan=None, bound=8, proof="a faulty bound")
    monkeypatch.setattr(running, "best_reference", lambda *_: Stored(faulty, None))
    with pytest.raises(Contradiction, match="beats the bound 8 from a faulty bound"):
        gap(ONE_CELL, "dsatur")
    outcome = cli("gap", CASES / "span-1.json", "--heuristic", "tabu", "--json")
    assert (outcome.exit_code, outcome.stdout) == (3, "")


def test_the_helper_for_pytest():
    assert assert_gap("8.150.30", "tabu", seeds=2).results[0].heuristics[0].hit_rate == 1
    with pytest.raises(AssertionError, match=r"(?s)dsatur is not within a gap of 0.1 on 8.150.30.*optimum 8"):
        assert_gap("8.150.30", "dsatur", 0.1, seeds=2)


def test_an_infeasible_instance_runs_no_heuristic():
    report = gap(ONE_CELL.replace(channels=1))
    assert (report.results[0].reference.status, report.results[0].heuristics, report.above(0)) == (
        "infeasible",
        (),
        [],
    )
    assert "no valid plan" in str(report)


def test_a_method_is_skipped_with_its_reason_unless_it_fits_nowhere():
    span, violations = gap([ONE_CELL, "gozupek"], "reactive", seeds=1).results
    assert (span.skipped, len(violations.heuristics)) == ({"reactive": "it handles violations, not span"}, 1)
    with pytest.raises(InputError, match="reactive cannot take"):
        gap(ONE_CELL, "reactive")


def test_ctrl_c_keeps_the_finished_runs(monkeypatch):
    add = running.Store.add

    def interrupt_after_a_run(store, finished, is_reference):
        add(store, finished, is_reference)
        if not is_reference:
            raise KeyboardInterrupt

    monkeypatch.setattr(running.Store, "add", interrupt_after_a_run)
    with pytest.raises(Interrupted) as caught:
        gap(ONE_CELL, "dsatur", seeds=50, workers=1)
    (comparison,) = caught.value.result.results
    assert comparison.reference.value == comparison.heuristics[0].best == 2
    assert len(comparison.heuristics[0].runs) <= 2


def test_a_method_that_ignores_its_deadline_is_left_behind(monkeypatch):
    deaf = Method("deaf", "", ("span",), lambda run, _: (run.findings.offer({"A": [4]}), run.stop.wait(60)))
    monkeypatch.setattr(registry, "load", lambda name: deaf)
    result = solve(ONE_CELL, "deaf", time_limit=0.05)
    assert result.value == 4 and result.seconds < 30


def test_names_stay_text_in_the_table():
    assert "[bold]x" in str(gap(ONE_CELL.replace(name="[bold]x"), "dsatur", seeds=1))


def test_the_default_suite_is_proved():
    report = gap(seeds=1, time_limit=0.05, workers=1)  # two would compile the same kernels
    assert {comparison.reference.status for comparison in report.results} == {"optimal"}
    assert not any(comparison.skipped for comparison in report.results)


def test_kunz_on_73_channels_runs_the_six_variants(data):
    comparison = gap(read(data / "kunz/kunz.col", objective="violations", channels=73), seeds=2).results[0]
    assert (comparison.reference.status, comparison.reference.value) == ("optimal", 0)
    assert sum(summary.method.startswith("reactive") for summary in comparison.heuristics) == 6
