"""The relation `distance_costs`, from a file to each method and bound that takes it."""

import json
import logging
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from freqbench.harness import bound, replan, solve
from freqbench.harness.engine.registry import METHODS, load
from freqbench.instances import Cell, InputError, Problem, check, check_bound, check_result, read, write
from freqbench.instances.checking.certificates import verify
from freqbench.instances.pair_model.profiles import stated_steps
from freqbench.models.bounds.registry import EVERY_BOUND, prove_bounds
from freqbench.models.size import model_terms
from tests.strategies import SEEDS, dip_problems
from tests.support import assert_not_past_the_optimum, cli, close_to, new_run, truth

TAKING = {"auto", "best", "brute", "channelwise", "cpsat", "highs", "sat", "toulbar2"}


def pair(costs, **more):
    cells = [Cell("A", demand=2), Cell("B")]
    return Problem(cells, **{"objective": "interference", "channels": 6, "distance_costs": [("A", "B", costs)]} | more)


def test_each_pair_of_channels_pays_the_cost_at_its_distance():
    problem = pair([9, 4, 0, 2])
    values = [check(problem, {"A": [1, 2], "B": [channel]}).value for channel in range(1, 7)]
    assert values == [9 + 4, 4 + 9, 0 + 4, 2 + 0, 0 + 2, 0]


def test_rows_add_up_and_count_once_under_robust():
    rows = [("A", "B", [9, 4]), ("B", "A", [1, 0.5])]
    problem = pair(None, objective="robust", distance_costs=rows, interference=[("A", "B", [1, 2], [0, 0])])
    verdict = check(problem, {"A": [1, 2], "B": [1]})
    assert verdict.details == {"F1": 3, "F2": 2, "F3": 3, "penalties": 14.5} and verdict.value == 22.5


@pytest.mark.slow
@pytest.mark.parametrize("method", ["auto", "cpsat", "highs", "channelwise"])
@given(problem=dip_problems())
def test_an_exact_method_meets_brute_force(method, problem):
    result = solve(problem, method, workers=1)
    assert (result.status, result.value) == (truth(problem).status, close_to(truth(problem).value))


@given(dip_problems(["interference"]))
def test_toulbar2_meets_brute_force(problem):
    pytest.importorskip("pytoulbar2")
    assert solve(problem, "toulbar2").value == close_to(truth(problem).value)


@pytest.mark.slow
@given(dip_problems(), SEEDS)
def test_best_finds_the_optimum(problem, seed):
    assert solve(problem, "best", seed=seed, iterations=3000, workers=1).value == close_to(truth(problem).value)


@pytest.mark.slow
@pytest.mark.parametrize(
    "each", [each for each in EVERY_BOUND if "robust" in each.support.objectives], ids=lambda b: b.name
)
@given(problem=dip_problems())
def test_no_bound_passes_the_optimum(each, problem):
    run = new_run(problem)
    if each.name == "sum of parts" and truth(problem).plan:
        run.findings.offer(truth(problem).plan)
    prove_bounds(run, [each])
    assert_not_past_the_optimum(run.findings)


@given(dip_problems(), st.integers(1, 8), st.floats(0.01, 20), st.data())
def test_no_counting_certificate_passes_the_optimum(problem, distance, weight, data):
    cells = data.draw(st.lists(st.sampled_from([cell.id for cell in problem.cells]), min_size=2, unique=True))
    weight *= max((max(costs) for _, _, costs in problem.distance_costs), default=1) / 9
    proof = verify(problem, {"kind": "crowds", "crowds": [{"cells": cells, "weight": weight}], "distance": distance})
    assert truth(problem).value is None or proof.bound <= truth(problem).value * (1 + 1e-12)


