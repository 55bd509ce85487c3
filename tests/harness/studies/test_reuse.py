"""A stored run is reused only if it would be made in the same way today."""

import importlib
import os
import py_compile
import shutil
import subprocess
import sys

import pytest

from freqbench.harness import Interrupted, gap, read_store
from freqbench.harness.plugins.lookup import choose
from freqbench.harness.studies import study_job
from freqbench.instances import Cell, Problem
from tests.harness.studies.test_studies import rewrite_environments, stored
from tests.support import cli, posix_only

ONE_CELL = Problem([Cell("A")], name="one")


def study(heuristic, **settings):
    """The mean value, and how many runs of the heuristic had to be made."""
    before = max(stored("s.db"), 1)
    report = gap(ONE_CELL, heuristic, **{"seeds": 2, "workers": 1, "time_limit": 30, "store": "s.db"} | settings)
    return report.results[0].heuristics[0].mean, stored("s.db") - before


def follows_changes(heuristic, change):
    """`change(n)` makes the heuristic give the value n."""
    change(2)
    first, again = study(heuristic), study(heuristic)
    change(3)
    return [first, again, study(heuristic)]


REUSED_UNTIL_CHANGED = [(2, 2), (2, 0), (3, 2)]
ALWAYS_RUN = [(2, 2), (2, 2), (3, 2)]


@pytest.fixture
def library(here, monkeypatch):
    """A folder on the search path, which is not that of the heuristic."""
    (here / "lib").mkdir()
    monkeypatch.syspath_prepend(here / "lib")
    return here / "lib"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "file", "content"),
    [
        ("import steps\ndef f(*_): return [steps.N]", "lib/steps.py", "N = {}"),
        ("def f(*_):\n import steps\n return [steps.N]", "lib/steps.py", "N = {}"),
        ("import importlib\ndef f(*_): return [importlib.import_module('steps').N]", "steps.py", "N = {}"),
        ("import sys\nsys.path.append('far')\nimport steps\ndef f(*_): return [steps.N]", "far/steps.py", "N = {}"),
        ("import steps\ndef f(*_): return [steps.N]", "site-packages/steps/__init__.py", "N = {}"),
        ("def f(*_): return [int(open('n.txt').read())]", "n.txt", "{}"),
        ("import numpy as np\ndef f(*_): return [int(np.loadtxt('n.txt'))]", "n.txt", "{}"),
        ("from pathlib import Path\nN = int(Path('n.txt').read_text())\ndef f(*_): return [N]", "n.txt", "{}"),
        ("import time\ndef f(*_):\n yield [int(open('n.txt').read())]\n time.sleep(500)", "n.txt", "{}"),
    ],
    ids=["module", "lazy", "dynamic", "own path", "installed", "data", "NumPy", "on import", "stopped"],
)
def test_what_a_function_loads_or_reads(here, library, monkeypatch, source, file, content):
    monkeypatch.syspath_prepend(here / "site-packages")
    (here / "my.py").write_text(source)
    (here / file).parent.mkdir(parents=True, exist_ok=True)

    def change(value):
        (here / file).write_text(content.format(value))

    change(2)
    limit = 0.5 if "sleep" in source else 30
    first, again = study("my.py:f", time_limit=limit), study("my.py:f", time_limit=limit)
    change(3)
    assert [first, again, study("my.py:f", time_limit=limit)] == REUSED_UNTIL_CHANGED


@pytest.mark.slow
def test_a_variable_that_it_reads_and_no_other(here, monkeypatch):
    (here / "my.py").write_text("import os\ndef f(*_): return [int(os.getenv('STEPS'))]")
    assert follows_changes("my.py:f", lambda n: monkeypatch.setenv("STEPS", str(n))) == REUSED_UNTIL_CHANGED
    monkeypatch.setenv("SOMETHING_ELSE", "1")
    assert study("my.py:f") == (3, 0)


@pytest.mark.slow
def test_a_folder_that_it_lists(here):
    (here / "my.py").write_text("import glob\ndef f(*_): return [len(glob.glob('parts/*'))]")
    (here / "parts").mkdir()
    (here / "parts/1").touch()
    assert follows_changes("my.py:f", lambda n: (here / f"parts/{n}").touch()) == REUSED_UNTIL_CHANGED


