"""The estimate of interference, and ratios in dB."""

import math
import random
from statistics import NormalDist, fmean

import pytest

from freqbench.instances import Cell
from freqbench.instances.formats.exports import estimate
from tests.instances.formats.exports.support import imported, refusal
from tests.support import cli_json

THREE = "Cell,BCCH\nA,10\nB,10\nC,20\n"


def chance_below(needed, ratio):
    return NormalDist(ratio, 8).cdf(needed)


def as_the_manual_says(cells, own):
    """The shares of one cell, point by point."""
    distances = sorted({math.dist((own.x, own.y), (cell.x, cell.y)) for cell in cells})
    radius = 2 / 3 * fmean(distances[1:4])

    def level(cell, x, y):
        off = 0 if cell.azimuth is None else math.degrees(math.atan2(x - cell.x, y - cell.y)) - cell.azimuth
        distance = max(math.dist((x, y), (cell.x, cell.y)), radius / 100)
        return -min(12 * (((off + 180) % 360 - 180) / 65) ** 2, 25) - 35 * math.log10(distance)

    rings = [radius * math.sqrt((ring + 0.5) / 8) for ring in range(8)]
    turns = [math.radians(10 * ray + 5) for ray in range(36)]
    points = [(own.x + ring * math.sin(turn), own.y + ring * math.cos(turn)) for ring in rings for turn in turns]
    served = [point for point in points if level(own, *point) >= max(level(cell, *point) for cell in cells) - 1e-9]
    for other in (cell for cell in cells if cell is not own):
        ratios = [level(own, *point) - level(other, *point) for point in served]
        yield other.id, [fmean(chance_below(needed, ratio) for ratio in ratios) for needed in (9, -9)]


def test_the_estimate_from_places_follows_the_manual():
    rng = random.Random(1)
    places = [(rng.uniform(0, 9), rng.uniform(0, 9)) for _ in range(6)]
    cells = [Cell(f"{x}-{turn}", x=x, y=y, azimuth=turn + x) for x, y in places[1:] for turn in (-120, 0, 120)]
    cells.append(Cell("omni", x=places[0][0], y=places[0][1]))
    rows = estimate.interference(cells, [estimate.from_places(cells, range(len(cells)))])
    found = {(a, b): [co, adjacent] for a, b, (co,), (adjacent,) in rows}
    for own in cells:
        for other, shares in as_the_manual_says(cells, own):
            expected = [share if share >= 0.001 else 0 for share in shares]
            assert found.get((own.id, other), [0, 0]) == pytest.approx(expected, rel=1e-3)


def test_handover_shares_reach_a_neighbour_s_neighbour():
    cells = list(map(Cell, "ABCD"))
    shares = estimate.from_handovers(cells, {("A", "B"): 30, ("A", "C"): 10, ("B", "D"): 5, ("B", "A"): 5})
    assert shares.co.toarray()[0].tolist() == [0, 0.75, 0.25, 0.375]


@pytest.mark.parametrize("heading", ["Co-channel (dB)", "C/I", "C/I [dB]", "CIR", "cir_dB", "CI (dB)"])
def test_a_ratio_in_db_costs_less_the_higher_it_is(heading, here):
    ratios = f"Victim,Interferer,{heading}\nA,B,30\nA,C,3\nB,C,25\nC,A,\nC,B,-2\n"
    network, outcome = imported(here, "--channels", "10,20", cells=THREE, ratios=ratios)
    costs = {(a, b): (co, adjacent) for a, b, (co,), (adjacent,) in network.interference}
    assert costs["A", "C"] == pytest.approx((chance_below(9, 3), chance_below(-9, 3)), rel=1e-3)
    assert costs["C", "B"] > costs["A", "C"] > costs["B", "C"] > costs["A", "B"] and ("C", "A") not in costs
    assert "read as C/I in dB" in outcome.stdout


def test_no_retune_trades_a_harmless_ratio_for_an_unusable_one(here):
    imported(here, "--channels", "10,20", cells=THREE, cir="Victim,Interferer,Co-channel (dB)\nA,B,30\nA,C,3\nB,C,25\n")
    assert cli_json("replan", "net.json", "--max-changes", 2)["retunes"] == []


def test_an_adjacent_ratio_has_its_own_column_and_a_share_below_some_db_is_a_cost(here):
    network, _ = imported(here, "--channels", "9-20", cells=THREE, pairs="From,To,C/I,C/A\nA,B,9,-9\n")
    assert network.interference == (("A", "B", (0.5,), (0.5,)),)
    network, _ = imported(
        here, "--channels", "9-20", "--column", "co=P(C/I<9dB)", pairs="From,To,P(C/I<9dB)\nA,B,0.2\n"
    )
    assert network.interference == (("A", "B", (0.2,), (0,)),)


@pytest.mark.parametrize(
    ("sheets", "words"),
    [
        ({"pairs": "From,To,Interference (dB)\nA,B,12\n"}, '--column "cir=Interference (dB)"'),
        ({"pairs": "From,To,Co-channel (dB)\nA,B,-30\nA,C,-3\n"}, "the other way round"),
        ({"cir": "From,To,Co-channel\nA,B,30\n"}, "--column cir=Co-channel"),
        ({"pairs": "Ratios in dB\nFrom,To,Co-channel\nA,B,30\n"}, "--column co=Co-channel"),
        ({"pairs": "From,To,C/I,Adjacent\nA,B,30,0.1\n"}, "set one aside"),
        ({"pairs": "From,To,C/I < 9 dB (%)\nA,B,25\n"}, '--column "co=C/I < 9 dB (%)"'),
        ({"pairs": "From,To,Co-channel (dBm)\nA,B,30\n"}, "signal levels"),
        ({"interference": "C/I (dB),A,B,C\nA,,30,3\nB,,,\nC,,,\n"}, "speaks of dB"),
    ],
)
def test_decibels_that_may_mean_something_else_are_refused(sheets, words, here):
    assert words in refusal(here, "--channels", "10,20", cells=THREE, **sheets)
