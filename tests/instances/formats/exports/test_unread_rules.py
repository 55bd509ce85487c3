"""`import` carries nothing along that would change the answer."""

import re
import shlex
from itertools import permutations, product

import pytest

from freqbench.instances import check
from freqbench.instances.checking.retunes import current_plan
from tests.instances.formats.exports.support import imported, refusal
from tests.support import cli_json

BAND = ("--channels", "10-29")
CELLS = "Cell,Site,BCCH\nA,N,10\nB,S,14\n"


def with_column(heading, value, other=""):
    return f'Cell,Site,BCCH,{heading}\nA,N,10,"{value}"\nB,S,14,"{other}"\n'


def flags_in(complaint, name):
    return [
        word for flag in re.findall(rf'{name} (?:"[^"]*"|[^\s;,]*[^\s;,.])', complaint) for word in shlex.split(flag)
    ]


@pytest.mark.parametrize(
    ("heading", "value", "kind"),
    [
        ("Excluded ARFCN list", "20", "forbidden channels"),
        ("freqBlacklist", "20 21", "forbidden channels"),
        ("Do not use", "20", "forbidden channels"),
        ("Sperrliste", "20-22", "lists of channels"),
        ("Frequency Pool", "A", "may use"),
        ("BCCH Group", "10-12", '--column "allowed_bcch=BCCH Group"'),
        ("TCH Set", "B", "TCH Pool"),
        ("MA List", "7", "may name a hopping list"),
        ("Hopping Set", "20 21 22", '--column "ma_list=Hopping Set"'),
        ("PSC", "7", "scrambling codes"),
        ("Hopping", "SY", "hopping"),
        ("HSN", "17", "hopping"),
        ("RSSI (dBm)", "-70", "signal levels"),
        ("Channel Width", "80", "widths"),
        ("PCI", "7", "identities"),
        ("physicalLayerCellId", "7", "identities"),
        ("Freq locked", "yes", "keep their channels"),
        ("Min spacing", "4", "separations"),
        ("Retune cost", "4", "cost of retuning"),
        ("TRX2 Freq", "20", "channels"),
        ("", "20", "channels"),
        ("Nachbarn", "B", "neighbours"),
        ("Betrieb", "Dismantled", "status"),
        ("Cell life state", "Locked", "status"),
        ("Dismantled", "yes", "off air"),
        ("In Use", "no", "off air"),
        ("Can Change", "N", "Frozen"),
        ("Mode", "Keep", "Frozen"),
        ("Planned TRX", "3", '--column "demand=Planned TRX"'),
        ("F1", "20", "--column tch=F1"),
        ("Forbidden From", "20", "as in 8-13"),
        ("Excluded", "yes", "as in 8-13"),
    ],
)
def test_a_column_that_looks_like_a_rule_stops_the_import_until_it_is_set_aside(heading, value, kind, here):
    complaint = refusal(here, *BAND, cells=with_column(heading, value))
    assert kind in complaint and "cells.csv" in complaint and not (here / "net.json").exists()
    network, _ = imported(here, *BAND, *flags_in(complaint, "--ignore"))
    assert [cell.current for cell in network.cells] == [(10,), (14,)]
    assert not heading or str(dict(network.cells[0].columns)[heading]) == value


@pytest.mark.parametrize(
    ("heading", "value"),
    [
        ("LAC", "4711"),
        ("Height (m)", "25"),
        ("Tilt", "12,15"),
        ("Beam Width", "65"),
        ("Tx Power (dBm)", "43"),
        ("TCH Blocking (%)", "2"),
        ("Blocked calls", "12"),
        ("Number of TCH", "14"),
        ("NCC Permitted", "255"),
        ("Hopping", "No"),
        ("Width", "20 MHz"),
        ("Forbidden list", ""),
        ("Old BCCH", "10"),
        ("State", "Bavaria"),
        ("EDGE", "Disabled"),
        ("Remark", "B"),
        ("On air date", "2020-01-05"),
        ("# Pool", "10-12"),
        ("Noise Figure (dB)", "5"),
        ("MBCCHNO", "12 14"),
        ("SDCCH Channels", "16"),
        ("BCCH Power (dBm)", "20"),
        ("Antenna Separation", "3"),
        ("Planned TRX", "1"),
    ],
)
def test_other_columns_are_carried_along(heading, value, here):
    network, outcome = imported(here, *BAND, cells=with_column(heading, value))
    assert network, outcome.stderr
    assert str(dict(network.cells[0].columns)[heading]) == value


