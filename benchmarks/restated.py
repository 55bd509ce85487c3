"""Public networks in the forms that the benchmarks of the scheduler use."""

import gzip

from common import data_folder

from freqbench.instances import Cell, Problem, read
from freqbench.instances.checking.certificates.residues import problem_of_residues


def gset(name: str, channels: int) -> Problem:
    """Max-k-cut on a graph of the G-set, such as G1: each edge is a co-channel cost."""
    with gzip.open(data_folder() / "gset" / f"{name}.gz", "rt") as file:
        sizes, *edges = filter(None, map(str.split, file))
    cells = [Cell(str(number + 1)) for number in range(int(sizes[0]))]
    costs = [(one, two, int(weight), 0) for one, two, weight in edges]
    return Problem(cells, interference=costs, objective="interference", channels=channels, name=f"{name}/{channels}")


def pci_residues(cell_count: int) -> Problem:
    """The residues of the first PCI network with so many cells."""
    network = read(min((data_folder() / "pci").glob(f"*_n{cell_count:04}_orig.txt.gz")))
    _, _, modulus, _ = network.modular_costs[0]
    return problem_of_residues(network, modulus).replace(name=f"pci-{cell_count}")


def rsi(name: str) -> Problem:
    """A network of root sequence indices, such as short_n0202."""
    (path,) = (data_folder() / "rsi").glob(f"{name}_*.txt.gz")
    return read(path).replace(name=name)
