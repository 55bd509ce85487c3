"""The Hamiltonian-path bound as a linear program over the cells of a clique.

    min sum of separation[a, b] * steps[a, b]
    the steps and ends at a cell are twice its demand;  there are two ends
    the steps within a group of cells are fewer than its transceivers

Groups are added where the solution falls apart. The duals are the certificate.
"""

import math
from itertools import combinations_with_replacement
from typing import Any

import numpy as np

from freqbench.instances.derived.dense_parts import tight_cliques
from freqbench.instances.derived.subnetworks import components
from freqbench.instances.pair_model.network import Network, network
from freqbench.instances.runtime.method import Run
from freqbench.models.lp import LinearProgram

from .certification import certify

MOST_CLIQUES = 40
MOST_CELLS = 80
SCALE = 720  # of the whole numbers in a certificate
LINK_THRESHOLDS = (1e-6, 0.4, 0.99)  # so many steps between two cells put them in one group

CellGroup = tuple[int, ...]  # places in the clique


def prove(run: Run) -> None:
    net = network(run.problem)
    for clique in tight_cliques(net)[:MOST_CLIQUES]:
        cells = clique[:MOST_CELLS]
        while not run.interrupted():
            transceivers = sum(net.demand[cell] for cell in cells)
            if transceivers <= 1:
                break
            certificate = _certificate(net, cells)
            if certificate is None:
                break
            certify(run, certificate)
            potentials = [certificate["potentials"][net.ids[cell]] for cell in cells]
            lowest = min(potentials)
            if lowest >= 0:
                break
            del cells[potentials.index(lowest)]  # a cell that is close to all others shortens the path


def _certificate(net: Network, cells: list[int]) -> dict[str, Any] | None:
    solved = _solve(net, cells)
    if solved is None:
        return None
    groups, duals = solved
    size = len(cells)
    block_ends = np.cumsum([size + 1, size + 1, size])
    at_least, at_most, _, of_groups = np.split(duals * SCALE, block_ends)
    of_degrees = at_least[:size] - at_most[:size]
    potentials = np.floor(of_degrees + 1e-4).astype(int).tolist()
    weights = np.ceil(of_groups - 1e-4).astype(int).tolist()
    divisor = math.gcd(SCALE, *potentials, *weights)
    names = [net.ids[cell] for cell in cells]
    listed_groups = []
    for group, weight in zip(groups, weights):
        if weight:
            members = [names[place] for place in group]
            listed_groups.append({"cells": members, "weight": weight // divisor})
    return {
        "kind": "path",
        "potentials": {name: potential // divisor for name, potential in zip(names, potentials)},
        "groups": listed_groups,
        "scale": SCALE // divisor,
    }


def _solve(net: Network, cells: list[int]) -> tuple[list[CellGroup], np.ndarray] | None:
    """The groups that the program needed, and its duals. The groups' rows follow those of `_first_program`."""
    size = len(cells)
    demand = np.array([net.demand[cell] for cell in cells])
    one, two = np.triu_indices(size)
    lp = _first_program(net, cells, demand)
    groups: list[CellGroup] = []
    new_groups: list[CellGroup] = [(place,) for place in range(size)]
    while True:
        groups += new_groups
        within = [np.isin(one, group) & np.isin(two, group) for group in new_groups]
        lows = [1 - demand[list(group)].sum() for group in new_groups]
        lp.add_rows(lows, -np.array(within, float))
        solved = lp.solve()
        if solved is None:
            return None
        values, duals = solved
        steps = np.zeros((size, size))
        steps[one, two] = values[: len(one)]
        new_groups = [group for group in _loops(steps, demand) if group not in groups]
        if not new_groups:
            return groups, duals


def _first_program(net: Network, cells: list[int], demand: np.ndarray) -> LinearProgram:
    """The program with no groups. Its columns are the steps of each pair a <= b, and then the ends at each cell.

    Its rows are the cells' degrees and the number of ends as lower limits, the same as upper limits, and then the
    most ends that each cell can have.
    """
    size = len(cells)
    one, two = np.triu_indices(size)
    separations = []
    for a, b in combinations_with_replacement(cells, 2):
        if a == b:
            separations.append(net.co_cell[a])
        else:
            separations.append(net.neighbours[a][b])
    identity = np.eye(size)
    pair_count = len(one)
    degrees_of_steps = np.c_[identity[one] + identity[two], np.zeros(pair_count)]
    degrees_of_ends = np.c_[identity, np.ones(size)]
    degrees = np.r_[degrees_of_steps, degrees_of_ends]
    ends = np.r_[np.zeros((pair_count, size)), identity]
    most_ends = np.minimum(demand, 2)
    costs = np.r_[separations, np.zeros(size)]
    wanted = np.r_[2 * demand, 2]
    lp = LinearProgram()
    lp.add_rows(np.r_[wanted, -wanted, -most_ends])
    lp.add_columns(costs, np.c_[degrees, -degrees, -ends])
    return lp


def _loops(steps: np.ndarray, demand: np.ndarray) -> set[CellGroup]:
    """Groups with too many steps inside."""
    loops = set()
    for threshold in LINK_THRESHOLDS:
        is_linked = steps + steps.T >= threshold
        linked = [np.flatnonzero(row).tolist() for row in is_linked]
        for group in components(linked, range(len(steps))):
            steps_inside = steps[np.ix_(group, group)].sum()
            if steps_inside > demand[group].sum() - 1 + 1e-6:
                loops.add(tuple(sorted(group)))
    return loops
