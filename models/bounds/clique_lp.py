"""The clique LP of Montemanni, Smith and Allen, by cutting planes, for one distance at a time.

    min sum of cost[a, b] * close[a, b],    the close pairs within a set of cells >= its counting bound

A tabu search over sets of cells finds the rows that the solution violates. A set need not be a
clique: a pair that costs nothing counts as close. The duals are the certificate.
"""

from collections import Counter

import numpy as np

from freqbench.instances.checking.certificates.clique_lp import channels_apart, close_pairs
from freqbench.instances.checking.certificates.rules import rules_of
from freqbench.instances.clock import CLOCK
from freqbench.instances.derived.projections.cell_costs import cell_costs
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Problem
from freqbench.instances.runtime.method import Run
from freqbench.models.lp import LinearProgram

from .certification import certify

MOST_CELLS = 1500
MOST_DISTANCES = 5
SEARCHES = 12
STEPS = 120


def prove(run: Run) -> None:
    problem, net, related = run.problem, network(run.problem), cell_costs(run.problem)
    sizes = [sum(net.demand[other] for other in row) + net.demand[cell] for cell, row in enumerate(related.reach)]
    cells = sorted(sorted((c for c in range(len(net)) if net.demand[c]), key=lambda c: -sizes[c])[:MOST_CELLS])
    distances = _distances(problem) if cells else []
    for position, distance in enumerate(distances):
        share = 0.85 if distance == 1 and len(distances) > 1 else 1 / (len(distances) - position)
        _Relaxation(run.part(seconds=run.seconds_left() * share), cells, distance).tighten()


def _distances(problem: Problem) -> list[int]:
    """Those at which costs end: 1, and an even spread of the others by how often they occur."""
    often = Counter(distance for row in cell_costs(problem).reach for distance in row.values() if distance > 1)
    spread = sorted(often.elements())
    return sorted({1, *(spread[len(spread) * i // MOST_DISTANCES] for i in range(MOST_DISTANCES) if spread)})


class _Relaxation:
    def __init__(self, run: Run, cells: list[int], distance: int) -> None:
        self.run, self.distance, net = run, distance, network(run.problem)
        self.names, self.rng = np.array(net.ids, object)[cells], np.random.default_rng(run.seed)
        self.demand = demand = np.array(net.demand)[cells]
        self.cost = cell_costs(run.problem).least_costs(cells, distance)
        most = np.minimum(np.outer(demand, demand), (2 * distance - 1) * np.minimum.outer(demand, demand))
        np.fill_diagonal(most, demand * (demand - 1) // 2)
        self.most = np.where(np.isinf(self.cost), 0, most).astype(float)
        self.free = np.where(self.cost == 0, self.most, 0)
        self.priced = np.triu((self.cost > 0) & (self.most > 0))
        self.unit = float(np.median(self.cost[self.priced])) if self.priced.any() else 1.0
        channels = channels_apart(rules_of(run.problem), list(self.names), distance)
        self.needed = np.array([close_pairs(size, channels) for size in range(demand.sum() + demand.max() + 1)], float)
        self.channels, self.lp = channels, LinearProgram()
        self.column = np.full(self.cost.shape, -1)
        self.sets: list[np.ndarray] = []

    def tighten(self) -> None:
        close, weights, certified_at, idle = self.free, np.zeros(0), CLOCK.now(), 0
        while idle < 3 and not self.run.interrupted():
            began, known = CLOCK.now(), [members for members, weight in zip(self.sets, weights) if weight]
            found = {members.tobytes(): members for _ in range(SEARCHES) for members in self._search(close, known)}
            for members in self.sets:
                found.pop(members.tobytes(), None)
            idle = 0 if found else idle + 1
            if not found:
                continue
            self._add(list(found.values()))
            if (solved := self.lp.solve()) is None:
                break
            upper = np.where(self.column >= 0, np.r_[solved[0], 0][self.column], 0)
            close, weights = self.free + upper + np.triu(upper, 1).T, solved[1]
            weights = self._drop_slack_sets(weights)
            if CLOCK.now() - began > self.run.seconds_left() / 3:
                break
            if CLOCK.now() - certified_at > 5:
                self._certify(weights)
                certified_at = CLOCK.now()
        self._certify(weights)

    def _search(self, close: np.ndarray, known: list[np.ndarray]) -> list[np.ndarray]:
        """Add or drop the cell that most raises the shortfall of close pairs; a changed cell is tabu for a while."""
        rng, own, inside = self.rng, close.diagonal(), np.zeros(len(close), bool)
        if known and rng.random() < 0.5:
            inside[known[rng.integers(len(known))]] = True
        else:
            inside[seed := rng.integers(len(close))] = True
            load = close[seed] + rng.random(len(close)) * 0.3
            while not inside.all() and self.demand[inside].sum() <= self.channels:
                inside[new := np.where(inside, np.inf, load / self.demand).argmin()] = True
                load = load + close[new]
        load, size = close[inside].sum(axis=0), self.demand[inside].sum()
        pairs, free_at, best, found = (load + own)[inside].sum() / 2, np.zeros(len(close)), 1e-4, []
        for step in range(min(STEPS, 2 * len(close))):
            change = np.where(inside, -load, load + own)
            sizes = size + np.where(inside, -self.demand, self.demand)
            worth = np.where(sizes > self.channels, self.needed[sizes], sizes - self.channels) - pairs - change
            cell = np.where(free_at > step, -np.inf, worth + rng.random(len(close)) * 1e-3).argmax()
            load = load + (-1 if inside[cell] else 1) * close[cell]
            pairs, size, inside[cell] = pairs + change[cell], sizes[cell], not inside[cell]
            free_at[cell] = step + rng.integers(2, 3 + min(8, len(close) // 2))
            if worth[cell] > best:
                best, found = worth[cell], [np.flatnonzero(inside)]
        return found

    def _add(self, sets: list[np.ndarray]) -> None:
        lows, rows = [], []
        for members in sets:
            one, two = (members[side] for side in np.nonzero(self.priced[np.ix_(members, members)]))
            new = self.column[one, two] < 0
            self.column[one[new], two[new]] = self.column.max() + 1 + np.arange(new.sum())
            costs, most = np.minimum(self.cost[one[new], two[new]] / self.unit, 1e7), self.most[one[new], two[new]]
            self.lp.add_columns(costs, np.zeros((len(costs), 0)), high=most)
            low = self.needed[self.demand[members].sum()] - np.triu(self.free[np.ix_(members, members)]).sum()
            lows.append(min(low, self.most[one, two].sum()))  # more would mean no plan, which other bounds prove
            rows.append(self.column[one, two])
        self.lp.add_sums(lows, rows)
        self.sets += sets

    def _drop_slack_sets(self, weights: np.ndarray) -> np.ndarray:
        """Dense rows slow the simplex method, so those with room to spare go."""
        idle = self.lp.drop_slack_rows(0.3)
        self.sets = [members for members, gone in zip(self.sets, idle) if not gone]
        return weights[~idle]

    def _certify(self, weights: np.ndarray) -> None:
        sets = [
            {"cells": self.names[members].tolist(), "weight": float(f"{weight * self.unit:.12g}")}
            for members, weight in zip(self.sets, weights)
            if weight > 1e-9
        ]
        if sets:
            certify(self.run, {"kind": "crowds", "crowds": sets, "distance": self.distance})
