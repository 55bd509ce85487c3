"""Our search for the least interference within limits on the changes: anneals of growing length, for each in turn."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from freqbench.instances.checking.retunes import Tally
from freqbench.instances.derived.distance_costs import DistanceCosts
from freqbench.instances.fields import has_bcch
from freqbench.instances.problem import Plan
from freqbench.instances.runtime.compiled.jit import record
from freqbench.instances.runtime.compiled.slices import in_slices
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Run

from . import budget_kernel, table_kernel
from .annealer import BASE, RISE, Annealer
from .budget_kernel import KINDS, Budgets
from .state import new_annealing_state

FIRST_LENGTH, GROWTH, STAGES = 60, 1.3, 10


class BudgetSearch:
    """`found` has the best plan within each budget so far, and gets better ones."""

    def __init__(self, run: Run, found: Mapping[Tally, Findings]) -> None:
        self.found, self.rng = found, np.random.default_rng(run.seed)
        self.view = view = DistanceCosts(run.problem)
        state = new_annealing_state(view, self.rng)
        assert state is not None, "there is a valid plan"
        self.state, self.table, self.length = state, state.table, float(FIRST_LENGTH)
        self.annealer = Annealer(run.part(findings=Findings(run.problem)), view, state)
        self.own = self.table.own.copy()
        self.budgets = self._new_budgets()

    def _new_budgets(self) -> Budgets:
        view, t, net = self.view, self.table, self.view.net
        live = {
            cell: f for cell, f in net.bcch.items() if f is not None and net.demand[cell] and has_bcch(view.problem)
        }
        adds = np.zeros((KINDS, len(t.rows) // t.stride, t.stride), np.int64)
        adds[0][: len(view.cell), t.place] = ~view.kept()
        for group, (cell, rank) in enumerate(zip(view.cell.tolist(), view.rank.tolist())):
            if cell in live and (rank == 0 or cell not in net.ordered):
                adds[1, group, t.place[view.channels == live[cell]]] = -1
        return Budgets(
            adds=adds.reshape(KINDS, -1),
            offset=np.array([0, len(live)]),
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

    def _anneal(self, run: Run, aim: int, known: Findings) -> None:
        b, t, rng = self.budgets, self.table, self.rng
        scale = (known.value or 0) / len(t.held)
        hot = scale * np.exp(rng.uniform(np.log(0.3), np.log(4)))
        self._load(known.plan or {}, penalty := BASE * max(hot, 2 * scale))
        b.value[:] = before = [np.inf if each.value is None else each.value for each in self.found.values()]
        b.now.aim, b.now.step = aim, rng.uniform(1.03, 1.3)
        b.now.lowest, b.now.highest = hot / 1e3, 1e3 * penalty
        for kind, price in enumerate((8 * hot, 2 * b.now.lowest)):
            budget_kernel.set_price(t, b, kind, price)
        for temperature in np.geomspace(hot, hot / 15, STAGES).tolist():
            self.state.now.temperature = temperature
            advance = partial(budget_kernel.advance, self.state, b)
            in_slices(run, advance, lambda: None, int(self.length) // STAGES)
        t.own[:] = self.own
        for each, places, value, old in zip(self.found.values(), b.best, b.value, before):
            if value < old and (score := self.annealer.score(places)) < np.inf:
                each.offer(self._plan(places), score)

    def search(self, run: Run) -> None:
        while not run.over() and (
            aims := [(aim, own) for aim, own in enumerate(self.found.values()) if not own.closed]
        ):
            for aim, known in aims:
                if known.value and not known.closed:
                    self._anneal(run, aim, known)
            if not any(known.value for _, known in aims):
                return
            self.length *= GROWTH
