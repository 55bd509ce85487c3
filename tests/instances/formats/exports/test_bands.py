"""Each cell of an export stays in its band."""

import pytest

from freqbench.instances import check
from freqbench.instances.checking.retunes import current_plan
from tests.instances.formats.exports.support import imported, refusal
from tests.support import cli_json

CELLS = """Cell,Site,Band,Lat,Lon,Azimuth,BCCH,TCH,TRX
A900,A,GSM900,50.000,10.000,90,10,14,2
A1800,A,DCS1800,50.000,10.000,80,600,604,2
B900,B,E-GSM 900,50.000,10.020,270,10,18,2
B1800,B,gsm1800,50.000,10.020,270,608,612,2
N1800,N,DCS1800,50.010,10.010,180,,,1
"""
NEIGHBOURS = "Source Cell,Target Cell,HO\nA900,B900,5\nA1800,B1800,7\nA900,A1800,90\n"
BOTH = ("--channels", "10-18,600-618")
LOW, HIGH = tuple(range(10, 19)), tuple(range(600, 619))


def test_no_retune_leaves_the_band(here):
    _, outcome = imported(here, *BOTH, cells=CELLS, neighbours=NEIGHBOURS)
    assert "2 in GSM 900 (10-18), 3 in DCS 1800 (600-618)" in outcome.stdout
    result = cli_json("replan", "net.json", "--max-changes", 9, "--time-limit", 3)
    assert len(result["retunes"]) >= 2
    for cell, channels in result["plan"].items():
        assert set(channels) <= set(LOW if cell.endswith("900") else HIGH)


def test_two_bands_in_one_sheet_cost_what_each_costs_alone(here):
    both, _ = imported(here, *BOTH, cells=CELLS, neighbours=NEIGHBOURS)
    low, _ = imported(here, "--channels", "10-18", "--where", "band=gsm900", "--where", "Band=E-GSM 900")
    high, _ = imported(here, "--channels", "600-618", "--where", "Band=DCS1800,GSM1800")
    alone = {row[:2]: row[2][0] for row in low.interference + high.interference}
    assert {row[:2]: row[2][0] for row in both.interference} == pytest.approx(alone, rel=0.01)
    assert set(both.handovers) == {*low.handovers, *high.handovers} == {("A900", "B900"), ("A1800", "B1800")}
    assert all(cell.allowed is None for cell in low.cells + high.cells)


@pytest.mark.parametrize(
    ("cells", "channels", "allowed"),
    [
        ("Cell,BCCH\nA,10\nB,600\n", "10-18,600-618", [LOW, HIGH]),
        ("Cell,Channel\nA,10\nB,600\n", "10-18,600-618", [LOW, HIGH]),
        ("Cell,Band,BCCH\nA,GSM,10\nB,DCS,600\nC,GSM,\n", "10-18,600-618", [LOW, HIGH, LOW]),
        ("Cell,Band,BCCH\nA,1800,\n", "10-18,600-618", [HIGH]),
        ("Cell,Band,BCCH\nA,850,130\nB,PCS1900,\n", "130,600", [(130,), (600,)]),
        ("Cell,BCCH,Allowed\nA,10,12 600\nB,600,\n", "10-18,600-618", [(12,), HIGH]),
        ("Cell,BCCH\nA,980\nB,10\n", "10-18,975-990", [None, None]),
        ("Cell,Band,BCCH\nA,GSM1800,10\nB,GSM1800,\n", "10-18", [None, None]),
        ("Cell,BCCH\nA,126\nB,140\n", "1-200", [None, None]),
        ("Cell,BCCH\nA,10\nB,600\n", "10-18,600-618,900", [LOW, HIGH]),
        ("Cell,BCCH,Frequency\nA,10,900\nB,,1800\n", "10-18,600-618", [LOW, HIGH]),
        ("Cell,Band,BCCH\nA,GSM900,1\nB,DCS1800,10\nC,DCS1800,\n", "1-3,10-18", [(1, 2, 3), LOW, LOW]),
        ("Cell,Band,BCCH\nA,Low,1\nB,High,10\nC,low,\n", "1-3,10-18", [(1, 2, 3), LOW, (1, 2, 3)]),
        ("AP,Channel\nA,1\nB,36\n", "1,6,11,36,40", [(1, 6, 11), (36, 40)]),
        ("AP,Band,Channel\nA,2.4 GHz,\nB,5GHz,\n", "1,6,11,36,40", [(1, 6, 11), (36, 40)]),
        ("Cell,BCCH,Frozen\nA,10,\nB,600,yes\n", "10-18", [LOW, ()]),
    ],
)
def test_the_band_is_known_from_its_column_or_from_today_s_channels(cells, channels, allowed, here):
    network, outcome = imported(here, "--channels", channels, cells=cells)
    assert network, outcome.stderr
    assert [cell.allowed for cell in network.cells] == allowed
    assert {breach.rule for breach in check(network, current_plan(network)).broken} <= {"demand", "allowed channels"}


@pytest.mark.parametrize(
    ("cells", "channels", "words"),
    [
        ("Cell,BCCH\nA,10\nB,600\nNEW,\n", "10-18,600-618", "line 4: 'NEW' may be in DCS 1800 or GSM 900"),
        ("Cell,BCCH,TCH\nA,10,600\n", "10-18,600-618", "holds channels of GSM 900 and DCS 1800"),
        ("Cell,Band,BCCH\nA,900,10\nB,1800,600\nC,1800,12\n", "10-18,600-618", "line 4: 'C' is in the band 1800"),
        (CELLS, "10-18", "--where Band=GSM900"),
        ("Cell,Band,BCCH\nA,900,10\nB,1800,\n", "10-18", "(B) are in the band DCS 1800, of which --channels has none"),
        ("Cell,Band,BCCH\nA,900,10\nB,1800,12\n", "10-18", "it is not clear which has the channels 10-18"),
        ("AP,Band,Channel\nA,2.4 GHz,1\nB,6 GHz,1\n", "1,6,11", 'import it on its own, with --where "Band=6 GHz"'),
    ],
)
def test_a_band_in_doubt_stops_the_import(cells, channels, words, here):
    assert words in refusal(here, "--channels", channels, cells=cells)


def test_cells_may_move_to_another_band_on_request(here):
    network, _ = imported(here, "--channels", "10-18", "--column", "band=", cells=CELLS)
    assert [cell.allowed for cell in network.cells] == [None] * 5


@pytest.mark.parametrize(
    ("setting", "cause"),
    [("handover_separation=2,1", "it takes four numbers"), ("co_site_separation=two", "co_site_separation")],
)
def test_a_faulty_parameter_is_named(tmp_path, setting, cause):
    message = refusal(tmp_path, *BOTH, "--parameter", setting, cells=CELLS, neighbours=NEIGHBOURS)
    assert f"--parameter {setting}: " in message and cause in message
