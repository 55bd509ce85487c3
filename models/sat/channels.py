"""The encoding `channels`: a ladder for each transceiver. It serves `span`, plain colouring and feasibility.

A cell's channels ascend. Its first is free where it has a handover, as that one is its BCCH.
"""

import numpy as np

from freqbench.instances.derived.heavy_cliques import heavy_clique

from .ladders import Blocks, ChannelLadders, clauses, empty_clause
from .transceivers import Transceivers


class ChannelEncoding:
    """The clauses for some transceivers. At most one of `clique` and `mirror` breaks symmetry.

    Attributes:
        clique: Cells whose transceivers take the first channels, in order.
        mirror: A cell of one transceiver that stays in the lower half of the channels.
    """

    name = "channels"

    def __init__(self, transceivers: Transceivers, break_symmetry: bool) -> None:
        self.transceivers = transceivers
        self.ladders = ChannelLadders(transceivers.count, transceivers.channels)
        self.variables = self.ladders.end
        self.clique: list[int] = []
        self.mirror: int | None = None
        if not break_symmetry or transceivers.fixed:
            return
        if self._can_rename():
            self.clique = self._heavy_clique()
        singles = [cell for cell, members in transceivers.of_cell.items() if len(members) == 1]
        if singles and not self.clique and self._can_reverse():
            self.mirror = singles[0]

    def _can_rename(self) -> bool:
        """Whether a valid plan stays valid under any permutation of the channels."""
        transceivers = self.transceivers
        separations = set(transceivers.separated)
        for cell, members in transceivers.of_cell.items():
            if len(members) > 1:
                separations.add(transceivers.net.co_cell[cell])
        all_are_open = bool(transceivers.allowed.all())
        return separations <= {1} and all_are_open and not transceivers.equalities

    def _can_reverse(self) -> bool:
        """Whether a valid plan stays valid when the channels are taken from the other end."""
        gaps = np.diff(self.transceivers.channels)
        allowed = self.transceivers.allowed
        has_mirrored_gaps = np.array_equal(gaps, gaps[::-1])
        return has_mirrored_gaps and np.array_equal(allowed, allowed[:, ::-1])

    def _heavy_clique(self) -> list[int]:
        net = self.transceivers.net
        cells = self.transceivers.cells
        place = {cell: index for index, cell in enumerate(cells)}
        neighbours = []
        for cell in cells:
            neighbours.append([place[other] for other in net.neighbours[cell] if other in place])
        demands = [net.demand[cell] for cell in cells]
        return [cells[index] for index in heavy_clique(neighbours, demands)]

    def blocks(self) -> Blocks:
        """All clauses of the formula."""
        transceivers = self.transceivers
        ladders = self.ladders
        yield from self._symmetry_breaking()
        yield from ladders.in_order()
        is_closed = ~transceivers.allowed.ravel()
        yield ladders.not_on(np.arange(transceivers.count))[is_closed]
        for cell in transceivers.of_cell:
            yield from self._within_cell(cell)
        for distance, pairs in transceivers.separated.items():
            yield from ladders.apart(pairs, distance, transceivers.allowed)
        for one, two, distance in transceivers.equalities:
            yield from ladders.exactly_apart(one, two, distance)

    def _within_cell(self, cell: int) -> Blocks:
        """The clauses of a cell's co-cell separation, and of its fixed channels."""
        transceivers = self.transceivers
        members = transceivers.of_cell[cell]
        distance = transceivers.net.co_cell[cell]
        first_is_free = cell in transceivers.handing_over
        ascending = members[1:] if first_is_free else members
        if len(ascending) > 1:
            yield self.ladders.ascending(ascending, distance)
        if first_is_free and ascending:
            pairs = clauses(members[0], np.array(ascending))
            yield from self.ladders.apart(pairs, distance, transceivers.allowed)
        if cell not in transceivers.fixed:
            return
        fixed_first, fixed_others = transceivers.fixed[cell]
        may_be_bcch = members[:1] if first_is_free else members
        for channel in fixed_first:
            yield from self.ladders.one_of(may_be_bcch, channel)
        for channel in fixed_others:
            yield from self.ladders.one_of(ascending, channel)

    def _symmetry_breaking(self) -> Blocks:
        rungs = self.ladders.rungs
        of_cell = self.transceivers.of_cell
        channel_count = len(self.transceivers.channels)
        pinned = np.array([member for cell in self.clique for member in of_cell[cell]], int)
        if len(pinned) > channel_count:
            yield empty_clause()
        else:
            places = np.arange(len(pinned))
            reaches = rungs[pinned, places]
            passes = rungs[pinned, places + 1]
            yield clauses(np.r_[reaches, -passes])
        if self.mirror is not None:
            upper_half = (channel_count + 1) // 2
            member = of_cell[self.mirror][0]
            yield clauses(-rungs[member, upper_half])

    def channels_in(self, solution: np.ndarray) -> np.ndarray:
        """Each transceiver's channel, from whether each variable is true."""
        return self.ladders.channels_in(solution)
