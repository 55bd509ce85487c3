"""Two CP-SAT models of `span` with a variable for each transceiver's channel. A cell's channels ascend.

Both look only below the best plan, so that "infeasible" proves that plan optimal. Its channels are the hint.
"""

import math
from abc import ABC, abstractmethod
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations, pairwise, product
from typing import Any

from ortools.sat.python import cp_model

from freqbench.instances.derived.dense_parts import tight_cliques
from freqbench.instances.derived.first_plans.first_fit import useful_channels
from freqbench.instances.derived.heavy_cliques import heavy_clique
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Plan
from freqbench.instances.runtime.method import Run

from .engine import Values, optimise

CLIQUE_ROWS = 20
# Plain clause learning. Presolve alone would double the time of a proof.
TUNING = {
    "linearization_level": 0,
    "cp_model_presolve": False,
    "use_sat_inprocessing": False,
    "clause_cleanup_period": 3000,
    "polarity_rephase_increment": 0,
}

Transceiver = tuple[int, int]  # a cell, and a rank among its channels


class Encoding(ABC):
    def __init__(self, run: Run) -> None:
        known, self.run, self.net = run.findings.confirm(), run, network(run.problem)
        self.value, self.floor, self.model = known.value, int(known.bound or 0), cp_model.CpModel()
        self.channels = [f for f in useful_channels(run.problem, known.plan) if self.value is None or f < self.value]
        self.members = [[(cell, rank) for rank in range(demand)] for cell, demand in enumerate(self.net.demand)]
        self.hint = {
            t: f for name, own in zip(self.net.ids, self.members) for t, f in zip(own, (known.plan or {}).get(name, ()))
        }

    @abstractmethod
    def build(self) -> None: ...

    @abstractmethod
    def channel(self, values: Values, transceiver: Transceiver) -> int: ...

    def pairs(self) -> Iterator[tuple[Transceiver, Transceiver, int]]:
        for a, b, distance in self.net.pairs():
            yield from ((one, two, distance) for one, two in product(self.members[a], self.members[b]))

    def solve(self) -> None:
        findings = self.run.findings

        def plan(values: Values) -> Plan:
            return self.net.plan([[self.channel(values, t) for t in own] for own in self.members])

        def report(bound: float) -> None:
            bound = min(bound, math.inf if self.value is None else self.value)
            if bound == math.inf:
                findings.refute("cpsat")
            elif bound > -math.inf:
                findings.prove(math.ceil(bound - 1e-3), "cpsat")

        if any(own and not self.net.allowed(cell, self.channels) for cell, own in enumerate(self.members)):
            return report(math.inf)
        # Clause learning would take exponentially long to count the channels that a clique needs.
        needed = sum(self.net.demand[cell] for cell in heavy_clique(self.net.neighbours, self.net.demand))
        if needed > len(self.channels):
            return report(math.inf)
        self.floor = max(self.floor, self.channels[needed - 1])
        self.build()
        report(optimise(self.run, self.model, lambda values: findings.offer(plan(values)), report, TUNING))


class OrderEncoding(Encoding):
    """Faber, Jabrayilov and Mutzel's partial-order model: `above[t][j]` says that t is on channel index j or higher.

    above[t][j] and not above[t][j + 1]  =>  the other lies a separation below or above channel j
    """

    def build(self) -> None:
        model, channels, net = self.model, self.channels, self.net
        yes = model.new_constant(1)

        def ladder() -> list[Any]:
            steps = [yes, *(model.new_bool_var("") for _ in channels[1:]), ~yes]
            for lower, higher in pairwise(steps):
                model.add_implication(higher, lower)
            return steps

        @cache
        def clear(distance: int) -> list[tuple[int, int]]:
            return [(bisect_right(channels, f - distance), bisect_left(channels, f + distance)) for f in channels]

        self.above = above = {t: ladder() for own in self.members for t in own}
        reached = ladder()
        for cell, own in enumerate(self.members):
            for t, j in product(own, (j for j, f in enumerate(channels) if f in net.blocked[cell])):
                model.add_implication(above[t][j], above[t][j + 1])
            for one, two in pairwise(own):
                for j, (_, high) in enumerate(clear(net.co_cell[cell])):
                    model.add_implication(above[one][j], above[two][high])
            for step, top in zip(above[own[-1]], reached) if own else ():
                model.add_implication(step, top)
        for one, two, distance in self.pairs():
            first, second = above[one], above[two]
            for j, (low, high) in enumerate(clear(distance)):
                model.add_bool_or(~first[j], first[j + 1], ~second[low], second[high])
        for t, hinted in self.hint.items():
            for f, step in zip(channels[1:], above[t][1:]):
                model.add_hint(step, hinted >= f)
        levels = [max(f, self.floor) for f in channels]
        model.minimize(cp_model.LinearExpr.weighted_sum(reached[:-1], [b - a for a, b in pairwise([0, *levels])]))

    def channel(self, values: Values, transceiver: Transceiver) -> int:
        return self.channels[sum(values[step.index] for step in self.above[transceiver][1:-1])]


class IntegerEncoding(Encoding):
    """One integer for each transceiver, and for each pair a literal that says which of the two is lower.

    In a clique, each transceiver fills an interval as long as its least separation there, and none overlap.
    """

    def build(self) -> None:
        model, net = self.model, self.net
        on: dict[Transceiver, Any] = {}
        self.on = on
        top = model.new_int_var(min(self.floor, self.channels[-1]), self.channels[-1], "")
        for cell, own in enumerate(self.members):
            domain = cp_model.Domain.from_values(net.allowed(cell, self.channels))
            on.update({t: model.new_int_var_from_domain(domain, "") for t in own})
            for one, two in pairwise(own):
                model.add(on[one] + net.co_cell[cell] <= on[two])
            if own:
                model.add(on[own[-1]] <= top)
        for one, two, distance in self.pairs():
            lower = model.new_bool_var("")
            model.add(on[one] + distance <= on[two]).only_enforce_if(lower)
            model.add(on[two] + distance <= on[one]).only_enforce_if(~lower)
            if self.hint:
                model.add_hint(lower, self.hint[one] < self.hint[two])
        for clique in tight_cliques(net)[:CLIQUE_ROWS]:
            self._keep_apart(clique)
        model.minimize(top)

    def _keep_apart(self, clique: Sequence[int]) -> None:
        least = {cell: self.net.co_cell[cell] if self.net.demand[cell] > 1 else 1 << 20 for cell in clique}
        for a, b in combinations(clique, 2):
            least[a], least[b] = (min(least[cell], self.net.neighbours[a][b]) for cell in (a, b))
        new = self.model.new_fixed_size_interval_var
        self.model.add_no_overlap(new(self.on[t], least[cell], "") for cell in clique for t in self.members[cell])

    def channel(self, values: Values, transceiver: Transceiver) -> int:
        return values[self.on[transceiver].index]
