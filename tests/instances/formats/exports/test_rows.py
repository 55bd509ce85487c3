"""Which rows of an export take part, and which of them are one cell."""

import pytest

from freqbench.instances import check, read
from freqbench.instances.checking.retunes import current_plan
from freqbench.instances.formats.exports.cells.positions import degrees_in
from tests.instances.formats.exports.support import imported, refusal
from tests.support import cli, cli_json

BAND = ("--channels", "10-29")
NEIGHBOURS = "Source,Target\nLIVE1,DEAD\nLIVE2,DEAD\n"


def ids(network):
    return [cell.id for cell in network.cells]


def broken(network):
    return [breach.rule for breach in check(network, current_plan(network)).broken]


@pytest.mark.parametrize(
    ("heading", "on", "off"),
    [
        ("Status", "On Air", "Dismantled"),
        ("STATUS", "planned", "OFF-AIR"),
        ("Active", "yes", "no"),
        ("On Air", "", "0"),
    ],
)
def test_a_cell_that_is_off_air_takes_no_part(heading, on, off, here):
    cells = f"Cell,{heading},BCCH\nLIVE1,{on},10\nDEAD,{off},not read\nLIVE2,{on},14\n"
    network, outcome = imported(here, *BAND, cells=cells, neighbours=NEIGHBOURS)
    assert ids(network) == ["LIVE1", "LIVE2"] and not network.handovers
    assert "off air take no part: 1 (DEAD)" in outcome.stdout and "outside" not in outcome.stderr


def test_a_site_a_transceiver_or_a_relation_may_be_off_air(here):
    network, _ = imported(
        here,
        *BAND,
        cells="Cell,Site,Type,ARFCN,Status\nA,N,BCCH,10,up\nA,N,TCH,14,off\nB,S,BCCH,10,up\nC,E,BCCH,10,up\n",
        sites="Site,Status\nN,On Air\ns,Dismantled\n",
        neighbours="Source,Target,Status\nA,C,Deleted\nC,A,Active\n",
        interference=",A,B,C\nA,,1,2\nB,3,,\nC,,,\n",
    )
    assert [(cell.id, cell.current) for cell in network.cells] == [("A", (10,)), ("C", (10,))]
    assert network.handovers == (("C", "A"),) and network.interference == (("A", "C", (2,), (0,)),)


def test_every_column_of_a_status_counts(here):
    cells = "Cell,Status,Active,Betrieb,BCCH\nA,On Air,yes,,10\nB,On Air,no,,12\nC,Off Air,yes,,14\nD,,,dismantled,16\n"
    assert "--column status=Betrieb" in refusal(here, *BAND, cells=cells)
    assert ids(imported(here, *BAND, "--column", "status=Betrieb")[0]) == ["A"]


def test_a_status_in_doubt_is_settled_by_where(here):
    cells = "Cell,Status,BCCH\nA,On Air,10\nB,Locked,12\nC,Dismantled,14\n"
    assert "line 3: it is not clear whether the Status 'Locked' is on air" in refusal(here, *BAND, cells=cells)
    assert ids(imported(here, *BAND, "--where", "status=on air,locked")[0]) == ["A", "B"]
    assert ids(imported(here, *BAND, "--ignore", "status")[0]) == ["A", "B", "C"]


def test_where_picks_by_all_columns_and_leaves_other_tables_alone(here):
    sheets = {
        "cells": "Cell,Site,Type,BCCH\nA,N,Macro,10\nB,N,Micro,12\nC,S,Macro,14\nD,W,Macro,16\n",
        "sites": "Site,Region\nN,1\nS,1\nW,2\n",
        "neighbours": "Source,Target,Type\nA,C,intra\nA,B,intra\nA,D,inter\n",
    }
    network, _ = imported(here, *BAND, "--where", "Type=Macro", "--where", "Region=1", **sheets)
    assert ids(network) == ["A", "C"] and network.handovers == (("A", "C"),)
    printed = cli_json("import", "export", "-o", "net.json", *BAND, "--where", "Region=2")
    assert printed["not_picked"] == ["A", "B", "C"]
    assert "they have 'Macro', 'Micro'" in refusal(here, *BAND, "--where", "Type=Pico")
    assert "did you mean 'Region'" in refusal(here, *BAND, "--where", "Regio=1")
    assert "no cell is left" in refusal(here, *BAND, "--where", "Type=Micro", "--where", "Region=2")
    assert "expected COLUMN=VALUE" in refusal(here, *BAND, "--where", "Type")


@pytest.mark.parametrize(("heading", "one", "two"), [("Azimuth", 0, 120), ("Lat", 52.1, 52.4), ("Site", "N", "S")])
def test_rows_of_one_name_that_differ_in_place_are_not_one_cell(heading, one, two, here):
    cells = f"ECellID,CellName,ARFCN,{heading}\n1,Mill,10,{one}\n2,Mill,14,{two}\n"
    complaint = refusal(here, *BAND, cells=cells)
    assert f"line 3: 'Mill' has another {heading}" in complaint and "--column id=ECellID" in complaint
    assert ids(imported(here, *BAND, "--column", "id=ECellID")[0]) == ["1", "2"]