def test_forbidden_channels_come_from_every_column_and_table(here):
    cells = "Cell,Site,BCCH,Forbidden Channels,Blocked,Border ban list\nA,N,10,20-21,22,23 24\nB,S,14,,,\n"
    sheets = {"border": "Site,Forbidden\nN,25\nS,25\n", "more": "Cell,Forbidden Channel\nA,26\nA,27\na,28\n"}
    network, _ = imported(here, *BAND, "--column", "blocked=Border ban list", cells=cells, **sheets)
    assert [cell.blocked for cell in network.cells] == [tuple(range(20, 29)), (25,)]


def test_the_advice_of_a_message_reads_the_column(here):
    complaint = refusal(here, *BAND, cells="Cell,BCCH,TCH,TRX3 Freq\nA,10,14,18\n")
    assert imported(here, *BAND, *flags_in(complaint, "--column"))[0].cells[0].current == (10, 14, 18)


@pytest.mark.parametrize(
    ("name", "table"),
    [
        ("scan", "From,To,RSSI\nA,B,-45\n"),
        ("pairs", "From,To,HO,RxLev\nA,B,5,30\n"),
        ("pairs", "From,To,Value\nA,B,3\n"),
        ("pairs", "From,To,Separation (km)\nA,B,3\n"),
        ("pairs", "From,To,Co-channel\n,,dB\nA,B,30\n"),
        ("pairs", "From,To\nA,B\n,A\n"),
        ("pairs", "From,To,Type\nA,B,Forbid\n"),
        ("border", "Zone,Channels not usable\nwest,8-13\n"),
        ("constraints", "tx,rx,gap\nA,B,4\n"),
        ("matrix", ",A,B\nA,,3\nB,3,\n"),
        ("settings", "parameter,value\nco_cell_separation,5\n"),
        ("forbidden", "Cell,Channel\nA,20\n"),
        ("Sheet3", "Forbidden Channels\n20\n21\n"),
        ("lists", "MAL,Frequencies\n1,20 21 22\n"),
        ("special", "Cell\nA\n"),
        ("links", "Cell,Partner\nA,B\nA,C\nB,A\n"),
        ("west", "Cell,Site,BCCH\nC,W,10\n"),
        ("again", "Cell,BCCH\nA,12\n"),
    ],
)
def test_a_table_that_looks_like_rules_stops_the_import_until_it_is_set_aside(name, table, here):
    assert f"{name}.csv" in refusal(here, *BAND, cells=CELLS, **{name: table})
    network, outcome = imported(here, *BAND, "--ignore", name)
    assert [cell.current for cell in network.cells] == [(10,), (14,)] and name not in outcome.output


def test_tables_that_hold_no_rule_and_a_file_that_cannot_be_read(here):
    sheets = {"counters": "Cell,Week,Drops\nA,1,5\nA,2,7\n", "pairs": "From,To,Target LAC,Distance (km)\nA,B,4711,2\n"}
    network, outcome = imported(here, *BAND, cells=CELLS, **sheets)
    assert network.handovers == (("A", "B"),) and "counters.csv is not read" in outcome.stderr
    (here / "export" / "border.xls").write_bytes(b"old")
    assert "--ignore border.xls" in refusal(here, *BAND)
    assert "did you mean 'Site'" in refusal(here, *BAND, "--ignore", "border.xls,Sitte", "--ignore", "pairs")


