"""The clique LP of Montemanni, Smith and Allen, by cutting planes, for one distance at a time.

    min sum of cost[a, b] * close[a, b],    the close pairs within a set of cells >= its counting bound

A tabu search over sets of cells finds the rows that the solution violates. A set need not be a
clique: a pair that costs nothing counts as close. The duals are the certificate.
"""

from itertools import compress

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
CO_CHANNEL_SHARE = 0.85  # of the time, for distance 1
SEARCHES = 12  # in a round
STEPS = 120  # of a search
LEAST_SHORTFALL = 1e-4
MOST_IDLE_ROUNDS = 3
SECONDS_BETWEEN_CERTIFICATES = 5
HIGHEST_COST = 1e7  # in units
MOST_SLACK = 0.3  # of a row that stays


def prove(run: Run) -> None:
    cells = _busiest_cells(run.problem)
    if not cells:
        return
    distances = _distances(run.problem)
    for position, distance in enumerate(distances):
        share = 1 / (len(distances) - position)
        if distance == 1 and len(distances) > 1:
            share = CO_CHANNEL_SHARE
        part = run.part(seconds=run.seconds_left() * share)
        _CliqueProgram(part, cells, distance).tighten()


def _busiest_cells(problem: Problem) -> list[int]:
    """The cells with the most demand in and around them, in the order of their numbers."""
    demand = network(problem).demand
    nearby_demand = []
    for cell, related in enumerate(cell_costs(problem).reach):
        related_demand = sum(demand[other] for other in related)
        nearby_demand.append(related_demand + demand[cell])
    cells = [cell for cell in range(len(demand)) if demand[cell]]
    cells.sort(key=lambda cell: -nearby_demand[cell])
    return sorted(cells[:MOST_CELLS])


