import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from freqbench.harness import solve
from freqbench.instances import from_graph, read
from freqbench.instances.derived.independent_sets import maximal_sets
from freqbench.instances.pair_model.network import network
from freqbench.models.cpsat import entry_points as cpsat
from freqbench.models.highs import entry_points as highs
from freqbench.models.patterns import generation
from freqbench.models.patterns.master import Master
from tests.strategies import problems
from tests.support import CASES, close_to, known_cases, new_run, truth


@pytest.mark.slow
@pytest.mark.parametrize("method", ["auto", "cpsat", "highs"])
@pytest.mark.parametrize(("file", "value"), known_cases("integer model"))
def test_the_grids_are_proved(method, file, value):
    result = solve(CASES / file, method)
    assert (result.status, result.value) == ("optimal", close_to(value))


@given(st.integers(1, 14), st.floats(0, 1), st.integers(0, 999))
def test_maximal_sets_are_the_complements_cliques(size, density, seed):
    graph = nx.gnp_random_graph(size, density, seed)
    sets = maximal_sets(network(from_graph(graph)), lambda: False)
    assert sorted(row.nonzero()[0].tolist() for row in sets) == sorted(
        map(sorted, nx.find_cliques(nx.complement(graph)))
    )


@pytest.mark.slow
@given(problems(["blocking", "changes"]))
@settings(max_examples=3 * settings.default.max_examples)
def test_the_pattern_bound_never_passes_the_optimum(problem):
    run, master = new_run(problem), Master(problem)
    generation.relax(run, master, generation.listed_pricer(maximal_sets(master.net, lambda: False)))
    if (optimum := truth(problem).value) is not None:
        assert not run.findings.infeasible and (run.findings.bound or 0) <= optimum * (1 + 1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("backend", [cpsat, highs])
@pytest.mark.parametrize("route", ["shortlist", "pricing model"])
@given(problems(["blocking", "changes"]))
@settings(max_examples=settings.default.max_examples // 2)
def test_the_routes_for_large_networks_meet_brute_force(backend, route, monkeypatch, problem):
    monkeypatch.setattr("freqbench.models.patterns.integer_program.FEW_COLUMNS", 1)
    if route == "pricing model":
        monkeypatch.setattr("freqbench.instances.derived.independent_sets.MOST_ENTRIES", 0)
    run = new_run(problem)
    backend.solve_problem(run)
    assert (run.findings.closed, run.findings.value) == (True, close_to(truth(problem).value))


@pytest.mark.parametrize("method", ["cpsat", "highs"])
def test_tiny_blocking_does_not_drown_in_tolerances(method):
    light = read("square:rows=2,columns=3,load=0.5", objective="blocking", channels=8)
    result = solve(light.replace(parameters={"channels_per_carrier": 16}), method)
    assert result.status == "optimal" and 0 < result.bound <= result.value < 1e-40
    assert {len(channels) for channels in result.plan.values()} == {2}


@pytest.mark.slow
def test_harmonisation_on_the_7x7_grid_is_proved():
    exact, heuristic = solve("retune:size=7", "highs"), solve("retune:size=7", "h-trfa")
    assert exact.status == "optimal" and exact.value < heuristic.value
