"""The Python side of the move table: building it from a problem, and turning it into plans."""

import math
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
_FULL_SHORT_COUNT = (1 << 13) - 1  # all the bits that three flags leave in an entry of 16


def obstacle(problem: Problem) -> str | None:
    """Why the problem is too large for the move table; None if it fits."""
    rows = len(problem.cells) + len(graph_of(problem).distances)
    slots = rows * len(useful_channels(problem))
    if slots > MAX_SLOTS:
        return f"its move table would hold {slots:,} entries; the limit is {MAX_SLOTS:,}"
    return None


class Configuration:
    """A move table over `channels` for one thread of a run. It starts with no transceiver placed."""

    def __init__(self, run: Run, channels: Sequence[int] | None = None) -> None:
        self.run = run
        self.network = network(run.problem)
        self.channels = np.array(channels or useful_channels(run.problem, run.findings.plan))
        self.demand = np.array(self.network.demand)
        self.rng = np.random.default_rng(run.seed)
        cells = len(self.network)
        width = len(self.channels)
        self.allowed = np.ones((cells, width), bool)
        for cell, blocked in enumerate(self.network.blocked):
            if blocked:
                self.allowed[cell] = ~np.isin(self.channels, list(blocked))
        self.open = np.ones(width, bool)
        self.table = self._new_table()
        padded_rows = self.table.entry.reshape(cells, -1)
        self.rows = padded_rows[:, :width]
        self.rows[self.allowed] = 0

    def _new_table(self) -> ClashTable:
        """A table with every slot blocked. Its rows are padded to whole vectors."""
        problem = self.run.problem
        is_short = graph_of(problem).most_clashes < _FULL_SHORT_COUNT
        entry_type = np.uint16 if is_short else np.uint32
        top_bit = 1 << (np.iinfo(entry_type).bits - 1)
        stride = math.ceil(len(self.channels) / LANES) * LANES
        cells = np.arange(len(self.network), dtype=np.uint32)
        slots = len(cells) * stride
        transceivers = int(self.demand.sum())
        first = np.r_[0, np.cumsum(self.demand)]
        return ClashTable(
            links=links_of(problem, self.channels, stride),
            stride=stride,
            tabu=top_bit >> 2,
            held=top_bit >> 1,
            blocked=top_bit,
            entry=np.full(slots, top_bit, entry_type),
            holder=np.zeros(slots, np.uint32),
            first=first.astype(np.int32),
            cell=np.repeat(cells, self.demand),
            channel=np.full(transceivers, NOWHERE, np.int32),
            best_channel=np.full(transceivers, NOWHERE, np.int32),
            position=np.zeros(transceivers, np.int32),
            conflicts=np.zeros(transceivers, np.uint32),
            ties=np.zeros(stride + 1, np.int32),
            rng=new_rng_state(self.rng),
            now=record(cost=0, best=0, conflicts=0, iteration=0, improved_at=0),
        )

    def restrict_channels(self, wanted: np.ndarray | bool = True) -> bool:
        """Open just the wanted channels. False, and no change, if a cell would lack room for its demand.

        Transceivers stay where they are until the next `load`.
        """
        opened = np.broadcast_to(wanted, self.open.shape).copy()
        room = np.count_nonzero(self.allowed & opened, axis=1)
        if (room < self.demand).any():
            return False
        for index in np.flatnonzero(opened != self.open):
            cells = self.allowed[:, index]
            self.rows[cells, index] ^= self.table.blocked
        self.open = opened
        return True

    def load(self, indices: np.ndarray) -> None:
        """Start a search from these channel indices; a closed one or NOWHERE yields to the best open one."""
        load_channels(self.table, indices.astype(np.int32))

    def indices(self, plan: Plan | None) -> np.ndarray:
        """Each transceiver's channel index in the plan. Without a plan, all are NOWHERE."""
        if plan is None:
            return np.full(len(self.table.cell), NOWHERE)
        held: list[int] = []
        for name in self.network.ids:
            held.extend(plan.get(name, ()))
        return np.searchsorted(self.channels, held)

    def offer_best(self) -> None:
        """Report the best plan since the last `load`, if the objective accepts it."""
        objective = self.run.problem.objective
        clashes = int(self.table.now.best)
        if objective != "violations" and clashes:
            return
        used = self.channels[self.table.best_channel].tolist()
        values = {
            "span": max(used, default=0),
            "order": len(set(used)),
            "violations": clashes,
        }
        value = values[objective]
        findings = self.run.findings
        if findings.reaches(value):
            return
        first = self.table.first.tolist()
        by_cell = [used[start:end] for start, end in pairwise(first)]
        findings.offer(self.network.plan(by_cell), value)
