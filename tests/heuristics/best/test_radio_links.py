"""Our search for equalities, soft separations and move costs."""

import numpy as np
import pytest
from hypothesis import assume, given

from freqbench.harness import solve
from freqbench.heuristics.best.radio_links import annealing, annealing_kernel, order
from freqbench.heuristics.best.radio_links.breakout import Breakout
from freqbench.instances import Cell, InputError, Problem, check, read
from tests.strategies import link_problems, problems
from tests.support import new_run, truth


@given(problems(["interference", "violations"], cells=6, channels=10))
def test_the_tables_cost_is_the_checkers_and_a_merge_gains_what_it_says(problem):
    run, rng = new_run(problem, iteration_limit=500), np.random.default_rng(0)
    Breakout(run, rng).descend()
    assume(run.findings.plan)
    search = annealing.RegionAnnealer(new_run(problem), rng)
    kept = search.cost_net.values(run.findings.plan)
    assume(search.size)
    for _ in range(4):
        before = check(problem, search.cost_net.plan(kept)).value
        assert search._shares(kept).sum() == pytest.approx(before, rel=1e-5, abs=1e-9)
        found = search._anneal(kept, np.arange(search.size), annealing.AnnealSetting(search.largest_cost, np.inf), 1)
        gain = annealing_kernel.merge(search.state, kept, found, search.scratch)
        after = check(problem, search.cost_net.plan(kept)).value
        assert after == pytest.approx(before - gain, abs=1e-5 * before + 1e-9)


@pytest.mark.slow
@given(link_problems(["order"]))
def test_the_search_over_sets_of_channels_finds_the_optimum(problem):
    assert solve(problem, "best", iterations=3000).value == truth(problem).value


@pytest.mark.parametrize("left_out", ["RUNS", "TRIALS"])
def test_either_search_alone_moves_to_a_set_outside_the_plan_s(left_out, monkeypatch):
    """Each link has a pair of channels of its own in the start plan, and all could share one that none uses."""
    monkeypatch.setattr(order, left_out, 0)
    channels, ends = [*range(6), *range(10, 16)], [(f"{link}a", f"{link}b", link) for link in range(3)]
    cells = [
        Cell(name, blocked=tuple(f for f in channels if f % 10 not in (own, 5))) for *both, own in ends for name in both
    ]
    problem = Problem(cells, objective="order", channels=channels, equalities=[(a, b, 10) for a, b, _ in ends])
    start = {name: [own + 10 * side] for *both, own in ends for side, name in enumerate(both)}
    assert solve(problem, "best", start=start, iterations=3000).value == 2


@pytest.mark.parametrize(("method", "objective"), [("tabu", "order"), ("gts", "interference")])
def test_a_method_that_cannot_keep_equalities_says_so(method, objective):
    with pytest.raises(InputError, match="equalities"):
        solve(Problem([Cell("A"), Cell("B")], objective=objective, channels=3, equalities=[("A", "B", 2)]), method)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "objective", "value"),
    [("scen02", "order", 14), ("scen05", "span", 792), ("scen09", "interference", 15571)],
)
def test_best_reaches_listed_celar_values(data, name, objective, value):
    assert solve(read(data / "celar" / name, objective=objective), "best", iterations=100_000).value == value


def test_a_breakout_that_cycles_starts_again():
    separations = [("A", "C", 2), ("A", "E", 1), ("B", "E", 11), ("B", "F", 1), ("D", "E", 1), ("D", "F", 2)]
    cells, links = [Cell("A", blocked=(3,)), *map(Cell, "BCDEF")], [("A", "B", 10), ("C", "D", 10), ("E", "F", 10)]
    problem = Problem(cells, separations, objective="order", channels=(2, 3, 12, 13), equalities=links)
    assert {solve(problem, "best", iterations=3000, seed=seed).value for seed in range(12)} == {4}


def test_a_channel_that_two_pairs_share_can_stay_when_one_of_them_goes():
    cells = [Cell(name, blocked={"B": (10,), "C": (0,), "F": (20,)}.get(name, ())) for name in "ABCDEF"]
    separations = [("A", "C", 4), ("A", "D", 1), ("A", "E", 1), ("B", "C", 1), ("B", "F", 2)]
    links = [("A", "B", 10), ("C", "D", 10), ("E", "F", 10)]
    problem = Problem(cells, separations, objective="order", channels=(0, 3, 10, 13, 20), equalities=links)
    assert {solve(problem, "best", iterations=3000, seed=seed).value for seed in range(8)} == {4}
