"""Programs as heuristics: what they get, what they may print, and when they are stopped."""

import json
import os
import sys
import tempfile

import networkx as nx
import pytest

from freqbench.harness import gap, solve
from freqbench.harness.engine.attempt import run_method
from freqbench.harness.plugins.lookup import choose
from freqbench.harness.plugins.messages import RunRequest
from freqbench.harness.plugins.programs.execution import ProgramCall, ProgramFollower
from freqbench.harness.plugins.programs.words import split
from freqbench.harness.studies.design import run_limits
from freqbench.instances import Cell, InputError, Problem, from_graph, write, write_plan
from freqbench.instances.formats.plans.translation import Numbering
from freqbench.instances.runtime.findings import Findings
from tests.support import CASES, WINDOWS, eventually, has_ended, posix_only

RING = from_graph(nx.cycle_graph("ABCDE"), name="ring")
PLAN = {"A": [1], "B": [2], "C": [1], "D": [2], "E": [3]}


def program(folder, source, words="{dimacs}", options=""):
    (folder / "my solver").write_text(f"#!{sys.executable} -E\nimport json, os, signal, sys, time\n{source}")
    (folder / "my solver").chmod(0o755)
    return f"cmd:{options} './my solver' {words}"


def test_a_program_gets_its_words_with_no_shell(here, caplog):
    source = "json.dump([json.load(open(sys.argv[1])), *sys.argv[2:]], open('got', 'w'))\n"
    write(RING.replace(name="$(touch oops); x", channels=7), here / "in.json")
    words = "{instance} --seed={seed} {time_limit} {channels} '$(touch oops)' ; >"
    spec = program(here, source + f"print(json.dumps({{'plan': {PLAN}}}))", words)
    assert solve("in.json", spec, seed=4, time_limit=30).plan == PLAN
    instance, *words = json.loads((here / "got").read_text())
    assert (instance["format"], words) == ("freqbench/1", ["--seed=4", "30", "7", "$(touch oops)", ";", ">"])
    assert not (here / "oops").exists() and "the program gets > as an argument" in caplog.text


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "start", "first"),
    [
        ("< {dimacs}", "p edge 3 2\ne 1 2\ne 2 3\n", 1),
        ("< {matrix}", "1 1 1\n1 1 0\n1 1 1\n0 1 1\n", 1),
        ("< {text}", "1\n0 3 0 1\n", 0),
    ],
)
def test_its_numbers_are_places_even_if_the_ids_are_numbers(here, words, start, first):
    source = (
        f"assert sys.stdin.read().startswith({start!r})\nfor place in range(3): print(place + {first}, 1 + place % 2)"
    )
    result = solve(from_graph(nx.Graph([(3, 1), (1, 2)])), program(here, source, words))
    assert (result.plan, result.details) == ({"3": [1], "1": [2], "2": [1]}, {})


@pytest.mark.slow
def test_the_best_valid_plan_counts_with_its_time(here):
    plans = ["1 2 3 4 5", "1 1 1 1 1", "1 2 1 2 4", "1 2 3 4 9"]
    source = f"for plan in {plans}:\n    print('searching')\n    print(plan)\n    time.sleep(0.05)"
    report = gap(RING, program(here, source), seeds=1, time_limit=60)
    (run,) = report.results[0].heuristics[0].runs
    (first, five), (second, four) = run.trace
    assert (run.error, five, four, run.iterations) == (None, 5, 4, 4) and first < second < run.seconds
    assert "also gave plans that do not count in 1 of 1 runs; in one, 1, the last with invalid plan" in str(report)
    assert solve(RING, program(here, source), iterations=1).value == 5


@pytest.mark.slow
@pytest.mark.parametrize(
    "source",
    [
        "print(0, 1, 0, 1, 2)",
        "print(0, 1, 0, 1, 2, sep='\\n')",
        "print(0, 1, 0, 1, 2, end='', flush=True)",
        pytest.param(
            "signal.signal(signal.SIGTERM, lambda *_: (print(0, 1, 0, 1, 2), sys.exit(1)))\nprint(0, 1, 2, 3, 4)",
            marks=posix_only,
        ),
        "print(0, 1, 0, 1, 2)\nwhile True: print('still searching', time.time())",
        "signal.signal(signal.SIGTERM, signal.SIG_IGN)\nprint(0, 1, 0, 1, 2)",
    ],
)
def test_one_that_is_still_running_keeps_its_plan_and_ends(here, source):
    spec = program(here, f"open('pid', 'w').write(str(os.getpid()))\n{source}\ntime.sleep(500)")
    result = solve(RING, spec, time_limit=0.3)
    assert (result.plan, result.error) == (PLAN, None) and "counted from 0" in str(result)
    assert eventually(lambda: has_ended(int((here / "pid").read_text())))


