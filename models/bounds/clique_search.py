"""A heavier clique than the quick bound finds, by tabu searches that start from one cell each."""

import numpy as np

from freqbench.instances.derived.channel_pairs import pairing
from freqbench.instances.pair_model.network import network
from freqbench.instances.runtime.method import Run
from freqbench.models.cliques.searches import clashes, improved

from .certification import certify

MOST_CELLS = 3000
STARTS_AT_ONCE, MOVES = 4, 400
LEAST_STARTS = 200  # it ends after so many in vain, or after one for each cell if those are fewer


def prove(run: Run) -> None:
    net, rivals, rng = network(run.problem), pairing(run.problem).rivals, np.random.default_rng(run.seed)
    reach = {a: need + sum(net.demand[b] for b in rivals[a]) for a, need in enumerate(net.demand) if need}
    cells = sorted(reach, key=lambda cell: -reach[cell])[:MOST_CELLS]
    strangers, demand = ~clashes(run.problem, cells), np.array([net.demand[cell] for cell in cells])
    np.fill_diagonal(strangers, False)
    heaviest, size, in_vain = 0, 0, 0
    while in_vain < min(len(cells), LEAST_STARTS) and not run.interrupted():
        starts = (rng.random((STARTS_AT_ONCE, 1)) ** 2 * len(cells)).astype(int) == np.arange(len(cells))
        found = improved(starts, strangers, demand, MOVES + 10 * size, rng)
        best, in_vain = found[(found @ demand).argmax()], in_vain + STARTS_AT_ONCE
        if best @ demand > heaviest:
            heaviest, size, in_vain = best @ demand, int(best.sum()), 0
            members = [net.ids[cell] for cell in sorted(np.array(cells)[best])]
            certify(run, {"kind": "clique", "cells": members, "distance": 1})
