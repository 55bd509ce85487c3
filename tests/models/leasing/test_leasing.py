import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from freqbench.harness import solve
from freqbench.instances import read
from freqbench.models.cpsat import entry_points as cpsat
from freqbench.models.highs import entry_points as highs
from freqbench.models.leasing import block_counts
from freqbench.models.leasing.cuts import deepest, subadditive, tangent
from tests.strategies import problems
from tests.support import CASES, close_to, known_cases, new_run, truth

capacities = st.lists(st.floats(1e-3, 5), min_size=1, max_size=5).map(np.array)


@given(capacities, capacities, st.floats(1.01, 3))
def test_every_cut_holds_for_any_blocks(support, held, total):
    amounts = np.full(len(support), total / len(support))
    for cut in (deepest(0, support, amounts, 5, blocks=5), tangent(0, support[0]), subadditive(0)):
        assert 1 - np.exp(-held.sum()) <= cut.constant + cut.share(held).sum() + 1e-12


@given(problems(["reward"]))
def test_the_bound_in_groups_never_passes_the_optimum(monkeypatch, problem):
    monkeypatch.setattr(block_counts, "GROUP", 2)
    run = new_run(problem)
    block_counts.bound_in_groups(run)
    assert truth(problem).value is None or run.findings.bound >= truth(problem).value - 1e-9


@pytest.mark.parametrize("backend", [cpsat, highs])
@given(problems(["reward"]))
@settings(max_examples=settings.default.max_examples // 2)
def test_widening_shortlists_meet_brute_force(backend, monkeypatch, problem):
    monkeypatch.setattr(block_counts, "FIRST_SETS", 1)
    run = new_run(problem)
    backend.solve_problem(run)
    assert (run.findings.closed, run.findings.value) == (True, close_to(truth(problem).value))


def test_both_back_ends_prove_seven_cells_on_six_blocks():
    one, other = (solve("kamal:rings=1,centre=33,middle=2", method) for method in ("cpsat", "highs"))
    assert (one.status, other.status, one.value) == ("optimal", "optimal", close_to(other.value))


@pytest.mark.slow
@pytest.mark.parametrize(("file", "value"), known_cases("short annealing")[::6])
def test_nineteen_cells_are_proved(file, value):
    result = solve(CASES / file)
    assert result.status == "optimal" and result.value > value - 1e-3


def test_no_users_lease_one_block():
    result = solve(read("kamal:centre=0,middle=0,outer=0"))
    assert (result.status, result.value) == ("optimal", -50)
