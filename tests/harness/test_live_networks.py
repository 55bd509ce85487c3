"""Current plans, fixed and allowed channels, roles and `adjacent_distance`, under every objective."""

import json
from dataclasses import replace

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from freqbench.harness import fewest_carriers, plot, reconfigure, simulate, solve
from freqbench.harness.reports.pictures import plans
from freqbench.harness.studies.jobs import digest_of
from freqbench.instances import Cell, InputError, Problem, check, from_graph, read, read_plan, write
from freqbench.instances.checking.shares import shares
from freqbench.instances.problem.objectives import OBJECTIVES
from tests.strategies import live_problems
from tests.support import FAULTS, cli, cli_json, close_to, every_plan, truth

PLANNING = FAULTS / "planning"
GSM = PLANNING / "bcch-silently-retuned/net"
ROLES = {"handover_separation": (1, 1, 1, 1)}


@pytest.mark.slow
@pytest.mark.parametrize("objective", OBJECTIVES)
@given(data=st.data())
def test_brute_force_misses_no_plan_that_the_checker_accepts(objective, data):
    """`brute` reads the view that all methods share, and this enumeration does not."""
    problem = data.draw(live_problems([objective], cells=3, channels=4))
    found = every_plan(problem)
    values = [verdict.value for _, verdict in found]
    for plan, verdict in found[:3] if objective in ("violations", "interference", "blocking", "changes") else ():
        assert shares(problem, plan, verdict).total == close_to(verdict.value)
    assert truth(problem).value == close_to((min if objective != "reward" else max)(values, default=None))


def test_adding_a_site_moves_no_bcch_and_a_new_bcch_is_a_change():
    network, swapped = read(GSM), {"A": [1, 9], "B": [7, 3], "NEW": [5]}
    for objective, value, with_swap in [("interference", 0, 2), ("changes", 1, 5)]:
        result = solve(problem := network.replace(objective=objective, cells=free(network, objective)), workers=1)
        assert (result.status, result.value, result.plan["A"], result.plan["B"]) == ("optimal", value, [9, 1], [7, 3])
        assert check(problem, swapped).value == with_swap
    assert solve(read(GSM, objective="changes")).value == 1
    grown = Problem([Cell("A", demand=2, current=(3,))], objective="changes", channels=3, parameters=ROLES)
    assert check(grown, {"A": [1, 3]}).value > check(grown, {"A": [3, 1]}).value
    assert "must keep channel 9 as its BCCH" in str(check(read(GSM, objective="changes"), swapped))


def free(network, objective):
    return [replace(cell, move_cost=None) if objective == "changes" else cell for cell in network.cells]


@pytest.mark.parametrize(("name", "format"), [("n.json", None), ("n.xlsx", None), ("tables", None), ("n.txt", "text")])
def test_the_order_of_current_stays_in_every_format_that_has_it(name, format, here):
    write(read(GSM), name, format, allow_loss=format == "text")
    assert [cell.current for cell in read(name).cells][:2] == [(9, 1), (7, 3)]


@pytest.mark.parametrize("name", ["n.json", "n.xlsx", "tables"])
def test_the_new_fields_are_written_and_read(name, here):
    cells = [
        Cell("A", demand=2, current=(9, 1), fixed=(1,), azimuth=120, columns={"LAC": "0042", "CI": 7}),
        Cell("B", current=(0,), fixed=True, allowed=()),
        Cell("C", demand=2, current=(3,), no_bcch=True, allowed=(2, 3)),
        Cell("D", fixed=(40,)),
    ]
    write(
        problem := Problem(cells, channels=9, parameters=ROLES | {"adjacent_distance": 4, "estimated_from": "x"}), name
    )
    assert (copy := read(name)) == problem and copy.cells[0].columns == (("LAC", "0042"), ("CI", 7))
    assert digest_of(copy) == digest_of(copy.replace(cells=[replace(cell, columns=None) for cell in copy.cells]))


@pytest.mark.parametrize(
    ("column", "expected"), [(["1", "0"], [True, None]), (["Yes", "no"], [True, None]), (["1", "6"], [(1,), (6,)])]
)
def test_a_column_fixed_holds_flags_or_channels(column, expected, here):
    (here / "cells.csv").write_text(f"id,demand,current,fixed\nA,2,1 3,{column[0]}\nB,1,6,{column[1]}\n")
    assert [cell.fixed for cell in read(here, channels=6).cells] == expected


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"fixed": True}, "'fixed' needs 'current'"),
        ({"fixed": "yes", "current": (1,)}, "fixed: should be true, false, or a list"),
        ({"fixed": (2,), "current": (1,)}, "not among its current ones"),
        ({"fixed": True, "current": (1,), "blocked": (1,)}, "which is blocked there"),
        ({"fixed": True, "current": (1, 2)}, "fixed on 2 channels, but its demand is 1"),
        ({"fixed": (2,), "current": (1, 2)}, "needs a BCCH beside them"),
    ],
)
def test_a_fixed_cell_that_contradicts_itself_is_refused(fields, words):
    with pytest.raises(InputError, match=words):
        Problem([Cell("A", **fields)], channels=3, parameters=ROLES)


