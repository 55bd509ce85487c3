"""Users' heuristics: every way to give one, and every way for one to fail."""

import os
import subprocess
import sys
import textwrap

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

from freqbench.harness import gap, solve
from freqbench.harness.plugins.functions.answers import KEYS_ARE_IDS, KEYS_ARE_NODES
from freqbench.harness.plugins.lookup import choose
from freqbench.instances import Cell, InputError, Problem, from_graph, from_matrix
from freqbench.instances.pair_model.network import network
from tests.strategies import problems
from tests.support import (
    CASES,
    COMMAND,
    FIRST_FIT,
    INTERRUPTIBLE,
    WINDOWS,
    cli,
    cli_json,
    eventually,
    has_ended,
    posix_only,
    press_ctrl_c,
)

PAIR = Problem([Cell("A"), Cell("B")], [("A", "B", 2)], name="pair")
GOOD = {"A": [1], "B": [3]}


def heuristic(folder, body):
    imports = "import ctypes, os, subprocess, sys, time\n"
    (folder / "my.py").write_text(
        f"{imports}def f(problem, seed, time_limit, **more):\n{textwrap.indent(body, '    ')}\n"
    )
    return "my.py:f"


def runs_of(spec, **settings):
    return gap(PAIR, spec, **{"seeds": 1, "workers": 1} | settings).results[0].heuristics[0].runs


@pytest.mark.slow
@pytest.mark.parametrize("spec", ["lib/first.py:first_fit", "lib.first:first_fit"])
def test_a_file_or_a_module_from_the_command_line(here, spec):
    (here / "lib").mkdir()
    (here / "lib/first.py").write_text(FIRST_FIT + "print('noise')")
    (summary,) = cli_json("gap", "hex:demand=2", "--heuristic", spec, "--seeds", 2)["results"][0]["heuristics"]
    assert (summary["method"], summary["best"] >= 6, [run["error"] for run in summary["runs"]]) == (
        spec,
        True,
        [None] * 2,
    )


def test_a_function_gets_the_seed_the_limit_and_its_keywords(here):
    spec = heuristic(here, "return {'A': [1], 'B': [seed + int(time_limit) + more['shift'] + len(more['name'])]}")
    assert [run.value for run in runs_of(f"{spec}:shift=10,name=abc", seeds=[0, 5], time_limit=20)] == [33, 38]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("answer", "assumed"),
    [
        ("[1, 2, 1]", None),
        ("np.array([[1], [2], [1]])", None),
        ("np.array([0.0, 1.0, 0.0])", "channels are counted from 0"),
        ("[{2, 1}, {0}]", "the cells are listed by colour"),
        ("nx.greedy_color(problem.graph(), lambda graph, _: graph)", "channels are counted from 0"),
        ("{node: [1 + place % 2] for place, node in enumerate(problem.graph(numbered=True))}", KEYS_ARE_NODES),
        ("{place: [1 + place % 2] for place in range(len(problem.replace().graph(numbered=True)))}", KEYS_ARE_NODES),
        ("{int(cell.id): [1 + place % 2] for place, cell in enumerate(problem.cells)}", KEYS_ARE_IDS),
        ("{cell.id: np.int32(1 + place % 2) for place, cell in enumerate(problem.cells)}", None),
    ],
)
def test_short_forms_of_a_plan(here, answer, assumed):
    """The ids are numbers too, in another order than the cells'."""
    path = from_graph(nx.Graph([(2, 0), (0, 1)]))
    spec = heuristic(here, f"import networkx as nx, numpy as np\nreturn {answer}")
    result = solve(path, spec)
    assert (result.plan, result.error) == ({"2": [1], "0": [2], "1": [1]}, None)
    assert result.details.get("assumed", "").startswith(assumed or "") and ("assumed" in str(result)) == bool(assumed)


def test_a_numbered_graph():
    graph = PAIR.graph(numbered=True)
    assert (dict(graph.nodes(data="id")), list(graph.edges(data="separation"))) == ({0: "A", 1: "B"}, [(0, 1, 2)])