def _distances(problem: Problem) -> list[int]:
    """Distances at which costs end: 1, and an even spread of the others by how often they occur."""
    ends: list[int] = []
    for related in cell_costs(problem).reach:
        ends.extend(distance for distance in related.values() if distance > 1)
    if not ends:
        return [1]
    ends.sort()
    spread = {ends[len(ends) * i // MOST_DISTANCES] for i in range(MOST_DISTANCES)}
    return [1, *sorted(spread)]


class _CliqueProgram:
    """The linear program for one distance. Two channels are close if they are less than that apart.

    Attributes:
        cost: The least that a close pair costs. It goes by [a, b], like the next four.
        most: The most close pairs that a plan can have.
        free: The same where they cost nothing, and else 0.
        priced: Whether the pair can have a column. Only a <= b does.
        column: Its column, or -1 while no row needs one.
        channels: The most channels of which no two are close.
        needed: The fewest close pairs, by the number of transceivers.
        sets: The cells of each row.
    """

    def __init__(self, run: Run, cells: list[int], distance: int) -> None:
        net = network(run.problem)
        self.run = run
        self.distance = distance
        self.rng = np.random.default_rng(run.seed)
        self.names = np.array(net.ids, object)[cells]
        self.demand = demand = np.array(net.demand)[cells]
        self.cost = cell_costs(run.problem).least_costs(cells, distance)
        close_to_one_channel = 2 * distance - 1
        all_pairs = np.outer(demand, demand)
        lesser_demand = np.minimum.outer(demand, demand)
        most = np.minimum(all_pairs, close_to_one_channel * lesser_demand)
        np.fill_diagonal(most, demand * (demand - 1) // 2)
        most[np.isinf(self.cost)] = 0
        self.most = most.astype(float)
        self.free = np.where(self.cost == 0, self.most, 0)
        self.priced = np.triu((self.cost > 0) & (self.most > 0))
        self.column = np.full(self.cost.shape, -1)
        self.unit = 1.0
        if self.priced.any():
            self.unit = float(np.median(self.cost[self.priced]))
        self.channels = channels_apart(rules_of(run.problem), list(self.names), distance)
        sizes = range(demand.sum() + demand.max() + 1)
        needed = [close_pairs(size, self.channels) for size in sizes]
        self.needed = np.array(needed, float)
        self.lp = LinearProgram()
        self.sets: list[np.ndarray] = []

    def tighten(self) -> None:
        """Add violated rows until none is found or the time ends, and certify the bound now and then."""
        close = self.free
        weights = np.zeros(0)
        certified_at = CLOCK.now()
        idle_rounds = 0
        while idle_rounds < MOST_IDLE_ROUNDS and not self.run.interrupted():
            began = CLOCK.now()
            new_sets = self._violated_sets(close, weights)
            if not new_sets:
                idle_rounds += 1
                continue
            idle_rounds = 0
            self._add_rows(new_sets)
            solved = self.lp.solve()
            if solved is None:
                break
            values, duals = solved
            close = self._close_pairs(values)
            weights = self._drop_slack_sets(duals)
            if CLOCK.now() - began > self.run.seconds_left() / 3:
                break
            if CLOCK.now() - certified_at > SECONDS_BETWEEN_CERTIFICATES:
                self._certify(weights)
                certified_at = CLOCK.now()
        self._certify(weights)

    def _close_pairs(self, values: np.ndarray) -> np.ndarray:
        """The close pairs by [a, b], where the columns have these values."""
        upper = np.r_[values, 0][self.column]  # column -1 takes the 0
        return self.free + upper + np.triu(upper, 1).T

    def _violated_sets(self, close: np.ndarray, weights: np.ndarray) -> list[np.ndarray]:
        """The new sets that one round of searches finds."""
        binding_sets = [members for members, weight in zip(self.sets, weights) if weight]
        violated = {}
        for _ in range(SEARCHES):
            members = self._search(close, self._starting_set(close, binding_sets))
            if members is not None:
                violated[members.tobytes()] = members
        for members in self.sets:
            violated.pop(members.tobytes(), None)
        return list(violated.values())

    def _starting_set(self, close: np.ndarray, binding_sets: list[np.ndarray]) -> np.ndarray:
        """The flags of a binding set, or of one that grows from a random cell until it needs a close pair."""
        rng = self.rng
        count = len(close)
        inside = np.zeros(count, bool)
        if binding_sets and rng.random() < 0.5:
            members = binding_sets[rng.integers(len(binding_sets))]
            inside[members] = True
            return inside
        seed = rng.integers(count)
        inside[seed] = True
        load = close[seed] + rng.random(count) * 0.3
        while not inside.all() and self.demand[inside].sum() <= self.channels:
            cell = np.where(inside, np.inf, load / self.demand).argmin()
            inside[cell] = True
            load = load + close[cell]
        return inside

    def _search(self, close: np.ndarray, inside: np.ndarray) -> np.ndarray | None:
        """The cells of the most violated set that a tabu search from `inside` meets, if any is violated.

        It adds or drops the cell that most raises the shortfall of close pairs. A changed cell is tabu for a while.
        """
        rng = self.rng
        count = len(close)
        within_cell = close.diagonal()
        load = close[inside].sum(axis=0)  # each cell's close pairs with the set
        size = self.demand[inside].sum()
        pairs = (load + within_cell)[inside].sum() / 2
        free_at = np.zeros(count)
        tenure_limit = 3 + min(8, count // 2)
        best_shortfall = LEAST_SHORTFALL
        best_set = None
        for step in range(min(STEPS, 2 * count)):
            change = np.where(inside, -load, load + within_cell)
            sizes = size + np.where(inside, -self.demand, self.demand)
            # A set that fits the channels needs no close pair. Its negative count leads towards larger ones.
            surplus = sizes - self.channels
            needed = np.where(surplus > 0, self.needed[sizes], surplus)
            shortfall = needed - pairs - change
            tie_breaks = rng.random(count) * 1e-3
            is_tabu = free_at > step
            cell = np.where(is_tabu, -np.inf, shortfall + tie_breaks).argmax()
            if inside[cell]:
                load -= close[cell]
            else:
                load += close[cell]
            pairs += change[cell]
            size = sizes[cell]
            inside[cell] = not inside[cell]
            free_at[cell] = step + rng.integers(2, tenure_limit)
            if shortfall[cell] > best_shortfall:
                best_shortfall = shortfall[cell]
                best_set = np.flatnonzero(inside)
        return best_set

    def _add_rows(self, sets: list[np.ndarray]) -> None:
        lows = []
        rows = []
        for members in sets:
            block = np.ix_(members, members)
            first_places, second_places = np.nonzero(self.priced[block])
            one = members[first_places]
            two = members[second_places]
            is_new = self.column[one, two] < 0
            self._add_columns(one[is_new], two[is_new])
            needed = self.needed[self.demand[members].sum()]
            low = needed - np.triu(self.free[block]).sum()
            possible = self.most[one, two].sum()
            lows.append(min(low, possible))  # more would mean no plan, which other bounds prove
            rows.append(self.column[one, two])
        self.lp.add_sums(lows, rows)
        self.sets += sets

    def _add_columns(self, one: np.ndarray, two: np.ndarray) -> None:
        count = len(one)
        first_column = self.column.max() + 1
        self.column[one, two] = first_column + np.arange(count)
        costs = np.minimum(self.cost[one, two] / self.unit, HIGHEST_COST)
        no_entries = np.zeros((count, 0))
        self.lp.add_columns(costs, no_entries, high=self.most[one, two])

    def _drop_slack_sets(self, weights: np.ndarray) -> np.ndarray:
        """Drop the rows with room to spare, as dense rows slow the simplex method. Returns the others' weights."""
        is_dropped = self.lp.drop_slack_rows(MOST_SLACK)
        self.sets = list(compress(self.sets, ~is_dropped))
        return weights[~is_dropped]

    def _certify(self, weights: np.ndarray) -> None:
        crowds = []
        for members, weight in zip(self.sets, weights):
            if weight > 1e-9:
                short_weight = float(f"{weight * self.unit:.12g}")
                crowds.append({"cells": self.names[members].tolist(), "weight": short_weight})
        if crowds:
            certify(self.run, {"kind": "crowds", "crowds": crowds, "distance": self.distance})