def test_a_layout_s_attribute_fixed_is_no_rule():
    (graph := nx.path_graph(2)).nodes[0].update(fixed=True, columns=3)
    assert from_graph(graph).cells[0] == Cell("0")


def test_the_unavoidable_changes_are_a_bound_at_once():
    result = solve(PLANNING / "changes-bound-zero/net.xlsx", workers=1, certify=True)
    assert (result.status, result.value, result.certificate) == ("optimal", 6, {"kind": "unavoidable"})
    assert result.plan["MUC100_1"] == [23, 70, 62]


@pytest.mark.slow
def test_the_neighbours_wifi_stays_where_it_is(caplog):
    assert solve(PLANNING / "wifi/works").value == 2 and not caplog.messages
    network = read(PLANNING / "wifi/current-only")
    assert solve(network).value == 0 and "nothing uses the current channels of cell next-door-1 and 2" in caplog.text
    assert cli_json("replan", PLANNING / "wifi/current-only", "--max-changes", 1)["value"] == 5
    fixed = network.replace(cells=[replace(cell, fixed=bool(cell.current)) for cell in network.cells])
    assert solve(fixed).value == 5
    assert solve(fixed.replace(channels=[6, 11])).plan == {"hall": [6], **{f"next-door-{f}": [f] for f in (1, 6, 11)}}


def test_channels_36_and_40_are_adjacent_if_that_is_said(caplog):
    network = read(PLANNING / "wifi/5ghz")
    assert solve(network).value == 0
    assert len(caplog.messages) == 1 and "set the parameter adjacent_distance to 4" in caplog.text
    assert solve(network.replace(parameters={"adjacent_distance": 4})).value == 4


def test_a_site_with_no_separation_gets_a_warning(caplog):
    cells = [Cell("A", site="S"), Cell("B", site="S")]
    solve(Problem(cells, parameters={"co_site_separation": 1}))
    solve(Problem(cells, [("A", "B", 2)]))
    assert not caplog.messages
    solve(Problem(cells))
    assert "co_site_separation is 0" in caplog.text


def test_a_program_is_not_given_a_format_that_would_lose_a_rule():
    with pytest.raises(InputError, match="would lose adjacent_distance"):
        solve(read(PLANNING / "wifi/5ghz").replace(parameters={"adjacent_distance": 4}), "cmd:cat {text}")


def test_reconfigure_takes_handovers_and_keeps_the_bcch():
    cells = [Cell("A", load=9, current=(4, 1)), Cell("B", load=0.1, current=(2,), fixed=True), Cell("C", load=1)]
    network = Problem(
        cells,
        objective="blocking",
        channels=5,
        handovers=[("A", "B"), ("A", "C")],
        parameters={"handover_separation": (2, 1, 1, 1)},
    )
    (step,) = reconfigure(network).steps
    assert step.blocking == close_to(truth(network).value) and check(network, step.plan).valid
    assert (step.plan["A"][0], step.plan["B"]) == (4, [2]) and step.retunes["C"]["bcch"] == step.plan["C"][:1]


def test_check_audits_the_current_plan_and_ranks_its_costs(here):
    cells = [Cell("A", current=(1,)), Cell("B", current=(1,)), Cell("C", current=(2,)), Cell("D", current=(2,))]
    rows = [("A", "B", 5, 0), ("B", "A", 1, 0), ("B", "C", 9, 2)]
    write(Problem(cells, [("C", "D", 1)], objective="interference", channels=3, interference=rows), "n.json")
    found = cli_json("check", "n.json", "--details", code=1)
    assert (found["valid"], found["cost"]) == (False, 8)
    assert [tuple(each.values()) for each in found["pairs"]] == [
        (["C", "D"], 0, 1, 0, 0),
        (["A", "B"], 6, 0, 1, 0),
        (["B", "C"], 2, 0, 0, 1),
    ]
    assert [(each["cells"], each["cost"]) for each in found["cells"]] == [
        (["C"], 2),
        (["D"], 0),
        (["B"], 8),
        (["A"], 6),
    ]
    assert "A + B" in cli("check", "n.json", "--details").stdout
    assert "no current plan" in cli("check", "P1").stderr


