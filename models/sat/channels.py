"""The encoding `channels`: a ladder for each transceiver. It serves `span`, plain colouring and feasibility.

A cell's channels ascend. Its first is free where it has a handover, as that one is its BCCH.
"""

import numpy as np

from freqbench.instances.derived.heavy_cliques import heavy_clique

from .ladders import Blocks, Ladders, clauses
from .transceivers import Transceivers


class ChannelEncoding:
    """`clique` and `mirror` break symmetry."""

    name = "channels"

    def __init__(self, members: Transceivers, break_symmetry: bool) -> None:
        self.members, self.ladders = members, Ladders(members.count, members.channels)
        self.variables = self.ladders.end
        break_symmetry = break_symmetry and not members.kept
        self.clique = self._clique() if break_symmetry and self._can_rename() else []
        single = [cell for cell, own in members.own.items() if len(own) == 1]
        self.mirror = single[0] if break_symmetry and single and not self.clique and self._can_turn() else None

    def _can_rename(self) -> bool:
        members = self.members
        own = (members.net.co_cell[cell] for cell, own in members.own.items() if len(own) > 1)
        return {*members.separated, *own} <= {1} and bool(members.allowed.all()) and not members.equalities

    def _can_turn(self) -> bool:
        gaps, allowed = np.diff(self.members.channels), self.members.allowed
        return np.array_equal(gaps, gaps[::-1]) and np.array_equal(allowed, allowed[:, ::-1])

    def _clique(self) -> list[int]:
        net, cells = self.members.net, self.members.cells
        place = {cell: index for index, cell in enumerate(cells)}
        neighbours = [[place[other] for other in net.neighbours[cell] if other in place] for cell in cells]
        return [cells[index] for index in heavy_clique(neighbours, [net.demand[cell] for cell in cells])]

    def blocks(self) -> Blocks:
        members, ladders = self.members, self.ladders
        yield from self._assumptions()
        yield from ladders.rungs()
        yield ladders.not_on(np.arange(members.count))[~members.allowed.ravel()]
        for cell, own in members.own.items():
            distance, rest = members.net.co_cell[cell], own[cell in members.handing_over :]
            if len(rest) > 1:
                yield ladders.ascending(rest, distance)
            if rest and rest != own:
                yield from ladders.apart(clauses(own[0], np.array(rest)), distance, members.allowed)
            for holders, channels in zip((own if rest == own else own[:1], rest), members.kept.get(cell, ())):
                yield from (block for channel in channels for block in ladders.one_of(holders, channel))
        for distance, pairs in members.separated.items():
            yield from ladders.apart(pairs, distance, members.allowed)
        for equality in members.equalities:
            yield from ladders.exactly_apart(*equality)

    def _assumptions(self) -> Blocks:
        steps, own, count = self.ladders.steps, self.members.own, len(self.members.channels)
        fixed = np.array([t for cell in self.clique for t in own[cell]], int)
        if len(fixed) > count:
            yield np.zeros((1, 0), int)
        else:
            yield clauses(np.r_[steps[fixed, np.arange(len(fixed))], -steps[fixed, np.arange(len(fixed)) + 1]])
        if self.mirror is not None:
            yield clauses(-steps[own[self.mirror][0], (count + 1) // 2])

    def channels_in(self, true: np.ndarray) -> np.ndarray:
        return self.ladders.channels_in(true)
