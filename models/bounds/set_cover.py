"""Plain colouring as set covering, by CP-SAT, where few sets of cells can be a channel of a better plan.

    min sum of x[S],   the sets that hold a cell add up to its demand,   x whole

No channel holds more cells than the largest independent set. So in a plan on k channels, each holds at least the
demands less k - 1 times that, and fills up to a maximal set that is no smaller. Such sets are few on a dense network,
and where all channels must be nearly full.
"""

import math
from collections.abc import Iterator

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
    for sets, most in covering.listings() if covering.cells else ():
        covering.solve(sets, most)


class _Covering:
    """`values[k - 1]` is that of a plan on k channels."""

    def __init__(self, run: Run) -> None:
        self.run, self.net, self.channels = run, network(run.problem), useful_channels(run.problem)
        self.values = self.channels if run.problem.objective == "span" else range(1, len(self.channels) + 1)
        self.cells = [cell for cell, demand in enumerate(self.net.demand) if demand]
        self.demand = np.array([self.net.demand[cell] for cell in self.cells])

    def _briefly(self) -> Run:
        return self.run.part(seconds=self.run.seconds_left() * LISTING_SHARE)

    def listings(self) -> Iterator[tuple[np.ndarray, int]]:
        """The sets for ever more channels, with that number, until they are all or too many."""
        known, clash, ones = self.run.findings, clashes(self.run.problem, self.cells), np.ones(len(self.cells), int)
        if (heaviest := heavier_sets(self._briefly(), clash, ones, 1)) is None:
            return
        largest, total = int(heaviest.sum(axis=1).max()), int(self.demand.sum())
        most = sum(known.value is None or value < known.value for value in self.values)
        fewest = max(1 + sum(value < (known.bound or 0) for value in self.values), -(-total // largest))
        for count in range(min(fewest, most), most + 1):
            least = total - (count - 1) * largest
            if (sets := maximal_sets(self._briefly(), clash, ones, least, MOST_SETS)) is None:
                return
            yield sets, count if least > 1 else most
            if least <= 1:
                return

    def solve(self, sets: np.ndarray, most: int) -> None:
        """Where every channel must be full, it is an exact cover, on which the linear program is of no help."""
        model, full = cp_model.CpModel(), most * sets.sum(axis=1).max(initial=0) == self.demand.sum()
        amounts = [model.new_int_var(0, int(self.demand[own].max()), "") for own in sets]
        for column, demand in zip(sets.T, self.demand.tolist()):
            held = cp_model.LinearExpr.sum([amounts[place] for place in np.flatnonzero(column)])
            model.add(held == demand if full else held >= demand)
        model.add((total := cp_model.LinearExpr.sum(amounts)) <= most)
        model.minimize(total)

        def offer(values: Values) -> None:
            chosen, held = np.repeat(sets, values[: len(sets)], axis=0), {}
            for cell, column in zip(self.cells, chosen.T):
                held[cell] = [self.channels[place] for place in np.flatnonzero(column)[: self.net.demand[cell]]]
            self.run.findings.offer(self.net.plan([held.get(cell, []) for cell in range(len(self.net))]))

        def report(bound: float) -> None:
            count = math.ceil(min(max(bound, 1), most + 1) - 1e-3)
            words = (
                f"by a search of CP-SAT, no {count - 1} of the {len(sets):,} sets that could fill a channel cover all"
            )
            if count > len(self.values):
                self.run.findings.refute("set covering")
            else:
                self.run.findings.prove(self.values[count - 1], "set covering", Evidence(words))

        report(optimise(self.run, model, offer, report, {"linearization_level": 0 if full else 2}))
