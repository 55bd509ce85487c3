"""The heuristics for `blocking`, `changes` and `reward`."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from freqbench.harness import solve
from freqbench.heuristics.best.traffic import annealing
from freqbench.heuristics.moves import plan_flags, reward_table
from freqbench.heuristics.papers.kamal import dsa
from freqbench.heuristics.papers.tzifa import trfa
from freqbench.instances import Cell, Problem, check, from_graph, read
from freqbench.instances.derived.spectrum import first_fit
from freqbench.models import MatchingModel
from tests.strategies import problems
from tests.support import CASES, close_to, known_cases, new_run


@pytest.mark.parametrize("listed", [True, False])
def test_the_greedy_is_far_from_the_optimum_on_grid4(listed, monkeypatch):
    if not listed:
        monkeypatch.setattr("freqbench.instances.derived.independent_sets.MOST_ENTRIES", 0)
    assert solve(CASES / "grid4.json", "afa-greedy").value == pytest.approx(0.0117, abs=0.0001 if listed else 0.01)


def test_a_covering_beats_a_bare_colouring():
    graph = nx.gnp_random_graph(30, 0.3, seed=1)
    nx.set_node_attributes(graph, {node: 1 + node % 7 for node in graph}, "load")
    uneven = from_graph(graph, objective="blocking", channels=30)
    covering, colouring = (solve(uneven, f"afa-partition:sets={s}") for s in ("covering", "colouring"))
    assert covering.value < colouring.value


@pytest.mark.parametrize(("file", "value"), known_cases("integer model"))
def test_best_is_within_one_percent_on_the_grids(file, value):
    assert solve(CASES / file, "best", iterations=400_000).value <= 1.01 * value


@given(problems(["blocking", "changes"], cells=7, channels=9, demand=3))
def test_the_annealers_cost_is_the_checkers(problem):
    annealer = annealing.TrafficAnnealer(new_run(problem))
    for length in (1, 5, 40):
        annealer.anneal(length)
        held, costs = annealer.holdings.held.reshape(annealer.shape), annealer.costs
        loose = problem.replace(objective="blocking", cells=[vars(c) | {"load": c.load or 0} for c in problem.cells])
        verdict = check(loose, plan_flags.plan_of(problem, held))
        # A cell that keeps one channel at most may crowd its surplus, which it sheds.
        crowded = {(cell.id, cell.id) for cell in problem.cells if cell.demand <= 1 and annealer.retuning}
        assert {breach.cells for breach in verdict.broken} <= crowded and (costs.size == held.sum(axis=1)).all()
        assert annealer.run.findings.confirm().value == (None if costs.now.best == np.inf else close_to(costs.now.best))
        if problem.objective == "blocking":
            assert costs.now.cost == close_to(verdict.value)


@given(problems(["reward"], cells=7, channels=5), st.integers(0, 99))
def test_the_books_follow_the_checker(problem, seed):
    assume(first_fit(problem))
    rng = np.random.default_rng(seed)
    table = reward_table.new_reward_table(problem, rng)
    reward_table.load(table, plan_flags.held_in(problem, first_fit(problem)))
    held = table.h.held.reshape(len(problem.cells), -1)
    for cell in rng.integers(len(held), size=20):
        out, into = rng.choice([-1, *np.flatnonzero(held[cell])]), rng.integers(-1, held.shape[1])
        reward_table.exchange(table, cell, out, into)
        assert table.now.reward == pytest.approx(check(problem, plan_flags.plan_of(problem, held)).value)


def test_the_matching_phase_is_the_exact_matching():
    problem = read("retune")
    current = plan_flags.current(problem)
    initial = plan_flags.flags(problem.channels, (cell.proposed for cell in problem.cells))
    matched = trfa.match_frequencies(initial, current, plan_flags.allowed(problem))
    assert (matched & current).sum() == MatchingModel(initial.T.astype(int) @ current).solve().weight
    assert (matched.sum(axis=1) == initial.sum(axis=1)).all()


def test_the_cell_phase_releases_what_a_neighbour_waits_for():
    """A takes 1 back. It releases 4 and not 3, so B can take 4 back, and then C may not."""
    cells = [Cell("A", demand=2, current=(1,)), Cell("B", current=(4,)), Cell("C", current=(4,))]
    problem = Problem(cells, [("A", "B", 1), ("B", "C", 1), ("A", "C", 1)], objective="changes", channels=6)
    held = plan_flags.held_in(problem, {"A": [3, 4], "B": [5], "C": [6]})
    final = trfa.restore_in_cells(held, plan_flags.current(problem), plan_flags.separation_matrix(problem))
    assert plan_flags.plan_of(problem, final) == {"A": [1, 3], "B": [4], "C": [6]}


def test_h_trfa_reports_each_phase():
    result = solve("retune:size=7", "h-trfa")
    phases = result.details["phases"]
    assert [phase["phase"] for phase in phases] == ["initial", "network", "cell"]
    assert phases[0]["unnecessary"] > phases[1]["unnecessary"] >= phases[2]["unnecessary"]
    assert phases[2]["unavoidable"] + phases[2]["unnecessary"] == result.value


def test_dsa_tabu_takes_the_papers_800_steps_and_repeats_no_reward():
    assert solve("hex19-3-3-3", "dsa-tabu").iterations == 800
    table = reward_table.new_reward_table(read("hex19-3-3-3"), np.random.default_rng(0))
    dsa.random_plans(table, 4, 1)
    memory = dsa.TabuList(np.zeros(200), 1e-9, dsa.record(added=0))
    dsa.advance(table, memory, 200)
    assert np.diff(np.sort(memory.rewards)).min() > 1e-9


@pytest.mark.parametrize(("file", "value"), known_cases("short annealing")[::6])
def test_best_matches_the_listed_rewards(file, value):
    assert solve(CASES / file, "best", iterations=60_000).value > value - 1e-3
