"""`channelwise` where its search has work to do. The conformance tests hold it to brute force as it comes."""

import random
from contextlib import ExitStack, contextmanager
from itertools import combinations, permutations
from unittest.mock import patch

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings

from freqbench.harness import bound, solve
from freqbench.harness.engine.auto import close_gap
from freqbench.instances import Cell, InputError, Problem, from_graph, read
from freqbench.instances.clock import CLOCK
from freqbench.models.channelwise.ascent import ascend
from freqbench.models.channelwise.method import CHANNELWISE
from freqbench.models.channelwise.thresholds import solve as solve_whole
from tests.strategies import SEEDS, crowded_problems, dense_problems, problems
from tests.support import close_to, keep_components, new_run, truth
from tests.whole_costs import whole_cost_problem

COSTS = ["violations", "interference", "robust"]
# Each makes a small problem take a path that otherwise only a large one takes.
CRAMPED = [
    {"thresholds.FIRST_CLASSES": 4, "thresholds.MORE_CLASSES": 2},
    {"paths.MOST_SCANNED": 3, "paths.WORKING_SET": 4, "paths.CHUNK": 5, "search.graph.SCANS": 7},
    {"paths.ROUNDS": 0, "classes.MOST_ROUNDS": 0},
    {"search.depth_first.FEW_STEPS": 0, "search.depth_first.MOST_SEEN": 1},
    {"search.depth_first.TALLY_WORK": 0},
]


@contextmanager
def cramped(seed):
    rng = random.Random(seed)
    with ExitStack() as stack:
        for limits in (limits for limits in CRAMPED if rng.random() < 0.5):
            for name, value in limits.items():
                stack.enter_context(patch(f"freqbench.models.channelwise.{name}", value))
        yield


def solved_whole(problem, seed, start=None):
    """With no reductions, and no plan unless one is given. `Findings` raises if any bound passes the last plan."""
    run = new_run(problem, seed=seed, workers=1 + seed % 3)
    if start:
        run.findings.offer(start)
    with cramped(seed):
        solve_whole(run)
    assert run.findings.closed
    return run.findings.confirm().value


def larger_problem(seed):
    """Too large for brute force. Each feature is often absent, so that the band keeps its symmetries."""
    rng = random.Random(seed)
    objective, ids, size = rng.choice(COSTS), "ABCDEFG"[: rng.randint(5, 7)], rng.randint(4, 7)
    channels = sorted(rng.sample(range(size + 2), size)) if rng.random() < 0.25 else list(range(size))
    blocking, moving, handing, soft, adjacent, whole = (
        rng.random() < chance for chance in (0.2, 0.2, 0.2, 0.3, 0.8, 0.4)
    )
    reach, periods = rng.choice([1, 2, 2, 3]), rng.randint(1, 3)

    def amount():
        return rng.randint(0, 4) if whole else rng.uniform(0, 4)

    def amounts(scale=1):
        return [scale * amount() for _ in range(periods)]

    cells = [
        Cell(
            name,
            demand=rng.choice([1, 1, 2]),
            blocked=tuple(rng.sample(channels, blocking)),
            current=(rng.choice(channels),),
            move_cost=amount() if moving and objective != "violations" else None,
        )
        for name in ids
    ]
    pairs, share = list(combinations(ids, 2)), 0.8 if objective == "violations" else 0.1
    return Problem(
        cells,
        [(a, b, rng.randint(1, reach)) for a, b in pairs if rng.random() < share],
        objective=objective,
        channels=channels,
        interference=[(*pair, amounts(2), amounts(adjacent)) for pair in permutations(ids, 2) if rng.random() < 0.6],
        soft_separations=[(*pair, rng.randint(1, 4), amount()) for pair in rng.sample(pairs, 4 * soft)],
        handovers=rng.sample(pairs, 2 * (handing and objective != "violations")),
        parameters={"co_cell_separation": reach, "handover_separation": (2, 1, 1, 0)},
    )


@pytest.mark.slow
@given(problems(COSTS) | crowded_problems(COSTS) | dense_problems(COSTS), SEEDS)
def test_every_path_of_it_equals_brute_force(problem, seed):
    problem = problem.replace(equalities=())
    assert solved_whole(problem, seed) == close_to(truth(problem).value)


@pytest.mark.slow
@given(SEEDS)
def test_every_path_of_it_is_exact_under_large_whole_costs(seed):
    problem = whole_cost_problem(seed, (5, 6), (2, 3), ["interference", "robust"])
    assert solved_whole(problem, seed) == truth(problem).value


@pytest.mark.parametrize("seed", range(6))
def test_tiny_costs_are_told_apart_beside_huge_ones(seed):
    """The first plans that it meets cost 10^20 times the optimum."""
    rng = random.Random(seed)
    costs = [(a, b, rng.choice([1e12, 1e-8 * rng.random()]), 1e-9 * rng.random()) for a, b in combinations("ABCDE", 2)]
    problem = Problem(map(Cell, "ABCDE"), objective="interference", channels=4, interference=costs)
    assert solved_whole(problem, seed) == close_to(truth(problem).value)


