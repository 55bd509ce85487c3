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
from .annealer import RISE, Annealer
from .budget_kernel import KINDS, Budgets
from .change_counts import change_counts
from .state import annealing_state_from

FIRST_LENGTH, GROWTH, STAGES = 60, 1.3, 10
REGION_SWEEPS = 300
# Networks differ in what suits them, so each anneal draws these from a range. The first is in costs per transceiver.
HOTTEST, COOLING, PENALTY = (0.4, 6), (4, 15), (1.5, 12)
PRICE_STEP, REGION = (1.03, 1.3), (20, 100)


class BudgetSearch:
    """`found` has the best plan within each budget so far, and gets better ones.

    `sweeps` gets the length of each finished anneal, in sweeps of the whole network, under the budget that it aimed at.
    """

    def __init__(self, view: DistanceTable, found: Mapping[Tally, Findings], sweeps: Counter[Tally], seed: int) -> None:
        self.view, self.found, self.sweeps = view, found, sweeps
        self.rng = np.random.default_rng(seed)
        start = next(iter(found.values())).plan
        assert start is not None, "there is a valid plan"
        self.state = annealing_state_from(view, start, self.rng)
        self.table = self.state.table
        self.length = float(FIRST_LENGTH)
        self.annealer = Annealer(Run(Findings(view.problem)), view, self.state)
        self.own = self.table.own.copy()
        self.budgets = self._new_budgets()

    def _new_budgets(self) -> Budgets:
        t = self.table
        adds, offset = change_counts(self.view, t)
        return Budgets(
            adds=adds,
            offset=offset,
            made=np.zeros(KINDS, np.int64),
            price=np.zeros(KINDS),
            most=np.array(list(self.found), np.int64),
            value=np.full(len(self.found), np.inf),
            best=np.zeros((len(self.found), len(t.held)), np.int64),
            now=record(aim=0, step=1.0, lowest=0.0, highest=0.0),
        )

    def _load(self, plan: Plan, penalty: float) -> None:
        t = self.table
        t.held[:], t.own[:], self.budgets.price[:] = t.place[self.view.indices(plan)], self.own, 0
        self.annealer.reset_penalties(penalty, RISE)
        table_kernel.fill(t)

    def _plan(self, places: np.ndarray) -> Plan:
        return self.view.plan(self.state.channels.index_at[places])

    def _draw(self, ends: tuple[float, float]) -> float:
        return float(np.exp(self.rng.uniform(*np.log(ends))))

    def _region(self, size: int) -> np.ndarray:
        """Transceivers around a costly one, mostly the strongly linked, and a few whose change might be undone."""
        t, rng = self.table, self.rng
        at = t.group * np.int64(t.stride) + t.held
        centre = int(np.argmax(np.maximum(t.rows[at], 0) * rng.random(len(at)) ** 2))
        links, nearness = np.arange(*t.start[t.group[centre] :][:2]), np.zeros(len(t.co_cell))
        nearness[t.other[links]] = np.minimum(t.cost[t.slot[links]], t.now["base"]) ** 0.25
        nearness[t.group[centre]] = np.inf
        changed = rng.permutation(np.flatnonzero(self.budgets.adds[0, at]))[: size // 4]
        return np.union1d(np.argsort(-nearness[t.group] * rng.uniform(0.1, 1, len(at)))[:size], changed)

    def _anneal(self, run: Run, aim: int, known: Findings, size: int, sweeps: int) -> None:
        b, t = self.budgets, self.table
        scale = (known.value or 0) / len(t.held)
        hot = scale * self._draw(HOTTEST)
        self._load(known.plan or {}, penalty := self._draw(PENALTY) * max(hot, 2 * scale))
        region = self._region(size)
        b.value[:] = before = [np.inf if each.value is None else each.value for each in self.found.values()]
        b.now.aim, b.now.step = aim, self._draw(PRICE_STEP)
        b.now.lowest, b.now.highest = hot / 1e3, 1e3 * penalty
        for kind, price in enumerate((8 * hot, 2 * b.now.lowest)):
            budget_kernel.set_price(t, b, kind, price)
        for temperature in np.geomspace(hot, hot / self._draw(COOLING), STAGES).tolist():
            self.state.now.temperature = temperature
            advance = partial(budget_kernel.advance, self.state, b, region)
            in_slices(run, advance, lambda: None, sweeps // STAGES)
        t.own[:] = self.own
        for each, places, value, old in zip(self.found.values(), b.best, b.value, before):
            if value < old and (score := self.annealer.score(places)) < np.inf:
                each.offer(self._plan(places), score)

    def _improve(self, run: Run, aim: int, known: Findings) -> None:
        everything = len(self.table.held)
        anneals, moves = [(everything, int(self.length))], self.length * everything
        while moves > 0 and everything > REGION[1]:
            anneals.append((size := int(self._draw(REGION)), REGION_SWEEPS))
            moves -= size * REGION_SWEEPS
        for size, sweeps in anneals:
            if known.value and not known.closed and not run.over():
                self._anneal(run, aim, known, size, sweeps)
                if not run.over():
                    self.sweeps[list(self.found)[aim]] += sweeps * size // everything

    def search(self, run: Run) -> None:
        """The first budget's plan is the one that gets used, so it has more turns."""
        budgets = list(self.found.values())
        while not run.over() and any(known.value and not known.closed for known in self.found.values()):
            for aim, known in enumerate(budgets):
                self._improve(run, aim, known)
                if aim % 3 == 2:
                    self._improve(run, 0, budgets[0])
            self.length *= GROWTH
