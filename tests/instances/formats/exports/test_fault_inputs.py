"""The exports in `tests/faults/networks`, each with the commands of its `EXPECTED.txt`."""

import json
import re
import shlex
import shutil

import pytest

from freqbench.instances import read
from tests.support import FAULTS, cli, cli_json

pytestmark = pytest.mark.slow


def last_result(name, here, commands=slice(None)):
    """What the last of the commands prints as JSON. All of them run, and `import` warns of nothing."""
    shutil.copytree(FAULTS / "networks" / name, here, dirs_exist_ok=True)
    lines = re.findall(r"freqbench (.*)", (here / "EXPECTED.txt").read_text(encoding="utf-8"))[commands]
    for line in lines:
        outcome = cli(*shlex.split(line), "--json")
        assert outcome.exit_code in (0, 1), outcome.output
        assert not line.startswith("import") or not outcome.stderr
    return json.loads(outcome.stdout)


def broken(result):
    return [(breach["rule"], *sorted(breach["cells"])) for breach in result["broken"]]


def test_a_new_bcch_comes_from_its_pool(here):
    assert last_result("bcch-pool", here)["plan"]["N1"] == [2]


def test_two_neighbours_with_one_bcch_and_bsic_are_a_fault(here):
    assert broken(last_result("bsic", here)) == [("confusion", "EAST", "WEST")]
    plan = cli_json("replan", "net.json", "--max-changes", 1)["plan"]
    assert plan["WEST"] != plan["EAST"]


def test_arfcn_0_follows_on_1023(here):
    assert broken(last_result("egsm-wrap", here)) == [("co-cell separation", "A1", "A1")]


@pytest.mark.parametrize("commands", [slice(0, 2), slice(2, 4)])
def test_a_hopping_plan_is_valid(commands, here):
    result = last_result("hopping", here, commands)
    assert result["current"]["broken"] == 0 and result["plan"] == {"A1": [1], "A2": [5], "A3": [9], "B1": [13]}


def test_confusion_and_sectors_that_are_equal_modulo_3(here):
    result = last_result("pci", here)
    pci = {cell: channels[0] for cell, channels in result["plan"].items()}
    assert result["changes"] == 3 and pci["B1"] != pci["C1"]
    assert {pci[cell] % 3 for cell in ("A1", "A2", "A3")} == {0, 1, 2}


def test_levels_of_a_scan_are_costs(here):
    point = last_result("scan-in-dbm", here)["curve"][1]
    assert (point["changes"], point["value"]) == (1, 1e-9) and point["plan"]["loft"] == point["plan"]["yard"]


def test_maps_lie_apart(here):
    assert last_result("separate-floors", here)["value"] == 0


def test_four_access_points_overlap_on_the_channels_1_to_11(here):
    result = last_result("wifi-24-overlap", here)
    assert result["value"] > 0 and result["status"] == "optimal"


def test_a_bonded_pair_moves_as_a_block(here):
    result = last_result("wifi-bonded-list", here)
    (retune,) = result["retunes"]
    assert retune["before"] == 38 and retune["after"] in (54, 62) and result["value"] == 0


def test_two_wide_radios_in_one_block_interfere(here):
    assert last_result("wifi-bonding", here)["value"] == pytest.approx(2 * 10**-6.2, rel=1e-3)


def test_a_faint_pair_may_share_a_channel(here):
    result = last_result("wifi-rssi", here)
    assert [point["changes"] for point in result["curve"]] == [0] * 5
    assert result["value"] == pytest.approx(10**-9.1, rel=1e-3, abs=0)


def test_the_column_of_the_band_is_taken(here):
    last_result("wifi-two-radios", here)
    assert [cell.current for cell in read("net.json").cells] == [(36,), (44,), (149,)]