@pytest.mark.slow
@pytest.mark.parametrize("answer", ["print('colouring:', 1, 2, 1, 2, 3)", "print(1, 2, 1, 2, 3, sep='\\n')"])
def test_the_optimum_ends_its_run(here, monkeypatch, answer):
    monkeypatch.setattr("freqbench.harness.plugins.programs.tally.LABEL_SECONDS", 0.2)
    choice = choose(program(here, f"{answer}\ntime.sleep(500)"))
    for _ in range(2):
        (findings := Findings(RING)).prove(3, "a bound")
        result = run_method(choice, findings, run_limits(time_limit=500))
        assert (result.status, result.error) == ("optimal", None)


@pytest.mark.slow
@pytest.mark.parametrize("limits", [{"time_limit": 60}, {"iterations": 1}])
@pytest.mark.parametrize(("answer", "value"), [("1 1 1 1 1", None), ("1 2 3 4 5", 5)])
def test_a_log_line_is_not_taken_for_the_labelled_plan(here, limits, answer, value):
    spec = program(here, f"print(0, 1, 0, 1, 2)\ntime.sleep(0.2)\nprint('colouring: {answer}')")
    (summary,) = gap(RING, spec, seeds=2, workers=1, **limits).results[0].heuristics
    assert [(run.value, bool(run.error)) for run in summary.runs] == [(value, value is None)] * 2


def test_an_invalid_line_does_not_shift_later_plans(here):
    assert solve(RING, program(here, "print(0, 0, 0, 0, 1)\nprint(1, 2, 1, 2, 3)")).plan == PLAN


@pytest.mark.slow
@posix_only
def test_in_a_study_sigterm_comes_in_time_for_a_first_plan(here):
    source = "signal.signal(signal.SIGTERM, lambda *_: (print(1, 2, 1, 2, 4), sys.exit()))\ntime.sleep(500)"
    assert gap(RING, program(here, source), seeds=1, time_limit=2).results[0].heuristics[0].best == 4


def test_a_flood_of_plans_is_checked_in_full(here):
    source = "for step in range(300): print(1, 2, 1, 2, 3 if step == 150 else 4 + step)"
    result = solve(RING, program(here, source), time_limit=100)
    assert (result.value, result.iterations) == (3, 300)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "words", "file"),
    [
        ("", "{dimacs} {output}", "sys.argv[2]"),
        ("output=sol.txt", "{dimacs} data.txt", "'sol.txt'"),
        ("output={dimacs}.res", "{dimacs} data.txt", "sys.argv[1] + '.res'"),
    ],
)
@pytest.mark.parametrize("mode", ["w", "a"])
def test_a_file_for_the_plan(here, options, words, file, mode):
    (here / "data.txt").write_text("x")
    source = f"""assert not os.path.exists({file}) and (len({options!r}) == 0 or open(sys.argv[2]).read() == 'x')
print(1, 2, 1, 2, 3)
for last in (6, 4):
    with open({file}, {mode!r}) as file: print(5, 1, 2, 1, 2, last, sep='\\n', file=file)"""
    runs = (
        gap(RING, program(here, source, words, options), seeds=2, workers=1, time_limit=60)
        .results[0]
        .heuristics[0]
        .runs
    )
    assert [(run.value, run.error) for run in runs] == [(4, None)] * 2
    assert sorted(os.listdir(here)) == ["data.txt", "my solver"]


def test_an_assignment_of_cost_259(here):
    write_plan(PLAN, "plan.ass")
    assert solve(RING, program(here, "print(open('plan.ass').read())", "{instance}")).plan == PLAN


@pytest.mark.slow
def test_counting_from_0_can_be_stated(here):
    problem = Problem([Cell("A", blocked=(1,))])
    assert solve(problem, program(here, "print(1)", "{text}", "count_from=0")).plan == {"A": [2]}
    assert "blocked" in solve(problem, program(here, "print(1)", "{text}")).error


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "why"),
    [
        (
            "print(1, 2, 1, 2, 4); sys.exit('no licence')",
            "crashed with exit status 1; on stderr 'no licence'; it printed '1 2",
        ),
        ("print('hello')", "printed no plan for the 5 cells; it printed 'hello'. Expected JSON"),
        ("print('colouring:', 1, 2, 1)", "it has 3 channels, and the instance needs 5 (line 1 of its output)"),
        ("print(1, 2, 1)", "printed no plan for the 5 cells (line 1 has 3 numbers)"),
        ("pass", "it printed nothing"),
        (
            "print('reading'); time.sleep(500)",
            "timed out: no plan within its time limit of 0.1 s; it printed 'reading'",
        ),
        ("print('go'); print(1, 2, 1, 2, 1)", "must be 1 apart (line 2 of its output); it printed 'go\\n1 2 1 2 1'"),
        ('print(\'{"plan": {"1": [1]\')', "not valid JSON"),
        ("print('l 1 1\\nl 2 2\\nl 3 1\\nl 4 2')", "invalid plan: demand: cell E needs 1 and has 0"),
    ],
)
def test_a_program_that_fails(here, source, why):
    result = solve(RING, program(here, source), time_limit=0.1 if "timed" in why else 30)
    assert result.value is None and why in result.error


