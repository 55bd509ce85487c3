import json

import numpy as np
import pytest

from freqbench.harness import compare_access, fewest_carriers, reconfigure, simulate, solve
from freqbench.heuristics.papers.tzifa.mobility import handover_shares
from freqbench.instances import Cell, InputError, Problem, channels_needed, check, read
from tests.support import cli, cli_json

PAIR = Problem([Cell("A", load=9), Cell("B", load=2)], [("A", "B", 1)], objective="blocking", channels=12)
GRID_PLAN = solve("tzifa", "afa-greedy").plan


@pytest.mark.slow
@pytest.mark.parametrize("methods", [{}, {"allocate": "afa-greedy", "harmonise": "h-trfa"}])
def test_retunes_lead_from_each_plan_to_the_next(methods):
    loads, plan = ["tzifa:step=2", "tzifa:step=3"], GRID_PLAN
    for name, step in zip(loads, reconfigure("tzifa", loads, plan=plan, **methods).steps, strict=True):
        for cell, channels in step.plan.items():
            own = step.retunes.get(cell, {"release": [], "take": []})
            assert set(channels) == set(plan[cell]) - set(own["release"]) | set(own["take"])
        assert step.blocking == check(read(name), step.plan).value == step.allocation.value <= step.blocking_before
        assert step.harmonisation.value == sum(len(part) for own in step.retunes.values() for part in own.values())
        plan = step.plan


def test_a_current_plan_that_breaks_its_rules_is_mended(caplog):
    (step,) = reconfigure(PAIR, plan={"A": [1, 2, 99], "B": [1]}).steps
    assert step.blocking_before is None and check(PAIR, step.plan).valid
    assert "breaks a rule" in caplog.text


def test_zero_load_changes_nothing():
    (step,) = reconfigure(PAIR, {"A": 0, "B": 0}, plan={"A": [1], "B": [2]}).steps
    assert (step.blocking, step.retunes) == (0, {})


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "no current plan"),
        ({"plan": {"Z": [1]}}, "a cell 'Z'"),
        ({"plan": {}, "loads": {"A": 1}}, "no load for cell 'B'"),
        ({"plan": {}, "loads": {"A": 1, "B": 1, "b": 1}}, "no cell 'b'"),
        ({"plan": {}, "loads": {"A": -1, "B": 1}}, "loads.A: should be greater"),
        ({"plan": {}, "harmonise": "tabu"}, "tabu cannot take"),
    ],
)
def test_bad_reconfigurations(arguments, message):
    with pytest.raises(InputError, match=message):
        reconfigure(PAIR, **arguments)


@pytest.mark.slow
def test_fewest_carriers_against_a_scan():
    series = [{"A": 9, "B": 2}, {"A": 1, "B": 8}, {"A": 0, "B": 0}]
    report = fewest_carriers(PAIR, series, target=0.05)

    def scanned(loads):
        cells = [Cell(name, load=load) for name, load in loads.items()]
        best = (solve(PAIR.replace(cells=cells, channels=n), "highs").value for n in range(1, 40))
        return next(n for n, value in enumerate(best, 1) if value <= 0.05)

    assert [need.carriers for need in report.each] == [scanned(series[0]), scanned(series[1]), 0]
    assert report.reconfigured.carriers == scanned(series[0]) < report.worst_case.carriers == scanned({"A": 9, "B": 8})
    assert all(need.proved for need in (*report.each, report.reconfigured, report.worst_case))


@pytest.mark.slow
def test_a_worst_case_plan_that_misses_the_target_says_so():
    apart = PAIR.replace(separations=[])
    report = fewest_carriers(apart, [{"A": 10, "B": 0}, {"A": 0, "B": 3}])
    assert (report.reconfigured.carriers, report.worst_case.carriers) == (17, 16)
    assert report.to_dict()["worst_case_peak"] == pytest.approx(0.0223, abs=1e-4)
    assert "misses the target" in str(report) and "misses" not in str(fewest_carriers(apart))


def test_a_heuristic_proves_no_count_of_carriers():
    alone = Problem([Cell("A", load=20)], objective="blocking", channels=1)
    (need,) = fewest_carriers(alone, method="afa-greedy").each
    assert (need.carriers, need.proved) == (channels_needed(20, 0.02), False)


