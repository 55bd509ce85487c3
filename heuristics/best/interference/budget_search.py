"""Our search for the least interference within limits on the changes: anneals of growing length, for each in turn.

As many moves go to anneals of small regions. They find the few changes that improve a good plan, which would be lost
among the many small losses of a whole warm network.
"""

from collections import Counter
from collections.abc import Mapping
from functools import partial

import numpy as np

from freqbench.instances.checking.retunes import Tally
from freqbench.instances.derived.projections.distance_table import DistanceTable
from freqbench.instances.kernels.jit import record
from freqbench.instances.problem import Plan
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.slices import in_slices

from . import budget_kernel, table_kernel
from .annealer import RISE, InterferenceAnnealer
from .budget_kernel import ANY_CHANGE, BCCH_CHANGE, KINDS, PricedChanges
from .change_counts import change_counts
from .state import annealing_state_from, entries_at

FIRST_LENGTH = 60  # sweeps
GROWTH = 1.3
STAGES = 10
REGION_SWEEPS = 300
LARGEST_REGION = 100  # transceivers
# Networks differ in what suits them, so each anneal draws these from a range.
HOTTEST = (0.4, 6)  # in costs per transceiver
COOLING = (4, 15)
PENALTY = (1.5, 12)
PRICE_STEP = (1.03, 1.3)
REGION_SIZE = (20, LARGEST_REGION)


def _can_improve(findings: Findings) -> bool:
    return bool(findings.value) and not findings.closed


