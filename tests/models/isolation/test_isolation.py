import gc
import subprocess
import sys

import psutil
import pytest

from freqbench.harness import solve
from freqbench.instances import read
from freqbench.models import backends
from freqbench.models.cpsat.method import CPSAT
from freqbench.models.highs.method import HIGHS
from freqbench.models.isolation import parent
from tests.support import CASES, WINDOWS, eventually, has_ended, new_run, python

SPAN = CASES / "span-1.json"


@pytest.mark.slow
@pytest.mark.parametrize("order", ["highspy, ortools.sat.python.cp_model", "ortools.sat.python.cp_model, highspy"])
def test_both_solvers_import_into_one_process(order):
    assert python(f"import {order}; print('ok')").stdout == "ok\n"


@pytest.mark.slow
def test_a_script_needs_no_main_guard_and_may_shadow_our_folder_names(tmp_path):
    (tmp_path / "models.py").write_text("raise SystemExit('the wrong module')")
    (tmp_path / "script.py").write_text(
        f"from freqbench.harness import solve\nfor m in 'cpsat', 'highs': print(solve({str(SPAN)!r}, m).value)"
    )
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("7\n7\n", "")


@pytest.mark.slow
def test_ctrl_c_is_still_python_s_after_a_solve():
    script = f"""
import signal
from freqbench.harness import solve
signal.signal(signal.SIGINT, signal.default_int_handler)
solve({str(SPAN)!r}, "cpsat")
try:
    signal.raise_signal(signal.SIGINT)
except KeyboardInterrupt:
    print("caught")
"""
    assert python(script).stdout == "caught\n"


@pytest.mark.slow
def test_a_dead_idle_child_is_replaced():
    solve(SPAN, "cpsat")
    for child in parent.SOLVERS.idle:
        child.process.kill()
        child.process.wait()
    assert solve(SPAN, "cpsat").status == "optimal"


def test_a_child_that_dies_is_reported_and_claims_nothing(tmp_path, monkeypatch, caplog):
    (tmp_path / "dying.py").write_text("import os\ndef solver(run):\n run.findings.prove(2, 'x')\n os._exit(9)")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(parent.SOLVERS, "idle", [])
    run = new_run(read(SPAN))
    parent.run_isolated(run, "dying:solver")
    assert (run.findings.bound, run.findings.infeasible) == (2, False)
    assert "exit status 9" in caplog.text


@pytest.mark.slow
@pytest.mark.parametrize("method", [CPSAT, HIGHS], ids=lambda method: method.name)
def test_a_warm_up_leaves_a_process_ready_and_is_made_once(method, monkeypatch):
    parent.SOLVERS.close()
    backends.warm_up(method)
    (child,) = parent.SOLVERS.idle
    monkeypatch.setattr(backends, "run_isolated", lambda *_: pytest.fail("warmed twice"))
    backends.warm_up(method)
    assert parent.SOLVERS.idle == [child]


@pytest.mark.parametrize("is_paused", [False, True])
def test_a_solver_that_holds_the_gil_and_its_own_child_end_with_a_killed_parent(tmp_path, is_paused):
    (tmp_path / "stuck.py").write_text(
        """import os, subprocess, sys
def solver(run):
    other = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(500)"])
    print(os.getpid(), other.pid, file=sys.stderr, flush=True)
    sum(range(10**15))"""
    )
    script = f"""import sys; sys.path.append({str(tmp_path)!r})
from freqbench.instances import read
from freqbench.instances.runtime.method import Findings, Run
from freqbench.models.isolation.parent import run_isolated
import threading
run = Run(Findings(read("hex")))
threading.Thread(target=lambda: sys.stdin.read(1) and run.pause.request()).start()
run_isolated(run, "stuck:solver")"""
    with subprocess.Popen([sys.executable, "-c", script], stdin=subprocess.PIPE, stderr=subprocess.PIPE) as caller:
        pids = list(map(int, caller.stderr.readline().split()))
        assert len(pids) == 2 and not any(map(has_ended, pids))
        if is_paused:
            caller.stdin.write(b"p")
            caller.stdin.flush()
            assert eventually(lambda: psutil.Process(pids[0]).status() == psutil.STATUS_STOPPED)
        caller.kill()
    assert eventually(lambda: all(map(has_ended, pids)))


def test_a_killed_child_leaves_nothing_open():
    def opened():
        return psutil.Process().num_handles() if WINDOWS else psutil.Process().num_fds()

    before = opened()
    for _ in range(20):
        parent.Child(parent.SOLVERS.module).kill()
    assert eventually(lambda: gc.collect() >= 0 and opened() < before + 10)