def test_a_dip_between_two_costly_distances_is_seen_by_the_counting_certificate():
    """On five channels, two of three cells are closer than 3. They pay nothing at distance 1."""
    rows = [(a, b, [5, 0, 5]) for a, b in combinations("ABC", 2)]
    problem = Problem([Cell(name) for name in "ABC"], objective="interference", channels=5, distance_costs=rows)
    assert truth(problem).value == 0
    assert (
        verify(problem, {"kind": "crowds", "crowds": [{"cells": list("ABC"), "weight": 5.0}], "distance": 3}).bound == 0
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", ["clique LP", "semidefinite bound"])
def test_the_certified_bounds_gain_from_the_tables(name):
    rows = [(a, b, [6, 2, 1, 3]) for a, b in combinations("ABCDEFGH", 2)]
    problem = Problem([Cell(name) for name in "ABCDEFGH"], objective="interference", channels=4, distance_costs=rows)
    run = new_run(problem)
    prove_bounds(run, [each for each in EVERY_BOUND if each.name == name])
    assert 24 <= run.findings.bound <= solve(problem, "channelwise").value
    assert run.findings.evidence.certificate


@pytest.mark.slow
def test_a_result_and_a_bound_are_verified():
    problem = pair([9, 4, 1, 2, 7, 7])
    assert check_result(problem, solve(problem, certify=True).to_dict()).valid
    assert bound(problem).bound == truth(problem).value == 2
    assert not check_bound(problem, bound(problem).to_dict() | {"bound": 4}).valid


def test_costs_past_the_band_add_nothing_to_a_model():
    costs = [9, 4, 1, 2, 7, 3] * 1000
    assert stated_steps(pair(costs)) == stated_steps(pair(costs[:6]))
    assert model_terms(pair(costs)) == model_terms(pair(costs[:6]))


def test_a_fixed_channel_that_is_not_on_offer_widens_the_band():
    cells = [Cell("A", fixed=(9,)), Cell("B")]
    problem = Problem(cells, objective="interference", channels=2, distance_costs=[("A", "B", [0] * 7 + [5, 3])])
    assert [step.cost for step in stated_steps(problem)] == [5, 3]


def test_all_other_methods_decline_it():
    reasons = {name: load(name).refusal(pair([1])) for name in METHODS if "interference" in load(name).objectives}
    assert {name for name, reason in reasons.items() if not reason} | {"toulbar2"} == TAKING
    assert {reasons[name] for name in reasons.keys() - TAKING} == {"it cannot price distance costs"}


def test_a_program_that_would_not_get_it_is_refused():
    for form in ("{text}", "{dimacs} {channels}"):
        with pytest.raises(InputError, match="would lose distance costs"):
            solve(pair([1]), f"cmd:python {form}")


def test_replan_moves_a_cell_into_the_dip():
    cells = [Cell("A", current=(1,), fixed=True), Cell("B", current=(2,))]
    problem = Problem(cells, objective="interference", channels=5, distance_costs=[("A", "B", [9, 8, 1, 6, 6])])
    chosen = replan(problem, max_changes=1, time_limit=20).chosen
    assert (chosen.plan, chosen.value, chosen.bound) == ({"A": [1], "B": [3]}, 1, close_to(1))


def test_under_another_objective_it_has_no_effect_and_says_so(caplog):
    with caplog.at_level(logging.WARNING, "freqbench"):
        assert solve(pair([9, 9], objective="span")).value == 2
    assert "distance_costs have no effect under span" in caplog.text


@pytest.mark.parametrize("name", ["a.json", "a.xlsx", "folder"])
@pytest.mark.parametrize("costs", [[5], [0.25, 0, 1e12], [5, 100, 200]])
def test_it_is_saved_and_read_back(tmp_path, name, costs):
    write(pair(costs), tmp_path / name)
    assert read(tmp_path / name) == pair(costs)


@pytest.mark.parametrize("format", ["cost259", "celar", "text", "dimacs"])
def test_a_format_that_cannot_hold_it_says_so(tmp_path, format):
    with pytest.raises(InputError, match="distance costs"):
        write(pair([1]).replace(demand=1), tmp_path / "a", format)


@pytest.mark.parametrize(
    "table",
    [
        "from,to,costs\nA,B,9 4 0 2\n",
        "Overlap\n\nCell;Cell;Cost 0;Cost 1;Cost 2;Cost 3\nA;B;9,0;4;;2\n",
        'a,b,COSTS\nA,B,"[9, 4, 0, 2]"\n',
    ],
)
def test_a_table_has_one_column_or_one_for_each_distance(tmp_path, table):
    (tmp_path / "cells.csv").write_text("id,demand\nA,2\nB,1\n")
    (tmp_path / "distance_costs.csv").write_text(table)
    assert read(tmp_path, channels=6) == pair([9, 4, 0, 2])


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("from,to,cost_1,cost_2\nA,B,1,2\n", "costs_0"),
        ("from,to,costs\nA,B,\n", "line 2"),
        ("from,to,costs\nA,B,1 x\n", "line 2"),
    ],
)
def test_a_faulty_table_is_refused(tmp_path, table, cause):
    (tmp_path / "cells.csv").write_text("id\nA\nB\n")
    (tmp_path / "distance_costs.csv").write_text(table)
    with pytest.raises(InputError, match=f"distance_costs.*{cause}"):
        read(tmp_path, channels=6)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (["A", "B", [1, -1]], "distance_costs[0][2][1]: should be greater than or equal to 0"),
        (["A", "B", [1, "x"]], "distance_costs[0][2][1]: should be a number"),
        (["A", "B", []], "distance_costs[0][2]: should list 1 to"),
        (["A", "B", 3], "distance_costs[0][2]: should be a list"),
        (["A", "B", 3, 1], "should be [cell, cell, [cost at distance 0, at 1, ...]]"),
        (["A", "A", [1]], "it needs two different cells"),
        (["A", "C", [1]], "unknown cell 'C'"),
    ],
)
def test_a_faulty_row_is_named(tmp_path, row, cause):
    document = {"format": "freqbench/1", "cells": [{"id": "A"}, {"id": "B"}], "distance_costs": [row]}
    (tmp_path / "a.json").write_text(json.dumps(document))
    outcome = cli("solve", tmp_path / "a.json")
    assert outcome.exit_code == 2 and "a.json" in outcome.stderr and cause in outcome.stderr