@pytest.mark.slow
def test_without_mobility_or_reallocation_the_simulation_agrees_with_erlang_b():
    runs = [simulate("tzifa", GRID_PLAN, residence=None, reallocation=False, duration=9000, seed=s) for s in range(20)]
    estimates = [run.outcomes[0].blocking for run in runs]
    assert sum(estimate.low <= runs[0].erlang_b <= estimate.high for estimate in estimates) >= 17
    assert np.mean([estimate.mean for estimate in estimates]) == pytest.approx(runs[0].erlang_b, rel=0.03)


def test_calls_hand_over_at_the_stated_rate_and_reallocation_helps():
    fixed, adaptive = simulate("tzifa:step=2", GRID_PLAN, duration=5000).outcomes
    assert adaptive.handovers / adaptive.calls == pytest.approx(180 / 120, rel=0.05)
    assert adaptive.blocking.high < fixed.blocking.low and fixed.retunes == 0 < adaptive.retunes


def test_reallocation_never_serves_more_calls_than_the_spectrum_holds():
    """Two interfering cells that lend freely are one Erlang system with the sum of their loads."""
    run = simulate(PAIR, {"A": [1], "B": list(range(2, 13))}, residence=None, reallocation=True, duration=200_000)
    pooled = check(Problem([Cell("A", load=11)], objective="blocking", channels=12), {"A": range(1, 13)}).value
    assert run.outcomes[0].blocking.mean == pytest.approx(pooled, rel=0.03)


@pytest.mark.parametrize("problem", [read("tzifa"), read("tzifa:size=7,scenario=highway"), PAIR])
def test_handovers_keep_every_cells_load(problem):
    flows = handover_shares(problem).toarray() * np.array([[cell.load] for cell in problem.cells])
    assert flows == pytest.approx(flows.T, abs=1e-3)


def test_no_traffic_gives_no_estimate():
    idle = Problem([Cell("A", load=0)], objective="blocking", channels=1)
    assert [outcome.blocking for outcome in simulate(idle, {"A": []}).outcomes] == [None, None]


def test_dynamic_access_never_earns_less_than_fixed():
    states = [f"kamal:rings=1,centre={centre},middle={middle}" for centre, middle in [(6, 6), (30, 2)]]
    even, peaked = compare_access(states).states
    assert even.fixed == even.dynamic.value and peaked.fixed < peaked.dynamic.value
    with pytest.raises(InputError, match="not the same network"):
        compare_access([states[0], "kamal"])


def test_the_commands(tmp_path):
    plan, loads, new = (tmp_path / name for name in ("plan.json", "loads.json", "new.json"))
    plan.write_text(json.dumps({"plan": GRID_PLAN}))
    loads.write_text(json.dumps({"loads": [dict.fromkeys(GRID_PLAN, load) for load in (10, 25)]}))
    heuristic = ["--allocate", "afa-greedy", "--harmonise", "h-trfa"]
    steps = cli_json("reconfigure", "tzifa", loads, "--plan", plan, *heuristic, "-o", new)["steps"]
    assert [step["loads"] for step in steps] == ["loads.json[0]", "loads.json[1]"]
    assert cli_json("check", "tzifa", new)["valid"]
    assert "Releases" in cli("reconfigure", "tzifa", loads, "--plan", plan, *heuristic).stdout
    assert "worst-case planning" in cli("carriers", "tzifa", loads, "--method", "afa-greedy").stdout
    assert cli_json("carriers", "tzifa", "--method", "afa-greedy")["reconfigured"]["blocking"] <= 0.02
    assert len(cli_json("simulate", "tzifa", plan, "--duration", 500)["outcomes"]) == 2
    assert "Erlang B" in cli("simulate", "tzifa", plan, "--duration", 500, "--no-mobility").stdout
    assert len(cli_json("lease", "--method", "dsa-tabu:starts=1", "--iterations", 5)["states"]) == 7
    assert cli("simulate", "tzifa", plan, "--holding", 0).exit_code == 2
