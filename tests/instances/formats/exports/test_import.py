"""`freqbench import` on exports as planning tools write them."""

import openpyxl
import pytest

from freqbench.instances import check, read
from freqbench.instances.checking.retunes import current_plan
from tests.instances.formats.exports.support import imported
from tests.support import FAULTS, cli, cli_json

EXPORT = FAULTS / "planning/planner-export/export.xlsx"
BAND = ("--channels", "10-29,60-75")


def test_an_export_as_it_is_and_then_with_a_new_site(here):
    asking = cli("import", EXPORT, "-o", "net.json")
    assert asking.exit_code == 2 and "--channels" in asking.stderr and "10-13 15-18" in asking.stderr
    outcome = cli("import", EXPORT, "-o", "net.json", *BAND)
    assert "HO Attempts" in outcome.stdout and "ESTIMATE" in outcome.stdout and not outcome.stderr
    network = read("net.json")
    cell = network.cells[0]
    assert (cell.demand, cell.current, cell.load, cell.site, cell.azimuth) == (3, (23, 70, 62), 12.82, "MUC100", 0)
    assert network.cells[3].x - cell.x == pytest.approx(1.816, abs=0.01) and dict(cell.columns)["LAC"] == 4711
    assert (network.objective, len(network.handovers)) == ("interference", 230)
    book = openpyxl.load_workbook(EXPORT)
    for sector in range(3):
        book["Sites"].append([f"NEW_{sector}", "NEW", None, None, None, 48.11, 11.55, 120 * sector, 30, 4, None, 2])
    book.save("more.xlsx")
    assert (
        "3 of the cells (NEW_0, NEW_1, NEW_2) are in no row" in cli("import", "more.xlsx", "-o", "more", *BAND).stderr
    )
    found = cli_json("replan", "more", "--max-changes", 6)
    assert found["status"] == "optimal" and found["value"] > found["current"]["value"]
    assert {retune["cell"] for retune in found["retunes"]} == {"NEW_0", "NEW_1", "NEW_2"}


def test_other_commands_name_every_sheet_and_column_at_once(here):
    complaint = cli("info", EXPORT).stderr
    assert all(word in complaint for word in ("Sites (Cell Name", "Status)", "Neighbours (", "freqbench import"))
    assert "unknown columns 'station_id', 'lat'" in cli("info", FAULTS / "planning/gsm-site-sheet/cells.csv").stderr


def test_a_site_sheet_with_a_column_for_each_tch(here):
    assert cli("import", FAULTS / "planning/gsm-site-sheet", "-o", "n.json", "--channels", "100-110").exit_code == 0
    network = read("n.json")
    assert [cell.demand for cell in network.cells] == [3, 2, 1]
    assert set(network.handovers) == {("S1A", "S2A"), ("S1B", "S2A")}
    (breach,) = check(network, current_plan(network)).broken
    assert (breach.cells, breach.channels) == (("S1A", "S2A"), (100, 100))


def test_sites_in_a_sheet_of_their_own_titles_and_named_columns(here):
    network, outcome = imported(
        here,
        *("--channels", "1-20", "--column", "cell=Zelle", "--column", "trx=Träger", "--column", "azimuth="),
        *("--parameter", "handover_separation=2,1,2,1"),
        a="Exported;2026\nZelle;Site;Träger;BCCH;Channels;Azimuth;Frozen\n007;N;2;5;1/5;0;yes\n008;S;2;;9;-;\nTotal;;4\n",
        b="Name;Latitude;Longitude;Owner\nN;48°30'00\"N;11,500;us\nS;48,491;11,500;them\n",
        c="Cell,Neighbor,HO count\n007,008,10\n007,far,5\n",
        notes="just a remark\n",
    )
    first, second = network.cells
    assert (first.id, first.current, first.fixed, first.azimuth) == ("007", (5, 1), True, None)
    assert (second.current, second.no_bcch, dict(second.columns)["Owner"]) == ((9,), True, "them")
    assert first.y - second.y == pytest.approx(1, abs=0.01) and network.parameters.handover_separation == (2, 1, 2, 1)
    assert "left out 1 of 2 rows, for 1 cells outside the sheet (far)" in outcome.stderr
    assert "notes.csv is not read" in outcome.stderr