class BudgetSearch:
    """Anneals that aim at one budget after another, and keep what they find for any.

    `findings_by_budget` has the best plan within each budget so far, and gets better ones.
    `sweeps` gets the length of each finished anneal, in sweeps of the whole network, under the budget that it aimed at.
    """

    def __init__(
        self, distances: DistanceTable, findings_by_budget: Mapping[Tally, Findings], sweeps: Counter[Tally], seed: int
    ) -> None:
        self.distances = distances
        self.findings_by_budget = findings_by_budget
        self.sweeps = sweeps
        self.rng = np.random.default_rng(seed)
        start = next(iter(findings_by_budget.values())).plan
        assert start is not None, "there is a valid plan"
        self.state = annealing_state_from(distances, start, self.rng)
        self.table = self.state.table
        self.length = float(FIRST_LENGTH)
        self.annealer = InterferenceAnnealer(Run(Findings(distances.problem)), distances, self.state)
        self.move_costs = self.table.move_costs.copy()  # without the prices of changes
        self.changes = self._new_priced_changes()

    def search(self, run: Run) -> None:
        """Give each budget a turn, again and again. The first one's plan is the one that gets used, so it has more."""
        all_findings = list(self.findings_by_budget.values())
        while not run.over() and any(map(_can_improve, all_findings)):
            for aim, findings in enumerate(all_findings):
                self._take_turn(run, aim, findings)
                if aim % 3 == 2:
                    self._take_turn(run, 0, all_findings[0])
            self.length *= GROWTH

    def _new_priced_changes(self) -> PricedChanges:
        budgets = list(self.findings_by_budget)
        adds, offset = change_counts(self.distances, self.table)
        return PricedChanges(
            adds=adds,
            offset=offset,
            made=np.zeros(KINDS, np.int64),
            price=np.zeros(KINDS),
            most=np.array(budgets, np.int64),
            value=np.full(len(budgets), np.inf),
            best=np.zeros((len(budgets), len(self.table.held)), np.int64),
            now=record(aim=0, step=1.0, lowest=0.0, highest=0.0),
        )

    def _take_turn(self, run: Run, aim: int, findings: Findings) -> None:
        """Anneal the whole network, and then regions for as many moves. `aim` is the number of the budget."""
        transceivers = len(self.table.held)
        anneals = [(transceivers, int(self.length))]
        moves_left = self.length * transceivers
        while moves_left > 0 and transceivers > LARGEST_REGION:
            size = int(self._draw(REGION_SIZE))
            anneals.append((size, REGION_SWEEPS))
            moves_left -= size * REGION_SWEEPS
        budget = list(self.findings_by_budget)[aim]
        for size, sweeps in anneals:
            if _can_improve(findings) and not run.over():
                self._anneal(run, aim, findings, size, sweeps)
                if not run.over():
                    self.sweeps[budget] += sweeps * size // transceivers

    def _anneal(self, run: Run, aim: int, findings: Findings, size: int, sweeps: int) -> None:
        """Anneal a region of about so many transceivers, from the budget's best plan."""
        scale = (findings.value or 0) / len(self.table.held)
        hot = scale * self._draw(HOTTEST)
        start = findings.plan or {}
        penalty = self._draw(PENALTY) * max(hot, 2 * scale)
        self._load(start, penalty)
        region = self._draw_region(size)
        values_before = self._best_values()
        self.changes.value[:] = values_before
        self._reset_prices(aim, hot, penalty)
        cold = hot / self._draw(COOLING)
        advance = partial(budget_kernel.advance, self.state, self.changes, region)
        for temperature in np.geomspace(hot, cold, STAGES).tolist():
            self.state.now.temperature = temperature
            in_slices(run, advance, lambda: None, sweeps // STAGES)
        self.table.move_costs[:] = self.move_costs
        self._offer_improved(values_before)

    def _draw(self, ends: tuple[float, float]) -> float:
        """A random number between the two, whose logarithm is uniform."""
        exponent = self.rng.uniform(*np.log(ends))
        return float(np.exp(exponent))

    def _load(self, plan: Plan, penalty: float) -> None:
        """Put a plan into the table, with no price on changes."""
        table = self.table
        table.held[:] = table.place[self.distances.indices(plan)]
        table.move_costs[:] = self.move_costs
        self.changes.price[:] = 0
        self.annealer.reset_penalties(penalty, RISE)
        table_kernel.fill(table)

    def _draw_region(self, size: int) -> np.ndarray:
        """Transceivers around a costly one, mostly the strongly linked, and a few whose change might be undone."""
        table = self.table
        rng = self.rng
        transceivers = len(table.held)
        held_entries = entries_at(table, table.held)
        costs = np.maximum(table.rows[held_entries], 0)
        costly_trx = int(np.argmax(costs * rng.random(transceivers) ** 2))
        centre = int(table.group[costly_trx])
        links = np.arange(table.start[centre], table.start[centre + 1])
        co_channel_costs = table.cost[table.slot[links]]
        strength = np.minimum(co_channel_costs, table.now["base"])
        nearness = np.zeros(len(table.co_cell))
        nearness[table.other[links]] = strength**0.25
        nearness[centre] = np.inf
        changed = np.flatnonzero(self.changes.adds[ANY_CHANGE, held_entries])
        some_changed = rng.permutation(changed)[: size // 4]
        noisy_nearness = nearness[table.group] * rng.uniform(0.1, 1, transceivers)
        nearest = np.argsort(-noisy_nearness)[:size]
        return np.union1d(nearest, some_changed)

    def _best_values(self) -> list[float]:
        """The value of each budget's best plan; infinite where it has none."""
        values = [findings.value for findings in self.findings_by_budget.values()]
        return [np.inf if value is None else value for value in values]

    def _reset_prices(self, aim: int, hot: float, penalty: float) -> None:
        """Aim at a budget. A change starts dear, and that of a BCCH costs next to nothing more."""
        now = self.changes.now
        now.aim = aim
        now.step = self._draw(PRICE_STEP)
        now.lowest = hot / 1e3
        now.highest = 1e3 * penalty
        budget_kernel.set_price(self.table, self.changes, ANY_CHANGE, 8 * hot)
        budget_kernel.set_price(self.table, self.changes, BCCH_CHANGE, 2 * now.lowest)

    def _offer_improved(self, values_before: list[float]) -> None:
        """Score afresh and offer each plan that the kernel has kept for a budget."""
        for number, findings in enumerate(self.findings_by_budget.values()):
            if self.changes.value[number] < values_before[number]:
                places = self.changes.best[number]
                value = self.annealer.score(places)
                if value < np.inf:
                    indices = self.state.channels.index_at[places]
                    findings.offer(self.distances.plan(indices), value)
