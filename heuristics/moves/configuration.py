"""The Python side of the move table: building it from a problem, and turning it into plans."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from freqbench.instances.derived.first_plans.first_fit import useful_channels
from freqbench.instances.kernels.jit import record
from freqbench.instances.kernels.rng import new_rng_state
from freqbench.instances.kernels.row_scans import LANES
from freqbench.instances.pair_model.network import network
from freqbench.instances.pair_model.support import Support
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.runtime.method import Run

from .clash_table import NOWHERE, ClashTable, load_channels
from .separation_arrays import graph_of, links_of

SUPPORT = Support(("span", "order", "violations"))
MAX_SLOTS = 200_000_000


def obstacle(problem: Problem) -> str | None:
    rows = len(problem.cells) + len(graph_of(problem).distances)
    slots = rows * len(useful_channels(problem))
    return f"its move table would hold {slots:,} entries; the limit is {MAX_SLOTS:,}" if slots > MAX_SLOTS else None


class Configuration:
    """A move table over `channels` for one thread of a run. It starts with no transceiver placed."""

    def __init__(self, run: Run, channels: Sequence[int] | None = None) -> None:
        self.run = run
        self.network = network(run.problem)
        self.channels = np.array(channels or useful_channels(run.problem, run.findings.plan))
        self.demand = np.array(self.network.demand)
        self.rng = np.random.default_rng(run.seed)
        self.allowed = np.ones((len(self.network), len(self.channels)), bool)
        for cell, blocked in enumerate(self.network.blocked):
            if blocked:
                self.allowed[cell] = ~np.isin(self.channels, list(blocked))
        self.open = np.ones(len(self.channels), bool)
        self.table = self._new_table()
        self.rows = self.table.entry.reshape(len(self.network), -1)[:, : len(self.channels)]
        self.rows[self.allowed] = 0

    def _new_table(self) -> ClashTable:
        kind = np.uint16 if graph_of(self.run.problem).most_clashes < (1 << 13) - 1 else np.uint32
        top = 1 << np.iinfo(kind).bits - 1
        stride = -(-len(self.channels) // LANES) * LANES
        slots, size = len(self.network) * stride, int(self.demand.sum())
        return ClashTable(
            links=links_of(self.run.problem, self.channels, stride),
            stride=stride,
            tabu=top >> 2,
            held=top >> 1,
            blocked=top,
            entry=np.full(slots, top, kind),
            holder=np.zeros(slots, np.uint32),
            first=np.r_[0, np.cumsum(self.demand)].astype(np.int32),
            cell=np.repeat(np.arange(len(self.network), dtype=np.uint32), self.demand),
            channel=np.full(size, NOWHERE, np.int32),
            best_channel=np.full(size, NOWHERE, np.int32),
            position=np.zeros(size, np.int32),
            conflicts=np.zeros(size, np.uint32),
            ties=np.zeros(stride + 1, np.int32),
            rng=new_rng_state(self.rng),
            now=record(cost=0, best=0, conflicts=0, iteration=0, improved_at=0),
        )

    def restrict_channels(self, wanted: np.ndarray | bool = True) -> bool:
        """Open just the wanted channels. False, and no change, if a cell would lack room for its demand.

        Transceivers stay where they are until the next `load`.
        """
        opened = np.broadcast_to(wanted, self.open.shape).copy()
        if (np.count_nonzero(self.allowed & opened, axis=1) < self.demand).any():
            return False
        for index in np.flatnonzero(opened != self.open):
            self.rows[self.allowed[:, index], index] ^= self.table.blocked
        self.open = opened
        return True

    def load(self, indices: np.ndarray) -> None:
        """Start a search from these channel indices; a closed one or NOWHERE yields to the best open one."""
        load_channels(self.table, indices.astype(np.int32))

    def indices(self, plan: Plan | None) -> np.ndarray:
        if plan is None:
            return np.full(len(self.table.cell), NOWHERE)
        held = [channel for name in self.network.ids for channel in plan.get(name, ())]
        return np.searchsorted(self.channels, held)

    def offer_best(self) -> None:
        """Report the best plan since the last `load`, if the objective accepts it."""
        objective, clashes = self.run.problem.objective, int(self.table.now.best)
        if objective != "violations" and clashes:
            return
        used = self.channels[self.table.best_channel].tolist()
        value = {"span": max(used, default=0), "order": len(set(used)), "violations": clashes}[objective]
        findings = self.run.findings
        if not findings.reaches(value):
            first = self.table.first.tolist()
            findings.offer(self.network.plan([used[a:b] for a, b in pairwise(first)]), value)
