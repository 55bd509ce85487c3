"""A score is what the heuristic earned: from fresh state, without its compiling, and within its time."""

import os

import pytest

from freqbench.harness import gap, solve
from freqbench.harness.plugins.lookup import choose
from freqbench.instances import Cell, Problem
from tests.support import cli, posix_only

PATH = Problem([Cell(name) for name in "123"], [("1", "2", 1), ("2", "3", 1)], name="path")
ONE_CELL = Problem([Cell("A")], name="one")
# What a module may do on import, after which a fork is not to be had or would not be like a new import.
IMPORTS = {
    "plain": "",
    "no fork": "import os\nvars(os).pop('fork', None)\n",
    "a thread": "from concurrent.futures import ThreadPoolExecutor\nPOOL = ThreadPoolExecutor(1)\nPOOL.submit(int)\n",
}


def summary_of(folder, source, problem=PATH, **settings):
    (folder / "my.py").write_text(source)
    return gap(problem, "my.py:f", **{"seeds": 3, "workers": 1, "time_limit": 30} | settings).results[0].heuristics[0]


def values_of(*arguments, **settings):
    return [run.error or run.value for run in summary_of(*arguments, **settings).runs]


@pytest.mark.slow
@pytest.mark.parametrize("start", IMPORTS)
def test_no_state_reaches_a_later_seed(here, start):
    (here / "helper.py").write_text("seen = []")
    source = f"""{IMPORTS[start]}import helper
best = None
def f(problem, seed, time_limit):
    global best
    if "POOL" in globals():
        POOL.submit(int).result()
    helper.seen.append(seed)
    plan = [1, 2, 1] if seed == 0 else [1, 2, 2 + len(helper.seen)]
    if best is None or max(plan) < max(best):
        best = plan
    return best"""
    assert values_of(here, source) == [2, 3, 3]


@pytest.mark.slow
def test_a_file_that_is_open_on_import_is_whole_in_each_run(here):
    (here / "plan.txt").write_text("1 2 3")
    source = "FILE = open('plan.txt')\ndef f(*_): return list(map(int, FILE.read().split()))"
    assert values_of(here, source) == [3] * 3


def test_a_log_that_is_open_on_import_gets_each_line_once(here):
    source = (
        "LOG = open('log', 'a')\nLOG.write('i')\ndef f(problem, seed, _):\n LOG.write(str(seed))\n return [1, 2, 3]"
    )
    summary_of(here, source)
    assert (here / "log").read_text().replace("i", "") == "012"
    assert (here / "log").read_text().count("i") == (1 if hasattr(os, "fork") else 3)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("generator", "draw", "distinct"),
    [
        ("random.Random()", "randrange(2, 10**6)", 3),
        ("random.Random(7)", "randrange(2, 10**6)", 1),
        ("np.random.default_rng()", "integers(2, 10**6)", 3),
        ("np.random.RandomState()", "randint(2, 10**6)", 3),
        ("np.random.default_rng(7)", "integers(2, 10**6)", 1),
    ],
)
def test_a_generator_of_the_module_differs_by_seed_unless_it_has_its_own(here, generator, draw, distinct):
    source = f"import random, numpy as np\nRNG = {generator}\ndef f(*_): return [RNG.{draw}]"
    values = values_of(here, source, ONE_CELL)
    assert len(set(values)) == distinct and values == values_of(here, source, ONE_CELL)


@pytest.mark.slow
@posix_only
@pytest.mark.parametrize("ending", ["time.sleep(500)", "1 / 0", "os._exit(3)"])
def test_a_run_that_is_stopped_or_crashes_costs_no_new_import(here, ending):
    source = f"""import os, time
open('imports', 'a').write('i')
def f(*_):
    yield [1, 2, 3]
    {ending}"""
    runs = summary_of(here, source, time_limit=0.3).runs
    assert (len(runs), (here / "imports").read_text()) == (3, "i")


@posix_only
def test_only_the_first_run_pays_for_importing_a_package_within_the_function(here):
    source = "import sys\ndef f(*_):\n paid = 'wave' not in sys.modules\n import wave\n return [1, 2, 3 + paid]"
    assert values_of(here, source) == [4, 3, 3]


def test_a_script_that_searches_as_it_is_imported_does_so_in_each_run(here):
    (here / "script.py").write_text("import os\nPLAN = [1, 2, 3 + int(os.environ.get('SEED', 9))]")
    source = "import os\ndef f(_, seed, limit):\n os.environ['SEED'] = str(seed)\n import script\n return script.PLAN"
    assert values_of(here, source) == [3, 4, 5]