def test_a_numbered_graph_leaves_its_problem_as_it_was():
    problem = PAIR.replace()
    problem.graph()
    before = set(vars(problem))
    problem.graph(numbered=True)
    assert set(vars(problem)) == before


@pytest.mark.slow
@pytest.mark.parametrize("ids", ["012", "123", "ABC"])
def test_nothing_is_assumed_of_numbered_nodes_that_have_one_reading(here, ids):
    problem = Problem([Cell(name) for name in ids])
    result = solve(problem, heuristic(here, "return {node: [node + 1] for node in problem.graph(numbered=True)}"))
    assert (result.plan, "assumed" in result.details) == (dict(zip(ids, [[1], [2], [3]])), False)


@pytest.mark.slow
@pytest.mark.parametrize("start", ["", "vars(os).pop('fork', None)"], ids=["fork", "no fork"])
def test_only_this_run_s_numbered_graph_of_these_cells_makes_keys_places(here, start):
    (here / "my.py").write_text(
        f"""import os
{start}
def f(problem, seed, time_limit):
    (problem.replace(cells=problem.cells[:1]) if seed else problem).graph(numbered=True)
    return {{0: [1], 1: [2]}}"""
    )
    report = gap(Problem([Cell("1"), Cell("0")]), "my.py:f", seeds=2, workers=1)
    assert [(run.plan, run.details["assumed"]) for run in report.results[0].heuristics[0].runs] == [
        ({"1": [1], "0": [2]}, KEYS_ARE_NODES),
        ({"1": [2], "0": [1]}, KEYS_ARE_IDS),
    ]


def test_a_generator_is_told_that_it_waits_for_the_checker(here, monkeypatch):
    monkeypatch.setattr("freqbench.harness.plugins.functions.tally.CHECKING_SHARE", 0)
    spec = heuristic(here, "while True: yield [1, 4]")
    assert ["yield only better plans" in str(solve(PAIR, spec, iterations=n)) for n in (3, 30)] == [False, True]


def test_a_callable_may_use_numpy_and_is_seeded():
    def drawn(problem, seed, time_limit):
        return {"A": np.array([1]), "B": [np.random.randint(3, 1000)]}

    assert solve(PAIR, drawn, seed=3).plan == solve(PAIR, drawn, seed=3).plan != solve(PAIR, drawn, seed=4).plan


def test_the_best_yielded_plan_counts_and_the_optimum_ends_the_run(here):
    spec = heuristic(here, "for b in [9, 5, 7]: yield {'A': [1], 'B': [b]}\nwhile seed: yield {'A': [1], 'B': [3]}")
    first, second = runs_of(spec, seeds=2, time_limit=100)
    assert (first.value, [value for _, value in first.trace], second.value, second.iterations) == (5, [9, 5], 3, 4)


def test_a_generator_that_is_still_searching_keeps_its_plan(here):
    (run,) = runs_of(heuristic(here, "yield {'A': [1], 'B': [4]}\ntime.sleep(500)"), time_limit=0.1)
    assert (run.value, run.error) == (4, None)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("body", "why"),
    [
        ("1 / 0", "crashed with ZeroDivisionError: division by zero (my.py, line 5)"),
        ("sys.exit(3)", "crashed with SystemExit: 3"),
        ("os._exit(7)", "crashed with exit status 7"),
        ("ctypes.string_at(0)", "access violation" if WINDOWS else "crashed on signal 11"),
        ("input()", "EOFError"),
        ("sum(range(10**15))", "timed out"),
        ("bytearray(10**15)", "ran out of memory (my.py"),
        ("return {'A': [1], 'B': [2]}", "invalid plan: separation: cell A on channel 1 and cell B on channel 2"),
        ("return {'A': [1]}", "invalid plan: demand"),
        ("return {'A': [1], 'B': '3'}", "invalid plan: plan.B: should be a list"),
        ("return {'A': [1, 5], 'B': [0]}", "uses channel 0, which is not on offer; channels start at 1 (and 2 more)"),
        ("return {0: [1], 5: [3]}", "the instance has no cell 0; its first is A"),
        ("return {cell: [1] for cell in problem.cells}", "its keys should be the ids, cell.id"),
        ("return [1, 3, 5]", "it has 3 entries, and the instance has 2 cells"),
        ("return 'AB'", "or a list, got a str"),
        ("return (p for p in [{'A': [1], 'B': [4]}, {}])", "invalid plan: demand"),
    ],
)
def test_a_failure_is_a_row_and_the_next_run_goes_on(here, body, why):
    spec = heuristic(here, f"if seed:\n    return {GOOD}\n{body}")
    (summary,) = gap(PAIR, spec, seeds=2, workers=1, time_limit=0.1 if "timed" in why else 30).results[0].heuristics
    failed, fine = summary.runs
    assert why in failed.error
    assert (failed.value, failed.plan, failed.status, fine.value, summary.hit_rate) == (None, None, "unknown", 3, 0.5)


