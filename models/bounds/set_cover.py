"""Plain colouring as set covering, by CP-SAT, where few sets of cells can be a channel of a better plan.

    min sum of x[S],   the sets that hold a cell add up to its demand,   x whole

No channel holds more cells than the largest independent set. So in a plan on k channels, each holds at least the
demands less k - 1 times that, and fills up to a maximal set that is no smaller. Such sets are few on a dense network,
and where all channels must be nearly full.
"""

import math
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from ortools.sat.python import cp_model

from freqbench.instances.derived.first_plans.first_fit import useful_channels
from freqbench.instances.pair_model.network import network
from freqbench.instances.runtime.evidence import Evidence
from freqbench.instances.runtime.method import Run
from freqbench.models.cliques.searches import clashes, heavier_sets, maximal_sets
from freqbench.models.cpsat.engine import Values, optimise

MOST_SETS = 20_000
LISTING_SHARE = 0.05  # of the time left, for each listing


def prove(run: Run) -> None:
    covering = _Covering(run)
    if not covering.cells:
        return
    for sets, most_channels in covering.listings():
        covering.solve(sets, most_channels)


class _Covering:
    """The covering problem of the cells that have a demand. `values[k - 1]` is the value of a plan on k channels."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.net = network(run.problem)
        self.channels = useful_channels(run.problem)
        self.values: Sequence[int] = self.channels
        if run.problem.objective != "span":
            self.values = range(1, len(self.channels) + 1)
        self.cells = [cell for cell, demand in enumerate(self.net.demand) if demand]
        self.demand = np.array([self.net.demand[cell] for cell in self.cells])

    def _listing_run(self) -> Run:
        return self.run.part(seconds=self.run.seconds_left() * LISTING_SHARE)

    def listings(self) -> Iterator[tuple[np.ndarray, int]]:
        """The sets for ever more channels, with that number, until they are all or too many."""
        clash = clashes(self.run.problem, self.cells)
        ones = np.ones(len(self.cells), int)
        large_sets = heavier_sets(self._listing_run(), clash, ones, 1)
        if large_sets is None:
            return
        largest_size = int(large_sets.sum(axis=1).max())
        total_demand = int(self.demand.sum())
        best_value = self.run.findings.value
        most = len(self.values) if best_value is None else self._count_values_below(best_value)
        by_bound = 1 + self._count_values_below(self.run.findings.bound or 0)
        by_size = -(-total_demand // largest_size)  # rounded up
        fewest = max(by_bound, by_size)
        for count in range(min(fewest, most), most + 1):
            least_size = total_demand - (count - 1) * largest_size
            sets = maximal_sets(self._listing_run(), clash, ones, least_size, MOST_SETS)
            if sets is None:
                return
            if least_size <= 1:  # these are all the maximal sets, so they serve any number of channels
                yield sets, most
                return
            yield sets, count

    def _count_values_below(self, limit: float) -> int:
        return sum(value < limit for value in self.values)

    def solve(self, sets: np.ndarray, most_channels: int) -> None:
        """Cover the demands with the fewest of these sets, and pass on plans and bounds.

        Where every channel must be full, it is an exact cover, on which the linear program is of no help.
        """
        largest_size = sets.sum(axis=1).max(initial=0)
        is_exact_cover = most_channels * largest_size == self.demand.sum()
        model = cp_model.CpModel()
        amounts = []
        for members in sets:
            most_useful = int(self.demand[members].max())
            amounts.append(model.new_int_var(0, most_useful, ""))
        for is_in_set, demand in zip(sets.T, self.demand.tolist()):
            places = np.flatnonzero(is_in_set)
            held = cp_model.LinearExpr.sum([amounts[place] for place in places])
            model.add(held == demand if is_exact_cover else held >= demand)
        total = cp_model.LinearExpr.sum(amounts)
        model.add(total <= most_channels)
        model.minimize(total)
        offer = partial(self._offer, sets)
        report = partial(self._report, len(sets), most_channels)
        parameters = {"linearization_level": 0 if is_exact_cover else 2}
        last_bound = optimise(self.run, model, offer, report, parameters)
        report(last_bound)

    def _offer(self, sets: np.ndarray, amounts: Values) -> None:
        """Offer the plan that gives each set so many channels."""
        set_by_channel = np.repeat(sets, amounts[: len(sets)], axis=0)
        held: list[list[int]] = [[] for _ in self.net.ids]
        for cell, may_hold in zip(self.cells, set_by_channel.T):
            places = np.flatnonzero(may_hold)[: self.net.demand[cell]]
            held[cell] = [self.channels[place] for place in places]
        self.run.findings.offer(self.net.plan(held))

    def _report(self, set_count: int, most_channels: int, bound: float) -> None:
        """Pass on the solver's bound. The sets say nothing of plans on more than `most_channels`."""
        bound = min(max(bound, 1), most_channels + 1)
        count = math.ceil(bound - 1e-3)
        if count > len(self.values):
            self.run.findings.refute("set covering")
            return
        words = f"by a search of CP-SAT, no {count - 1} of the {set_count:,} sets that could fill a channel cover all"
        self.run.findings.prove(self.values[count - 1], "set covering", Evidence(words))
