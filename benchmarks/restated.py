"""Public networks that freqbench has no reader for, stated in its model. The data's README gives each statement."""

import gzip
from pathlib import Path

from common import data_folder

from freqbench.instances import Cell, Problem


def _sections(path: Path) -> dict[str, list[list[str]]]:
    """The rows under each keyword of a PCI or RSI file. The first row is the rest of the keyword's own line."""
    sections: dict[str, list[list[str]]] = {}
    rows: list[list[str]] = []
    with gzip.open(path, "rt") as file:
        for words in filter(None, map(str.split, file)):
            if words[0][0].isalpha():
                rows = sections[words[0]] = [words[1:]]
            else:
                rows.append(words)
    return sections


def gset(name: str, channels: int) -> Problem:
    """Max-k-cut on a graph of the G-set, such as G1: each edge is a co-channel cost."""
    with gzip.open(data_folder() / "gset" / f"{name}.gz", "rt") as file:
        sizes, *edges = filter(None, map(str.split, file))
    cells = [Cell(str(number + 1)) for number in range(int(sizes[0]))]
    costs = [(one, two, int(weight), 0) for one, two, weight in edges]
    return Problem(cells, interference=costs, objective="interference", channels=channels, name=f"{name}/{channels}")


def pci_residues(cell_count: int) -> Problem:
    """The residues of the first PCI network with so many cells."""
    path = min((data_folder() / "pci").glob(f"*_n{cell_count:04}_orig.txt.gz"))
    sections = _sections(path)
    cells = [Cell(str(number)) for number in range(cell_count)]
    separations = [(one, two, 1) for one, two in sections["num_top_neighbors"][1:]]
    costs = [(one, two, 1, 0) for one, two in sections["num_regular_neighbors"][1:]]
    modulus = int(sections["module_k"][0][0])
    name = f"pci-{cell_count}"
    return Problem(cells, separations, interference=costs, objective="interference", channels=modulus, name=name)


def rsi(name: str) -> Problem:
    """A network of root sequence indices, such as short_n0202, under `changes`. It must have no greatest distance."""
    (path,) = (data_folder() / "rsi").glob(f"{name}_*.txt.gz")
    sections = _sections(path)
    lowest, highest = map(int, sections["rsi_range"][0])
    least_distance, greatest_distance = map(int, sections["rsi_min_max_distance"][0])
    if greatest_distance < highest - lowest:
        raise ValueError(f"{name} has a greatest distance")
    cells = []
    for number, (index,) in enumerate(sections["original_rsis"][1:]):
        cells.append(Cell(str(number), current=(int(index),)))
    separations = [(one, two, least_distance) for one, two in sections["num_neighbors"][1:]]
    return Problem(cells, separations, objective="changes", channels=range(lowest, highest + 1), name=name)