@pytest.mark.slow
def test_one_that_says_it_has_no_plan_or_cannot_start(here):
    result = solve(RING, program(here, "print('{\"plan\": null}')"))
    assert (result.status, result.error) == ("unknown", None)
    (here / "solver.exe").write_text("echo 1")
    (here / "solver.exe").chmod(0o755)
    why = "could not be started" if WINDOWS else "needs a first line such as #!/bin/sh"
    assert why in solve(RING, "cmd:./solver.exe {dimacs}").error


@pytest.mark.slow
@pytest.mark.parametrize("quote", "'\"")
def test_folders_with_spaces(here, monkeypatch, quote):
    for name in ("my tools", "my temporary files"):
        (here / name).mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(here / "my temporary files"))
    program(here / "my tools", "assert open(sys.argv[1]).read(6) == 'p edge'\nprint(1, 2, 1, 2, 3)")
    for path in (here / "my tools" / "my solver", os.path.join("my tools", "my solver")):
        assert solve(RING, f"cmd:{quote}{path}{quote} {{dimacs}}").plan == PLAN


@pytest.mark.skipif(not WINDOWS, reason="batch files are of Windows")
@pytest.mark.parametrize("name", ["solver", "./solver", r".\solver.bat"])
def test_a_batch_file_is_found_as_windows_finds_it(here, name):
    (here / "solver.bat").write_text("@echo 1 2 1 2 3")
    assert solve(RING, spec := f"cmd:{name} {{dimacs}}").plan == PLAN
    assert list(choose(spec).options.bundle.files) == ["./solver.bat"]


def test_a_backslash_escapes_except_on_windows(monkeypatch):
    for windows, expected in ((True, ["C:\\a b\\x.exe", "c\\", "d", "#"]), (False, ["C:\\a b\\x.exe", "c d", "#"])):
        monkeypatch.setattr("freqbench.harness.plugins.programs.words.WINDOWS", windows)
        assert split(r'"C:\a b\x.exe" c\ d #') == expected


def test_with_no_pseudo_terminal(monkeypatch):
    def none_left():
        raise OSError

    monkeypatch.setattr(os, "openpty", none_left, raising=False)
    call = ProgramCall([sys.executable, "-c", "print(1, 2, 1, 2, 3)"], None, None, None, False)
    assert [report.plan for report in ProgramFollower(call, Numbering(RING), RunRequest(0, 60, 60))] == [PLAN, None]


ANY_PROGRAM = f"cmd:'{sys.executable}'"
PAIR = [Cell("A"), Cell("B")]


@pytest.mark.parametrize(
    ("problem", "lost"),
    [
        (Problem([Cell("A", blocked=(1,))]), "blocked channels"),
        (RING.replace(channels=[1, 6, 11]), "the list of channels in the spectrum"),
        (
            Problem(PAIR, handovers=[("A", "B")], parameters={"handover_separation": (2, 1, 2, 1)}).replace(demand=2),
            "handovers",
        ),
        (Problem(PAIR, equalities=[("A", "B", 2)], channels=5), "equalities"),
        (Problem([Cell("A", current=(2,), move_cost=1)], channels=5), "the current plan"),
        (Problem(PAIR, soft_separations=[("A", "B", 2, 1)], objective="interference", channels=5), "soft separations"),
        (Problem(PAIR, interference=[("A", "B", 2, 1)], objective="robust", channels=5), "interference"),
        (Problem([Cell("A", load=1)], objective="blocking", channels=5), "the loads"),
        (RING.replace(objective="violations", channels=2), "the number of channels"),
    ],
    ids=lambda given: given if isinstance(given, str) else "",
)
def test_a_form_that_would_lose_a_rule_is_refused(problem, lost):
    for form in ("dimacs", "matrix"):
        with pytest.raises(InputError, match=rf"\{{{form}\}} would lose {lost};"):
            solve(problem, f"{ANY_PROGRAM} {{{form}}}")
    assert choose(ANY_PROGRAM + " {dimacs} {text}").method.refusal(problem) is None


@pytest.mark.slow
def test_other_instances_still_run(here):
    sites = Problem([Cell("A", site="s"), Cell("B", site="s")], parameters={"co_site_separation": 2}, name="sites")
    spec = program(here, "assert open(sys.argv[1]).read() == 'p band 2 1\\ne 1 2 2\\n'\nprint(1, 3)")
    ran, skipped = gap([sites, CASES / "robust-1.json"], spec, seeds=1).results
    assert ran.heuristics[0].hit_rate == 1 and "would lose" in skipped.skipped[spec]
    with pytest.raises(InputError, match="needs a set of channels"):
        solve(sites, ANY_PROGRAM + " {dimacs} {channels}")