def test_a_plot_cuts_off_no_current_channel(here, monkeypatch):
    figures = []
    monkeypatch.setattr(plans, "rendered", lambda figure, kind: figures.append(figure) or b"")
    folder = PLANNING / "plot-cuts-current"
    plot(folder / "n.json", read_plan(folder / "p.json"), "p.png")
    chart = figures[0].subfigs[0].axes[1]
    assert chart.get_xlim()[1] > 70
    assert {each.get_label(): len(each.get_offsets()) for each in chart.collections} == {"new": 2, "given up": 2}


def test_a_plot_shows_sectors_on_their_sites(here, monkeypatch):
    figures = []
    monkeypatch.setattr(plans, "rendered", lambda figure, kind: figures.append(figure) or b"")
    cells = [Cell(f"S_{n}", site="S", x=0, y=0, azimuth=90 + 180 * n, current=(1 + n,)) for n in range(2)]
    plot(Problem(cells, channels=5, parameters=ROLES), {"S_0": [1], "S_1": [5]}, "p.png")
    texts = {text.get_text(): text for text in figures[0].subfigs[0].axes[0].texts}
    assert "S" in texts and texts["5"].get_weight() == "bold" and texts["5"].xy[0] < 0 < texts["0"].xy[0]


ASSIGNMENT = """FORMAT { TYPE ASSIGNMENT; VERSION 1.0; } GENERAL_INFORMATION { SCENARIO_ID s; NAME |n|; }
CELLS { 1 { (7,0) (1,+); } 2 { (-,+) (4,0); } 3 { (-,+); } 99 { (5,+); } }"""
SCENARIO = """FORMAT { TYPE SCENARIO; VERSION 1.0; }
GENERAL_INFORMATION { SPECTRUM (1, 9); DEFAULT_CO_CELL_SEPARATION 3; HANDOVER_SEPARATION 1 1 1 1; }
CELLS { 1 { A; 1; 2; CCS 5; } 2 { B; 1; 2; CCS 2; } 3 { C; 1; 1; } } CELL_RELATIONS { 1 2 { H 1; DA 1; } }"""


def test_cost_259_as_zib_specifies_it(here, caplog):
    (here / "n.scen").write_text(SCENARIO)
    (here / "p.ass").write_text(ASSIGNMENT)
    network = read("n.scen", current="p.ass")
    assert "left out cell 99" in caplog.text and network.separation_matrix().diagonal().tolist() == [5, 2, 3]
    assert [(c.current, c.fixed, c.no_bcch) for c in network.cells] == [
        ((7, 1), (7,), None),
        ((4,), (4,), True),
        ((), None, None),
    ]
    assert read_plan("p.ass", network) == {"1": [7, 1], "2": [4], "3": []}
    write(read("n.scen"), "copy.scen")
    assert read("copy.scen").separation_matrix().diagonal().tolist() == [5, 2, 3]
    found = cli_json("replan", "n.scen", "--current", "p.ass", "--max-changes", 2, "-o", "new.ass")
    assert found["plan"]["2"][1] == 4 and f"({found['plan']['2'][0]}, +) (4, 0)" in (here / "new.ass").read_text()


def test_convert_keeps_the_unchangeable_flag_or_refuses(here):
    (here / "n.scen").write_text(SCENARIO)
    (here / "p.ass").write_text(ASSIGNMENT)
    assert cli("convert", "p.ass", "p.json").exit_code == cli("convert", "p.json", "back.ass").exit_code == 0
    assert json.loads((here / "p.json").read_text())["fixed"] == {"1": [7], "2": [4]}
    assert read("n.scen", current="back.ass") == read("n.scen", current="p.json") == read("n.scen", current="p.ass")
    assert "would lose which channels are unchangeable" in cli("convert", "p.ass", "p.csv").stderr
    assert len(cli_json("convert", "p.ass", "p.csv", "--allow-loss")["lost"]) == 2


def test_the_jobs_that_renumber_or_move_carriers_decline_fixed_cells():
    network = Problem([Cell("A", load=5, fixed=(2,)), Cell("B", load=5)], objective="blocking", channels=3)
    with pytest.raises(InputError, match="cell A cannot be fixed"):
        fewest_carriers(network)
    with pytest.raises(InputError, match="give --no-reallocation"):
        simulate(network, {"A": [2], "B": [1]})
