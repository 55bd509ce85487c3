"""The radios, levels and floors of Wi-Fi exports."""

import math
import random
import shlex
from itertools import permutations

import pytest

from freqbench.instances import read
from tests.instances.formats.exports.support import broken_today, csv_text, imported, refusal, value_of
from tests.support import FAULTS, cli

WIFI = ("--technology", "wifi")
# The blocks of IEEE 802.11 among the channels that the random exports use, by width.
LOW_BLOCKS = {20: [[channel] for channel in range(1, 14)], 40: [[channel, channel + 4] for channel in range(1, 10)]}
MIDDLE_BLOCKS = {
    20: [[channel] for channel in (36, 40, 44, 48, 52, 56, 60, 64, 140, 144, 149, 153)],
    40: [[36, 40], [44, 48], [52, 56], [60, 64], [140, 144], [149, 153]],
    80: [[36, 40, 44, 48], [52, 56, 60, 64]],
    160: [[36, 40, 44, 48, 52, 56, 60, 64]],
}


def megahertz(block):
    return {5 * channel + offset for channel in block for offset in range(-10, 10)}


def centre(block):
    return sum(block) // len(block)


@pytest.mark.slow
@pytest.mark.parametrize("blocks", [LOW_BLOCKS, MIDDLE_BLOCKS])
@pytest.mark.parametrize("has_scan", [True, False])
def test_a_network_has_the_costs_of_the_manual(blocks, has_scan, here):
    all_channels = [channel for (channel,) in blocks[20]]
    for seed in range(12):
        rng = random.Random(seed)
        width = {name: rng.choice(list(blocks) if seed % 3 else [20]) for name in "ABCD"}
        place = {name: (rng.randrange(30), rng.randrange(30)) for name in width}
        floor = {name: rng.choice([1, 1, 2]) for name in width}
        closed = rng.choice(all_channels[-3:])
        rows = [[name, "+".join(map(str, blocks[width[name]][0])), *place[name], floor[name]] for name in width]
        sheets = {"aps": csv_text("AP,Channel,x,y,Floor", rows)}
        if has_scan:
            level = {pair: rng.randint(-90, -40) for pair in rng.sample(list(permutations(width, 2)), 8)}
            sheets["scan"] = csv_text("From,To,RSSI", [(*pair, dbm) for pair, dbm in level.items()])
        else:
            at_one_metre = -20 if blocks is LOW_BLOCKS else -27
            pairs = [(a, b) for a, b in permutations(width, 2) if floor[a] == floor[b]]
            level = {(a, b): at_one_metre - 35 * math.log10(max(1, math.dist(place[a], place[b]))) for a, b in pairs}
        offered = ",".join(map(str, all_channels))
        network, outcome = imported(here, "--channels", offered, "--reserved", closed, **sheets)
        assert network, outcome.stderr
        for _ in range(30):
            plan = {name: rng.choice(blocks[width[name]]) for name in width}
            expected = 0
            for (a, b), dbm in level.items():
                overlap = len(megahertz(plan[a]) & megahertz(plan[b]))
                expected += 10 ** (dbm / 10) * overlap / min(width[a], width[b])
            value = value_of(network, {name: centre(block) for name, block in plan.items()})
            if any(closed in block for block in plan.values()):
                assert value is None
            else:
                assert value == pytest.approx(expected, rel=1e-3, abs=0)
        for cell in network.cells:
            allowed = [centre(block) for block in blocks[width[cell.id]] if closed not in block]
            assert list(cell.allowed or network.channels) == allowed


@pytest.mark.parametrize(
    ("channel", "width", "expected"),
    [
        ("44", "", (44, 20)),
        ("44", "80 MHz", (42, 80)),
        ("153", "VHT40", (151, 40)),
        ("42", "80", (42, 80)),
        ("40,36", "", (38, 40)),
        ("(36,40)*", "40", (38, 40)),
        ("36+40", "", (38, 40)),
        ("36-48", "", (42, 80)),
        ("36/80", "", (42, 80)),
        ("36/40", "", (38, 40)),
        ("44/40", "", (46, 40)),
        ("36 80", "", (42, 80)),
        ("100 (160 MHz)", "", (114, 160)),
        ("6+", "", (8, 40)),
        ("6", "HT40-", (4, 40)),
        ("1", "40", (3, 40)),
    ],
)
def test_channels_and_widths_as_controllers_write_them(channel, width, expected, here):
    network, outcome = imported(here, "--channels", "1-13,36-165", aps=f'AP,Channel,Width\nA,"{channel}",{width}\n')
    assert network, outcome.stderr
    (radio,) = network.cells
    assert (*radio.current, radio.width) == expected and not broken_today(network)


def test_six_gigahertz_has_blocks_of_its_own(here):
    network, _ = imported(here, "--channels", "1-45", aps="AP,Band,Channel,Width\nA,6 GHz,37,80\nB,6 GHz,,160\n")
    assert [(cell.current, cell.allowed) for cell in network.cells] == [((39,), (7, 23, 39)), ((), (15,))]


def test_a_forbidden_channel_closes_its_whole_block_and_a_frozen_radio_needs_none(here):
    aps = "AP,Channel,Width,Forbidden,Frozen\nA,36,40,48,\nB,100,80,,yes\nC,36,20,40,\n"
    network, _ = imported(here, "--channels", "36-56", aps=aps)
    assert [value_of(network, {"A": a, "B": 106, "C": 36}) for a in (38, 46, 54, 36)] == [0, None, 0, None]
    assert [value_of(network, {"A": 38, "B": 106, "C": c}) for c in (38, 40, 44)] == [None, None, 0]


