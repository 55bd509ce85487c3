"""Fractional colouring by column generation (Mehrotra and Trick), on ever larger dense parts of the network.

    min sum of x[S] over the independent sets S,   the sets that hold a cell add up to its demand

A local search finds most columns. Only the exact search, which is the checker's, gives a bound.
"""

import math

import numpy as np

from freqbench.instances.checking.certificates import Refused
from freqbench.instances.checking.certificates.independent_sets import (
    MOST_CELLS,
    MOST_STEPS,
    HeaviestSet,
    neighbour_masks,
)
from freqbench.instances.checking.certificates.rules import rules_of
from freqbench.instances.derived.dense_parts import grown, tight_cliques
from freqbench.instances.derived.network import network
from freqbench.instances.runtime.method import Run
from freqbench.models.lp import LinearProgram

from .certifying import certify

FIRST_CELLS = 60
GROWTH = 1.45
SEARCHERS = 48
STEPS_PER_SECOND = 1_000_000


def prove(run: Run) -> None:
    net = network(run.problem)
    cliques = tight_cliques(net)
    order = grown(net, cliques[0], MOST_CELLS) if cliques else []
    sizes = [len(order)]
    while sizes[-1] > FIRST_CELLS:
        sizes.append(int(sizes[-1] / GROWTH))
    for size in reversed(sizes):
        try:
            if size and not run.interrupted():
                _generate(run, [net.ids[cell] for cell in order[:size]])
        except Refused:  # too many patterns, and a larger part has more
            return


def _generate(run: Run, cells: list[str]) -> None:
    rules, rng = rules_of(run.problem), np.random.default_rng(run.seed)
    clash = np.array([[rules.apart(a, b) > 0 for b in cells] for a in cells])
    demand, lp = np.array([rules.demand(cell) for cell in cells]), LinearProgram()
    lp.add_rows(demand)
    columns = new = _filled(np.eye(len(cells), dtype=bool), clash, np.ones(len(cells)), rng)
    proved = 0
    while len(new) and not run.interrupted():
        lp.add_columns(np.ones(len(new)), new)
        if (solved := lp.solve()) is None or math.ceil(solved[0].sum() - 1e-6) <= proved:
            return
        amounts, weights = solved
        new = _heavier_sets(columns[rng.choice(np.flatnonzero(amounts > 1e-9), SEARCHERS)], clash, weights, rng)
        if not len(new):
            new, proved = _price_exactly(run, cells, weights, proved)
        columns = np.r_[columns, new]


def _filled(sets: np.ndarray, clash: np.ndarray, weights: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Each independent set made maximal, heavy cells mostly first."""
    appeal = (weights + 1e-9) * rng.uniform(0.4, 1, sets.shape) * (sets.astype(np.float32) @ clash == 0)
    while len(rows := np.flatnonzero(appeal.any(axis=1))):
        chosen = appeal[rows].argmax(axis=1)
        sets[rows, chosen] = True
        appeal[rows] *= ~clash[chosen]
    return sets


def _heavier_sets(sets: np.ndarray, clash: np.ndarray, weights: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Sets that weigh more than 1: force a cell into each, refill it, and mostly keep it if it is no lighter."""
    found, rows = [sets[:0]], np.arange(len(sets))
    for step in range(200):
        gain = weights - (sets * weights) @ clash
        forced = np.where(sets, -np.inf, gain + rng.gumbel(0, weights.mean() / 3, sets.shape)).argmax(axis=1)
        sets = sets & ~clash[forced]
        sets[rows, forced] = True
        sets = _filled(sets, clash, weights, rng)
        found.append(sets[sets @ weights > 1 + 1e-6])
        if step >= 5 and sum(map(len, found)) >= SEARCHERS:
            break
    distinct = np.unique(np.concatenate(found), axis=0)
    return distinct[np.argsort(-(distinct @ weights))[:SEARCHERS]]


def _price_exactly(run: Run, cells: list[str], weights: np.ndarray, proved: int) -> tuple[np.ndarray, int]:
    rules, whole = rules_of(run.problem), dict(zip(cells, (weights * 10**6).astype(int).tolist()))
    order = sorted((cell for cell in cells if whole[cell]), key=lambda cell: (whole[cell], cell))
    steps = int(min(MOST_STEPS, run.seconds_left() * STEPS_PER_SECOND))
    search = HeaviestSet(neighbour_masks(rules, order), [whole[cell] for cell in order], steps)
    count = -(-sum(whole[cell] * rules.demand(cell) for cell in order) // max(1, search.weight))
    if count > proved:
        common = math.gcd(*whole.values())
        certify(run, {"kind": "fractional-colouring", "weights": {c: w // common for c, w in whole.items() if w}})
    sets = np.array([np.isin(cells, [c for i, c in enumerate(order) if mask >> i & 1]) for mask in search.found])
    return sets[sets @ weights > 1 + 1e-6], max(count, proved)
