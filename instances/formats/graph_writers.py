"""Writers of the lists and matrices that `graphs/` reads. Each writes what it can hold of a problem."""

import csv
import io
from collections.abc import Iterable, Iterator

from freqbench.instances.pair_model.network import Network, network
from freqbench.instances.problem import Problem

from .writer_support import as_word, file_of, spaced


def dimacs(problem: Problem) -> bytes:
    """A `p edge` file, or a `p band` file if some demand or separation is not 1."""
    net = network(problem)
    pairs = list(net.pairs())
    for cell, co_cell in enumerate(net.co_cell):
        if co_cell > 1:
            pairs.append((cell, cell, co_cell))
    demand_lines = []
    for number, demand in enumerate((cell.demand for cell in problem.cells), 1):
        if demand != 1:
            demand_lines.append(f"n {number} {demand}")
    sizes = f"{len(net)} {len(pairs)}"
    is_colouring = not demand_lines and all(separation == 1 for _, _, separation in pairs)
    if is_colouring:
        edge_lines = (f"e {a + 1} {b + 1}" for a, b, _ in pairs)
        return file_of([f"p edge {sizes}", *edge_lines])
    edge_lines = (f"e {a + 1} {b + 1} {separation}" for a, b, separation in pairs)
    return file_of([f"p band {sizes}", *edge_lines, *demand_lines])


def binary_dimacs(problem: Problem) -> bytes:
    """The preamble's length, the preamble, and the lower triangle of the adjacency matrix as bits."""
    net = network(problem)
    rows = [bytearray(row // 8 + 1) for row in range(len(net))]
    edge_count = 0
    for a, b, _ in net.pairs():
        rows[b][a // 8] |= 0x80 >> (a % 8)
        edge_count += 1
    preamble = file_of([f"p edge {len(net)} {edge_count}"])
    length_line = file_of([str(len(preamble))])
    return length_line + preamble + b"".join(rows)


def matrix(problem: Problem, heading: bool = True) -> bytes:
    """A row of demands above the matrix of separations. `heading` allows a comment that says so, where needed."""
    demands = problem.demands().tolist()
    rows = [demands, *problem.separation_matrix().tolist()]
    may_be_a_list = len(demands) <= 3
    may_be_a_header = len(set(demands)) == len(demands)
    lines = []
    if heading and (may_be_a_list or may_be_a_header):
        lines.append("# the demands, and then the separations")
    lines.extend(map(spaced, rows))
    return file_of(lines)


def adjacency(problem: Problem) -> bytes:
    """A matrix of 0 and 1, with the cells' ids along both sides."""
    return _csv_file(_adjacency_rows(network(problem)))


def _adjacency_rows(net: Network) -> Iterator[list[object]]:
    yield ["", *net.ids]
    cells = range(len(net))
    for name, neighbours in zip(net.ids, net.neighbours):
        entries = [int(other in neighbours) for other in cells]
        yield [name, *entries]


def edges(problem: Problem) -> bytes:
    """A line with two ids for each pair that has a separation."""
    net = network(problem)
    lines = ["# an edge on each line"]
    for a, b, _ in net.pairs():
        first = as_word(net.ids[a], "cell id")
        second = as_word(net.ids[b], "cell id")
        lines.append(f"{first} {second}")
    return file_of(lines)


def adjacency_list(problem: Problem) -> bytes:
    """A line for each cell, with its id and those of its neighbours."""
    net = network(problem)
    names = [as_word(name, "cell id") for name in net.ids]
    lines = []
    for name, neighbours in zip(names, net.neighbours):
        neighbour_names = [names[other] for other in sorted(neighbours)]
        lines.append(" ".join([name, *neighbour_names]))
    return file_of(lines)


def separations(problem: Problem) -> bytes:
    """A CSV list of separations. Each cell has a row with itself, so that none is lost and their order stays."""
    net = network(problem)
    ids = net.ids
    rows: list[tuple[object, ...]] = [("source", "target", "separation")]
    for name, co_cell in zip(ids, net.co_cell):
        rows.append((name, name, co_cell))
    for a, b, separation in net.pairs():
        rows.append((ids[a], ids[b], separation))
    return _csv_file(rows)


def coursera(problem: Problem) -> bytes:
    """The counts of cells and edges, and then the edges, with cells numbered from 0."""
    net = network(problem)
    edge_lines = [f"{a} {b}" for a, b, _ in net.pairs()]
    counts = f"{len(problem.cells)} {len(edge_lines)}"
    return file_of([counts, *edge_lines])


def _csv_file(rows: Iterable[Iterable[object]]) -> bytes:
    page = io.StringIO()
    csv.writer(page, lineterminator="\n").writerows(rows)
    return page.getvalue().encode()