@pytest.mark.parametrize("seed", [157, 182])
def test_it_proves_networks_that_fill_their_band(seed):
    """Raising all prices alike then changes no bound, and rounding may seem to reward it."""
    rng = random.Random(seed)
    ids = "ABCDEFG"[: rng.randint(3, 7)]
    cells, scale = [Cell(name, demand=rng.choice([1, 1, 2])) for name in ids], rng.choice([1, 1e9, 1e-6])
    problem = Problem(
        cells,
        [(a, b, 1) for a, b in combinations(ids, 2)],
        objective=rng.choice(["interference", "robust"]),
        channels=sum(cell.demand for cell in cells) + rng.choice([0, 0, 1]),
        interference=[(*pair, scale * rng.random(), scale * rng.random()) for pair in permutations(ids, 2)],
    )
    assert solve(problem, "channelwise", workers=1).status == "optimal"


@pytest.mark.slow
@given(SEEDS)
@settings(max_examples=settings.default.max_examples // 4)
def test_it_agrees_with_cpsat_on_larger_problems(seed):
    problem = larger_problem(seed)
    start = solve(problem, "best", iterations=4).plan if seed % 2 else None
    value = solved_whole(problem, seed, start)
    assert value == close_to(solve(problem, "cpsat", workers=1).value)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "optimum"), [("K-20", 3.5762), ("K-30", 2.4437), ("siemens1-9", 2.5926), ("siemens1-12", 3.4687)]
)
def test_it_proves_pieces_of_real_networks(data, name, optimum):
    result = solve(data / f"cuts/{name}.json", "channelwise")
    assert (result.status, result.value) == ("optimal", pytest.approx(optimum))


@pytest.mark.slow
def test_a_search_that_is_cut_short_keeps_its_bound():
    problem = read("mabed:stations=12,transceivers=20,periods=6,density=0.5")
    result = solve(problem, "channelwise", iterations=100)
    assert (result.status, result.proof) == ("feasible", "channelwise")
    assert 850 < result.bound < solve(problem, "channelwise").value == pytest.approx(941.8428)


def test_it_says_why_it_gives_up_and_auto_goes_on(monkeypatch, caplog):
    monkeypatch.setattr("freqbench.models.channelwise.classes.MOST_STEPS", 0)
    problem = from_graph(nx.gnp_random_graph(14, 0.7, seed=1), objective="violations", channels=3)
    assert solve(problem, "channelwise").status == "feasible"
    assert "channelwise gives up, as too many sets of cells could share a channel" in caplog.text
    assert solve(problem).status == "optimal"


def test_it_names_rounding_where_that_leaves_a_gap(monkeypatch, caplog):
    monkeypatch.setattr("freqbench.models.channelwise.thresholds.ROUNDING", 1e-4)
    result = solve("RGG_10", "channelwise")
    assert result.status == "feasible" and result.bound < result.value
    assert "channelwise gives up, as rounding could hide" in caplog.text


def test_auto_has_a_bound_where_no_exact_method_gets_one(monkeypatch):
    monkeypatch.setattr("freqbench.models.channelwise.classes.MOST_STEPS", 0)
    keep_components(monkeypatch, "channelwise", "semidefinite bound")
    problem = read("mabed:stations=12,transceivers=20,periods=6,density=0.5")
    run = new_run(problem, workers=2, deadline=CLOCK.now() + 60, until=lambda: bool(run.findings.bound))
    close_gap(run)
    assert run.findings.bound > 0


@pytest.mark.slow
def test_bound_lists_it_after_the_bounds_with_certificates():
    names = [each["method"] for each in bound("RGG_10").to_dict()["bounds"]]
    assert names.index("semidefinite bound") < names.index("channelwise")


@pytest.mark.parametrize(
    ("problem", "reason"),
    [
        (Problem([Cell("A"), Cell("B")], objective="violations", channels=3, equalities=[("A", "B", 1)]), "equalities"),
        (from_graph(nx.complete_graph(63), objective="violations", channels=9), "63 cells depend on each other"),
        (from_graph(nx.complete_graph(40), objective="violations", channels=9).replace(demand=2), "40 cells"),
        (from_graph(nx.complete_graph(4), objective="violations", channels=129).replace(demand=99), "128 channels"),
    ],
)
def test_it_says_why_it_declines(problem, reason):
    with pytest.raises(InputError, match=reason):
        solve(problem, "channelwise")


def test_the_largest_problems_that_it_takes():
    problem = from_graph(nx.complete_graph(62), objective="violations", channels=61)
    assert not CHANNELWISE.refusal(problem)
    assert solve(problem, "channelwise").bound == 1
    two = nx.disjoint_union(nx.cycle_graph(41), nx.cycle_graph(41))
    assert not CHANNELWISE.refusal(from_graph(two, objective="violations", channels=2))


def test_the_ascent_finds_the_top_of_a_function_with_corners():
    top, weights = np.arange(8.0), 10 ** np.linspace(-1, 1, 8)

    def oracle(point):
        return -weights @ abs(point - top), -weights * np.sign(point - top)

    assert ascend(oracle, np.zeros(8), 1.0, 1000, np.inf) == pytest.approx(top, abs=1e-2)


def test_the_ascent_does_not_follow_a_ray_that_hardly_rises():
    assert ascend(lambda point: (1e-12 * point.sum(), np.full(3, 1e-12)), np.zeros(3), 1.0, 1000, 5.0).max() < 10_000