def test_the_rows_of_a_cell_s_transceivers_all_count(here):
    rows = "Cell,ARFCN,Azimuth,Forbidden,Neighbours\nA,10,,20,B\nA,14,0,21,C\nA,18,360,,\nB,12,0,,\nC,16,0,,\n"
    network, _ = imported(here, *BAND, cells=rows)
    assert (network.cells[0].blocked, network.cells[0].azimuth, len(network.separations)) == ((20, 21), 0, 2)


@pytest.mark.parametrize(("heading", "demand"), [("TCH1", 2), ("TCH", 2), ("Channels", 1), ("DCHNO", 1)])
def test_only_a_list_of_all_channels_may_repeat_the_bcch(heading, demand, here):
    network, _ = imported(here, *BAND, cells=f"Cell,BCCH,{heading}\nA,10,10\n")
    assert network.cells[0].demand == demand and broken(network) == ["demand"] * (demand - 1)


def test_names_of_sites_and_neighbours_are_read_in_any_letter_case(here):
    sheets = {"cells": "Cell,Site,BCCH\nA,South,10\nB,SOUTH ,11\n", "sites": "Site,Lat,Lon\nsouth,50,8\n"}
    network, _ = imported(here, *BAND, neighbours="Source,Target\na,b\n", **sheets)
    assert [(cell.site, cell.x) for cell in network.cells] == [("South", 0)] * 2
    assert network.handovers == (("A", "B"),) and len(broken(network)) == 1


def test_a_site_that_is_an_error_or_a_dash_joins_no_cells(here):
    assert "line 2: Site holds the error #N/A" in refusal(here, *BAND, cells="Cell,Site,BCCH\nA,#N/A,10\nB,#N/A,10\n")
    assert not broken(imported(here, *BAND, cells="Cell,Site,BCCH\nA,-,10\nB,-,10\n")[0])


def test_a_printout_of_a_switch(here):
    rows = ["SITE\tlatitude\tlongitude\tCELL\tbcchno", "---", "S1\tN52-06-00.00\tE4-06-00.00\tS1A\t10"]
    (here / "cells.cnai").write_text("\n".join([*rows, "S2\tN52-06-36.00\tE4-06-00.00\tS2A\t10", ""]))
    assert cli("import", "cells.cnai", "-o", "net.json", *BAND).exit_code == 0
    first, second = read("net.json").cells
    assert second.y - first.y == pytest.approx(1.112, abs=0.001)


@pytest.mark.parametrize(
    "text", ["52°06'36\"S", "S52-06-36.00", "-52°06′36″", "52 06 36 S", "52:06:36s", "52°06,6'S", "52.11S", "−52.11°"]
)
def test_degrees_in_their_usual_forms(text):
    assert degrees_in(text, "NS") == pytest.approx(-52.11)


@pytest.mark.parametrize("text", ["E52-06-36", "52-66-00", "52.5-06-00", "N52S", "520636N", "north"])
def test_other_degrees_are_refused_with_the_forms_that_are_read(text, here):
    assert "N52-06-00.0" in refusal(here, *BAND, cells=f"Cell,Lat,Lon\nA,{text},0\n")


def test_a_remark_of_two_lines_reaches_every_format_and_a_file_is_named_once(here):
    (here / "export.csv").write_text('Cell Name,Site,BCCH,Remark\nA,S,10,"roof mast,\nkey at the desk"\nB,S,15,tower\n')
    for output in ("net.json", "net.xlsx", "tables"):
        assert cli("import", "export.csv", "-o", output, *BAND).exit_code == 0
        assert dict(read(output).cells[0].columns)["Remark"] == "roof mast,\nkey at the desk"
    (here / "bad.csv").write_text("Cell,BCCH\nA,ten\n")
    assert cli("import", "bad.csv", "-o", "bad.json", *BAND).stderr.count("bad.csv") == 1


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (
            "Cell Name,BTS Name,Frequency,Is Main BCCH TRX\nA1,A,20,NO\nA1,A,10,YES\nA2,A,12,YES\n",
            [("A", (10, 20)), ("A", (12,))],
        ),
        (
            "BSC,BCF,BTS,Cell,BCCH\nN,1,1,A1,10\nN,1,2,A2,12\nS,1,1,Z1,10\n",
            [("N 1", (10,)), ("N 1", (12,)), ("S 1", (10,))],
        ),
        ("BTS,Cell,BCCH,x,y\n1,A1,10,0,0\n2,A2,12,0,0\n", [("site of A1", (10,)), ("site of A1", (12,))]),
        ("Cell,Lat,Lon,BCCH,TCH1,TCH2\nA,0,0,10,20,0\nB,0,0,12,0,0\n", [(None, (10, 20)), (None, (12,))]),
    ],
)
def test_sites_and_channels_as_the_makers_write_them(cells, expected, here):
    network, _ = imported(here, *BAND, cells=cells)
    assert [(cell.site, cell.current) for cell in network.cells] == expected
    assert network.parameters.co_site_separation == 2 and not broken(network)