@pytest.mark.slow
def test_a_run_that_will_not_stop_after_an_invalid_plan_is_ended(here):
    pid = "{str(os.getpid()): []}"
    stubborn = f"if seed:\n    yield {GOOD}\ntry:\n    yield {pid}\nfinally:\n    time.sleep(0 if seed else 500)"
    failed, fine = runs_of(heuristic(here, stubborn), seeds=2)
    assert ("invalid plan" in failed.error, fine.value) == (True, 3)


def test_a_wrong_signature_names_the_right_one():
    assert "as function(problem, seed, time_limit): too many" in solve(PAIR, lambda problem: GOOD).error


def test_no_run_pays_for_importing_the_views(here):
    body = "known = set(sys.modules)\nproblem.graph(), problem.separation_matrix()\n"
    body += "assert not {name.split('.')[0] for name in set(sys.modules) - known} & {'freqbench', 'networkx'}\n"
    assert solve(PAIR, heuristic(here, f"{body}return {GOOD}")).error is None


def test_a_bundle_names_its_files_alike_on_every_system(here):
    (here / "lib").mkdir()
    (here / "lib/helper.py").touch()
    (here / "lib/run.py").write_text("import helper")
    (here / "my.py").write_text("import lib.helper\ndef f(): pass")
    assert set(choose("my.py:f").options.bundle.files) == {"my.py", "lib/helper.py"}
    program = choose(f"cmd:'{sys.executable}' {os.path.join('lib', 'run.py')} {{text}}").options
    assert {"lib/run.py", "lib/helper.py"} == set(program.bundle.files) and program.words[1] == "lib/run.py"


@pytest.mark.slow
def test_the_memory_limit(here):
    (run,) = runs_of(heuristic(here, "kept = b'x' * 400_000_000\ntime.sleep(100)"), memory_limit=300, time_limit=100)
    assert run.error == "ran out of memory: it passed the limit of 300 MB"


def test_a_crash_on_import_names_the_user_s_line(here):
    (here / "my.py").write_text("def f(*_): pass\n1 / 0")
    assert solve(PAIR, "my.py:f").error.endswith("division by zero (my.py, line 2)")


def test_a_crash_on_import_fails_the_gate_and_is_named(here):
    (here / "my.py").write_text("import nothing_of_this_name\ndef f(): pass")
    outcome = cli("gap", CASES / "span-1.json", "--heuristic", "my.py:f", "--seeds", 1, "--fail-above", 9)
    assert (outcome.exit_code, "failed in 1 of 1 runs: crashed with ModuleNotFoundError" in outcome.stdout) == (1, True)


SLEEPER = "subprocess.Popen([sys.executable, '-c', 'import time; time.sleep(500)'], stdout=subprocess.DEVNULL)"
ORPHAN = f"subprocess.check_output([sys.executable, '-c', {f'import subprocess, sys; print({SLEEPER}.pid)'!r}]"
LINGERING = f"""other = {SLEEPER}
daemon = {ORPHAN}, start_new_session=True).decode()
open('scratch', 'w').write(os.environ['FREQBENCH_SCRATCH'])
open('pids.tmp', 'w').write(f'{{os.getpid()}} {{other.pid}} {{daemon}}'); os.rename('pids.tmp', 'pids')
"""


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["sum(range(10**15))", f"return {GOOD}"])
def test_its_processes_end(here, ending):
    runs_of(heuristic(here, LINGERING + ending), time_limit=0.3)
    assert eventually(lambda: all(has_ended(int(pid)) for pid in (here / "pids").read_text().split()))