@pytest.mark.parametrize(
    ("cells", "flags", "words"),
    [
        ("Cell,PSC\nA,0\n", "--channels 0-511 --column current=PSC", "cannot serve as current"),
        ("Cell,BCCH,TCH Pool\nA,1,20-26\n", "--channels 1-26 --column 'allowed=TCH Pool'", "cannot serve as allowed"),
        ("Cell,BCCH,Map,x,y\nA,1,east,0,0\nB,1,west,1,0\n", "--channels 1-11", "--where Map=east"),
        ("Cell,RAT,BCCH\nA,GSM,10\nB,LTE,\n", "--channels 10-20", "--where RAT=GSM"),
        ("Cell,Beacon,TCH\nA,10,20\n", "--channels 10-20", "--column bcch=HEADING"),
        ("Cell,BCCH,TRX,Second\nA,10,2,20\n", "--channels 10-20", "--column tch=Second"),
        ("Cell,BCCH,TCH\nA,10,0\n", "--channels 10-20", "may stand for none"),
        ("Cell,Channel,Kind\nA,10,x\n", "--channels 10-20 --column role=Kind", "cannot serve as role"),
        ("Cell,BCCH,Ban from\nA,10,12\n", "--channels 10-20 --column 'blocked=Ban from'", "one end of a range"),
        ("AP,Band,Channel\nA,6 GHz,5\nB,5 GHz,36\n", "--channels 1,5,36", "--where"),
        ("Cell,BCCH,Forbidden\nA,514,512513\n", "--channels 512-520", "the list 512,513"),
    ],
)
def test_what_a_network_cannot_state_stops_the_import(cells, flags, words, here):
    assert words in refusal(here, *shlex.split(flags), cells=cells)


def test_every_rule_that_is_made_up_is_printed(here):
    sheets = {"aps": "AP,Channel\nA,1\nB,6\n", "hears": "From,To\nA,B\n"}
    _, outcome = imported(here, "--channels", "1,6,11", **sheets)
    assert "Neighbours must not share a channel" in outcome.stdout and "adjacent_distance to" not in outcome.stderr
    rules = cli_json("import", "export", "-o", "net.json", "--channels", "1,6,11")["rules"]
    assert len(rules) == 1 and "a hard rule for each of the 1 pairs" in rules[0]


@pytest.mark.parametrize(("columns", "one", "other"), [("BSIC", "42", "43"), ("NCC,BCC", "4,2", "4,3")])
def test_two_neighbours_of_a_cell_with_one_bsic_need_two_bcchs(columns, one, other, here):
    cells = f"Cell,BCCH,{columns}\nWEST,10,{one}\nMID,14,{other}\nEAST,10,{one}\nFAR,10,{one}\n"
    network, outcome = imported(here, *BAND, cells=cells, neighbours="Source,Target\nMID,WEST\nEAST,MID\n")
    (breach,) = check(network, current_plan(network)).broken
    assert set(breach.cells) == {"WEST", "EAST"} and "With one BCCH today: 1" in outcome.stdout
    network, _ = imported(here, *BAND, *flags_in(outcome.stdout, "--ignore"))
    assert check(network, current_plan(network)).valid


def test_cells_of_one_bsic_may_go_on_sharing_a_tch(here):
    cells = "Cell,BCCH,TCH,BSIC\nWEST,10,20,42\nMID,14,,43\nEAST,12,20,42\n"
    network, _ = imported(here, *BAND, cells=cells, neighbours="Source,Target\nMID,WEST\nMID,EAST\n")
    assert check(network, current_plan(network)).valid
    assert not check(network, {"WEST": [12, 20], "MID": [14], "EAST": [12, 20]}).valid


@pytest.mark.parametrize(
    ("west", "east", "is_valid_today"),
    [
        ("1,4,", "2,4,", True),
        ("1,4,", "4,2,", True),
        ("1,4,1", "2,4,", False),
        ("1,2,", "2,1,", True),
        (",4,", ",4,", False),
    ],
)
def test_no_valid_plan_gives_two_cells_of_one_bsic_one_bcch(west, east, is_valid_today, here):
    cells = f"Cell,BCCH,TCH,Forbidden,TRX,BSIC\nWEST,{west},2,42\nMID,5,,,1,43\nEAST,{east},2,42\n"
    flags = ("--channels", "1-5", "--parameter", "co_cell_separation=1")
    network, _ = imported(here, *flags, cells=cells, neighbours="Source,Target\nMID,WEST\nMID,EAST\n")
    assert check(network, current_plan(network)).valid == is_valid_today
    choices = product(permutations(range(1, 5), 2), repeat=2)
    valid = [(one, two) for one, two in choices if check(network, {"WEST": one, "MID": [5], "EAST": two}).valid]
    assert valid and all(one[0] != two[0] for one, two in valid)
