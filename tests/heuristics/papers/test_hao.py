"""Hao, Dorne and Galinier's algorithms behave as they report. Every run is limited by iterations, not time."""

import numpy as np
import pytest
from hypothesis import given

from freqbench.harness import solve
from freqbench.heuristics.papers.hao import kernel
from freqbench.instances import read
from tests.heuristics.moves.support import assert_true_to_checker, crowded, loaded, verdict
from tests.heuristics.papers.support import mean


@pytest.mark.slow
@pytest.mark.parametrize(("name", "optimum"), [("8.150.30", 8), ("15.300.30", 15)])
def test_hao_reaches_the_planted_optimum_and_descent_does_worse(name, optimum):
    problem = read(name)
    assert mean(problem, "hao") == optimum < mean(problem, "hao-descent")


def test_the_candidate_list_beats_the_whole_neighbourhood_and_sampling():
    problem = read("8.75.25.3")
    spans = [mean(problem, f"hao:candidates={kind},max_iterations=5000") for kind in ("conflicts", "all", "sample")]
    assert spans[0] < min(spans[1:])


@pytest.mark.parametrize("option", ["cch=false", "start=regenerate", "tenure=3", "aspiration=false", "alpha=0.5"])
def test_each_option_of_hao_changes_the_search(option):
    problem = read("8.75.25.3")
    plain, changed = (solve(problem, method, iterations=5000) for method in ("hao", f"hao:{option}"))
    assert changed.plan != plain.plan


def test_hao_stops_at_the_papers_max_unless_told_otherwise():
    problem = read("4.20.40", objective="violations", channels=3)
    assert solve(problem, "hao").iterations == 100_000
    assert solve(problem, "hao", iterations=120_000).iterations == 120_000


def test_annealing_beats_greedy():
    assert mean("8.75.25.3", "annealing:sweeps=200") < mean("8.75.25.3", "dsatur")


@given(crowded)
def test_co_cell_handling_never_breaks_a_co_cell_rule(problem):
    configuration, spaced = loaded(problem, co_cell=True)
    t, width = configuration.table, len(configuration.channels)
    scratch = np.zeros(len(t.entry), np.int64), np.zeros(t.stride, bool)
    rules = kernel.HaoState(False, kernel.CONFLICTS, 0.1, True, 0.2, width, 10 * width, width, spaced, *scratch)
    for _ in range(10):
        kernel.advance(t, rules, 3)
        assert_true_to_checker(configuration)
        too_close = {
            breach.cells[0] for breach in verdict(configuration, t.channel).violated if len(set(breach.cells)) == 1
        }
        assert not too_close & set(np.array(configuration.network.ids)[spaced])


def test_each_success_is_noted_with_its_iterations():
    found = solve("8.75.25.3", "hao:max_iterations=2000")
    highest, iterations = zip(*found.details["successes"])
    assert list(highest) == sorted(set(highest), reverse=True) and highest[-1] == found.value
    assert sum(iterations) + 2000 == found.iterations
