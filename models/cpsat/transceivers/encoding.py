"""What the two models share: the transceivers, the channels below the best plan, and the solve."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from itertools import product

from ortools.sat.python import cp_model

from freqbench.instances.derived.first_plans.first_fit import useful_channels
from freqbench.instances.derived.heavy_cliques import heavy_clique
from freqbench.instances.pair_model.network import network
from freqbench.instances.runtime.method import Run
from freqbench.models.cpsat.engine import Values, optimise
from freqbench.models.goal import whole_bound

# Plain clause learning. Presolve alone would double the time of a proof.
TUNING = {
    "linearization_level": 0,
    "cp_model_presolve": False,
    "use_sat_inprocessing": False,
    "clause_cleanup_period": 3000,
    "polarity_rephase_increment": 0,
}

Transceiver = tuple[int, int]  # a cell, and a rank among its channels


class SpanEncoding(ABC):
    """A model of the plans whose span is below the best one's.

    Attributes:
        best_span: That of the best plan; None if there is no plan yet.
        floor: A bound on the span.
        transceivers: By cell.
        hint: Each transceiver's channel in the best plan.
    """

    def __init__(self, run: Run) -> None:
        known = run.findings.confirm()
        self.run = run
        self.net = network(run.problem)
        self.model = cp_model.CpModel()
        self.best_span = known.value
        self.floor = int(known.bound or 0)
        self.channels = useful_channels(run.problem, known.plan)
        if known.value is not None:
            self.channels = [channel for channel in self.channels if channel < known.value]
        self.transceivers: list[list[Transceiver]] = []
        self.hint: dict[Transceiver, int] = {}
        plan = known.plan or {}
        for cell, name in enumerate(self.net.ids):
            members = [(cell, rank) for rank in range(self.net.demand[cell])]
            self.transceivers.append(members)
            self.hint.update(zip(members, plan.get(name, ())))

    @abstractmethod
    def build(self) -> None:
        """Add the variables, the constraints, the hint and the objective to `model`."""

    @abstractmethod
    def channel(self, values: Values, transceiver: Transceiver) -> int:
        """The transceiver's channel in a solution."""

    def separated_pairs(self) -> Iterator[tuple[Transceiver, Transceiver, int]]:
        """Each two transceivers of different cells that have a separation, with that separation."""
        for a, b, distance in self.net.pairs():
            for one, two in product(self.transceivers[a], self.transceivers[b]):
                yield one, two, distance

    def solve(self) -> None:
        net = self.net
        for cell, demand in enumerate(net.demand):
            if demand and not net.allowed(cell, self.channels):
                self._report(math.inf)
                return
        # Clause learning would take exponentially long to count the channels that a clique needs.
        clique = heavy_clique(net.neighbours, net.demand)
        needed = sum(net.demand[cell] for cell in clique)
        if needed > len(self.channels):
            self._report(math.inf)
            return
        self.floor = max(self.floor, self.channels[needed - 1])
        self.build()
        bound = optimise(self.run, self.model, self._offer, self._report, TUNING)
        self._report(bound)

    def _offer(self, values: Values) -> None:
        held = []
        for members in self.transceivers:
            held.append([self.channel(values, transceiver) for transceiver in members])
        self.run.findings.offer(self.net.plan(held))

    def _report(self, bound: float) -> None:
        """Pass on a bound of the model, which says nothing about the best plan's span and those above."""
        if self.best_span is not None:
            bound = min(bound, self.best_span)
        if bound == math.inf:
            self.run.findings.refute("cpsat")
        elif bound > -math.inf:
            self.run.findings.prove(whole_bound(bound), "cpsat")