@pytest.mark.slow
def test_another_module_of_the_same_name_and_one_that_was_missing(here, monkeypatch):
    (here / "my.py").write_text("try:\n from steps import N\nexcept ImportError:\n N = 9\ndef f(*_): return [N]")
    assert study("my.py:f") == (9, 2)

    def change(value):
        (here / f"v{value}").mkdir()
        (here / f"v{value}/steps.py").write_text(f"N = {value}")
        monkeypatch.syspath_prepend(here / f"v{value}")

    assert follows_changes("my.py:f", change) == REUSED_UNTIL_CHANGED


@pytest.mark.slow
def test_an_imported_function_and_its_stale_bytecode(here, library, monkeypatch):
    def change(value):
        (library / "edited.py").write_text(f"def f(*_): return [{value}]")
        os.utime(library / "edited.py", (10**9, 10**9))

    change(2)
    py_compile.compile(library / "edited.py")
    monkeypatch.setitem(sys.modules, "edited", importlib.import_module("edited"))
    assert follows_changes(sys.modules["edited"].f, change) == REUSED_UNTIL_CHANGED


@pytest.mark.slow
def test_a_copy_of_the_folder_is_held_to_its_own_files(here, monkeypatch):
    (here / "one").mkdir()
    monkeypatch.chdir(here / "one")
    (here / "one/my.py").write_text("def f(*_): return [int(open('n.txt').read())]")
    (here / "one/n.txt").write_text("2")
    study("my.py:f")
    monkeypatch.chdir(shutil.copytree(here / "one", here / "two"))
    assert follows_changes("my.py:f", lambda n: (here / "two/n.txt").write_text(str(n))) == [(2, 0), (2, 0), (3, 2)]


@pytest.mark.slow
def test_a_log_that_it_writes_changes_nothing_and_going_back_finds_the_old_runs(here):
    (here / "my.py").write_text("def f(*_):\n open('log', 'a').write('x')\n return [int(open('n.txt').read())]")
    assert follows_changes("my.py:f", lambda n: (here / "n.txt").write_text(str(n))) == REUSED_UNTIL_CHANGED
    (here / "n.txt").write_text("2")
    assert study("my.py:f") == (2, 0)


@pytest.mark.slow
def test_a_failed_run_is_tried_again_in_the_same_study(here):
    (here / "my.py").write_text("import os\ndef f(p, seed, t): return [2 // (seed == 0 or os.path.exists('mended'))]")
    assert study("my.py:f") == (2, 2)
    (here / "mended").touch()
    assert study("my.py:f") == (2, 1)
    assert read_store("s.db", study=1).results[0].heuristics[0].gap == 1


def script(path, value):
    path.write_text(f"#!/bin/sh\necho {value}\n")
    path.chmod(0o755)


@pytest.mark.slow
@posix_only
@pytest.mark.parametrize(
    "spec", ["cmd:./wrap.sh {dimacs}", "cmd:env bin/solver {dimacs}", "cmd:solver {dimacs}", "my.py:f"]
)
def test_what_we_cannot_see_runs_again(here, monkeypatch, caplog, spec):
    (here / "bin").mkdir()
    monkeypatch.setenv("PATH", str(here / "bin"), prepend=os.pathsep)
    (here / "my.py").write_text("import subprocess\ndef f(*_): return [int(subprocess.check_output('solver'))]")
    script(here / "wrap.sh", "$(bin/solver)")
    assert follows_changes(spec, lambda n: script(here / "bin/solver", n)) == ALWAYS_RUN
    assert "give --reuse" in caplog.text
    assert study(spec, reuse=True) == (3, 0)
    assert [read_store("s.db", study=n).results[0].heuristics[0].mean for n in (1, 2, 3)] == [2, 2, 3]


@pytest.mark.slow
@posix_only
def test_what_we_cannot_see_serves_to_go_on_with_an_unfinished_study(here, monkeypatch):
    def interrupt(store, finished, is_reference):
        add(store, finished, is_reference)
        if finished.job.limits.seed == 1:
            raise KeyboardInterrupt

    script(here / "solver", 2)
    add = study_job.Store.add
    with monkeypatch.context() as patch, pytest.raises(Interrupted):
        patch.setattr(study_job.Store, "add", interrupt)
        study("cmd:./solver {dimacs}", seeds=5)
    assert [study("cmd:./solver {dimacs}", seeds=5) for _ in range(2)] == [(2, 3), (2, 5)]