@pytest.mark.slow
@pytest.mark.parametrize("start", [f"{SLEEPER}.pid", f"int({ORPHAN}))"], ids=["child", "orphan"])
def test_what_a_run_has_started_ends_before_the_next(here, start):
    body = f"""import psutil
if seed:
    others = [psutil.Process(pid) for pid in [int(open('pid').read())] if psutil.pid_exists(pid)]
    return None if any(other.status() != 'zombie' for other in others) else {GOOD}
open('pid', 'w').write(str({start}))"""
    assert runs_of(heuristic(here, body), seeds=2, time_limit=30)[1].value == 3


@pytest.mark.slow
@pytest.mark.parametrize("killed", [True, False])
def test_its_processes_end_when_the_study_does(here, killed):
    spec = heuristic(here, LINGERING + "sum(range(10**15))")
    command = [*COMMAND, "gap", CASES / "span-1.json", "--heuristic", spec, "--seeds", "1", "--time-limit", "500"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, **INTERRUPTIBLE) as study:
        eventually((here / "pids").exists)
        study.kill() if killed else press_ctrl_c(study)
        assert b"Traceback" not in study.stderr.read()
    assert killed or study.returncode == 130
    assert eventually(lambda: all(has_ended(int(pid)) for pid in (here / "pids").read_text().split()))
    if WINDOWS:  # there the next host removes the folder
        solve(PAIR, heuristic(here, f"return {GOOD}  # {killed}"))
    assert eventually(lambda: not os.path.exists((here / "scratch").read_text()))


@pytest.mark.parametrize(
    ("spec", "why"),
    [
        ("my.py", "name the function too"),
        ("other.py:f", "there is no file other.py"),
        ("my.py:first_fat", "did you mean 'first_fit'"),
        ("broken.py:f", "broken.py:f: line 1"),
        ("tabuu:f", "did you mean 'tabu'"),
        ("cmd:./absent {instance}", "not a program that can be run"),
        pytest.param("cmd:./my.py {instance}", "permissions", marks=posix_only),
        ("cmd:true {instanse}", "did you mean 'instance'"),
        ("./solver {dimacs}", "a program is given as 'cmd:./solver"),
        pytest.param("cmd:my.py {dimacs}", r"write \./my.py", marks=posix_only),
        ("cmd:count_form=0 true {text}", "did you mean 'count_from'"),
        ("cmd:output=../x true {text}", "in its working folder"),
        (f"cmd:'{sys.executable}' {{text}} < absent.txt", "there is no file absent.txt"),
        ("cmd:true", r"needs \{instance\}"),
        ("cmd:true '{instance}", "no closing quotation"),
    ],
)
def test_a_mistake_shows_before_any_run(here, spec, why):
    (here / "my.py").write_text(FIRST_FIT)
    (here / "broken.py").write_text("def f(:")
    with pytest.raises(InputError, match=why):
        gap(PAIR, spec)


@given(problems(["span", "robust"]).filter(lambda problem: not network(problem).roles))
def test_the_views_say_what_the_problem_does(problem):
    net, graph = network(problem), problem.graph()
    again = network(from_matrix(problem.separation_matrix(), problem.demands()))
    assert (again.demand, again.co_cell, again.neighbours) == (net.demand, net.co_cell, net.neighbours)
    from_the_graph = from_graph(nx.Graph(graph), channels=problem.channels, ignore=["allowed_bcch", "allowed_tch"])
    assert network(from_the_graph).neighbours == net.neighbours
    assert [graph.nodes[name]["co_cell_separation"] for name in net.ids] == net.co_cell
    stated = sum(np.dot(co, problem.parameters.period_weights or [1] * len(co)) for _, _, co, _ in problem.interference)
    assert problem.interference_matrix()[:, :, 0].sum() == pytest.approx(stated * (problem.objective == "robust"))
