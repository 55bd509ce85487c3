"""A heavier clique than the quick bound finds, by tabu searches that start from one cell each."""

import numpy as np

from freqbench.instances.derived.channel_pairs import pairing
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Problem
from freqbench.instances.runtime.method import Run
from freqbench.models.cliques.searches import clashes, improved

from .certification import certify

MOST_CELLS = 3000
STARTS_AT_ONCE = 4
MOVES = 400
MORE_MOVES_FOR_EACH_MEMBER = 10  # of the best clique so far
LEAST_STARTS = 200  # it ends after so many in vain, or after one for each cell if those are fewer


def prove(run: Run) -> None:
    net = network(run.problem)
    rng = np.random.default_rng(run.seed)
    cells = _busiest_cells(run.problem)
    demand = np.array([net.demand[cell] for cell in cells])
    # A clique is a set in which no two cells could share a channel.
    may_share = ~clashes(run.problem, cells)
    np.fill_diagonal(may_share, False)
    heaviest = 0
    moves = MOVES
    starts_in_vain = 0
    while starts_in_vain < min(len(cells), LEAST_STARTS) and not run.interrupted():
        # The square favours the busier cells.
        ranks = rng.random((STARTS_AT_ONCE, 1)) ** 2
        first_places = (ranks * len(cells)).astype(int)
        starts = first_places == np.arange(len(cells))
        cliques = improved(starts, may_share, demand, moves, rng)
        weights = cliques @ demand
        starts_in_vain += STARTS_AT_ONCE
        if weights.max() > heaviest:
            heaviest = weights.max()
            members = sorted(np.array(cells)[cliques[weights.argmax()]])
            moves = MOVES + MORE_MOVES_FOR_EACH_MEMBER * len(members)
            starts_in_vain = 0
            names = [net.ids[cell] for cell in members]
            certify(run, {"kind": "clique", "cells": names, "distance": 1})


def _busiest_cells(problem: Problem) -> list[int]:
    """The cells with a demand, in falling order of their own and their rivals' demand."""
    demand = network(problem).demand
    rivals = pairing(problem).rivals
    nearby_demand = {}
    for cell, need in enumerate(demand):
        if need:
            nearby_demand[cell] = need + sum(demand[rival] for rival in rivals[cell])
    return sorted(nearby_demand, key=lambda cell: -nearby_demand[cell])[:MOST_CELLS]