def test_listed_neighbours_must_not_overlap(here):
    network, _ = imported(here, "--channels", "1-11", aps="AP,Channel\nA,1\nB,4\n", hears="From,To\nA,B\n")
    assert [value_of(network, {"A": 1, "B": channel}) for channel in (4, 5)] == [None, 0]


def test_each_band_has_its_own_columns(here):
    sheets = {
        "aps": "AP,2.4 GHz Channel,5 GHz Channel,Width (2.4 GHz),Width (5 GHz)\nA,1,36,20,40\nB,1,40,20,20\n",
        "scan": "From,To,RSSI (2.4 GHz),RSSI (5 GHz)\nA,B,-50,-60 dBm\n",
    }
    network, _ = imported(here, "--channels", "36-48", **sheets)
    assert value_of(network, {"A": 38, "B": 40}) == 1e-6
    network, _ = imported(here, "--channels", "1,6,11")
    assert value_of(network, {"A": 1, "B": 1}) == 1e-5
    assert "Plan one band at a time" in refusal(here, "--channels", "1,6,11,36,40")


def test_a_radio_that_the_scan_lacks_gets_an_estimate_on_its_floor(here):
    aps = "AP,Site,Floor,X (ft),Y (ft),Channel\nA,HQ,1,0,0,1\nB,HQ,2,0,0,1\nNEW,HQ,1,32.8084,0,\nFAR,Lab,1,0,0,1\n"
    network, outcome = imported(here, "--channels", "1,6,11", aps=aps, scan="From,To,RSSI\nA,B,-70\nA,B,-60\n")
    costs = {(a, b): co for a, b, (co,), _ in network.interference}
    assert costs == pytest.approx({("A", "B"): 1e-6, ("A", "NEW"): 10**-5.5, ("NEW", "A"): 10**-5.5}, rel=1e-3)
    assert network.cells[0].floor == "HQ, Floor 1" and "site" not in outcome.stderr


def test_stated_adjacent_costs_keep_their_meaning(here):
    sheets = {"aps": "AP,Channel\nA,1\nB,4\n", "costs": "From,To,Co,Adjacent\nA,B,10,4\n"}
    assert "--parameter adjacent_distance=4" in refusal(here, "--channels", "1-11", **sheets)
    network, _ = imported(here, "--channels", "1-11", "--parameter", "adjacent_distance=4")
    assert [value_of(network, {"A": 1, "B": channel}) for channel in (1, 4, 5, 6)] == [10, 4, 4, 0]
    network, _ = imported(here, "--channels", "1-11", "--ignore", "Adjacent")
    assert [value_of(network, {"A": 1, "B": channel}) for channel in (1, 4, 5)] == [10, 2.5, 0]


@pytest.mark.parametrize("name", ["5ghz", "current-only", "works"])
def test_a_network_s_own_tables_import_with_their_costs(name, here):
    folder = FAULTS / "planning/wifi" / name
    assert cli("import", folder, "-o", "net.json").exit_code == 0
    assert read("net.json").interference == read(folder).interference


@pytest.mark.parametrize(
    ("aps", "flags", "words"),
    [
        ("AP,Channel,Width\nA,6,40\n", "--channels 1-11", "line 2: 'A' is 40 MHz wide on channel 6, which may be 2+6"),
        ("AP,Channel,Width\nA,1,40\n", "--channels 1,6,11", "no such block lies wholly"),
        ("AP,Channel,Width\nA,1,80\n", "--channels 1-11", "Wi-Fi has no such block"),
        ("AP,Channel\nA,40+44\n", "--channels 36-48", "Wi-Fi has no such block"),
        ("AP,Channel,Width\nA,36/80,40\n", "--channels 36-48", "two widths, 40 and 80 MHz"),
        ("AP,Channel,Width\nA,36+40,20\n", "--channels 36-48", "neither one block"),
        ("AP,Channel,Width\nA,36,Auto\n", "--channels 36-48", "line 2: Width should be 20, 40, 80 or 160 MHz"),
        ("AP,Channel\nA,Auto\n", "--channels 36-48", "line 2: Channel should be a channel"),
        ("AP,Channel\nA,38\n", "--channels 36-48", "give its width"),
        ("AP,Channel,Level\nA,1,-60\n", "--channels 1-11", "Level is -60, which is no floor"),
        ("AP,Band,Channel\nA,2.4,1\nA,5,36\n", "--channels 36-48", "--where Band=2.4"),
        ("AP,Channel\nA,1\n", "--channels 1-14", "channel 14"),
        ("AP,Channel\nA,1\n", "--channels 15-30", "no 20 MHz channel"),
        ("AP,Channel\nA,1\n", "--channels 1,5,17,21", "6 GHz"),
        ("AP,Channel,Map ID,x,y\nA,1,7,0,0\nB,1,8,0,0\n", "--channels 1,6,11", '--column "floor=Map ID"'),
    ],
)
def test_faults_of_radios_are_named(aps, flags, words, here):
    assert words in refusal(here, *WIFI, *shlex.split(flags), aps=aps)


@pytest.mark.parametrize(
    ("scan", "words"),
    [
        ("From,To,RSSI\nA,B,45\n", "line 2: RSSI should be a level in dBm"),
        ("From,To,RSSI,Co\nA,B,-45,3\n", "different units"),
        ("From,To,Band,RSSI\nA,B,2.4,-45\nA,B,5,-60\n", "--where Band=2.4"),
        ("From,To,Rx Power\nA,B,-45\n", '--column "level=Rx Power"'),
    ],
)
def test_faults_of_a_scan_are_named(scan, words, here):
    assert words in refusal(here, "--channels", "1,6,11", aps="AP,Channel\nA,1\nB,6\n", scan=scan)
