"""The known cases, and ways to run the product."""

import csv
import json
import signal
import subprocess
import sys
import time
from functools import cache
from itertools import chain, combinations
from pathlib import Path

import networkx as nx
import psutil
import pytest
from typer.testing import CliRunner

from freqbench.harness import solve
from freqbench.harness.cli import app
from freqbench.harness.engine.scheduling import purposes
from freqbench.instances import check, from_graph, read
from freqbench.instances.derived.subnetworks import restricted
from freqbench.instances.problem.fields import has_bcch
from freqbench.instances.problem.objectives import OBJECTIVES
from freqbench.instances.problem.relations import RELATIONS
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Run
from tests.strategies import TRAFFIC

ROOT = Path(__file__).parent.parent
FOLDERS = ("instances", "models", "heuristics", "harness")
CASES = Path(__file__).parent / "cases"
FAULTS = Path(__file__).parent / "faults"
RELEASED = Path(__file__).parent / "released"
COMMAND = [sys.executable, "-m", "freqbench.harness.cli"]
WINDOWS = sys.platform == "win32"
posix_only = pytest.mark.skipif(WINDOWS, reason="Windows has no such signals, shell or permissions")

# Settings for a process that is to get Ctrl-C: on Windows a console of its own, and else no background job's deafness.
if WINDOWS:
    INTERRUPTIBLE = {"creationflags": subprocess.CREATE_NO_WINDOW}
else:
    INTERRUPTIBLE = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}


def press_ctrl_c(process):
    """On Windows it goes to every process on that console, as from the keyboard."""
    if not WINDOWS:
        return process.send_signal(signal.SIGINT)
    steps = f"k.FreeConsole(); k.AttachConsole({process.pid}) and k.SetConsoleCtrlHandler(None, True) or exit(1)"
    python(f"import ctypes; k = ctypes.windll.kernel32; {steps}; k.GenerateConsoleCtrlEvent(0, 0)")


def limited(kind, amount):
    """Settings for a process with a limit on its files' size ("FSIZE") or its memory ("AS")."""
    if WINDOWS or (kind == "AS" and sys.platform != "linux"):
        pytest.skip("this system cannot set that limit")
    import resource

    return {"preexec_fn": lambda: resource.setrlimit(getattr(resource, f"RLIMIT_{kind}"), (amount, amount))}


def known_cases(method="full enumeration"):
    with (CASES / "expected.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["objective"] in OBJECTIVES]
    return [(row["file"], float(row["value"])) for row in rows if row["method"].startswith(method)]


def assert_not_past_the_optimum(found, problem=None):
    problem = problem or found.problem
    if (optimum := truth(problem).value) is not None:
        assert not found.infeasible, f"refuted, optimum {optimum}: {problem.cells}, {problem.channels}"
        if found.bound is not None:
            past = OBJECTIVES[problem.objective].sign * (found.bound - optimum)
            assert past <= 1e-7 + 1e-9 * abs(optimum), (
                f"bound {found.bound}, optimum {optimum}: {problem.cells}, {problem.channels}"
            )


@cache
def truth(problem):
    result = solve(problem, "brute")
    assert result.status in ("optimal", "infeasible")
    return result


def new_run(problem, **limits):
    return Run(Findings(problem), **limits)


def keep_components(monkeypatch, *names):
    """Leave the scheduler only these bounds and exact methods, beside its searches."""
    kept = [component for component in purposes.PROVERS if component.name in names]
    assert len(kept) == len(names)
    monkeypatch.setattr(purposes, "PROVERS", kept)


def cli(*arguments):
    return CliRunner().invoke(app, [str(argument) for argument in arguments], catch_exceptions=False)


def cli_json(*arguments, code=0):
    outcome = cli(*arguments, "--json")
    assert outcome.exit_code == code, outcome.stderr
    return json.loads(outcome.stdout)


def python(script, **settings):
    """Run a script in an interpreter of its own, and return what it printed."""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=200, **settings)
    assert done.returncode == 0, done.stderr
    return done


@cache
def hard_problem(objective):
    """A problem that no method closes within seconds."""
    if OBJECTIVES[objective].weighted:
        return read("B_63_1", objective=objective)
    if objective in TRAFFIC:
        return read({"blocking": "tzifa:size=7", "changes": "retune:size=7", "reward": "kamal:rings=3"}[objective])
    channels = {"span": None, "order": 80, "violations": 12}[objective]
    graph = nx.gnp_random_graph(100, 0.5, seed=1)
    return from_graph(graph, objective=objective, channels=channels, parameters={"co_cell_separation": 2}).replace(
        demand=2
    )


def close_to(value):
    """Within the tolerance of "optimal", however small the value is."""
    return None if value is None else pytest.approx(value, rel=1e-6, abs=0 if value else 1e-7)


FIRST_FIT = """
def first_fit(problem, seed, time_limit):
    apart, plan = problem.separation_matrix(), []
    for a, cell in enumerate(problem.cells):
        plan.append(own := [])
        channel = 0
        while len(own) < cell.demand:
            channel += 1
            clear = all(abs(channel - f) >= apart[a, b] for b, held in enumerate(plan) for f in held)
            if clear and channel not in cell.blocked:
                own.append(channel)
    if problem.channels is None or max(map(max, plan)) <= problem.channels[-1]:
        return {cell.id: own for cell, own in zip(problem.cells, plan)}
"""


def eventually(condition, seconds=60):
    """Wait for it. The limit only guards against a hang."""
    end = time.monotonic() + seconds
    while not (outcome := condition()):
        assert time.monotonic() < end
        time.sleep(0.02)
    return outcome


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def every_plan(problem):
    """Each valid plan with its verdict, by the checker alone."""
    channels = sorted({*problem.channels, *(f for cell in problem.cells for f in cell.current or ())})
    any_number = OBJECTIVES[problem.objective].least_channels is not None

    def choices(cell):
        alone = problem.replace(cells=[cell], **dict.fromkeys(RELATIONS, ()))
        sizes = range(len(channels) + 1) if any_number else [cell.demand]
        sets = chain.from_iterable(combinations(channels, size) for size in sizes)
        firsts = (lambda own: range(max(1, len(own)))) if has_bcch(problem) else (lambda own: [0])
        orders = ([*own[i : i + 1], *own[:i], *own[i + 1 :]] for own in sets for i in firsts(own))
        return [own for own in orders if check(alone, {cell.id: own}).valid]

    plans = [{}]
    for count, cell in enumerate(problem.cells):
        part = restricted(problem, range(count + 1))
        longer = (plan | {cell.id: own} for own in choices(cell) for plan in plans)
        found = [(plan, verdict) for plan in longer if (verdict := check(part, plan)).valid]
        plans = [plan for plan, _ in found]
    return found
