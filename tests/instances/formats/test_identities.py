"""The readers of the public networks of PCIs and of root sequence indices."""

import csv
import gzip
import json

import pytest

from freqbench.harness import solve
from freqbench.instances import InputError, check, check_result, read

PCI = """instance_name tiny
min_allowed_pci 4
max_allowed_pci 12
module_k 4
num_nodes 4
num_top_neighbors 1
0 1
num_regular_neighbors 2
1 2
2 0
num_second_level_neighbors 1
3 0
original_pcis
4
5
8
0
feasible_solution
4 5 6 7
num_inter_technology_neighbors 0
inter_technology_neighbors
"""
PCI_AS_JSON = {
    "min_allowed_pci": 4,
    "max_allowed_pci": 12,
    "module_k": 4,
    "num_nodes": 4,
    "num_top_neighbors": 1,
    "top_neighbors": [[0, 1]],
    "regular_neighbors": [[1, 2], [0, 2]],
    "second_level_neighbors": [[0, 3]],
    "original_pcis": [4, 5, 8, 0],
}
RSI = "rsi_range 0 20\nrsi_min_max_distance 5 9\nnum_nodes 3\noriginal_rsis\n0\n2\n20\nnum_neighbors 2\n0 1\n1 2\n"


def read_text(tmp_path, text, name="network.txt"):
    (tmp_path / name).write_bytes(gzip.compress(text.encode()) if name.endswith(".gz") else text.encode())
    return read(tmp_path / name)


def test_a_pci_plan_pays_for_its_regular_pairs_with_equal_residues(tmp_path):
    problem = read_text(tmp_path, PCI)
    verdict = check(problem, {"0": [4], "1": [5], "2": [8], "3": [12]})
    assert (verdict.value, verdict.details["changes"]) == (1, 1)
    broken = check(problem, {"0": [4], "1": [8], "2": [8], "3": [4]}).broken
    assert {breach.rule for breach in broken} == {"modular separation", "collision", "confusion"}
    result = solve(problem, workers=1)
    assert (result.value, result.details["changes"], result.details["changes_bound"]) == (0, 2, 2)


def test_each_way_to_save_a_pci_file_gives_the_same_problem(tmp_path):
    clean = read_text(tmp_path, PCI)
    untidy = "\ufeff\r\n" + PCI.upper().replace(" ", "\t").replace("\n", " \r\n\r\n")
    assert read_text(tmp_path, untidy) == read_text(tmp_path, PCI, "network.txt.gz") == clean
    assert read_text(tmp_path, json.dumps(PCI_AS_JSON, indent=1), "network.json") == clean


def test_an_rsi_plan_keeps_both_distances_and_counts_each_retune_twice(tmp_path):
    problem = read_text(tmp_path, RSI)
    assert check(problem, {"0": [0], "1": [9], "2": [18]}).value == 4
    broken = check(problem, {"0": [0], "1": [2], "2": [20]}).broken
    assert {breach.rule for breach in broken} == {"separation", "greatest distance"}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("3 0\n", "", "line 11: num_second_level_neighbors: it should have 1 pairs of cells, and has 0 numbers"),
        ("2 0\n", "2 4\n", "line 8: num_regular_neighbors: its number 4 should be a whole number from 0 to 3, got 4"),
        ("2 0\n", "2 2\n", "cell 2 is its own neighbour"),
        ("\n8\n", "\n-8\n", "original_pcis: its number 3 should be a whole number"),
        ("\n8\n", "\n", "original_pcis: it should have 4 numbers, and has 3"),
        ("module_k 4", "module_k 0", "line 4: module_k"),
        ("module_k 4", "modul_k 4", "line 4: modul_k: unknown keyword.*module_k"),
        ("num_nodes 4", "num_nodes 4\nnum_nodes 4", "it stands twice"),
        ("max_allowed_pci 12\n", "", "max_allowed_pci is missing"),
        (
            "neighbors 0\ninter_technology_neighbors",
            "neighbors 1\ninter_technology_neighbors 1 2",
            "do not know their rule",
        ),
    ],
)
def test_a_faulty_file_is_refused_with_its_place(tmp_path, old, new, message):
    with pytest.raises(InputError, match=f"network.txt: .*{message}"):
        read_text(tmp_path, PCI.replace(old, new))


@pytest.mark.slow
def test_a_public_network_is_proved_at_its_published_figures(data):
    name = "pci_001_n0030_orig"
    problem = read(data / "pci" / f"{name}.txt.gz")
    assert read(data / "pci" / f"{name}.json") == problem
    with (data / "pci" / "values.csv").open() as file:
        published = next(row for row in csv.DictReader(file) if row["instance"] == name)
    result = solve(problem, certify=True, workers=2)
    assert (result.value, result.details["changes"]) == (int(published["modk_collisions"]), int(published["changes"]))
    assert check_result(problem, result.to_dict()).optimal
