"""Undoing the changes to a live network that gain nothing, as a search or a solver may leave them."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from freqbench.instances.derived.live.budgets import keepable
from freqbench.instances.derived.projections.pair_terms import ChannelLists, pair_terms
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Plan, Problem

BATCH = 500  # undoings that are priced together; more would only take more memory


class _Undoing(NamedTuple):
    """A changed transceiver, by its cell and its rank there, and a channel of today that it could go back to."""

    cell: int
    rank: int
    channel: int


def without_idle_changes(problem: Problem, plan: Plan) -> Plan:
    """The plan with one transceiver after another back on a channel of today, where no rule breaks or cost rises."""
    draft = _DraftPlan(problem, plan)
    paired: set[int] = set()
    for a, b, _ in draft.net.equalities:
        paired.update((a, b))
    cells = set(range(len(draft.net)))
    while cells:
        undoings = []
        for cell in sorted(cells - paired):
            undoings += draft.undoings(cell)
        cells = set()
        for undoing in draft.costless(undoings):
            # Those that were made before it may have changed its price.
            still_fits = undoing in draft.undoings(undoing.cell)
            if still_fits and draft.keeps_roles(undoing) and draft.costless([undoing]):
                draft.make(undoing)
                cells.update(draft.related(undoing.cell))
    return draft.net.plan(draft.held)


class _DraftPlan:
    """A plan whose changes are being undone. `held` has its channels by cell, and `lists` the same as arrays."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self.problem = problem
        self.net = network(problem)
        self.held = [list(plan[name]) for name in self.net.ids]
        self.lists = ChannelLists(self.held)
        self.role_partners = defaultdict(list)
        for a, b in self.net.roles:
            self.role_partners[a].append(b)
            self.role_partners[b].append(a)

    def undoings(self, cell: int) -> list[_Undoing]:
        """The undoings that keep the separation within the cell."""
        held = self.held[cell]
        separation = self.net.co_cell[cell]
        undoings = []
        for rank, channel in enumerate(held):
            unchanged = self.net.kept(cell, first=rank == 0)
            if channel in unchanged:
                continue
            others = held[:rank] + held[rank + 1 :]
            for old in keepable(self.problem)[cell]:
                if old not in unchanged:
                    continue
                if all(abs(old - other) >= separation for other in others):
                    undoings.append(_Undoing(cell, rank, old))
        return undoings

    def costless(self, undoings: list[_Undoing]) -> list[_Undoing]:
        """The undoings that, made alone, raise no cost between cells and break no plain separation."""
        costless = []
        for begin in range(0, len(undoings), BATCH):
            batch = undoings[begin : begin + BATCH]
            cells, ranks, old_channels = np.array(batch).T
            new_channels = self.lists.channel[self.lists.first[cells] + ranks]
            before, after = self._costs(cells, [new_channels, old_channels])
            costless += [batch[place] for place in np.flatnonzero(after <= before)]
        return costless

    def _costs(self, cells: np.ndarray, choices: list[np.ndarray]) -> list[np.ndarray]:
        """What one transceiver of each of these cells pays to the other cells, for each choice of their channels."""
        terms = pair_terms(self.problem)
        asker, term, met = terms.meetings(cells, self.lists)
        costs = []
        for channels in choices:
            distance = abs(channels[asker] - self.lists.channel[met])
            costs.append(np.bincount(asker, terms.costs(term, distance), len(cells)))
        return costs

    def keeps_roles(self, undoing: _Undoing) -> bool:
        """Whether it keeps the separations that depend on which transceiver is the BCCH."""
        cell = undoing.cell
        is_tch = undoing.rank > 0
        for other in self.role_partners[cell]:
            table = self.net.separations_by_role(cell, other)
            for rank, channel in enumerate(self.held[other]):
                separation = table[is_tch][rank > 0]
                if abs(undoing.channel - channel) < separation:
                    return False
        return True

    def make(self, undoing: _Undoing) -> None:
        self.held[undoing.cell][undoing.rank] = undoing.channel
        place = self.lists.first[undoing.cell] + undoing.rank
        self.lists.channel[place] = undoing.channel

    def related(self, cell: int) -> list[int]:
        """The cell, and those whose undoings depend on its channels."""
        terms = pair_terms(self.problem)
        others = terms.other[terms.start[cell] : terms.start[cell + 1]]
        return [cell, *others.tolist(), *self.role_partners[cell]]
