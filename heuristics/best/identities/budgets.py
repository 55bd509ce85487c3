"""Anneals of a live network of identities within limits on the changes, for `replan`."""

from collections import Counter
from collections.abc import Mapping

import numpy as np

from freqbench.heuristics.best.budget_rounds import BudgetRounds
from freqbench.instances.checking.retunes import Tally
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Run

from .links import SAME, identity_network, log_uniform
from .residue_rounds import COLD, REGION_HEATS
from .residues import ResidueSearch, count_classes
from .search import LATER_REPAIR, VALUE_COOLING, VALUE_HEATS
from .values import ValueSearch

# The sweeps for each that is asked for. One of the residues is cheap, and one of the values is not.
RESIDUE_SWEEPS = 4
VALUE_SWEEPS = 0.25


class IdentityBudgets(BudgetRounds):
    """The rounds for a network of identities. No plan on the way passes the limit, and a change has a price."""

    def __init__(
        self, problem: Problem, findings_by_budget: Mapping[Tally, Findings], sweeps: Counter[Tally], seed: int
    ) -> None:
        super().__init__(findings_by_budget, sweeps, seed)
        self.network = identity_network(problem)
        self.values = ValueSearch(self.network, self.rng)
        classes = count_classes(self.network)
        self.residues = ResidueSearch(self.network, classes, self.rng) if classes else None

    def _anneal(self, run: Run, budget: Tally, start: Plan, value: float, length: int, seconds: float) -> None:
        run = run.part(seconds=seconds)
        places = self.network.places(start)
        tells_the_whole_cost = self.residues is not None and self._anneal_residues(
            run, self.residues, places, budget.changes, RESIDUE_SWEEPS * length
        )
        if not tells_the_whole_cost and self.values.unit and not run.over():
            places = self.network.places(self.findings_by_budget[budget].plan or start)
            self._anneal_values(run, places, budget.changes, max(2, int(VALUE_SWEEPS * length)))
        if not run.over():
            self.sweeps[budget] += length

    def _anneal_residues(self, run: Run, residues: ResidueSearch, start: np.ndarray, limit: int, sweeps: int) -> bool:
        """Anneal the residues and fill them in. Returns whether the values have fitted and added no cost."""
        residues.load(start)
        strength = residues.choose_region(self.network.size) or self.values.unit
        hot = strength * log_uniform(self.rng, REGION_HEATS)
        price = strength if limit < self.network.size else 0.0
        residues.anneal(
            run, (hot, strength * COLD), sweeps, price=price, last_price=strength * COLD, most_changes=limit
        )
        if residues.state.now.broken:
            return False
        residues.fill_in(self.values, start)
        fits = not self.values.state.now.broken
        places = self.values.repair(run, LATER_REPAIR * self.network.size)
        if places is not None:
            self._offer(places)
        return fits and not self.network.has_costs_without_a_modulus

    def _anneal_values(self, run: Run, start: np.ndarray, limit: int, sweeps: int) -> None:
        """Anneal the values, and then use up the changes that the price has left."""
        unit = self.values.unit
        hot = unit * log_uniform(self.rng, VALUE_HEATS)
        cold = hot / VALUE_COOLING
        places = self.values.anneal(run, start, (hot, cold), sweeps, price=unit, most_changes=limit, follows_limit=True)
        price = max(float(self.values.state.now.price), cold)
        last_temperatures = (cold, cold / VALUE_COOLING)
        self._offer(
            self.values.anneal(run, places, last_temperatures, 2 + sweeps // 5, price=price, most_changes=limit)
        )

    def _offer(self, places: np.ndarray) -> None:
        """Offer a valid plan to each budget that it fits and improves."""
        cost, changes = self.network.standing(places)
        plan = None
        for budget, findings in self.findings_by_budget.items():
            if changes <= budget.changes and cost < (findings.value or 0) * (1 - SAME):
                plan = plan or self.network.plan(places)
                findings.offer(plan, cost if self.network.has_one_home else None)
