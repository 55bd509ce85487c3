"""Anneals of a whole live network that stay valid, and within a limit on the changes, at every step.

A move costs the same on a network of any size, and even a short anneal ends with a plan. That suits large networks and
short times. Where there is time for it, `budgeted` finds better plans, as it may pass through broken rules.
"""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from freqbench.instances.checking.retunes import Tally
from freqbench.instances.clock import CLOCK
from freqbench.instances.derived.projections.distance_table import DistanceTable
from freqbench.instances.kernels.jit import record
from freqbench.instances.problem import Plan
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Run

from . import capped_kernel, table_kernel
from .annealer import RISE, Annealer
from .budget_kernel import KINDS, SAME
from .capped_kernel import Cap
from .change_counts import change_counts
from .state import annealing_state_from

FIRST_LENGTH, LONGEST = 40, 100_000  # in sweeps
GROWTH = 3
# A round takes nearly all the time that is left, if that is no more than so many times what the round before it took.
LAST_IF_WITHIN, LAST_SHARE = 12, 0.85
# A short anneal does best if it stays cool. These hold at FIRST_LENGTH, and grow with the length to the second figure.
HOTTEST, COOLING = (0.6, 3.0), (4.0, 10.0)  # the first is in costs per transceiver
LONGEST_STRETCH = 8  # under a tight budget few transceivers move, so an anneal can be this much longer in the same time
QUENCH_SHARE, QUENCH_COOLING = 0.15, 30  # the last sweeps cool by this further factor
PENALTY = 4  # of a broken rule, in values of the start plan. No gain makes up for it


class CappedSearch:
    """`found` has the best plan within each budget so far, and gets better ones.

    `sweeps` gets the length of each anneal that has run to its end, under the budget that it aimed at.
    """

    def __init__(self, view: DistanceTable, found: Mapping[Tally, Findings], sweeps: Counter[Tally], seed: int) -> None:
        self.view, self.found, self.sweeps = view, found, sweeps
        self.rng = np.random.default_rng(seed)
        start = next(iter(found.values())).snapshot()
        assert start.plan is not None, "there is a valid plan"
        self.state = annealing_state_from(view, start.plan, self.rng)
        self.table = self.state.table
        annealer = Annealer(Run(start), view, self.state)
        annealer.reset_penalties(10 * annealer.scale(), RISE)  # for the links that it deals out to swaps
        adds, self.counts_before = change_counts(view, self.table)
        is_kept = (adds[0] == 0) & (self.table.own < np.inf)
        self.cap = Cap(
            adds=adds,
            made=np.zeros(KINDS, np.int64),
            most=np.zeros(KINDS, np.int64),
            kept_at=np.flatnonzero(is_kept),
            now=record(reward=0.0, lowest=0.0, highest=0.0),
        )

    def search(self, run: Run, aims: Callable[[], Sequence[Tally]], first_round_seconds: float) -> None:
        """Follow a first round with longer and longer ones, until the run is over. `aims` gives the budgets of each."""
        length, seconds = FIRST_LENGTH, first_round_seconds
        while not run.over() and (budgets := aims()):
            rounds_left = run.seconds_left() / max(seconds, 1e-6)
            growth = GROWTH if rounds_left > LAST_IF_WITHIN else LAST_SHARE * rounds_left
            length = int(np.clip(growth * length, FIRST_LENGTH, LONGEST))
            began = CLOCK.now()
            self.make_round(run, budgets, length)
            seconds = CLOCK.now() - began

    def make_round(self, run: Run, budgets: Sequence[Tally], length: int = FIRST_LENGTH) -> None:
        """Anneal for each budget, the tightest first, as its plan is a start for the next."""
        for budget in sorted(budgets):
            known = self.found[budget].snapshot()
            if known.plan is not None and known.value and not known.closed and not run.over():
                self._anneal(run, budget, known.plan, known.value, length)

    def _anneal(self, run: Run, budget: Tally, start: Plan, value: float, length: int) -> None:
        transceivers = len(self.table.held)
        length *= int(np.clip(transceivers / (10 * max(budget.changes, 1)), 1, LONGEST_STRETCH))
        schedule = self._temperatures(value / transceivers, length)
        self._load(start, value, budget)
        self.cap.now.lowest, self.cap.now.highest = schedule[-1], value
        capped_kernel.set_reward(self.table, self.cap, min(self._marginal_gain() + schedule[0], value))
        sweeps_made = 0
        while sweeps_made < length and not run.over():
            capped_kernel.sweep(self.state, self.cap, schedule[sweeps_made])
            run.count(1)
            sweeps_made += 1
        self._offer()
        if sweeps_made == length:
            self.sweeps[budget] += length

    def _temperatures(self, cost_per_transceiver: float, length: int) -> np.ndarray:
        growth = (length / FIRST_LENGTH) ** 0.35
        hot = cost_per_transceiver * min(HOTTEST[0] * growth, HOTTEST[1]) * self.rng.uniform(0.8, 1.25)
        cold = hot / min(COOLING[0] * growth, COOLING[1])
        quench = int(QUENCH_SHARE * length)
        return np.r_[np.geomspace(hot, cold, length - quench), np.geomspace(cold, cold / QUENCH_COOLING, quench)]

    def _held_at(self) -> np.ndarray:
        """Each transceiver's place in the table's rows."""
        return self.table.group * np.int64(self.table.stride) + self.table.held

    def _load(self, plan: Plan, value: float, budget: Tally) -> None:
        table, cap = self.table, self.cap
        table.held[:] = table.place[self.view.indices(plan)]
        table.penalty[:] = PENALTY * value
        table.now.base = PENALTY * value
        table_kernel.fill(table)
        cap.now.reward = 0.0
        cap.made[:] = self.counts_before + cap.adds[:, self._held_at()].sum(axis=1)
        cap.most[:] = np.minimum(budget.changes, len(table.held)), budget.bcch_changes

    def _marginal_gain(self) -> float:
        """What the first change beyond the cap would gain, if each were made alone and the best came first."""
        table, cap, held_at = self.table, self.cap, self._held_at()
        cheapest = table.rows.reshape(-1, table.stride).min(axis=1)
        gains = table.rows[held_at] - cheapest[table.group]
        may_move = cap.adds[0, held_at] == 0
        if cap.made[1] >= cap.most[1]:
            may_move &= cap.adds[1, held_at] == 0
        ranked = np.sort(gains[may_move])[::-1]
        changes_left = cap.most[0] - cap.made[0]
        return float(ranked[changes_left]) if changes_left < len(ranked) else 0.0

    def _offer(self) -> None:
        """Offer the table's plan to each budget that it fits and improves."""
        table_kernel.fill(self.table)  # which drops the reward
        value = table_kernel.true_cost(self.table, False)
        used = Tally(*self.cap.made.tolist())
        improved = [
            known
            for budget, known in self.found.items()
            if used.within(budget) and value < (known.value or 0) * (1 - SAME)
        ]
        if improved:
            plan = self.view.plan(self.state.channels.index_at[self.table.held])
            for known in improved:
                known.offer(plan, value)
