"""Random tiny problems, the known cases, and ways to run the product."""

import csv
import json
import subprocess
import sys
import time
from dataclasses import replace
from functools import cache
from itertools import combinations, combinations_with_replacement, permutations
from pathlib import Path

import networkx as nx
import psutil
import pytest
from hypothesis import strategies as st
from typer.testing import CliRunner

from freqbench.harness import solve
from freqbench.harness.cli import app
from freqbench.instances import Cell, Problem, from_graph, read
from freqbench.instances.findings import Findings
from freqbench.instances.method import Run
from freqbench.instances.objectives import OBJECTIVES

ROOT = Path(__file__).parent.parent
CASES = Path(__file__).parent / "cases"
ASSIGNMENT = ("span", "order", "violations")
TRAFFIC = ("blocking", "changes", "reward")
COMMAND = [sys.executable, "-m", "freqbench.harness.cli"]


def known_cases(method="full enumeration"):
    with (CASES / "expected.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["objective"] in OBJECTIVES]
    return [(row["file"], float(row["value"])) for row in rows if row["method"].startswith(method)]


_PARAMETERS = {
    "blocking": {"channels_per_carrier": st.sampled_from([7, 1, 16])},
    "reward": {
        "cost_per_mhz": st.sampled_from([5, 50, 0, 0.1]),
        "cir_cap_db": st.sampled_from([20, 3, 60]),
        "path_loss": st.sampled_from([3, 2, 4.5]),
        "user_revenue": st.sampled_from([10, 1e4, 0]),
    },
}


def _traffic(objective, number, numbers):
    shift = st.sampled_from([0, 0.4, 0.99])
    fields = {
        "blocking": {"load": st.sampled_from([8, 0, 0.01, 300]) | st.floats(0.1, 40)},
        "changes": {"current": st.sets(numbers, max_size=3).map(tuple)},
        "reward": {
            "users": st.sampled_from([5, 0, 1, 14, 40]),
            "x": shift.map(lambda x: 2 * (number % 2) + x),
            "y": shift.map(lambda y: 2 * (number // 2) + y),
        },
    }
    return st.fixed_dictionaries(fields.get(objective, {}))


@st.composite
def problems(draw, objectives=ASSIGNMENT, cells=4, channels=6, demand=2):
    """Tiny problems with every feature: holes in the spectrum, blocks, sites, zero demands, no valid plan."""
    objective = draw(st.sampled_from(objectives))
    if OBJECTIVES[objective].least_channels is not None:  # brute force meets every subset of the channels
        channels = min(channels, 3) if cells <= 4 else channels
    plain = objective in TRAFFIC and draw(st.sampled_from([True, True, False]))
    ids = [chr(ord("A") + number) for number in range(draw(st.sampled_from([*range(cells, 0, -1), cells, cells])))]
    numbers = st.integers(0, channels + 3)
    spectra = [st.integers(max(1, channels - 3), channels), st.sets(numbers, min_size=2, max_size=channels)]
    if objective == "span" and len(ids) <= 3:
        spectra.append(st.none())
    members = [
        Cell(
            name,
            demand=draw(st.sampled_from([1, 1, demand, *range(demand + 1)])),
            site=draw(st.sampled_from([None, None, "north", "south"])),
            blocked=tuple(draw(st.sets(numbers, max_size=2))),
            **draw(_traffic(objective, number, numbers)),
        )
        for number, name in enumerate(ids)
    ]
    distances = st.sampled_from([1, 0, 0] if plain else [1, 1, 1, 0, 0, 2, 2, 3])
    separations = [(a, b, draw(distances)) for a, b in combinations(ids, 2)]
    separations += draw(st.lists(st.tuples(st.sampled_from(ids), st.sampled_from(ids), distances), max_size=2))
    parameters = {"co_cell_separation": draw(distances), "co_site_separation": draw(distances)}
    parameters |= draw(st.fixed_dictionaries(_PARAMETERS.get(objective, {})))
    spectrum = draw(st.one_of(spectra))
    more = draw(_relations(objective, members, spectrum)) if objective not in TRAFFIC else {"cells": members}
    parameters |= more.pop("parameters", {})
    return Problem(separations=separations, objective=objective, channels=spectrum, parameters=parameters, **more)


@st.composite
def _relations(draw, objective, cells, spectrum):
    """Interference, and sometimes the handovers of GSM or the rules of radio links."""
    pairs, more = list(permutations([cell.id for cell in cells], 2)), {"cells": cells, "parameters": {}}
    some = st.lists(st.sampled_from(pairs), max_size=3) if pairs else st.just([])
    amounts = st.sampled_from([1, 0, 7, 0.003, 1000]) | st.floats(0.01, 10)
    if OBJECTIVES[objective].weighted:
        per_period = st.lists(amounts, min_size=(periods := draw(st.integers(1, 3))), max_size=periods)
        more["interference"] = [
            (*pair, draw(per_period), draw(per_period)) for pair in pairs if draw(st.integers(0, 3)) < 3
        ]
        more["parameters"]["period_weights"] = draw(st.none() | per_period)
        more["parameters"]["criteria_weights"] = draw(st.sampled_from([(1, 1, 1), (1, 0.5, 3), (0.2, 1, 0)]))
    kind = draw(st.sampled_from(["plain", "plain", "handovers", "links"]))
    if kind == "handovers":
        more["handovers"] = draw(some)
        more["parameters"]["handover_separation"] = draw(st.sampled_from([(2, 1, 2, 1), (2, 2, 2, 2), (0, 3, 1, 0)]))
    elif kind == "links" and spectrum:
        more["soft_separations"] = [(*pair, draw(st.integers(0, 4)), draw(amounts)) for pair in draw(some)]
        if len(cells) > 1 and draw(st.integers(0, 3)) < 3:
            cells[:2] = [replace(cell, demand=1) for cell in cells[:2]]
            more["equalities"] = [("B", "A", draw(st.integers(0, 3)))]
        if draw(st.booleans()):
            cells[-1] = replace(cells[-1], current=(2, draw(st.integers(3, 5))), move_cost=draw(amounts))
    return more


@st.composite
def crowded_problems(draw, objectives):
    """Nearly every pair is separated, often widely, and nothing is blocked: bounds and symmetry have work to do."""
    problem = draw(problems(objectives))
    if OBJECTIVES[problem.objective].least_channels is not None:
        return problem
    ids = [cell.id for cell in problem.cells]
    distances = st.sampled_from(draw(st.sampled_from([[1, 1, 1, 0], [2, 1, 2, 3, 0], [2, 2, 1]])))
    rows = [(a, b, draw(distances)) for a, b in combinations_with_replacement(ids, 2)]
    cells = [replace(cell, blocked=(), site=None) for cell in problem.cells]
    channels = draw(st.integers(2, 11 if problem.objective == "span" else 5))
    return problem.replace(
        cells=cells, separations=rows, channels=channels, parameters=replace(problem.parameters, co_cell_separation=1)
    )


@st.composite
def sparse_problems(draw, objectives):
    """Six cells with few relations, so that some are easy and some stand apart."""
    objective, ids = draw(st.sampled_from(objectives)), "ABCDEF"
    pairs = st.lists(
        st.sampled_from([("A", "B"), ("B", "C"), ("A", "C"), ("D", "E"), ("E", "F"), ("F", "D"), ("C", "D")]),
        min_size=2,
        max_size=8,
    )
    widest = draw(st.integers(1, 2))
    return Problem(
        [Cell(name, demand=draw(st.sampled_from([1, 1, 1, 2, 0])) if name in "AD" else 1) for name in ids],
        [(a, b, draw(st.integers(1, widest))) for a, b in draw(pairs)],
        objective=objective,
        channels=draw(st.sampled_from([2, 3, (2, 3, 7), *([5] if objective == "span" else [])])),
        interference=[(a, b, draw(st.integers(0, 5)), widest - 1) for a, b in draw(pairs)],
    )


@st.composite
def damaged(draw, clean, junk):
    """Text or bytes with a stretch, or the whole end, replaced by junk."""
    start = draw(st.integers(0, len(clean)))
    return clean[:start] + draw(junk) + clean[start + draw(st.sampled_from([0, 1, 2, 3, 5, 9, len(clean)])) :]


def assert_not_past_the_optimum(found, problem=None):
    problem = problem or found.problem
    if (optimum := truth(problem).value) is not None:
        assert not found.infeasible
        if found.bound is not None:
            assert OBJECTIVES[problem.objective].sign * (found.bound - optimum) <= 1e-7 + 1e-9 * abs(optimum)


@cache
def truth(problem):
    result = solve(problem, "brute")
    assert result.status in ("optimal", "infeasible")
    return result


def new_run(problem, **limits):
    return Run(Findings(problem), **limits)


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
