"""Tzifa et al.'s allocation and harmonisation."""

import networkx as nx
import pytest

from freqbench.harness import solve
from freqbench.heuristics.moves import plan_flags
from freqbench.heuristics.papers.tzifa import trfa
from freqbench.instances import Cell, Problem, from_graph, read
from freqbench.models import MatchingModel
from tests.support import CASES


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