KERNEL = """import numba, time
@numba.extending.overload(time.ctime)
def slow_to_compile():
    time.sleep(0.5)
    return lambda: 1
@numba.njit
def last():
    return time.ctime()
calls = []
"""
WATCHES_THE_CLOCK = """def f(problem, seed, time_limit):
    began = time.perf_counter()
    {}
    kernels.calls.append(kernels.last())
    return [1, 2, len(kernels.calls) if time.perf_counter() - began < time_limit else 9]"""


@pytest.mark.slow
@pytest.mark.parametrize(("above", "within"), [("import kernels", ""), ("", "import kernels")], ids=["top", "lazy"])
def test_a_function_that_compiles_gets_a_warm_up_and_none_of_its_state(here, above, within):
    (here / "kernels.py").write_text(KERNEL)
    assert values_of(here, f"import time\n{above}\n{WATCHES_THE_CLOCK.format(within)}", time_limit=0.45) == [2] * 3


@pytest.mark.slow
def test_what_the_warm_up_did_not_compile_is_not_timed(here):
    source = f"{KERNEL}def f(problem, seed, time_limit):\n return [1, 2, last() if seed else 3]"
    assert values_of(here, source, time_limit=0.3) == [3, 2, 2]


LATE = """import time
def slow(problem, seed, time_limit):
    time.sleep(time_limit + 0.4)
    return [1, 2, 1]
def punctual(problem, seed, time_limit):
    yield [1, 2, 3]
    time.sleep(time_limit + 0.4)
    yield [1, 2, 1]
"""


@pytest.mark.slow
def test_a_late_plan_is_no_hit(here):
    (here / "my.py").write_text(LATE)
    report = gap(PATH, ["my.py:slow", "my.py:punctual"], seeds=1, time_limit=0.2, workers=1)
    slow, punctual = report.results[0].heuristics
    assert (slow.hit_rate, slow.mean, slow.runs[0].late, punctual.mean) == (0, None, True, 3)
    assert slow.runs[0].error.startswith("late: its first plan came after")
    assert [each["mean_rank"] for each in report.to_dict()["methods"]] == [2, 1]
    assert [summary for _, summary in report.above(9)] == [slow]
    kept = solve(PATH, "my.py:slow", time_limit=0.2)  # which scores nothing
    assert (kept.value, kept.late) == (2, True)


@pytest.mark.slow
@pytest.mark.parametrize(("then", "value"), [("return", 2), ("time.sleep(500)", 3)])
def test_a_plan_just_past_the_limit_counts_if_the_generator_ends_with_it(here, monkeypatch, then, value):
    monkeypatch.setattr("freqbench.harness.engine.limits.OVERRUN_SECONDS", 2)
    (here / "my.py").write_text(
        f"import time\ndef f(p, s, limit):\n yield [1, 2, 3]\n time.sleep(limit)\n yield [1, 2, 1]\n {then}"
    )
    assert solve(PATH, "my.py:f", time_limit=0.2).value == value


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "value"),
    [("False", False), ("false", False), ("TRUE", True), ("None", None), (".5", 0.5), ("none", "none"), ("1_0", "1_0")],
)
def test_an_option_arrives_as_what_it_spells(here, text, value):
    (here / "my.py").write_text(f"def f(p, s, t, option): return [1 if repr(option) == {repr(value)!r} else 2]")
    assert solve(ONE_CELL, f"my.py:f:option={text}").value == 1


def test_our_own_methods_take_python_s_spelling_too():
    assert choose("hao:cch=False").options.cch is False
    assert cli("solve", "hex", "--method", "hao:cch=None").exit_code == 2


@pytest.mark.slow
def test_a_second_solve_sees_an_edit_outside_the_bundle_and_a_new_variable(here, monkeypatch):
    (here / "lib").mkdir()
    monkeypatch.syspath_prepend(here / "lib")
    (here / "my.py").write_text("import os, steps\ndef f(*_): return [steps.STEP + int(os.environ['SHIFT'])]")
    for step, shift in ((1, 10), (2, 10), (2, 20)):
        (here / "lib/steps.py").write_text(f"STEP = {step}")
        monkeypatch.setenv("SHIFT", str(shift))
        assert solve(ONE_CELL, "my.py:f").value == step + shift
        assert gap(ONE_CELL, "my.py:f", seeds=1, workers=1).results[0].heuristics[0].best == step + shift