PROGRAM = """#include <stdio.h>
#include <stdlib.h>
int linked(void);
int main(void) {
    int in_file = 0;
    FILE *settings = fopen("settings.txt", "r");
    if (settings) fscanf(settings, "%d", &in_file);
    fputs("x", fopen("calls.log", "a"));
    printf("%d\\n", BUILT + linked() + in_file + (getenv("STEPS") ? atoi(getenv("STEPS")) : 0));
}"""


@pytest.mark.slow
@pytest.mark.skipif(not (shutil.which("cc") and shutil.which("ldd")), reason="it takes a C compiler and ldd")
def test_a_compiled_program_with_its_library_its_file_and_its_variable(here, monkeypatch):
    def build_library(value):
        subprocess.run(
            ["cc", "-shared", "-fPIC", "-xc", "-", "-o", "bin/libpart.so"],
            input=f"int linked(void) {{ return {value}; }}".encode(),
            check=True,
        )

    def build_program(value):
        words = ["cc", f"-DBUILT={value}", "main.c", "-o", "bin/solver", "-Lbin", "-lpart", f"-Wl,-rpath,{here}/bin"]
        subprocess.run(words, check=True, stderr=subprocess.DEVNULL)

    (here / "bin").mkdir()
    (here / "main.c").write_text(PROGRAM)
    monkeypatch.setenv("PATH", str(here / "bin"), prepend=os.pathsep)
    build_library(0)
    spec = "cmd:solver {dimacs}"
    assert follows_changes(spec, build_program) == REUSED_UNTIL_CHANGED
    changes = [
        lambda: build_library(1),
        lambda: (here / "settings.txt").write_text("1"),
        lambda: monkeypatch.setenv("STEPS", "1"),
    ]
    for value, change in enumerate(changes, 4):
        change()
        assert [study(spec), study(spec)] == [(value, 2), (value, 0)]


@pytest.mark.slow
@pytest.mark.skipif(not (shutil.which("cc") and shutil.which("ldd")), reason="it takes a C compiler and ldd")
def test_a_library_that_a_function_loads(here):
    def build(value):
        source = f'#include <stdio.h>\nint value(void) {{ puts("called"); return {value}; }}'
        subprocess.run(["cc", "-shared", "-fPIC", "-xc", "-", "-o", "libmine.so"], input=source.encode(), check=True)

    (here / "my.py").write_text(
        "import ctypes\nLIBRARY = ctypes.CDLL('./libmine.so')\ndef f(*_): return [LIBRARY.value()]"
    )
    assert follows_changes("my.py:f", build) == REUSED_UNTIL_CHANGED


@posix_only
def test_a_program_that_is_rebuilt_during_a_study_does_not_count_as_the_first(here):
    script(here / "next", 3)
    script(here / "solver", "2; mv next solver 2>/dev/null; true")
    assert study("cmd:./solver {dimacs}") == (2, 2)


@posix_only
def test_a_file_outside_the_folder_counts_by_its_hash_and_does_not_travel(here):
    (here / "study").mkdir()
    script(here / "study/p.sh", 1)
    identities = set()
    for content in ("one key", "another"):
        (here / "licence.txt").write_text(content)
        plugin = choose(f"cmd:./p.sh {{dimacs}} --key=../licence.txt {here}/licence.txt", here / "study").options
        assert list(plugin.bundle.files) == ["./p.sh"]
        identities.add(plugin.identity)
    assert len(identities) == 2


@pytest.mark.slow
@pytest.mark.parametrize("part", ["freqbench", "source", "ortools", "numba"])
def test_after_an_upgrade_only_a_certified_optimum_stays(here, caplog, part):
    (here / "my.py").write_text("def f(*_): return [2]")
    assert [study(["dsatur", "my.py:f"]) for _ in range(2)] == [(1, 4), (1, 0)]
    rewrite_environments("s.db", {part: "0.0"})
    assert study(["dsatur", "my.py:f"]) == (1, 4)
    assert "another version of freqbench or its solvers are made again" in caplog.text
    assert [read_store("s.db", study=n).environments[-1][part] == "0.0" for n in (1, 2)] == [True, False]


@pytest.mark.slow
def test_the_flag_for_reuse(here):
    (here / "my.py").write_text("import os\ndef f(*_):\n os.system('cd .')\n return None")
    (here / "s.toml").write_text('seeds = 1\ninstances = ["hex"]\nmethods = ["my.py:f"]')
    counts = []
    for command in (["run", "s.toml"], ["run", "s.toml", "--reuse"], ["run", "s.toml"]):
        assert cli(*command).exit_code == 0
        counts.append(stored("s.sqlite"))
    assert counts == [2, 2, 3]