@pytest.mark.parametrize("table", ["Victim,Interferer,Co-channel,Adj\nA,B,3,0\n", ",A,B\nA,,3\nB,,\n"])
def test_an_interference_table_is_taken_and_nothing_is_estimated(table, here):
    network, _ = imported(here, "--channels", "1,6,11", aps="AP,Channel,x,y\nA,1,0,0\nB,6,0,1\n", interference=table)
    assert network.interference == (("A", "B", (3,), (0,)),) and network.parameters.estimated_from is None
    assert not any(network.parameters.handover_separation)


def test_all_that_cannot_be_placed_is_listed_in_one_go(here):
    _, outcome = imported(
        here,
        *("--column", "load=Trafic"),
        cells="Cell,TRX,BCCH,Lat,Traffic\nA,two,1,0,1\nB,1,3 4,95,1\nA,1,x,0,1\n",
        pairs="Source,Target,HO\n1,2,5\n",
    )
    faults = ["licensed band", "line 2: TRX", "line 3: BCCH", "line 3: Lat", "line 4: BCCH", "'A' has a row already"]
    faults += ["no row relates two of the cells", "did you mean 'Traffic'"]
    assert outcome.exit_code == 2 and [fault for fault in faults if fault not in outcome.stderr] == []
    assert not (here / "net.json").exists()


def test_with_no_usual_heading_it_shows_what_there_is(here):
    _, outcome = imported(here, *BAND, blatt="Zelle;Kanal\nA;1\n")
    assert "--column id=HEADING" in outcome.stderr and "Zelle, Kanal" in outcome.stderr


def test_cells_at_one_place_share_a_site_and_others_without_one_get_a_warning(here):
    network, outcome = imported(here, *BAND, cells="Cell,BCCH,x,y\nA,10,0,0\nB,11,0,0\nC,12,5,0\nD,13,,\n")
    assert [cell.site for cell in network.cells] == ["site of A", "site of A", None, None]
    assert "2 cells have no site" in outcome.stderr and "(D) have no site" in outcome.stderr


def test_a_row_for_each_transceiver_and_a_column_of_neighbours(here):
    rows = ["Cell,TRX,Type,ARFCN,Frozen,Neighbours", "A,0,TCH,14,,B far", "A,1,BCCH,10,yes,B far", "A,2,TCH,,,B far"]
    network, outcome = imported(here, *BAND, trx="\n".join([*rows, "B,0,BCCH,20,,A", "4 rows exported", ""]))
    assert [(c.id, c.demand, c.current, c.fixed) for c in network.cells] == [
        ("A", 3, (10, 14), (10,)),
        ("B", 1, (20,), None),
    ]
    assert network.handovers == (("A", "B"), ("B", "A")) and "1 neighbours outside the sheet (far)" in outcome.stderr


def test_an_error_in_a_workbook_counts_only_where_it_is_read_and_merged_fields_are_filled(here):
    book = openpyxl.load_workbook(EXPORT)
    book["Sites"]["C5"], book["Sites"]["F8"], book["Sites"]["G8"] = "#N/A", 11.5, 48.1
    book["Sites"].merge_cells("B2:B4")
    book.save("fine.xlsx")
    assert "(MUC102_1) lie far from all other sites" in cli("import", "fine.xlsx", "-o", "n.json", *BAND).stderr
    assert [cell.site for cell in read("n.json").cells[:4]] == ["MUC100"] * 3 + ["MUC101"]
    book["Neighbours"]["C6"] = "#N/A"
    book.save("bad.xlsx")
    assert "Neighbours: row 6: HO Attempts should be" in cli("import", "bad.xlsx", "-o", "m.json", *BAND).stderr


def test_a_sheet_that_cannot_be_read_is_not_passed_over(here):
    _, outcome = imported(here, *BAND, cells="Cell,BCCH\nA,10\nB,12\n", pairs="Source,Target\nA,B,C\n")
    assert outcome.exit_code == 2 and "pairs.csv: line 2: 3 fields" in outcome.stderr
