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
    """One transceiver at a time goes back to a channel of today, where no rule breaks and no cost rises."""
    draft = _Draft(problem, plan)
    paired = {cell for a, b, _ in draft.net.equalities for cell in (a, b)}
    cells = set(range(len(draft.net)))
    while cells:
        undoings = [undoing for cell in sorted(cells - paired) for undoing in draft.undoings(cell)]
        cells = set()
        for undoing in draft.costless(undoings):
            # Those that were made before it may have changed its price.
            if undoing in draft.undoings(undoing.cell) and draft.keeps_roles(undoing) and draft.costless([undoing]):
                draft.make(undoing)
                cells.update(draft.related(undoing.cell))
    return draft.net.plan(draft.held)


class _Draft:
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
        held, separation = self.held[cell], self.net.co_cell[cell]
        undoings = []
        for rank, channel in enumerate(held):
            unchanged = self.net.kept(cell, first=rank == 0)
            if channel in unchanged:
                continue
            others = held[:rank] + held[rank + 1 :]
            for old in keepable(self.problem)[cell]:
                if old in unchanged and all(abs(old - other) >= separation for other in others):
                    undoings.append(_Undoing(cell, rank, old))
        return undoings

    def costless(self, undoings: list[_Undoing]) -> list[_Undoing]:
        """Those of the undoings that, made alone, raise no cost between cells and break no plain separation."""
        costless = []
        for begin in range(0, len(undoings), BATCH):
            batch = undoings[begin : begin + BATCH]
            cells, ranks, old_channels = np.array(batch).T
            terms, lists = pair_terms(self.problem), self.lists
            asker, term, met = terms.meetings(cells, lists)
            before, after = (
                np.bincount(asker, terms.costs(term, abs(channels[asker] - lists.channel[met])), len(batch))
                for channels in (lists.channel[lists.first[cells] + ranks], old_channels)
            )
            costless += [batch[place] for place in np.flatnonzero(after <= before)]
        return costless

    def keeps_roles(self, undoing: _Undoing) -> bool:
        """Whether it keeps the separations that depend on which transceiver is the BCCH."""
        cell, is_tch = undoing.cell, undoing.rank > 0
        for other in self.role_partners[cell]:
            table = self.net.separations_by_role(cell, other)
            for rank, channel in enumerate(self.held[other]):
                if abs(undoing.channel - channel) < table[is_tch][rank > 0]:
                    return False
        return True

    def make(self, undoing: _Undoing) -> None:
        self.held[undoing.cell][undoing.rank] = undoing.channel
        self.lists.channel[self.lists.first[undoing.cell] + undoing.rank] = undoing.channel

    def related(self, cell: int) -> list[int]:
        """The cell, and those whose undoings depend on its channels."""
        terms = pair_terms(self.problem)
        others = terms.other[terms.start[cell] : terms.start[cell + 1]]
        return [cell, *others.tolist(), *self.role_partners[cell]]
