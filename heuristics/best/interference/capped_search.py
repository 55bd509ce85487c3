"""Anneals of a whole live network that stay valid, and within a limit on the changes, at every step.

A move costs the same on a network of any size, and even a short anneal ends with a plan. That suits large networks and
short times. Where there is time for it, `budget_search` finds better plans, as it may pass through broken rules.
"""

from collections import Counter
from collections.abc import Mapping

import numpy as np

from freqbench.heuristics.best.budget_rounds import FIRST_LENGTH, BudgetRounds
from freqbench.instances.checking.retunes import Tally
from freqbench.instances.clock import CLOCK
from freqbench.instances.derived.projections.distance_table import DistanceTable
from freqbench.instances.kernels.jit import record
from freqbench.instances.problem import Plan
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Run

from . import capped_kernel, table_kernel
from .annealer import RISE, InterferenceAnnealer
from .budget_kernel import ANY_CHANGE, BCCH_CHANGE, KINDS, LEAST_GAIN
from .capped_kernel import ChangeCap
from .change_counts import change_counts
from .state import annealing_state_from, entries_at

# A short anneal does best if it stays cool. The first figures hold at FIRST_LENGTH, and grow with the length.
FIRST_HEAT = 0.6  # the first temperature, in costs per transceiver
MOST_HEAT = 3.0
FIRST_COOLING = 4.0  # the factor by which the temperature falls
MOST_COOLING = 10.0
LONGEST_STRETCH = 8  # under a tight budget few transceivers move, so an anneal can be this much longer in the same time
# The last sweeps cool by a further factor.
QUENCH_SHARE = 0.15
QUENCH_COOLING = 30
PENALTY = 4  # of a broken rule, in values of the start plan. No gain makes up for it


class CappedSearch(BudgetRounds):
    """The rounds for a network with a table of costs by distance."""

    def __init__(
        self, distances: DistanceTable, findings_by_budget: Mapping[Tally, Findings], sweeps: Counter[Tally], seed: int
    ) -> None:
        super().__init__(findings_by_budget, sweeps, seed)
        self.distances = distances
        start = next(iter(findings_by_budget.values())).snapshot()
        assert start.plan is not None, "there is a valid plan"
        self.state = annealing_state_from(distances, start.plan, self.rng)
        self.table = self.state.table
        annealer = InterferenceAnnealer(Run(start), distances, self.state)
        annealer.reset_penalties(10 * annealer.scale(), RISE)  # for the links that it deals out to swaps
        adds, self.counts_before = change_counts(distances, self.table)
        is_kept = (adds[ANY_CHANGE] == 0) & (self.table.move_costs < np.inf)
        self.cap = ChangeCap(
            adds=adds,
            made=np.zeros(KINDS, np.int64),
            most=np.zeros(KINDS, np.int64),
            kept_at=np.flatnonzero(is_kept),
            now=record(reward=0.0, lowest=0.0, highest=0.0),
        )

    def _anneal(self, run: Run, budget: Tally, start: Plan, value: float, length: int, seconds: float) -> None:
        """One anneal of so many sweeps. It leaves out temperatures if it would otherwise take more than `seconds`."""
        began = CLOCK.now()
        transceivers = len(self.table.held)
        tightness = transceivers / (10 * max(budget.changes, 1))
        length *= int(np.clip(tightness, 1, LONGEST_STRETCH))
        temperatures = self._temperatures(value / transceivers, length)
        self._load(start, value, budget)
        self.cap.now.lowest = temperatures[-1]
        self.cap.now.highest = value
        first_reward = min(self._marginal_gain() + temperatures[0], value)
        capped_kernel.set_reward(self.table, self.cap, first_reward)
        sweeps_made = 0
        step = 0
        while step < length and not run.over():
            capped_kernel.sweep(self.state, self.cap, temperatures[step])
            run.count(1)
            sweeps_made += 1
            step_by_clock = length * (CLOCK.now() - began) / max(seconds, 1e-6)
            step = max(step + 1, min(int(step_by_clock), length - 1))
        self._offer()
        if step == length:
            self.sweeps[budget] += sweeps_made

    def _temperatures(self, cost_per_transceiver: float, length: int) -> np.ndarray:
        """The temperature of each sweep of an anneal."""
        growth = (length / FIRST_LENGTH) ** 0.35
        heat = min(FIRST_HEAT * growth, MOST_HEAT)
        hot = cost_per_transceiver * heat * self.rng.uniform(0.8, 1.25)
        cold = hot / min(FIRST_COOLING * growth, MOST_COOLING)
        quench_sweeps = int(QUENCH_SHARE * length)
        cooling = np.geomspace(hot, cold, length - quench_sweeps)
        quench = np.geomspace(cold, cold / QUENCH_COOLING, quench_sweeps)
        return np.r_[cooling, quench]

    def _load(self, plan: Plan, value: float, budget: Tally) -> None:
        table = self.table
        cap = self.cap
        table.held[:] = table.place[self.distances.indices(plan)]
        table.penalty[:] = PENALTY * value
        table.now.base = PENALTY * value
        table_kernel.fill(table)
        cap.now.reward = 0.0
        held_entries = entries_at(table, table.held)
        added = cap.adds[:, held_entries].sum(axis=1)
        cap.made[:] = self.counts_before + added
        cap.most[ANY_CHANGE] = min(budget.changes, len(table.held))
        cap.most[BCCH_CHANGE] = budget.bcch_changes

    def _marginal_gain(self) -> float:
        """What the first change beyond the cap would gain, if each were made alone and the best came first."""
        table = self.table
        cap = self.cap
        held_entries = entries_at(table, table.held)
        cheapest = table.rows.reshape(-1, table.stride).min(axis=1)
        gains = table.rows[held_entries] - cheapest[table.group]
        may_move = cap.adds[ANY_CHANGE, held_entries] == 0
        if cap.made[BCCH_CHANGE] >= cap.most[BCCH_CHANGE]:
            may_move &= cap.adds[BCCH_CHANGE, held_entries] == 0
        best_first = np.sort(gains[may_move])[::-1]
        changes_left = cap.most[ANY_CHANGE] - cap.made[ANY_CHANGE]
        if changes_left < len(best_first):
            return float(best_first[changes_left])
        return 0.0

    def _offer(self) -> None:
        """Offer the table's plan to each budget that it fits and improves."""
        table_kernel.fill(self.table)  # which drops the reward
        value = table_kernel.true_cost(self.table, False)
        changes = Tally(*self.cap.made.tolist())
        improved = []
        for budget, findings in self.findings_by_budget.items():
            value_to_beat = (findings.value or 0) * (1 - LEAST_GAIN)
            if changes.within(budget) and value < value_to_beat:
                improved.append(findings)
        if improved:
            plan = self.distances.plan(self.state.channels.index_at[self.table.held])
            for findings in improved:
                findings.offer(plan, value)
