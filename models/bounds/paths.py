"""The Hamiltonian-path bound as a linear program over the cells of a clique.

    min sum of separation[a, b] * steps[a, b]
    the steps and ends at a cell are twice its demand;  there are two ends
    the steps within a group of cells are fewer than its transceivers

Groups are added where the solution falls apart. The duals are the certificate.
"""

import math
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
SCALE = 720


def prove(run: Run) -> None:
    net = network(run.problem)
    for clique in tight_cliques(net)[:MOST_CLIQUES]:
        cells = clique[:MOST_CELLS]
        while not run.interrupted() and sum(net.demand[cell] for cell in cells) > 1:
            if (certificate := _certificate(net, cells)) is None:
                break
            certify(run, certificate)
            shortcut = min(cells, key=lambda cell: certificate["potentials"][net.ids[cell]])
            if certificate["potentials"][net.ids[shortcut]] >= 0:
                break
            cells.remove(shortcut)  # a cell that is close to all others shortens the path


def _certificate(net: Network, cells: list[int]) -> dict[str, Any] | None:
    size, demand = len(cells), np.array([net.demand[cell] for cell in cells])
    one, two = np.triu_indices(size)
    costs = [net.co_cell[cells[i]] if i == j else net.neighbours[cells[i]][cells[j]] for i, j in zip(one, two)]
    degrees = np.r_[np.c_[np.eye(size)[one] + np.eye(size)[two], np.zeros(len(one))], np.c_[np.eye(size), [1] * size]]
    lp, wanted = LinearProgram(), np.r_[2 * demand, 2]
    lp.add_rows(np.r_[wanted, -wanted, -np.minimum(demand, 2)])
    ends = np.r_[np.zeros((len(one), size)), np.eye(size)]
    lp.add_columns(np.r_[costs, np.zeros(size)], np.c_[degrees, -degrees, -ends])
    groups: list[tuple[int, ...]] = []
    new: list[tuple[int, ...]] = [(place,) for place in range(size)]
    while new:
        groups += new
        within = np.array([np.isin(one, group) & np.isin(two, group) for group in new], float)
        lp.add_rows([1 - demand[list(group)].sum() for group in new], -within)
        if (solved := lp.solve()) is None:
            return None
        steps = np.zeros((size, size))
        steps[one, two] = solved[0][: len(one)]
        new = [group for group in _loops(steps, demand) if group not in groups]
    duals = solved[1] * SCALE  # type: ignore[index]
    potentials = np.floor(duals[:size] - duals[size + 1 : 2 * size + 1] + 1e-4).astype(int).tolist()
    weights = np.ceil(duals[3 * size + 2 :] - 1e-4).astype(int).tolist()
    common, names = math.gcd(SCALE, *potentials, *weights), [net.ids[cell] for cell in cells]
    return {
        "kind": "path",
        "potentials": {name: potential // common for name, potential in zip(names, potentials)},
        "groups": [{"cells": [names[i] for i in g], "weight": w // common} for g, w in zip(groups, weights) if w],
        "scale": SCALE // common,
    }


def _loops(steps: np.ndarray, demand: np.ndarray) -> set[tuple[int, ...]]:
    """Groups with too many steps inside."""
    found = set()
    for least in (1e-6, 0.4, 0.99):
        related = [np.flatnonzero(row >= least).tolist() for row in steps + steps.T]
        for group in components(related, range(len(steps))):
            if steps[np.ix_(group, group)].sum() > demand[group].sum() - 1 + 1e-6:
                found.add(tuple(sorted(group)))
    return found
